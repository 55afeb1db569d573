"""Flights: out of an instrument's book, onto the map, past the airspace, and into files."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from varioport import Dataset, Kind
from varioport._internal.infringements import Checker, Verdict
from varioport.instrument import FlightEntry, ScreenLogger
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.async_computed import Derived
from varioport_plugins.ui.jobs.outcome import Outcome
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.serializers.layers import Layer, layer_of
from varioport_plugins.ui.serializers.profile import profile_of
from varioport_plugins.ui.state.connection_monitor import Slot, Unit
from varioport_plugins.ui.state.open_sources import Library, OpenFlight, Source
from varioport_plugins.ui.state.preferences import Memory
from varioport_plugins.ui.state.saving import Saving, writers
from varioport_plugins.ui.state.transfer import folder_named, given


class Book(NamedTuple):
    entries: Sequence[FlightEntry]
    sends_its_screen: bool


class Study(NamedTuple):
    """`verdict` is None while no airspace is open. `skipped` counts its unreadable records."""

    profile: Layer | None
    task: Layer
    verdict: Verdict | None
    skipped: int = 0


class Flights:
    def __init__(self, jobs: Jobs, library: Library, slot: Slot, memory: Memory) -> None:
        self._jobs, self._library, self._slot, self._memory = jobs, library, slot, memory
        self.book = Derived(jobs, jobs.cable, lambda: slot.unit, self._book)
        self.wanted: set[FlightEntry] = set()
        self.verify = False
        self.unticked: set[OpenFlight] = set()
        self.qnh: float | None = None
        self.format_name = "kml"
        self.options: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self.study = Derived(jobs, jobs.local, self._studied, _study)
        self.verdicts = Derived(jobs, jobs.local, self._checked, _verdicts, settling=0.5)
        self._shown: OpenFlight | None = None

    @property
    def shown(self) -> OpenFlight | None:
        """The one that was clicked, or the only one."""
        flights = self._library.flights
        return self._shown if self._shown in flights else flights[0] if len(flights) == 1 else None

    def show(self, flight: OpenFlight | None) -> None:
        self._shown = flight

    @property
    def ticked(self) -> list[OpenFlight]:
        return [flight for flight in self._library.flights if flight not in self.unticked]

    @property
    def chosen_entries(self) -> list[FlightEntry]:
        book = self.book.value
        return [entry for entry in book.entries if entry in self.wanted] if book else []

    def _book(self, unit: Unit, report: PageReport) -> Book:
        with unit.connected(report) as instrument:
            book = Book(instrument.flights(), isinstance(instrument.driver, ScreenLogger))
        self.wanted.intersection_update(book.entries)
        self.wanted.update(() if self.wanted else book.entries[:1])
        return book

    def _studied(self) -> tuple[OpenFlight, tuple[Source, ...], float | None] | None:
        flight = self.shown
        return (flight, self._library.holding(Kind.AIRSPACES), self.qnh) if flight else None

    def _checked(self) -> tuple[list[OpenFlight], tuple[Source, ...], float | None] | None:
        flights, sources = self._library.flights, self._library.holding(Kind.AIRSPACES)
        return (flights, sources, self.qnh) if flights and sources else None

    def download(self) -> None:
        entries, verify, typed = self.chosen_entries, self.verify, self._memory.folder
        if not (unit := self._slot.unit):
            return

        def work(report: PageReport) -> Outcome:
            # A simulator's flights must not end up among the pilot's own.
            folder = self._jobs.scratch / "Simulated" if unit.is_simulated else folder_named(typed)
            with unit.connected(report) as instrument:
                paths = instrument.download_flights(entries, folder, verify=verify)
            unread = self._library.read_files(paths, report)
            opened = [each for each in self._library.sources if each.path in paths and each.flights]
            self.show(opened[0].flights[0] if opened else None)
            where = "They are open here, but not saved." if unit.is_simulated else f"In {folder}"
            headline = f"Downloaded {counted(len(paths), 'flight')} from {unit.name}"
            if unread:
                return Outcome(headline, f"{where}\n{unread.detail}", "caution")
            return Outcome(headline, where)

        self._jobs.start(self._jobs.cable, "Downloading flights", work)

    def export(self, flights: Sequence[OpenFlight]) -> PageReport:
        format = writers([Kind.TRACKS])[self.format_name]
        saving = Saving(format, given(self.options[format.name]))
        parts = [(flight.stem, Dataset(tracks=(flight.track,))) for flight in flights]

        def work(report: PageReport) -> Outcome:
            return saving.as_download(parts, "flights", self._jobs.new_folder(), report)

        return self._jobs.start(self._jobs.local, "Exporting flights", work)


def _checker(sources: Sequence[Source]) -> Checker:
    return Checker([each for source in sources for each in source.dataset.airspaces])


def _study(inputs: tuple[OpenFlight, tuple[Source, ...], float | None], _: PageReport) -> Study:
    flight, sources, qnh = inputs
    task = layer_of(Dataset.of(filter(None, [flight.track.task])))
    if not sources or not len(flight.track.located()):
        return Study(profile_of(flight.name, flight.track, None, []), task, None)
    checker = _checker(sources)
    verdict = checker.check(flight.track, qnh)
    return Study(
        profile_of(flight.name, flight.track, verdict, checker.bands(flight.track, qnh)),
        task,
        verdict,
        sum(source.skipped for source in sources),
    )


def _verdicts(
    inputs: tuple[list[OpenFlight], tuple[Source, ...], float | None], report: PageReport
) -> dict[OpenFlight, Verdict]:
    flights, sources, qnh = inputs
    checker, verdicts = _checker(sources), {}
    for done, flight in enumerate(flights):
        report.progress(flight.name, done, len(flights))
        if len(flight.track.located()):
            verdicts[flight] = checker.check(flight.track, qnh)
    return verdicts
