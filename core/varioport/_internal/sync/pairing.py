"""Finds which items of two sides are the same, though each side rounds and renames."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import time, timedelta
from typing import TypeVar

from varioport.model import Position, Role, Route, Waypoint
from varioport.toolkit.names import NameRules

_SAME_PLACE = 3.0  # metres; a thousandth of a minute is 1.85 m, and both sides round
_SAME_RADIUS = 10.0
_METRES_PER_DEGREE = 111_320.0
_Named = TypeVar("_Named", bound=Waypoint | Route)
Rules = tuple[NameRules | None, NameRules | None]


def gap(a: Position, b: Position) -> float:
    east = ((a.lon - b.lon + 180) % 360 - 180) * math.cos(math.radians((a.lat + b.lat) / 2))
    return math.hypot(a.lat - b.lat, east) * _METRES_PER_DEGREE


def same_place(a: Waypoint, b: Waypoint) -> bool:
    return gap(a.position, b.position) <= _SAME_PLACE


def same_course(a: Route, b: Route) -> bool:
    return len(a.points) == len(b.points) and all(
        same_place(p.waypoint, q.waypoint)
        and (not p.zone or not q.zone or abs(p.zone.radius - q.zone.radius) <= _SAME_RADIUS)
        for p, q in zip(a.points, b.points, strict=True)
    )


def same_start(a: Route, b: Route) -> bool:
    """As far as both tell: some hold fewer gates, no direction, or times without a zone."""
    starts = [[i for i, p in enumerate(r.points) if p.role is Role.START] for r in (a, b)]
    pairs = [(a.start_direction, b.start_direction), starts]
    return all(ours == theirs or not (ours and theirs) for ours, theirs in pairs) and all(
        (ours.tzinfo is None) != (theirs.tzinfo is None) or _minute(ours) == _minute(theirs)
        for ours, theirs in zip(a.gates, b.gates, strict=False)
    )


def _minute(gate: time) -> int:
    """Rounded up, as instruments get it."""
    offset = (gate.utcoffset() or timedelta()) // timedelta(minutes=1)
    return (gate.hour * 60 + gate.minute + (gate.second > 0) - offset) % (24 * 60)


def _stems_from(short: str, full: str, rules: NameRules | None) -> bool:
    """Whether `short` could be what a side with these rules made of `full`.

    Fitting only ever drops characters and adds a number, whatever it chooses to drop.
    """
    bare = re.sub(r"\(\d+\)$", "", short)
    if rules is None or (rules.allows(full) and bare == short):
        return False
    letters = iter((rules.clean(full) or "Unnamed").lower())
    return all(letter in letters for letter in re.sub(r"[ .]", "", bare.lower()))


def _forms(name: str, rules: NameRules | None) -> list[str]:
    forms = [name, rules.fit(name), rules.clean(name)[: rules.length].strip()] if rules else [name]
    return [form.lower() for form in dict.fromkeys(forms)]


def pair(
    ours: Sequence[_Named],
    theirs: Sequence[_Named],
    rules: Rules,
    same: Callable[[_Named, _Named], bool],
) -> list[tuple[_Named | None, _Named | None]]:
    """Every item once: with its twin, else with its namesake, else alone."""
    left, right = dict(enumerate(ours)), dict(enumerate(theirs))
    pairs: list[tuple[_Named | None, _Named | None]] = []
    by_name, by_form = defaultdict(list), defaultdict(list)
    for j, b in right.items():
        by_name[b.name.lower()].append(j)
        for form in _forms(b.name, rules[0]):
            by_form[form].append(j)

    def take(candidates: Callable[[_Named], list[int]], fits: Callable[..., bool]) -> None:
        for i, a in list(left.items()):
            j = next((j for j in candidates(a) if j in right and fits(a, right[j])), None)
            if j is not None:
                pairs.append((left.pop(i), right.pop(j)))

    def renamed(a: _Named, b: _Named) -> bool:
        return same(a, b) and (
            _stems_from(b.name, a.name, rules[1]) or _stems_from(a.name, b.name, rules[0])
        )

    def namesakes(a: _Named) -> list[int]:
        return [j for form in _forms(a.name, rules[1]) for j in by_name[form]] + by_form[
            a.name.lower()
        ]

    take(lambda a: by_name[a.name.lower()], same)
    take(namesakes, same)
    if any(rules):
        take(lambda a: list(right), renamed)
    take(lambda a: by_name[a.name.lower()], lambda a, b: True)
    take(namesakes, lambda a, b: True)
    return [*pairs, *((a, None) for a in left.values()), *((None, b) for b in right.values())]
