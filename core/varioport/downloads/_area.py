"""Finds the terrain tiles that a place, a route or the items of a file need."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from varioport.model import Dataset, Position
from varioport.terrain import Terrain
from varioport.terrain._names import tile_name
from varioport.terrain._sampling import Floats, by_tile
from varioport.toolkit.geometry import EARTH_RADIUS, along_geodesics, outline

_STEP = 0.01  # degrees between the points that stand for a line


def tiles_along(course: Sequence[Position], radius: float) -> set[str]:
    """The tiles within so many metres of one place, or of the line through several."""
    return _tiles_near(_line(np.array(course, float)), radius)


def tiles_of(dataset: Dataset, radius: float) -> set[str]:
    """The tiles under all items of a Dataset, and within so many metres of them."""
    rings = [along_geodesics(outline(each.boundary)) for each in dataset.airspaces]
    inside = {name for ring in rings for name in Terrain().range_in(ring)[1]}
    points = [*_points(dataset), *(_line(np.vstack([ring, ring[:1]])) for ring in rings)]
    return inside | _tiles_near(np.vstack(points), radius)


def _points(dataset: Dataset) -> Iterator[Floats]:
    yield np.array([each.position for each in dataset.waypoints], float).reshape(-1, 2)
    for route in dataset.routes:
        if route.points:
            yield _line(np.array([each.position for each in route.waypoints], float))
    for track in dataset.tracks:
        fixes = np.column_stack([track.lat, track.lon])
        yield fixes[track.valid] if track.valid is not None and track.valid.any() else fixes


def _line(corners: Floats) -> Floats:
    lat, lon = corners[:, 0], np.unwrap(corners[:, 1], period=360)
    along = np.append(0, np.hypot(np.diff(lat), np.diff(lon)).cumsum())
    steps = np.append(np.arange(0, along[-1], _STEP), along)
    return np.column_stack([np.interp(steps, along, lat), np.interp(steps, along, lon)])


def _tiles_near(points: Floats, radius: float) -> set[str]:
    reach, found = min(math.degrees(radius / EARTH_RADIUS), 180), set()
    for south, west, part in by_tile(points[:, 0], points[:, 1]):
        lat, lon = points[part].T
        rows = math.ceil(reach)
        widening = math.cos(math.radians(min(abs(south) + rows + 1, 90)))
        columns = math.ceil(min(reach / widening, 180))
        for y in range(max(south - rows, -90), min(south + rows, 89) + 1):
            for x in range(west - columns, west + columns + 1):
                if (name := tile_name(y, x)) not in found and _gap(lat, lon, y, x) <= reach:
                    found.add(name)
    return found


def _gap(lat: Floats, lon: Floats, south: int, west: int) -> float:
    """The degrees of a great circle from the nearest of the points to a tile, by the haversine."""
    near_lat, across = np.radians(lat.clip(south, south + 1)), lon.clip(west, west + 1) - lon
    lat = np.radians(lat)
    haversine = np.sin((near_lat - lat) / 2) ** 2
    haversine += np.cos(lat) * np.cos(near_lat) * np.sin(np.radians(across) / 2) ** 2
    return math.degrees(2 * math.asin(math.sqrt(min(haversine.min(), 1))))
