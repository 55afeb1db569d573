"""Hill shading: how brightly a light from the north-west falls on the ground."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_METRES_PER_DEGREE = 111_200
_SUN = (-0.5, 0.5, 0.5**0.5)  # east, north and up; 45 degrees above the horizon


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
