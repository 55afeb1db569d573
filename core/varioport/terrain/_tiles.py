"""SRTM tiles: their files, and the heights in them."""

import gzip
import threading
import zipfile
import zlib
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np
from isal import igzip, isal_zlib
from numpy.typing import NDArray

from varioport.errors import FormatError
from varioport.findings import Hint, Message
from varioport.terrain._names import DAMAGED, terrain_hint, tile_corner

Grid = NDArray[np.int16]
VOID = -32768
_SIDES = {2 * side * side: side for side in (1201, 3601)}  # by the size in bytes
_CACHE_BYTES = 160_000_000  # six of the larger tiles
_DEEPEST, _HIGHEST = -11_100, 9_000
_GIS_VOID = -9999  # some programs write this instead, and it must not pass for sea floor
_MOST_IMPOSSIBLE = 0.01  # the share of spikes beyond which the bytes are not heights at all
_CHUNK = 1 << 20
_GZIP_FILE: type[gzip.GzipFile] = igzip.GzipFile  # twice as quick as Python's
_ISAL_ERROR: Any = isal_zlib.error  # its stub calls it an instance
# A tile does not tell the sea floor from land below sea level. These boxes hold no open sea, so
# heights in them count down to the given level. Other such land lies within the allowance.
_DEPRESSIONS = (  # south, west, north, east, the lowest ground or water surface
    (30.3, 35.2, 33.0, 35.8, -440),  # the Dead Sea and the Jordan valley
    (11.58, 42.25, 11.8, 42.5, -160),  # Lake Assal
    (13.0, 40.0, 14.5, 41.0, -130),  # Danakil
    (42.3, 88.3, 43.1, 90.1, -160),  # Turpan
    (28.3, 25.0, 30.6, 31.1, -140),  # Qattara, Siwa and Faiyum
    (33.7, 5.8, 34.7, 8.1, -45),  # Chott Melrhir
    (27.5, -12.95, 27.8, -12.7, -60),  # Sebkha Tah
    (36.5, 45.0, 50.5, 55.0, -30),  # the Caspian Sea and its shores
    (43.0, 51.55, 43.8, 52.6, -140),  # Karagiye
    (40.7, 57.0, 42.4, 58.7, -85),  # Akchakaya and Sarykamysh
    (35.8, -117.3, 36.9, -116.5, -90),  # Death Valley
    (32.3, -116.4, 33.9, -115.2, -80),  # the Salton Sea
    (18.3, -71.95, 18.65, -71.3, -50),  # Lake Enriquillo
    (-49.8, -68.8, -49.3, -68.0, -110),  # Laguna del Carbon
    (-42.72, -64.1, -42.55, -63.75, -45),  # the salt pans of Valdes
    (50.8, 6.2, 51.2, 6.7, -330),  # the open mines of the Rhineland
)
_cache: OrderedDict[tuple[Path, int, int], Grid] = OrderedDict()
_lock = threading.Lock()

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
_FINEST = 3600  # cells in a degree
_COARSEST = 1200
_EDGE = 1e-4  # degrees, about 10 m, by which an area may reach into a tile without needing it

_METRES_PER_DEGREE = 111_200
_SUN = (-0.5, 0.5, 0.5**0.5)  # east, north and up; 45 degrees above the horizon


def load_grid(path: Path, name: str) -> Grid:
    """A tile's heights in rows from the north, with the sea at 0. Raises FormatError."""
    status = path.stat()
    key = (path.absolute(), status.st_mtime_ns, status.st_size)
    with _lock:
        if key not in _cache:
            try:
                with path.open("rb") as file:
                    grid = read_grid(file, path.name)
            except ValueError as error:
                hints = [Hint("Delete the file {path}.", path=path), terrain_hint([name])]
                raise FormatError(DAMAGED(path=path, cause=error, hints=hints)) from None
            _raise_sea_floor(grid, name)
            _cache[key] = grid
            while sum(each.nbytes for each in _cache.values()) > _CACHE_BYTES:
                _cache.popitem(last=False)
        _cache.move_to_end(key)
        return _cache[key]


