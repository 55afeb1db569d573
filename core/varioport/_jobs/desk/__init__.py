"""The table at a competition or a club day, which serves one instrument after another."""

import os
import time
from collections.abc import Generator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from threading import Event

from varioport._arguments import Address, Delivery, is_simulator, required_address
from varioport._files import disk
from varioport._files.disk import TerrainSource
from varioport._jobs.desk import findings as desk_findings
from varioport._jobs.desk.service import DeskSettings, Service, cause_of, is_cut_off, read_load
from varioport._jobs.desk.visit import Visit, VisitLog
from varioport._pipeline import sinks
from varioport._pipeline.sources import Sources
from varioport._plugins import refuse_unknown, registry, resolve
from varioport._report import Branch, Report, running
from varioport._sessions.instrument import connected
from varioport._sessions.session import Session
from varioport._sessions.transports import on_cables, on_media
from varioport.errors import InstrumentError, UsageError
from varioport.findings import (
    Finding,
    Hint,
    InstrumentAddress,
    Message,
    OptionRef,
    Outcome,
    Text,
    Verdict,
)
from varioport.instrument import Closing, Identity, Link

__all__ = ["Visit", "desk"]

_PAUSE = 0.5
_RESTART = 45.0  # seconds for which a unit may be silent, as it returns to its normal mode

_DAYS_AGO = {"today": 0, "yesterday": 1}


class _VisitReport(Branch):
    """Keeps one visit's findings apart, so that those of an attempt that finds nothing are lost."""

    def __init__(self, trunk: Report, of_the_load: Sequence[Finding]) -> None:
        super().__init__(trunk)
        self._passed_on = set(of_the_load)
        self.extend(of_the_load)

    def pass_on(self) -> None:
        """Give the desk's own report the findings that it does not have yet."""
        fresh = [each for each in self.verdict().findings if each not in self._passed_on]
        self.trunk.extend(fresh)
        self._passed_on.update(fresh)

    def ask(self, question: Text) -> bool:
        self.pass_on()
        return super().ask(question)

    def ask_which(self, question: Text, choices: Sequence[Text], default: int = 0) -> int | None:
        """The pilot at the table should not have to choose."""
        return None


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


class InstrumentWatcher:
    """Polls the cables and drives at an address, and serves each instrument that is new there."""

    def __init__(
        self, address: Address, settings: DeskSettings, report: Report, stop: Event
    ) -> None:
        self._address, self._settings, self._report, self._stop = address, settings, report, stop
        self._served: dict[Address, _Served] = {}
        self._told: set[str] = set()

    def serve_next(self) -> Visit | None:
        """Waits for the next instrument, and returns its visit; or None once it is stopped."""
        if not self._stop.is_set():
            where = InstrumentAddress(self._address)
            self._report.tell(Message("Waiting for an instrument at {address}", address=where))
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
        found = [each for each in on_media(name) if each.likely or device]
        if not (device and device.medium):
            found += [each for each in on_cables(name) if each.likely]
        return [required_address(each.address + port) for each in found]

    def _try(self, place: Address) -> Visit | None:
        last = self._served.get(place)
        report = _VisitReport(self._report, self._settings.load.findings)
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
            _guard_against_swap(session)
            service = Service(session, self._settings)
            service.run()
            was_pulled = is_cut_off(session)
        visit = service.concluded()
        report.pass_on()
        may_restart = (
            isinstance(session.driver, Closing) and visit.verdict.outcome is not Outcome.FAILED
        )
        excused = time.monotonic() + _RESTART * may_restart
        self._served[place] = _Served(
            session.address, identity, excused, gets_another_try=was_pulled and not is_back
        )
        if service.is_interrupted:
            self._stop.set()
        return visit

    def _unanswered(self, place: Address, error: Exception) -> Visit | None:
        is_first = str(error) not in self._told
        self._told.add(str(error))
        if is_simulator(str(place)):  # which no wait will change
            if not is_first:
                return None
            failure = desk_findings.NO_ANSWER(cause=cause_of(error))
            self._report.add(failure)
            return Visit(datetime.now().astimezone(), str(place), verdict=Verdict([failure]))
        if is_first and place not in self._served:
            self._report.tell(Message("Nothing yet. {cause}", cause=error))
        self._miss(place)
        return None

    def _miss(self, place: Address) -> None:
        if last := self._served.get(place):
            last.is_silent = True
            if time.monotonic() >= last.excused_until:
                del self._served[place]
                self._report.unplugged(str(last.address))


def _guard_against_swap(session: Session) -> None:
    """Closes the line if another instrument answers in this one's place.

    When a unit is pulled midway, the next may be on the cable before the driver gives up.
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
            raise InstrumentError(desk_findings.UNPLUGGED())

    link.on_resynchronised = check


def desk(
    device: str,
    folder: str | os.PathLike[str],
    *,
    load: Sources = (),
    filters: Mapping[str, object] | None = None,
    source_options: Mapping[str, object] | None = None,
    sink_options: Mapping[str, object] | None = None,
    terrain: TerrainSource = None,
    tolerance: float | None = None,
    fit: str | None = None,
    day: date | str | None = None,
    replace: bool = False,
    yes: bool = False,
    stop: Event | None = None,
    report: Report | None = None,
) -> Generator[Visit]:
    """Wait for instruments at `device`; save each one's flights of `day`, and send it `load`.

    Each visit is yielded as it ends, failed ones too; `report.identified` is called as it begins.
    `day` is by this computer's clock, and is today unless given. Another thread can set `stop`,
    which lets the visit in hand finish.

    `load` takes files and Datasets, and the options are those of `convert`. Each instrument gets
    those of `sink_options` that it knows. What does not all fit is taken nearest to the
    task or the waypoints first. Findings that `report` holds already count as those of the load.
    """
    address = required_address(device)
    delivery = Delivery(
        options=sink_options or {}, replace=replace, yes=yes, tolerance=tolerance, fit=fit
    )
    with running(report) as (report, _):
        _check(delivery)
        flown_on = _day_named(day)
        content = read_load(load, filters, report, options=source_options, terrain=terrain)
        if delivery.needs_site and content.dataset.airspaces and not content.dataset.focus:
            near = OptionRef("near", scope="filter")
            raise UsageError(
                Message("airspace can be fitted only around a place"),
                hints=[Hint("Load a task or waypoints too, or give {option}.", option=near)],
            )
    settings = DeskSettings(Path(folder), flown_on, content, delivery)
    log = VisitLog(disk.make_folder(settings.folder), report)
    return _visits(InstrumentWatcher(address, settings, report, stop or Event()), log)


def _check(delivery: Delivery) -> None:
    """Wrong usage shows before the first pilot is served."""
    sinks.check_delivery(delivery)
    declared = [option for each in registry().devices.values() for option in each.write_options]
    refuse_unknown(declared, delivery.options, Message("the desk"))
    resolve(declared, delivery.options)


def _day_named(day: date | str | None) -> date | None:
    if not isinstance(day, str):
        return day.date() if isinstance(day, datetime) else day
    if day.lower() in _DAYS_AGO:
        return date.today() - timedelta(_DAYS_AGO[day.lower()])
    try:
        return date.fromisoformat(day)
    except ValueError:
        raise UsageError(Message("{day}: expected a date such as 2026-07-19", day=day)) from None


def _visits(watcher: InstrumentWatcher, log: VisitLog) -> Generator[Visit]:
    try:
        while visit := watcher.serve_next():
            log.add(visit)
            yield visit
    finally:
        log.close()
