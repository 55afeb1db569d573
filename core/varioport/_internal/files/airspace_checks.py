"""Checks and mends airspace of any format as it is read."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import mul

from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.findings import FindingType, Impact, Length
from varioport.model import Airspace, Arc, Circle, Position, Ring
from varioport.toolkit.geodesy import distance

_THINNEST = 5.0  # metres, as the mean width
_SMALL = 0.05  # degrees; across so few, an edge is straight to about a metre
_DEGREE = 111_000.0  # metres
_STRIP = Length(100)
_LONGEST_CABLE = 10_000.0  # metres
_NAMED_FOR_CONTROL = re.compile(r"\b(CTR|CTA|TMA)\b")

_UPSIDE_DOWN = FindingType(
    "floor-above-ceiling",
    Impact.ALTERED,
    "floor above ceiling",
    "{item}: {floor} over {ceiling}",
    columns={"item": "Airspace", "floor": "Floor", "ceiling": "Ceiling"},
    invalid=True,
)
_SLIVER = FindingType(
    "airspace-without-area",
    Impact.MINOR,
    "a boundary has next to no area, so it became a strip {width} wide",
    "{item}",
)
_LONG_LINE = FindingType(
    "airspace-is-long-line",
    Impact.ALTERED,
    "a boundary is a line that is too long for a cable, so points may be missing",
    "{item}",
)


def checked_airspaces(airspaces: Sequence[Airspace], report: Report) -> Iterator[Airspace]:
    # Some files repeat the class as the type. In all others, the type D is a danger area.
    types_are_classes = any(each.type in ("A", "B", "C", "E", "F") for each in airspaces)
    for each in airspaces:
        if each.is_upside_down:
            report.add(
                _UPSIDE_DOWN(item=each, floor=each.floor, ceiling=each.ceiling, line=each.line)
            )
        if each.type == "D" and not (types_are_classes or _NAMED_FOR_CONTROL.search(each.name)):
            each = replace(each, type="Q")
        if _is_sliver(each.boundary):
            if _is_long_line(each.boundary):
                each = replace(each, incomplete=True)
                report.add(_LONG_LINE(item=each, line=each.line))
            each = replace(each, boundary=_widened(each.boundary))
            report.add(_SLIVER(item=each, width=_STRIP, line=each.line))
        yield each


def _is_long_line(boundary: Circle | Ring) -> bool:
    ends = boundary.parts if isinstance(boundary, Ring) else ()
    points = [each for each in ends if isinstance(each, Position)]
    return len(points) == 2 and distance(*points) > _LONGEST_CABLE


def _widened(boundary: Circle | Ring) -> Circle | Ring:
    """An instrument takes a fix each second, and would never find itself inside a line."""
    if isinstance(boundary, Circle):
        return Circle(boundary.centre, _STRIP / 2)
    from varioport.toolkit.geometry import outline, strip

    ring = outline(boundary)
    return strip(ring[[*range(len(ring)), 0]] if len(ring) > 2 else ring, _STRIP)


def _is_sliver(boundary: Circle | Ring) -> bool:
    if isinstance(boundary, Circle):
        return boundary.radius < _THINNEST
    if (estimate := _estimate_sliver(boundary)) is not None:
        return estimate
    from varioport.toolkit.geometry import Plane, outline  # slow to import, and rarely needed

    plane = Plane.around(ring := outline(boundary))
    try:
        length = math.hypot(*(axis.max() - axis.min() for axis in plane.project(ring).T))
        return bool(plane.area(ring).area <= _THINNEST * length)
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
