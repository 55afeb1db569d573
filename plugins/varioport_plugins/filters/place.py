"""By position. An item is kept or dropped whole; no track or airspace is ever cut."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from varioport import Airspace, Dataset, Kind, Position, Report, Route, Track, UsageError, Waypoint
from varioport.model import Focus, Item
from varioport.toolkit import geometry
from varioport.toolkit.geodesy import distance


def near(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    if options["near"] is None:
        raise UsageError("--radius needs --near")
    centre, radius = _place(options["near"], dataset), options["radius"]
    if radius is None:
        report.note("--near drops nothing without --radius")
    else:
        for kind in Kind:
            kept = [item for item in dataset.items(kind) if _distance(item, centre) <= radius]
            dataset = dataset.with_items(kind, kept)
    return replace(dataset, focus=Focus(centre, radius))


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
        raise UsageError(f"--near: {text!r} is neither LAT,LON nor a waypoint in the sources{hint}")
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


def _distance(item: Item, centre: Position) -> float:
    if isinstance(item, Airspace):
        return geometry.distance_to(item.boundary, centre)
    if isinstance(item, Waypoint):
        return distance(item.position, centre)
    return geometry.distance_to_line(_points(item), centre)


def within_box(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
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
