from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import time
from enum import StrEnum
from typing import Literal

from varioport.model._waypoint import Waypoint


class Role(StrEnum):
    TAKEOFF = "takeoff"
    START = "start"
    TURN = "turn"
    END_OF_SPEED = "end_of_speed"
    GOAL = "goal"
    LANDING = "landing"


class Shape(StrEnum):
    CYLINDER = "cylinder"
    SECTOR = "sector"
    LINE = "line"


class Facing(StrEnum):
    """What turns a sector or a line."""

    FIXED = "fixed"
    SYMMETRIC = "symmetric"
    NEXT = "next"
    PREVIOUS = "previous"
    START = "start"


@dataclass(frozen=True)
class Zone:
    """An observation zone. A line reaches `radius` to each side; angles are half-widths."""

    radius: float
    shape: Shape = Shape.CYLINDER
    _: KW_ONLY
    half_angle: float | None = None
    inner_radius: float | None = None
    inner_half_angle: float | None = None
    facing: Facing | None = None
    bearing: float | None = None


@dataclass(frozen=True)
class RoutePoint:
    waypoint: Waypoint
    role: Role | None = None
    zone: Zone | None = None
    _: KW_ONLY
    extras: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def radius(self) -> float | None:
        """The zone's radius, else the waypoint's own."""
        return self.zone.radius if self.zone else self.waypoint.radius


@dataclass(frozen=True)
class Route:
    """Waypoints in order; a task when they have roles and zones.

    A gate or deadline without a time zone is local time, as some formats give no zone.
    `competition` marks the route that an instrument flies as its task.
    """

    name: str
    points: tuple[RoutePoint, ...]
    _: KW_ONLY
    description: str | None = None
    gates: tuple[time, ...] = ()
    start_direction: Literal["enter", "exit"] | None = None
    deadline: time | None = None
    competition: bool = False
    extras: Mapping[str, str] = field(default_factory=dict, hash=False)
    line: int | None = field(default=None, compare=False, repr=False)

    @property
    def waypoints(self) -> tuple[Waypoint, ...]:
        return tuple(point.waypoint for point in self.points)
