"""A task's observation zones: their outlines, their names, and the cylinders that replace them."""

import cmath
import math
from typing import NamedTuple

from varioport._internal.basics.report import Report
from varioport.model import Facing, Position, Role, Route, RoutePoint, Shape, Zone
from varioport.toolkit.geodesy import bearing, destination

__all__ = [
    "USUAL_RADIUS",
    "Band",
    "bands",
    "stand_in_radius",
    "zone_axis",
    "zone_outlines",
    "zone_text",
]

USUAL_RADIUS = 400  # metres, for a cylinder whose radius nobody gave


class Band(NamedTuple):
    """The part of a zone that ends at `radius`, and reaches `half_angle` to each side."""

    radius: float
    half_angle: float


def bands(zone: Zone) -> tuple[Band, Band]:
    """The inner and the outer part of a sector or cylinder. A ring's inner part has no angle."""
    if zone.shape is Shape.CYLINDER:
        return Band(0, 0), Band(zone.radius, 180)
    first = Band(zone.radius, min(zone.half_angle or 180, 180))
    second = Band(zone.inner_radius or 0, min(zone.inner_half_angle or 0, 180))
    if second.radius < first.radius:
        return second if second.radius else Band(0, 0), first
    # Some programs give a keyhole's cylinder first.
    return (first, second) if second.half_angle else (Band(0, 0), first)


def zone_text(zone: Zone) -> str:
    """Such as `cylinder of 400 m`, with the radius; a line is told by its whole length."""
    if zone.shape is Shape.LINE:
        return f"line {2 * zone.radius:.0f} m long"
    inner, outer = bands(zone)
    if inner.half_angle == 180 > outer.half_angle:
        return f"keyhole of {outer.radius:.0f} m around {inner.radius:.0f} m"
    start = f"{inner.radius:.0f} to " if inner.radius and not inner.half_angle else ""
    sort = "sector" if outer.half_angle < 180 else "ring" if start else "cylinder"
    return f"{sort} of {start}{outer.radius:.0f} m"


def stand_in_radius(point: RoutePoint, report: Report) -> float | None:
    """The point's radius for a sink that has only cylinders; None if it has none.

    Whoever reaches the cylinder should have reached the zone. Where no cylinder around the point
    can promise that, a small one leads the pilot to the point itself. A start line keeps its
    reach, so that a start anywhere along it counts.
    """
    zone = point.zone
    if zone is None or zone.shape is Shape.CYLINDER:
        return point.radius
    round_parts = [band.radius for band in bands(zone) if band.half_angle == 180]
    if zone.shape is Shape.LINE:
        radius = zone.radius if point.role is Role.START else min(zone.radius, USUAL_RADIUS)
        problem = "a line became a cylinder; cross the line itself"
    elif round_parts:
        radius, problem = max(round_parts), "a sector became the cylinder that lies inside it"
    else:
        radius = min(zone.radius, USUAL_RADIUS)
        problem = "a sector became a cylinder that is not inside it; fly on into the sector itself"
    report.warn(problem, f"{point.waypoint.name}: {zone_text(zone)} > cylinder of {radius:.0f} m")
    return radius


def zone_outlines(route: Route) -> list[tuple[str, list[Position]]]:
    """For each point with a radius: its name, and a line that is closed unless the zone is one."""
    outlines = []
    for index, point in enumerate(route.points):
        centre, zone = point.waypoint.position, point.zone
        if not point.radius:
            continue
        if zone is None or zone.shape is Shape.CYLINDER:
            line = _arc(centre, point.radius, -180, 180)
        elif zone.shape is Shape.LINE:
            axis = zone_axis(route, index)
            line = [destination(centre, axis + side, zone.radius) for side in (-90, 90)]
        else:
            line = _sector(centre, zone_axis(route, index), *bands(zone))
        outlines.append((point.waypoint.name, line))
    return outlines


def _sector(centre: Position, axis: float, inner: Band, outer: Band) -> list[Position]:
    wide, near = outer.half_angle, inner.half_angle
    line = _arc(centre, outer.radius, axis - wide, axis + wide)
    if not inner.radius:
        line.append(centre)
    elif near in (0, 180):  # around the front of the point, or behind it
        line += _arc(centre, inner.radius, axis + wide, axis - wide + 2 * near)
    else:
        line += [*_arc(centre, inner.radius, axis + wide, axis + near), centre]
        line += _arc(centre, inner.radius, axis - near, axis - wide)
    return [*line, line[0]]


def _arc(centre: Position, radius: float, first: float, last: float) -> list[Position]:
    return [destination(centre, first + (last - first) * step / 72, radius) for step in range(73)]


def zone_axis(route: Route, index: int) -> float:
    """The bearing along the middle of a sector, which opens away from the course. A line lies
    across it. The take-off and the landing are no part of the course, and turn no zone.
    """
    zone, here = route.points[index].zone, route.points[index].waypoint.position
    facing = zone and zone.facing
    if zone and facing is Facing.FIXED and zone.bearing is not None:
        return (zone.bearing + 180) % 360
    course = {
        place: point.waypoint.position
        for place, point in enumerate(route.points)
        if point.role not in (Role.TAKEOFF, Role.LANDING)
    }
    before = [p for place, p in course.items() if place < index and p != here][-1:]
    after = [p for place, p in course.items() if place > index and p != here][:1]
    start = [p for p in list(course.values())[:1] if p != here]
    towards = {Facing.NEXT: after, Facing.PREVIOUS: before, Facing.START: start}
    targets = towards.get(facing or Facing.SYMMETRIC) or before + after
    mean = sum(cmath.rect(1, math.radians(bearing(here, target))) for target in targets)
    return (math.degrees(cmath.phase(mean)) + 180) % 360
