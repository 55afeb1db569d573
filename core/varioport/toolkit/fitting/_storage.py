"""What a sink can store."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Storage:
    """A shape has at most `most_points`, of which an arc takes three, and costs `header` more.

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
    """Memory, as a number of shapes, and of the elements that their points and headers take."""

    shapes: int = 0
    elements: int = 0

    def holds(self, need: "Room") -> bool:
        return need.shapes <= self.shapes and need.elements <= self.elements

    def __add__(self, other: "Room") -> "Room":
        return Room(self.shapes + other.shapes, self.elements + other.elements)

    def __sub__(self, other: "Room") -> "Room":
        return Room(self.shapes - other.shapes, self.elements - other.elements)