def read_grid(file: BinaryIO, file_name: str) -> Grid:
    """The heights in a file that is packed as its name says. Raises ValueError."""
    data = bytearray()
    try:
        with ExitStack() as stack:
            stream = _unpacked(file, file_name.upper(), stack)
            while len(data) <= max(_SIDES) and (chunk := stream.read(_CHUNK)):
                data += chunk
    except (
        gzip.BadGzipFile,
        EOFError,
        zlib.error,
        _ISAL_ERROR,
        zipfile.BadZipFile,
        RuntimeError,
    ):
        raise ValueError(Message("it cannot be unpacked")) from None
    if len(data) not in _SIDES:
        raise ValueError(Message("its size is not that of 1201 or 3601 rows of heights"))
    side = _SIDES[len(data)]
    grid = np.frombuffer(data, np.int16).reshape(side, side)
    if np.little_endian:
        grid.byteswap(inplace=True)
    if grid.min() <= _GIS_VOID or grid.max() > _HIGHEST:
        impossible = (grid > _HIGHEST) | ((grid < _DEEPEST) & (grid > VOID + 1))
        if np.count_nonzero(impossible) > _MOST_IMPOSSIBLE * grid.size:
            raise ValueError(Message("it holds heights that do not exist on earth"))
        grid[impossible | (grid == _GIS_VOID) | (grid == VOID + 1)] = VOID
    return grid


def _unpacked(file: BinaryIO, file_name: str, stack: ExitStack) -> IO[bytes] | gzip.GzipFile:
    if file_name.endswith(".GZ"):
        return stack.enter_context(_GZIP_FILE(fileobj=file))
    if not file_name.endswith(".ZIP"):
        return file
    archive = stack.enter_context(zipfile.ZipFile(file))
    names = {each: each.rpartition("/")[2].upper() for each in archive.namelist()}
    tiles = [each for each, name in names.items() if name.endswith(".HGT") and name[0] != "."]
    own = [each for each in tiles if names[each][:7] == file_name[:7]]
    unnamed = [each for each in tiles if tile_corner(names[each][:7]) is None]
    if len(found := own or unnamed) != 1:
        raise ValueError(Message("the archive does not hold this tile"))
    return stack.enter_context(archive.open(found[0]))


def _raise_sea_floor(grid: Grid, name: str) -> None:
    if grid.min() >= 0 or not (corner := tile_corner(name)):
        return
    steps = np.linspace(0, 1, len(grid))
    lats, lons = corner[0] + steps[::-1], corner[1] + steps
    lowest: Grid | int = 0
    for south, west, north, east, level in _DEPRESSIONS:
        rows, columns = (south <= lats) & (lats <= north), (west <= lons) & (lons <= east)
        if rows.any() and columns.any():
            lowest = np.minimum(lowest, np.outer(rows, columns) * np.int16(level), dtype=np.int16)
    np.maximum(grid, lowest, out=grid, where=grid != VOID)


def by_tile(lat: Floats, lon: Floats) -> Iterator[tuple[int, int, Indices]]:
    """The corner of each tile that has points in it, and the indices of those points."""
    located = np.flatnonzero((np.abs(lat) <= 90) & (np.abs(lon) < 1000))
    if not located.size:
        return
    south, west = np.floor(lat[located]).clip(max=89), np.floor(lon[located])
    keys = south * 2000 + west
    order = np.argsort(keys, kind="stable")
    for part in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        yield int(south[part[0]]), int(west[part[0]]), located[part]


def interpolate(grid: Grid, up: Floats, across: Floats) -> Floats:
    """Bilinear interpolation, at degrees from the south-west corner. NaN beside a void."""
    row, column, down, right = _cells(grid, up, across)
    nodes = _corners(grid, row, column)
    above = nodes[0] * (1 - right) + nodes[1] * right
    below = nodes[2] * (1 - right) + nodes[3] * right
    return np.where(nodes.min(axis=0) == VOID, np.nan, above * (1 - down) + below * down)


