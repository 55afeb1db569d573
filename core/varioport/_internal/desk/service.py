"""One visit: flights out, then waypoints, task and airspace in."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

from varioport._internal.desk.uploads import Load, Loader
from varioport._internal.desk.visit import Visit
from varioport._internal.files import reading
from varioport._internal.instruments import flights
from varioport._internal.instruments.connection import introduce
from varioport._internal.instruments.session import Session
from varioport._internal.reporting.report import Report
from varioport.errors import UsageError, VarioportError
from varioport.instrument import Busy, FlightEntry, Link, Logger
from varioport.toolkit.files import safe_stem
from varioport.toolkit.names import NameRules
from varioport.toolkit.units import counted

_NOBODY = {"", "not set", "not-set", "not_set", "undefined", "unknown", "nkn", "nil"}
_DAYS_AGO = {"today": 0, "yesterday": 1}
_IN_FILE_NAMES = NameRules(60)


class Order(NamedTuple):
    """What each instrument is served. Without a `day`, it is the day of the visit."""

    folder: Path
    day: date | None
    load: Load
    replace: bool
    yes: bool


def day_named(day: date | str | None) -> date | None:
    if not isinstance(day, str):
        return day.date() if isinstance(day, datetime) else day
    if day.lower() in _DAYS_AGO:
        return date.today() - timedelta(_DAYS_AGO[day.lower()])
    try:
        return date.fromisoformat(day)
    except ValueError:
        raise UsageError(f"--date {day}: expected a date such as 2026-07-19") from None


def serve(session: Session, order: Order) -> tuple[Visit, bool]:
    """The visit, and whether Ctrl-C ended it. A step that fails keeps no other from its turn."""
    model, serial, _, pilot = session.identity
    visit = Visit(datetime.now().astimezone(), str(session.address), model, serial, _named(pilot))
    session.report.announce(f"Serving {visit.who}")
    loader = Loader(session, order.load, visit, replace=order.replace, yes=order.yes)
    steps: dict[str, Callable[[], None]] = {
        "check": partial(introduce, session),
        "flights": partial(_save_flights, session, order, visit),
        "waypoints and task": loader.send_navigation,
        "airspace": loader.send_airspace,
    }
    for name, step in steps.items():
        was_cut_off = isinstance(session.link, Link) and session.link.is_closed
        try:
            step()
        except (Exception, KeyboardInterrupt) as error:  # a driver's own fault, too
            cause = _cause(error, session) or "interrupted"
            is_known = was_cut_off or any(cause in problem for problem in visit.problems)
            visit.problems.append(f"{name}: {'not done' if is_known else cause}")
            if KeyboardInterrupt in (type(error), type(error.__context__)):
                return visit, True
    return visit, False


def _cause(error: BaseException, session: Session) -> str:
    if isinstance(error, VarioportError | OSError | KeyboardInterrupt):
        return str(error).removeprefix(f"{session.address}: ")
    return f"{error!r}. This is a fault in Varioport or a plugin; please report it"


def _named(pilot: str | None) -> str:
    name = (pilot or "").strip()
    return "" if name.lower() in _NOBODY else name


def _save_flights(session: Session, order: Order, visit: Visit) -> None:
    if not isinstance(session.driver, Logger):
        visit.notes.append(f"{session.device.title} sends no flights")
        return
    try:
        day, book = order.day or visit.time.date(), flights.required_book(session)
    except Busy as error:
        visit.left_out.append(f"flights not saved: {error}")
        return
    by_pilot: dict[str, list[FlightEntry]] = {}
    for entry in book:  # a club's instrument may have flown with several
        if _day_of(entry) == day:
            by_pilot.setdefault(_named(entry.facts.get("pilot")) or visit.pilot, []).append(entry)
    if undated := sum(entry.facts.get("date") == "unknown" for entry in book):
        visit.notes.append(f"{counted(undated, 'flight')} without a date; `flights` saves all")
    if not by_pilot:
        latest = max(map(_day_of, book), default=None)
        visit.notes.append(
            f"no flight of {day}" + (f"; the latest is of {latest}" if latest else "")
        )
    for pilot, entries in by_pilot.items():
        is_dated = all(entry.filename.startswith(str(entry.start.year)) for entry in entries)
        prefix = partial(_prefix, visit, pilot, "" if is_dated else f"{day}-")
        for saved in flights.fetch(session, order.folder, entries, prefix=prefix):
            visit.flights.append(saved.path)


def _day_of(entry: FlightEntry) -> date:
    is_local = entry.facts.get("clock") == "local"
    return (entry.start if is_local else entry.start.astimezone()).date()


def _prefix(visit: Visit, pilot: str, day: str, flight: bytes) -> str:
    """Some units name their pilot only in the flight itself."""
    if flight and not pilot:
        with suppress(VarioportError):
            for track in reading.parse("flight", flight, Report())[1].tracks:
                pilot = _named(track.header.pilot)
                visit.pilot = visit.pilot or pilot
    return f"{safe_stem(_IN_FILE_NAMES.clean(pilot or f'{visit.model} {visit.serial}'))}-{day}"
