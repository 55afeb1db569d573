"""The names of tiles, which give their south-west corners, and the search for their files."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

_NAME = re.compile(r"(?ai)([NS])(\d\d)([EW])(\d\d\d)")
# NASA puts the product between the name and the extension: N45E006.SRTMGL1.hgt.zip.
_FILE = re.compile(rf"{_NAME.pattern}(\.\w+)?\.hgt(\.gz|\.zip)?")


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
