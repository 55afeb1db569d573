"""Fewer and simpler shapes that are the same as the airspace within a radius, and only there."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon, affinity
from shapely.geometry.base import BaseGeometry

from varioport.model import Airspace, Circle, Position, Reference, Ring
from varioport.toolkit.classes import effect_of
from varioport.toolkit.fitting._simplification.splitting import polygons
from varioport.toolkit.fitting._widest.merged_limits import span
from varioport.toolkit.geometry import EARTH_RADIUS, Plane

_MARGIN = 20.0  # metres between the radius and a cut, for all rounding
_ROUND = 0.97  # of the circle around it; a shape that fills more is cheapest uncut
_STRAIGHT = 20_000.0  # up to here, a straight line on the plane is a geodesic


class Disc:
    """All within `radius` of a course, on its plane. `slack` is how far borders that are meant to
    be the same may differ.
    """

    def __init__(self, plane: Plane, course: BaseGeometry, radius: float, slack: float) -> None:
        self.plane, self.course, self.radius, self.slack = plane, course, radius, slack
        farthest = radius + float(np.hypot(*shapely.get_coordinates(course).T).max())
        self.stretch = 1 / math.cos(farthest / EARTH_RADIUS) ** 2  # the plane overstates lengths
        self.shape = self._around(radius * self.stretch, 32)
        shapely.prepare(self.shape)

    def _around(self, radius: float, quarter: int) -> BaseGeometry:
        """With its edges, and not its corners, at that distance."""
        return self.course.buffer(radius / math.cos(math.pi / 4 / quarter), quad_segs=quarter)

    @cached_property
    def windows(self) -> list[BaseGeometry]:
        """What airspace may be cut to: shapes of few corners around the disc."""
        loose = self.shape.buffer(_MARGIN, quad_segs=1)
        windows = [
            shapely.union(self._around(self.radius * self.stretch * 1.01 + _MARGIN, 2), loose)
        ]
        for angle in (0, 22.5, 45, 67.5):
            box = affinity.rotate(loose, angle, (0, 0)).envelope
            windows.append(affinity.rotate(box, -angle, (0, 0)))
        return windows

    def pieces(self, area: BaseGeometry) -> list[Polygon] | None:
        """The parts that reach into the disc, without holes. None if a hole would be filled."""
        parts = [part for part in polygons(area) if self.shape.intersects(part)]
        holes = (Polygon(hole) for part in parts for hole in part.interiors)
        if any(self.shape.intersects(hole) for hole in holes):
            return None
        return [Polygon(part.exterior) for part in parts]

    def ring(self, polygon: Polygon) -> Ring:
        corners = np.array(polygon.segmentize(_STRAIGHT).exterior.coords)[:-1]
        return Ring(tuple(Position(*point) for point in self.plane.unproject(corners).tolist()))


class StandIn:
    """One or more airspaces, to be stored as one. `airspace` has the name, class and limits."""

    def __init__(
        self, airspace: Airspace, sources: tuple[Airspace, ...], area: BaseGeometry, disc: Disc
    ) -> None:
        self.airspace, self.sources, self.area, self._disc = airspace, sources, area, disc
        self.slack = disc.slack

    @cached_property
    def inside(self) -> BaseGeometry:
        shape = self._disc.shape
        return self.area if shape.covers(self.area) else self.area.intersection(shape)

    def shares_footprint(self, other: StandIn) -> bool:
        slack = self.slack
        bounds = zip(self.inside.bounds, other.inside.bounds, strict=True)
        return (
            all(abs(ours - theirs) <= slack for ours, theirs in bounds)
            and self.inside.buffer(slack, quad_segs=2).covers(other.inside)
            and other.inside.buffer(slack, quad_segs=2).covers(self.inside)
        )

    def united(self, other: StandIn, airspace: Airspace) -> StandIn | None:
        """None if that would fill a hole, or spare no shape."""
        seam = self.slack / 2  # neighbours are seldom drawn with the very same points
        area = shapely.union(self.area, other.area)
        if len(self._disc.pieces(area) or ()) != 1:
            grown = area.buffer(seam, join_style="mitre", mitre_limit=1.5)
            area = shapely.union(area, grown.buffer(-0.9 * seam, join_style="mitre"))
        if len(self._disc.pieces(area) or ()) != 1:
            return None
        return StandIn(airspace, self.sources + other.sources, area, self._disc)

    def cut(
        self, tolerance: float, shape_cost: float, largest_radius: float
    ) -> list[Circle | Ring]:
        """Its cheapest boundaries. None at all if a single airspace is best left as it is."""
        disc, is_single = self._disc, len(self.sources) == 1
        reach = shapely.minimum_bounding_radius(self.area)
        is_circle = reach <= largest_radius and self.area.area > _ROUND * math.pi * reach**2
        if is_single and (is_circle or self.inside is self.area):
            return []
        if is_circle and (whole := disc.pieces(self.area)):
            return [disc.ring(piece) for piece in whole]
        is_one_place = (
            isinstance(disc.course, shapely.Point) and disc.radius + _MARGIN < largest_radius
        )
        if is_one_place and self.area.covers(disc.windows[0]):
            return [Circle(disc.plane.centre, disc.radius + _MARGIN)]

        def cost(pieces: Sequence[BaseGeometry]) -> float:
            corners = shapely.get_num_coordinates(shapely.simplify(pieces, tolerance / 2))
            return float(corners.sum()) + shape_cost * len(pieces)

        areas = [self.area, *(self.area.intersection(window) for window in disc.windows)]
        best = min(filter(None, map(disc.pieces, areas)), key=cost, default=None)
        if best is None or (is_single and cost([self.area]) <= cost(best)):
            return []
        return [disc.ring(piece) for piece in best]


def merged(singles: Sequence[StandIn]) -> list[StandIn]:
    """Zones with one footprint are stored once, and equal zones that touch are joined."""
    stand_ins = list(singles)
    for step in (_stacked, _joined, _stacked):
        stand_ins = list(_merge(stand_ins, step))
    return stand_ins


def _merge(
    stand_ins: Sequence[StandIn], step: Callable[[StandIn, StandIn], StandIn | None]
) -> Iterator[StandIn]:
    """Each in turn takes in all the later ones that it can."""
    tree = shapely.STRtree([each.inside for each in stand_ins])
    waiting = dict(enumerate(stand_ins))
    while waiting:
        grown, before = waiting.pop(min(waiting)), None
        while grown is not before:
            before = grown
            near = tree.query(grown.inside, "dwithin", distance=grown.slack)
            for index in sorted(waiting.keys() & set(near.tolist())):
                if both := step(grown, waiting[index]):
                    grown = both
                    del waiting[index]
        yield grown


def _stacked(one: StandIn, other: StandIn) -> StandIn | None:
    if effect_of(one.airspace) is not effect_of(other.airspace) or not one.shares_footprint(other):
        return None
    sources = one.sources + other.sources
    gravest = min(sources, key=lambda each: (_gravity(each), each.floor.metres or 0))
    floor, ceiling = span([one.airspace, other.airspace])
    return one.united(other, replace(gravest, floor=floor, ceiling=ceiling))


def _joined(one: StandIn, other: StandIn) -> StandIn | None:
    ours, theirs = one.airspace, other.airspace
    are_equal = (ours.category, ours.floor, ours.ceiling) == (
        theirs.category,
        theirs.floor,
        theirs.ceiling,
    )
    are_known = ours.category and Reference.UNKNOWN not in (
        ours.floor.reference,
        ours.ceiling.reference,
    )
    if not (are_equal and are_known and effect_of(ours) is effect_of(theirs)):
        return None
    return one.united(other, ours)


def _gravity(airspace: Airspace) -> int:
    order = ("P", "R", "A", "B", "C", "CTR", "D")
    return order.index(airspace.category) if airspace.category in order else len(order)
