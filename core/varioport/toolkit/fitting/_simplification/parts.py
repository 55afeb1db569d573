"""One stored shape of an airspace, at each level of detail that it can take."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from varioport.model import Circle, Position, Ring
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.fitting._ranking import NEAR, NEAR_TOLERANCE, SITE_SPACING
from varioport.toolkit.fitting._simplification import arcs
from varioport.toolkit.fitting._simplification.outward_simplifier import (
    DetailLevel,
    OutwardSimplifier,
)
from varioport.toolkit.fitting._storage import Storage
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import Plane

ROUNDING = 1.4  # metres; the most that the wire's grid moves a point


class DrawingRules(NamedTuple):
    """What holds for all parts of one airspace. Lengths are in metres.

    `overhead` is how far the border has moved before any corner is removed. `margin` and
    `longest_edge` allow for geodesics that the plane bends. Levels that move the border by less
    than `smooth_enough` count as equal. Near the `sites`, corners go last.
    """

    storage: Storage
    plane: Plane
    tolerance: float
    overhead: float
    margin: float
    longest_edge: float
    smooth_enough: float
    may_round: bool
    sites: Sequence[complex]


class ShapePart:
    """One stored shape. `level` is the form that it takes now, or None if it has no usable form.

    `exact` is its own boundary with that level, if the sink can store it as it is.
    """

    def __init__(
        self,
        rules: DrawingRules,
        area: Polygon | None,
        exact: tuple[Circle | Ring, DetailLevel] | None = None,
    ) -> None:
        self.area, self.storage, self._rules, self._exact = area, rules.storage, rules, exact
        self.level = self.finest

    @property
    def finest(self) -> DetailLevel | None:
        return self._exact[1] if self._exact else self.levels[0] if self.levels else None

    @cached_property
    def levels(self) -> list[DetailLevel]:
        """From fine to coarse. Empty if the points allowed cannot keep within the tolerance."""
        rules, exact = self._rules, [self._exact[1]] if self._exact else []
        most = exact[0].corners - 1 if exact else self.storage.most_points
        levels = self._simplifier.levels if self.area and most >= 3 else []
        levels = [level for level in levels if level.corners <= most]
        if not exact:
            smooth = sum(level.shift <= rules.smooth_enough for level in levels)
            levels = levels[max(smooth - 1, 0) :]
        levels = [DetailLevel(n, shift + rules.overhead, added) for n, shift, added in levels]
        if self._circle and (levels or exact):
            circle = self._circle[1]
            # A circle moves the border on every side, and a polygon spares the side of the site.
            is_felt = rules.sites and circle.shift > NEAR_TOLERANCE
            levels = [*(each for each in levels if is_felt or each.shift < circle.shift), circle]
        return [*exact, *levels]

    @cached_property
    def _simplifier(self) -> OutwardSimplifier:
        assert self.area
        area, rules = self.area, self._rules
        if rules.margin:
            area = area.buffer(rules.margin, join_style="mitre", mitre_limit=1.5)
            area = area.segmentize(rules.longest_edge)
        outer = area.exterior
        xy = shapely.get_coordinates(outer)[:-1][:: 1 if outer.is_ccw else -1]
        return OutwardSimplifier(
            (xy[:, 0] + 1j * xy[:, 1]).tolist(),
            rules.tolerance - rules.overhead,
            rules.longest_edge,
            close=NEAR_TOLERANCE - rules.overhead,
            sites=rules.sites,
            near=NEAR + SITE_SPACING / 2,
        )

    @cached_property
    def _circle(self) -> tuple[Circle, DetailLevel] | None:
        """The smallest circle around it, if that is allowed and within the tolerance."""
        area, rules = self.area, self._rules
        if not (area and rules.may_round and self.storage.largest_radius):
            return None
        west, south, east, north = area.bounds
        if math.pi * max(max(east - west, north - south) / 2 - rules.tolerance, 0) ** 2 > area.area:
            return None
        middle = shapely.minimum_bounding_circle(area).centroid
        radius = shapely.hausdorff_distance(middle, area.exterior) + rules.margin
        gap = radius - middle.distance(area.exterior) + rules.overhead + 2 * ROUNDING
        if gap > rules.tolerance - 10 or not area.contains(middle):
            return None
        centre = Position(*rules.plane.unproject(np.array(middle.coords))[0].tolist())
        circle = stored_circle(Circle(centre, radius + 2), self.storage.largest_radius)
        level = DetailLevel(1, gap + 2, math.pi * radius**2 - area.area)
        return (circle, level) if circle else None

    def boundary(self, is_simple: Callable[[Ring], bool]) -> Circle | Ring:
        """The shape at its present level, on the wire's grid."""
        assert self.level
        if self._exact and self.level is self._exact[1]:
            return self._exact[0]
        if self._circle and self.level is self._circle[1]:
            return self._circle[0]
        # Rounding can make two edges touch that nearly did. A coarser level then does better.
        candidates = [each for each in self.levels if 1 < each.corners <= self.level.corners][:8]
        for level in [*candidates, candidates[0]]:
            corners = np.array(self._simplifier.polygon(level))
            points = self._rules.plane.unproject(np.column_stack([corners.real, corners.imag]))
            ring = arcs.circular(Ring(tuple(Position(*p) for p in points.tolist())), False, 0)
            self.level = level
            if is_simple(ring):
                break
        return ring


def stored_circle(circle: Circle, largest: float) -> Circle | None:
    """The circle on the wire's grid, with its radius rounded up. None if that is over `largest`."""
    centre = snapped(circle.centre)
    radius: float = math.ceil(round(circle.radius + distance(centre, circle.centre), 2))
    radius = min(radius, largest) if circle.radius <= largest else radius
    return Circle(centre, float(max(radius, 1))) if 0 < largest >= radius else None
