"""Which airspace goes first when not all of it fits."""

from collections.abc import Sequence
from enum import IntEnum

from varioport.model import Airspace, Reference
from varioport.toolkit.classes import Effect, effect_of

HIGH_FLOOR = 3500.0  # metres; just under FL115, which few free flights reach


class Rank(IntEnum):
    LOW = 0
    HIGH = 1
    OPEN = 2
    INFORMATION = 3


SORTS = {
    Rank.LOW: "restricting or unknown airspace{s}",
    Rank.HIGH: "restricting airspace{s} starting high",
    Rank.OPEN: "area{s} of classes E to G or for air sports",
    Rank.INFORMATION: "information area{s}",
}


def rank_of(airspace: Airspace, below: float | None) -> Rank:
    """What a pilot has selected as reaching `below` a modest height is never high."""
    effect, floor = effect_of(airspace), airspace.floor
    if effect is Effect.OPEN:
        return Rank.OPEN
    if effect is Effect.INFORMATION:
        return Rank.INFORMATION
    is_high = floor.reference is not Reference.GROUND and (floor.metres or 0) > HIGH_FLOOR
    is_wanted = below is not None and below <= HIGH_FLOOR
    return Rank.HIGH if effect is Effect.RESTRICTING and is_high and not is_wanted else Rank.LOW


def scope_without(missing: Sequence[tuple[Rank, Airspace]]) -> str | None:
    """Words for what is complete where these are missing. None if nothing is missing."""
    gravest = min((rank for rank, _ in missing), default=None)
    if gravest is None:
        return None
    if gravest is Rank.INFORMATION:
        return "all but information areas"
    if gravest is Rank.OPEN:
        return "restricting airspace"
    floors = (airspace.floor for rank, airspace in missing if rank is gravest)
    return f"restricting airspace below {min(floors, key=lambda floor: floor.metres or 0)}"
