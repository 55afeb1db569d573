"""Decimates a ring of very many points to a few thousand, outward and in nearly linear time.

The ring is cut into stretches, and each gives way to the narrowest box around it.
"""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

MANY_POINTS = 4000
_FEWEST_STRETCHES = 400
_MOST_STRETCHES = 8000
_MARGIN = 0.5  # metres; so that neighbouring boxes overlap


def decimated(xy: NDArray[np.float64], widest: float) -> tuple[BaseGeometry, float] | None:
    """A shape that contains the ring, and how far it may lie outside it, which is `widest` at most.

    None if the ring is too jagged for that.
    """
    closed = np.append(points := xy[:, 0] + 1j * xy[:, 1], points[0])
    starts = np.linspace(0, len(xy), _FEWEST_STRETCHES, endpoint=False).astype(int)
    while len(starts) <= _MOST_STRETCHES:
        ends = np.append(starts[1:], len(xy))
        boxes, widths = _boxes(closed, starts, ends)
        if not (too_wide := widths > widest).any():
            core = shapely.make_valid(shapely.Polygon(xy[starts]), method="structure")
            return shapely.union_all([core, *map(shapely.Polygon, boxes)]), float(widths.max())
        starts = np.union1d(starts, (starts + ends)[too_wide] // 2)
    return None


def _boxes(
    ring: NDArray[np.complex128], starts: NDArray[np.intp], ends: NDArray[np.intp]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """No point of a box is farther from its stretch than the box is wide."""
    sizes = ends - starts + 1
    first = sizes.cumsum() - sizes
    stretch = np.repeat(np.arange(len(starts)), sizes)
    points = ring[np.arange(sizes.sum()) - first[stretch] + starts[stretch]]
    middle = np.add.reduceat(points, first) / sizes
    offsets = points - middle[stretch]
    axis = np.exp(0.5j * np.angle(np.add.reduceat(offsets**2, first)))  # of the greatest spread
    seen = offsets / axis[stretch]
    (back, ahead), (right, left) = (
        (np.minimum.reduceat(part, first) - _MARGIN, np.maximum.reduceat(part, first) + _MARGIN)
        for part in (seen.real, seen.imag)
    )
    corners = np.array([back + 1j * right, ahead + 1j * right, ahead + 1j * left, back + 1j * left])
    corners = (corners * axis + middle).T
    return np.stack([corners.real, corners.imag], axis=-1), left - right + _MARGIN
