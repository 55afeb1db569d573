"""The outlines of a task's observation zones."""

import cmath
import math

from varioport.model import Facing, Position, Route, Shape
from varioport.toolkit.geodesy import bearing, destination

__all__ = ["USUAL_RADIUS", "zone_outlines"]

USUAL_RADIUS = 400  # metres, for a cylinder whose radius nobody gave


def zone_outlines(route: Route) -> list[tuple[str, list[Position]]]:
    """For each point with a radius: its name, and a line that is closed unless the zone is one."""
    outlines = []
    for index, point in enumerate(route.points):
        centre, zone = point.waypoint.position, point.zone
        if not point.radius:
            continue
        if zone is None or zone.shape is Shape.CYLINDER:
            line = _arc(centre, point.radius, 0, 180)
        elif zone.shape is Shape.LINE:
            axis = _axis(route, index)
            line = [destination(centre, axis + side, zone.radius) for side in (-90, 90)]
        else:
            axis, half = _axis(route, index), zone.half_angle or 180
            line = _arc(centre, zone.radius, axis, half)
            if not zone.inner_radius:
                line.append(centre)
            elif (zone.inner_half_angle or 0) > half:  # a keyhole
                line += _arc(centre, zone.inner_radius, axis + 180, 180 - half)
            else:
                line += reversed(_arc(centre, zone.inner_radius, axis, half))
            line.append(line[0])
        outlines.append((point.waypoint.name, line))
    return outlines


def _arc(centre: Position, radius: float, axis: float, half: float) -> list[Position]:
    return [destination(centre, axis + half * step / 36, radius) for step in range(-36, 37)]


def _axis(route: Route, index: int) -> float:
    """The bearing along the middle of a sector, which opens away from the course."""
    zone, here = route.points[index].zone, route.points[index].waypoint.position
    positions = [waypoint.position for waypoint in route.waypoints]
    before = [p for p in positions[:index] if p != here][-1:]
    after = [p for p in positions[index + 1 :] if p != here][:1]
    assert zone
    if zone.facing is Facing.FIXED and zone.bearing is not None:
        return zone.bearing + 180
    towards = {Facing.NEXT: after, Facing.PREVIOUS: before, Facing.START: positions[:1]}
    targets = towards.get(zone.facing or Facing.SYMMETRIC) or before + after
    mean = sum(cmath.rect(1, math.radians(bearing(here, target))) for target in targets)
    return math.degrees(cmath.phase(mean)) + 180
