"""Saves one instrument's flights of the day, under their pilot's name."""

from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path

from varioport._internal.desk import findings
from varioport._internal.files import reading
from varioport._internal.instruments import flights
from varioport._internal.instruments.session import Session
from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.instrument import Busy, FlightEntry, Logger
from varioport.toolkit.files import safe_stem
from varioport.toolkit.names import NameRules

_NOBODY = {"", "not set", "not-set", "not_set", "undefined", "unknown", "nkn", "nil"}
_IN_FILE_NAMES = NameRules(60)


def pilot_name(stored: str | None) -> str:
    """The name, or nothing for the placeholders that instruments are delivered with."""
    name = (stored or "").strip()
    return "" if name.lower() in _NOBODY else name


class FlightSaver:
    """Each file is in `saved` at once, so that a failure loses none.

    Some instruments name their `pilot` only in the flights.
    """

    def __init__(self, session: Session, folder: Path, day: date, pilot: str) -> None:
        self._session, self._folder, self._day = session, folder, day
        self.pilot = pilot
        self.saved: list[Path] = []

    def save(self) -> None:
        session, report = self._session, self._session.report
        try:
            for pilot, entries in _flights_by_pilot(session, self._day, self.pilot).items():
                is_dated = all(each.filename.startswith(str(each.start.year)) for each in entries)
                prefix = partial(self._prefix, pilot, "" if is_dated else f"{self._day}-")
                fetched = flights.fetch(session, self._folder, entries, prefix=prefix, counts=False)
                self.saved.extend(each.path for each in fetched)
        finally:
            if self.saved:  # one count for the visit, of new flights and old
                report.add(findings.FLIGHTS_SAVED(count=len(self.saved)))

    def _prefix(self, pilot: str, day: str, flight: bytes) -> str:
        """The start of a flight's file name."""
        if flight and not pilot:
            with suppress(VarioportError):
                for track in reading.parse("flight", flight, Report())[1].tracks:
                    pilot = pilot_name(track.header.pilot)
                    self.pilot = self.pilot or pilot
        model, serial, *_ = self._session.identity
        return f"{safe_stem(_IN_FILE_NAMES.clean(pilot or f'{model} {serial}'))}-{day}"


def _flights_by_pilot(session: Session, day: date, owner: str) -> dict[str, list[FlightEntry]]:
    """A club's instrument may have flown with several pilots."""
    report = session.report
    if not isinstance(session.driver, Logger):
        report.add(findings.NO_LOGGER(instrument=session.device.title))
        return {}
    try:
        book = flights.required_book(session)
    except Busy as error:
        hints = [] if error.finding.hints else [findings.TRY_AGAIN]
        report.add(findings.FLIGHTS_NOT_LISTED(cause=error, hints=hints))
        return {}
    by_pilot: dict[str, list[FlightEntry]] = {}
    for entry in book:
        if _day_of(entry) == day:
            by_pilot.setdefault(pilot_name(entry.facts.get("pilot")) or owner, []).append(entry)
    if undated := sum(entry.facts.get("date") == "unknown" for entry in book):
        report.add(findings.UNDATED_FLIGHTS(count=undated))
    if not book:
        report.add(findings.NO_FLIGHT(day=day))
    elif not by_pilot:
        report.add(findings.ONLY_OTHER_DAYS(day=day, latest=max(map(_day_of, book))))
    return by_pilot


def _day_of(entry: FlightEntry) -> date:
    is_local = entry.facts.get("clock") == "local"
    return (entry.start if is_local else entry.start.astimezone()).date()
