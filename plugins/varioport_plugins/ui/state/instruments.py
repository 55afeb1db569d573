"""The instrument that is connected, and its backups and settings."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import varioport
from varioport import BackupSummary, Instrument, Kind
from varioport.findings import FindingType, Impact, Message, Text
from varioport.instrument import Closing, Configurable, Eraser, Identity, Setting, Status, Value
from varioport.plugin import Device
from varioport_plugins.ui.jobs import AsyncComputed, JobResult, JobRunner, PageReport, attempt
from varioport_plugins.ui.labels import instrument_name
from varioport_plugins.ui.state.requests import MappedDataset

_POLL_EVERY = 3.0  # seconds
_UNWATCHED = 60.0
_CONNECTED = FindingType("page-connected", Impact.DONE, "connected to {instrument}")


class DetectedInstrument(NamedTuple):
    """An instrument as it was last seen. A new `revision` outdates all that was read from it.

    One that `restarts` falls silent after some jobs, without having been unplugged.
    """

    address: str
    device: Device
    identity: Identity
    restarts: bool
    revision: int = 0

    @property
    def name(self) -> Message:
        return instrument_name(self.address, self.identity.model, self.identity.serial)

    @property
    def is_simulated(self) -> bool:
        return varioport.is_simulator(self.address)

    @contextmanager
    def connected(self, report: PageReport) -> Iterator[Instrument]:
        """Open this very instrument, and refuse any other that is on its cable by now."""
        report.expected = [self.name]
        with varioport.connect(self.address, report=report) as instrument:
            yield instrument


class ConnectionMonitor:
    """`place` is the address that was chosen, which may stand for any instrument on a cable.

    `failure` tells why no instrument answers there.
    """

    def __init__(self, jobs: JobRunner) -> None:
        self._jobs = jobs
        self.place = ""
        self.options: dict[str, Any] = {}
        self.failure: JobResult | None = None
        self._seen: tuple[str, DetectedInstrument] | None = None
        self._next_poll = self._trusted_until = 0.0
        self.status = AsyncComputed(jobs.cable, lambda: self.instrument, _status)

    @property
    def address(self) -> str:
        return self.place + "".join(f",{key}={text}" for key, text in self.options.items() if text)

    @property
    def instrument(self) -> DetectedInstrument | None:
        """None while no instrument answers there."""
        seen = self._seen
        if not seen or seen[0] != self.address:
            return None
        return seen[1]._replace(revision=self._jobs.revision)

    def choose(self, address: str) -> None:
        self.place, self.options, self.failure, self._seen = address, {}, None, None
        self.refresh()

    def refresh(self) -> None:
        """Have everything read from the instrument again."""
        self._next_poll = 0
        self._jobs.revision += 1

    def poll(self) -> None:
        """An instrument that was not watched for a while may have been flown, and is read anew."""
        now = time.monotonic()
        if self.instrument:
            if now > self._trusted_until:
                self.refresh()
            self._trusted_until = now + _UNWATCHED
        if self.place and self._jobs.cable.is_idle and now >= self._next_poll:
            look = partial(self._look, self.address, self.instrument)
            self._jobs.cable.start_background_task(look)

    def start_writing(
        self, title: Text, work: Callable[[DetectedInstrument, PageReport], object]
    ) -> PageReport | None:
        """Start a job that may change the instrument."""
        if not (instrument := self.instrument):
            return None

        def run(report: PageReport) -> None:
            try:
                work(instrument, report)
            finally:
                self.refresh()

        return self._jobs.start(self._jobs.cable, title, run)

    def check(self) -> None:
        """Connect as a job, so that a failure to do so can be traced."""

        def work(report: PageReport) -> None:
            report.add(_CONNECTED(instrument=_identify(self.address, report).name))

        self._jobs.start(self._jobs.cable, Message("Connection test"), work)

    def _look(self, address: str, last: DetectedInstrument | None, report: PageReport) -> None:
        # An instrument that stays is asked in its own protocol only, and not searched for again.
        found, result = attempt(partial(_identify, last.address if last else address), report)
        if address != self.address or report.cancelled.is_set():
            return
        self._seen = found and (address, found)
        if found or last:
            self.failure = None
        elif not self.failure or self.failure.verdict.findings != result.verdict.findings:
            self.failure = result
        self._next_poll = time.monotonic() + (0 if last and not found else _POLL_EVERY)
        if last and not found and not last.restarts:
            self._trusted_until = 0


def _identify(address: str, report: PageReport) -> DetectedInstrument:
    with varioport.connect(address, report=report) as instrument:
        [device] = (each for each in varioport.devices() if each.name == instrument.device)
        restarts = isinstance(instrument.driver, Closing)
        return DetectedInstrument(instrument.address, device, instrument.identity, restarts)


def _status(detected: DetectedInstrument, report: PageReport) -> Status:
    with detected.connected(report) as instrument:
        return instrument.status()


class InstrumentContents(NamedTuple):
    """What was read back from an instrument."""

    held: MappedDataset
    can_delete: bool


class InstrumentMaintenance:
    """What is typed or ticked belongs to one instrument, and waits while that is unplugged."""

    def __init__(self, jobs: JobRunner, connection: ConnectionMonitor) -> None:
        self._connection = connection
        self.tab = "contents"
        self._edits: defaultdict[object, dict[str, str]] = defaultdict(dict)
        self._ticked: defaultdict[object, set[str]] = defaultdict(set)
        self.changes = 0  # counts what the user types, which outdates a result
        self.keep = False
        self.contents = AsyncComputed(jobs.cable, lambda: connection.instrument, _contents)
        self.settings = AsyncComputed(jobs.cable, lambda: connection.instrument, self._settings)
        self.backups = AsyncComputed(jobs.local, lambda: connection.instrument, _backups)

    @property
    def _unit(self) -> object:
        return self._connection.instrument and self._connection.instrument.name

    @property
    def edits(self) -> dict[str, str]:
        """The settings that were changed on the page, and are not yet saved."""
        return self._edits[self._unit]

    def ticked(self, kind: Kind) -> set[str]:
        """The names of the items that are to be removed."""
        return self._ticked[self._unit, kind]

    def delete(self, kind: Kind, names: list[str] | None) -> None:
        def work(detected: DetectedInstrument, report: PageReport) -> None:
            with detected.connected(report) as instrument:
                instrument.delete(kind, names)

        self._connection.start_writing(Message("Removal"), work)

    def save_settings(self) -> None:
        edits, values = self.edits, dict(self.edits)

        def work(detected: DetectedInstrument, report: PageReport) -> None:
            with detected.connected(report) as instrument:
                instrument.configure(values)
            for name, _ in values.items() & edits.items():
                del edits[name]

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

    @staticmethod
    def _settings(detected: DetectedInstrument, report: PageReport) -> dict[Setting, Value]:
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
