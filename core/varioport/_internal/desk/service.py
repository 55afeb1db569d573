"""One visit: the flights are saved, and then waypoints, task and airspace are loaded."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from varioport._internal.desk import findings
from varioport._internal.desk.flights import FlightSaver, pilot_name
from varioport._internal.desk.load import DeskLoad
from varioport._internal.desk.uploads import DeskUploader
from varioport._internal.desk.visit import Visit
from varioport._internal.instruments import backup, journal
from varioport._internal.instruments.connection import introduce
from varioport._internal.instruments.instrument import Instrument
from varioport._internal.instruments.session import Session
from varioport._internal.pipeline.sinks import Delivery
from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.findings import Finding, FindingType, Message, Verdict
from varioport.instrument import Link
from varioport.model import Kind


class DeskSettings(NamedTuple):
    """What is done for each instrument. Without a `day`, it is the day of the visit."""

    folder: Path
    day: date | None
    load: DeskLoad
    delivery: Delivery


class Service:
    """Serves one instrument. A step that fails keeps no other from its turn."""

    def __init__(self, session: Session, settings: DeskSettings) -> None:
        self._session, self._report, self._settings = session, session.report, settings
        model, serial, _, pilot = session.identity
        now = datetime.now().astimezone()
        address, pilot = str(session.address), pilot_name(pilot)
        self._visit = Visit(now, address, model, serial, pilot, verdict=Verdict())
        self._flights = FlightSaver(session, settings.folder, settings.day or now.date(), pilot)
        self._uploader = DeskUploader(session, settings.load, settings.delivery)
        self._causes: list[Finding] = []
        self.is_interrupted = False

    def run(self) -> None:
        """Ctrl-C ends it early, and sets `is_interrupted`."""
        self._report.tell(Message("Serving {who}", who=self._visit.who))
        for failure, step in self._steps():
            was_cut_off = is_cut_off(self._session)
            try:
                step()
            except (Exception, KeyboardInterrupt) as error:  # a driver's own fault, too
                cause = cause_of(error)
                is_told = was_cut_off or cause in self._causes
                self._causes.append(cause)
                self._report.add(failure(cause="" if is_told else cause))
                if KeyboardInterrupt in (type(error), type(error.__context__)):
                    self.is_interrupted = True
                    break
        with suppress(VarioportError):  # a damaged journal has failed a step already
            if goal := journal.goal(self._session):
                lost_waypoints = Kind.WAYPOINTS in backup.load(goal).items
                self._report.add((findings.ERASED if lost_waypoints else findings.TASK_CUT_OFF)())

    def concluded(self) -> Visit:
        """The visit with its verdict. Call it once the connection is closed, as that can fail."""
        verdict, loaded = self._report.verdict(), self._uploader.loaded
        beside = set(self._settings.load.findings_beside(loaded))
        return replace(
            self._visit,
            pilot=self._flights.pilot,
            flights=tuple(self._flights.saved),
            loaded=loaded,
            verdict=Verdict([*verdict.done, *(f for f in verdict.findings if f not in beside)]),
        )

    def _steps(self) -> Iterator[tuple[FindingType, Callable[[], None]]]:
        yield findings.NO_ANSWER, partial(introduce, self._session)
        yield findings.FLIGHTS_FAILED, self._flights.save
        yield findings.REWRITE_FAILED, self._finish_rewrite
        yield findings.NAVIGATION_FAILED, self._uploader.send_navigation
        yield findings.AIRSPACE_FAILED, self._uploader.send_airspace

    def _finish_rewrite(self) -> None:
        """Puts back what an interrupted erase-and-rewrite has lost, and removes nothing."""
        if goal := journal.goal(self._session):
            Instrument(self._session).restore(goal, keep=True, yes=True)
            self._report.add(findings.REWRITE_FINISHED())


def is_cut_off(session: Session) -> bool:
    """Whether the serial line was closed because the instrument had gone."""
    return isinstance(session.link, Link) and session.link.is_closed


def cause_of(error: BaseException) -> Finding:
    """Any exception as a finding, without the address, which the visit has."""
    [finding] = Report().verdict(error).findings
    return finding.at(None)
