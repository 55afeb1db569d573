"""Jobs that download airspace, waypoints and terrain. They start only when the user asks."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import varioport
from varioport import Kind, downloads
from varioport.findings import Message
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import JobRunner
from varioport_plugins.ui.state.open_sources import OpenSources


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
