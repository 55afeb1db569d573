"""Lists each point of a task exactly once among a CUP file's waypoints."""

from collections import defaultdict
from dataclasses import fields, replace

from varioport import Dataset, Report, Waypoint
from varioport.findings import FindingType, Impact
from varioport.toolkit.geodesy import distance

_MERGED = FindingType(
    "cup-task-point-merged",
    Impact.NOTE,
    "points that are both in a task and among the waypoints are listed once; "
    "where the two disagree, the one with more facts counts",
    "{item}",
)
_SAME_PLACE = 5.0  # metres; more than any format's rounding, and a competition's least tolerance


def with_task_points_listed(dataset: Dataset, report: Report) -> tuple[Dataset, int]:
    """A task's point and a waypoint of the same name and place become one waypoint, which has the
    facts of both. A task file and a waypoint file round a position differently, and both list it.

    Also returns how many of the waypoints became one with another.
    """
    in_tasks = dict.fromkeys(waypoint for route in dataset.routes for waypoint in route.waypoints)
    if not in_tasks:
        return dataset, 0
    names = {waypoint.name for waypoint in in_tasks}
    listed: list[Waypoint] = []
    namesakes: dict[str, list[int]] = defaultdict(list)  # their places in `listed`
    places: dict[Waypoint, int] = {}
    merged = 0
    for number, waypoint in enumerate([*dataset.waypoints, *in_tasks]):
        if waypoint.name not in names:
            listed.append(waypoint)
            continue
        is_own_row = number < len(dataset.waypoints)
        others = namesakes[waypoint.name][-50:]  # the bound keeps nameless points from being slow
        same = (
            place
            for place in others
            if (waypoint in in_tasks or listed[place] in in_tasks)
            and distance(listed[place].position, waypoint.position) <= _SAME_PLACE
        )
        place = places.get(waypoint) if waypoint in in_tasks else None
        if place is None and (place := next(same, None)) is None:
            namesakes[waypoint.name].append(place := len(listed))
            listed.append(waypoint)
        elif is_own_row:
            report.add(_MERGED(item=waypoint))
            merged += 1
        listed[place], places[waypoint] = _merged(listed[place], waypoint), place
    routes = (
        replace(r, points=tuple(replace(p, waypoint=listed[places[p.waypoint]]) for p in r.points))
        for r in dataset.routes
    )
    return replace(dataset, waypoints=tuple(listed), routes=tuple(routes)), merged


def _merged(first: Waypoint, second: Waypoint) -> Waypoint:
    """The one with more facts, with those that only the other has."""
    if first is second:
        return first
    fuller, other = sorted((first, second), key=lambda waypoint: len(_lacking(waypoint)))
    facts = {name: getattr(other, name) for name in _lacking(fuller)}
    return replace(fuller, extras={**other.extras, **fuller.extras}, **facts)


def _lacking(waypoint: Waypoint) -> list[str]:
    return [each.name for each in fields(waypoint) if getattr(waypoint, each.name) is None]
