"""The geometry of observation zones, and their descriptions."""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

from varioport.findings import Message, Text
from varioport.model import Facing, Position, Role, Route, Shape, Zone
from varioport.toolkit.geodesy import bearing, destination

_ARC_STEPS = 72


class ZoneBand(NamedTuple):
    """The part of a zone that ends at `radius`, and reaches `half_angle` to each side."""

    radius: float
    half_angle: float


def zone_bands(zone: Zone) -> tuple[ZoneBand, ZoneBand]:
    """The inner and the outer part of a sector or cylinder. A ring's inner part has no angle."""
    if zone.shape is Shape.CYLINDER:
        return ZoneBand(0, 0), ZoneBand(zone.radius, 180)
    first = ZoneBand(zone.radius, min(zone.half_angle or 180, 180))
    second = ZoneBand(zone.inner_radius or 0, min(zone.inner_half_angle or 0, 180))
    if second.radius < first.radius:
        return second if second.radius else ZoneBand(0, 0), first
    # Some programs give a keyhole's cylinder first.
    return (first, second) if second.half_angle else (ZoneBand(0, 0), first)


def zone_text(zone: Zone) -> Text:
    """Such as `cylinder of 400 m`, with the radius; a line is told by its whole length."""
    if zone.shape is Shape.LINE:
        return Message("line {length:d} m long", length=round(2 * zone.radius))
    inner, outer = zone_bands(zone)
    near, far = round(inner.radius), round(outer.radius)
    if inner.half_angle == 180 > outer.half_angle:
        return Message("keyhole of {far:d} m around {near:d} m", near=near, far=far)
    is_hollow = inner.radius and not inner.half_angle
    if outer.half_angle < 180 and is_hollow:
        return Message("sector of {near:d} to {far:d} m", near=near, far=far)
    if outer.half_angle < 180:
        return Message("sector of {far:d} m", far=far)
    if is_hollow:
        return Message("ring of {near:d} to {far:d} m", near=near, far=far)
    return Message("cylinder of {far:d} m", far=far)


def zone_outlines(route: Route) -> list[tuple[str, list[Position]]]:
    """For each point with a radius: its name, and a line that is closed unless the zone is one."""
    outlines = []
    for index, point in enumerate(route.points):
        if not point.radius:
            continue
        first, *_ = border = corners(route, index)
        places = [first]
        for (start, radius), (end, next_radius) in pairwise(border):
            steps = _ARC_STEPS if radius and start != end else 1
            places += [(start + (end - start) * (n + 1) / steps, next_radius) for n in range(steps)]
        line = [destination(point.waypoint.position, turn % 360, far) for turn, far in places]
        outlines.append((point.waypoint.name, line))
    return outlines


def corners(route: Route, index: int) -> list[tuple[float, float]]:
    """A zone's border as bearings and distances from its point. From one corner to the next, only
    one of the two changes, so that each edge is an arc or a radial.
    """
    zone, radius = route.points[index].zone, route.points[index].radius or 0
    if zone is None or zone.shape is Shape.CYLINDER:
        return [(0, radius), (360, radius)]
    axis = zone_axis(route, index)
    if zone.shape is Shape.LINE:
        return [(axis - 90, radius), (axis - 90, -radius)]
    (inner, near), (outer, wide) = zone_bands(zone)
    border = [(-wide, outer), (wide, outer), (wide, inner)]
    if near == 180:
        border += [(360 - wide, inner), (360 - wide, outer)]
    elif near:
        border += [(near, inner), (near, 0), (-near, 0), (-near, inner), (-wide, inner), border[0]]
    else:
        border += [(-wide, inner), border[0]]
    return [(axis + turn, far) for turn, far in border]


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
