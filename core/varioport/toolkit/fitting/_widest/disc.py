"""The area within a radius of the site, and the cutting of airspace just outside it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon, affinity
from shapely.geometry.base import BaseGeometry

from varioport.model import Circle, Position, Ring
from varioport.toolkit.fitting._simplification.splitting import polygons
from varioport.toolkit.geometry import Plane

_MARGIN = 20.0  # metres between the radius and a cut, for all rounding
_ROUND = 0.97  # of the circle around it; a shape that fills more is cheapest uncut
_STRAIGHT = 20_000.0  # up to here, a straight line on the plane is a geodesic
_LEAST_EARTH_RADIUS = 6_350_000.0  # of the spheres that planes are fitted to


class Disc:
    """All within `radius` metres of a course, on a plane that overstates lengths by `stretch`."""

    def __init__(self, plane: Plane, course: BaseGeometry, radius: float) -> None:
        self.plane, self.course, self.radius = plane, course, radius
        outermost = float(np.hypot(*shapely.get_coordinates(course).T).max())
        angle = math.atan(outermost / _LEAST_EARTH_RADIUS) + radius / _LEAST_EARTH_RADIUS
        self.stretch = 1 / math.cos(angle) ** 2
        self._on_plane = _LEAST_EARTH_RADIUS * math.tan(angle) - outermost
        self.shape = self._around(self._on_plane, 32)
        shapely.prepare(self.shape)

    def _around(self, radius: float, quarter: int) -> BaseGeometry:
        """A polygon whose edges, and not its corners, lie at that distance from the course."""
        return self.course.buffer(radius / math.cos(math.pi / 4 / quarter), quad_segs=quarter)

    @cached_property
    def _windows(self) -> list[BaseGeometry]:
        """What airspace may be cut to: an octagon and four boxes around the disc."""
        loose = self.shape.buffer(_MARGIN, quad_segs=1)
        windows = [shapely.union(self._around(self._on_plane * 1.01 + _MARGIN, 2), loose)]
        for angle in (0, 22.5, 45, 67.5):
            box = affinity.rotate(loose, angle, (0, 0)).envelope
            windows.append(affinity.rotate(box, -angle, (0, 0)))
        return windows

    def pieces(self, area: BaseGeometry) -> list[Polygon] | None:
        """The parts that reach into the disc, without holes. None if a hole would be filled."""
        parts = [part for part in polygons(area) if self.shape.intersects(part)]
        if not shapely.get_num_interior_rings(parts).any():
            return parts
        holes = (Polygon(hole) for part in parts for hole in part.interiors)
        if any(self.shape.intersects(hole) for hole in holes):
            return None
        return [Polygon(part.exterior) for part in parts]

    def ring(self, polygon: Polygon) -> Ring:
        """The polygon's outline as positions."""
        corners = shapely.get_coordinates(polygon.segmentize(_STRAIGHT).exterior)[:-1]
        return Ring(tuple(Position(*point) for point in self.plane.unproject(corners).tolist()))

    def cut(
        self, area: BaseGeometry, tolerance: float, shape_cost: float, largest_radius: float
    ) -> tuple[list[Polygon] | Circle, bool]:
        """The cheapest shapes that equal the area within the disc, and whether they are smaller.

        `shape_cost` is what one more shape is worth in corners.
        """
        whole = self.pieces(area) or []
        if self.shape.covers(area):
            return whole, False
        reach = shapely.minimum_bounding_radius(area)
        if whole and reach <= largest_radius and area.area > _ROUND * math.pi * reach**2:
            return whole, False
        is_one_place = isinstance(self.course, shapely.Point)
        has_circle = is_one_place and self.radius + _MARGIN < largest_radius
        if has_circle and area.covers(self._windows[0]):
            return Circle(self.plane.centre, self.radius + _MARGIN), True

        def cost(pieces: Sequence[BaseGeometry]) -> float:
            simple = shapely.simplify(pieces, tolerance / 2, preserve_topology=False)
            corners = np.maximum(shapely.get_num_coordinates(simple), 4)
            return float(corners.sum()) + shape_cost * len(pieces)

        cuts = (area.intersection(window) for window in self._windows if not window.covers(area))
        best = min(filter(None, (whole, *map(self.pieces, cuts))), key=cost, default=[])
        return best, bool(best) and cost(best) < cost([area])
