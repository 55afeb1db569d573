"""Operations on shapes in degrees, with longitude as x, that cope with the antimeridian."""

from collections.abc import Sequence
from math import cos, radians

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

Points = NDArray[np.float64]
METRES_PER_DEGREE = 111_200.0
_WORLD = shapely.box(-180, -90, 180, 90)
_TURNS = (-360, 0, 360)


def polygons_of(shape: BaseGeometry) -> list[shapely.Polygon]:
    """The polygons in any shape, without the lines and points that an overlay can leave."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def wrapped(shape: BaseGeometry) -> BaseGeometry:
    """A shape whose longitudes may run past 180, cut there and brought back into range."""
    if shape.is_empty or _WORLD.covers(shape.envelope):
        return shape
    return shapely.union_all([translate(shape, turn).intersection(_WORLD) for turn in _TURNS])


def clipped(shape: BaseGeometry, window: BaseGeometry) -> BaseGeometry:
    """The part of an area within a window, on the window's own side of the antimeridian."""
    if _WORLD.covers(window):
        return shapely.MultiPolygon(polygons_of(shape.intersection(window)))
    pieces = (translate(shape, turn).intersection(window) for turn in _TURNS)
    return shapely.MultiPolygon([polygon for piece in pieces for polygon in polygons_of(piece)])


def widened(shape: BaseGeometry, metres: float) -> BaseGeometry:
    """A shape with a margin around it. The margin is true at the shape's middle latitude."""
    _, south, _, north = shape.bounds
    scale = np.array([max(cos(radians((south + north) / 2)), 0.05), 1]) * METRES_PER_DEGREE
    grown = shapely.transform(shape, lambda points: points * scale).buffer(metres)
    return shapely.transform(grown, lambda points: points / scale)


def near_meridian(longitudes: Points, meridian: float) -> Points:
    """The same longitudes, each written within 180 degrees of `meridian`."""
    return (longitudes - meridian + 180) % 360 - 180 + meridian


def clusters(shapes: Sequence[BaseGeometry], gap: float) -> list[list[int]]:
    """Single-linkage clustering: the indices of shapes that are chained by steps within `gap`."""
    pairs = shapely.STRtree(shapes).query(np.array(shapes), predicate="dwithin", distance=gap)
    labels = np.arange(len(shapes))
    while (labels[pairs[0]] != labels[pairs[1]]).any():
        np.minimum.at(labels, pairs[0], labels[pairs[1]])
        labels = labels[labels]
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]
