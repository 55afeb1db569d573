"""Selects by position. An item is kept or dropped whole; no track or airspace is ever cut."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from varioport import Airspace, Dataset, Kind, Position, Report, Route, Track, UsageError
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.model import Arc, Circle, Focus, Item
from varioport.toolkit import geometry
from varioport.toolkit.geodesy import distance
from varioport_plugins.filters.place import find_course

_NO_PLACE = FindingType(
    "radius-without-place",
    Impact.FAILURE,
    "a radius needs a place",
    hints=[Hint("Give the place with {option}.", option=OptionRef("near", scope="filter"))],
)
_NO_RADIUS = FindingType(
    "place-without-radius",
    Impact.NOTE,
    "a place without a radius drops nothing; it is only the centre for fitting airspace",
)


def near(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep what comes within the radius of a place or a route, which becomes the focus."""
    if options["near"] is None:
        raise UsageError(_NO_PLACE())
    course, radius = find_course(options["near"], dataset, report), options["radius"]
    if radius is not None:
        for kind in Kind:
            kept = [item for item in dataset.items(kind) if _is_within(item, course, radius)]
            dataset = dataset.with_items(kind, kept)
    else:
        report.add(_NO_RADIUS())
    corridor = course if len(course) > 1 else ()
    return replace(dataset, focus=Focus(course[0], radius), corridor=corridor)


def covers(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Record the countries that the user says the airspace files cover."""
    from varioport.borders import country_codes

    return replace(dataset, covers=country_codes(options["covers"]))


def _points(item: Item) -> NDArray[np.float64]:
    if isinstance(item, Airspace):
        return geometry.along_geodesics(geometry.outline(item.boundary))
    if isinstance(item, Track):
        located = item.located()
        return np.column_stack([located.lat, located.lon])
    waypoints = item.waypoints if isinstance(item, Route) else [item]
    return np.array([waypoint.position for waypoint in waypoints], float).reshape(-1, 2)


def _is_within(item: Item, course: tuple[Position, ...], radius: float) -> bool:
    if not isinstance(item, Airspace):
        return geometry.distance_to_course(_points(item), course) <= radius
    return not _is_surely_beyond(item, course, radius) and (
        geometry.distance_to_course(item.boundary, course) <= radius
    )


def _is_surely_beyond(airspace: Airspace, course: tuple[Position, ...], radius: float) -> bool:
    """A test of bounding circles, which spares most of a national file the exact distance."""
    boundary = airspace.boundary
    if isinstance(boundary, Circle) or not boundary.parts or Arc in map(type, boundary.parts):
        return False
    (here, its_size), (there, size) = _bounding_circle(boundary.parts), _bounding_circle(course)
    return its_size < 1e6 and distance(here, there) > its_size + size + radius


def _bounding_circle(points: Any) -> tuple[Position, float]:
    """The centre and the radius in metres of a circle that holds all the points."""
    lats, lons = zip(*points, strict=True)
    degrees = math.hypot(max(lats) - min(lats), max(lons) - min(lons)) / 2
    return Position((max(lats) + min(lats)) / 2, (max(lons) + min(lons)) / 2), degrees * 112_000


def within_box(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep what reaches into a box of latitudes and longitudes."""
    import shapely

    south, west, north, east = options["bbox"]
    east += 360 if east < west else 0  # across the antimeridian
    boxes = [shapely.box(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]

    def reaches(item: Item) -> bool:
        points = _points(item)
        if not len(points):
            return False
        xy = np.column_stack([np.unwrap(points[:, 1], period=360), points[:, 0]])
        shape: Any = shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0])
        if isinstance(item, Airspace) and len(xy) > 2:
            if abs(xy[0, 0] - xy[-1, 0]) > 180:  # around a pole, so in doubt
                return True
            shape = shapely.make_valid(shapely.Polygon(xy), method="structure")
        return bool(shapely.intersects(shape, boxes).any())

    for kind in Kind:
        dataset = dataset.with_items(kind, filter(reaches, dataset.items(kind)))
    return dataset
