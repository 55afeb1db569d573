"""The state of the Flights screen: downloading, checking against airspace, and exporting."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import varioport
from varioport import Dataset, FlightCheck, Kind, Position, Report, UsageError
from varioport.findings import FindingType, Impact, Message
from varioport.instrument import FlightEntry, ScreenLogger
from varioport.model import Focus
from varioport.toolkit.altitudes import believable
from varioport.toolkit.geodesy import distance
from varioport.toolkit.units import number
from varioport_plugins.ui.jobs import AsyncComputed, PageReport
from varioport_plugins.ui.serializers import MapLayer, layer_of, profile_of, uncovered_in
from varioport_plugins.ui.state.instruments import DetectedInstrument
from varioport_plugins.ui.state.requests import FileSaver, filled_in, folder_named, writers
from varioport_plugins.ui.state.sources import OpenFlight, OpenSource
from varioport_plugins.ui.state.transfer import SharedState

_MARGIN = 1.0  # degrees around a flight that are shaded where the files end
_NEAR = 5000.0  # metres from a flight within which an unreadable airspace record counts
_HPA_PER_INCH = 33.8639
_NOT_SAVED = FindingType(
    "page-simulated-flights",
    Impact.NOTICE,
    "a simulator's flights are open here, but are not saved among yours",
)


def day_of(flight: OpenFlight) -> date | None:
    return flight.figures.start.date() if flight.figures.start else None


def pressure(text: str) -> float | None:
    """A QNH in hPa, which may be typed in inches of mercury. Raises UsageError."""
    if not text.strip():
        return None
    try:
        value = number(text.replace(",", "."))
    except ValueError:
        value = 0
    value = round(value * _HPA_PER_INCH, 1) if value < 35 else value
    if not 850 <= value <= 1100:
        raise UsageError(Message("{text!r} is no QNH such as 1013 or 29.92", text=text))
    return value


class FlightBook(NamedTuple):
    """The flights that an instrument lists. Some can also send the one on their screen."""

    entries: Sequence[FlightEntry]
    sends_its_screen: bool


class FlightDetails(NamedTuple):
    """One flight's check against the airspace of `sources`, and its layers."""

    check: FlightCheck
    qnh: float | None
    sources: Sequence[OpenSource]
    profile: MapLayer | None
    task: MapLayer
    uncovered: MapLayer | None


class _CheckInputs(NamedTuple):
    flights: Sequence[OpenFlight]
    sources: Sequence[OpenSource]
    qnh: Mapping[date | None, str]
    filters: Mapping[str, object]
    terrain_revision: int


