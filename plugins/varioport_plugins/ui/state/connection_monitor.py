"""The instrument that the user chose, watched so that a swap on its cable shows by itself."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import varioport
from varioport import Instrument
from varioport.instrument import Closing, Identity, Status
from varioport.plugin import Device
from varioport_plugins.ui.jobs.async_computed import Derived
from varioport_plugins.ui.jobs.outcome import Outcome
from varioport_plugins.ui.jobs.report import PageReport, unit_name
from varioport_plugins.ui.jobs.runner import Jobs, attempt

_LOOK_EVERY = 3.0  # seconds
_UNWATCHED = 60.0


class Unit(NamedTuple):
    """An instrument as it was last seen. A new `edition` outdates all that was read from it.

    One that `restarts` falls silent after some jobs, without having been unplugged.
    """

    address: str
    device: Device
    identity: Identity
    restarts: bool
    edition: int = 0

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
    """`place` is what was chosen, and may stand for any instrument on a cable."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self.place = ""
        self.options: dict[str, Any] = {}
        self.trouble = ""
        self._seen: tuple[str, Unit] | None = None
        self._next_look = self._trusted_until = 0.0
        self.status = Derived(jobs, jobs.cable, lambda: self.unit, _status)

    @property
    def address(self) -> str:
        return self.place + "".join(f",{key}={text}" for key, text in self.options.items() if text)

    @property
    def unit(self) -> Unit | None:
        """None while no instrument answers there."""
        seen = self._seen
        if not seen or seen[0] != self.address:
            return None
        return seen[1]._replace(edition=self._jobs.edition)

    def choose(self, address: str) -> None:
        self.place, self.options, self.trouble, self._seen = address, {}, "", None
        self.refresh()

    def refresh(self) -> None:
        self._next_look = 0
        self._jobs.edition += 1

    def follow(self) -> None:
        """A unit that was out of sight for a while may have been flown, and is read anew."""
        now = time.monotonic()
        if self.unit:
            if now > self._trusted_until:
                self.refresh()
            self._trusted_until = now + _UNWATCHED
        if self.place and self._jobs.cable.is_idle and now >= self._next_look:
            self._jobs.glance(self._jobs.cable, partial(self._look, self.address, self.unit))

    def change(self, title: str, work: Callable[[Unit, PageReport], Outcome]) -> None:
        """Start a job that may write to the unit."""
        if not (unit := self.unit):
            return

        def run(report: PageReport) -> Outcome:
            try:
                return work(unit, report)
            finally:
                self.refresh()

        self._jobs.start(self._jobs.cable, title, run)

    def check(self) -> None:
        """Connect as a job, so that a failure to do so can be traced."""

        def work(report: PageReport) -> Outcome:
            return Outcome(f"Connected to {_identify(self.address, report).name}")

        self._jobs.start(self._jobs.cable, "Connecting", work)

    def _look(self, address: str, last: Unit | None, report: PageReport) -> None:
        # A unit that stays is asked in its own protocol only, and not searched for again.
        found, trouble = attempt(partial(_identify, last.address if last else address), report)
        if address != self.address or report.cancelled.is_set():
            return
        self._seen, self.trouble = found and (address, found), "" if last else trouble
        self._next_look = time.monotonic() + (0 if last and not found else _LOOK_EVERY)
        if last and not found and not last.restarts:
            self._trusted_until = 0


def _identify(address: str, report: PageReport) -> Unit:
    with varioport.connect(address, report=report) as instrument:
        [device] = (each for each in varioport.devices() if each.name == instrument.device)
        restarts = isinstance(instrument.driver, Closing)
        return Unit(instrument.address, device, instrument.identity, restarts)


def _status(unit: Unit, report: PageReport) -> Status:
    with unit.connected(report) as instrument:
        return instrument.status()
