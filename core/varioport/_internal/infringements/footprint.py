"""The horizontal extent of an airspace, and where a flight crosses its border."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from varioport._internal.infringements.ecef import (
    Array,
    bounding_spheres,
    from_ecef,
    lengths,
    to_ecef,
)
from varioport._internal.infringements.flight_path import CHUNK, at
from varioport.model import Arc, Circle, Position, Ring
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import EARTH_RADIUS, along_geodesics, outline

Cost = Callable[[Array, NDArray[np.intp]], Array]
_STRIDES = (256, 16, 1)
_FEW_EDGES = 100
_PRECISION = 0.25  # metres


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
