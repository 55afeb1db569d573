"""Carries a route's change over to its counterpart, which keeps the details that only it holds."""

from collections.abc import Collection
from dataclasses import replace
from datetime import time
from difflib import SequenceMatcher

from varioport.model import Route, RoutePoint
from varioport.toolkit.coordinates import snapped


def details(route: Route, keeps: Collection[str] | None = None) -> list[object]:
    """All that decides how it is flown; with `keeps`, as far as a side holds it."""
    kept = {
        "cylinders": [point.zone and round(point.zone.radius) for point in route.points],
        "sectors": [point.zone and replace(point.zone, radius=0) for point in route.points],
        "roles": [point.role for point in route.points],
        "gates": route.gates,
        "start direction": route.start_direction,
        "deadline": route.deadline,
    }
    return [_places(route), *(kept[name] for name in kept if keeps is None or name in keeps)]


def _places(route: Route) -> list[object]:
    return [snapped(waypoint.position) for waypoint in route.waypoints]


def merged(new: Route, old: Route, change: tuple[Route, Route] | None) -> Route:
    """`old` with the course of `new`, which comes from a route that changed from `change[0]` to
    `change[1]`. What that change left alone stays as `old` has it.
    """
    if change is None or len(change[0].points) != len(old.points):
        return replace(
            old,
            points=new.points,
            gates=old.gates if new.gates in ((), _without_zone(old.gates)) else new.gates,
            start_direction=new.start_direction or old.start_direction,
            deadline=new.deadline or old.deadline,
        )
    before, after = change
    points = list(new.points)
    steps = SequenceMatcher(None, _places(before), _places(after), autojunk=False).get_opcodes()
    for _, first, end, new_first, new_end in steps:
        if end - first == new_end - new_first:  # the same points, or others in their stead
            for i, j in zip(range(first, end), range(new_first, new_end), strict=True):
                ends = (i == 0, i == len(old.points) - 1) == (j == 0, j == len(points) - 1)
                points[j] = _merged_point(points[j], old.points[i], before.points[i], ends)
    return replace(
        old,
        points=tuple(points),
        gates=(old if after.gates == before.gates else new).gates,
        start_direction=(
            old if after.start_direction == before.start_direction else new
        ).start_direction,
        deadline=(old if after.deadline == before.deadline else new).deadline,
    )


def _without_zone(gates: tuple[time, ...]) -> tuple[time, ...]:
    """As a format without time zones gives them back."""
    return tuple(gate.replace(tzinfo=None) for gate in gates)


def _merged_point(new: RoutePoint, old: RoutePoint, before: RoutePoint, ends: bool) -> RoutePoint:
    """A point keeps its role only if it is at the same `ends` of the route as before."""
    return replace(
        old,
        waypoint=new.waypoint,
        zone=(old if new.zone == before.zone else new).zone,
        role=(old if new.role == before.role and ends else new).role,
    )
