"""The Terrain class. NumPy is loaded only when a height is asked for."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from varioport.errors import UsageError
from varioport.findings import Finding
from varioport.terrain._names import (
    MISSING,
    NO_FOLDER,
    USED,
    VOID,
    terrain_hint,
    tile_files,
    tile_name,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from varioport.terrain._tiles import Floats, Grid

# Radar sees the tops of trees, and rounds off summits: those of the Alps are up to 37 m too low.
_LEAST_ALLOWANCE = 40.0
_AREA_ALLOWANCE_PER_METRE, _MOST_AREA_ALLOWANCE = 0.1, 200.0
_MOST_SHADED_TILES = 36


class GroundRange(NamedTuple):
    """The lowest and highest ground that the tiles give for an area, in metres.

    The true ground may lie beyond either by `allowance`: 40 m and a tenth of the difference
    between the two, up to 200 m.
    """

    lowest: float
    highest: float
    allowance: float


class Terrain:
    """The SRTM tiles in some folders, of which the first that has a tile wins.

    A tile is read when it is first needed, and about 160 MB of tiles stay in RAM. Reading a damaged
    one raises FormatError. The sea floor counts as sea level. The folders are listed only once, so
    make a new Terrain after a download. One that has no tiles is false.
    """

    def __init__(self, *folders: str | os.PathLike[str]) -> None:
        self.folders = tuple(map(Path, folders))
        for folder in self.folders:
            if not folder.is_dir():
                raise UsageError(NO_FOLDER(path=folder))
        self._used: set[Path] = set()

    def __bool__(self) -> bool:
        return bool(self.tiles)

    def __repr__(self) -> str:
        return f"Terrain({', '.join(repr(str(folder)) for folder in self.folders)})"

    @cached_property
    def tiles(self) -> Mapping[str, Path]:
        """The file of each tile that there is, by its name, such as `N45E006`."""
        found = (tile_files(folder) for folder in reversed(self.folders))
        return {name: path for files in found for name, path in files.items()}

    def heights(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """The ground at each point, in metres above sea level. It is NaN where it is unknown.

        For one place, `float` turns the result into a number.
        """
        from varioport.terrain._tiles import interpolate

        return self._sample(interpolate, lat, lon)

    def allowance(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """How far the true ground may lie above or below `heights` at each point, in metres.

        It is 40 m, and half of the difference in height within about 90 m of the point.
        """
        from varioport.terrain._tiles import relief

        return _LEAST_ALLOWANCE + self._sample(relief, lat, lon) / 2

    def gaps(self, lat: ArrayLike, lon: ArrayLike) -> list[str]:
        """The names of the tiles that are missing at these points, or that have a void at one."""
        import numpy as np

        from varioport.terrain._tiles import by_tile

        lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        unknown = np.isnan(self.heights(lats, lons))
        tiles = by_tile(lats[unknown], lons[unknown])
        return sorted({tile_name(south, west) for south, west, _ in tiles})

    def range_in(self, outline: ArrayLike) -> tuple[GroundRange | None, list[str]]:
        """The lowest and highest ground inside a polygon, and the tiles that leave gaps in it.

        The range is None if any of the ground is unknown. `outline` has rows of latitude and
        longitude, which are joined by lines that are straight in degrees.
        """
        import numpy as np

        from varioport.terrain._tiles import VOID, ScannedPolygon

        area = ScannedPolygon(np.asarray(outline, float))
        corners = {tile_name(*corner): corner for corner in area.tiles()}
        gaps = sorted(corners.keys() - self.tiles.keys())
        if gaps or area.surrounds_pole:
            return None, gaps
        found = {name: area.extremes(self._grid(name), *at) for name, at in corners.items()}
        if gaps := sorted(name for name, (low, _) in found.items() if low == VOID):
            return None, gaps
        lows, highs = zip(*found.values(), strict=True)
        allowance = _LEAST_ALLOWANCE + _AREA_ALLOWANCE_PER_METRE * (max(highs) - min(lows))
        allowance = min(math.ceil(allowance), _MOST_AREA_ALLOWANCE)
        return GroundRange(float(min(lows)), float(max(highs)), float(allowance)), []

    def hill_shade(
        self,
        south: float,
        west: float,
        north: float,
        east: float,
        *,
        rows: int = 600,
        columns: int = 600,
        mercator: bool = False,
    ) -> Floats | None:
        """A picture of the slopes in a box, lit from the north-west, in rows from the north.

        Level ground is 0, full shadow -1, full light 0.41, and unknown ground NaN. The rows are
        evenly spaced in latitude, or with `mercator` on a web map. Returns None if the box has no
        tile, or more than 36, which would take too long to read.
        """
        from varioport.terrain._tiles import pixel_centres, shade

        east += 360 if east < west else 0
        names = {
            tile_name(lat, lon)
            for lat in range(math.floor(south), math.ceil(north))
            for lon in range(math.floor(west), math.ceil(east))
        }
        count = len(names & self.tiles.keys())
        if not 0 < count <= _MOST_SHADED_TILES or south >= north or west >= east:
            return None
        lats = pixel_centres(north, south, max(rows, 2), mercator=mercator)
        lons = pixel_centres(west, east, max(columns, 2))
        return shade(self.heights(lats[:, None], lons), lats, lons)

    def findings(self, gaps: Iterable[str] = ()) -> list[Finding]:
        """What to report after using it: where its heights came from, and the tiles with `gaps`.

        The findings about missing tiles have the hint that offers to download them.
        """
        names = sorted(set(gaps))
        missing = [name for name in names if name not in self.tiles]
        hints = [terrain_hint(missing)] if missing else []
        return [
            *(USED(folder=folder) for folder in sorted(self._used)),
            *(MISSING(tile=name, hints=hints) for name in missing),
            *(VOID(tile=name) for name in names if name in self.tiles),
        ]

    def _grid(self, name: str) -> Grid:
        from varioport.terrain._tiles import load_grid

        self._used.add(self.tiles[name].parent)
        return load_grid(self.tiles[name], name)

    def _sample(
        self, read: Callable[[Grid, Floats, Floats], Floats], lat: ArrayLike, lon: ArrayLike
    ) -> Floats:
        import numpy as np

        from varioport.terrain._tiles import by_tile

        lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        shape, lats, lons = lats.shape, lats.ravel(), lons.ravel()
        found = np.full(lats.size, np.nan)
        for south, west, part in by_tile(lats, lons):
            # A point on the south or west edge is also in the neighbouring tile.
            for down, left in ((0, 0), (1, 0), (0, 1), (1, 1)):
                if (name := tile_name(south - down, west - left)) in self.tiles:
                    up, across = lats[part] - (south - down), lons[part] - (west - left)
                    if (inside := (up <= 1) & (across <= 1)).any():
                        found[part[inside]] = read(self._grid(name), up[inside], across[inside])
                        part = part[~inside]
        return found.reshape(shape)