def relief(grid: Grid, up: Floats, across: Floats) -> Floats:
    """The highest minus the lowest ground within three seconds of arc, which is about 90 m."""
    last = len(grid) - 1
    steps = np.array([[-1], [0], [1]]) * (last // _COARSEST)
    rows = (np.rint((1 - up) * last).astype(np.intp) + steps).clip(0, last)
    columns = (np.rint(across * last).astype(np.intp) + steps).clip(0, last)
    nodes = grid.take(rows[:, None] * len(grid) + columns[None]).reshape(9, -1)
    highest = nodes.max(axis=0)
    spread = highest.astype(float) - np.where(nodes == VOID, highest, nodes).min(axis=0)
    return np.where(nodes[4] == VOID, np.nan, spread)


class ScannedPolygon:
    """A polygon whose edges are straight in degrees, scan-converted by the non-zero winding rule.

    Its longitudes run on past 180 where it crosses the antimeridian.
    """

    def __init__(self, outline: Floats) -> None:
        closed = np.vstack([outline, outline[:1]])
        self._lat, self._lon = closed[:, 0], np.unwrap(closed[:, 1], period=360)
        self.surrounds_pole = bool(abs(self._lon[-1] - self._lon[0]) > 180)
        along = np.append(0, np.hypot(np.diff(self._lat), np.diff(self._lon)).cumsum())
        steps = np.append(np.arange(0, along[-1], 1 / _FINEST), along)
        lat, lon = np.interp(steps, along, self._lat), np.interp(steps, along, self._lon)
        self._border = {
            (south, west): (lat[part] - south, lon[part] - west)
            for south, west, part in by_tile(lat, lon)
        }

    def tiles(self) -> list[tuple[int, int]]:
        """The corners of the tiles that it reaches into."""
        found = {
            corner
            for corner, (up, across) in self._border.items()
            if (np.maximum(abs(up - 0.5), abs(across - 0.5)) < 0.5 - _EDGE).any()
        }
        if not self.surrounds_pole:
            for row, first, last in zip(*_spans(self._lat - 0.5, self._lon - 0.5), strict=True):
                found |= {(int(row), west) for west in range(first, last + 1)}
        return sorted(found or self._border)

    def extremes(self, grid: Grid, south: int, west: int) -> tuple[int, int]:
        """The lowest and the highest node inside it, or of a cell that its border passes."""
        side = len(grid)
        y, x = (south + 1 - self._lat) * (side - 1), (self._lon - west) * (side - 1)
        row, first, last = _spans(y, x, side)
        first, last = first.clip(min=0), last.clip(max=side - 1)
        found = [
            np.array([span.min(), span.max()])
            for at, start, end in zip(row.tolist(), first.tolist(), last.tolist(), strict=True)
            if start <= end and (span := grid[at, start : end + 1]).size
        ]
        if border := self._border.get((south, west)):
            found.append(_corners(grid, *_cells(grid, *border)[:2]).ravel())
        nodes = np.concatenate(found)
        return int(nodes.min()), int(nodes.max())


def _cells(grid: Grid, up: Floats, across: Floats) -> tuple[Indices, Indices, Floats, Floats]:
    """The row and column of each point's cell, and the share of the way to the next ones."""
    last = len(grid) - 1
    y, x = (1 - up) * last, across * last
    row, column = y.astype(np.intp).clip(0, last - 1), x.astype(np.intp).clip(0, last - 1)
    return row, column, y - row, x - column


def _corners(grid: Grid, row: Indices, column: Indices) -> Grid:
    side = len(grid)
    return np.asarray(grid.take(row * side + column + np.array([[0], [1], [side], [side + 1]])))


def _spans(y: Floats, x: Floats, rows: int | None = None) -> tuple[Indices, Indices, Indices]:
    """The runs of whole numbers inside a closed ring: the row, and the first and last column.

    With `rows`, only those from 0 up to that number are scanned.
    """
    levels = np.ceil(y if rows is None else y.clip(0, rows)).astype(np.intp)
    counts = np.abs(np.diff(levels))
    edge = np.repeat(np.arange(len(counts)), counts)
    lowest = np.minimum(levels[:-1], levels[1:])
    row = (lowest - counts.cumsum() + counts)[edge] + np.arange(len(edge))
    rise = np.diff(y)[edge]
    crossing = x[edge] + (row - y[edge]) / rise * np.diff(x)[edge]
    order = np.lexsort((crossing, row))
    row, crossing = row[order], crossing[order]
    inside = np.flatnonzero(np.sign(rise[order]).cumsum())
    first, last = np.ceil(crossing[inside]), np.floor(crossing[inside + 1])
    return row[inside], first.astype(np.intp), last.astype(np.intp)


def pixel_centres(start: float, end: float, count: int, *, mercator: bool = False) -> Floats:
    """The middles of so many equal steps, which with `mercator` are equal on a web map."""
    shares = (np.arange(count) + 0.5) / count
    if not mercator:
        return start + shares * (end - start)
    first, last = np.arcsinh(np.tan(np.radians([start, end])))
    return np.asarray(np.degrees(np.arctan(np.sinh(first + shares * (last - first)))))


def shade(heights: Floats, lats: Floats, lons: Floats) -> Floats:
    """Lambert's cosine law, scaled so that level ground is 0."""
    northward, eastward = np.gradient(heights, lats * _METRES_PER_DEGREE, lons * _METRES_PER_DEGREE)
    eastward /= np.cos(np.radians(lats))[:, None]
    light = (_SUN[2] - _SUN[0] * eastward - _SUN[1] * northward) / np.sqrt(
        1 + eastward**2 + northward**2
    )
    return np.where(np.isnan(heights), np.nan, light.clip(min=0) / _SUN[2] - 1)
