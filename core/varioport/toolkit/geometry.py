"""Airspace boundaries as points, and as shapes on a plane in metres.

Arrays of positions have one row for each, latitude first. Rings do not repeat their first point.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from varioport.errors import VarioportError
from varioport.findings import FindingType, Impact
from varioport.model import Airspace, Arc, Circle, Position, Ring
from varioport.model._curves import LONGEST_DEGREE, Points, along_geodesics, spokes, step_of
from varioport.toolkit.geodesy import bearing, distance, wgs84

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from shapely.geometry.base import BaseGeometry

__all__ = [
    "EARTH_RADIUS",
    "BoundingCircles",
    "Plane",
    "along_geodesics",
    "distance_to",
    "distance_to_course",
    "distance_to_line",
    "is_clockwise",
    "outline",
    "strip",
    "untangled",
]

EARTH_RADIUS = 6_371_000.0
_PLANE_REACH = math.radians(80)
_SHAPE_TOO_LARGE = FindingType(
    "shape-too-large", Impact.FAILURE, "a shape spans nearly half the Earth; check its coordinates"
)


def outline(boundary: Circle | Ring) -> Points:
    """The boundary as points only, within 1.5 m of its arcs."""
    return boundary._outline()


def is_clockwise(ring: Ring) -> bool:
    """Whether the ring runs clockwise around its area."""
    lat, lon = outline(ring).T
    return bool(wgs84().polygon_area_perimeter(lon, lat)[0] < 0)


def points_of_curves(airspaces: Iterable[Airspace]) -> float:
    """About how many points `outline` makes of their arcs and circles."""
    count = 0.0
    for boundary in (each.boundary for each in airspaces):
        if isinstance(boundary, Circle):
            count += 360 / step_of(boundary.radius)
            continue
        for arc in (part for part in boundary.parts if isinstance(part, Arc)):
            first, last = (bearing(arc.centre, end) for end in (arc.start, arc.end))
            turn = (last - first if arc.clockwise else first - last) % 360
            count += turn / step_of(distance(arc.centre, arc.start))
    return count


class Plane:
    """A gnomonic projection: geodesics are straight, and no length is understated.

    It has no seam at the antimeridian and no trouble at the poles.
    """

    def __init__(self, centre: Position) -> None:
        self.centre = centre
        squared = wgs84().es * math.sin(math.radians(centre.lat)) ** 2
        self._radius = wgs84().b / (1 - squared)  # of the sphere that fits best here

    @classmethod
    def around(cls, points: Points) -> Plane:
        """The plane whose centre lies in the middle of these positions."""
        lat, lon = np.radians(points).T
        spokes = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        x, y, z = spokes.min(axis=1) + spokes.max(axis=1)
        return cls(
            Position(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x)))
        )

    def project(self, points: Points) -> Points:
        """Positions as rows of metres east and north. Raises beyond 80° from the centre."""
        ones = np.ones(len(points))
        bearings, _, metres = wgs84().inv(
            self.centre.lon * ones, self.centre.lat * ones, points[:, 1], points[:, 0]
        )
        angles = metres / self._radius
        if len(angles) and angles.max() > _PLANE_REACH:
            raise VarioportError(_SHAPE_TOO_LARGE())
        reach, turn = self._radius * np.tan(angles), np.radians(bearings)
        return np.column_stack([reach * np.sin(turn), reach * np.cos(turn)])

    def unproject(self, xy: Points) -> Points:
        """Rows of metres east and north as positions."""
        metres = self._radius * np.arctan(np.hypot(xy[:, 0], xy[:, 1]) / self._radius)
        return spokes(self.centre, np.degrees(np.arctan2(xy[:, 0], xy[:, 1])), metres)

    def area(self, ring: Points) -> BaseGeometry:
        """All that the ring winds around, as a valid shape, even if the ring crosses itself."""
        import shapely

        xy = self.project(along_geodesics(ring))
        if len(xy) < 3:
            return shapely.MultiPoint(xy).convex_hull
        polygon = shapely.Polygon(np.vstack([xy, xy[:1]]))
        return polygon if polygon.is_valid else shapely.make_valid(polygon, method="structure")


def strip(line: Points, width: float) -> Ring:
    """The outline of a strip `width` metres wide along a line, and beyond its ends."""
    import shapely

    plane = Plane.around(line)
    axis = shapely.LineString(plane.project(np.vstack([line, line[-1:]])))
    area = axis.buffer(width / 2, cap_style="square", join_style="mitre", mitre_limit=2)
    return _outer_ring(area, plane)


def untangled(ring: Ring) -> Ring:
    """The ring itself, or the outline of its area if it crosses itself and stays in one piece."""
    import shapely

    plane = Plane.around(points := outline(ring))
    if len(points) < 3 or shapely.LinearRing(plane.project(points)).is_simple:
        return ring
    area = plane.area(points).buffer(1, join_style="mitre")
    return _outer_ring(area, plane) if area.geom_type == "Polygon" and area.area else ring


def _outer_ring(polygon: Any, plane: Plane) -> Ring:
    xy = np.array(polygon.exterior.coords)[:-1]
    return Ring(tuple(map(Position._make, plane.unproject(xy).tolist())))


def distance_to(boundary: Circle | Ring, position: Position) -> float:
    """Metres from a position to a boundary, and 0 inside it."""
    if isinstance(boundary, Circle):
        return max(distance(boundary.centre, position) - boundary.radius, 0)
    ring = along_geodesics(outline(boundary))
    seen = _seen_from(position, np.vstack([ring, ring[:1]]))
    turns = np.angle(seen[1:] * seen[:-1].conjugate()).sum() / math.tau
    nearest = _nearest(seen)
    # A ring on the far side of the Earth winds around a position too.
    return 0.0 if abs(turns) > 0.5 and nearest < EARTH_RADIUS else nearest


def distance_to_line(line: Points, position: Position) -> float:
    """Metres from a position to a line through the points; infinite if there are none."""
    return _nearest(_seen_from(position, line)) if len(line) else math.inf


def distance_to_course(shape: Circle | Ring | Points, course: Sequence[Position]) -> float:
    """Metres from a boundary or a line to one place, or to the line through several."""
    if len(course) == 1 and isinstance(shape, Circle | Ring):
        return distance_to(shape, course[0])
    if isinstance(shape, Circle):
        return max(distance_to_course(np.array([shape.centre]), course) - shape.radius, 0)
    points = outline(shape) if isinstance(shape, Ring) else shape
    if len(course) == 1 or not len(points):
        return distance_to_line(points, course[0])
    import shapely

    plane = Plane.around(np.array(course))
    try:
        xy = plane.project(points)
    except VarioportError:  # so far off that any of its points will do
        return distance_to_line(points, course[0])
    there = plane.area(points) if isinstance(shape, Ring) else shapely.LineString([*xy, xy[-1]])
    there = shapely.MultiPoint(xy) if there.is_empty or not there.length else there
    gap = shapely.shortest_line(shapely.LineString(plane.project(np.array(course))), there)
    return distance(*(Position(*end) for end in plane.unproject(np.array(gap.coords)).tolist()))


class BoundingCircles:
    """A circle around each of many boundaries, to rule most of them out before measuring."""

    def __init__(self, boundaries: Sequence[Circle | Ring]) -> None:
        self._circles = np.array([_bounding_circle(each) for each in boundaries]).reshape(-1, 3)

    def least_distances(self, other: Circle | Ring | Sequence[Position]) -> Points:
        """For each boundary, a lower bound in metres of its distance from a shape or a course."""
        lat, lon, size = self._circles.T
        shape = other if isinstance(other, Circle | Ring) else Ring(tuple(other))
        middle_lat, middle_lon, spread = _bounding_circle(shape)
        ones = np.ones(len(lat))
        apart = wgs84().inv(middle_lon * ones, middle_lat * ones, lon, lat)[2]
        return np.asarray(np.maximum(apart - size - spread, 0))


def _bounding_circle(boundary: Circle | Ring) -> tuple[float, float, float]:
    """The latitude, longitude and radius of a circle around it, though not of the smallest."""
    if isinstance(boundary, Circle):
        return *boundary.centre, boundary.radius
    points: Sequence[Any] = boundary.parts
    bulge = 0.0
    if Arc in map(type, points):
        arcs = [part for part in points if isinstance(part, Arc)]
        bulge = max(distance(arc.centre, end) for arc in arcs for end in (arc.start, arc.end))
        points = [part.centre if isinstance(part, Arc) else part for part in points]
    if not points:
        return 0, 0, math.inf
    lats, lons = zip(*points, strict=True)
    south, north, west, east = min(lats), max(lats), min(lons), max(lons)
    radius = math.hypot(north - south, east - west) / 2 * LONGEST_DEGREE + bulge
    return (south + north) / 2, (west + east) / 2, radius if radius < EARTH_RADIUS else math.inf


def _seen_from(position: Position, points: Points) -> NDArray[np.complex128]:
    """The azimuthal equidistant projection, where distances from the position are true."""
    ones = np.ones(len(points))
    bearings, _, metres = wgs84().inv(position.lon * ones, position.lat * ones, *points.T[::-1])
    return np.asarray(metres * np.exp(1j * np.radians(bearings)))


def _nearest(seen: NDArray[np.complex128]) -> float:
    if (least := float(np.abs(seen).min())) > 2 * EARTH_RADIUS:  # edges there are far from straight
        return least
    edges = np.diff(seen, append=seen[-1])
    along = np.clip(-(seen * edges.conjugate()).real / np.maximum(np.abs(edges) ** 2, 1e-9), 0, 1)
    return float(np.abs(seen + along * edges).min())
