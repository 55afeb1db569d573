"""Gives waypoints without an elevation that of the terrain."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from varioport import Dataset, Report, Route, Waypoint
from varioport.findings import FindingType, Height, Impact
from varioport.terrain import Terrain

_FILLED = FindingType(
    "elevation-from-terrain",
    Impact.NOTE,
    "waypoints got their elevation from the terrain",
    columns={"item": "Waypoint", "elevation": "Elevation"},
)


def fill_elevation(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """The points of routes get one too. Where the ground is unknown, the elevation stays so."""
    waypoints = [*dataset.waypoints, *(w for route in dataset.routes for w in route.waypoints)]
    lacking = {each.position: each for each in waypoints if each.elevation is None}
    if not lacking:
        return dataset
    terrain = Terrain() if dataset.terrain is None else dataset.terrain
    lat, lon = zip(*lacking, strict=True)
    heights = zip(lacking, terrain.heights(lat, lon).round().tolist(), strict=True)
    known = {position: height for position, height in heights if not math.isnan(height)}
    report.extend(terrain.findings(terrain.gaps(lat, lon)))
    report.extend(_FILLED(item=lacking[at], elevation=Height(known[at])) for at in known)

    def filled(waypoint: Waypoint) -> Waypoint:
        if waypoint.elevation is None and waypoint.position in known:
            return replace(waypoint, elevation=known[waypoint.position])
        return waypoint

    def with_filled_points(route: Route) -> Route:
        points = (replace(point, waypoint=filled(point.waypoint)) for point in route.points)
        return replace(route, points=tuple(points))

    return replace(
        dataset,
        waypoints=tuple(map(filled, dataset.waypoints)),
        routes=tuple(map(with_filled_points, dataset.routes)),
    )
