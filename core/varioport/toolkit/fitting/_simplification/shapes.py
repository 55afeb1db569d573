"""Turns one airspace into shapes that a sink can store, and checks that they contain it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from varioport.model import Airspace, Arc, Circle, Ring
from varioport.toolkit.fitting._simplification import arcs, splitting
from varioport.toolkit.fitting._simplification.decimate import MANY_POINTS, decimated
from varioport.toolkit.fitting._simplification.outward_simplifier import DetailLevel
from varioport.toolkit.fitting._simplification.parts import (
    ROUNDING,
    DrawingRules,
    ShapePart,
    stored_circle,
)
from varioport.toolkit.fitting._storage import Storage
from varioport.toolkit.geometry import EARTH_RADIUS, Plane, along_geodesics, outline

_SLACK = 3.4  # metres; with the 1.5 m of arcs drawn as chords, under the 5 m that we promise
_SMOOTH_ENOUGH = 10.0  # more corners than this takes would only fill the instrument
_WHOLE_SECONDS = 60.0  # how far coordinates in whole seconds can make an arc's radii differ
_MOST_PARTS = 60
_FLATTENING = 1 / 298.257


class TooJaggedError(Exception):
    """No reasonable number of shapes follows the boundary within the tolerance."""


def covers(outer: BaseGeometry, inner: BaseGeometry) -> bool:
    """Whether nothing of `inner` lies more than a rounding error outside `outer`."""
    if inner.is_empty or outer.covers(inner):
        return True
    return bool(outer.buffer(_SLACK, quad_segs=2).covers(inner))


def crosses_itself(airspace: Airspace) -> bool:
    """Whether its ring crosses or touches itself, or encloses nothing."""
    ring = outline(airspace.boundary)
    return not _is_valid(Plane.around(ring).project(ring))


def _is_valid(xy: NDArray[np.float64]) -> bool:
    return len(xy) >= 3 and bool(Polygon(np.vstack([xy, xy[:1]])).is_valid)


class AirspaceFitting:
    """An airspace on its way into one or more stored shapes, which are its `parts`.

    With `may_round`, a part may become a circle. `moved` is how far the border has been moved out
    before. Near the positions in `sites`, it keeps its corners longest.

    Raises TooJaggedError, or VarioportError for a shape that spans half the Earth.
    """

    def __init__(
        self,
        airspace: Airspace,
        storage: Storage,
        tolerance: float,
        *,
        may_round: bool = False,
        moved: float = 0,
        sites: NDArray[np.float64] | None = None,
    ) -> None:
        self.airspace, self.storage, self._moved = airspace, storage, moved
        self.is_tangled = False
        boundary = airspace.boundary
        self._ring = outline(boundary)
        self._plane = Plane.around(self._ring)
        self._has_curves = isinstance(boundary, Circle) or Arc in map(type, boundary.parts)
        self._xy = self._plane.project(along_geodesics(self._ring))
        self._rules = self._drawing_rules(tolerance, may_round, self._on_plane(sites))
        is_giant = len(self._ring) > MANY_POINTS
        self.area = self._decimated() if is_giant else self._plane.area(self._ring)
        self.parts = self._first_parts(is_giant)
        while unfit := [part for part in self.parts if part.level is None]:
            if len(self.parts) >= _MOST_PARTS:
                raise TooJaggedError
            self.parts = self.with_halved(unfit[0])
        self._fewest_parts = self.parts

    def _drawing_rules(
        self, tolerance: float, may_round: bool, sites: Sequence[complex]
    ) -> DrawingRules:
        # Far from its centre the plane bends geodesics, by the square of their length. A margin
        # covers that, and on a shape the size of a continent edges are kept short as well.
        reach = float(np.hypot(*self._xy.T).max())
        bend = _FLATTENING * reach**3 / EARTH_RADIUS**2
        margin = min(bend, tolerance / 10) if bend > 1 else 0
        return DrawingRules(
            self.storage,
            self._plane,
            tolerance,
            overhead=2.5 * margin + ROUNDING + 1.5 * self._has_curves + self._moved,
            margin=margin,
            longest_edge=2 * reach * math.sqrt(margin / bend) if 0 < margin < bend else math.inf,
            smooth_enough=_SMOOTH_ENOUGH * self._has_curves,
            may_round=may_round,
            sites=sites,
        )

    def _on_plane(self, positions: NDArray[np.float64] | None) -> list[complex]:
        return [] if positions is None else [complex(*xy) for xy in self._plane.project(positions)]

    def _add_overhead(self, metres: float) -> None:
        self._rules = self._rules._replace(overhead=self._rules.overhead + metres)

    def _decimated(self) -> BaseGeometry:
        for share in (0.1, 0.3, 0.6):
            if found := decimated(self._xy, max(self._rules.tolerance * share, 2)):
                self._add_overhead(found[1])
                return found[0]
        raise TooJaggedError

    def _first_parts(self, is_giant: bool) -> list[ShapePart]:
        boundary, largest = self.airspace.boundary, self.storage.largest_radius
        if isinstance(boundary, Circle) and (circle := stored_circle(boundary, largest)):
            level = DetailLevel(1, circle.radius - boundary.radius + ROUNDING, 0)
            return [ShapePart(self._rules, None, (circle, level))]
        if is_giant:
            return [ShapePart(self._rules, each) for each in splitting.without_holes(self.area)]
        if isinstance(self.area, Polygon) and self._is_simple(boundary):
            exact = self._as_it_is(boundary) if isinstance(boundary, Ring) else None
            if exact or self.area.area > self.area.length * ROUNDING:  # else rounding closes it
                return [ShapePart(self._rules, self.area, exact)]
        else:
            self.is_tangled = True
        self._add_overhead(2 * splitting.REPAIR_MARGIN)
        edge = shapely.LineString([*self._xy, self._xy[0]])
        pieces = splitting.repaired(self.area, edge)
        self.area = shapely.GeometryCollection([*splitting.polygons(self.area), edge])
        return [ShapePart(self._rules, each) for each in pieces]

    def start_again(self) -> None:
        """Go back to the finest level and the fewest parts."""
        self.parts = self._fewest_parts
        for part in self.parts:
            part.level = part.finest

    @property
    def shifts(self) -> list[float]:
        """How far the border of each part lies outside the airspace, at most."""
        return [part.level.shift if part.level else 0 for part in self.parts]

    def _is_simple(self, boundary: Circle | Ring) -> bool:
        is_own = boundary is self.airspace.boundary
        return _is_valid(self._xy if is_own else self._plane.project(outline(boundary)))

    def _as_it_is(self, ring: Ring) -> tuple[Ring, DetailLevel] | None:
        """The ring with its own points and arcs, if the sink can hold that."""
        gap, most = arcs.mismatch(ring), self._rules.tolerance - 10
        limit = {"native": most, "exact": min(_WHOLE_SECONDS, most)}
        if self._has_curves and gap > limit.get(self.storage.arcs, -1):
            return None
        if len(ring.parts) > 2 * self.storage.most_points:  # too many, even if each comes twice
            return None
        assert isinstance(self.area, Polygon)
        for padding in (0, 3) if self._has_curves else (0,):
            stored = arcs.circular(ring, not self.area.exterior.is_ccw, padding)
            count = sum(3 if isinstance(part, Arc) else 1 for part in stored.parts)
            if not 3 <= count <= self.storage.most_points or not self._is_simple(stored):
                continue
            shift = gap + padding + ROUNDING * (3 if self._has_curves else 1) + self._moved
            if not self._has_curves:
                return stored, DetailLevel(count, shift, 0)
            area = self._plane.area(outline(stored))
            # The second test catches a short arc that rounding has turned inside out.
            if covers(area, self.area) and area.area < self.area.area + shift * self.area.length:
                return stored, DetailLevel(count, shift, max(area.area - self.area.area, 0))
        return None

    def with_halved(self, part: ShapePart) -> list[ShapePart]:
        """The parts as they would be with this one cut in two."""
        assert part.area
        halves = [ShapePart(self._rules, each) for each in splitting.halves(part.area)]
        return [new for old in self.parts for new in (halves if old is part else [old])]

    @property
    def growth(self) -> float:
        """The area added, as a share of the original."""
        added = sum(part.level.added for part in self.parts if part.level)
        return added / self.area.area if self.area.area else 0

    def boundaries(self) -> Sequence[Circle | Ring] | None:
        """What is to be stored. None if that turns out not to contain the airspace."""
        stored = [part.boundary(self._is_simple) for part in self.parts]
        areas = [self._plane.area(outline(boundary)) for boundary in stored]
        if not all(area.area for area in areas):  # rounding has left a line, which is no shape
            return None
        whole = areas[0] if len(areas) == 1 else shapely.union_all(areas)
        pieces = shapely.get_parts(self.area)
        return stored if stored and all(covers(whole, each) for each in pieces) else None
