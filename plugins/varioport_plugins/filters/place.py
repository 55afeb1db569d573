"""By position. An item is kept or dropped whole; no track or airspace is ever cut."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import varioport
from varioport import Airspace, Dataset, Kind, Position, Report, Route, Track, UsageError
from varioport.model import Arc, Circle, Focus, Item
from varioport.toolkit import geometry
from varioport.toolkit.geodesy import distance
from varioport.toolkit.text import excerpt


def near(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    if options["near"] is None:
        raise UsageError("--radius needs --near")
    course, radius = _course(options["near"], dataset), options["radius"]
    if radius is not None:
        for kind in Kind:
            kept = [item for item in dataset.items(kind) if _is_within(item, course, radius)]
            dataset = dataset.with_items(kind, kept)
    else:
        report.note("--near drops nothing without --radius; it is only the centre for --fit")
    corridor = course if len(course) > 1 else ()
    return replace(dataset, focus=Focus(course[0], radius), corridor=corridor)


def _course(text: str, dataset: Dataset) -> tuple[Position, ...]:
    """One place, or the points of a route."""
    wanted = text.strip().casefold()
    routes = [route for route in _routes(dataset) if route.name.casefold() == wanted]
    if not routes and os.path.isfile(text):
        routes = _routes(varioport.read(text, report=Report()))
        if not routes:
            raise UsageError(f"--near: {text} holds no route")
    courses = {tuple(waypoint.position for waypoint in route.waypoints) for route in routes}
    if not courses or any(waypoint.name.casefold() == wanted for waypoint in dataset.waypoints):
        return (_place(text, dataset),)
    if len(courses) > 1:
        raise UsageError(
            f"--near: {text!r} stands for {len(courses)} routes. Give their file as a source, and "
            f"name one: {excerpt(', '.join(route.name for route in routes))}"
        )
    [course] = courses
    return course if len(set(course)) > 1 else course[:1]


def _routes(dataset: Dataset) -> list[Route]:
    declared = (track.task for track in dataset.tracks)
    return [route for route in (*dataset.routes, *declared) if route and route.points]


def _place(text: str, dataset: Dataset) -> Position:
    if match := re.fullmatch(r"\s*([-+]?\d+\.?\d*)\s*,\s*([-+]?\d+\.?\d*)\s*", text):
        try:
            return Position.checked(float(match[1]), float(match[2]))
        except ValueError as error:
            raise UsageError(f"--near: {error}") from None
    waypoints = [*dataset.waypoints, *(w for route in dataset.routes for w in route.waypoints)]
    wanted = text.strip().casefold()
    found = [w for w in waypoints if w.name.casefold() == wanted]
    found = found or [w for w in waypoints if (w.code or "").casefold() == wanted]
    if not found:
        alike = [w.name for w in waypoints if wanted in w.name.casefold()][:5]
        hint = f"; did you mean {' or '.join(alike)}?" if alike else ""
        raise UsageError(
            f"--near: {text!r} is neither LAT,LON nor a waypoint in the sources, "
            f"nor a route or a task file{hint}"
        )
    if any(distance(found[0].position, other.position) > 100 for other in found):
        raise UsageError(f"--near: several waypoints are named {text!r}; give LAT,LON")
    return found[0].position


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
    """A rough look, which spares most of a national file the exact one."""
    boundary = airspace.boundary
    if isinstance(boundary, Circle) or not boundary.parts or Arc in map(type, boundary.parts):
        return False
    (here, its_size), (there, size) = _ball(boundary.parts), _ball(course)
    return its_size < 1e6 and distance(here, there) > its_size + size + radius


def _ball(points: Any) -> tuple[Position, float]:
    """A centre, and more metres than any of the points lies from it."""
    lats, lons = zip(*points, strict=True)
    degrees = math.hypot(max(lats) - min(lats), max(lons) - min(lons)) / 2
    return Position((max(lats) + min(lats)) / 2, (max(lons) + min(lons)) / 2), degrees * 112_000


def within_box(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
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
