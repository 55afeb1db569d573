"""Checks airspace of any format as it is read, for swapped limits and boundaries without area."""

import math
from collections.abc import Iterable
from itertools import pairwise
from operator import mul

from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.findings import FindingType, Impact, Level
from varioport.model import Airspace, Arc, Circle, Ring

_THINNEST = 5.0  # metres, as the mean width
_SMALL = 0.05  # degrees; across so few, an edge is straight to about a metre
_DEGREE = 111_000.0  # metres

_UPSIDE_DOWN = FindingType(
    "floor-above-ceiling",
    Impact.ALTERED,
    "floor above ceiling",
    "{item}: {floor} over {ceiling}",
    columns={"item": "Airspace", "floor": "Floor", "ceiling": "Ceiling"},
)
_SLIVER = FindingType(
    "airspace-without-area",
    Impact.CAUTION,
    "a boundary has next to no area, so an instrument may never warn of it",
    "{item}",
    strict=True,
)


def check_airspaces(airspaces: Iterable[Airspace], report: Report, *, checking: bool) -> None:
    """With `checking`, swapped limits are an error, so that the file fails its check."""
    for each in airspaces:
        if each.is_upside_down:
            found = _UPSIDE_DOWN(item=each, floor=each.floor, ceiling=each.ceiling, line=each.line)
            report.add(found._replace(level=Level.ERROR) if checking else found)
        if _is_sliver(each.boundary):
            report.add(_SLIVER(item=each, line=each.line))


def _is_sliver(boundary: Circle | Ring) -> bool:
    if isinstance(boundary, Circle):
        return boundary.radius < _THINNEST
    if (estimate := _estimate_sliver(boundary)) is not None:
        return estimate
    from varioport.toolkit.geometry import Plane, outline  # slow to import, and rarely needed

    if len(ring := outline(boundary)) < 3:
        return True
    plane = Plane.around(ring)
    try:
        length = math.hypot(*(axis.max() - axis.min() for axis in plane.project(ring).T))
        return bool(plane.area(ring).area < _THINNEST * length)
    except VarioportError:  # it spans half the Earth
        return False


def _estimate_sliver(ring: Ring) -> bool | None:
    """Decide by the shoelace formula in degrees, with a margin. None if it is too close."""
    corners, has_arcs = ring.parts, Arc in map(type, ring.parts)
    if has_arcs:
        corners = tuple(
            corner
            for part in corners
            for corner in ((part.start, part.end) if isinstance(part, Arc) else (part,))
        )
    if len(corners) < 3:
        return None
    lat, lon = zip(*corners, strict=True)
    squeeze, across = math.cos(math.radians(lat[0])), max(lon) - min(lon)
    length = math.hypot(max(lat) - min(lat), across * squeeze)
    least = 2 * _THINNEST * length / max(squeeze * _DEGREE, 1e-9)  # twice the area, in degrees
    margin = 1.2 if length < _SMALL else 4
    twice = sum(map(mul, lon, lat[1:] + lat[:1])) - sum(map(mul, lat, lon[1:] + lon[:1]))
    if across < 180 and abs(twice) > least * margin:
        return False
    # Where a ring crosses itself its parts cancel, but none holds more than its fan of triangles.
    spokes = [complex(x - lon[0], y - lat[0]) for y, x in zip(lat, lon, strict=True)]
    fan = sum(abs((a.conjugate() * b).imag) for a, b in pairwise(spokes))
    return True if not has_arcs and length < _SMALL and fan * margin < least else None
