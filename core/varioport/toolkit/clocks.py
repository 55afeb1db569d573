"""A task's times of day, in UTC and by the clock at the task's place."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from varioport.model import Position, Route

__all__ = ["day_with_offset", "in_local_time", "in_utc", "time_zone_at"]


@lru_cache(maxsize=256)
def time_zone_at(position: Position) -> tzinfo:
    """The time zone that is in force at this position."""
    from zoneinfo import ZoneInfo

    import tzfpy  # its first answer takes 50 ms

    return ZoneInfo(tzfpy.get_tz(position.lon, position.lat) or "UTC")


def in_utc(clock: time, task: Route, day: date | None = None) -> time:
    """The time of day in UTC. One without a zone is local time on `day`, or else today."""
    moment = datetime.combine(day or date.today(), clock, clock.tzinfo or _zone_of(task))
    return moment.astimezone(UTC).timetz()


def in_local_time(clock: time, task: Route, day: date | None = None) -> time:
    """The time of day without a zone, on `day`, or else today or in the season of its offset."""
    if clock.tzinfo is None:
        return clock
    if offset := clock.utcoffset():
        day = day or day_with_offset(task, offset)
    return datetime.combine(day or date.today(), clock).astimezone(_zone_of(task)).time()


def day_with_offset(task: Route, offset: timedelta) -> date:
    """A day on which the place's clock is so far ahead of UTC, or else today.

    An instrument's clock so tells summer from winter.
    """
    today, zone = date.today(), _zone_of(task)
    days = (today + timedelta(weeks=weeks) for weeks in (0, 13, 26, 39))
    noons = (datetime.combine(day, time(12), zone) for day in days)
    return next((noon.date() for noon in noons if noon.utcoffset() == offset), today)


def _zone_of(task: Route) -> tzinfo:
    return time_zone_at(task.points[0].waypoint.position) if task.points else UTC
