"""Finds where a flight crosses the borders of airspace."""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from math import ceil

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from varioport._jobs.infringements.altitudes import Altitudes, VerticalLimits
from varioport._jobs.infringements.flight_path import (
    CHUNK,
    Array,
    FlightPath,
    at,
    bounding_spheres,
    from_ecef,
    lengths,
    to_ecef,
)
from varioport._jobs.infringements.results import Approach, Infringement
from varioport.findings import Message
from varioport.model import Airspace, Arc, Circle, Position, Ring, Track
from varioport.toolkit.classes import Effect, effect_of, is_part_time_by_name, needs_only_contact
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import EARTH_RADIUS, along_geodesics, outline

Cost = Callable[[Array, NDArray[np.intp]], Array]
_STRIDES = (256, 16, 1)
_FEW_EDGES = 100
_PRECISION = 0.25  # metres

_OUTDATED = timedelta(days=30)

_SLACK = 100.0  # metres, for what the bounding spheres make of the Earth's flattening
_NEAR, _SAMPLED_FIXES = 20_000.0, 500


def spheres_around(boundaries: Sequence[Circle | Ring]) -> tuple[Array, Array]:
    """Bounding spheres, which rule out most of a national file before any outline is made."""
    discs = [_discs(boundary) for boundary in boundaries]
    lat, lon, reach = np.array([disc for each in discs for disc in each], float).T
    return bounding_spheres(to_ecef(lat, lon), np.cumsum([0, *map(len, discs[:-1])]), reach)


def _discs(boundary: Circle | Ring) -> list[tuple[float, float, float]]:
    def around(arc: Arc) -> tuple[float, float, float]:
        return *arc.centre, max(distance(arc.centre, arc.start), distance(arc.centre, arc.end))

    if isinstance(boundary, Circle):
        return [(*boundary.centre, boundary.radius)]
    return [around(part) if isinstance(part, Arc) else (*part, 0) for part in boundary.parts]


class Footprint:
    """A boundary on a gnomonic plane, where the shortest way between two fixes is straight."""

    def __init__(self, boundary: Circle | Ring, centre: Array) -> None:
        self._centre, self._axes = centre[:, None], _axes(from_ecef(centre))
        ring = self.project(to_ecef(*along_geodesics(outline(boundary)).T)).T
        area: shapely.Geometry = shapely.MultiPoint(ring).convex_hull
        if len(ring) > 2:
            area = shapely.make_valid(shapely.Polygon(ring), method="structure")
        self._area = area if shapely.get_dimensions(area) == 2 else shapely.buffer(area, 1)
        self._border = shapely.boundary(self._area)
        shapely.prepare([self._area, self._border])

    def project(self, points: Array) -> Array:
        """Rows of metres east and north. What lies beyond the horizon lands very far out."""
        local = self._axes @ (points - self._centre)
        return np.asarray(local[:2] / np.maximum(1 + local[2] / EARTH_RADIUS, 0.01))

    @cached_property
    def _edges(self) -> tuple[Array, shapely.STRtree]:
        xy, ring = shapely.get_coordinates(shapely.get_parts(self._border), return_index=True)
        edges = np.stack([xy[:-1], xy[1:]], axis=1)[ring[:-1] == ring[1:]]
        return edges, shapely.STRtree(np.asarray(shapely.linestrings(edges)))

    def stretches(self, line: Array) -> list[tuple[float, float]]:
        """The start and the end of each stretch in which a projected flight path is inside."""
        cuts = np.unique(np.r_[0, self._crossings(line), line.shape[1] - 1])
        inside = shapely.contains_xy(self._area, *at(line, (cuts[:-1] + cuts[1:]) / 2))
        return [(float(cuts[first]), float(cuts[stop])) for first, stop in runs(inside)]

    def _crossings(self, line: Array) -> Array:
        edges, tree = self._edges
        starts, ends = line[:, :-1], line[:, 1:]
        firsts = np.arange(0, starts.shape[1], CHUNK)
        west, south = np.minimum.reduceat(np.minimum(starts, ends), firsts, 1)
        east, north = np.maximum.reduceat(np.maximum(starts, ends), firsts, 1)
        chunk, edge = tree.query(np.asarray(shapely.box(west, south, east, north)))
        legs = np.minimum(firsts[chunk, None] + np.arange(CHUNK), starts.shape[1] - 1)
        corner, side = edges[edge, 0].T[..., None], (edges[edge, 1] - edges[edge, 0]).T[..., None]
        way, step = corner - starts[:, legs], ends[:, legs] - starts[:, legs]
        with np.errstate(all="ignore"):  # parallel lines do not cross
            on_leg, on_edge = np.array([_cross(way, side), _cross(way, step)]) / _cross(step, side)
            # A cut too many does no harm, and one missed at a corner would.
            meets = (np.abs(on_leg - 0.5) < 0.500001) & (np.abs(on_edge - 0.5) < 0.500001)
        return np.asarray(legs[meets] + on_leg[meets].clip(0, 1))

    def distances(self, xy: Array) -> Array:
        """Metres to the border, negative inside."""
        points = shapely.points(xy.T)
        if len(self._edges[0]) < _FEW_EDGES:
            metres = shapely.distance(self._border, points)
        else:  # slower to start, but it uses an index
            metres = shapely.length(shapely.shortest_line(self._border, points))
        return np.asarray(np.where(shapely.contains_xy(self._area, *xy), -metres, metres))

    def least(self, xy: Array, cost: Cost = lambda metres, _: metres) -> tuple[int, float]:
        """The index of the point with the least `cost`, and its distance from the border.

        `cost` must grow with the distance. It is a branch and bound: a few points are measured
        first, and by the triangle inequality they rule out most of their neighbours.
        """
        rows = np.arange(xy.shape[1])
        best = (np.inf, 0, 0.0)
        for stride in _STRIDES:
            if 1 < stride > len(rows) / 2:
                continue
            probes = rows[::stride]
            metres = self.distances(xy[:, probes])
            costs = cost(metres, probes)
            found = costs.argmin()
            best = min(best, (float(costs[found]), int(probes[found]), float(metres[found])))
            own = np.arange(len(rows)) // stride
            bounds = metres[own] - lengths(xy[:, rows] - xy[:, probes[own]])
            if not len(rows := rows[cost(bounds, rows) < best[0] - _PRECISION]):
                break
        return best[1:]


