"""The flights on a drive. Only the ends of each file are read, as these drives can be slow."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

import varioport
from varioport import FormatError, Report
from varioport.findings import count_of
from varioport.instrument import FlightEntry
from varioport.toolkit.text import decoded
from varioport_plugins.devices.drive import findings
from varioport_plugins.devices.drive.recognising import RecognisedDrive
from varioport_plugins.devices.drive.volume import Unreadable, Volume

_END = 8192
_RECENT = 10
_ANY_FIX = re.compile(rb"(?im)^\W*B\0?\d")
_FIX = re.compile(rb"(?<![^\r\n]) *B([01]\d|2[0-3])([0-5]\d)([0-5]\d)\d{7}[NS]\d{8}[EW]([AV]?)")
_DAY = re.compile(rb"H[FOP]DTE[^\d\r\n]*(\d\d)(\d\d)(\d\d)")
_HEADERS = {
    "pilot": rb"H[FOP]PLT[^:\r\n]*:",
    "recorder": rb"H[FOP]FTY[^:\r\n]*:",
    "firmware": rb"H[FOP]RFW[^:\r\n]*:",
    "maker and serial": rb"\A\W*A",
}


class FlightFile(NamedTuple):
    """A flight's file and times. Unless `is_dated`, the day is that of the file."""

    path: Path
    start: datetime
    duration: timedelta
    header: Mapping[str, str]
    is_dated: bool = True


class Logbook(NamedTuple):
    """Newest first, each once. `report` has the findings, for the user who asks for flights."""

    flights: Sequence[FlightFile]
    report: Report

    def entries(self, volume: Volume) -> list[FlightEntry]:
        uses = Counter(flight.path.name.lower() for flight in self.flights)

        def entry(index: int, flight: FlightFile) -> FlightEntry:
            name = flight.path.name
            if uses[name.lower()] > 1:  # some units tell flights apart by their folders
                name = f"{flight.start:%Y-%m-%d}-{name}"
            facts = {key: flight.header[key] for key in ("pilot",) if key in flight.header}
            facts["file"] = volume.label(flight.path)
            times = flight.start, flight.duration
            return FlightEntry(index, *times, name, facts, checksummed=True, is_file=True)

        return [entry(index, flight) for index, flight in enumerate(self.flights)]


def latest_header(volume: Volume, units: Sequence[RecognisedDrive]) -> Mapping[str, str]:
    """From the few files that were written last, as a drive can hold a thousand."""
    paths = _own(volume, units, []) or _strays(volume, set(), [])
    recent = sorted(paths, key=lambda path: (volume.modified(path), path))[-_RECENT:]
    flights = sorted(_flights(volume, recent, Report()), key=lambda flight: flight.start)
    return next((flight.header for flight in reversed(flights) if flight.header), {})


def _own(volume: Volume, units: Sequence[RecognisedDrive], trouble: list[Unreadable]) -> set[Path]:
    folders = {folder for unit in units for folder in unit.flight_folders()}
    suffixes = {suffix for unit in units for suffix in unit.model.flight_suffixes}
    files = (path for folder in folders for path in volume.walk(folder, trouble))
    return {path for path in files if path.suffix.lower() in suffixes}


def _strays(volume: Volume, own: set[Path], trouble: list[Unreadable]) -> set[Path]:
    return {p for p in volume.walk(volume.root, trouble) if p.suffix.lower() == ".igc"} - own


