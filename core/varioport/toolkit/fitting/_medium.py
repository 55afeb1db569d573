"""What a sink can store."""

from typing import NamedTuple


class Medium(NamedTuple):
    """A shape has at most `most_points`, of which an arc takes three, and costs `header` more.

    `arcs` is native, polygon, or exact for native where that is exact. Circles are stored as such
    up to `largest_radius`. Positions are kept in thousandths of a minute.
    """

    most_points: int
    arcs: str = "polygon"
    largest_radius: float = 0
    header: int = 0


class Room(NamedTuple):
    """Memory, as a number of shapes, and of the elements that their points and headers take."""

    shapes: int
    elements: int

    def holds(self, need: "Room") -> bool:
        return need.shapes <= self.shapes and need.elements <= self.elements

    def plus(self, other: "Room") -> "Room":
        return Room(self.shapes + other.shapes, self.elements + other.elements)
