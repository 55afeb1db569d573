"""Selects items by their names, or one route with its waypoints."""

from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from varioport import Dataset, Kind, Report, VarioportError
from varioport.findings import FindingType, Impact, Message
from varioport.toolkit.text import excerpt

_NO_ROUTE = FindingType(
    "route-name-unknown", Impact.FAILURE, "no route is named {name!r}; there are: {known}"
)
_SEVERAL = FindingType(
    "route-name-ambiguous", Impact.ALTERED, "{count} routes match; the first is used", "{name}"
)


def by_name(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep the items whose name matches one of the patterns, in any letter case."""
    whole = options["name"].casefold()
    patterns = [whole, *(pattern.strip() for pattern in whole.split(","))]

    def matches(name: str) -> bool:
        return name == whole or any(fnmatchcase(name, pattern) for pattern in patterns)

    for kind in Kind:
        kept = [item for item in dataset.items(kind) if matches(item.name.casefold())]
        dataset = dataset.with_items(kind, kept)
    return dataset


def one_route(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep one route, or a flight's declared task, and the waypoints on it."""
    name = options["route"]
    routes = [*dataset.routes, *(track.task for track in dataset.tracks if track.task)]
    found = (
        [route for route in routes if route.name == name]
        or [route for route in routes if route.name.casefold() == name.casefold()]
        or [route for route in routes if fnmatchcase(route.name.casefold(), name.casefold())]
    )
    if not found:
        known = excerpt(", ".join(route.name for route in routes)) or Message("none")
        raise VarioportError(_NO_ROUTE(name=name, known=known))
    if len(set(found)) > 1:
        report.add(_SEVERAL(count=len(found), name=found[0].name))
    on_it = {(waypoint.name, waypoint.position) for waypoint in found[0].waypoints}
    waypoints = tuple(w for w in dataset.waypoints if (w.name, w.position) in on_it)
    return replace(dataset, waypoints=waypoints, routes=(found[0],))
