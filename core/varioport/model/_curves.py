"""Arcs, circles and long edges as points on the WGS84 ellipsoid."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from varioport.model._waypoint import Position, wgs84

Points = NDArray[np.float64]  # a row of latitude and longitude for each

_CHORD_ERROR = 1.5  # metres between an arc and the chords that stand for it
_LONGEST_EDGE = 20_000.0  # up to here, a geodesic is straight on any of our planes
LONGEST_DEGREE = 111_700.0  # metres


def ring_of(rows: Sequence[Sequence[float]]) -> Points:
    """The points, without those that only repeat the next."""
    points = np.fromiter(chain.from_iterable(rows), float).reshape(-1, 2)
    moves_on = (points != rolled(points)).any(axis=1)
    return points[moves_on] if moves_on.any() else points[:1]


def arc_points(
    centre: Position, start: Position, end: Position, *, clockwise: bool
) -> list[Position | list[float]]:
    first, _, first_radius = wgs84().inv(centre.lon, centre.lat, start.lon, start.lat)
    last, _, last_radius = wgs84().inv(centre.lon, centre.lat, end.lon, end.lat)
    turn = (last - first) % 360 if clockwise else -((first - last) % 360)
    between = sweep(centre, first, turn, first_radius, last_radius)[1:-1]
    return [start, *between.tolist(), end]


def rolled(ring: Points) -> Points:
    return np.concatenate([ring[1:], ring[:1]])


def step_of(radius: float) -> float:
    """The degrees between two points of a curve."""
    return min(math.degrees(math.sqrt(8 * _CHORD_ERROR / max(radius, 1))), 15)


def sweep(centre: Position, first: float, turn: float, start: float, end: float) -> Points:
    share = np.linspace(0, 1, max(math.ceil(abs(turn) / step_of(max(start, end))), 1) + 1)
    return spokes(centre, first + turn * share, start + (end - start) * share)


def spokes(centre: Position, bearings: Points, metres: Points) -> Points:
    ones = np.ones(len(bearings))
    lon, lat, _ = wgs84().fwd(centre.lon * ones, centre.lat * ones, bearings, metres)
    return np.column_stack([lat, lon])


def along_geodesics(ring: Points) -> Points:
    """The ring with points added on long edges, so that they keep their course on any map."""
    following = rolled(ring)
    if np.abs(following - ring).sum(axis=1).max(initial=0) * LONGEST_DEGREE < _LONGEST_EDGE:
        return ring
    bearings, _, lengths = wgs84().inv(ring[:, 1], ring[:, 0], following[:, 1], following[:, 0])
    pieces = np.maximum(np.ceil(lengths / _LONGEST_EDGE), 1).astype(int)
    if pieces.max() == 1:
        return ring
    edge = np.repeat(np.arange(len(ring)), pieces)
    share = (np.arange(len(edge)) - (pieces.cumsum() - pieces)[edge]) / pieces[edge]
    lon, lat, _ = wgs84().fwd(ring[edge, 1], ring[edge, 0], bearings[edge], lengths[edge] * share)
    return np.where((share == 0)[:, None], ring[edge], np.column_stack([lat, lon]))


def closed_for_geojson(ring: Points) -> list[tuple[float, float]]:
    """Longitudes run on past 180 degrees, so that a ring across the antimeridian stays whole."""
    lat, lon = along_geodesics(ring).T
    pairs = list(zip(np.unwrap(lon, period=360).tolist(), lat.tolist(), strict=True))
    return pairs + pairs[:1] * max(4 - len(pairs), 1)
