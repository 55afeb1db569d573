"""The times of day of start gates and deadlines."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time

from varioport import Report
from varioport.findings import FindingType, Hint, Impact, Message

_LOCAL_TIME = FindingType(
    "local-time-taken-as-utc",
    Impact.ALTERED,
    "a local time is written as UTC, as its zone is unknown",
    "{time:%H:%M:%S}",
    hints=[Hint("Check the start time on the instrument.")],
)


def in_utc(clock: time) -> time:
    """A time of day in UTC. One without a zone is taken to be in UTC already."""
    return datetime.combine(date(2000, 1, 2), clock, clock.tzinfo or UTC).astimezone(UTC).timetz()


def as_utc(clock: time, report: Report) -> time:
    """`in_utc` for a writer, which must tell when the time was local."""
    if clock.tzinfo is None:
        report.add(_LOCAL_TIME(time=clock))
    return in_utc(clock)


def parse_clock(text: str) -> time:
    """`12:30`, `9:30:00` or `12:30Z`. Raises ValueError."""
    with suppress(ValueError):
        return time.fromisoformat(re.sub(r"^(?=\d:)", "0", text.strip().upper()))
    raise ValueError(Message("{text!r} is not a time of day", text=text[:40]))
