"""What an instrument can store, and which airspace goes first."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from varioport.findings import Message
from varioport.model import Airspace, Reference
from varioport.toolkit.classes import Effect, effect_of

HIGH_FLOOR = 3500.0  # metres; just under FL115, which few free flights reach
NEAR = 30_000.0  # within this distance of the site, borders should move no more than:
NEAR_TOLERANCE = 200.0
SITE_SPACING = 5000.0  # between the places that stand for a route
CLOSE = 20_000.0  # restricting airspace that is missing this close to the site needs attention


@dataclass(frozen=True)
class Storage:
    """The shapes that a sink can store.

    A shape has at most `most_points`, of which an arc takes three, and costs `header` more.

    `arcs` is native, polygon, or exact for native where that is exact. Circles are stored as such
    up to `largest_radius`. Positions are kept in thousandths of a minute. `noun` is what messages
    call a stored shape.
    """

    most_points: int
    arcs: str = "polygon"
    largest_radius: float = 0
    header: int = 0
    noun: str = "shape"


@dataclass(frozen=True)
class Room:
    """A capacity or a need: a number of shapes, and the elements for their points and headers."""

    shapes: int = 0
    elements: int = 0

    def holds(self, need: "Room") -> bool:
        """Whether `need` fits into this room."""
        return need.shapes <= self.shapes and need.elements <= self.elements

    def __add__(self, other: "Room") -> "Room":
        return Room(self.shapes + other.shapes, self.elements + other.elements)

    def __sub__(self, other: "Room") -> "Room":
        return Room(self.shapes - other.shapes, self.elements - other.elements)


class Rank(IntEnum):
    """How much an airspace matters. LOW and HIGH restrict, and differ in their floor."""

    LOW = 0
    HIGH = 1
    OPEN = 2
    INFORMATION = 3

    @property
    def restricts(self) -> bool:
        return self <= Rank.HIGH


def rank_of(airspace: Airspace, below: float | None) -> Rank:
    """Its rank. If the pilot has selected by height, no floor that is left counts as high."""
    effect, floor = effect_of(airspace), airspace.floor
    if effect is Effect.OPEN:
        return Rank.OPEN
    if effect is Effect.INFORMATION:
        return Rank.INFORMATION
    is_high = floor.reference is not Reference.GROUND and (floor.metres or 0) > HIGH_FLOOR
    return Rank.HIGH if effect is Effect.RESTRICTING and is_high and below is None else Rank.LOW


def weighted_distance(airspace: Airspace, rank: Rank, distance: float) -> float:
    """The distance by which it competes for room. A high airspace counts as farther than it is.

    Each metre of its floor above HIGH_FLOOR adds 20, and distance beyond CLOSE counts four times.
    """
    if rank is not Rank.HIGH:
        return distance
    climb = (airspace.floor.metres or 0) - HIGH_FLOOR
    return distance + 3 * max(distance - CLOSE, 0) + 20 * climb


def scope_without(missing: Sequence[tuple[Rank, Airspace]]) -> Message | None:
    """Words for what is complete where these are missing. None if nothing is missing."""
    gravest = min((rank for rank, _ in missing), default=None)
    if gravest is None:
        return None
    if gravest is Rank.INFORMATION:
        return Message("all but information areas")
    if gravest is Rank.OPEN:
        return Message("restricting airspace")
    floors = (airspace.floor for rank, airspace in missing if rank is gravest)
    lowest = min(floors, key=lambda floor: floor.metres or 0)
    return Message("restricting airspace below {height}", height=lowest)
