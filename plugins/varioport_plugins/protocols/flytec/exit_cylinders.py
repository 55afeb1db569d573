"""Which cylinders of a task count when they are left, not when they are entered."""

import math
from collections.abc import Sequence

from varioport import Report, Route
from varioport.model import Role
from varioport.toolkit.geodesy import distance

DIRECTION = "compeo.direction"  # in a point's extras, where the course would suggest the other


def begins_inside(route: Route, radii: Sequence[float], index: int) -> bool:
    """A leg begins on the rim of the cylinder before it, so most of that rim must lie inside."""
    if index == 0 or radii[index - 1] >= radii[index]:
        return False
    before, here = (point.waypoint.position for point in route.points[index - 1 : index + 1])
    return math.hypot(distance(before, here), radii[index - 1]) < radii[index]


def is_exit(route: Route, radii: Sequence[float], index: int) -> bool:
    point = route.points[index]
    of_start = route.start_direction if point.role is Role.START else None
    if stated := of_start or point.extras.get(DIRECTION):
        return stated == "exit"
    return point.role is not Role.LANDING and begins_inside(route, radii, index)


def warn_of_exits(route: Route, radii: Sequence[float], report: Report) -> None:
    """For a unit that cannot be told of them. The start has a warning of its own."""
    for index, point in enumerate(route.points):
        if point.role is not Role.START and is_exit(route, radii, index):
            problem = "an exit cylinder cannot be sent as such, and may count as reached at once"
            report.caution(problem, point.waypoint.name)