def runs(marks: ArrayLike) -> list[list[int]]:
    """The start and the stop of each run of true values."""
    changes = np.flatnonzero(np.diff(np.concatenate([[False], np.ravel(marks), [False]])))
    pairs: list[list[int]] = changes.reshape(-1, 2).tolist()
    return pairs


def _axes(centre: Position) -> Array:
    """East, north and up."""
    lat, lon = np.radians(centre)
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.array([east, np.cross(up, east), up])


def _cross(a: Array, b: Array) -> Array:
    return np.asarray(a[0] * b[1] - a[1] * b[0])


class Encounter:
    """One flight and one airspace. In `stretches`, the flight is above, below or inside it."""

    def __init__(
        self, airspace: Airspace, footprint: Footprint, path: FlightPath, altitudes: Altitudes
    ) -> None:
        self.airspace, self._footprint = airspace, footprint
        self._path, self._altitudes = path, altitudes
        self._line = footprint.project(path.points)

    @cached_property
    def stretches(self) -> list[tuple[float, float]]:
        return self._footprint.stretches(self._line)

    @cached_property
    def _limits(self) -> VerticalLimits:
        return VerticalLimits(self.airspace, self._altitudes, self.stretches)

    def _passages(self) -> Iterator[Array]:
        """For each stretch that may be inside, the places that cut it into uniform pieces."""
        for stretch in self.stretches:
            cuts = self._limits.cuts(*stretch)
            for first, stop in runs(~self._limits.is_surely_outside(_middles(cuts))):
                yield cuts[first : stop + 1]

    def is_entered(self) -> bool:
        """Whether the flight may have been inside at all."""
        return any(True for _ in self._passages())

    def entries(self) -> Iterator[Infringement]:
        path = self._path
        for cuts in self._passages():
            start, end = float(cuts[0]), float(cuts[-1])
            places = path.samples(start, end)
            deepest, metres = self._footprint.least(at(self._line, places))
            times = path.time_at(start), path.time_at(end)
            doubts = (
                *_airspace_doubts(self.airspace, times[0] if all(times) else None),
                *self._doubts(_middles(cuts)),
            )
            yield Infringement(
                self.airspace,
                tuple(dict.fromkeys(doubts)),
                int(path.rows[int(start)]),
                int(path.rows[ceil(end)]),
                *(times if all(times) else (None, None)),
                path.position_at(start),
                path.position_at(end),
                path.position_at(places[deepest]),
                abs(metres),
                self._limits.depth(places),
            )

    def _doubts(self, places: Array) -> list[Message]:
        """Why the recording does not prove an entry. One piece that is beyond doubt proves it."""
        marks = {doubt: legs[places.astype(int)] for doubt, legs in self._path.doubts.items()}
        if (self._limits.is_surely_inside(places) & ~np.any(list(marks.values()), axis=0)).any():
            return []
        return [*self._limits.doubts(places), *(doubt for doubt in marks if marks[doubt].any())]

    def approach(self, limits: VerticalLimits, places: Array) -> Approach:
        """The place at which the flight is nearest, in three dimensions."""
        margins = at(limits.likely_margins, places)
        heights = np.fmax(np.fmax(-margins[0], -margins[1]), 0)
        nearest, metres = self._footprint.least(
            at(self._line, places),
            lambda metres, rows: np.hypot(np.maximum(metres, 0), heights[rows]),
        )
        is_known = heights[nearest] > 0 or not np.isnan(margins[:, nearest]).any()
        return Approach(
            self.airspace,
            self._path.time_at(places[nearest]),
            self._path.position_at(places[nearest]),
            max(metres, 0),
            float(heights[nearest]) if is_known else None,
        )


