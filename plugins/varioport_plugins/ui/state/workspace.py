"""The Workspace, which holds the state of all screens."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import varioport
from varioport import Kind, downloads
from varioport.findings import Message
from varioport_plugins.ui.jobs import JobRunner, PageReport
from varioport_plugins.ui.state.airspace import AirspaceTransfer
from varioport_plugins.ui.state.desk import DeskState
from varioport_plugins.ui.state.flights import FlightsState
from varioport_plugins.ui.state.instruments import ConnectionMonitor, InstrumentMaintenance
from varioport_plugins.ui.state.preferences import Preferences
from varioport_plugins.ui.state.sources import OpenSources, copies_folder
from varioport_plugins.ui.state.sync import SyncState
from varioport_plugins.ui.state.task import TaskState
from varioport_plugins.ui.state.transfer import SharedState, Transfer
from varioport_plugins.ui.wording import PageWording, preferred_language


class DownloadJobs:
    """The files go into the data folder, so that they are there the next time, and offline."""

    def __init__(self, jobs: JobRunner, sources: OpenSources) -> None:
        self._jobs, self._sources = jobs, sources

    def stored(self, kind: Kind) -> list[Path]:
        """The files of this kind that were downloaded earlier."""
        return sorted(each for each in _folder(kind).glob("[!.]*") if each.is_file())

    def get_file(self, kind: Kind, country: str, name: str, job: str) -> None:
        """Download or update a country's file, and open it for `job`."""
        get = downloads.get_airspace if kind is Kind.AIRSPACES else downloads.get_waypoints

        def work(report: PageReport) -> None:
            saved = get(country, _folder(kind), name=name or None, report=report)
            self._sources.read_files([saved.path], job, report)

        self._jobs.start(self._jobs.network, Message("Download"), work, is_minor=True)

    def get_terrain(self, area: Mapping[str, Any]) -> None:
        """`area` has the arguments of `get_terrain` that say which tiles are wanted."""

        def work(report: PageReport) -> None:
            try:
                downloads.get_terrain(**area, report=report)
            finally:
                self._jobs.terrain_revision += 1

        self._jobs.start(self._jobs.network, Message("Download"), work, is_minor=True)


def _folder(kind: Kind) -> Path:
    return varioport.data_folder() / ("airspace" if kind is Kind.AIRSPACES else "waypoints")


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

    def poll(self) -> None:
        """What must be kept up whichever screen is shown."""
        self.task.update_desk()
        if not self.jobs.local.jobs:  # or they may still be opening
            self.preferences.files = self.open_sources.to_keep
        self.preferences.save()

    def switch_transfer(self, job: str, target: str) -> None:
        """Sending a task and converting files share a screen, and each keeps its own choices."""
        self.transfer = self._transfers[job]
        self.transfer.target, self.transfer.separately = target, True

    def wording(self, accept_language: str) -> PageWording:
        """How to word things for a browser that sent this header."""
        preferences = self.preferences
        language = preferred_language(f"{preferences.language},{accept_language}")
        hidden = (self.jobs.scratch, copies_folder())
        return PageWording(language, preferences.feet, preferences.utc, hidden)

    def close(self) -> None:
        self.poll()
        self.jobs.close()
