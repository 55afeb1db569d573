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


def height(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """Metres to subtract from a height above the ellipsoid; NaN where there is no position.

    For one place, `float` turns the result into a number.
    """
    north, up = _cell(np.add(lat, 90), _ROWS - 2)
    east, across = _cell(np.add(lon, 180) % 360, _COLUMNS - 1)
    below, above = (
        _grid()[row, east] * (1 - across) + _grid()[row, (east + 1) % _COLUMNS] * across
        for row in (north, north + 1)
    )
    return np.asarray((below * (1 - up) + above * up) * _UNIT)


def at_sea_level(track: Track) -> Track:
    """The track itself, unless it declares its GNSS altitude to be above the ellipsoid."""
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
def _grid() -> NDArray[np.int16]:
    differences = np.frombuffer(zlib.decompress(_FILE.read_bytes()), np.int8)
    return differences.cumsum(dtype=np.int16).reshape(_ROWS, _COLUMNS)
