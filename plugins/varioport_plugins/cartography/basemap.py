"""Coasts, lakes, rivers, borders and towns for the background of maps. README.md credits them."""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import numpy as np
import shapely
from numpy.typing import NDArray

from varioport.findings import translatable
from varioport_plugins.cartography.gazetteer import Town, find_towns, towns_in
from varioport_plugins.cartography.packing import unpack

__all__ = ["CREDIT", "Basemap", "Town", "basemap", "find_towns"]

CREDIT = translatable("Coasts and borders: GSHHG (LGPL). Towns: GeoNames (CC BY 4.0)")
FILE = Path(__file__).with_name("basemap.zip")
PER_DEGREE = 500
_LAND, _LAKE, _ISLAND_IN_LAKE, _ANTARCTICA = 1, 2, 3, 5
_PIXELS = 1500  # detail finer than this share of the box is not worth drawing

Points = NDArray[np.float64]


class Basemap(NamedTuple):
    """Shapes are rows of latitude and longitude. Fill them over the sea in the order given here.

    Longitudes run on past 180 where the box does. Towns come largest first.
    """

    land: list[Points]
    lakes: list[Points]
    islands: list[Points]
    rivers: list[Points]
    borders: list[Points]
    towns: list[Town]


def basemap(south: float, west: float, north: float, east: float, *, towns: int = 40) -> Basemap:
    """What lies in a box, with at most so many towns, spread out so that their names have room."""
    east += 360 if east < west else 0
    box = (west, south, east, north)
    span = max(east - west, north - south)
    detail = "i" if span < 25 else "l" if span < 120 else "c"
    shores = list(_clipped("gshhs", detail, box))
    return Basemap(
        land=[ring for level, ring in shores if level in (_LAND, _ANTARCTICA)],
        lakes=[ring for level, ring in shores if level == _LAKE],
        islands=[ring for level, ring in shores if level == _ISLAND_IN_LAKE],
        rivers=[line for _, line in _clipped("rivers", detail, box)] if detail == "i" else [],
        borders=[line for _, line in _clipped("countries", detail, box)],
        towns=towns_in(south, west, north, east, towns),
    )


class _ShapeTable(NamedTuple):
    """All shapes of one layer. `points` are longitude and latitude, and lines have the level -1."""

    points: NDArray[np.float32]
    starts: NDArray[np.intp]
    ends: NDArray[np.intp]
    levels: NDArray[np.intp]
    lowest: NDArray[np.float32]
    highest: NDArray[np.float32]


@cache
def _shape_table(name: str, detail: str) -> _ShapeTable:
    with ZipFile(FILE) as archive:
        levels, counts = unpack(archive.read(f"{name}_{detail}/shapes")).astype(np.intp).T
        points = (unpack(archive.read(f"{name}_{detail}/points")) / PER_DEGREE).astype(np.float32)
    starts = counts.cumsum() - counts
    lowest, highest = (pick.reduceat(points, starts) for pick in (np.minimum, np.maximum))
    return _ShapeTable(points, starts, starts + counts, levels, lowest, highest)


def _clip(
    shape: shapely.Geometry, west: float, south: float, east: float, north: float
) -> shapely.Geometry:
    try:
        return shapely.clip_by_rect(shape, west, south, east, north)
    except shapely.errors.GEOSException:  # the quick way can fail where a shore touches itself
        return shapely.intersection(shapely.buffer(shape, 0), shapely.box(west, south, east, north))


def _clipped(
    name: str, detail: str, box: tuple[float, float, float, float]
) -> Iterator[tuple[int, Points]]:
    layer, (west, south, east, north) = _shape_table(name, detail), box
    if west >= east or south >= north:
        return
    pixel = max(east - west, north - south) / _PIXELS
    is_visible = (layer.levels < 0) | ((layer.highest - layer.lowest).max(axis=1) > 2 * pixel)
    for turn in range(math.floor(west / 360) * 360, math.ceil(east / 360) * 360 + 1, 360):
        low, high = (west - turn, south), (east - turn, north)
        reaches = (layer.highest >= low).all(axis=1) & (layer.lowest <= high).all(axis=1)
        for index in np.flatnonzero(reaches & is_visible):
            points, level = (
                layer.points[layer.starts[index] : layer.ends[index]],
                layer.levels[index],
            )
            if len(points) < (2 if level < 0 else 4):
                continue
            shape = shapely.LineString(points) if level < 0 else shapely.Polygon(points)
            for part in shapely.get_parts(_clip(shape, *low, *high)):
                plain = shapely.simplify(part, pixel / 2, preserve_topology=False)
                for piece in shapely.get_parts(plain):
                    if len(kept := shapely.get_coordinates(getattr(piece, "exterior", piece))):
                        yield int(level), kept[:, ::-1] + (0, turn)
