"""When an airspace is active. Days are those of the calendar at its place."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

from varioport.model import Activation, Airspace, Arc, Circle
from varioport.toolkit.clocks import time_zone_at

__all__ = ["may_be_active", "name_with_days", "span", "times_text"]

_TEMPORARY = timedelta(days=31)  # a longer time is a season, which may come again
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MOST_SHOWN = 3


def span(activations: Sequence[Activation]) -> Activation:
    """One activation from the earliest start to the latest end."""
    starts = [each.start for each in activations if each.start]
    ends = [each.end for each in activations if each.end]
    return Activation(
        min(starts, key=_utc, default=None) if len(starts) == len(activations) else None,
        max(ends, key=_utc, default=None) if len(ends) == len(activations) else None,
    )


def _utc(moment: datetime) -> datetime:
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def _is_temporary(airspace: Airspace) -> bool:
    whole = span(airspace.activations)
    if not (whole.start and whole.end):
        return False
    return timedelta(0) <= _utc(whole.end) - _utc(whole.start) <= _TEMPORARY


def _days(airspace: Airspace, activation: Activation) -> tuple[date, date]:
    """The first and the last. An activation that ends at midnight does not reach the next day."""
    boundary = airspace.boundary
    place = boundary.centre if isinstance(boundary, Circle) else boundary.parts[0]
    zone = time_zone_at(place.start if isinstance(place, Arc) else place)

    def day(moment: datetime | None, seconds: int, unknown: date) -> date:
        if moment is None or moment.year in (date.min.year, date.max.year):
            return unknown
        return (_utc(moment) - timedelta(seconds=seconds)).astimezone(zone).date()

    first, last = day(activation.start, 0, date.min), day(activation.end, 1, date.max)
    return min(first, last), max(first, last)


def is_over(airspace: Airspace, moment: datetime) -> bool:
    """Whether its times span at most 31 days, and have ended."""
    end = span(airspace.activations).end if airspace.activations else None
    return bool(end and _is_temporary(airspace) and _utc(end) < moment)


def may_be_active(airspace: Airspace, first: date, last: date) -> bool:
    """Whether it is active on any of these days, or may be: a past season may have come again."""
    periods = [_days(airspace, each) for each in airspace.activations]
    if all(end < first for _, end in periods):
        return not _is_temporary(airspace)
    return any(start <= last and first <= end for start, end in periods)


def days_label(airspace: Airspace) -> str:
    """The days of a temporary airspace for its name, such as `10-12Jun`. Empty for any other."""
    if not (airspace.activations and _is_temporary(airspace)):
        return ""
    first, last = _days(airspace, span(airspace.activations))
    start = f"{first.day}{_MONTHS[first.month - 1] if first.month != last.month else ''}-"
    return f"{start if first != last else ''}{last.day}{_MONTHS[last.month - 1]}"


def name_with_days(airspace: Airspace) -> str:
    """Its name for a program that shows no times, and takes long names."""
    days = days_label(airspace)
    return airspace.name if airspace.name.endswith(days) else f"{airspace.name} {days}"


def times_text(airspace: Airspace) -> str:
    """Its activations in UTC, or their span if they are many. Empty if it is always active."""
    if len(activations := airspace.activations) > _MOST_SHOWN:
        return f"{len(activations)} times, {_interval(span(activations))}"
    return ", ".join(map(_interval, activations))


def _interval(activation: Activation) -> str:
    start, end = (
        each and f"{_utc(each).astimezone(UTC):%Y-%m-%d %H:%M}Z"
        for each in (activation.start, activation.end)
    )
    if start and end:
        return f"{start} to {end}"
    return f"from {start}" if start else f"until {end}" if end else "as announced"
