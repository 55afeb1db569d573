"""Measures airspace with pyproj and shapely alone, sharing no geometry with the product."""

import numpy as np
import pyproj
import shapely

from varioport.model import Arc, Circle

GEOD = pyproj.Geod(ellps="WGS84")


def _around(centre, bearings, radii):
    ones = np.ones(len(bearings))
    lon, lat, _ = GEOD.fwd(centre.lon * ones, centre.lat * ones, bearings, radii * ones)
    return list(zip(lon, lat, strict=True))


def dense(boundary):
    """Longitudes and latitudes along the boundary: arcs in quarter degrees, edges every 2 km."""
    if isinstance(boundary, Circle):
        return _around(boundary.centre, np.arange(0, 360, 0.25), boundary.radius)
    corners = []
    for part in boundary.parts:
        if not isinstance(part, Arc):
            corners.append((part.lon, part.lat))
            continue
        first, _, near = GEOD.inv(*part.centre[::-1], *part.start[::-1])
        last, _, far = GEOD.inv(*part.centre[::-1], *part.end[::-1])
        sweep = (last - first) % 360 if part.clockwise else -((first - last) % 360)
        share = np.linspace(0, 1, int(abs(sweep) * 4) + 2)
        corners += _around(part.centre, first + sweep * share, near + (far - near) * share)
    points = []
    for a, b in zip(corners, corners[1:] + corners[:1], strict=True):
        between = int(GEOD.inv(*a, *b)[2] // 2000)
        points += [a, *(GEOD.npts(*a, *b, between) if between else [])]
    return points


class Measure:
    """Compares stored boundaries with an original, in metres on an equidistant plane."""

    def __init__(self, original, stored):
        lon, lat = dense(original)[0]
        self._project = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
        self.original = self._area(original)
        self._edge = shapely.LinearRing(self._xy(original))
        self.stored = shapely.union_all([self._area(each) for each in stored])

    def _xy(self, boundary):
        return np.column_stack(self._project(*np.array(dense(boundary)).T))

    def _area(self, boundary):
        return shapely.make_valid(shapely.Polygon(self._xy(boundary)), method="structure")

    def contains(self, within=5.0):
        return self.stored.buffer(within).covers(self.original)

    @property
    def growth(self):
        return self.stored.area / self.original.area - 1

    @property
    def shift(self):
        """The farthest that the stored border lies outside the original."""
        border = shapely.segmentize(self.stored.boundary, self.stored.length / 2000)
        points = shapely.points(shapely.get_coordinates(border))
        shapely.prepare(self.original)
        outside = points[~shapely.intersects(self.original, points)]
        return float(shapely.distance(self._edge, outside).max(initial=0))


def holds_the_edge(stored, original, within=5.0):
    """Whether the stored boundaries contain the original's edge, which may enclose nothing."""
    lon, lat = np.array(dense(original)).T
    x, y, z = (
        each.mean()
        for each in (
            np.cos(np.radians(lat)) * np.cos(np.radians(lon)),
            np.cos(np.radians(lat)) * np.sin(np.radians(lon)),
            np.sin(np.radians(lat)),
        )
    )
    middle = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    project = pyproj.Proj(proj="aeqd", lat_0=middle[0], lon_0=middle[1], ellps="WGS84")
    rings = (np.column_stack(project(*np.array(dense(each)).T)) for each in stored)
    areas = [shapely.make_valid(shapely.Polygon(ring), method="structure") for ring in rings]
    edge = shapely.multipoints(np.column_stack(project(lon, lat)))
    return shapely.union_all(areas).buffer(within).covers(edge)


class Surroundings:
    """Areas within a radius of a place or a line, on a plane that is equidistant from its start."""

    def __init__(self, course, radius):
        self._project = pyproj.Proj(
            proj="aeqd", lat_0=course[0][0], lon_0=course[0][1], ellps="WGS84"
        )
        xy = [self._project(lon, lat) for lat, lon in course]
        self._within = shapely.LineString([*xy, xy[-1]]).buffer(radius, quad_segs=64)

    def area(self, airspaces):
        rings = (np.array(dense(each.boundary)).T for each in airspaces)
        areas = (shapely.Polygon(np.column_stack(self._project(*ring))) for ring in rings)
        return shapely.union_all([shapely.make_valid(area, method="structure") for area in areas])

    def covers(self, outer, inner, slack):
        """Whether, within the radius, no part of `inner` lies more than `slack` outside `outer`."""
        inside = self.area(inner).intersection(self._within)
        return inside.is_empty or self.area(outer).buffer(slack).covers(inside)
