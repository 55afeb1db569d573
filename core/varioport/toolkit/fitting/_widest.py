"""Finds the largest radius within which an instrument can hold all the airspace."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from varioport.errors import VarioportError
from varioport.findings import Message
from varioport.model import Circle, Ring
from varioport.toolkit.fitting._candidates import Candidates
from varioport.toolkit.fitting._merging import Disc, MergedAirspace, Merger
from varioport.toolkit.fitting._parts import polygons
from varioport.toolkit.fitting._ranking import Room
from varioport.toolkit.fitting._shapes import (
    AirspaceFitting,
    Draft,
    TooJaggedError,
    covers,
    least_need,
    preferred_need,
    start_again,
)
from varioport.toolkit.fitting._simplifier import MANY_POINTS
from varioport.toolkit.geometry import Plane, outline

_WIDENING = Message("Widening the radius")
_FARTHEST = 7_000_000.0  # metres from the plane's centre; it serves no farther
_ACROSS = 100_000.0  # so far beyond the last airspace that it need not be cut
_MOST_TRIALS = 6
_PRECISION = 0.015
# What a radius needs can fall as it grows, when more zones come to touch. Among so few airspaces
# that matters, and it is cheap to look so much beyond a radius that failed.
_FEW = 60
_BEYOND = (1.15, 1.3, 1.5)
_MOST_MERGED = 3  # airspaces for each shape; with more than that, a search is not worth starting
_MOST_RESERVE = 0.25  # the share of the elements that may go to closer borders near the site


class Trial(NamedTuple):
    """One radius, how many airspaces reach into it, and what share of the room they need."""

    radius: float
    airspaces: int
    load: float
    drafts: Sequence[Draft] = ()


class RadiusSearch:
    """Searches by interpolation, as the room needed grows about with the number of airspaces."""

    def __init__(self, candidates: Candidates) -> None:
        self._candidates = candidates
        points = np.array(candidates.course)
        self._plane = Plane(candidates.course[0]) if len(points) == 1 else Plane.around(points)
        xy = self._plane.project(points)
        self._course = shapely.Point(xy[0]) if len(xy) == 1 else shapely.LineString(xy)
        self._farthest = (_FARTHEST - float(np.hypot(*xy.T).max())) // 100 * 100
        self._slack = min(50.0, candidates.tolerance / 20)
        self._merger = Merger(self._slack, candidates.tolerance, candidates.storage.most_points)
        self._singles: dict[int, MergedAirspace | None] = {}
        self._fittings: dict[tuple[tuple[int, ...], BaseGeometry | Circle], AirspaceFitting] = {}

    def widest(self, chosen: Sequence[int], room: Room, least: float) -> Trial | None:
        """The widest radius that fits, in whole hundreds of metres. None if under `least`."""
        candidates = self._candidates
        order = sorted(chosen, key=candidates.distances.__getitem__)
        distances = [candidates.distances[index] for index in order]
        everything = (max(distances, default=0) + _ACROSS) // 100 * 100
        most = min(candidates.radius or max(everything, least), self._farthest)
        if least > most or bisect_right(distances, least) > max(_FEW, _MOST_MERGED * room.shapes):
            return None

        def attempt(radius: float) -> Trial:
            candidates.report.show_progress(_WIDENING, radius, most * 1.1)
            return self._attempt(radius, order[: bisect_right(distances, radius)], room)

        best = _search(attempt, distances, min(max(least, 100), most), most)
        candidates.report.show_progress(_WIDENING, 1, 1)
        return best

    def _single(self, index: int) -> MergedAirspace | None:
        """None for what is never cut or merged: a giant, or a boundary in doubt."""
        if index not in self._singles:
            airspace, self._singles[index] = self._candidates.airspaces[index], None
            if not airspace.incomplete and len(ring := outline(airspace.boundary)) <= MANY_POINTS:
                try:
                    area = self._plane.area(ring)
                except VarioportError:
                    return None
                parts = polygons(area)
                whole = parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
                if parts and self._has_no_spike(whole, ring):
                    self._singles[index] = MergedAirspace(airspace, (index,), whole)
        return self._singles[index]

    def _has_no_spike(self, area: BaseGeometry, ring: NDArray[np.float64]) -> bool:
        """A spike has no area, and would be lost in a union."""
        shapely.prepare(area)
        corners = self._plane.project(ring)
        outside = corners[~shapely.intersects_xy(area, corners)]
        return covers(area, shapely.MultiPoint(outside))

    def _attempt(self, radius: float, near: Sequence[int], room: Room) -> Trial:
        candidates, disc = self._candidates, Disc(self._plane, self._course, radius)
        singles = {index: self._single(index) for index in near}
        whole = [index for index, single in singles.items() if single is None]
        merged = self._merger.merge(list(filter(None, singles.values())), disc)
        if (shapes := len(merged) + len(whole)) > room.shapes:
            return Trial(radius, len(near), shapes / room.shapes)
        drafts = []
        for each in merged:
            if draft := self._draft(each, disc, room):
                drafts.append(draft)
            else:
                whole += each.indices
        drafts += map(candidates.draft, whole)
        drafts.sort(key=lambda draft: (draft.distance, min(draft.indices)))
        start_again(drafts)
        least, preferred = least_need(drafts), preferred_need(drafts)
        elements = min(preferred.elements, least.elements + int(room.elements * _MOST_RESERVE))
        load = max(least.shapes / room.shapes, elements / max(room.elements, 0.5))
        return Trial(radius, len(near), load, drafts)

    def _draft(self, merged: MergedAirspace, disc: Disc, room: Room) -> Draft | None:
        """None if its airspaces are best stored one by one, as they are."""
        candidates = self._candidates
        largest, shape_cost = candidates.storage.largest_radius, room.elements / room.shapes
        try:
            shapes, is_smaller = disc.cut(merged.area, candidates.tolerance, shape_cost, largest)
            if not shapes or not (is_smaller or merged.indices[1:]):
                return None
            each_shape = [shapes] if isinstance(shapes, Circle) else shapes
            fittings = [self._fitting(merged, shape, disc) for shape in each_shape]
        except (TooJaggedError, VarioportError, ShapelyError):
            return None
        distance = min(candidates.distances[index] for index in merged.indices)
        return Draft(merged.airspace, merged.indices, fittings, distance, is_true=False)

    def _fitting(
        self, merged: MergedAirspace, shape: shapely.Polygon | Circle, disc: Disc
    ) -> AirspaceFitting:
        key = (merged.indices, shape)
        if key not in self._fittings:
            candidates = self._candidates
            boundary = shape if isinstance(shape, Circle) else disc.ring(shape)
            self._fittings[key] = AirspaceFitting(
                replace(merged.airspace, boundary=boundary),
                candidates.storage,
                candidates.tolerance,
                may_round=True,
                moved=self._slack * (merged.is_stacked + merged.has_closed_gap),
                sites=candidates.sites_near(merged.indices),
            )
        return self._fittings[key]

    def check(
        self, draft: Draft, boundaries: Sequence[Circle | Ring] | None, radius: float
    ) -> bool:
        """Measure what is to be stored against its sources, whatever was done on the way.

        If it is wrong, these airspaces are not cut or merged again.
        """
        if boundaries and self._stands_for(draft, boundaries, radius):
            return True
        self._singles |= dict.fromkeys(draft.indices)
        return False

    def _stands_for(self, draft: Draft, boundaries: Sequence[Circle | Ring], radius: float) -> bool:
        disc, candidates = Disc(self._plane, self._course, radius), self._candidates
        inner = self._course.buffer(radius, quad_segs=32)
        sources = [candidates.airspaces[index].boundary for index in draft.indices]
        try:
            stored, true = (
                shapely.union_all([self._plane.area(outline(boundary)) for boundary in each])
                for each in (boundaries, sources)
            )
        except VarioportError:
            return False
        is_circle = isinstance(draft.fittings[0].airspace.boundary, Circle)
        needed = true.intersection(inner if is_circle else disc.shape)
        allowed = true.buffer(candidates.tolerance * disc.stretch * 1.005 + 2)
        return covers(stored, needed) and covers(allowed, stored.intersection(inner))


def _search(
    attempt: Callable[[float], Trial], distances: Sequence[float], least: float, most: float
) -> Trial | None:
    """The widest trial that fits, starting from `least`. `distances` are those of the airspaces."""
    best, failed = None, None
    trial, trials = attempt(least), 1
    while True:
        if trial.load <= 1:
            best = trial
        else:
            failed = trial
        is_cheap = trial.airspaces <= _FEW
        if best and best.radius >= most:
            return best
        if best and (trials < _MOST_TRIALS or is_cheap or not failed):
            radius = _next_radius(best, failed, distances, most)
            if radius > best.radius:
                trial, trials = attempt(radius), trials + 1
                continue
        assert failed
        beyond = {min(failed.radius * step // 100 * 100 + 1000, most) for step in _BEYOND}
        probes = (attempt(radius) for radius in sorted(beyond - {failed.radius}) if is_cheap)
        if not (found := next((each for each in probes if each.load <= 1), None)):
            return best
        trial, failed = found, None


def _next_radius(
    best: Trial, failed: Trial | None, distances: Sequence[float], most: float
) -> float:
    """The radius at which the load is expected to reach 1, or 0 if the search is close enough."""

    def holding(count: int) -> float:
        """The largest radius that only so many airspaces reach into."""
        if count >= len(distances):
            return most
        return min(max(distances[count] - 1, 0) // 100 * 100, most)

    if not failed:
        expected = holding(int(best.airspaces / max(best.load, 0.25) * 1.05) + 1)
        return min(max(expected, best.radius * 1.02 // 100 * 100 + 100), most)
    if failed.radius - best.radius <= max(100, best.radius * _PRECISION):
        return 0
    share = min(max((1 - best.load) / (failed.load - best.load), 0.15), 0.85)
    radius = holding(best.airspaces + int(share * (failed.airspaces - best.airspaces)))
    if best.radius * (1 + _PRECISION / 2) < radius < failed.radius:
        return radius
    return (best.radius + failed.radius + 100) / 2 // 100 * 100
