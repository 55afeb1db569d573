"""Limits as plain metres above sea level, which is all that Flytec documents."""

import math

from varioport import Airspace, Report
from varioport.model import PRESSURE_SWING, Limit, Reference
from varioport.toolkit.limits import at_sea_level

UNLIMITED = 32_000  # above all airspace, and within 16 bits
_ANY_GROUND = (-430.0, 8849.0)


def in_metres(
    airspace: Airspace, ground: tuple[float, float] | None, report: Report
) -> tuple[int, int]:
    """A floor and a ceiling that hold the true ones, whatever the terrain and the weather."""
    moved = at_sea_level(airspace)
    offsets = {
        Reference.FLIGHT_LEVEL: (-PRESSURE_SWING, PRESSURE_SWING),
        Reference.GROUND: ground or _ANY_GROUND,
    }
    low, high = 0, UNLIMITED
    if moved.floor.metres is not None and str(moved.floor) != "GND":
        lowest = moved.floor.metres + offsets.get(moved.floor.reference, (0, 0))[0]
        low = min(max(math.floor(round(lowest, 6)), 0), UNLIMITED)
    if moved.ceiling.metres is not None:
        highest = moved.ceiling.metres + offsets.get(moved.ceiling.reference, (0, 0))[1]
        high = min(max(math.ceil(round(highest, 6)), 0), UNLIMITED)
    for limit, metres in ((airspace.floor, low), (airspace.ceiling, high)):
        _tell(limit, f"{airspace.name}: {limit} > {metres} m", ground is not None, report)
    return low, high


def _tell(limit: Limit, detail: str, is_ground_known: bool, report: Report) -> None:
    if limit.reference is Reference.FLIGHT_LEVEL:
        problem = f"flight levels become metres, {PRESSURE_SWING:.0f} m wider for the weather"
        report.warn(problem, detail)
    elif limit.reference is Reference.GROUND and limit.value:
        advice = "" if is_ground_known else "; -O ground=LOW,HIGH narrows them"
        report.warn(f"heights above ground are widened to hold for all terrain{advice}", detail)
    elif limit.reference is Reference.ELLIPSOID:
        report.adjust("heights above the ellipsoid are moved above sea level", detail)


def in_brief(airspace: Airspace, length: int) -> str:
    """The true limits for the comment, or as much of them as fits without being cut."""
    floor, ceiling = (
        "?"
        if limit.reference is Reference.UNKNOWN
        else str(limit).replace(" AMSL", "").replace(" ", "")
        for limit in (airspace.floor, airspace.ceiling)
    )
    forms = (f"{floor}-{ceiling}", f"from {floor}", "")
    return next(form for form in forms if len(form) <= length)
