"""Downloads flights, and knows which of them a folder already has."""

import re
from collections.abc import Sequence
from datetime import UTC, timedelta
from pathlib import Path

from varioport._internal.basics.report import Report
from varioport._internal.files import disk, reading
from varioport._internal.instruments.session import Session
from varioport.errors import FormatError, InstrumentError, UsageError
from varioport.instrument import Busy, FlightEntry, Logger, ScreenLogger
from varioport.model import Dataset
from varioport.toolkit.units import counted

_UNVERIFIED = (
    "this instrument sends flights without a checksum, so only their form was checked. "
    "For a claim, or before erasing, `varioport flights --verify` compares two copies"
)


def book(session: Session) -> Sequence[FlightEntry]:
    """For an overview, which is worth having even without the flights."""
    try:
        return session.driver.flights() if isinstance(session.driver, Logger) else ()
    except Busy as error:
        session.report.warn(str(error))
        return ()


def _required_book(session: Session) -> Sequence[FlightEntry]:
    logger: Logger = session.able_to(Logger, "send flights")
    return logger.flights()


def _own_up_to_risk(session: Session, entries: Sequence[FlightEntry]) -> None:
    if not all(entry.checksummed for entry in entries):
        session.report.note(_UNVERIFIED)


def read(session: Session, which: str) -> Dataset:
    """`which` is a number from the flight book, latest, all or shown."""
    if which == "shown":
        driver = session.able_to(ScreenLogger, "send the flight on its screen")
        data = driver.download_shown()
        session.report.note(_UNVERIFIED)  # no entry of the flight book vouches for it
        return reading.parse("shown-flight", data, session.report)[1]
    if which not in ("all", "latest") and not which.isdecimal():
        raise UsageError(f"--flight takes a number, latest, all or shown, not {which!r}")
    entries = _required_book(session)
    if not entries:
        raise InstrumentError("it holds no flights")
    chosen = [e for e in entries if which == "all" or e.index == int(which.replace("latest", "0"))]
    if not chosen:
        raise InstrumentError(f"no flight {which}; they run from 0 (latest) to {len(entries) - 1}")
    dataset = Dataset()
    for entry in chosen:
        data = _download(session, entry, chosen)
        dataset += reading.parse(_filename(entry), data, session.report)[1]
    _own_up_to_risk(session, chosen)
    return dataset


def _download(session: Session, entry: FlightEntry, batch: Sequence[FlightEntry]) -> bytes:
    """Progress counts seconds flown, as these are what a download's time depends on."""
    seconds = [max(other.duration.total_seconds(), 1) for other in batch]
    place = batch.index(entry)

    def progress(share: float) -> None:
        done = sum(seconds[:place]) + seconds[place] * min(share, 1)
        session.report.progress(f"Downloading {counted(len(batch), 'flight')}", done, sum(seconds))

    data: bytes = session.able_to(Logger, "send flights").download(entry, progress)
    progress(1)
    return data


def _filename(entry: FlightEntry) -> str:
    stem, _, suffix = entry.filename.rpartition(".")
    return f"{disk.safe_name(stem)}.{disk.safe_name(suffix)}"


def fetch_missing(session: Session, folder: Path, *, verify: bool) -> list[Path]:
    """With `verify`, each is downloaded until two copies agree, even if the folder has it."""
    entries = _required_book(session)
    disk.make_folder(folder)
    missing = [entry for entry in entries if verify or not _is_in(folder, entry)]
    saved = []
    for number, entry in enumerate(missing):
        try:
            copies = [_download(session, entry, missing)]
            while verify and copies[-1] not in copies[:-1]:
                if len(copies) == 4:
                    raise InstrumentError("no two downloads agree; check the cable")
                copies.append(_download(session, entry, missing))
        except (InstrumentError, KeyboardInterrupt) as error:
            left = ", ".join(_filename(entry) for entry in missing[number:])
            cause = str(error) or "interrupted"
            raise InstrumentError(f"{cause}\n  Not downloaded: {left}") from None
        if path := _save(folder, _filename(entry), copies[-1], session.report):
            session.report.announce(f"Saved {path}")
            saved.append(path)
    if not verify:
        _own_up_to_risk(session, missing)
    if len(entries) > len(saved):
        session.report.note(f"{folder} already had {counted(len(entries) - len(saved), 'flight')}")
    return saved


def _save(folder: Path, filename: str, data: bytes, report: Report) -> Path | None:
    for other in folder.iterdir():
        if other.is_file() and other.stat().st_size == len(data) and other.read_bytes() == data:
            return None
    wanted = Path(filename)
    path = disk.unused(folder, wanted.stem, wanted.suffix)
    if path.name != filename:
        report.warn(
            "a file of the flight's name differs from it, and is left alone",
            f"{filename}; the flight is {path.name}",
        )
    disk.save(path, data)
    return path


def _is_in(folder: Path, entry: FlightEntry) -> bool:
    """One recorder cannot log two flights at once, so a whole file that overlaps is this flight.

    Names alone would not do: a flight's number within its day shifts when others are erased.
    """
    same_day_and_recorder = re.sub(r"\d+\.\w+$", "", _filename(entry)).lower()
    for path in folder.iterdir():
        if not path.name.lower().startswith(same_day_and_recorder):
            continue
        try:
            tracks = reading.parse(path.name, disk.load(str(path)), Report())[1].tracks
        except FormatError:
            continue
        for track in tracks:
            if track.time is not None and track.original and track.original.signed:
                first, last = (track.time[i].item().replace(tzinfo=UTC) for i in (0, -1))
                overlap = min(last, entry.start + entry.duration) - max(first, entry.start)
                if overlap > max(entry.duration / 2, timedelta(0)):
                    return True
    return False
