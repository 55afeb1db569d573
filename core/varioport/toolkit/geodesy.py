"""Distances and bearings on the WGS84 ellipsoid."""

from collections.abc import Sequence

from varioport.model import Arc, Circle, Position
from varioport.model._waypoint import wgs84

__all__ = ["bearing", "destination", "distance", "full_turn", "wgs84"]

_ROUNDED = 60.0  # metres by which coordinates in whole seconds can part two ends that should meet


def distance(a: Position, b: Position) -> float:
    """Metres along the geodesic between two positions."""
    return float(wgs84().inv(a.lon, a.lat, b.lon, b.lat)[2])


def bearing(a: Position, b: Position) -> float:
    """Degrees clockwise from true north, as seen at `a`."""
    return float(wgs84().inv(a.lon, a.lat, b.lon, b.lat)[0]) % 360


def destination(start: Position, bearing: float, metres: float) -> Position:
    """The position so many metres from `start`, along the geodesic with this first bearing."""
    lon, lat, _ = wgs84().fwd(start.lon, start.lat, bearing, metres)
    return Position(lat, lon)


def full_turn(parts: Sequence[Position | Arc]) -> Circle | None:
    """The circle that a boundary stands for if it is one arc whose ends meet, or nearly meet.

    Up to three points may stand beside the arc if they enclose no area of their own. The circle is
    made large enough to hold them. For any other boundary, the result is None.
    """
    arcs = [part for part in parts if isinstance(part, Arc)]
    points = {part for part in parts if isinstance(part, Position)}
    if len(arcs) != 1 or len(points) > 3:
        return None
    centre, start, end = arcs[0].centre, arcs[0].start, arcs[0].end
    gap = abs((bearing(centre, end) - bearing(centre, start) + 180) % 360 - 180)
    if gap > 20:
        return None
    apart = [p for p in points if min(distance(p, start), distance(p, end)) > _ROUNDED]
    do_meet = distance(start, end) <= _ROUNDED or (gap <= 2 and not apart)
    if not do_meet or len(apart) > (2 if start == end else 1):
        return None
    radius = max(distance(centre, point) for point in (start, end, *points))
    return Circle(centre, radius) if radius else None
