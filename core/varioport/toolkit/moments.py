"""Dates, times and durations as people write them. Each function raises ValueError."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from varioport.findings import Message

__all__ = ["duration", "since", "until"]

_DAYS_AGO = {"TODAY": 0, "YESTERDAY": 1}
_SECONDS_PER = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}


def since(text: str) -> datetime:
    """A date, `today`, `yesterday`, or a date and a time. It is UTC unless it has an offset."""
    return _moment(text, time.min)


def until(text: str) -> datetime:
    """As `since`, but a date alone stands for the end of that day."""
    return _moment(text, time.max)


def _moment(text: str, usual: time) -> datetime:
    tidy = text.strip().upper()
    if tidy in _DAYS_AGO:
        return datetime.combine(datetime.now(UTC) - timedelta(_DAYS_AGO[tidy]), usual, UTC)
    with suppress(ValueError):
        return datetime.combine(date.fromisoformat(tidy), usual, UTC)
    try:
        moment = datetime.fromisoformat(tidy)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        expected = Message("expected a date such as today, 2026-07-19 or 2026-07-19T10:30")
        raise ValueError(expected) from None


def duration(text: str) -> timedelta:
    """`5s`, `2min`, `1h`, or a bare number of seconds."""
    match = re.fullmatch(r"(\d{1,6}(?:\.\d{1,3})?) ?(s|min|m|h|)", text.strip().lower())
    if not match or not float(match[1]):
        raise ValueError(Message("expected a duration such as 5s or 2min"))
    return timedelta(seconds=float(match[1]) * _SECONDS_PER[match[2]])
