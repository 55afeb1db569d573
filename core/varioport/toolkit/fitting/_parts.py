"""One stored shape of an airspace, at each level of detail that it can take."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from varioport.model import Arc, Circle, Position, Ring
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.fitting._ranking import NEAR, NEAR_TOLERANCE, SITE_SPACING, Storage
from varioport.toolkit.fitting._simplifier import DetailLevel, OutwardSimplifier
from varioport.toolkit.geodesy import bearing, destination, distance
from varioport.toolkit.geometry import Plane

_ROUNDING = 3.0  # metres by which the wire's own precision can make two radii differ

REPAIR_MARGIN = 3.0  # metres; wide enough to stay open on the wire's grid
FILLED_HOLE = 30.0  # the radius up to which a hole is filled
_OVERLAP = 100.0

ROUNDING = 1.4  # metres; the most that the wire's grid moves a point


def mismatch(ring: Ring) -> float:
    """The most by which the two ends of one arc differ in their distance from its centre."""
    arcs = (part for part in ring.parts if isinstance(part, Arc))
    return max(
        (abs(distance(a.centre, a.start) - distance(a.centre, a.end)) for a in arcs), default=0
    )


def circular(ring: Ring, clockwise: bool, padding: float) -> Ring:
    """The ring on the wire's grid, each arc at whichever of its radii encloses more.

    With `padding`, arcs move out by that much too, and short steps join them to their old ends.
    """
    parts = [
        new for part in _without_repeats(ring.parts) for new in _circular(part, clockwise, padding)
    ]
    return Ring(tuple(_without_repeats(tuple(parts))))


def _circular(part: Position | Arc, clockwise: bool, padding: float) -> Iterator[Position | Arc]:
    if not isinstance(part, Arc):
        yield snapped(part)
        return
    centre, ends = part.centre, [part.start, part.end]
    radii = [distance(centre, end) for end in ends]
    if padding or max(radii) - min(radii) > _ROUNDING:
        bulges = part.clockwise == clockwise
        radius = max(radii) + padding if bulges else max(min(radii) - padding, 0)
        ends = [destination(centre, bearing(centre, end), radius) for end in ends]
    arc = Arc(snapped(centre), snapped(ends[0]), snapped(ends[1]), part.clockwise)
    middle = arc if arc.start != arc.end else arc.start  # it could be drawn as a full turn
    yield from (snapped(part.start), middle, snapped(part.end)) if padding else (middle,)


def _without_repeats(parts: tuple[Position | Arc, ...]) -> Iterator[Position | Arc]:
    """A point that only repeats its neighbour's end would waste an element."""
    for index, part in enumerate(parts):
        before, after = parts[index - 1], parts[(index + 1) % len(parts)]
        repeated = [after.start if isinstance(after, Arc) else after]
        repeated += [before.end] if isinstance(before, Arc) else []
        if isinstance(part, Arc) or part not in repeated:
            yield part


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
            ring = circular(Ring(tuple(Position(*p) for p in points.tolist())), False, 0)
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
