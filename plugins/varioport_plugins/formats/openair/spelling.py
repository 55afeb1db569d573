"""Safe spellings for the limits and times that other programs would misread.

The writer keeps the exact value in a comment, from which our own reader restores it.
"""

import math
from collections.abc import Iterable

from varioport import Report
from varioport.findings import FindingType, Impact, Text, count_of
from varioport.model import Activation, Airspace, Limit, Reference

_OLD_UNLIMITED = "FL999"  # old instruments take UNL for 0
_MOST_FEET = 65_535  # they keep the figure in 16 bits
_UNKNOWN_WRITTEN = FindingType(
    "unknown-limit-widened", Impact.MINOR, "unknown limits are written as {widest}", "{airspaces}"
)


def spelled(limit: Limit, *, floor: bool, old: bool = False) -> str:
    """The limit in the specification's words, and never narrower than it is.

    XCSoar reads any other word as 0 m, and ignores a minus sign. `old` instruments need whole
    numbers.
    """
    value, metres = limit.value, limit.metres
    if floor and limit.reference is Reference.UNLIMITED:
        return _OLD_UNLIMITED
    if value is None or metres is None or limit.reference is Reference.UNKNOWN:
        return "GND" if floor else _OLD_UNLIMITED if old else "UNL"
    if floor and (value < 0 or (value == 0 and limit.reference is Reference.GROUND)):
        return "GND"
    if value <= 0:
        return "0ft AGL" if limit.reference is Reference.GROUND else str(_with(limit, 0))
    if not old:
        return str(limit)
    outward = math.floor if floor else math.ceil
    if limit.reference is Reference.FLIGHT_LEVEL:
        return f"FL{outward(round(metres / 30.48, 6))}"
    if value > _MOST_FEET:
        return str(Limit(limit.reference, outward(metres), "m"))
    return str(_with(limit, outward(value)))


def tell_unknown_limits(airspaces: Iterable[Airspace], widest: Text, report: Report) -> None:
    """Report how many airspaces have an unknown limit. The reader has named them already."""
    count = sum(Reference.UNKNOWN in (a.floor.reference, a.ceiling.reference) for a in airspaces)
    if count:
        report.add(_UNKNOWN_WRITTEN(widest=widest, airspaces=count_of(count, "airspaces")))


def _with(limit: Limit, value: float) -> Limit:
    return Limit(limit.reference, value, limit.unit)


def span(activations: tuple[Activation, ...]) -> Activation:
    """One activation from the earliest start to the latest end."""
    starts = [each.start for each in activations if each.start]
    ends = [each.end for each in activations if each.end]
    return Activation(
        min(starts) if len(starts) == len(activations) else None,
        max(ends) if len(ends) == len(activations) else None,
    )