def read(volume: Volume, units: Sequence[RecognisedDrive]) -> Logbook:
    """A known model's flights are in its own folders; other files may be another pilot's."""
    report, trouble = Report(), list[Unreadable]()
    own = _own(volume, units, trouble)
    strays = sorted(_strays(volume, own, trouble))
    flights = _distinct(volume, _flights(volume, sorted(own), report))
    if not flights:
        flights = _distinct(volume, _flights(volume, strays, report))
    elif strays:
        everything = _distinct(volume, flights + _flights(volume, strays, Report()))
        if others := len(everything) - len(flights):
            report.add(findings.OTHER_FLIGHTS(flights=count_of(others, "flights")))
    report.extend(dict.fromkeys(findings.FOLDER_SKIPPED(cause=error) for error in trouble))
    report.extend(
        findings.LINK_PASSED_OVER(file=volume.label(link)) for link in sorted(volume.links)
    )
    undated = (flight.path for flight in flights if not flight.is_dated)
    report.extend(findings.FLIGHT_UNDATED(file=volume.label(path)) for path in undated)
    return Logbook(sorted(flights, key=lambda flight: flight.start, reverse=True), report)


def _flights(volume: Volume, paths: Iterable[Path], report: Report) -> list[FlightFile]:
    flights = []
    for path in paths:
        try:
            flight = _igc(volume, path) if path.suffix.lower() == ".igc" else _other(volume, path)
        except (Unreadable, FormatError) as error:
            report.add(findings.FLIGHT_SKIPPED(cause=error))
            continue
        if flight:
            flights.append(flight)
        else:
            report.add(findings.NO_FIXES(file=volume.label(path)))
    return flights


def _distinct(volume: Volume, flights: Iterable[FlightFile]) -> list[FlightFile]:
    alike: defaultdict[object, list[Path]] = defaultdict(list)
    kept = []
    for flight in flights:
        similar = alike[flight.is_dated and flight.start, flight.duration, volume.size(flight.path)]
        if not any(volume.read(other) == volume.read(flight.path) for other in similar):
            similar.append(flight.path)
            kept.append(flight)
    return kept


def _igc(volume: Volume, path: Path) -> FlightFile | None:
    head = volume.read(path, 0, _END)
    tail = volume.read(path, max(volume.size(path) - _END, 0), _END)
    first, last = _clocks(head, b"A"), _clocks(tail, b"A")
    if not (first and last):
        head = volume.read(path)
        first = last = _clocks(head, b"A") or _clocks(head, b"")
    if not first:  # a flight is saved however damaged it is, but a declaration is none
        return _undated(volume, path) if _ANY_FIX.search(head) else None
    day = _day(head)
    start = datetime.combine(day or volume.modified(path), first[0], UTC)
    duration = (datetime.combine(start, last[-1], UTC) - start) % timedelta(days=1)
    return FlightFile(path, start, duration, _header(head), is_dated=day is not None)


def _clocks(data: bytes, validity: bytes) -> list[time]:
    """A receiver's clock can be anywhere until it has a valid fix."""
    fixes = _FIX.findall(data)
    return [time(int(h), int(m), int(s)) for h, m, s, flag in fixes if flag.startswith(validity)]


def _day(head: bytes) -> date | None:
    if found := _DAY.search(head):
        with suppress(ValueError):
            return datetime.strptime(b"".join(found.groups()).decode(), "%d%m%y").date()
    return None


def _header(head: bytes) -> dict[str, str]:
    found = {key: re.search(lead + rb"([^\r\n]*)", head) for key, lead in _HEADERS.items()}
    return {key: text for key, value in found.items() if value and (text := _text(value[1]))}


def _text(data: bytes) -> str:
    return decoded(data).strip()


def _undated(volume: Volume, path: Path) -> FlightFile:
    return FlightFile(path, volume.modified(path), timedelta(0), {}, is_dated=False)


def _other(volume: Volume, path: Path) -> FlightFile | None:
    """Some units log GPX or KML, by a setting."""
    tracks = varioport.read(path, report=Report()).tracks
    if not tracks:
        return None
    known = (track.time.tolist() for track in tracks if track.time is not None)
    times = [moment.replace(tzinfo=UTC) for column in known for moment in column if moment]
    if not times:
        return _undated(volume, path)
    return FlightFile(path, min(times), max(times) - min(times), {})
