"""Carries a route's change over to its counterpart, which keeps the details that only it holds."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from varioport._internal.sync.matching import RULES
from varioport.model import Route, RoutePoint
from varioport.toolkit.clocks import in_local_time
from varioport.toolkit.coordinates import snapped


def details(route: Route, keeps: Collection[str] | None = None) -> list[object]:
    """All that decides how it is flown; with `keeps`, as far as a side holds it."""
    kept = [
        ("cylinders", [point.zone and round(point.zone.radius) for point in route.points]),
        ("sectors", [point.zone and replace(point.zone, radius=0) for point in route.points]),
        ("roles", [point.role for point in route.points]),
        ("directions", [point.direction for point in route.points]),
        ("areas", [point.is_area for point in route.points]),
        ("gates", route.gates),
        ("first gate", route.gates[:1]),
        ("route extras", route.extras),
        *((detail, getattr(route, name)) for name, detail in RULES.items()),
    ]
    return [_places(route), *(value for name, value in kept if keeps is None or name in keeps)]


def _places(route: Route) -> list[object]:
    return [snapped(waypoint.position) for waypoint in route.waypoints]


def merged(new: Route, old: Route, change: tuple[Route, Route] | None) -> Route:
    """`old` with the course of `new`, which comes from a route that changed from `change[0]` to
    `change[1]`. What that change left alone stays as `old` has it.
    """
    if change is None or len(change[0].points) != len(old.points):
        stated = {name: value for name in RULES if (value := getattr(new, name))}
        gates = old.gates if _hold_the_same_gates(new, old) else new.gates
        return replace(
            old, points=new.points, gates=gates, extras={**old.extras, **new.extras}, **stated
        )
    before, after = change
    points = list(new.points)
    steps = SequenceMatcher(None, _places(before), _places(after), autojunk=False).get_opcodes()
    for _, first, end, new_first, new_end in steps:
        if end - first == new_end - new_first:  # the same points, or others in their stead
            for i, j in zip(range(first, end), range(new_first, new_end), strict=True):
                ends = (i == 0, i == len(old.points) - 1) == (j == 0, j == len(points) - 1)
                points[j] = _merged_point(points[j], old.points[i], before.points[i], ends)
    changed = _changed(before, after, new, ("gates", *RULES))
    if after.extras != before.extras:
        own = {key: text for key, text in old.extras.items() if key not in before.extras}
        changed |= {"extras": {**own, **new.extras}, "other_rules": new.other_rules}
    return replace(old, points=tuple(points), **changed)


def _changed(before: object, after: object, new: object, names: Sequence[str]) -> dict[str, Any]:
    return {n: getattr(new, n) for n in names if getattr(after, n) != getattr(before, n)}


def _hold_the_same_gates(new: Route, old: Route) -> bool:
    """A format with only one, in local time, says nothing against the others."""
    return new.gates in ((), tuple(in_local_time(gate, old) for gate in old.gates[:1]))


def _merged_point(new: RoutePoint, old: RoutePoint, before: RoutePoint, ends: bool) -> RoutePoint:
    """A point keeps its role only if it is at the same `ends` of the route as before."""
    changed = _changed(before, new, new, ("zone", "role", "direction", "is_area"))
    if not ends:
        changed["role"] = new.role
    return replace(old, waypoint=new.waypoint, **changed)
