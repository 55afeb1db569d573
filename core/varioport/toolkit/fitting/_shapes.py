"""The shapes of an airspace at each size, and how the elements are shared among airspaces."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from varioport.errors import VarioportError
from varioport.model import Airspace, Arc, Circle, Position, Ring
from varioport.toolkit.classes import Effect, effect_of
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.fitting._parts import (
    REPAIR_MARGIN,
    ROUNDING,
    DrawingRules,
    ShapePart,
    circular,
    halves,
    mismatch,
    polygons,
    repaired,
    stored_circle,
    without_holes,
)
from varioport.toolkit.fitting._ranking import NEAR, NEAR_TOLERANCE, Room, Storage
from varioport.toolkit.fitting._simplifier import MANY_POINTS, DetailLevel, decimated
from varioport.toolkit.geometry import EARTH_RADIUS, Plane, along_geodesics, outline

FEWEST_SIDES = 4
_MARGINS = (10.0, 100.0, 1000.0, 10_000.0, 100_000.0)  # metres; a plane bends very long edges
_SAME_CORNER = 5.0

_SLACK = 3.4  # metres; with the 1.5 m of arcs drawn as chords, under the 5 m that we promise
_SMOOTH_ENOUGH = 10.0  # more corners than this takes would only fill the instrument
_WHOLE_SECONDS = 60.0  # how far coordinates in whole seconds can make an arc's radii differ
_MOST_PARTS = 60
_FLATTENING = 1 / 298.257

_MOST_GROWTH = 0.05
_WORTH_SPLITTING = 20.0  # metres; a border that moves less gains nothing on the wire's grid
_AT_THE_SITE = 10_000.0  # metres added to each distance, so that no border counts infinitely


def enclosure(boundary: Circle | Ring, sides: int) -> tuple[Ring, float] | None:
    """A convex ring of at most so many sides around the boundary, and how far it lies outside.

    None if the boundary spans so much of the Earth that no such ring exists.
    """
    ring = outline(boundary)
    plane = Plane.around(ring)
    try:
        xy = plane.project(along_geodesics(ring))
        points = xy[:, 0] + 1j * xy[:, 1]
        for margin in _MARGINS:
            corners = _circumscribed(points, sides, margin)
            positions = plane.unproject(np.column_stack([corners.real, corners.imag]))
            around = Ring(tuple(snapped(Position(*each)) for each in positions.tolist()))
            area = plane.area(outline(around))
            if area.covers(shapely.multipoints(xy)):
                return around, _farthest_from(area.boundary, xy)
    except VarioportError:
        pass
    return None


def _circumscribed(
    points: NDArray[np.complex128], sides: int, margin: float
) -> NDArray[np.complex128]:
    """Where supporting lines meet whose directions are evenly spread from the longest axis."""
    axis = np.angle(((points - points.mean()) ** 2).sum()) / 2
    step = math.tau / sides
    normals = np.exp(1j * (axis + step * np.arange(sides)))
    reach = np.array([(points / normal).real.max() for normal in normals]) + margin
    corners = normals * (
        reach + 1j * (np.roll(reach, -1) - reach * math.cos(step)) / math.sin(step)
    )
    apart = np.abs(corners - np.roll(corners, 1)) > min(_SAME_CORNER, margin * step / 2)
    return np.asarray(corners[apart])


def _farthest_from(border: shapely.Geometry, xy: NDArray[np.float64]) -> float:
    """An upper bound of the distance from a ring's edge to any point of the border."""
    spacing = shapely.length(border) / 400
    samples = shapely.points(shapely.get_coordinates(shapely.segmentize(border, spacing)))
    edge = shapely.LineString(np.vstack([xy, xy[:1]]))
    return float(shapely.distance(samples, edge).max() + spacing / 2)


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
            return [ShapePart(self._rules, each) for each in without_holes(self.area)]
        if isinstance(self.area, Polygon) and self._is_simple(boundary):
            exact = self._as_it_is(boundary) if isinstance(boundary, Ring) else None
            if exact or self.area.area > self.area.length * ROUNDING:  # else rounding closes it
                return [ShapePart(self._rules, self.area, exact)]
        else:
            self.is_tangled = True
        self._add_overhead(2 * REPAIR_MARGIN)
        edge = shapely.LineString([*self._xy, self._xy[0]])
        pieces = repaired(self.area, edge)
        self.area = shapely.GeometryCollection([*polygons(self.area), edge])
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
        gap, most = mismatch(ring), self._rules.tolerance - 10
        limit = {"native": most, "exact": min(_WHOLE_SECONDS, most)}
        if self._has_curves and gap > limit.get(self.storage.arcs, -1):
            return None
        if len(ring.parts) > 2 * self.storage.most_points:  # too many, even if each comes twice
            return None
        assert isinstance(self.area, Polygon)
        for padding in (0, 3) if self._has_curves else (0,):
            stored = circular(ring, not self.area.exterior.is_ccw, padding)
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
        both = [ShapePart(self._rules, each) for each in halves(part.area)]
        return [new for old in self.parts for new in (both if old is part else [old])]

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


