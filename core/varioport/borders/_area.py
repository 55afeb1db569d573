"""The area that airspace files cover, guessed from where their airspaces lie."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from math import cos, radians
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from varioport.borders._countries import (
    METRES_PER_DEGREE,
    Points,
    Territory,
    clipped,
    clusters,
    near_meridian,
    polygons_of,
    territories_in,
    widened,
    wrapped,
)
from varioport.model import Airspace, Arc, Box, Circle, Dataset, Download, Focus, Origin, Position
from varioport.toolkit.classes import Effect, effect_of
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import EARTH_RADIUS, Plane, along_geodesics, outline

_SOME, _MANY = 3, 10  # airspaces; fewer say nothing about an island, or about a country
_MOSTLY = 0.9  # of a file's airspaces; with this share in one country, the others are strays
_SUBSTANTIAL = 0.1  # the share that a country needs, unless it has `_PLENTY`
_PLENTY = 30
# The share of a country that its airspaces must span: in any file, and in one that is mostly its.
_NATIONAL_SPAN, _SPARSE_NATIONAL_SPAN = 0.85, 0.68
# Margins around those airspaces, as shares of the country's size: to judge by, and to cover.
_JUDGED_MARGIN, _COVERED_MARGIN = 0.1, 0.25
_REGION_MARGIN = 10_000.0  # metres
_REGION_GAP = 2.0  # degrees between airspaces, beyond which they are in different regions
_THIN_NATIONAL = 100  # airspaces
_THIN_GAP, _THIN_MARGIN = 0.15, 0.02  # as shares of the width of all that such a file spans
_COASTAL, _LARGEST_ARCHIPELAGO = 0.3, 12.0  # degrees, and square degrees of its bounding box
_SAMPLED_CORNERS = 12
_REGION_NAME = re.compile(r"[FU]IR\b|.*\b[FU]IR$")

_FARTHEST = 2_000_000.0  # metres; no flight needs airspace beyond this
_OFFSHORE = 1.0  # degrees of sea that go with the nearest land
_MOST_SEA_POINTS, _MOST_CORNERS = 40, 100
_STRAIGHT = 0.2  # degrees, up to which an edge is straight in any projection
_MAP_PIXELS = 2000
_WIDEST_UNION = 30.0  # degrees
_ELLIPSOID, _ROUNDING = 1.006, 20.0  # so that a radius on the sphere holds the true one
_SLIVER = 1e-5  # square degrees, about 0.1 km²


class Span(NamedTuple):
    """An area that a file covers: all of `shape`, or only the land of `country` within it."""

    shape: BaseGeometry
    country: str | None = None


def spans_of(airspaces: Sequence[Airspace]) -> list[Span]:
    """What one file covers."""
    effects = np.array([effect_of(each) for each in airspaces], int)
    # An information region is far larger than the area that a file is about.
    is_region = np.array([bool(_REGION_NAME.match(each.name)) for each in airspaces], bool)
    relevant = np.flatnonzero((effects < Effect.INFORMATION) & ~is_region)
    if not len(relevant):
        return []
    zones = [airspaces[index] for index in relevant.tolist()]
    middles = np.array([_middle(zone) for zone in zones])
    restricts = effects[relevant] <= Effect.RESTRICTING
    homes = _homes(middles)
    counts = Counter[str]()
    for territory, inside in homes.items():
        counts[territory.country] += len(inside)
    shares = {country: count / counts.total() for country, count in counts.items()}
    substantial = {c for c in counts if shares[c] >= _SUBSTANTIAL or counts[c] >= _PLENTY}
    national = {
        territory: span
        for territory, inside in homes.items()
        if territory.country in substantial
        if (span := _national(territory, middles[inside[restricts[inside]]], shares))
    }
    if not national:
        main = [c for c in counts if shares[c] >= _MOSTLY and counts[c] >= _MANY]
        is_thin = bool(main) and len(zones) >= _THIN_NATIONAL
        return [Span(shape, *main) for shape in _regions(zones, middles, is_thin=is_thin)]
    spans = list(national.values())
    home = shapely.union_all([span.shape for span in spans])
    for territory, inside in homes.items():
        if territory in national:
            continue
        is_substantial = territory.country in substantial and len(inside) >= _MANY
        if is_substantial or (len(inside) >= _SOME and not territory.land.intersects(home)):
            regions = _regions([zones[index] for index in inside], middles[inside])
            spans += [Span(shape, territory.country) for shape in regions]
    return spans + list(_distant_islands(middles, home))


def _distant_islands(middles: Points, home: BaseGeometry) -> Iterator[Span]:
    """The small territories far from a national file's `home` for which it has airspace too.

    The middle of an island's airspace is often at sea.
    """
    away = shapely.points(middles[~shapely.contains_xy(home, *middles.T)])
    for each in territories_in(
        *(middles.min(axis=0) - _COASTAL), *(middles.max(axis=0) + _COASTAL)
    ):
        box = shapely.box(each.west, each.south, each.east, each.north)
        is_candidate = box.area < _LARGEST_ARCHIPELAGO and not box.intersects(home)
        if is_candidate and shapely.dwithin(box, away, _COASTAL).sum() >= _SOME:
            yield Span(box.buffer(_COASTAL), each.country)


def _middle(airspace: Airspace) -> tuple[float, float]:
    """Longitude and latitude, from a few corners, which is quick enough for a national file."""
    if isinstance(boundary := airspace.boundary, Circle):
        return boundary.centre.lon, boundary.centre.lat
    parts = boundary.parts[:: len(boundary.parts) // _SAMPLED_CORNERS + 1]
    corners = [part.start if isinstance(part, Arc) else part for part in parts]
    first = corners[0].lon
    east = sum((corner.lon - first + 180) % 360 - 180 for corner in corners) / len(corners)
    return (first + east + 180) % 360 - 180, sum(corner.lat for corner in corners) / len(corners)


def _homes(middles: Points) -> dict[Territory, np.ndarray]:
    """The indices of the points that lie in each territory."""
    lon, lat = middles.T
    homes = {}
    for each in territories_in(*middles.min(axis=0), *middles.max(axis=0)):
        near = (each.west <= lon) & (lon <= each.east) & (each.south <= lat) & (lat <= each.north)
        if near.any() and len(inside := np.flatnonzero(shapely.contains_xy(each.land, lon, lat))):
            homes[each] = inside
    return homes


def _national(territory: Territory, middles: Points, shares: dict[str, float]) -> Span | None:
    """The territory, if the airspaces are spread over it. Parts far from all of them are not in."""
    if len(middles) < _MANY:
        return None
    land, hull = territory.land, shapely.MultiPoint(middles).convex_hull
    size = np.sqrt(land.area) * METRES_PER_DEGREE
    spanned = widened(hull, _JUDGED_MARGIN * size).intersection(land).area / land.area
    needed = _SPARSE_NATIONAL_SPAN if shares[territory.country] >= _MOSTLY else _NATIONAL_SPAN
    if spanned < needed:
        return None
    return Span(wrapped(widened(hull, _COVERED_MARGIN * size)), territory.country)


def _regions(
    zones: Sequence[Airspace], middles: Points, *, is_thin: bool = False
) -> Iterator[BaseGeometry]:
    """The convex hull of each cluster of airspaces, with a margin.

    `is_thin` is for a large file of one country, where wide areas may simply have no airspace.
    """
    middles = np.column_stack([near_meridian(middles[:, 0], middles[0, 0]), middles[:, 1]])
    size = np.ptp(middles, axis=0).max() if is_thin else 0
    gap = max(_REGION_GAP, _THIN_GAP * size)
    margin = max(_REGION_MARGIN, _THIN_MARGIN * size * METRES_PER_DEGREE)
    cells, cell_of = np.unique(np.round(middles * 4) / 4, axis=0, return_inverse=True)
    for group in clusters(list(map(shapely.Point, cells)), gap):
        members = np.flatnonzero(np.isin(cell_of.ravel(), group))
        corners = _corners([zones[index] for index in members.tolist()], middles[members])
        yield wrapped(widened(shapely.convex_hull(shapely.LineString(corners)), margin))


def _corners(zones: Sequence[Airspace], middles: Points) -> Points:
    """Their outlines. The largest tenth are shrunk, as they reach far beyond the file's subject."""
    spokes = []
    for zone, middle in zip(zones, middles, strict=True):
        lat, lon = along_geodesics(outline(zone.boundary)).T
        spokes.append(np.column_stack([near_meridian(lon, middle[0]), lat]) - middle)
    reaches = np.array([np.hypot(*each.T).max() for each in spokes])
    usual = np.quantile(reaches, 0.9, method="higher")
    scales = usual / np.maximum(reaches, usual) if usual else np.ones(len(reaches))
    return np.vstack([m + s * scale for m, s, scale in zip(middles, spokes, scales, strict=True)])


