"""Downloads flights, and knows which of them a folder already has."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from varioport._internal.files import disk, reading
from varioport._internal.instruments.session import Session
from varioport._internal.reporting.report import Report
from varioport.errors import FormatError, InstrumentError, UsageError
from varioport.instrument import Busy, FlightEntry, Logger, ScreenLogger
from varioport.model import Dataset
from varioport.toolkit import moments
from varioport.toolkit.files import safe_stem, unused_path
from varioport.toolkit.units import counted

_OUR_MAKE = "-XVP-"  # in the name of a file that a driver builds, which has no signature to lose
_UNVERIFIED = (
    "this instrument sends flights without a checksum, so only their form was checked. "
    "For a claim, or before erasing, `varioport flights --verify` compares two copies"
)


class Saved(NamedTuple):
    entry: FlightEntry
    path: Path
    is_new: bool


def book(session: Session) -> Sequence[FlightEntry]:
    """For an overview, which is worth having even without the flights."""
    try:
        return session.driver.flights() if isinstance(session.driver, Logger) else ()
    except Busy as error:
        session.report.warn(str(error))
        return ()


def required_book(session: Session) -> Sequence[FlightEntry]:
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
    entries = required_book(session)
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
    return f"{safe_stem(stem)}.{safe_stem(suffix)}"


def between(
    session: Session, since: date | str | None, until: date | str | None
) -> list[FlightEntry]:
    """The flights of which any part lies in this period."""
    first, last = _moment("since", since, moments.since), _moment("until", until, moments.until)
    if first and last and first > last:
        raise UsageError("--since is later than --until")
    entries = required_book(session)
    chosen = [
        entry
        for entry in entries
        if not (first and entry.start + entry.duration < first)
        and not (last and entry.start > last)
    ]
    if others := len(entries) - len(chosen):
        session.report.note(f"passed over {counted(others, 'flight')} from other times")
    return chosen


def _moment(
    name: str, given: date | str | None, parse: Callable[[str], datetime]
) -> datetime | None:
    try:
        return None if given is None else parse(str(given))
    except ValueError as error:
        raise UsageError(f"--{name} {given}: {error}") from None


def look_up(session: Session, chosen: Iterable[FlightEntry | int]) -> list[FlightEntry]:
    """An entry may be from an earlier connection, and numbers shift with each new flight."""
    entries = required_book(session)

    def find(wanted: FlightEntry | int) -> FlightEntry:
        if isinstance(wanted, int):
            alike = [entry for entry in entries if entry.index == wanted]
        else:
            times = wanted.start, wanted.duration
            alike = [entry for entry in entries if (entry.start, entry.duration) == times]
        if not alike:
            name = wanted if isinstance(wanted, int) else wanted.filename
            raise InstrumentError(f"its flight book has no flight {name}")
        return next((entry for entry in alike if entry == wanted), alike[0])

    return [find(wanted) for wanted in chosen]


def fetch(
    session: Session,
    folder: Path,
    entries: Sequence[FlightEntry],
    *,
    verify: bool = False,
    prefix: Callable[[bytes], str] = lambda flight: "",
) -> Iterator[Saved]:
    """With `verify`, each is downloaded until two copies agree, even if the folder has it.

    A flight that fails keeps no other from being saved; the error comes at the end. `prefix` gives
    the start of a file's name; it is handed the flight, or nothing before that is there.
    """
    disk.make_folder(folder)
    found = {e: path for e in entries if not verify and (path := _find_in(folder, e, prefix(b"")))}
    yield from (Saved(entry, path, False) for entry, path in found.items())
    missing = [entry for entry in dict.fromkeys(entries) if entry not in found]
    left, causes, had = list(missing), [], len(found)
    for entry in missing:
        try:
            data = (
                _verified(session, entry, missing) if verify else _download(session, entry, missing)
            )
        except KeyboardInterrupt:
            raise _not_downloaded(["interrupted"], left) from None
        except InstrumentError as error:
            causes.append(str(error))
            if entry is missing[-1] or not _still_answers(session):
                break
            continue
        path, is_new = _save(folder, prefix(data), _filename(entry), data, session.report)
        left.remove(entry)
        had += not is_new
        yield Saved(entry, path, is_new)
    if left:
        raise _not_downloaded(causes, left)
    if not verify:
        _own_up_to_risk(session, missing)
    if had:
        session.report.note(f"{folder} already had {counted(had, 'flight')}")


def _verified(session: Session, entry: FlightEntry, batch: Sequence[FlightEntry]) -> bytes:
    copies: list[bytes] = []
    for _ in range(4):
        if (data := _download(session, entry, batch)) in copies:
            return data
        copies.append(data)
    raise InstrumentError("no two downloads agree; check the cable")


def _still_answers(session: Session) -> bool:
    try:
        return bool(required_book(session))
    except InstrumentError:
        return False


def _not_downloaded(causes: Sequence[str], left: Sequence[FlightEntry]) -> InstrumentError:
    names = ", ".join(map(_filename, left))
    return InstrumentError(f"{'; '.join(dict.fromkeys(causes))}\n  Not downloaded: {names}")


def _save(folder: Path, prefix: str, name: str, data: bytes, report: Report) -> tuple[Path, bool]:
    """Where the flight is, and whether that file is new."""
    filename = prefix + name
    for other in (path for path in folder.iterdir() if path.name.startswith(prefix)):
        if other.is_file() and other.stat().st_size == len(data) and other.read_bytes() == data:
            return other, False
    wanted = Path(filename)
    path = unused_path(folder, wanted.stem, wanted.suffix)
    if path.name != filename:
        report.warn(
            "a file of the flight's name differs from it, and is left alone",
            f"{filename}; the flight is {path.name}",
        )
    disk.save(path, data)
    report.announce(f"Saved {path}")
    return path, True


def _find_in(folder: Path, entry: FlightEntry, prefix: str) -> Path | None:
    """One recorder cannot log two flights at once, so a whole file that overlaps is this flight.

    Names alone would not do: a flight's number within its day shifts when others are erased.
    """
    if entry.is_file:  # two pilots' files of one day can be named alike, so only content tells
        return None
    same_day_and_recorder = re.sub(r"\d+\.\w+$", "", prefix + _filename(entry)).lower()
    for path in folder.iterdir():
        if not path.name.lower().startswith(same_day_and_recorder):
            continue
        try:
            tracks = reading.parse(path.name, disk.load(str(path)), Report())[1].tracks
        except FormatError:
            continue
        for track in tracks:
            is_whole = track.original and (track.original.signed or _OUR_MAKE in entry.filename)
            if track.time is not None and is_whole:
                first, last = (track.time[i].item().replace(tzinfo=UTC) for i in (0, -1))
                overlap = min(last, entry.start + entry.duration) - max(first, entry.start)
                if overlap > max(entry.duration / 2, timedelta(0)):
                    return path
    return None
