"""Downloads flights, and saves those that a folder lacks."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from varioport._files import disk, formats
from varioport._report import Report
from varioport._sessions.session import Session
from varioport.errors import FormatError, InstrumentError, UsageError
from varioport.findings import (
    CommandRef,
    FindingType,
    Hint,
    Impact,
    Message,
    OptionRef,
    count_of,
)
from varioport.instrument import Busy, FlightEntry, Logger, ScreenLogger
from varioport.model import Dataset
from varioport.toolkit import moments
from varioport.toolkit.files import safe_stem, unused_path

_OUR_MAKE = "-XVP-"  # in the name of a file that a driver builds, which has no signature to lose
_NAME_TAKEN = FindingType(
    "flight-name-taken",
    Impact.MINOR,
    "a file of the flight's name differs from it, and is left alone",
    "{name}; the flight is {new_name}",
)

_SAVED = FindingType("flights-saved", Impact.DONE, "Downloaded {flights} to {folder}")
_ALREADY_SAVED = FindingType(
    "flights-already-saved", Impact.NOTICE, "{folder} already had {flights}"
)
_OTHER_TIMES = FindingType(
    "flights-of-other-times", Impact.NOTE, "passed over {flights} from other times"
)
_UNVERIFIED = FindingType(
    "flights-unverified",
    Impact.NOTICE,
    "this instrument sends flights without a checksum, so only their form was checked",
    hints=[
        Hint(
            "For a claim, compare two copies with {command}.",
            command=CommandRef("flights", options=(OptionRef("verify", True),)),
        )
    ],
)
_NOT_LISTED = FindingType(
    "flights-not-listed",
    Impact.NOTICE,
    "its flights are not listed",
    "{cause}",
    strict=True,
)
_NOT_DISTINCT = FindingType(
    "flight-not-distinct",
    Impact.SKIPPED,
    "a flight is not saved, because the instrument sent another one in its place",
    "{name}",
    hints=[Hint("Do not erase the instrument. Try to get that flight with its maker's program.")],
)
_NOT_DOWNLOADED = FindingType(
    "flights-not-downloaded",
    Impact.FAILURE,
    "{causes}. Not downloaded: {names}",
    hints=[Hint("Download again. Only the flights that are still missing are fetched.")],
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
        tracks = formats.parse(path.name, disk.load(str(path)), Report())[1].tracks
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


class SavedFlight(NamedTuple):
    """A flight in the folder. It `is_new` unless the folder had it before."""

    entry: FlightEntry
    path: Path
    is_new: bool


def book(session: Session) -> Sequence[FlightEntry]:
    """The flight book, or nothing if the instrument has none or cannot list it now."""
    try:
        return session.driver.flights() if isinstance(session.driver, Logger) else ()
    except Busy as error:
        session.report.add(_NOT_LISTED(cause=error))
        return ()


def required_book(session: Session) -> Sequence[FlightEntry]:
    """The flight book, or an error."""
    logger: Logger = session.able_to(Logger)
    return logger.flights()


def read(session: Session, which: str) -> Dataset:
    """Download flights as tracks. `which` is a number in the flight book, latest, all or shown."""
    report = session.report
    if which == "shown":
        data = _agreed(session.able_to(ScreenLogger).download_shown)
        return formats.parse("shown-flight", data, report)[1]
    chosen = _numbered(session, which)
    dataset, copies = Dataset(), set()
    for entry in chosen:
        data = _download(session, entry, chosen, verify=None)
        if data in copies and not entry.is_file:
            report.add(_NOT_DISTINCT(name=file_name(entry)))
        else:
            dataset += formats.parse(file_name(entry), data, report)[1]
        copies.add(data)
    return dataset


def _numbered(session: Session, which: str) -> list[FlightEntry]:
    if which not in ("all", "latest") and not which.isdecimal():
        raise UsageError(
            Message(
                "{option} takes a number, latest, all or shown, not {given!r}",
                option=OptionRef("flight"),
                given=which,
            )
        )
    entries = required_book(session)
    if not entries:
        raise InstrumentError(Message("it holds no flights"))
    chosen = [e for e in entries if which == "all" or e.index == int(which.replace("latest", "0"))]
    if not chosen:
        raise InstrumentError(
            Message(
                "no flight {number}; they run from 0 (latest) to {last}",
                number=which,
                last=len(entries) - 1,
            )
        )
    return chosen


def _download(
    session: Session, entry: FlightEntry, batch: Sequence[FlightEntry], *, verify: bool | None
) -> bytes:
    """Progress counts seconds flown, as these are what a download's time depends on."""
    seconds = [max(other.duration.total_seconds(), 1) for other in batch]
    place, copies = batch.index(entry), count()
    label = Message("Downloading {flights}", flights=count_of(len(batch), "flights"))
    compares = not entry.checksummed if verify is None else verify

    def progress(done_copies: int, share: float) -> None:
        share = min((done_copies + min(share, 1)) / (1 + compares), 1)
        session.report.show_progress(
            label, sum(seconds[:place]) + seconds[place] * share, sum(seconds)
        )

    def one_copy() -> bytes:
        data: bytes = session.able_to(Logger).download(entry, partial(progress, next(copies)))
        return data

    data = _agreed(one_copy) if compares else one_copy()
    progress(1, 1)
    return data


