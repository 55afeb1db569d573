"""Decides what becomes of each route."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from varioport._jobs.sync import findings
from varioport._jobs.sync.decisions import CHANGED, DELETED, RENAMED, Match, SyncLedger, change_on
from varioport._jobs.sync.matching import (
    RULES,
    namesakes,
    pair,
    same_course,
    same_places,
    same_rules,
)
from varioport._jobs.sync.sides import Side, edited, forms
from varioport._jobs.sync.waypoints import WaypointSync
from varioport._report import Report
from varioport.errors import VarioportError
from varioport.findings import Message, Text
from varioport.model import Kind, Route, RoutePoint
from varioport.plugin import Edit
from varioport.toolkit.clocks import in_local_time
from varioport.toolkit.coordinates import snapped

_DIFFER = Message("its points, radii or rules differ")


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


class _Copy(NamedTuple):
    match: Match[Route]
    source: Side
    route: Route


class RouteSync:
    """Call `decide` before the new waypoints are merged, and `copy` after."""

    def __init__(self, ledger: SyncLedger, waypoints: WaypointSync, report: Report) -> None:
        self._ledger, self._waypoints, self._report = ledger, waypoints, report
        self._matches: list[Match[Route]] = ledger.matches[Kind.ROUTES]
        self._copies: list[_Copy] = []
        self._undecided: list[Match[Route]] = []

    def decide(self, name: str | None) -> None:
        """Finds the routes to copy or remove; with `name`, only that one."""
        sides = self._ledger.sides
        for side, other in self._ledger.other.items():
            if side.dataset.routes and not other.holds_routes:
                self._report.add(findings.NO_ROUTES(side=other.label))
        if not all(side.holds_routes for side in sides):
            return
        has_one = any(side.holds_one_route for side in sides)
        matches = self._the_one(name) if has_one else self._all(name)
        if name and not matches:
            raise VarioportError(Message("neither side has a route named {name!r}", name=name))
        for match in matches:
            if source := self._source(match):
                self._let_win(match, source, name)

    def copy(self) -> None:
        """Decide on the edits, over the waypoints as they will be."""
        for match in self._undecided:
            if self._agree(match):  # it was only a waypoint that differed
                match.agreed = match.now
            else:
                self._ledger.conflict(match, _DIFFER)
        for copy in self._copies:
            self._write(copy)
        for side, edits in self._ledger.edits.items():
            replaced = {old for old, _ in edits}
            for route in side.dataset.routes:
                followed = self._waypoints.followed(route, side)
                if followed != route and route not in replaced:
                    self._ledger.put(side, route, followed, Message("follows its waypoints"))

    def needing(self, side: Side) -> list[Route]:
        """The routes that need their waypoints on that side."""
        going = [Edit(each, None) for each in self._ledger.pending[side]]
        kept = edited(side.dataset, [*self._ledger.edits[side], *going]).routes
        return [*kept, *(copy.route for copy in self._copies if copy.match.agreed is None)]

    def _all(self, name: str | None) -> list[Match[Route]]:
        ledger = self._ledger
        known = [
            match
            for match in self._matches
            if any(_is_called(r, name, s) for s, r in (*match.now.items(), *match.then.items()))
        ]
        ours, theirs = (ledger.unmatched(side, _routes(side, name)) for side in ledger.sides)
        pairs = pair(ours, theirs, ledger.sides, same_course)
        return known + [ledger.add_match(*each) for each in pairs]

    def _the_one(self, name: str | None) -> list[Match[Route]]:
        sides = self._ledger.sides
        for match in self._matches:
            held = {side: match.now.get(side) or self._partner(side, name) for side in sides}
            match.now = {side: route for side, route in held.items() if route}
            return [match]
        partners = [self._partner(side, name) for side in sides]
        return [self._ledger.add_match(*partners)] if any(partners) else []

    def _partner(self, side: Side, name: str | None) -> Route | None:
        """The route that pairs with the other side's only one."""
        other = self._ledger.other[side]
        routes = _routes(side, None if side.holds_one_route else name)
        if not (name or side.holds_one_route):
            others = {route.name for route in other.dataset.routes}
            flown = [route for route in routes if route.competition or route.name in others]
            chosen = flown or (routes if len(routes) == 1 and side.names is None else [])
            if len(routes) > len(chosen):
                names = [route.name for route in routes if route not in chosen]
                self._report.add(findings.ONE_ROUTE(side=other.label, routes=names))
            routes = chosen
        return routes[0] if routes else None

    def _up_to_date(self, routes: dict[Side, Route]) -> dict[Side, Route]:
        return {side: self._waypoints.up_to_date(route, side) for side, route in routes.items()}

    def _agree(self, match: Match[Route]) -> bool:
        """They also agree if one is what its side would make of the other."""
        (a, ours), (b, theirs) = self._up_to_date(match.now).items()
        return (
            _same(ours, theirs)
            or _same(a.as_stored(theirs), ours)
            or _same(b.as_stored(ours), theirs)
        )

    def _is_renamed(self, match: Match[Route], side: Side) -> bool:
        """An instrument's task has no name of its own."""
        if len(match.now) < 2 or not match.then or any(r.competition for r in match.now.values()):
            return False
        route, other = match.now[side], self._ledger.other[side]
        is_new = route.name != match.then[side].name
        return is_new and not namesakes(route, match.now[other], side, other)

    def _source(self, match: Match[Route]) -> Side | None:
        """The side that the other is to follow."""
        ledger = self._ledger
        now, then = self._up_to_date(match.now), self._up_to_date(match.then)
        if len(now) == 1:
            [side] = now
            if not then:
                return side
            changed = {side: CHANGED} if details(now[side]) != details(then[side]) else {}
            changed |= {side: RENAMED} if now[side].name != then[side].name else {}
            return ledger.winner(match, {ledger.other[side]: DELETED} | changed)
        agree = self._agree(match)
        for side, route in now.items():
            if not agree and route.name in ledger.half_sent[side] and same_places(*now.values()):
                return ledger.other[side]
        changes = {}
        for side in then:
            other = ledger.other[side]
            keeps = other.holder.keeps if agree and other.holder is not side.holder else None
            if details(now[side], keeps) != details(then[side], keeps):
                changes[side] = CHANGED
        if agree and len(changes) == 2:
            changes = {}  # both in the same way
        changes |= {side: RENAMED for side in then if self._is_renamed(match, side)}
        if changes:
            return ledger.winner(match, changes)
        if agree or then:
            match.agreed = match.now
        elif not ledger.preferred(match):
            self._undecided.append(match)
        return None if match.agreed else ledger.preferred(match)

    def _let_win(self, match: Match[Route], source: Side, name: str | None) -> None:
        ledger, target = self._ledger, self._ledger.other[source]
        if source not in match.now:
            if not (ledger.preferred(match) is target and target.obstacle(match.item, None)):
                if ledger.remove(match, target, change_on(DELETED, source)):
                    match.agreed = {}
                return
            source, target = target, source  # it cannot go, so it comes back
        route = self._waypoints.up_to_date(match.now[source], source)
        if name and not target.holds_one_route and target not in match.now:
            route = replace(route, name=name, competition=False)
        self._copies.append(_Copy(match, source, route))
        self._waypoints.need(route.waypoints, source)

    def _write(self, copy: _Copy) -> None:
        ledger, (match, source, route) = self._ledger, copy
        target, points = ledger.other[source], []
        for point in route.points:
            if not (counterpart := self._waypoints.counterpart(point.waypoint, source)):
                reason = Message("its waypoint {item} is in conflict", item=point.waypoint)
                ledger.conflict(match, reason)
                return
            points.append(replace(point, waypoint=counterpart))
        new = replace(route, points=tuple(points))
        detail: Text = ""
        if old := match.now.get(target):
            now, then = self._up_to_date(match.now), self._up_to_date(match.then)
            is_unchanged = bool(then) and details(now[target]) == details(then[target])
            new = merged(new, now[target], (then[source], route) if is_unchanged else None)
            if any(self._is_renamed(match, side) for side in match.now):
                new = replace(new, name=ledger.new_name(target, old, route))
                detail = "" if new.name == old.name else Message("was {name}", name=old.name)
            if ledger.is_blocked(match, target, new):
                return
        elif not route.competition:
            new = replace(new, name=ledger.free_names([route], target)[0])
        if new != old:
            ledger.put(target, old, new, detail, origin=match.now[source])
        match.agreed = {source: self._waypoints.followed(match.now[source], source), target: new}


def _same(a: Route, b: Route) -> bool:
    return same_course(a, b) and same_rules(a, b)


def _is_called(route: Route, name: str | None, side: Side) -> bool:
    return name is None or route.name.lower() in forms(name, side.names)


def _routes(side: Side, name: str | None) -> list[Route]:
    return [r for r in side.dataset.routes if r.points and _is_called(r, name, side)]
