"""Routes and tasks."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import time
from enum import StrEnum
from typing import Any, Literal

from varioport.model._airspace import Limit
from varioport.model._waypoint import Waypoint, as_tuple, feature, lines, require, set_field


class Role(StrEnum):
    """What a point is for in a task."""

    TAKEOFF = "takeoff"
    START = "start"
    TURN = "turn"
    END_OF_SPEED = "end_of_speed"
    GOAL = "goal"
    LANDING = "landing"


class Shape(StrEnum):
    """The shape of an observation zone."""

    CYLINDER = "cylinder"
    SECTOR = "sector"
    LINE = "line"


class Facing(StrEnum):
    """What sets the direction of a sector or a line."""

    FIXED = "fixed"
    SYMMETRIC = "symmetric"
    NEXT = "next"
    PREVIOUS = "previous"
    START = "start"


class OtherRule(StrEnum):
    """A rule of a task that only one format can state."""

    ELAPSED_TIME = "elapsed_time"  # each pilot is timed from their own start
    EVENT_START = "event_start"
    FREE_ORDER = "free_order"
    FREE_POINTS = "free_points"
    GATE_INTERVALS = "gate_intervals"
    OTHER_STARTS = "other_starts"
    UNKNOWN = "unknown"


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

    def __post_init__(self) -> None:
        set_field(self, "shape", Shape(self.shape))
        set_field(self, "facing", self.facing and Facing(self.facing))


@dataclass(frozen=True)
class RoutePoint:
    """A waypoint in a route, with its role and its observation zone if it is part of a task.

    `direction` says whether the zone counts on entry or on exit, where the course would suggest the
    other. In a zone that `is_area`, the pilot chooses where to turn.
    """

    waypoint: Waypoint
    role: Role | None = None
    zone: Zone | None = None
    _: KW_ONLY
    direction: Literal["enter", "exit"] | None = None
    is_area: bool = False
    extras: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        require(self.waypoint, Waypoint, "a route point's waypoint")
        if self.role is not None and type(self.role) is not Role:
            set_field(self, "role", Role(self.role))
        if self.zone is not None and not isinstance(self.zone, Zone):
            set_field(self, "zone", Zone(float(self.zone)))  # a radius

    @property
    def radius(self) -> float | None:
        """The zone's radius, else the waypoint's own."""
        return self.zone.radius if self.zone else self.waypoint.radius


@dataclass(frozen=True)
class Route:
    """Waypoints in order; a task when they have roles and zones.

    A gate or deadline without a time zone is local time at the task's place. `competition` marks
    the route that an instrument flies as its task. `minimum_time` is in seconds, and `start_speed`
    in m/s. `start_height` is the greatest height at the start, and `finish_height` the least at the
    goal. `other_rules` has the key of each extra that holds a rule, with what it means.
    """

    name: str
    points: tuple[RoutePoint, ...]
    _: KW_ONLY
    description: str | None = None
    gates: tuple[time, ...] = ()
    start_direction: Literal["enter", "exit"] | None = None
    deadline: time | None = None
    minimum_time: int | None = None
    finish_height: Limit | None = None
    start_height: Limit | None = None
    start_speed: float | None = None
    start_closes: time | None = None
    other_rules: Mapping[str, str] = field(default_factory=dict, hash=False)
    competition: bool = False
    extras: Mapping[str, str] = field(default_factory=dict, hash=False)
    line: int | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        given: Any = self.points
        points = (RoutePoint(each) if isinstance(each, Waypoint) else each for each in given)
        set_field(self, "points", as_tuple(points, RoutePoint, "a route's points"))
        set_field(self, "gates", as_tuple(self.gates, time, "a route's gates"))
        if self.deadline is not None:
            require(self.deadline, time, "a route's deadline")

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        geometry = lines([[waypoint.position[::-1] for waypoint in self.waypoints]])
        return feature(self, geometry, description=self.description)

    @property
    def waypoints(self) -> tuple[Waypoint, ...]:
        """The waypoints of its points, in order."""
        return tuple(point.waypoint for point in self.points)

    @property
    def is_task(self) -> bool:
        """Whether it has zones or start times, and so is more than its points."""
        return bool(self.gates or self.start_direction or any(each.zone for each in self.points))
