"""Flight books, in which a flight may have no date."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from varioport.findings import translatable
from varioport.instrument import FlightEntry, parse_duration

_NO_DATE = datetime(1970, 1, 1, tzinfo=UTC)


class LoggedFlight(NamedTuple):
    """What the instrument lists of one flight."""

    start: datetime
    duration: timedelta
    facts: Mapping[str, str] = {}


def parse_start(day: str, date_format: str, clock: str) -> datetime:
    """A flight's start. A recorder without a fix logs the day as 00.00.00. Raises ValueError."""
    try:
        midnight = datetime.strptime(day, date_format).replace(tzinfo=UTC)
    except ValueError:
        if not day.replace(".", "").isdecimal():
            raise
        midnight = _NO_DATE
    return midnight + parse_duration(clock)


def entries(book: Mapping[int, LoggedFlight], names: Sequence[str]) -> list[FlightEntry]:
    result = []
    for (index, (start, duration, facts)), name in zip(book.items(), names, strict=True):
        if start.date() == _NO_DATE.date():
            name, facts = (
                name.replace(f"{start:%Y-%m-%d}", "0000-00-00"),
                {translatable("date"): translatable("unknown"), **facts},
            )
        result.append(FlightEntry(index, start, duration, name, facts))
    return result
