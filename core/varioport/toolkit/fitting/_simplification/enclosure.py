"""The last resort for an airspace that cannot be drawn within the tolerance: a convex polygon."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from varioport.errors import VarioportError
from varioport.model import Circle, Position, Ring
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.geometry import Plane, along_geodesics, outline

FEWEST_SIDES = 4
_MARGINS = (10.0, 100.0, 1000.0, 10_000.0, 100_000.0)  # metres; a plane bends very long edges
_SAME_CORNER = 5.0


def enclosure(boundary: Circle | Ring, sides: int) -> tuple[Ring, float] | None:
    """A convex ring of at most so many sides around the boundary, and how far it lies outside.

    None if the boundary spans so much of the Earth that no such ring exists.
    """
    ring = outline(boundary)
    plane = Plane.around(ring)
    try:
        xy = plane.project(along_geodesics(ring))
        points = xy[:, 0] + 1j * xy[:, 1]
        for margin in _MARGINS:
            corners = _circumscribed(points, sides, margin)
            positions = plane.unproject(np.column_stack([corners.real, corners.imag]))
            around = Ring(tuple(snapped(Position(*each)) for each in positions.tolist()))
            area = plane.area(outline(around))
            if area.covers(shapely.multipoints(xy)):
                return around, _farthest_from(area.boundary, xy)
    except VarioportError:
        pass
    return None


def _circumscribed(
    points: NDArray[np.complex128], sides: int, margin: float
) -> NDArray[np.complex128]:
    """Where supporting lines meet whose directions are evenly spread from the longest axis."""
    axis = np.angle(((points - points.mean()) ** 2).sum()) / 2
    step = math.tau / sides
    normals = np.exp(1j * (axis + step * np.arange(sides)))
    reach = np.array([(points / normal).real.max() for normal in normals]) + margin
    corners = normals * (
        reach + 1j * (np.roll(reach, -1) - reach * math.cos(step)) / math.sin(step)
    )
    apart = np.abs(corners - np.roll(corners, 1)) > min(_SAME_CORNER, margin * step / 2)
    return np.asarray(corners[apart])


def _farthest_from(border: shapely.Geometry, xy: NDArray[np.float64]) -> float:
    """An upper bound of the distance from a ring's edge to any point of the border."""
    spacing = shapely.length(border) / 400
    samples = shapely.points(shapely.get_coordinates(shapely.segmentize(border, spacing)))
    edge = shapely.LineString(np.vstack([xy, xy[:1]]))
    return float(shapely.distance(samples, edge).max() + spacing / 2)