def may_be_active(entry: Infringement) -> bool:
    """False only if the entry is outside all the times that the airspace lists for this season."""
    if not (entry.airspace.activations and entry.start and entry.end):
        return True
    return _has_old_times(entry.airspace, entry.start) or any(
        _utc(each.start or entry.end) <= entry.end and entry.start <= _utc(each.end or entry.start)
        for each in entry.airspace.activations
    )


def _has_old_times(airspace: Airspace, moment: datetime) -> bool:
    """An old file says nothing of the days since, on which the airspace may be active again."""
    ends = [each.end for each in airspace.activations]
    return bool(ends) and all(end and _utc(end) + _OUTDATED < moment for end in ends)


def _utc(moment: datetime) -> datetime:
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def _middles(cuts: Array) -> Array:
    return (cuts[:-1] + cuts[1:]) / 2


def _airspace_doubts(airspace: Airspace, moment: datetime | None) -> Iterator[Message]:
    if effect_of(airspace) is Effect.UNKNOWN:
        yield Message("its class does not say whether it restricts")
    if needs_only_contact(airspace):
        yield Message("it may be entered with a radio call or a transponder")
    if airspace.incomplete:
        yield Message("a piece of its border could not be read")
    if moment and _has_old_times(airspace, moment):
        yield Message("its listed times ended long before the flight, and it may have new ones")
    elif any(not (moment and (each.start or each.end)) for each in airspace.activations):
        yield Message("it may not have been active")
    elif not airspace.activations and is_part_time_by_name(airspace):
        yield Message("its name says that it is not always active")


class AirspaceIndex:
    """A bounding sphere for each airspace. Its footprint is made when a flight first comes near."""

    def __init__(self, airspaces: Sequence[Airspace]) -> None:
        self.airspaces = airspaces
        self._centres, self._radii = np.empty((3, 0)), np.empty(0)
        if airspaces:
            self._centres, self._radii = spheres_around([each.boundary for each in airspaces])
        self._footprints: dict[int, Footprint] = {}

    def near(self, track: Track) -> list[Airspace]:
        """The airspaces that may lie near a flight, by a quick and generous test."""
        located = track.located()
        step = len(located) // _SAMPLED_FIXES + 1
        points = to_ecef(located.lat[::step], located.lon[::step])
        reach = lengths(points - points[:, :1]).max() + _NEAR
        is_near = lengths(self._centres - points[:, :1]) - self._radii <= reach
        return [self.airspaces[index] for index in np.flatnonzero(is_near).tolist()]

    def distances(self, path: FlightPath) -> Array:
        """A lower bound on the flight's horizontal distance from each airspace."""
        centres, radii = path.chunks
        middle = centres[:, [len(radii) // 2]]
        gaps = lengths(self._centres - middle) - (lengths(centres - middle) + radii).max()
        near = gaps <= self._radii + _SLACK  # these are worth a look at each chunk
        gaps[near] = (lengths(self._centres[:, near, None] - centres[:, None]) - radii).min(axis=1)
        return np.asarray(gaps - self._radii - _SLACK)

    def encounter(self, index: int, path: FlightPath, altitudes: Altitudes) -> Encounter:
        airspace = self.airspaces[index]
        if index not in self._footprints:
            self._footprints[index] = Footprint(airspace.boundary, self._centres[:, index])
        return Encounter(airspace, self._footprints[index], path, altitudes)

    def entered(self, path: FlightPath, altitudes: Altitudes) -> list[Airspace]:
        """The airspaces that the flight may have been inside."""
        near = np.flatnonzero(self.distances(path) <= 0).tolist()
        return [self.airspaces[i] for i in near if self.encounter(i, path, altitudes).is_entered()]