def _agreed(one_copy: Callable[[], bytes]) -> bytes:
    copies: list[bytes] = []
    for _ in range(4):
        if (data := one_copy()) in copies:
            return data
        copies.append(data)
    raise InstrumentError(Message("no two downloads agree; check the cable"))


def between(
    session: Session, since: date | str | None, until: date | str | None
) -> list[FlightEntry]:
    """The flights of which any part lies in this period."""
    first, last = _moment("since", since, moments.since), _moment("until", until, moments.until)
    if first and last and first > last:
        raise UsageError(
            Message(
                "{since} is later than {until}", since=OptionRef("since"), until=OptionRef("until")
            )
        )
    entries = required_book(session)
    chosen = [
        entry
        for entry in entries
        if not (first and entry.start + entry.duration < first)
        and not (last and entry.start > last)
    ]
    if others := len(entries) - len(chosen):
        session.report.add(_OTHER_TIMES(flights=count_of(others, "flights")))
    return chosen


def _moment(
    name: str, given: date | str | None, parse: Callable[[str], datetime]
) -> datetime | None:
    try:
        return None if given is None else parse(str(given))
    except ValueError as error:
        option = OptionRef(name, str(given))
        raise UsageError(Message("{option}: {cause}", option=option, cause=error)) from None


def look_up(session: Session, chosen: Iterable[FlightEntry | int]) -> list[FlightEntry]:
    """The present entries for these entries or numbers.

    An entry may be from an earlier connection, and numbers shift with each new flight.
    """
    entries = required_book(session)

    def find(wanted: FlightEntry | int) -> FlightEntry:
        if isinstance(wanted, int):
            alike = [entry for entry in entries if entry.index == wanted]
        else:
            times = wanted.start, wanted.duration
            alike = [entry for entry in entries if (entry.start, entry.duration) == times]
        if not alike:
            name = wanted if isinstance(wanted, int) else wanted.filename
            raise InstrumentError(Message("its flight book has no flight {name}", name=name))
        return next((entry for entry in alike if entry == wanted), alike[0])

    return [find(wanted) for wanted in chosen]


def fetch(
    session: Session,
    folder: Path,
    entries: Sequence[FlightEntry],
    *,
    verify: bool | None = None,
    prefix: Callable[[bytes], str] = lambda flight: "",
    counts: bool = True,
) -> Iterator[SavedFlight]:
    """Save the flights that the folder lacks, and yield each flight that it then has.

    A flight without a checksum is downloaded until two copies agree. With `verify`, so is every
    flight, even one that the folder has. If it is False, one copy is enough. `prefix`
    gives the start of a file's name; it is handed the flight, or nothing before that is there.
    Without `counts`, the caller reports how many were saved.
    """
    report, saved = session.report, list[SavedFlight]()
    target = FlightFolder(disk.make_folder(folder), prefix, report)
    is_complete = False
    try:
        for flight in _fetch(session, target, list(dict.fromkeys(entries)), verify=verify):
            # A unit that is asked for flights by their start cannot tell two of one start apart.
            if not flight.entry.is_file and any(flight.path == each.path for each in saved):
                report.add(_NOT_DISTINCT(name=file_name(flight.entry)))
            else:
                saved.append(flight)
                yield flight
        is_complete = True
    finally:
        new = [each.path for each in saved if each.is_new]
        if counts and (new or is_complete):
            report.add(_SAVED(flights=count_of(len(new), "flights"), folder=folder, files=new))
        if had := len(saved) - len(new):
            report.add(_ALREADY_SAVED(folder=folder, flights=count_of(had, "flights")))
        if verify is False and any(each.is_new and not each.entry.checksummed for each in saved):
            report.add(_UNVERIFIED())


def _fetch(
    session: Session, folder: FlightFolder, entries: Sequence[FlightEntry], *, verify: bool | None
) -> Iterator[SavedFlight]:
    """A flight that fails keeps no other from being saved; the error comes at the end."""
    found = {entry: path for entry in entries if not verify and (path := folder.find(entry))}
    yield from (SavedFlight(entry, path, False) for entry, path in found.items())
    missing = [entry for entry in entries if entry not in found]
    left, causes = list(missing), dict[str, InstrumentError]()
    for entry in missing:
        try:
            data = _download(session, entry, missing, verify=verify)
        except KeyboardInterrupt:
            raise _not_downloaded([InstrumentError(Message("interrupted"))], left) from None
        except InstrumentError as error:
            causes[str(error)] = error
            if entry is missing[-1] or not _still_answers(session):
                break
            continue
        saved = SavedFlight(entry, *folder.save(entry, data))
        left.remove(entry)
        yield saved
    if left:
        raise _not_downloaded(list(causes.values()), left)


def _still_answers(session: Session) -> bool:
    try:
        return bool(required_book(session))
    except InstrumentError:
        return False


def _not_downloaded(causes: list[InstrumentError], left: Sequence[FlightEntry]) -> InstrumentError:
    hints = [hint for error in causes for hint in error.finding.hints]
    names = [file_name(entry) for entry in left]
    return InstrumentError(_NOT_DOWNLOADED(causes=causes, names=names, hints=hints))
