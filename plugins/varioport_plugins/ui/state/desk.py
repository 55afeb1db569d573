"""The state of the desk, which serves instruments one after the other until it is closed."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import varioport
from varioport import Dataset, Kind, Route, Visit
from varioport.findings import FindingType, Impact, Message, Outcome, Text
from varioport_plugins.ui.jobs import PageReport
from varioport_plugins.ui.state.airspace import AirspaceTransfer
from varioport_plugins.ui.state.requests import fit_for, folder_named
from varioport_plugins.ui.state.sources import OpenSource
from varioport_plugins.ui.state.transfer import SharedState

JOB = "desk"
_TO_READ = 20.0  # seconds for which a warning stays on the board after the pilot has unplugged
NAVIGATION = (Kind.WAYPOINTS, Kind.ROUTES)
_CLOSED = FindingType(
    "page-desk-closed",
    Impact.DONE,
    (
        "the desk is closed after {count} visit. The flights and the log are in {folder}",
        "the desk is closed after {count} visits. The flights and the log are in {folder}",
    ),
)
_UNFINISHED = FindingType(
    "page-desk-unfinished",
    Impact.CAUTION,
    "these pilots did not get everything, or still have a step to take",
    columns={"pilot": "Pilot", "summary": "Result"},
)


class ServedVisit(NamedTuple):
    """A visit, with the name of the instrument at its address.

    `for_the_scorer` has the codes of the findings about the desk's files.
    """

    visit: Visit
    instruments: Mapping[str, Text]
    for_the_scorer: frozenset[str]


class _DeskAirspace(AirspaceTransfer):
    """Its corridor follows the desk's task, and no other."""

    def __init__(self, shared: SharedState, desk: "DeskState") -> None:
        super().__init__(shared, JOB)
        self._desk, self.scope, self.target = desk, "all", "desk"

    @property
    def route_sources(self) -> Sequence[OpenSource]:
        task, ticked = self._desk.task, self._desk.navigation_sources
        return [each for each in ticked if not task or task in each.dataset.routes]

    @property
    def routes(self) -> list[Route]:
        return [task] if (task := self._desk.task) else super().routes


class DeskState:
    """`airspace` has the same choices as the Airspace screen. `visits` has the newest first."""

    def __init__(self, shared: SharedState) -> None:
        self._jobs, self._sources, _, self._preferences = shared
        self.address = "device:"
        self._day: str | None = None
        self.airspace = _DeskAirspace(shared, self)
        self.chosen_task: Route | None = None
        self.replace, self.activate = False, True
        self.visits: tuple[ServedVisit, ...] = ()
        self._report: PageReport | None = None

    @property
    def navigation_sources(self) -> tuple[OpenSource, ...]:
        return self._sources.ticked(JOB, *NAVIGATION)

    @property
    def day(self) -> str:
        """Today, also after midnight, unless another was chosen."""
        return date.today().isoformat() if self._day is None else self._day

    @day.setter
    def day(self, text: str) -> None:
        self._day = None if text == date.today().isoformat() else text or ""

    @property
    def tasks(self) -> list[Route]:
        routes = (each for source in self.navigation_sources for each in source.dataset.routes)
        return list(dict.fromkeys(each for each in routes if each.is_task))

    @property
    def task(self) -> Route | None:
        """The one that goes in as the competition task."""
        tasks = self.tasks
        return (
            tasks[0] if len(tasks) == 1 else self.chosen_task if self.chosen_task in tasks else None
        )

    @property
    def on_the_board(self) -> ServedVisit | None:
        """The last visit, until that pilot has left."""
        if not (self.visits and self._report) or self.is_serving:
            return None
        last = self.visits[0]
        gone = self._report.unplugged_at.get(last.visit.address)
        stays = 0 if last.visit.verdict.outcome is Outcome.DONE else _TO_READ
        return last if gone is None or time.monotonic() < gone + stays else None

    @property
    def missing(self) -> Text:
        """What the user has yet to do, if anything."""
        if not self.day:
            return Message("Choose the day whose flights are saved.")
        if self.tasks and not self.task:
            return Message("Choose the task of the day.")
        if self.airspace.sources and not self.airspace.selection():
            return self.airspace.missing
        return ""

    @property
    def report(self) -> PageReport | None:
        """The desk's job, while it is open."""
        return self._report if self._report in self._jobs.cable.jobs else None

    @property
    def is_serving(self) -> bool:
        return bool(self._report and self._report.instruments)

    def open(self) -> None:
        address, typed, day, task = self.address, self._preferences.folder, self._day, self.task
        sources, selection = self.navigation_sources, self.airspace.selection()
        replaces, options = self.replace, {"activate": self.activate}
        fit, tolerance = self.airspace.fit, self.airspace.tolerance

        def work(report: PageReport) -> None:
            report.stops_at_once = False  # the pilot at the desk is served to the end
            report.answers = {}  # nobody at the desk should have to choose
            folder = folder_named(typed)
            opened = report.branch()  # each visit tells its own findings
            load = [_with_task(source.dataset.only(NAVIGATION), task) for source in sources]
            for source in sources:
                if not selection or source not in selection.sources:
                    opened.extend(source.verdict.findings)
            airspace = [selection.required(opened)] if selection else []
            visits = varioport.desk(
                address,
                folder,
                load=[*airspace, *load],
                day=day,
                replace=replaces,
                yes=replaces,
                sink_options=options,
                fit=fit_for(fit, airspace[0]) if airspace else None,
                tolerance=tolerance,
                stop=report.cancelled,
                report=opened,
            )
            of_files = frozenset({"airspace-old", *(each.code for each in opened.entries)})
            for visit in visits:
                report.unplugged_at.pop(visit.address, None)
                self.visits = (ServedVisit(visit, dict(report.instruments), of_files), *self.visits)
                report.instruments.clear()
                report.step = ("", None)
            self._jobs.revision += 1
            report.add(_CLOSED(count=len(self.visits), folder=folder))
            for visit, instruments, _ in self.visits:
                report.instruments |= instruments
                if visit.verdict.outcome is not Outcome.DONE:
                    report.add(_UNFINISHED(pilot=visit.who, summary=visit.message))

        self.visits = ()
        self._report = self._jobs.start(self._jobs.cable, Message("Desk"), work)


def _with_task(dataset: Dataset, task: Route | None) -> Dataset:
    """Other tasks stay out, so that no pilot takes one of them for the day's."""
    routes = (each for each in dataset.routes if each == task or not each.is_task)
    marked = (replace(each, competition=each == task) for each in routes)
    return dataset.with_items(Kind.ROUTES, marked)
