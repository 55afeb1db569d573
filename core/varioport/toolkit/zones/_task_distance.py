"""The shortest line through a task's zones, as FAI Sporting Code 7F measures a task."""

from itertools import pairwise
from typing import NamedTuple

from varioport.model import Facing, Position, Role, Route, RoutePoint, Shape
from varioport.toolkit.geodesy import distance
from varioport.toolkit.zones._shapes import corners


class Leg(NamedTuple):
    """The way to a point, in metres: between the centres, and along the shortest line."""

    to: RoutePoint
    direct: float
    shortest: float


def shortest_line(route: Route) -> list[Position]:
    """Where the line touches each zone. It begins at the centre of the first point, and ends at
    the goal: a landing after it is left out.
    """
    points = route.points[: _course_length(route)]
    centres = [point.waypoint.position for point in points]
    is_fixed = [index == 0 or not point.radius for index, point in enumerate(points)]
    if points and (goal := points[-1].zone) and goal.shape is Shape.LINE:
        # It is turned square to the last leg, so its middle is nearest.
        is_fixed[-1] |= goal.facing is not Facing.FIXED
    if all(is_fixed):
        return centres
    from varioport.toolkit.zones._shortest_path import shortest_path  # it imports NumPy

    borders = [None if fixed else corners(route, index) for index, fixed in enumerate(is_fixed)]
    return shortest_path(centres, borders)


def shortest_legs(route: Route) -> list[Leg]:
    """The legs of that line. Their sum is the task's optimised distance."""
    stops = zip(route.points, shortest_line(route), strict=False)
    return [
        Leg(to, distance(start.waypoint.position, to.waypoint.position), distance(here, there))
        for (start, here), (to, there) in pairwise(stops)
    ]


def _course_length(route: Route) -> int:
    ends_in_landing = len(route.points) > 2 and route.points[-1].role is Role.LANDING
    return len(route.points) - ends_in_landing
