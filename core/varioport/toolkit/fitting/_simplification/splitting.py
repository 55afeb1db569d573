"""Repairs shapes outward, and cuts them into overlapping parts."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

REPAIR_MARGIN = 3.0  # metres; wide enough to stay open on the wire's grid
FILLED_HOLE = 30.0  # the radius up to which a hole is filled
_OVERLAP = 100.0


def polygons(shape: BaseGeometry) -> list[Polygon]:
    """The parts of any shape that have an area."""
    if isinstance(shape, Polygon):
        return [shape] if shape.area > 0 else []
    parts = getattr(shape, "geoms", ())
    return [polygon for part in parts for polygon in polygons(part)]


def repaired(area: BaseGeometry, outline: BaseGeometry) -> list[Polygon]:
    """All that a self-crossing ring encloses or passes, joined up, in parts that have no holes.

    Each edge is widened by itself: a line that turns back on itself has no reliable buffer.
    """
    points = shapely.get_coordinates(outline)
    edges = [shapely.LineString(ends) for ends in pairwise(points)]
    strips = shapely.buffer(edges, REPAIR_MARGIN, cap_style="square")
    whole = shapely.union_all([*polygons(area), *strips])
    return without_holes(whole.simplify(REPAIR_MARGIN / 10))


def without_holes(shape: BaseGeometry) -> list[Polygon]:
    """The shape's polygons, with narrow holes filled and wide ones cut open."""
    todo, parts = polygons(shape), []
    while todo:
        part = todo.pop()
        # Filling a wide hole would move the border far, so it is cut open.
        wide = [hole for hole in part.interiors if not Polygon(hole).buffer(-FILLED_HOLE).is_empty]
        if wide:
            middle = Polygon(wide[0]).buffer(-FILLED_HOLE).representative_point()
            todo += _cut(part, 0, middle.x, FILLED_HOLE / 2)
        else:
            parts.append(Polygon(part.exterior))
    return parts


def halves(polygon: Polygon) -> list[Polygon]:
    """Of the straight cuts that share the corners out evenly, the one with the fewest parts."""
    corners = np.array(polygon.exterior.coords)

    def cuts() -> Iterator[tuple[int, float, float, float]]:
        for angle in np.arange(8) * math.pi / 8:
            along = corners @ [math.cos(angle), math.sin(angle)]
            for offset in np.quantile(along, [0.5, 0.42, 0.58, 0.34, 0.66]):
                crossed = np.flatnonzero(np.diff(along > offset))
                yield (
                    len(crossed),
                    float(np.ptp(corners[crossed], axis=0).sum()) if len(crossed) else 0,
                    angle,
                    offset,
                )

    _, _, angle, offset = min(cut for cut in cuts() if cut[0])
    return _cut(polygon, angle, offset, min(_OVERLAP, math.sqrt(polygon.area) / 50))


def _cut(polygon: Polygon, angle: float, offset: float, overlap: float) -> list[Polygon]:
    far = 4 * max(map(abs, polygon.bounds))
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    sides = []
    for near, distant in ((offset + overlap, -far), (offset - overlap, far)):
        box = np.array([(near, -far), (distant, -far), (distant, far), (near, far)])
        sides.append(polygons(polygon.intersection(Polygon(box @ turn))))
    # A sliver that lies wholly within the overlap is in the other side already.
    across = [np.array(part.exterior.coords) @ turn[0] - offset for part in sides[0] + sides[1]]
    return [
        part
        for index, (part, reach) in enumerate(zip(sides[0] + sides[1], across, strict=True))
        if (reach.min() < -overlap if index < len(sides[0]) else reach.max() > overlap)
        or (index < len(sides[0]) and reach.max() < overlap - 1e-3)
    ]
