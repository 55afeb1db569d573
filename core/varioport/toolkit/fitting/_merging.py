"""Cuts airspace off at a radius, and merges the zones within it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon, affinity
from shapely.geometry.base import BaseGeometry

from varioport.model import Airspace, Circle, Limit, Position, Reference, Ring
from varioport.toolkit.classes import DOUBT, Effect, effect_of
from varioport.toolkit.fitting._parts import polygons
from varioport.toolkit.geometry import Plane
from varioport.toolkit.units import FOOT

_MARGIN = 20.0  # metres between the radius and a cut, for all rounding
_ROUND = 0.97  # of the circle around it; a shape that fills more is cheapest uncut
_STRAIGHT = 20_000.0  # up to here, a straight line on the plane is a geodesic
_LEAST_EARTH_RADIUS = 6_350_000.0  # of the spheres that planes are fitted to

_GROUND = Limit(Reference.GROUND, 0, "ft")

_GRAVEST_FIRST = ("P", "R", "A", "B", "C", "CTR", "D")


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


def span(airspaces: Sequence[Airspace]) -> tuple[Limit, Limit]:
    """Limits that hold all of them, on any terrain above sea level and in any weather."""
    floors, ceilings = [each.floor for each in airspaces], [each.ceiling for each in airspaces]
    return _outermost(floors, -1), _outermost(ceilings, 1)


def _outermost(limits: Sequence[Limit], sign: int) -> Limit:
    """The highest limit for a `sign` of 1, and the lowest for -1."""
    for settled in (_GROUND,) if sign < 0 else (Limit(Reference.UNLIMITED),):
        if any(str(limit) == str(settled) for limit in limits):
            return settled
    if any(limit.metres is None for limit in limits):
        return Limit()

    def figure(limit: Limit, doubt: int = 0) -> float:
        return sign * (limit.metres or 0) + doubt * DOUBT.get(limit.reference, 0)

    best = max(limits, key=figure)
    others = [limit for limit in limits if limit.reference is not best.reference]
    # Height above the ground is the safe reading of a ceiling, and the unsafe one of a floor.
    has_terrain = any(limit.reference is Reference.GROUND for limit in limits)
    safe = Reference.GROUND if sign > 0 and has_terrain else Reference.MSL
    is_safe = not has_terrain or (best.reference is Reference.GROUND) == (sign > 0)
    if not others or (is_safe and all(figure(best, -1) >= figure(each, 1) for each in others)):
        return best
    feet = sign * math.ceil(round(max(figure(each, 1) for each in limits) / FOOT / 100, 6)) * 100
    return Limit(safe, feet, "ft") if feet > 0 else _GROUND


@dataclass(frozen=True, eq=False)
class MergedAirspace:
    """The airspaces at `indices`, to be stored as one, with the name and limits of `airspace`.

    `area` is on the plane of the site. Two things can have moved its border outward: zones that
    lie one above the other (`is_stacked`), and the closing of a gap between neighbours.
    """

    airspace: Airspace
    indices: tuple[int, ...]
    area: BaseGeometry
    is_stacked: bool = False
    has_closed_gap: bool = False

    @cached_property
    def effect(self) -> Effect:
        return effect_of(self.airspace)

    @cached_property
    def layer(self) -> object:
        """What neighbours must have in common to be joined. It is unique if anything is unknown."""
        airspace = self.airspace
        limits = airspace.floor, airspace.ceiling
        if not airspace.category or any(each.reference is Reference.UNKNOWN for each in limits):
            return object()
        return airspace.category, self.effect, *limits


_Step = Callable[[MergedAirspace, MergedAirspace], MergedAirspace | None]


class Merger:
    """Merges for one disc after another. What does not depend on the radius is worked out once.

    `slack` is how far borders that are meant to be the same may differ, in metres. A group stops
    growing sideways when one shape of `most_points` can no longer follow it within `tolerance`.
    """

    def __init__(self, slack: float, tolerance: float, most_points: int) -> None:
        self._slack, self._tolerance, self._most_points = slack, tolerance, most_points
        self._unions: dict[tuple[MergedAirspace, MergedAirspace, bool, bool], MergedAirspace] = {}
        self._results: dict[
            tuple[MergedAirspace, MergedAirspace, _Step], MergedAirspace | None
        ] = {}
        self._disc: Disc
        self._inside: dict[MergedAirspace, tuple[BaseGeometry, tuple[float, ...]]] = {}

    def merge(self, singles: Sequence[MergedAirspace], disc: Disc) -> list[MergedAirspace]:
        """Zones with one footprint in the disc become one, and so do equal zones that touch."""
        self._disc, self._inside = disc, {}
        merged = list(singles)
        for step in (self._stacked, self._joined, self._stacked):
            merged = list(self._greedily(merged, step))
        return merged

    def _within_disc(self, merged: MergedAirspace) -> tuple[BaseGeometry, tuple[float, ...]]:
        """Its area within the disc, and the bounds of that."""
        if merged not in self._inside:
            area, shape = merged.area, self._disc.shape
            inside = area if shape.covers(area) else area.intersection(shape)
            self._inside[merged] = inside, inside.bounds
        return self._inside[merged]

    def _greedily(self, merged: Sequence[MergedAirspace], step: _Step) -> Iterator[MergedAirspace]:
        """Each airspace absorbs every later one that is compatible."""
        tree = shapely.STRtree([self._within_disc(each)[0] for each in merged])
        waiting, slack = dict(enumerate(merged)), self._slack
        while waiting:
            grown, before = waiting.pop(next(iter(waiting))), None
            while grown is not before:
                before = grown
                west, south, east, north = self._within_disc(grown)[1]
                if math.isnan(west):  # it only touches the disc
                    break
                near = tree.query(
                    shapely.box(west - slack, south - slack, east + slack, north + slack)
                )
                for index in sorted(waiting.keys() & near.tolist()):
                    if both := step(grown, waiting[index]):
                        grown = both
                        del waiting[index]
            yield grown

    def _stacked(self, one: MergedAirspace, other: MergedAirspace) -> MergedAirspace | None:
        if one.effect is not other.effect:
            return None
        bounds = zip(self._within_disc(one)[1], self._within_disc(other)[1], strict=True)
        if not all(abs(ours - theirs) <= self._slack for ours, theirs in bounds):
            return None
        return self._remembered(one, other, self._stack)

    def _joined(self, one: MergedAirspace, other: MergedAirspace) -> MergedAirspace | None:
        return self._remembered(one, other, self._join) if one.layer == other.layer else None

    def _remembered(
        self, one: MergedAirspace, other: MergedAirspace, step: _Step
    ) -> MergedAirspace | None:
        """For two that lie wholly within the disc, a step has the same result at any radius."""
        if any(self._within_disc(each)[0] is not each.area for each in (one, other)):
            return step(one, other)
        if (one, other, step) not in self._results:
            self._results[one, other, step] = step(one, other)
        return self._results[one, other, step]

    def _stack(self, one: MergedAirspace, other: MergedAirspace) -> MergedAirspace | None:
        ours, theirs = self._within_disc(one)[0], self._within_disc(other)[0]
        is_shared = ours.equals_exact(theirs, self._slack) or all(
            outer.buffer(self._slack, quad_segs=2).covers(inner)
            for outer, inner in ((ours, theirs), (theirs, ours))
        )
        return self._united(one, other, is_stack=True) if is_shared else None

    def _join(self, one: MergedAirspace, other: MergedAirspace) -> MergedAirspace | None:
        ours, theirs = self._within_disc(one)[0], self._within_disc(other)[0]
        shapely.prepare(ours)
        if not shapely.dwithin(ours, theirs, self._slack):
            return None
        simple = shapely.simplify(ours, self._tolerance, preserve_topology=False)
        has_room = shapely.get_num_coordinates(simple) < self._most_points
        return self._united(one, other, is_stack=False) if has_room else None

    def _united(
        self, one: MergedAirspace, other: MergedAirspace, *, is_stack: bool
    ) -> MergedAirspace | None:
        """None if that would fill a hole, or spare no shape."""
        for closes_gap in (False, True):
            key = (one, other, is_stack, closes_gap)
            if key not in self._unions:
                self._unions[key] = self._union(*key)
            if len(self._disc.pieces(self._unions[key].area) or ()) == 1:
                return self._unions[key]
            if self._has_wide_hole(self._unions[key].area):
                break
        return None

    def _has_wide_hole(self, area: BaseGeometry) -> bool:
        """Whether there is one in the disc that no closing of gaps would fill."""
        holes = (shapely.Polygon(hole) for part in polygons(area) for hole in part.interiors)
        wide = (hole for hole in holes if hole.area > hole.length * self._slack)
        return any(map(self._disc.shape.intersects, wide))

    def _union(
        self, one: MergedAirspace, other: MergedAirspace, is_stack: bool, closes_gap: bool
    ) -> MergedAirspace:
        if closes_gap:  # neighbours are seldom drawn with the very same points
            plain, seam = self._unions[one, other, is_stack, False], self._slack / 2
            grown = plain.area.buffer(seam, join_style="mitre", mitre_limit=1.5)
            area = shapely.union(plain.area, grown.buffer(-0.9 * seam, join_style="mitre"))
            return replace(plain, area=area, has_closed_gap=True)
        return MergedAirspace(
            _spanning(one.airspace, other.airspace) if is_stack else one.airspace,
            one.indices + other.indices,
            shapely.union(one.area, other.area),
            is_stack or one.is_stacked or other.is_stacked,
            one.has_closed_gap or other.has_closed_gap,
        )


def _spanning(one: Airspace, other: Airspace) -> Airspace:
    """The graver of the two, with limits that hold both."""

    def gravity(airspace: Airspace) -> tuple[int, float]:
        order = (*_GRAVEST_FIRST, airspace.category)
        return order.index(airspace.category), airspace.floor.metres or 0

    floor, ceiling = span([one, other])
    return replace(min(one, other, key=gravity), floor=floor, ceiling=ceiling)
