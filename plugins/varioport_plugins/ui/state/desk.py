"""The state of the desk, which serves instruments one after the other until it is closed."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import varioport
from varioport import Kind, Visit
from varioport.findings import FindingType, Impact, Message, Outcome, Text
from varioport_plugins.ui.jobs import PageReport
from varioport_plugins.ui.state.airspace import AirspaceTransfer
from varioport_plugins.ui.state.requests import folder_named
from varioport_plugins.ui.state.sources import OpenSource
from varioport_plugins.ui.state.transfer import SharedState

JOB = "desk"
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
    """A visit, with the name of the instrument at its address."""

    visit: Visit
    instruments: Mapping[str, Text]


class DeskState:
    """`airspace` has the same choices as the Airspace screen. `visits` has the newest first."""

    def __init__(self, shared: SharedState) -> None:
        self._jobs, self._sources, _, self._preferences = shared
        self.address = "device:"
        self.day = date.today().isoformat()
        self.airspace = AirspaceTransfer(shared, JOB)
        self.airspace.scope = "all"
        self.replace, self.activate = False, True
        self.visits: tuple[ServedVisit, ...] = ()
        self._report: PageReport | None = None

    @property
    def navigation_sources(self) -> tuple[OpenSource, ...]:
        return self._sources.ticked(JOB, *NAVIGATION)

    @property
    def missing(self) -> Text:
        """What the user has yet to do, if anything."""
        if not self.day:
            return Message("Choose the day whose flights are saved.")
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
        address, typed, day = self.address, self._preferences.folder, self.day
        sources, selection = self.navigation_sources, self.airspace.selection()
        replace, options = self.replace, {"activate": self.activate}
        fit, tolerance = self.airspace.fit, self.airspace.tolerance

        def work(report: PageReport) -> None:
            report.stops_at_once = False  # the pilot at the desk is served to the end
            report.answers = {}  # nobody at the desk should have to choose
            folder = folder_named(typed)
            opened = report.branch()  # each visit tells its own findings
            load = [source.dataset.only(NAVIGATION) for source in sources]
            for source in sources:
                if not selection or source not in selection.sources:
                    opened.extend(source.verdict.findings)
            airspace = [selection.required(opened)] if selection else []
            for visit in varioport.desk(
                address,
                folder,
                load=[*airspace, *load],
                day=date.fromisoformat(day),
                replace=replace,
                yes=replace,
                sink_options=options,
                fit=fit if airspace and airspace[0].focus else None,
                tolerance=tolerance,
                stop=report.cancelled,
                report=opened,
            ):
                self.visits = (ServedVisit(visit, dict(report.instruments)), *self.visits)
                report.instruments.clear()
                report.step = ("", None)
            self._jobs.revision += 1
            report.add(_CLOSED(count=len(self.visits), folder=folder))
            for visit, instruments in self.visits:
                report.instruments |= instruments
                if visit.verdict.outcome is not Outcome.DONE:
                    report.add(_UNFINISHED(pilot=visit.who, summary=visit.message))

        self.visits = ()
        self._report = self._jobs.start(self._jobs.cable, Message("Desk"), work)
