"""What is written for limits and times that readers would get wrong. Our reader undoes it."""

import math
from collections.abc import Iterable

from varioport import Report
from varioport.model import Activation, Airspace, Limit, Reference
from varioport.toolkit.units import counted

_OLD_UNLIMITED = "FL999"  # old instruments take UNL for 0
_MOST_FEET = 65_535  # they keep the figure in 16 bits


def spelled(limit: Limit, *, floor: bool, old: bool = False) -> str:
    """In the specification's words, and never narrower. To XCSoar any other word is 0 m, and a
    minus sign is nothing. For `old` instruments, figures are whole.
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


def tell_unknown_limits(airspaces: Iterable[Airspace], widest: str, report: Report) -> None:
    """Just their number, as whatever read them has named them."""
    count = sum(Reference.UNKNOWN in (a.floor.reference, a.ceiling.reference) for a in airspaces)
    if count:
        report.warn(f"unknown limits are written as {widest}", counted(count, "airspace"))


def _with(limit: Limit, value: float) -> Limit:
    return Limit(limit.reference, value, limit.unit)


def span(activations: tuple[Activation, ...]) -> Activation:
    starts = [each.start for each in activations if each.start]
    ends = [each.end for each in activations if each.end]
    return Activation(
        min(starts) if len(starts) == len(activations) else None,
        max(ends) if len(ends) == len(activations) else None,
    )
