"""The instrument that the user chose, watched so that a swap on its cable shows by itself."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import varioport
from varioport import Instrument
from varioport.instrument import Identity, Status
from varioport.plugin import Device
from varioport_plugins.ui.work.derived import Derived
from varioport_plugins.ui.work.jobs import Jobs, attempt
from varioport_plugins.ui.work.outcome import Outcome
from varioport_plugins.ui.work.report import PageReport, unit_name

_LOOK_EVERY = 3.0  # seconds


class Unit(NamedTuple):
    """An instrument as it was last seen. A new `edition` outdates all that was read from it."""

    address: str
    device: Device
    identity: Identity
    edition: int

    @property
    def name(self) -> str:
        return unit_name(self.address, self.identity.model, self.identity.serial)

    @property
    def is_simulated(self) -> bool:
        return varioport.is_simulator(self.address)

    @contextmanager
    def connected(self, report: PageReport) -> Iterator[Instrument]:
        """This very unit, and no other that may be on its cable by now."""
        report.expected = [self.name]
        with varioport.connect(self.address, report=report) as instrument:
            yield instrument


class Slot:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self.place = ""
        self.options: dict[str, Any] = {}
        self.trouble = ""
        self._seen: Unit | None = None
        self._next_look = 0.0
        self.status = Derived(jobs, jobs.cable, lambda: self.unit, _status)

    @property
    def address(self) -> str:
        return self.place + "".join(
            f",{key}={value}" for key, value in self.options.items() if value
        )

    @property
    def unit(self) -> Unit | None:
        """None until the instrument at the chosen address has answered."""
        seen = self._seen
        if not seen or seen.address != self.address:
            return None
        return seen._replace(edition=self._jobs.edition)

    def choose(self, address: str) -> None:
        self.place, self.options, self.trouble, self._seen = address, {}, "", None
        self.refresh()

    def refresh(self) -> None:
        self._next_look = 0
        self._jobs.edition += 1

    def follow(self) -> None:
        if self.address and self._jobs.cable.is_idle and time.monotonic() >= self._next_look:
            self._jobs.glance(self._jobs.cable, partial(self._look, self.address))

    def change(self, title: str, work: Callable[[Unit, PageReport], Outcome]) -> None:
        """Start a job that may write to the unit."""
        unit = self.unit

        def run(report: PageReport) -> Outcome:
            try:
                assert unit
                return work(unit, report)
            finally:
                self.refresh()

        if unit:
            self._jobs.start(self._jobs.cable, title, run)

    def _look(self, address: str, report: PageReport) -> None:
        seen, trouble = attempt(partial(_identify, address), report)
        if address == self.address and not report.cancelled.is_set():
            self._seen, self.trouble = seen, trouble
            self._next_look = time.monotonic() + _LOOK_EVERY


def _identify(address: str, report: PageReport) -> Unit:
    with varioport.connect(address, report=report) as instrument:
        [device] = (each for each in varioport.devices() if each.name == instrument.device)
        return Unit(address, device, instrument.identity, 0)


def _status(unit: Unit, report: PageReport) -> Status:
    with unit.connected(report) as instrument:
        return instrument.status()
