"""Finds which items of two sides are the same, though each side rounds and renames."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import time, timedelta
from typing import Any, Protocol, TypeVar

from varioport._report import Report
from varioport.model import Position, Role, Route, RoutePoint, Waypoint
from varioport.toolkit.clocks import in_local_time
from varioport.toolkit.zones import stand_in_radius

SAME_PLACE = 3.0  # metres; a thousandth of a minute is 1.85 m, and both sides round
_SAME_RADIUS = 10.0
_METRES_PER_DEGREE = 111_320.0
# The fields of a route that follow as a whole, each with the detail that a side must keep for it.
RULES = {
    "description": "route description",
    "start_direction": "start direction",
    "deadline": "deadline",
    "minimum_time": "minimum time",
    "finish_height": "finish height",
    **dict.fromkeys(("start_height", "start_speed", "start_closes"), "start limits"),
}
Named = TypeVar("Named", bound=Waypoint | Route)


class Naming(Protocol):
    """What one side makes of the names of the other side's items."""

    has_code_page: bool

    def forms(self, item: Any) -> list[str]:
        """The names that the item may have there, in lower case."""

    def calls(self, item: Any, name: str) -> bool:
        """Whether this is the name that the item gets there."""

    def may_call(self, item: Any, name: str) -> bool:
        """Whether it could have got this name there, from any release and among any others."""


def gap(a: Position, b: Position) -> float:
    """The metres between two places, by the equirectangular approximation, which is fast."""
    east = ((a.lon - b.lon + 180) % 360 - 180) * math.cos(math.radians((a.lat + b.lat) / 2))
    return math.hypot(a.lat - b.lat, east) * _METRES_PER_DEGREE


def same_place(a: Waypoint, b: Waypoint, within: float = SAME_PLACE) -> bool:
    return gap(a.position, b.position) <= within


def strip_of(item: Waypoint | Route) -> int:
    """Items in the same place lie in the same strip of latitude, or in the next."""
    return round(
        (item if isinstance(item, Waypoint) else item.points[0].waypoint).position.lat * 1e3
    )


def _neighbours(items: Mapping[int, Named]) -> Callable[[Named], list[int]]:
    """Looks up those that may be in the same place as an item, without trying all."""

    strips = defaultdict(list)
    for index, item in items.items():
        strips[strip_of(item)].append(index)
    return lambda item: sorted(i for step in (-1, 0, 1) for i in strips[strip_of(item) + step])


def same_places(a: Route, b: Route) -> bool:
    return len(a.points) == len(b.points) and all(map(same_place, a.waypoints, b.waypoints))


def same_course(a: Route, b: Route) -> bool:
    """Whether the points and radii agree, as far as both routes have them."""
    if len(a.points) != len(b.points) and all(Role.START in _roles(route) for route in (a, b)):
        a, b = _from_start_to_goal(a), _from_start_to_goal(b)  # some hold no more of a task
    return same_places(a, b) and all(map(_same_radius, a.points, b.points))


def _roles(route: Route) -> list[Role | None]:
    return [point.role for point in route.points]


def _from_start_to_goal(route: Route) -> Route:
    points = (point for point in route.points if point.role not in (Role.TAKEOFF, Role.LANDING))
    return replace(route, points=tuple(points))


def _same_radius(a: RoutePoint, b: RoutePoint) -> bool:
    """As far as both tell: some hold no zones, and some a cylinder in place of any other."""
    if not (a.zone and b.zone):
        return True
    radii = [(a.zone.radius, b.zone.radius)]
    if a.zone.shape is not b.zone.shape:
        radii.append((stand_in_radius(a, Report()) or 0, stand_in_radius(b, Report()) or 0))
    return any(abs(ours - theirs) <= _SAME_RADIUS for ours, theirs in radii)


def same_rules(a: Route, b: Route) -> bool:
    """As far as both tell: some hold fewer gates, no direction, or none of the other rules."""
    if len(a.points) != len(b.points):
        a, b = _from_start_to_goal(a), _from_start_to_goal(b)
    starts = [[i for i, role in enumerate(_roles(r)) if role is Role.START] for r in (a, b)]
    pairs = [starts, *((getattr(a, name), getattr(b, name)) for name in RULES)]
    pairs += [(text, b.extras.get(key)) for key, text in a.extras.items()]
    return all(ours == theirs or not (ours and theirs) for ours, theirs in pairs) and all(
        _same_time(ours, theirs, a) for ours, theirs in zip(a.gates, b.gates, strict=False)
    )


def _same_time(a: time, b: time, task: Route) -> bool:
    if (a.tzinfo is None) == (b.tzinfo is None):
        return _minute(a) == _minute(b)
    local, other = sorted((a, b), key=lambda each: each.tzinfo is not None)
    # An instrument that is set to UTC does not tell summer time from winter time.
    return _minute(local) in (_minute(in_local_time(other, task)), _minute(other))


def _minute(gate: time) -> int:
    """Rounded up, as instruments get it."""
    offset = (gate.utcoffset() or timedelta()) // timedelta(minutes=1)
    return (gate.hour * 60 + gate.minute + (gate.second > 0) - offset) % (24 * 60)


def namesakes(ours: Named, theirs: Named, a: Naming, b: Naming) -> bool:
    """Whether the names are the same, or one is what its side makes of the other."""
    return ours.name == theirs.name or b.calls(ours, theirs.name) or a.calls(theirs, ours.name)


