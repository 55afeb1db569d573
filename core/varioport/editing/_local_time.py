"""Times of day as a task board gives them. Tasks hold them in UTC."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from varioport.errors import UsageError
from varioport.findings import FindingType, Impact

_ANY_DAY = date(2000, 1, 2)
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?(\d\d)(?::(\d\d))?|h)?")
_NOT_A_TIME = FindingType(
    "task-time-invalid", Impact.FAILURE, "{text!r} is not a time such as 13:30"
)


def parse_local_times(text: str, utc_offset: timedelta) -> tuple[time, ...]:
    """Times such as `13:00, 13:15` or `13h30`, in UTC. They are ordered by their local time."""
    local = sorted({_clock(word) for word in re.split(r"[\s,;/]+", text.strip()) if word})
    zone = timezone(utc_offset)
    return tuple(datetime.combine(_ANY_DAY, each, zone).astimezone(UTC).timetz() for each in local)


def format_local_time(moment: time, utc_offset: timedelta) -> str:
    """`13:30`. A time without a zone is already local, and stays as it is."""
    if moment.tzinfo:
        moment = datetime.combine(_ANY_DAY, moment).astimezone(timezone(utc_offset)).time()
    return moment.strftime("%H:%M:%S" if moment.second else "%H:%M")


def _clock(word: str) -> time:
    if match := _CLOCK.fullmatch(word.lower()):
        hour, minute, second = (int(part or 0) for part in match.groups())
        if hour < 24 and minute < 60 and second < 60:
            return time(hour, minute, second)
    raise UsageError(_NOT_A_TIME(text=word))
