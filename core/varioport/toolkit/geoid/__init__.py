"""Sea level above the WGS84 ellipsoid, by the EGM96 geoid. README.md credits the grid."""

import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from varioport.model import Datum, Track

__all__ = ["at_sea_level", "height"]

_FILE = Path(__file__).with_name("egm96.bin")
_PER_DEGREE = 4
_ROWS, _COLUMNS = 180 * _PER_DEGREE + 1, 360 * _PER_DEGREE
_UNIT = 0.25  # metres
_BAND = 32  # rows that are packed together, so that a flight unpacks only its own


def height(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """The height of sea level above the ellipsoid, in metres. It is NaN without a position.

    Subtract it from a height above the ellipsoid. For one place, `float` gives a number.
    """
    south, up = _cell(np.add(lat, 90), _ROWS - 2)
    west, across = _cell(np.add(lon, 180) % 360, _COLUMNS - 1)
    if not south.size:
        return up
    first, last = int(south.min()) // _BAND, (int(south.max()) + 1) // _BAND
    grid, south = np.vstack([_band(n) for n in range(first, last + 1)]), south - first * _BAND
    below, above = (
        grid[row, west] * (1 - across) + grid[row, (west + 1) % _COLUMNS] * across
        for row in (south, south + 1)
    )
    return np.asarray((below * (1 - up) + above * up) * _UNIT)


def at_sea_level(track: Track) -> Track:
    """The track with its GNSS altitude above sea level, if it was declared above the ellipsoid."""
    if track.datum is not Datum.ELLIPSOID or track.gnss_altitude is None:
        return track
    lowered = track.gnss_altitude - height(track.lat, track.lon).round(1)
    return replace(track, gnss_altitude=lowered, datum=Datum.GEOID)


def _cell(degrees: ArrayLike, last: int) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The grid line before each value, and the share of the way to the next."""
    steps = np.multiply(degrees, _PER_DEGREE)
    line = np.clip(np.nan_to_num(steps), 0, last).astype(np.intp)
    return line, steps - line


@cache
def _band(number: int) -> NDArray[np.int16]:
    """Each band follows its own size. A zip would take longer to open than a flight to read."""
    with _FILE.open("rb") as stream:
        for _ in range(number + 1):
            packed = stream.read(int.from_bytes(stream.read(4), "little"))
    differences = np.frombuffer(zlib.decompress(packed), "<i2")
    return differences.cumsum(dtype=np.int16).reshape(-1, _COLUMNS)
