"""Notices when another instrument is plugged in."""

import time
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from threading import Event

from varioport._internal.desk.service import Order, serve
from varioport._internal.desk.visit import Visit
from varioport._internal.instruments.connection import connected
from varioport._internal.instruments.session import Session
from varioport._internal.links import discovery
from varioport._internal.links.address import Address, is_simulator, required_address
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Level, Report
from varioport._internal.reporting.summary import summarise
from varioport.errors import InstrumentError, UsageError
from varioport.instrument import Closing, Identity, Link

_PAUSE = 0.5
_RESTART = 45.0  # seconds for which a unit may be silent, as it returns to its normal mode


class _VisitReport(Report):
    """Keeps one visit's findings apart, so that those of a vain try can be dropped."""

    def __init__(self, outer: Report) -> None:
        super().__init__(strict=outer.strict)
        self._outer = outer
        self._passed = 0

    def pass_on(self) -> None:
        self._outer.entries += self.entries[self._passed :]
        self._passed = len(self.entries)

    def announce(self, text: str) -> None:
        self._outer.announce(text)

    def identified(self, address: str, model: str, serial: str) -> None:
        self._outer.identified(address, model, serial)

    def progress(self, label: str, done: float, total: float) -> None:
        self._outer.progress(label, done, total)

    def confirm(self, question: str) -> bool:
        self.pass_on()
        return self._outer.confirm(question)


@dataclass
class _Served:
    """The last unit in a place. Until `excused_until`, silence does not mean that it has left.

    One that was pulled midway may be back before it is missed, so it `gets_another_try`, once.
    """

    address: Address
    identity: Identity
    excused_until: float = 0.0
    is_silent: bool = False
    gets_another_try: bool = False


class Watch:
    def __init__(self, address: Address, order: Order, report: Report, stop: Event) -> None:
        self._address, self._order, self._report, self._stop = address, order, report, stop
        self._served: dict[Address, _Served] = {}
        self._told: set[str] = set()

    def serve_next(self) -> Visit | None:
        """None once it is stopped."""
        if not self._stop.is_set():
            self._report.announce(f"Waiting for an instrument at {self._address}")
        while not self._stop.is_set():
            places = self._places()
            for place in self._served.keys() - set(places):
                self._miss(place)
            for place in places:
                if not self._stop.is_set() and (visit := self._try(place)):
                    return visit
            self._stop.wait(_PAUSE)
        return None

    def _places(self) -> list[Address]:
        name, port = self._address
        device = registry().devices.get(name)
        if self._address.split()[0]:
            return [self._address]
        found = [each for each in discovery.on_media(name) if each.likely or device]
        if not (device and device.medium):
            found += [each for each in discovery.on_cables(name) if each.likely]
        return [required_address(each.address + port) for each in found]

    def _try(self, place: Address) -> Visit | None:
        last = self._served.get(place)
        report = _VisitReport(self._report)
        with ExitStack() as stack:
            # A unit that stays is asked in its own protocol only.
            where = last.address if last and not last.is_silent else place
            try:
                session = stack.enter_context(connected(where, report, identify=False))
                identity = session.identity
            except UsageError:
                raise
            except Exception as error:  # whatever is plugged in, the queue goes on
                return self._unanswered(place, error)
            is_back = bool(last and (last.address, last.identity) == (session.address, identity))
            if last and is_back and not last.gets_another_try:
                last.is_silent = False
                return None
            _cut_off_strangers(session)
            visit, is_interrupted = serve(session, self._order)
            was_pulled = isinstance(session.link, Link) and session.link.is_closed
        visit.findings = [
            (Level.NOTE if each.is_slight else each.level, each.text)
            for each in summarise(report.entries, examples=3)
        ]
        report.pass_on()
        may_restart = isinstance(session.driver, Closing) and not visit.problems
        excused = time.monotonic() + _RESTART * may_restart
        self._served[place] = _Served(
            session.address, identity, excused, gets_another_try=was_pulled and not is_back
        )
        if is_interrupted:
            self._stop.set()
        return visit

    def _unanswered(self, place: Address, error: Exception) -> Visit | None:
        is_first = str(error) not in self._told
        self._told.add(str(error))
        if is_simulator(str(place)):  # which no wait will change
            now = datetime.now().astimezone()
            return Visit(now, str(place), problems=[str(error)]) if is_first else None
        if is_first and place not in self._served:
            self._report.announce(f"Nothing yet. {error}")
        self._miss(place)
        return None

    def _miss(self, place: Address) -> None:
        if last := self._served.get(place):
            last.is_silent = True
            if time.monotonic() >= last.excused_until:
                del self._served[place]


def _cut_off_strangers(session: Session) -> None:
    """When a unit is pulled midway, the next may be on the cable before the driver gives up.

    Its flights must not be saved under the first pilot's name, nor its memory be written to.
    """
    link = session.link
    if not isinstance(link, Link):
        return

    def check(answers: bool) -> None:
        link.on_resynchronised = lambda answers: None
        try:
            answers = (
                answers and session.device.driver(link, Report()).identify() == session.identity
            )
        except InstrumentError:
            answers = False
        link.on_resynchronised = check
        if not answers:
            link.close()
            raise InstrumentError("the instrument was unplugged, or stopped answering")

    link.on_resynchronised = check
