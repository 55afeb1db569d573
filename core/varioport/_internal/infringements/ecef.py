"""Earth-centred, Earth-fixed (ECEF) coordinates in metres, with a column for each position.

From there, a whole flight gets onto any airspace's plane by one product of matrices. The toolkit's
Plane solves a geodesic for each point, which would take longer than all the rest of a check.
"""

from math import atan2, degrees, hypot

import numpy as np
from numpy.typing import NDArray

from varioport.model import Position
from varioport.toolkit.geodesy import wgs84

Array = NDArray[np.float64]


def to_ecef(lat: Array, lon: Array) -> Array:
    lat, lon, squared = np.radians(lat), np.radians(lon), wgs84().es
    sine = np.sin(lat)
    radius = wgs84().a / np.sqrt(1 - squared * sine**2)
    across = radius * np.cos(lat)
    return np.array([across * np.cos(lon), across * np.sin(lon), radius * (1 - squared) * sine])


def from_ecef(point: Array) -> Position:
    x, y, z = point.ravel().tolist()
    return Position(degrees(atan2(z, (1 - wgs84().es) * hypot(x, y))), degrees(atan2(y, x)))


def lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt((vectors**2).sum(axis=0)))


def bounding_spheres(points: Array, starts: NDArray[np.intp], reach: Array) -> tuple[Array, Array]:
    """The centre and the radius of a sphere for each run of points, with `reach` around each point.

    As its centre is on the Earth's surface, a sphere also holds the area that the points enclose.
    """
    middles = np.minimum.reduceat(points, starts, 1) + np.maximum.reduceat(points, starts, 1)
    centres = middles * lengths(points[:, starts]) / np.maximum(lengths(middles), 1)
    own = np.repeat(centres, np.diff(starts, append=points.shape[1]), axis=1)
    return centres, np.maximum.reduceat(lengths(points - own) + reach, starts)