_guesses: WeakKeyDictionary[Origin, list[Span]] = WeakKeyDictionary()


class Gap(NamedTuple):
    """Uncovered land of one country. `is_partial` says that the files cover some other part.

    `download` is the catalogue's file for that country, if it is among them.
    """

    country: str
    distance: float
    is_partial: bool
    download: Download | None = None


class CoveredArea:
    """All that the files of a Dataset cover together, before any filter."""

    def __init__(self, dataset: Dataset) -> None:
        self._spans = list(_stated(dataset) if dataset.selection.covers else _guessed(dataset))
        self._downloads = {o.download.country: o.download for o in dataset.origins if o.download}
        self._uncovered: dict[Territory, BaseGeometry] = {}

    def uncovered_land(self, window: BaseGeometry) -> list[BaseGeometry]:
        """The uncovered land of each territory in a window, whose longitudes may run past 180."""
        return [land for _, land in self._uncovered_in(window)]

    def gaps_near(self, course: Sequence[Position], radius: float) -> list[Gap]:
        """The countries with uncovered land near a place or a route, with the nearest first."""
        radius = min(radius, _FARTHEST)
        plane, line = _on_plane(course)
        gaps: dict[str, Gap] = {}
        for territory, land in self._uncovered_in(surroundings(course, radius * 1.01 + 100)):
            there = shapely.transform(
                land.segmentize(_STRAIGHT), lambda p: plane.project(p[:, ::-1])
            )
            ends = plane.unproject(shapely.get_coordinates(shapely.shortest_line(line, there)))
            gap = self._gap(territory, distance(*(Position(*end) for end in ends.tolist())))
            if gap.distance <= radius:
                gaps[gap.country] = min(gap, gaps.get(gap.country, gap))
        return sorted(gaps.values(), key=lambda gap: gap.distance)

    def gaps_in(self, box: Box) -> list[Gap]:
        """The countries with uncovered land in a box, with the largest part first."""
        lands = sorted(self._uncovered_in(shape_of(box)), key=lambda each: -each[1].area)
        return list(
            {t.country: self._gap(t, 0) for t, land in lands if land.area > _SLIVER}.values()
        )

    def countries_beside(self, lat: Points, lon: Points, metres: float) -> list[Gap]:
        """The countries that are not covered at all, and that a line of points comes near."""
        step = len(lat) // _MOST_CORNERS + 1
        box = shapely.LineString(np.column_stack([near_meridian(lon, lon[0]), lat])).envelope
        if not any(self._uncovered_in(widened(box, metres).envelope)):
            return []
        course = list(map(Position, lat[::step].tolist(), lon[::step].tolist()))
        return [gap for gap in self.gaps_near(course, metres) if not gap.is_partial]

    def gaps_under(self, lat: Points, lon: Points) -> list[Gap] | None:
        """The countries in which any of these points is uncovered, or None if all are covered.

        A point at sea goes with the nearest land, so the list is empty only for the open sea.
        """
        onward = near_meridian(lon, lon[0])
        low, high = np.array([onward.min(), lat.min()]), np.array([onward.max(), lat.max()])
        at_sea, found = np.ones(len(lat), bool), []
        for territory in territories_in(*low, *high):
            inside = shapely.intersects_xy(territory.land, lon, lat)
            at_sea &= ~inside
            if not self._covers(territory.country, lon[inside], lat[inside]).all():
                found.append(territory)
        at_sea[at_sea] = ~self._covers(None, lon[at_sea], lat[at_sea])
        offshore = np.column_stack([lon, lat])[at_sea][:: at_sea.sum() // _MOST_SEA_POINTS + 1]
        is_on_open_sea = False
        for point in offshore:
            if (shore := _nearest_shore(point)) is None:
                is_on_open_sea |= not any(
                    shapely.intersects_xy(s.shape, *point) for s in self._spans
                )
            elif not self._covers(shore[0].country, *shore[1][:, None]).all():
                found.append(shore[0])
        gaps = {territory.country: self._gap(territory, 0) for territory in found}
        return list(gaps.values()) if gaps or is_on_open_sea else None

    def _shapes_for(self, country: str | None) -> list[BaseGeometry]:
        return [span.shape for span in self._spans if span.country in (None, country)]

    def _covers(self, country: str | None, lon: Points, lat: Points) -> np.ndarray:
        covered = np.zeros(len(lon), bool)
        for shape in self._shapes_for(country):
            covered |= shapely.intersects_xy(shape, lon, lat)
        return covered

    def _gap(self, territory: Territory, metres: float) -> Gap:
        shapes = self._shapes_for(territory.country)
        is_partial = any(map(territory.land.intersects, shapes))
        return Gap(territory.country, metres, is_partial, self._downloads.get(territory.country))

    def _uncovered_in(self, window: BaseGeometry) -> Iterator[tuple[Territory, BaseGeometry]]:
        for territory in territories_in(*window.bounds):
            if territory not in self._uncovered:
                land = territory.land
                for shape in self._shapes_for(territory.country):
                    land = shapely.Polygon() if shape.covers(land) else land.difference(shape)
                self._uncovered[territory] = land
            if (land := clipped(self._uncovered[territory], window)).area:
                yield territory, land


def surroundings(course: Sequence[Position], radius: float) -> BaseGeometry:
    """All within a radius of a place or a route, in degrees. Its longitudes may run past 180."""
    plane, line = _on_plane(course)
    # The plane is gnomonic, so it stretches a radius by this much.
    reach = EARTH_RADIUS * np.tan(max(min(radius, _FARTHEST), 1) / EARTH_RADIUS)
    area = line.buffer(reach, quad_segs=90).segmentize(_STRAIGHT * METRES_PER_DEGREE)

    def in_degrees(xy: Points) -> Points:
        lat, lon = plane.unproject(xy).T
        return np.column_stack([near_meridian(lon, plane.centre.lon), lat])

    found = shapely.transform(area, in_degrees)
    pole = np.copysign(90, plane.centre.lat)
    if distance(plane.centre, Position(pole, 0)) < radius:  # its border runs right round the Earth
        _, south, _, north = found.bounds
        return shapely.box(-180, min(south, pole), 180, max(north, pole))
    return shapely.make_valid(found, method="structure")


def shape_of(area: Focus | Box) -> BaseGeometry:
    """In degrees, with longitudes that may run past 180."""
    if isinstance(area, Focus):
        return surroundings(area.course, (area.radius or 0) * _ELLIPSOID + _ROUNDING)
    south, west, north, east = area
    return shapely.box(west, south, east + 360 * (east < west), north)


def countries_of(airspaces: Sequence[Airspace]) -> Counter[str]:
    """How many of them have their middle in each country."""
    counts = Counter[str]()
    for territory, inside in _homes(np.array([_middle(each) for each in airspaces])).items():
        counts[territory.country] += len(inside)
    return counts


def outlined(lands: Sequence[BaseGeometry], width: float) -> BaseGeometry:
    """The union of areas, with only the detail that shows on a map of `width` degrees."""
    if width <= _WIDEST_UNION:
        return shapely.union_all(lands)
    pixel = width / _MAP_PIXELS
    # A union of whole continents would take seconds, and their inner borders do no harm.
    parts = shapely.get_parts(np.array(lands, object))
    parts = shapely.simplify(parts[shapely.area(parts) > 4 * pixel**2], pixel)
    return shapely.GeometryCollection(list(parts))


def as_rings(shape: BaseGeometry) -> list[list[Points]]:
    """For each polygon, its outer ring and then its holes, as rows of latitude and longitude."""
    smallest = min(_SLIVER, shape.area / 100)
    polygons = [each for each in polygons_of(shape) if each.area > smallest]
    return [
        [shapely.get_coordinates(ring)[:, ::-1] for ring in shapely.get_rings(polygon)]
        for polygon in shapely.orient_polygons(shapely.segmentize(polygons, _STRAIGHT))
    ]


def _spans_of_file(origin: Origin) -> list[Span]:
    if not origin.extract:
        return spans_of(origin.airspaces)
    shapes = [(wrapped(shape_of(area)), codes) for area, codes in origin.extract.areas]
    return [Span(shape, code) for shape, codes in shapes for code in codes]


def _stated(dataset: Dataset) -> Iterator[Span]:
    """The user's word on the countries does not make an extract reach farther."""
    shapes: list[BaseGeometry] = [shapely.box(-180, -90, 180, 90)]
    if dataset.origins and all(each.extract for each in dataset.origins):
        shapes = [span.shape for span in _guessed(dataset)]
    return (Span(shape, code) for shape in shapes for code in dataset.selection.covers)


def _guessed(dataset: Dataset) -> Iterator[Span]:
    """Each file counts by itself. Airspace that came from no file counts as one more."""
    for origin in dataset.origins:
        if origin not in _guesses:
            _guesses[origin] = _spans_of_file(origin)
        yield from _guesses[origin]
    if len(airspaces := dataset.whole.airspaces) > sum(len(o.airspaces) for o in dataset.origins):
        from_files = {id(each) for origin in dataset.origins for each in origin.airspaces}
        yield from spans_of([each for each in airspaces if id(each) not in from_files])


def _on_plane(course: Sequence[Position]) -> tuple[Plane, BaseGeometry]:
    points = np.array(course, float)
    plane = Plane.around(points)
    xy = plane.project(points)
    return plane, shapely.LineString(xy) if np.ptp(xy, axis=0).any() else shapely.Point(xy[0])


def _nearest_shore(point: Points) -> tuple[Territory, Points] | None:
    """The nearest land to a point at sea, unless that is far."""
    shores = []
    for territory in territories_in(*(point - _OFFSHORE), *(point + _OFFSHORE)):
        way = shapely.get_coordinates(shapely.shortest_line(territory.land, shapely.Point(point)))
        degrees = np.hypot(*((way[0] - point) * [cos(radians(point[1])), 1]))
        if degrees <= _OFFSHORE:
            shores.append((degrees, territory, way[0]))
    return min(shores, key=lambda shore: shore[0])[1:] if shores else None
