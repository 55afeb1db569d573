"""A task's observation zones, and the shortest line through them."""

import math
from collections.abc import Sequence
from typing import Literal

from varioport._report import Report
from varioport.findings import FindingType, Hint, Impact
from varioport.model import Role, Route, RoutePoint, Shape, Zone
from varioport.toolkit.geodesy import distance
from varioport.toolkit.zones._distance import Leg, shortest_legs, shortest_line
from varioport.toolkit.zones._shapes import zone_axis, zone_bands, zone_outlines, zone_text

__all__ = [
    "USUAL_RADIUS",
    "Leg",
    "implied_direction",
    "shortest_legs",
    "shortest_line",
    "stand_in_radius",
    "zone_axis",
    "zone_bands",
    "zone_direction",
    "zone_outlines",
    "zone_text",
]

USUAL_RADIUS = 400  # metres, for a cylinder whose radius nobody gave
_LINE_REPLACED = FindingType(
    "line-became-cylinder",
    Impact.ALTERED,
    "a line became a cylinder",
    "{name}: {zone} > {cylinder}",
    hints=[Hint("Where a line became a cylinder, cross the line itself.")],
)
_KEYHOLE_REPLACED = FindingType(
    "sector-became-inner-cylinder",
    Impact.UNSUPPORTED,
    "a sector became the cylinder that lies inside it",
    "{name}: {zone} > {cylinder}",
)
_SECTOR_REPLACED = FindingType(
    "sector-became-cylinder",
    Impact.ALTERED,
    "a sector became a cylinder that is not inside it",
    "{name}: {zone} > {cylinder}",
    hints=[Hint("Where a sector became a cylinder, fly on into the sector itself.")],
)

Direction = Literal["enter", "exit"]


def stand_in_radius(point: RoutePoint, report: Report) -> float | None:
    """The point's radius for a sink that has only cylinders; None if it has none.

    Whoever reaches the cylinder should have reached the zone. Where no cylinder around the point
    can promise that, a small one leads the pilot to the point itself. A start line keeps its
    reach, so that a start anywhere along it counts.
    """
    zone = point.zone
    if zone is None or zone.shape is Shape.CYLINDER:
        return point.radius
    round_parts = [band.radius for band in zone_bands(zone) if band.half_angle == 180]
    if zone.shape is Shape.LINE:
        radius = zone.radius if point.role is Role.START else min(zone.radius, USUAL_RADIUS)
        replaced = _LINE_REPLACED
    elif round_parts:
        radius, replaced = max(round_parts), _KEYHOLE_REPLACED
    else:
        radius = min(zone.radius, USUAL_RADIUS)
        replaced = _SECTOR_REPLACED
    name, cylinder = point.waypoint.name, zone_text(Zone(radius))
    report.add(replaced(name=name, zone=zone_text(zone), cylinder=cylinder))
    return radius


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