class FlightsState:
    """`wanted` are the entries of the flight book that are ticked for download."""

    def __init__(self, shared: SharedState) -> None:
        self._jobs, self._sources, self._connection, self._preferences = shared
        jobs = self._jobs
        self.book = AsyncComputed(jobs.cable, lambda: self._connection.instrument, self._book)
        self.wanted: set[FlightEntry] = set()
        self.verify = True
        self.unticked: set[OpenFlight] = set()
        self.qnh: dict[date | None, str] = {}  # as typed, for each day
        self._filters: dict[tuple[OpenSource, ...], dict[str, Any]] = {}
        self.format_name = "kml"
        self.options: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self.details = AsyncComputed(jobs.local, self._shown_inputs, _details)
        self.checks = AsyncComputed(jobs.local, self._all_inputs, _checks, debounce=0.5)
        self._shown: OpenFlight | None = None

    @property
    def shown(self) -> OpenFlight | None:
        """The one that was clicked, or the only one."""
        flights = self._sources.flights
        return self._shown if self._shown in flights else flights[0] if len(flights) == 1 else None

    def show(self, flight: OpenFlight | None) -> None:
        self._shown = flight
        self._jobs.dismiss()

    @property
    def ticked(self) -> list[OpenFlight]:
        return [flight for flight in self._sources.flights if flight not in self.unticked]

    @property
    def airspace_sources(self) -> tuple[OpenSource, ...]:
        """Flights are checked against all open airspace, whichever job it was opened for."""
        return self._sources.holding(Kind.AIRSPACES)

    @property
    def filters(self) -> dict[str, Any]:
        """They say which countries the files cover, and so hold only for these very files."""
        if (sources := self.airspace_sources) not in self._filters:
            self._filters = {sources: {}}
        return self._filters[sources]

    @property
    def chosen_entries(self) -> list[FlightEntry]:
        book = self.book.value
        return [entry for entry in book.entries if entry in self.wanted] if book else []

    def _book(self, detected: DetectedInstrument, report: PageReport) -> FlightBook:
        with detected.connected(report) as instrument:
            book = FlightBook(instrument.flights(), isinstance(instrument.driver, ScreenLogger))
        self.wanted.intersection_update(book.entries)
        self.wanted.update(() if self.wanted else book.entries[:1])
        return book

    def _inputs(self, flights: Sequence[OpenFlight]) -> _CheckInputs:
        return _CheckInputs(
            flights,
            self.airspace_sources,
            {day: self.qnh.get(day, "") for day in map(day_of, flights)},
            filled_in(self.filters),
            self._jobs.terrain_revision,
        )

    def _shown_inputs(self) -> _CheckInputs | None:
        return self._inputs([flight]) if (flight := self.shown) else None

    def _all_inputs(self) -> _CheckInputs | None:
        flights = self._sources.flights
        return self._inputs(flights) if flights and self.airspace_sources else None

    def download(self) -> None:
        entries, verify, typed = self.chosen_entries, self.verify, self._preferences.folder
        if not (detected := self._connection.instrument):
            return

        def work(report: PageReport) -> None:
            if detected.is_simulated:
                folder = self._jobs.scratch / "Simulator"
                report.add(_NOT_SAVED())
            else:
                folder = folder_named(typed)
            with detected.connected(report) as instrument:
                paths = instrument.download_flights(
                    entries, folder, verify=None if verify else False
                ).files
            self._sources.read_files(paths, "flights", report)
            opened = (each for each in self._sources.all if each.path in paths)
            self._shown = next((flight for each in opened for flight in each.flights), None)

        self._jobs.start(self._jobs.cable, Message("Download of flights"), work)

    def export(self, flights: Sequence[OpenFlight]) -> PageReport:
        format = writers([Kind.TRACKS])[self.format_name]
        saver = FileSaver(format, filled_in(self.options[format.name]))
        parts = [(flight.stem, Dataset(tracks=(flight.track,))) for flight in flights]

        def work(report: PageReport) -> None:
            saver.as_download(parts, "flights", self._jobs.new_folder(), report)

        return self._jobs.start(self._jobs.local, Message("Export of flights"), work)


def _check(inputs: _CheckInputs, report: PageReport, *, barogram: bool) -> list[FlightCheck]:
    for source in inputs.sources:  # a record that was skipped may have been in the flight's way
        report.extend(each for each in source.verdict.findings if each.impact is Impact.SKIPPED)
    checks: dict[OpenFlight, FlightCheck] = {}
    for typed in set(inputs.qnh.values()):
        flights = [each for each in inputs.flights if inputs.qnh[day_of(each)] == typed]
        found = varioport.infringements(
            [flight.track for flight in flights],
            [source.dataset for source in inputs.sources],
            qnh=pressure(typed),
            filters=inputs.filters,
            barogram=barogram,
            report=report,
        )
        checks.update(zip(flights, found, strict=True))
    return [checks[each] for each in inputs.flights]


def _details(inputs: _CheckInputs, report: PageReport) -> FlightDetails:
    [flight], [check] = inputs.flights, _check(inputs, report, barogram=True)
    uncovered = None
    if inputs.sources and len(located := flight.track.located()):
        datasets = [each.dataset for each in inputs.sources]
        airspace = varioport.read(datasets, filters=inputs.filters, report=Report())
        south, west = located.lat.min() - _MARGIN, located.lon.min() - _MARGIN
        north, east = located.lat.max() + _MARGIN, located.lon.max() + _MARGIN
        uncovered = uncovered_in(airspace, south, west, north, east)
        corner = Position(located.lat.min(), located.lon.min())
        across = distance(corner, Position(located.lat.max(), located.lon.max()))
        reach = Focus(Position(located.lat[0], located.lon[0]), across + _NEAR)
        report.deselect(airspace, airspace.noting(focus=reach))
    profile = profile_of(
        flight.name, believable(flight.track), check, flight.entry and flight.entry.xc
    )
    task = layer_of(Dataset.of(filter(None, [flight.track.task])))
    qnh = pressure(inputs.qnh[day_of(flight)])
    return FlightDetails(check, qnh, inputs.sources, profile, task, uncovered)


def _checks(inputs: _CheckInputs, report: PageReport) -> dict[OpenFlight, FlightCheck]:
    return dict(zip(inputs.flights, _check(inputs, report, barogram=False), strict=True))
