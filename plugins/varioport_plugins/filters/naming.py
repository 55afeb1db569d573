from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from varioport import Dataset, Kind, Report, VarioportError
from varioport.toolkit.text import excerpt


def by_name(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    whole = options["name"].casefold()
    patterns = [whole, *(pattern.strip() for pattern in whole.split(","))]

    def matches(name: str) -> bool:
        return name == whole or any(fnmatchcase(name, pattern) for pattern in patterns)

    for kind in Kind:
        kept = [item for item in dataset.items(kind) if matches(item.name.casefold())]
        dataset = dataset.with_items(kind, kept)
    return dataset


def one_route(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    name = options["route"]
    routes = [*dataset.routes, *(track.task for track in dataset.tracks if track.task)]
    found = (
        [route for route in routes if route.name == name]
        or [route for route in routes if route.name.casefold() == name.casefold()]
        or [route for route in routes if fnmatchcase(route.name.casefold(), name.casefold())]
    )
    if not found:
        known = excerpt(", ".join(route.name for route in routes)) or "none"
        raise VarioportError(f"no route is named {name!r}; there are: {known}")
    if len(set(found)) > 1:
        report.warn(f"{len(found)} routes match; the first is used", found[0].name)
    on_it = {(waypoint.name, waypoint.position) for waypoint in found[0].waypoints}
    waypoints = tuple(w for w in dataset.waypoints if (w.name, w.position) in on_it)
    return replace(dataset, waypoints=waypoints, routes=(found[0],))