@dataclass(frozen=True)
class Draft:
    """What will be stored under one name, for the airspaces at `indices` of the dataset.

    `distance` is from the site, if there is one. Unless `is_true`, it was cut or merged. If
    `is_coarse`, it could not be drawn within the tolerance.
    """

    airspace: Airspace
    indices: tuple[int, ...]
    fittings: Sequence[AirspaceFitting]
    distance: float | None = None
    is_true: bool = True
    is_coarse: bool = False

    def preferred_corners(self, part: ShapePart) -> int:
        """The fewest corners that a part keeps while there is a choice.

        Near the site, that is enough for NEAR_TOLERANCE. If no number of points is, it keeps all
        that it may have, unless it only informs.
        """
        levels = part.levels
        if self.distance is None or self.distance > NEAR:
            return levels[-1].corners
        close = [level for level in levels if level.shift <= NEAR_TOLERANCE]
        if not close and effect_of(self.airspace) is not Effect.INFORMATION:
            return levels[0].corners
        return (close or levels)[-1].corners


def _parts(drafts: Iterable[Draft]) -> Iterator[tuple[Draft, ShapePart]]:
    return ((d, part) for d in drafts for fitting in d.fittings for part in fitting.parts)


def _room_for(corners: Sequence[int]) -> Room:
    return Room(len(corners), sum(corners))


def _need(parts: Iterable[ShapePart]) -> Room:
    return _room_for([part.storage.header + part.level.corners for part in parts if part.level])


def start_again(drafts: Iterable[Draft]) -> None:
    """Undo what an earlier allocation did to these."""
    for draft in drafts:
        for fitting in draft.fittings:
            fitting.start_again()


def present_need(drafts: Iterable[Draft]) -> Room:
    """The room that they take at their present levels."""
    return _need(part for _, part in _parts(drafts))


def least_need(drafts: Iterable[Draft]) -> Room:
    """The room that they take with every border moved as far as the tolerance allows."""
    return _room_for([p.storage.header + p.levels[-1].corners for _, p in _parts(drafts)])


def preferred_need(drafts: Iterable[Draft]) -> Room:
    """Like `least_need`, but with the borders near the site kept close."""
    return _room_for([p.storage.header + d.preferred_corners(p) for d, p in _parts(drafts)])


def fits(drafts: Sequence[Draft], room: Room) -> bool:
    """Whether the room holds them within the tolerance."""
    start_again(drafts)
    need = present_need(drafts)
    return room.holds(need) or (need.shapes <= room.shapes and room.holds(least_need(drafts)))


def coarsen(drafts: Sequence[Draft], elements: int) -> None:
    """Remove corners until all fit, first where the shift is least for its distance from the site.

    A border loses its preferred corners only when no other has a corner to give.
    """
    excess = present_need(drafts).elements - elements
    if excess <= 0:
        return
    parts = list(_parts(drafts))
    fewest = [draft.preferred_corners(part) for draft, part in parts]

    def offer(index: int, step: int) -> tuple[bool, float, int, int]:
        draft, part = parts[index]
        level = part.levels[step]
        cost = level.shift / ((draft.distance or 0) + _AT_THE_SITE)
        return level.corners < fewest[index], cost, index, step

    offers = [offer(index, 1) for index, (_, part) in enumerate(parts) if part.levels[1:]]
    heapq.heapify(offers)
    while excess > 0:
        *_, index, step = heapq.heappop(offers)
        part = parts[index][1]
        excess -= part.levels[step - 1].corners - part.levels[step].corners
        part.level = part.levels[step]
        if step + 1 < len(part.levels):
            heapq.heappush(offers, offer(index, step + 1))


def split_loose(drafts: Sequence[Draft], room: Room) -> None:
    """Halve the shapes that too few points make too large, while there is room to spare."""
    loose = [each for draft in drafts for each in draft.fittings if each.growth > _MOST_GROWTH]
    while loose:
        worst = max(loose, key=lambda fitting: fitting.growth)
        if not _halve(worst, room - present_need(drafts)) or worst.growth <= _MOST_GROWTH:
            loose.remove(worst)


def _halve(fitting: AirspaceFitting, spare: Room) -> bool:
    """Cut its loosest part in two, if that is short of points and the spare room allows."""
    whole, storage = fitting.parts, fitting.storage
    capped = {
        part: part.level.added
        for part in whole
        if part.level
        and part.level.corners > storage.most_points * 0.9
        and part.level.shift > _WORTH_SPLITTING
    }
    if not capped or not spare.holds(Room(1, storage.header + 3)):
        return False
    halved = fitting.with_halved(max(capped, key=capped.__getitem__))
    if not all(part.level for part in halved) or not spare.holds(_need(halved) - _need(whole)):
        return False
    fitting.parts = halved
    return True
