"""The shapes that a sink can store, and how many of them."""

from dataclasses import dataclass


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
