"""Reads the grid of heights of one tile, and keeps the grids that were used last."""

import gzip
import threading
import zipfile
import zlib
from collections import OrderedDict
from contextlib import ExitStack
from pathlib import Path
from typing import IO, BinaryIO

import numpy as np
from numpy.typing import NDArray

from varioport.errors import FormatError
from varioport.findings import Hint, Message
from varioport.terrain._findings import DAMAGED, terrain_hint
from varioport.terrain._names import tile_corner

Grid = NDArray[np.int16]

VOID = -32768
_SIDES = {2 * side * side: side for side in (1201, 3601)}  # by the size in bytes
_CACHE_BYTES = 210_000_000  # eight of the larger tiles
_DEEPEST, _HIGHEST = -11_100, 9_000
_GIS_VOID = -9999  # some programs write this instead, and it must not pass for sea floor
_MOST_IMPOSSIBLE = 0.01  # the share of spikes beyond which the bytes are not heights at all
_CHUNK = 1 << 20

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
    except (gzip.BadGzipFile, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError):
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
        return stack.enter_context(gzip.GzipFile(fileobj=file))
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
