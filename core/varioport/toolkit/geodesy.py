"""Distances and bearings on the WGS84 ellipsoid."""

from functools import cache
from typing import TYPE_CHECKING

from varioport.model import Arc, Position

if TYPE_CHECKING:
    from pyproj import Geod

__all__ = ["arcs_between", "bearing", "destination", "distance", "wgs84"]


@cache
def wgs84() -> "Geod":
    from pyproj import Geod  # slow to import, and many jobs never measure anything

    return Geod(ellps="WGS84")


def distance(a: Position, b: Position) -> float:
    return float(wgs84().inv(a.lon, a.lat, b.lon, b.lat)[2])


def bearing(a: Position, b: Position) -> float:
    """Degrees clockwise from true north, as seen at `a`."""
    return float(wgs84().inv(a.lon, a.lat, b.lon, b.lat)[0]) % 360


def destination(start: Position, bearing: float, metres: float) -> Position:
    lon, lat, _ = wgs84().fwd(start.lon, start.lat, bearing, metres)
    return Position(lat, lon)


def arcs_between(
    centre: Position, start: Position, end: Position, clockwise: bool, *, alone: bool
) -> list[Arc]:
    """An arc that ends where it starts, and is `alone` in its boundary, means a full turn."""
    if start != end or not alone:
        return [Arc(centre, start, end, clockwise)]
    opposite = destination(centre, bearing(centre, start) + 180, distance(centre, start))
    return [Arc(centre, start, opposite, clockwise), Arc(centre, opposite, end, clockwise)]
