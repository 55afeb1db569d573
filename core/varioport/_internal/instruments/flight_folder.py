"""A folder of downloaded flights: which flights it has, and how a new one is named."""

import re
from collections.abc import Callable
from datetime import UTC, timedelta
from pathlib import Path

from varioport._internal.files import disk, reading
from varioport._internal.reporting.report import Report
from varioport.errors import FormatError
from varioport.findings import FindingType, Impact, Message
from varioport.instrument import FlightEntry
from varioport.toolkit.files import safe_stem, unused_path

_OUR_MAKE = "-XVP-"  # in the name of a file that a driver builds, which has no signature to lose
_NAME_TAKEN = FindingType(
    "flight-name-taken",
    Impact.MINOR,
    "a file of the flight's name differs from it, and is left alone",
    "{name}; the flight is {new_name}",
)


def file_name(entry: FlightEntry, stem_of: Callable[[str], str] = safe_stem) -> str:
    """The name of the flight's file, in a form that every system accepts."""
    stem, _, suffix = entry.filename.rpartition(".")
    return f"{stem_of(stem)}.{stem_of(suffix)}"


class FlightFolder:
    """`prefix` gives the start of a file's name, from the flight's content if that is known."""

    def __init__(self, path: Path, prefix: Callable[[bytes], str], report: Report) -> None:
        self._path, self._prefix, self._report = path, prefix, report

    def _files(self) -> list[Path]:
        """A hidden file, such as the draft of a download that was killed, is no saved flight."""
        return sorted(p for p in self._path.iterdir() if p.is_file() and p.name[0] != ".")

    def find(self, entry: FlightEntry) -> Path | None:
        """The file that already holds this flight, as far as can be told without a download.

        One recorder cannot log two flights at once, so a whole file that overlaps is this flight.
        Names alone would not do: a flight's number within its day shifts when others are erased.
        """
        if entry.is_file:  # two pilots' files of one day can be named alike, so only content tells
            return None
        same_day_and_recorder = tuple(
            re.sub(r"\d+\.\w+$", "", self._prefix(b"") + file_name(entry, stem_of)).lower()
            for stem_of in (safe_stem, disk.legacy_stem)
        )
        for path in self._files():
            if path.name.lower().startswith(same_day_and_recorder) and _holds(path, entry):
                return path
        return None

    def save(self, entry: FlightEntry, data: bytes) -> tuple[Path, bool]:
        """Returns the flight's file, and whether it is new. No file is ever overwritten."""
        prefix = self._prefix(data)
        for other in (path for path in self._files() if path.name.startswith(prefix)):
            if other.stat().st_size == len(data) and other.read_bytes() == data:
                return other, False
        wanted = Path(prefix + file_name(entry))
        path = unused_path(self._path, wanted.stem, wanted.suffix)
        if path.name != wanted.name:
            self._report.add(_NAME_TAKEN(name=wanted.name, new_name=path.name))
        disk.save(path, data)
        self._report.tell(Message("Saved {path}", path=path))
        return path, True


def _holds(path: Path, entry: FlightEntry) -> bool:
    """Whether the file has a whole flight that overlaps more than half of the entry's time."""
    try:
        tracks = reading.parse(path.name, disk.load(str(path)), Report())[1].tracks
    except FormatError:
        return False
    for track in tracks:
        is_whole = track.original and (track.original.signed or _OUR_MAKE in entry.filename)
        if track.time is not None and is_whole:
            first, last = (track.time[i].item().replace(tzinfo=UTC) for i in (0, -1))
            overlap = min(last, entry.start + entry.duration) - max(first, entry.start)
            if overlap > max(entry.duration / 2, timedelta(0)):
                return True
    return False
