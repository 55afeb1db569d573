"""Whether a task's cylinder counts when it is entered, or when it is left."""

import math
from collections.abc import Sequence
from typing import Literal

from varioport.model import Role, Route, Shape
from varioport.toolkit.geodesy import distance

Direction = Literal["enter", "exit"]


def zone_direction(route: Route, index: int, radii: Sequence[float] | None = None) -> Direction:
    """How the point at `index` is reached: as the task states it, or else as its course implies."""
    point = route.points[index]
    of_the_start = route.start_direction if point.role is Role.START else None
    return of_the_start or point.direction or implied_direction(route, index, radii)


def implied_direction(route: Route, index: int, radii: Sequence[float] | None = None) -> Direction:
    """How the point at `index` is reached, judged by the course alone.

    A start is left, unless the next cylinder lies wholly inside it. Any other cylinder is left if
    its leg begins inside it, that is, if most of the rim before it lies inside. `radii` are those
    of an instrument that has changed them, or that has turned other zones into cylinders.
    """
    point = route.points[index]
    is_start = point.role is Role.START
    other = index + 1 if is_start else index - 1
    is_round = radii is not None or point.zone is None or point.zone.shape is Shape.CYLINDER
    if not is_round or point.role is Role.LANDING or not 0 <= other < len(route.points):
        return "exit" if is_start else "enter"
    own, others = (radii[i] if radii else route.points[i].radius or 0 for i in (index, other))
    apart = distance(point.waypoint.position, route.points[other].waypoint.position)
    if is_start:
        return "enter" if apart + others < own else "exit"
    return "exit" if math.hypot(apart, others) < own else "enter"
