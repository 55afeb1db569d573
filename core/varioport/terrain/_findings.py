"""What a job tells about the tiles that it used, or lacked."""

import math
from collections.abc import Iterable

from varioport.findings import CommandRef, FindingType, Hint, Impact, OptionRef
from varioport.terrain._names import tile_corner

USED = FindingType("terrain-used", Impact.NOTE, "ground heights come from the tiles in {folder}")
MISSING = FindingType(
    "terrain-missing",
    Impact.CAUTION,
    "terrain tiles are missing, so the ground is unknown there",
    "{tile}",
)
VOID = FindingType(
    "terrain-void",
    Impact.CAUTION,
    "terrain tiles have voids, where the ground is unknown",
    "{tile}",
)
DAMAGED = FindingType(
    "terrain-damaged",
    Impact.FAILURE,
    "the terrain tile {path} is damaged: {cause}",
)
NO_FOLDER = FindingType("terrain-folder-missing", Impact.FAILURE, "{path} is not a folder of tiles")

_MOST_NAMED = 6
_KM_PER_DEGREE = 111.2


def terrain_hint(tiles: Iterable[str]) -> Hint:
    """The hint that offers to download these tiles, of which there must be at least one."""
    names = sorted(set(tiles))
    if len(names) <= _MOST_NAMED:
        options: tuple[OptionRef, ...] = (OptionRef("tiles", ",".join(names)),)
    else:
        options = _circle_around([corner for each in names if (corner := tile_corner(each))])
    return Hint(
        "To download the terrain, use {command}.", command=CommandRef("get terrain", (), options)
    )


def _circle_around(corners: list[tuple[int, int]]) -> tuple[OptionRef, OptionRef]:
    """A place and a radius that reach the middle of every tile."""
    first = corners[0][1]
    lats = [south + 0.5 for south, _ in corners]
    lons = [first + (west - first + 180) % 360 - 179.5 for _, west in corners]
    lat, lon = (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
    degrees = max(
        math.hypot(y - lat, (x - lon) * math.cos(math.radians((y + lat) / 2)))
        for y, x in zip(lats, lons, strict=True)
    )
    near = f"{abs(lat):g}{'NS'[lat < 0]},{abs((lon + 180) % 360 - 180):g}{'EW'[lon % 360 >= 180]}"
    return OptionRef("near", near), OptionRef("radius", f"{math.ceil(degrees * _KM_PER_DEGREE)}km")
