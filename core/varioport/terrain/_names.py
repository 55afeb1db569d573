"""The names of tiles, and the findings about those that are missing."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from varioport.findings import CommandRef, FindingType, Hint, Impact, OptionRef

_NAME = re.compile(r"(?ai)([NS])(\d\d)([EW])(\d\d\d)")
# NASA puts the product between the name and the extension: N45E006.SRTMGL1.hgt.zip.
_FILE = re.compile(rf"{_NAME.pattern}(\.\w+)?\.hgt(\.gz|\.zip)?")

USED = FindingType("terrain-used", Impact.NOTICE, "ground heights come from the tiles in {folder}")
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


def tile_name(south: int, west: int) -> str:
    """`N45E006` for the tile with this corner. The longitude may run on past 180."""
    west = (west + 180) % 360 - 180
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def tile_corner(name: str) -> tuple[int, int] | None:
    """The latitude and longitude of a tile's south-west corner. None if no tile has this name."""
    if not (match := _NAME.fullmatch(name.upper())):
        return None
    south = int(match[2]) * (-1 if match[1] == "S" else 1)
    west = int(match[4]) * (-1 if match[3] == "W" else 1)
    return (south, west) if -90 <= south < 90 and -180 <= west < 180 else None


def tile_files(folder: Path) -> dict[str, Path]:
    """The file of each tile in a folder, or one folder further down, such as a card's `AGL`."""
    entries = sorted(_entries(folder))
    entries += [
        inner for each in entries if os.path.isdir(each) for inner in sorted(_entries(each))
    ]
    files = (each for each in reversed(entries) if _FILE.fullmatch(each.name))
    return {each.name[:7].upper(): each for each in files}


def _entries(folder: Path) -> Iterator[Path]:
    try:
        yield from folder.iterdir()
    except PermissionError:  # such as a drive's System Volume Information
        return


def terrain_hint(tiles: Iterable[str]) -> Hint:
    """The hint that offers to download these tiles, of which there must be at least one."""
    option = OptionRef("tiles", ",".join(sorted(set(tiles))))
    return Hint(
        "To download the terrain, use {command}.", command=CommandRef("get terrain", (), (option,))
    )
