"""Decides what becomes of each route."""

from dataclasses import replace
from typing import NamedTuple

from varioport._internal.reporting.report import Report
from varioport._internal.sync.decisions import Ledger, Match
from varioport._internal.sync.matching import (
    forms,
    namesakes,
    pair,
    same_course,
    same_places,
    same_start,
)
from varioport._internal.sync.sides import Side, edited
from varioport._internal.sync.task_details import details, merged
from varioport._internal.sync.waypoints import Waypoints
from varioport.errors import VarioportError
from varioport.model import Kind, Route

_DIFFER = "its points, radii or start differ"


class _Copy(NamedTuple):
    match: Match[Route]
    source: Side
    route: Route


class Routes:
    def __init__(self, ledger: Ledger, waypoints: Waypoints, report: Report) -> None:
        self._ledger, self._waypoints, self._report = ledger, waypoints, report
        self._matches: list[Match[Route]] = ledger.matches[Kind.ROUTES]
        self._copies: list[_Copy] = []
        self._undecided: list[Match[Route]] = []

    def decide(self, name: str | None) -> None:
        """Finds the routes to copy or remove; with `name`, only that one."""
        sides = self._ledger.sides
        for side, other in self._ledger.other.items():
            if side.dataset.routes and not other.holds_routes:
                self._report.note(f"routes are not synced, as {other.name} holds none")
        if not all(side.holds_routes for side in sides):
            return
        has_one = any(side.holds_one_route for side in sides)
        matches = self._the_one(name) if has_one else self._all(name)
        if name and not matches:
            raise VarioportError(f"neither side has a route named {name!r}")
        for match in matches:
            if source := self._source(match):
                self._let_win(match, source, name)

    def copy(self) -> None:
        """Once the waypoints are decided."""
        for match in self._undecided:
            if self._agree(match):  # it was only a waypoint that differed
                match.agreed = match.now
            else:
                self._ledger.conflict(match, _DIFFER)
        for copy in self._copies:
            self._write(copy)
        for side, edits in self._ledger.edits.items():
            replaced = [old for old, _ in edits]
            for route in side.dataset.routes:
                followed = self._waypoints.followed(route, side)
                if followed != route and route not in replaced:
                    self._ledger.put(side, route, followed, "follows its waypoints")

    def needing(self, side: Side) -> list[Route]:
        """The routes that need their waypoints on that side."""
        kept = edited(side.dataset, self._ledger.edits[side]).routes
        return [*kept, *(copy.route for copy in self._copies if copy.match.agreed is None)]

    def _all(self, name: str | None) -> list[Match[Route]]:
        ledger = self._ledger
        known = [
            match
            for match in self._matches
            if any(_is_called(r, name, s) for s, r in (*match.now.items(), *match.then.items()))
        ]
        ours, theirs = (ledger.unmatched(side, _routes(side, name)) for side in ledger.sides)
        pairs = pair(ours, theirs, (ledger.a.names, ledger.b.names), same_course)
        return known + [ledger.meet(*each) for each in pairs]

    def _the_one(self, name: str | None) -> list[Match[Route]]:
        sides = self._ledger.sides
        for match in self._matches:
            held = {side: match.now.get(side) or self._partner(side, name) for side in sides}
            match.now = {side: route for side, route in held.items() if route}
            return [match]
        partners = [self._partner(side, name) for side in sides]
        return [self._ledger.meet(*partners)] if any(partners) else []

    def _partner(self, side: Side, name: str | None) -> Route | None:
        """The route that pairs with the other side's only one."""
        other = self._ledger.other[side]
        routes = _routes(side, None if side.holds_one_route else name)
        if not (name or side.holds_one_route):
            others = {route.name for route in other.dataset.routes}
            flown = [route for route in routes if route.competition or route.name in others]
            chosen = flown or (routes if len(routes) == 1 and side.names is None else [])
            if len(routes) > len(chosen):
                self._report.note(
                    f"{other.name} holds one route; --route NAME pairs it with another",
                    ", ".join(route.name for route in routes if route not in chosen)[:200],
                )
            routes = chosen
        return routes[0] if routes else None

    def _up_to_date(self, routes: dict[Side, Route]) -> dict[Side, Route]:
        return {side: self._waypoints.up_to_date(route, side) for side, route in routes.items()}

    def _agree(self, match: Match[Route]) -> bool:
        ours, theirs = self._up_to_date(match.now).values()
        return same_course(ours, theirs) and same_start(ours, theirs)

    def _is_renamed(self, match: Match[Route], side: Side) -> bool:
        """An instrument's task has no name of its own."""
        if len(match.now) < 2 or not match.then or any(r.competition for r in match.now.values()):
            return False
        name, other = match.now[side].name, self._ledger.other[side]
        rules = side.names, other.names
        return name != match.then[side].name and not namesakes(name, match.now[other].name, rules)

    def _source(self, match: Match[Route]) -> Side | None:
        """The side that the other is to follow."""
        ledger = self._ledger
        now, then = self._up_to_date(match.now), self._up_to_date(match.then)
        if len(now) == 1:
            [side] = now
            if not then:
                return side
            changed = {side: "changed"} if details(now[side]) != details(then[side]) else {}
            changed |= {side: "renamed"} if now[side].name != then[side].name else {}
            return ledger.winner(match, {ledger.other[side]: "deleted"} | changed, "")
        agree = self._agree(match)
        for side, route in now.items():
            if not agree and route.name in ledger.half_sent[side] and same_places(*now.values()):
                return ledger.other[side]
        changes = {}
        for side in then:
            keeps = ledger.other[side].holder.keeps if agree else None
            if details(now[side], keeps) != details(then[side], keeps):
                changes[side] = "changed"
        if agree and len(changes) == 2:
            changes = {}  # both in the same way
        changes |= {side: "renamed" for side in then if self._is_renamed(match, side)}
        if changes:
            return ledger.winner(match, changes, "")
        if agree or then:
            match.agreed = match.now
        elif not ledger.preferred(match):
            self._undecided.append(match)
        return None if match.agreed else ledger.preferred(match)

    def _let_win(self, match: Match[Route], source: Side, name: str | None) -> None:
        ledger, target = self._ledger, self._ledger.other[source]
        if source not in match.now:
            if not (ledger.preferred(match) is target and target.obstacle(match.item, None)):
                if not ledger.is_blocked(match, target, None):
                    ledger.put(target, match.item, None, f"deleted on {source.name}")
                    match.agreed = {}
                return
            source, target = target, source  # it cannot go, so it comes back
        route = self._waypoints.up_to_date(match.now[source], source)
        if name and not target.holds_one_route and target not in match.now:
            route = replace(route, name=name, competition=False)
        self._copies.append(_Copy(match, source, route))
        for waypoint in route.waypoints:
            self._waypoints.need(waypoint, source)

    def _write(self, copy: _Copy) -> None:
        ledger, (match, source, route) = self._ledger, copy
        target, points = ledger.other[source], []
        for point in route.points:
            if not (twin := self._waypoints.twin(point.waypoint, source)):
                ledger.conflict(match, f"its waypoint {point.waypoint.name} is in conflict")
                return
            points.append(replace(point, waypoint=twin))
        new, detail = replace(route, points=tuple(points)), ""
        if old := match.now.get(target):
            now, then = self._up_to_date(match.now), self._up_to_date(match.then)
            is_unchanged = bool(then) and details(now[target]) == details(then[target])
            new = merged(new, now[target], (then[source], route) if is_unchanged else None)
            if any(self._is_renamed(match, side) for side in match.now):
                new = replace(new, name=ledger.new_name(target, old, route.name))
                detail = "" if new.name == old.name else f"was {old.name}"
            if ledger.is_blocked(match, target, new):
                return
        elif not route.competition:
            new = replace(new, name=ledger.free_names([route.name], Kind.ROUTES, target)[0])
        if new != old:
            ledger.put(target, old, new, detail)
        match.agreed = {source: self._waypoints.followed(match.now[source], source), target: new}


def _is_called(route: Route, name: str | None, side: Side) -> bool:
    return name is None or route.name.lower() in forms(name, side.names)


def _routes(side: Side, name: str | None) -> list[Route]:
    return [r for r in side.dataset.routes if r.points and _is_called(r, name, side)]
