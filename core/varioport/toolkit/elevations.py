"""Elevations from the terrain, for waypoints that have none."""

import math
from collections.abc import Mapping
from dataclasses import replace

from varioport._report import Report
from varioport.findings import CommandRef, FindingType, Height, Hint, Impact
from varioport.model import Dataset, Position, Route, Waypoint

__all__ = ["with_elevations"]

_FROM_TERRAIN = FindingType(
    "elevation-from-terrain",
    Impact.NOTE,
    "waypoints got their elevation from the terrain",
    columns={"item": "Waypoint", "elevation": "Elevation"},
)
_ZERO = FindingType(
    "elevation-set-to-zero",
    Impact.UNSUPPORTED,
    "an elevation is needed but unknown, so 0 m stands in",
    "{item}",
    hints=[Hint("With {command}, the ground's height is used.", command=CommandRef("get terrain"))],
)


def ground_under(dataset: Dataset) -> dict[Position, float]:
    """The terrain's height under each waypoint that has no elevation, where that is known."""
    lacking = {each.position for each in dataset.all_waypoints if each.elevation is None}
    if not (lacking and dataset.selection.fill_elevation and dataset.terrain):
        return {}
    heights = dataset.terrain.heights(*zip(*lacking, strict=True)).round().tolist()
    return {
        at: metres for at, metres in zip(lacking, heights, strict=True) if not math.isnan(metres)
    }


def needed_elevation(waypoint: Waypoint, ground: Mapping[Position, float], report: Report) -> float:
    """Its own elevation, or else the ground's, or else 0. What stands in is reported."""
    if waypoint.elevation is not None:
        return waypoint.elevation
    if (metres := ground.get(waypoint.position)) is None:
        report.add(_ZERO(item=waypoint))
        return 0.0
    report.add(_FROM_TERRAIN(item=waypoint, elevation=Height(metres)))
    return metres


def with_elevations(dataset: Dataset, report: Report, *, are_needed: bool = True) -> Dataset:
    """The dataset with the ground's height for each missing elevation, in routes too.

    Where the ground is unknown, elevations that `are_needed` become 0, and the others stay unknown.
    """
    ground = ground_under(dataset)
    changed = {
        each: replace(each, elevation=needed_elevation(each, ground, report))
        for each in dict.fromkeys(w for w in dataset.all_waypoints if w.elevation is None)
        if are_needed or each.position in ground
    }

    def filled(route: Route) -> Route:
        points = (replace(p, waypoint=changed.get(p.waypoint, p.waypoint)) for p in route.points)
        return replace(route, points=tuple(points))

    if not changed:
        return dataset
    waypoints = tuple(changed.get(each, each) for each in dataset.waypoints)
    return replace(dataset, waypoints=waypoints, routes=tuple(map(filled, dataset.routes)))
