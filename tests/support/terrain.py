"""Synthetic SRTM tiles, written from the format's description, and the real ones if present."""

import gzip
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest

from support.places import CORPUS

VOID = -32768
REAL_TILES = Path(os.environ.get("VARIOPORT_TEST_TERRAIN", CORPUS.parent / "terrain"))
needs_real_tiles = pytest.mark.skipif(
    not (REAL_TILES / "N45E006.hgt.gz").exists(),
    reason="the real terrain tiles are absent; set VARIOPORT_TEST_TERRAIN",
)


def tile_bytes(name, ground, side=1201):
    """`ground` is a height in metres, or a function of arrays of latitude and longitude."""
    south = int(name[1:3]) * (-1 if name[0] in "Ss" else 1)
    west = int(name[4:7]) * (-1 if name[3] in "Ww" else 1)
    if callable(ground):
        lat, lon = np.linspace(south + 1, south, side), np.linspace(west, west + 1, side)
        ground = ground(lat[:, None], lon[None, :])
    return np.broadcast_to(np.rint(ground), (side, side)).astype(">i2", "C").tobytes()


def write_tile(folder, name, ground, side=1201):
    """Write `N46E008`, or `N46E008.hgt.gz` and the like, into a folder. Returns the folder."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    path, data = folder / (name if "." in name else f"{name}.hgt"), tile_bytes(name, ground, side)
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(f"{name[:7]}.hgt", data)
    else:
        path.write_bytes(gzip.compress(data, 1) if path.suffix.lower() == ".gz" else data)
    return folder
