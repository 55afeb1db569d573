"""One floor and one ceiling for zones that lie one above the other."""

import math
from collections.abc import Sequence

from varioport.model import Airspace, Limit, Reference
from varioport.toolkit.classes import DOUBT
from varioport.toolkit.units import FOOT

_GROUND = Limit(Reference.GROUND, 0, "ft")


def span(airspaces: Sequence[Airspace]) -> tuple[Limit, Limit]:
    """Limits that hold all of them, on any terrain above sea level and in any weather."""
    floors, ceilings = [each.floor for each in airspaces], [each.ceiling for each in airspaces]
    return _outermost(floors, -1), _outermost(ceilings, 1)


def _outermost(limits: Sequence[Limit], sign: int) -> Limit:
    """The highest limit for a `sign` of 1, and the lowest for -1."""
    for settled in (_GROUND,) if sign < 0 else (Limit(Reference.UNLIMITED),):
        if any(str(limit) == str(settled) for limit in limits):
            return settled
    if any(limit.metres is None for limit in limits):
        return Limit()

    def figure(limit: Limit, doubt: int = 0) -> float:
        return sign * (limit.metres or 0) + doubt * DOUBT.get(limit.reference, 0)

    best = max(limits, key=figure)
    others = [limit for limit in limits if limit.reference is not best.reference]
    # Height above the ground is the safe reading of a ceiling, and the unsafe one of a floor.
    has_terrain = any(limit.reference is Reference.GROUND for limit in limits)
    safe = Reference.GROUND if sign > 0 and has_terrain else Reference.MSL
    is_safe = not has_terrain or (best.reference is Reference.GROUND) == (sign > 0)
    if not others or (is_safe and all(figure(best, -1) >= figure(each, 1) for each in others)):
        return best
    feet = sign * math.ceil(round(max(figure(each, 1) for each in limits) / FOOT / 100, 6)) * 100
    return Limit(safe, feet, "ft") if feet > 0 else _GROUND
