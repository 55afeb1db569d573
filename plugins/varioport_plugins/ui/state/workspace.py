"""The Workspace, which holds the state of all screens."""

from pathlib import Path

import varioport
from varioport_plugins.ui.jobs.runner import JobRunner
from varioport_plugins.ui.state.airspace import AirspaceTransfer
from varioport_plugins.ui.state.connection_monitor import ConnectionMonitor
from varioport_plugins.ui.state.desk import DeskState
from varioport_plugins.ui.state.downloads import DownloadJobs
from varioport_plugins.ui.state.flights import FlightsState
from varioport_plugins.ui.state.maintenance import InstrumentMaintenance
from varioport_plugins.ui.state.open_sources import OpenSources
from varioport_plugins.ui.state.preferences import Preferences
from varioport_plugins.ui.state.sync import SyncState
from varioport_plugins.ui.state.task import TaskState
from varioport_plugins.ui.state.transfer import SharedState, Transfer
from varioport_plugins.ui.wording import PageWording, preferred_language


class Workspace:
    """All state of the page. The server has one, so a reload or a second tab loses nothing."""

    def __init__(self, scratch: Path) -> None:
        self.jobs = JobRunner(scratch)
        self.preferences = Preferences(varioport.data_folder() / "page.json")
        self.open_sources = OpenSources(self.jobs)
        self.connection = ConnectionMonitor(self.jobs)
        self.shared = SharedState(self.jobs, self.open_sources, self.connection, self.preferences)
        self.downloads = DownloadJobs(self.jobs, self.open_sources)
        self.airspace = AirspaceTransfer(self.shared, "airspace")
        self._transfers = {job: Transfer(self.shared, job) for job in ("transfer", "send")}
        self.transfer = self._transfers["transfer"]
        self.task = TaskState(self.shared)
        self.flights = FlightsState(self.shared)
        self.maintenance = InstrumentMaintenance(self.jobs, self.connection)
        self.sync = SyncState(self.jobs, self.connection)
        self.desk = DeskState(self.shared)

    def switch_transfer(self, job: str, target: str) -> None:
        """Sending a task and converting files share a screen, and each keeps its own choices."""
        self.transfer = self._transfers[job]
        self.transfer.target, self.transfer.separately = target, True

    def wording(self, accept_language: str) -> PageWording:
        """How to word things for a browser that sent this header."""
        preferences = self.preferences
        language = preferred_language(f"{preferences.language},{accept_language}")
        return PageWording(language, preferences.feet, preferences.utc, self.jobs.scratch)

    def close(self) -> None:
        self.jobs.close()
        self.preferences.save()
