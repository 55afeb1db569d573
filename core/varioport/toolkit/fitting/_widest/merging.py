"""Merges airspaces that share a footprint or that touch, so that fewer shapes stand for them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import shapely
from shapely.geometry.base import BaseGeometry

from varioport.model import Airspace, Reference
from varioport.toolkit.classes import Effect, effect_of
from varioport.toolkit.fitting._simplification.splitting import polygons
from varioport.toolkit.fitting._widest.disc import Disc
from varioport.toolkit.fitting._widest.merged_limits import span

_GRAVEST_FIRST = ("P", "R", "A", "B", "C", "CTR", "D")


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
