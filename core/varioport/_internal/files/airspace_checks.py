"""What can be wrong with airspace in any format, and is told whenever it is read."""

import math
from collections.abc import Iterable
from operator import mul

from varioport._internal.basics.report import Report
from varioport.errors import VarioportError
from varioport.model import Airspace, Arc, Circle, Ring

_THINNEST = 5.0  # metres, as the mean width
_DEGREE = 111_000.0  # metres


def check_airspaces(airspaces: Iterable[Airspace], report: Report, *, checking: bool) -> None:
    tell = report.error if checking else report.warn
    for each in airspaces:
        if each.is_upside_down:
            tell("floor above ceiling", f"{each.name}: {each.floor} over {each.ceiling}", each.line)
        if _is_sliver(each.boundary):
            problem = "a boundary has next to no area, so an instrument may never warn of it"
            report.warn(problem, each.name, each.line)


def _is_sliver(boundary: Circle | Ring) -> bool:
    if isinstance(boundary, Circle):
        return boundary.radius < _THINNEST
    if _is_plainly_wide(boundary):
        return False
    from varioport.toolkit.geometry import Plane, outline  # slow to import, and rarely needed

    if len(ring := outline(boundary)) < 3:
        return True
    plane = Plane.around(ring)
    try:
        length = math.hypot(*(axis.max() - axis.min() for axis in plane.project(ring).T))
        return bool(plane.area(ring).area < _THINNEST * length)
    except VarioportError:  # it spans half the Earth
        return False


def _is_plainly_wide(ring: Ring) -> bool:
    """By the area between its corners, with room for the errors of counting in degrees."""
    corners = ring.parts
    if Arc in map(type, corners):
        corners = tuple(
            corner
            for part in corners
            for corner in ((part.start, part.end) if isinstance(part, Arc) else (part,))
        )
    if len(corners) < 3:
        return False
    lat, lon = zip(*corners, strict=True)
    twice = sum(map(mul, lon, lat[1:] + lat[:1])) - sum(map(mul, lat, lon[1:] + lon[:1]))
    squeeze, across = math.cos(math.radians(lat[0])), max(lon) - min(lon)
    length = math.hypot(max(lat) - min(lat), across * squeeze)
    return across < 180 and abs(twice) / 2 * squeeze * _DEGREE > 4 * _THINNEST * length