def _may_be_misread(name: str, other: str) -> bool:
    """Whether they agree but for the name's accents, which a guessed code page may have changed."""
    letters = (letter for letter in other.lower() if letter.isalnum())
    plain = [letter for letter in name.lower() if letter.isascii() and letter.isalnum()]
    is_telling = not name.isascii() and 2 * len(plain) > sum(map(str.isalnum, name))
    return is_telling and all(letter in letters for letter in plain)


def _differ_in_accents(a: Named, b: Named) -> bool:
    """As one name does in two code pages."""
    masks = {re.sub(r"[^\0-\x7f]", "?", each.name) for each in (a, b)}
    return len(masks) == 1 and _may_be_misread(a.name, b.name)


def find(waypoint: Waypoint, pool: Iterable[Waypoint]) -> Waypoint | None:
    """The waypoint that a route's point stands for: its namesake, or a numbered one."""
    here = [other for other in pool if same_place(other, waypoint)]
    named = [other for other in here if other.name == waypoint.name]
    return next(iter(named or [other for other in here if other.name.endswith(")")]), None)


def distinct(waypoints: Iterable[Waypoint]) -> list[Waypoint]:
    """The first of each name and position."""
    first: dict[object, Waypoint] = {}
    for waypoint in waypoints:
        first.setdefault((waypoint.name, waypoint.position), waypoint)
    return list(first.values())


def pair(
    ours: Sequence[Named],
    theirs: Sequence[Named],
    sides: tuple[Naming, Naming],
    same: Callable[[Named, Named], bool],
) -> list[tuple[Named | None, Named | None]]:
    """Every item once: with the one that is the same, else with its namesake, else alone."""
    left, right = dict(enumerate(ours)), dict(enumerate(theirs))
    pairs: list[tuple[Named | None, Named | None]] = []
    by_name: dict[str, list[int]] = defaultdict(list)
    by_form: dict[str, list[int]] = defaultdict(list)

    def take(candidates: Callable[[Named], list[int]], fits: Callable[..., bool]) -> None:
        for i, a in list(left.items()) if right else ():
            j = next((j for j in candidates(a) if j in right and fits(a, right[j])), None)
            if j is not None:
                pairs.append((left.pop(i), right.pop(j)))

    def renamed(a: Named, b: Named) -> bool:
        return same(a, b) and any(
            other.may_call(item, name) or (own.has_code_page and _may_be_misread(item.name, name))
            for own, other, item, name in ((*sides, a, b.name), (*sides[::-1], b, a.name))
        )

    def alike(a: Named) -> list[int]:
        return [j for form in sides[1].forms(a) for j in by_name[form]] + by_form[a.name.lower()]

    for j, b in right.items():
        by_name[b.name.lower()].append(j)
    take(lambda a: by_name[a.name.lower()], lambda a, b: a.name == b.name and same(a, b))
    for j, b in right.items() if left else ():
        for form in sides[0].forms(b):
            by_form[form].append(j)
    take(alike, lambda a, b: same(a, b) and namesakes(a, b, *sides))
    take(alike, same)
    take(_neighbours(right), renamed)
    take(lambda a: by_name[a.name.lower()], lambda a, b: True)
    take(alike, lambda a, b: True)
    if any(side.has_code_page for side in sides):
        accented = [j for j, b in right.items() if not b.name.isascii()]
        take(lambda a: [] if a.name.isascii() else accented, _differ_in_accents)
    return [*pairs, *((a, None) for a in left.values()), *((None, b) for b in right.values())]


def trace(
    before: Sequence[Named], after: Sequence[Named], within: float = SAME_PLACE
) -> list[Named | None]:
    """What each item of one side has become there. It keeps its name, or else its place.

    Where two could be meant, neither is taken, and the item counts as gone.
    """
    left, right = dict(enumerate(before)), dict(enumerate(after))
    found: dict[int, Named] = {}

    def is_in_place(a: Any, b: Any) -> bool:
        return same_place(a, b, within) if isinstance(a, Waypoint) else same_places(a, b)

    def by(key: Callable[[Named], Hashable]) -> Callable[[Named], list[int]]:
        groups = defaultdict(list)
        for j, b in right.items():
            groups[key(b)].append(j)
        return lambda a: groups[key(a)]

    def take(look_up: Callable[[Named], list[int]], fits: Callable[..., bool], sure: bool) -> None:
        options = {i: [j for j in look_up(a) if fits(a, right[j])] for i, a in left.items()}
        claims = Counter(j for each in options.values() for j in each)
        for i, each in options.items():
            free = [j for j in each if j in right]
            if free and (sure or len(each) == claims[each[0]] == 1):
                found[i] = right.pop(free[0])
                del left[i]

    take(by(lambda item: item), lambda a, b: True, sure=True)
    take(by(lambda item: item.name), is_in_place, sure=True)
    take(by(lambda item: item.name.lower()), is_in_place, sure=True)
    take(by(lambda item: item.name.lower()), lambda a, b: True, sure=False)
    tasks = [j for j, b in right.items() if _is_task(b)]
    take(lambda a: tasks if _is_task(a) else [], lambda a, b: True, sure=False)
    take(_neighbours(right), is_in_place, sure=False)
    return [found.get(i) for i in range(len(before))]


def _is_task(item: Waypoint | Route) -> bool:
    return isinstance(item, Route) and item.competition
