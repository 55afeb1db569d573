"""The state of the Instrument screen: what an instrument holds, its settings, and its backups."""

from pathlib import Path
from typing import NamedTuple

import varioport
from varioport import BackupSummary, Kind
from varioport.findings import Message
from varioport.instrument import Configurable, Eraser, Setting, Value
from varioport_plugins.ui.jobs.async_computed import AsyncComputed
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import JobRunner
from varioport_plugins.ui.state.connection_monitor import ConnectionMonitor, DetectedInstrument
from varioport_plugins.ui.state.preview import MappedDataset


class InstrumentContents(NamedTuple):
    """What was read back from an instrument."""

    held: MappedDataset
    can_delete: bool


class InstrumentMaintenance:
    """`edits` are the settings that were changed on the page, and are not yet saved."""

    def __init__(self, jobs: JobRunner, connection: ConnectionMonitor) -> None:
        self._connection = connection
        self.tab = "contents"
        self.edits: dict[str, str] = {}
        self.keep = False
        self.contents = AsyncComputed(jobs.cable, lambda: connection.instrument, _contents)
        self.settings = AsyncComputed(jobs.cable, lambda: connection.instrument, self._settings)
        self.backups = AsyncComputed(jobs.local, lambda: connection.instrument, _backups)

    def delete(self, kind: Kind, names: list[str] | None) -> None:
        def work(detected: DetectedInstrument, report: PageReport) -> None:
            with detected.connected(report) as instrument:
                instrument.delete(kind, names)

        self._connection.start_writing(Message("Removal"), work)

    def save_settings(self) -> None:
        values = dict(self.edits)

        def work(detected: DetectedInstrument, report: PageReport) -> None:
            with detected.connected(report) as instrument:
                instrument.configure(values)

        self._connection.start_writing(Message("Change of settings"), work)

    def back_up(self) -> None:
        def work(detected: DetectedInstrument, report: PageReport) -> None:
            with detected.connected(report) as instrument:
                report.download = instrument.backup()

        self._connection.start_writing(Message("Backup"), work)

    def restore(self, path: Path) -> None:
        keep = self.keep

        def work(detected: DetectedInstrument, report: PageReport) -> None:
            with detected.connected(report) as instrument:
                instrument.restore(path, keep=keep)

        self._connection.start_writing(Message("Restoring a backup"), work)

    def _settings(self, detected: DetectedInstrument, report: PageReport) -> dict[Setting, Value]:
        self.edits.clear()  # they were made to other values, and perhaps on another instrument
        with detected.connected(report) as instrument:
            return instrument.settings() if isinstance(instrument.driver, Configurable) else {}


def _contents(detected: DetectedInstrument, report: PageReport) -> InstrumentContents:
    with detected.connected(report) as instrument:
        can_delete = isinstance(instrument.driver, Eraser)
        return InstrumentContents(MappedDataset.of(instrument.read()), can_delete)


def _backups(detected: DetectedInstrument, _: PageReport) -> list[BackupSummary]:
    """Those of this family of instruments. A simulator's are not offered to a real one."""
    return [
        each
        for each in varioport.backups()
        if each.device == detected.device.name and (detected.is_simulated or not each.simulated)
    ]
