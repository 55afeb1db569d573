"""Selects items by name, merges duplicates, and fills in elevations."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import fields, replace
from fnmatch import fnmatchcase
from typing import Any, TypeVar

from varioport import Airspace, Dataset, Kind, Report, VarioportError, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.model import Limit
from varioport.terrain import Terrain
from varioport.toolkit.classes import words_of
from varioport.toolkit.elevations import with_elevations
from varioport.toolkit.geodesy import distance
from varioport.toolkit.text import excerpt

_NO_ROUTE = FindingType(
    "route-name-unknown", Impact.FAILURE, "no route is named {name!r}; there are: {known}"
)
_SEVERAL = FindingType(
    "route-name-ambiguous", Impact.ALTERED, "{count} routes match; the first is used", "{name}"
)

_Item = TypeVar("_Item", Waypoint, Airspace)
_SAME_PLACE = 25.0  # metres; formats round a position to as much as a whole second of arc
_SAME_BORDER = 5.0
_SAME_ELEVATION = 1.0
_DIFFER = FindingType(
    "duplicates-differ",
    Impact.ALTERED,
    "duplicates differ, and the first is kept",
    "{item} ({field})",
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


def unique(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Merge the waypoints, routes and airspaces that are the same."""
    waypoints = _deduplicated(dataset.waypoints, _plain_name, _is_same_place, report)
    airspaces = _deduplicated(dataset.airspaces, _identity, _is_same_shape, report)
    before, after = (Counter(a.name for a in each) for each in (dataset.airspaces, airspaces))
    kept = replace(
        dataset,
        waypoints=waypoints,
        routes=tuple(dict.fromkeys(dataset.routes)),
        airspaces=airspaces,
    )
    now_single = {name for name in before if before[name] > 1 >= after[name]}
    kept = kept.noting(shared_names=dataset.selection.shared_names - now_single)
    if dataset.selection.unfiltered is None:
        return kept
    # Names are shortened by what there was before any filter, where duplicates must not count.
    return kept.noting(unfiltered=unique(dataset.selection.unfiltered, options, Report()))


def _deduplicated(
    items: Iterable[_Item],
    key: Callable[[_Item], Hashable],
    is_same: Callable[[_Item, _Item], bool],
    report: Report,
) -> tuple[_Item, ...]:
    kept: list[_Item] = []
    places: dict[Hashable, list[int]] = {}
    for item in items:
        alike = places.setdefault(key(item), [])
        original = next((index for index in alike if is_same(kept[index], item)), None)
        if original is None:
            alike.append(len(kept))
            kept.append(item)
        else:
            kept[original] = _merged(kept[original], item, report)
    return tuple(kept)


def _merged(first: _Item, duplicate: _Item, report: Report) -> _Item:
    """The first item, with the details that only its duplicate has."""
    details = [field.name for field in fields(first) if field.default is None and field.compare]
    added: dict[str, Any] = {"extras": {**duplicate.extras, **first.extras}}
    for name in details:
        ours, theirs = getattr(first, name), getattr(duplicate, name)
        if ours is None:
            added[name] = theirs
        elif theirs is not None and _differ(ours, theirs):
            report.add(_DIFFER(item=first, field=name.strip("_")))
    return replace(first, **added)


def _differ(ours: object, theirs: object) -> bool:
    if isinstance(ours, float | int) and isinstance(theirs, float | int):
        return abs(ours - theirs) > _SAME_ELEVATION
    return str(ours).casefold() != str(theirs).casefold()


def _plain_name(item: Waypoint | Airspace) -> str:
    return " ".join(item.name.casefold().split())


def _is_same_place(a: Waypoint, b: Waypoint) -> bool:
    return a.position == b.position or distance(a.position, b.position) <= _SAME_PLACE


def _identity(airspace: Airspace) -> Hashable:
    return (
        _plain_name(airspace),
        frozenset(words_of(airspace.class_, airspace.type) - {"UNC"}),
        _level(airspace.floor),
        _level(airspace.ceiling),
        frozenset(airspace.activations),
        airspace.incomplete,
    )


def _level(limit: Limit) -> Hashable:
    return str(limit) if limit.metres is None else (limit.reference, round(limit.metres))


def _is_same_shape(a: Airspace, b: Airspace) -> bool:
    if a.boundary == b.boundary:
        return True
    from varioport.toolkit.geometry import Plane, outline

    rings = outline(a.boundary), outline(b.boundary)
    plane = Plane.around(rings[0])
    if distance(plane.centre, Plane.around(rings[1]).centre) > 1000:
        return False
    first, second = map(plane.area, rings)
    return first.buffer(_SAME_BORDER).covers(second) and second.buffer(_SAME_BORDER).covers(first)


def fill_elevation(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """The points of routes get one too. Switched off, not even a sink that needs one gets it."""
    if not options["fill-elevation"]:
        return dataset.noting(fill_elevation=False)
    if lacking := [each.position for each in dataset.all_waypoints if each.elevation is None]:
        terrain = Terrain() if dataset.terrain is None else dataset.terrain
        report.extend(terrain.findings(terrain.gaps(*zip(*lacking, strict=True))))
    return with_elevations(dataset, report, are_needed=False)
