"""Selects by position. An item is kept or dropped whole; no track or airspace is ever cut."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from varioport import Airspace, Dataset, Kind, Position, Report, Route, Track, UsageError
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.model import Item
from varioport.toolkit import geometry
from varioport_plugins.filters.place import find_place

_NO_PLACE = FindingType(
    "radius-without-place",
    Impact.FAILURE,
    "a radius needs a place",
    hints=[Hint("Give the place with {option}.", option=OptionRef("near", scope="filter"))],
)


def near(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep what comes within the radius of a place or a route, which becomes the focus."""
    if options["near"] is None:
        raise UsageError(_NO_PLACE())
    focus = find_place(options["near"], dataset, report)._replace(radius=options["radius"])
    if focus.radius is not None:
        dataset = _within(dataset, focus.course, focus.radius)
    return dataset.noting(focus=focus)


def covers(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Record the countries that the user says the airspace files cover."""
    from varioport.borders import country_codes

    return dataset.noting(covers=country_codes(options["covers"]))


def _points(item: Item) -> NDArray[np.float64]:
    if isinstance(item, Airspace):
        return geometry.along_geodesics(geometry.outline(item.boundary))
    if isinstance(item, Track):
        located = item.located()
        return np.column_stack([located.lat, located.lon])
    waypoints = item.waypoints if isinstance(item, Route) else [item]
    return np.array([waypoint.position for waypoint in waypoints], float).reshape(-1, 2)


def _within(dataset: Dataset, course: tuple[Position, ...], radius: float) -> Dataset:
    """Bounding circles spare most of a national file the exact distance."""
    bounds = geometry.BoundingCircles([each.boundary for each in dataset.airspaces])
    dataset = dataset.with_items(
        Kind.AIRSPACES, compress(dataset.airspaces, bounds.least_distances(course) <= radius)
    )

    def is_near(item: Item) -> bool:
        shape = item.boundary if isinstance(item, Airspace) else _points(item)
        return geometry.distance_to_course(shape, course) <= radius

    for kind in Kind:
        dataset = dataset.with_items(kind, filter(is_near, dataset.items(kind)))
    return dataset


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
