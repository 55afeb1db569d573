"""The forms that one airspace can take in a sink, each checked to contain it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from varioport.errors import CapacityError
from varioport.model import Airspace, Arc, Circle, Position, Ring
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.fitting._simplification import arcs, splitting
from varioport.toolkit.fitting._simplification.decimate import MANY_POINTS, thinned
from varioport.toolkit.fitting._simplification.outward_simplifier import Ladder, Rung
from varioport.toolkit.fitting._storage import Storage
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import EARTH_RADIUS, Plane, along_geodesics, outline
from varioport.toolkit.units import distance_text

_SLACK = 3.4  # metres; with the 1.5 m of arcs drawn as chords, under the 5 m that we promise
_ROUNDING = 1.4  # the most that the wire's grid moves a point
_SMOOTH_ENOUGH = 10.0  # more corners than this takes would only fill memory
_WHOLE_SECONDS = 60.0  # how far coordinates in whole seconds can make an arc's radii differ
_MOST_PARTS = 60
_FLATTENING = 1 / 298.257


def covers(outer: BaseGeometry, inner: BaseGeometry, slack: float = _SLACK) -> bool:
    return bool(outer.buffer(slack, quad_segs=2).covers(inner))


def crosses_itself(airspace: Airspace) -> bool:
    ring = outline(airspace.boundary)
    return len(ring) < 3 or not Polygon(Plane.around(ring).project(ring)).is_valid


class Part:
    """One stored shape. `rung` is the form that it takes, which a tight budget makes coarser."""

    def __init__(
        self, owner: Fitting, area: Polygon | None, exact: tuple[Circle | Ring, Rung] | None = None
    ) -> None:
        self.area, self.storage, self._owner, self._exact = area, owner.storage, owner, exact
        self.rung = self.finest

    @property
    def finest(self) -> Rung | None:
        return self._exact[1] if self._exact else self.rungs[0] if self.rungs else None

    @cached_property
    def _ladder(self) -> Ladder:
        assert self.area
        margin = self._owner.bend
        area = (
            self.area.buffer(margin, join_style="mitre", mitre_limit=1.5) if margin else self.area
        )
        area = area.segmentize(self._owner.longest_edge) if margin else area
        xy = np.array(area.exterior.coords)[:-1][:: 1 if area.exterior.is_ccw else -1]
        ring, tolerance = (
            (xy[:, 0] + 1j * xy[:, 1]).tolist(),
            self._owner.tolerance - self._owner.overhead,
        )
        return Ladder(ring, tolerance, self._owner.longest_edge)

    @cached_property
    def rungs(self) -> list[Rung]:
        """From fine to coarse. None if the points allowed cannot keep within the tolerance."""
        most = self._exact[1].corners - 1 if self._exact else self.storage.most_points
        rungs = (
            [r for r in self._ladder.rungs if r.corners <= most] if self.area and most >= 3 else []
        )
        if not self._exact:
            smooth = sum(rung.shift <= _SMOOTH_ENOUGH * self._owner.has_curves for rung in rungs)
            rungs = rungs[max(smooth - 1, 0) :]
        rungs = [rung._replace(shift=rung.shift + self._owner.overhead) for rung in rungs]
        if self._circle and (rungs or self._exact):
            rungs = [*(r for r in rungs if r.shift < self._circle[1].shift), self._circle[1]]
        return [self._exact[1], *rungs] if self._exact else rungs

    @cached_property
    def _circle(self) -> tuple[Circle, Rung] | None:
        """The smallest circle around it, if that may stand for it."""
        if not self.area or not self._owner.may_round:
            return None
        middle = shapely.minimum_bounding_circle(self.area).centroid
        radius = shapely.hausdorff_distance(middle, self.area.exterior) + self._owner.bend
        gap = radius - middle.distance(self.area.exterior) + self._owner.overhead + 2 * _ROUNDING
        if gap > self._owner.tolerance - 10 or not self.area.contains(middle):
            return None
        centre = Position(*self._owner.plane.unproject(np.array(middle.coords))[0].tolist())
        circle = _stored_circle(Circle(centre, radius + 2), self.storage.largest_radius)
        rung = Rung(1, gap + 2, math.pi * radius**2 - self.area.area)
        return (circle, rung) if circle else None

    def boundary(self) -> Circle | Ring:
        assert self.rung
        if self._exact and self.rung is self._exact[1]:
            return self._exact[0]
        if self._circle and self.rung is self._circle[1]:
            return self._circle[0]
        # Rounding can make two edges touch that nearly did. A coarser rung then does better.
        candidates = [rung for rung in self.rungs if 1 < rung.corners <= self.rung.corners][:8]
        for rung in [*candidates, candidates[0]]:
            corners = np.array(self._ladder.polygon(rung))
            points = self._owner.plane.unproject(np.column_stack([corners.real, corners.imag]))
            ring = arcs.circular(Ring(tuple(Position(*p) for p in points.tolist())), False, 0)
            self.rung = rung
            if self._owner.is_simple(ring):
                break
        return ring


class Fitting:
    """An airspace on its way into one or more stored shapes."""

    def __init__(
        self,
        airspace: Airspace,
        storage: Storage,
        tolerance: float,
        *,
        may_round: bool = False,
        moved: float = 0,
    ) -> None:
        """With `may_round`, it may become a circle. Its border has been `moved` out before."""
        self.airspace, self.storage, self.tolerance = airspace, storage, tolerance
        self.may_round, self.is_tangled, self._moved = may_round, False, moved
        boundary = airspace.boundary
        self._ring = ring = outline(boundary)
        self.plane = Plane.around(ring)
        self.has_curves = isinstance(boundary, Circle) or Arc in map(type, boundary.parts)
        # Far from its centre the plane bends geodesics, by the square of their length. A margin
        # covers that, and on a shape the size of a continent edges are kept short as well.
        reach = float(np.hypot(*self.plane.project(ring).T).max())
        bend = _FLATTENING * reach**3 / EARTH_RADIUS**2
        self.bend = min(bend, tolerance / 10) if bend > 1 else 0
        self.longest_edge = (
            2 * reach * math.sqrt(self.bend / bend) if 0 < self.bend < bend else math.inf
        )
        self.overhead = 2.5 * self.bend + _ROUNDING + 1.5 * self.has_curves + moved
        self.area = self._thinned() if len(ring) > MANY_POINTS else self.plane.area(ring)
        if isinstance(boundary, Circle) and (
            circle := _stored_circle(boundary, storage.largest_radius)
        ):
            self.parts = [
                Part(self, None, (circle, Rung(1, circle.radius - boundary.radius + _ROUNDING, 0)))
            ]
        elif len(ring) > MANY_POINTS:
            self.parts = [Part(self, each) for each in splitting.without_holes(self.area)]
        elif isinstance(self.area, Polygon) and self.is_simple(boundary):
            exact = self._as_it_is(boundary) if isinstance(boundary, Ring) else None
            self.parts = [Part(self, self.area, exact)]
        else:
            self.is_tangled = True
            self.overhead += 2 * splitting.REPAIR_MARGIN
            xy = self.plane.project(ring)
            edge = shapely.LineString([*xy, xy[0]])
            self.parts = [Part(self, each) for each in splitting.repaired(self.area, edge)]
        while unfit := [part for part in self.parts if part.rung is None]:
            if len(self.parts) >= _MOST_PARTS:
                raise self._too_jagged()
            self.parts = self.with_halved(unfit[0])
        self._fewest_parts = self.parts

    def _thinned(self) -> BaseGeometry:
        xy = self.plane.project(along_geodesics(self._ring))
        for share in (0.1, 0.3, 0.6):
            if found := thinned(xy, max(self.tolerance * share, 2)):
                self.overhead += found[1]
                return found[0]
        raise self._too_jagged()

    def _too_jagged(self) -> CapacityError:
        return CapacityError(
            f"{self.airspace.name} cannot be drawn within {distance_text(self.tolerance)}, even in "
            f"{_MOST_PARTS} parts. Nothing was written; give a larger --tolerance"
        )

    def start_again(self) -> None:
        """Undo what a budget did."""
        self.parts = self._fewest_parts
        for part in self.parts:
            part.rung = part.finest

    @property
    def shifts(self) -> list[float]:
        return [part.rung.shift if part.rung else 0 for part in self.parts]

    def is_simple(self, boundary: Circle | Ring) -> bool:
        ring = self._ring if boundary is self.airspace.boundary else outline(boundary)
        return len(ring) >= 3 and bool(Polygon(self.plane.project(ring)).is_valid)

    def _as_it_is(self, ring: Ring) -> tuple[Ring, Rung] | None:
        """The ring with its own points and arcs, if the sink can hold that."""
        gap = arcs.mismatch(ring)
        limit = {"native": self.tolerance - 10, "exact": min(_WHOLE_SECONDS, self.tolerance - 10)}
        if self.has_curves and gap > limit.get(self.storage.arcs, -1):
            return None
        assert isinstance(self.area, Polygon)
        for padding in (0, 3) if self.has_curves else (0,):
            stored = arcs.circular(ring, not self.area.exterior.is_ccw, padding)
            count = sum(3 if isinstance(part, Arc) else 1 for part in stored.parts)
            if not 3 <= count <= self.storage.most_points or not self.is_simple(stored):
                continue
            shift = gap + padding + _ROUNDING * (3 if self.has_curves else 1) + self._moved
            if not self.has_curves:
                return stored, Rung(count, shift, 0)
            area = self.plane.area(outline(stored))
            # The second test catches a short arc that rounding has turned inside out.
            if covers(area, self.area) and area.area < self.area.area + shift * self.area.length:
                return stored, Rung(count, shift, max(area.area - self.area.area, 0))
        return None

    def with_halved(self, part: Part) -> list[Part]:
        assert part.area
        halves = [Part(self, each) for each in splitting.halves(part.area)]
        return [new for old in self.parts for new in (halves if old is part else [old])]

    @property
    def growth(self) -> float:
        """The area added, as a share of the original."""
        added = sum(part.rung.added for part in self.parts if part.rung)
        return added / self.area.area if self.area.area else 0

    def boundaries(self) -> Sequence[Circle | Ring]:
        """What is to be stored. Raises rather than return anything smaller than the airspace."""
        stored = [part.boundary() for part in self.parts]
        areas = [self.plane.area(outline(boundary)) for boundary in stored]
        if not covers(areas[0] if len(areas) == 1 else shapely.union_all(areas), self.area):
            raise CapacityError(
                f"no shape was found that contains {self.airspace.name}, so nothing was written. "
                "Try another --tolerance, and please report this"
            )
        return stored


def _stored_circle(circle: Circle, largest: float) -> Circle | None:
    centre = snapped(circle.centre)
    radius: float = math.ceil(round(circle.radius + distance(centre, circle.centre), 2))
    radius = min(radius, largest) if circle.radius <= largest else radius
    return Circle(centre, float(max(radius, 1))) if radius <= largest else None
