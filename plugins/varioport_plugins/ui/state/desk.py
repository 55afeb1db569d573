"""The desk: instruments are served one after the other until it is closed."""

from datetime import date

import varioport
from varioport import Kind, UsageError, Visit
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.outcome import Outcome, Tone
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.state.open_sources import Library, Source
from varioport_plugins.ui.state.preferences import Memory
from varioport_plugins.ui.state.transfer import folder_named

LOADED = (Kind.WAYPOINTS, Kind.ROUTES, Kind.AIRSPACES)


class Desk:
    def __init__(self, jobs: Jobs, library: Library, memory: Memory) -> None:
        self._jobs, self._library, self._memory = jobs, library, memory
        self.address = "device:"
        self.day = date.today().isoformat()
        self.unticked: set[int] = set()
        self.replace = False
        self.visits: tuple[Visit, ...] = ()
        self._report: PageReport | None = None
        library.on_close.append(lambda source: self.unticked.discard(id(source)))

    @property
    def sources(self) -> list[Source]:
        return [each for each in self._library.holding(*LOADED) if id(each) not in self.unticked]

    @property
    def report(self) -> PageReport | None:
        """While it is open."""
        return self._report if self._report in self._jobs.cable.jobs else None

    @property
    def is_serving(self) -> bool:
        return bool(self._report and self._report.announced.startswith("Serving"))

    def open(self) -> None:
        address, folder, day, replace = self.address, self._memory.folder, self.day, self.replace
        sources = self.sources

        def work(report: PageReport) -> Outcome:
            if not day:
                raise UsageError("choose the day whose flights are saved")
            report.stops_at_once = False  # the pilot at the desk is served to the end
            for source in sources:
                source.retell(report)
            visits = varioport.desk(
                address,
                folder_named(folder),
                load=[source.dataset.only(LOADED) for source in sources],
                day=date.fromisoformat(day),
                replace=replace,
                yes=replace,
                stop=report.cancelled,
                report=report,
            )
            for visit in visits:
                self.visits = (visit, *self.visits)
                report.step = ("", None)
            self._jobs.edition += 1
            report.entries.clear()  # each visit has told its own
            troubled = sum(visit.outcome != "ok" for visit in self.visits)
            headline = f"The desk is closed after {counted(len(self.visits), 'visit')}"
            detail = f"{troubled} with problems. " if troubled else ""
            tone: Tone = "caution" if troubled else "good"
            return Outcome(headline, f"{detail}The flights and the log are in {folder}", tone)

        self.visits = ()
        self._report = self._jobs.start(self._jobs.cable, "Desk", work)
