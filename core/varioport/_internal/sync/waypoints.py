"""Decides what becomes of each waypoint."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from varioport._internal.reporting.report import Report
from varioport._internal.sync.decisions import Ledger, Match
from varioport._internal.sync.matching import distinct, find, gap, namesakes, pair, same_place
from varioport._internal.sync.sides import Side
from varioport.model import Kind, Position, Route, Waypoint
from varioport.toolkit.units import distance_text

_MOVED, _RENAMED, _NEW_ELEVATION = "moved", "renamed", "given another elevation"
_Successors = dict[tuple[str, Position], Waypoint]
_Needing = Callable[[Side], list[Route]]


class Waypoints:
    def __init__(self, ledger: Ledger, report: Report) -> None:
        self._ledger, self._report, sides = ledger, report, ledger.sides
        self._matches: list[Match[Waypoint]] = ledger.matches[Kind.WAYPOINTS]
        self._same_place = partial(same_place, within=max(side.precision for side in sides))
        self._rules = ledger.a.names, ledger.b.names
        self._new = {s: ledger.unmatched(s, distinct(s.dataset.waypoints)) for s in sides}
        self._leaving: list[tuple[Match[Waypoint], Side]] = []
        # What each side's waypoints have become: of late, and through this sync.
        self._of_late: dict[Side, _Successors] = {side: {} for side in sides}
        self._in_the_end: dict[Side, _Successors] = {side: {} for side in sides}
        self._replaced: dict[Match[Waypoint], dict[Side, Waypoint]] = {}

    def follow_changes(self) -> None:
        """Of the waypoints that have a past."""
        for match in self._matches:
            for side, point in match.now.items():
                _succeed(self._of_late[side], match.then[side], point)
            self._reconcile(match)

    def need(self, point: Waypoint, side: Side) -> None:
        """An instrument may need a route's points as waypoints. Both sides get them at once, as
        otherwise the next run would find them on one side only.
        """
        if not (self._match_of(point, side) or find(point, self._new[side])):
            self._new[side] += self._add([point], side)

    def merge_new(self) -> None:
        ledger = self._ledger
        pairs = pair(self._new[ledger.a], self._new[ledger.b], self._rules, self._same_place)
        matches = [ledger.meet(*each) for each in pairs]
        for match in matches:
            if len(match.now) == 2:
                self._reconcile(match)
        for side in ledger.sides:
            self._copy([match for match in matches if match.now.keys() == {side}], side)

    def bring_back(self, needing: _Needing) -> None:
        """Those that cannot go, if the side that still has them is preferred."""
        routes = {side: needing(side) for side in self._ledger.sides}
        for match, side in list(self._leaving):
            point = match.now[side]
            is_wanted = len(match.now) == 1 and self._ledger.preferred(match) is side
            if is_wanted and (_user(point, routes[side]) or side.obstacle(point, None)):
                self._leaving.remove((match, side))
                self._copy([match], side)

    def remove(self, needing: _Needing) -> None:
        routes = {side: needing(side) for side in self._ledger.sides}
        for match, side in self._leaving:
            point, other = match.now[side], self._ledger.other[side]
            why = f"{'changed' if match in self._replaced else 'deleted'} on {other.name}"
            if route := _user(point, routes[side]):
                self._ledger.conflict(match, f"{why}, but the route {route.name} uses it")
            elif not self._ledger.is_blocked(match, side, None):
                self._ledger.put(side, point, None, why)
                match.agreed = self._replaced.get(match, {})

    def twin(self, point: Waypoint, side: Side) -> Waypoint | None:
        """What a point of this side's route is on the other side; None if that is in conflict."""
        match = self._match_of(point, side)
        return self._outcome(match).get(self._ledger.other[side]) if match else None

    def followed(self, route: Route, side: Side) -> Route:
        """The route over what its waypoints become through this sync."""
        return _over(route, self._in_the_end[side])

    def up_to_date(self, route: Route, side: Side) -> Route:
        """The same, but also over those in conflict, so that they are no change of the route."""
        return self.followed(_over(route, self._of_late[side]), side)

    def _outcome(self, match: Match[Waypoint]) -> dict[Side, Waypoint]:
        return match.agreed or self._replaced.get(match, {})

    def _match_of(self, point: Waypoint, side: Side) -> Match[Waypoint] | None:
        known = {
            each[side]: match
            for match in self._matches
            for each in (match.then, match.now, self._outcome(match))
            if side in each and abs(each[side].position.lat - point.position.lat) < 0.001
        }
        found = find(point, [*known, *self._new[side]])
        return known.get(found) if found else None

    def _add(self, waypoints: list[Waypoint], side: Side) -> list[Waypoint]:
        names = self._ledger.free_names([each.name for each in waypoints], Kind.WAYPOINTS, side)
        added = [replace(old, name=name) for old, name in zip(waypoints, names, strict=True)]
        for old, new in zip(waypoints, added, strict=True):
            self._ledger.put(side, None, new, "" if old.name == new.name else f"for {old.name}")
        return added

    def _copy(self, matches: list[Match[Waypoint]], source: Side) -> None:
        target = self._ledger.other[source]
        added = self._add([match.now[source] for match in matches], target)
        for match, point in zip(matches, added, strict=True):
            self._agree(match, match.now | {target: point})

    def _agree(self, match: Match[Waypoint], points: dict[Side, Waypoint]) -> None:
        match.agreed = points
        for before in (match.then, match.now):
            for side, point in before.items():
                _succeed(self._in_the_end[side], point, points[side])

    def _reconcile(self, match: Match[Waypoint]) -> None:
        ledger = self._ledger
        if len(match.now) == 1:
            [(side, point)] = match.now.items()
            changes = {ledger.other[side]: "deleted"}
            if point != match.then[side]:
                changes[side] = ", ".join(_changes(match.then[side], point)) or "edited"
            if (winner := ledger.winner(match, changes, "")) is side:
                self._copy([match], side)
            elif winner:
                self._leaving.append((match, side))
            return
        own = {side: _changes(old, match.now[side]) for side, old in match.then.items()}
        disputed = self._disputed(match, {change for each in own.values() for change in each})
        if not disputed:
            self._agree(match, match.now)
            return
        changes = {s: ", ".join(c for c in each if c in disputed) for s, each in own.items()}
        detail = _apart(*match.now.values()) if _MOVED in disputed else ""
        if winner := ledger.winner(match, {s: each for s, each in changes.items() if each}, detail):
            self._update(match, ledger.other[winner], disputed)

    def _disputed(self, match: Match[Waypoint], changed: Collection[str]) -> set[str]:
        """Names and elevations may differ for good, so they count only once they change."""
        ours, theirs = match.now.values()
        differs = {
            _MOVED: not self._same_place(ours, theirs),
            _RENAMED: _RENAMED in changed and not namesakes(ours.name, theirs.name, self._rules),
            _NEW_ELEVATION: _NEW_ELEVATION in changed and _other_elevation(ours, theirs),
        }
        return {change for change, holds in differs.items() if holds}

    def _update(self, match: Match[Waypoint], side: Side, disputed: set[str]) -> None:
        ledger = self._ledger
        old, won = match.now[side], match.now[ledger.other[side]]
        if match.then and self._meets_namesake(match, side, _RENAMED in disputed):
            return
        new, told = old, []
        if _MOVED in disputed:
            new = replace(new, position=won.position)
            told.append(f"was {distance_text(gap(old.position, won.position))} apart")
        if disputed - {_RENAMED} and won.elevation is not None:
            new = replace(new, elevation=won.elevation)
            told += [] if told else [f"elevation {won.elevation:.0f} m"]
        if _RENAMED in disputed and (name := ledger.new_name(side, old, won.name)) != old.name:
            if obstacle := side.obstacle(old, replace(old, name=name)):
                problem = f"a waypoint keeps its name on {side.name}, as {obstacle}"
                self._report.warn(problem, f"{old.name} is now {won.name}")
            else:
                new = replace(new, name=name)
                told.append(f"was {old.name}")
        if new != old:
            if ledger.is_blocked(match, side, new):
                return
            ledger.put(side, old, new, ", ".join(told))
        self._agree(match, match.now | {side: new})

    def _meets_namesake(self, match: Match[Waypoint], side: Side, renaming: bool) -> bool:
        """Whether a new waypoint of that side takes the place of an update, or is in its way."""
        source = self._ledger.other[side]
        won = match.now[source]
        rules = source.names, side.names
        others = [each for each in self._new[side] if namesakes(won.name, each.name, rules)]
        if ready := next((each for each in others if self._same_place(each, won)), None):
            self._new[side].remove(ready)
            self._agree(match, match.now | {side: ready})
            self._replaced[match], match.agreed = match.now | {side: ready}, None
            self._leaving.append((match, side))
            return True
        if renaming and others and not self._ledger.preferred(match):
            self._new[side].remove(others[0])
            detail = f"renamed on {source.name}, but {side.name} has another {others[0].name}"
            self._ledger.conflict(match, detail)
            return True
        return False


def _user(waypoint: Waypoint, routes: list[Route]) -> Route | None:
    return next((r for r in routes if any(find(each, [waypoint]) for each in r.waypoints)), None)


def _other_elevation(a: Waypoint, b: Waypoint) -> bool:
    return abs((a.elevation or 0) - (b.elevation or 0)) >= 1


def _changes(old: Waypoint, new: Waypoint) -> list[str]:
    changes = {
        _MOVED: not same_place(old, new),
        _RENAMED: old.name != new.name,
        _NEW_ELEVATION: new.elevation is not None and _other_elevation(old, new),
    }
    return [change for change, holds in changes.items() if holds]


def _apart(ours: Waypoint, theirs: Waypoint) -> str:
    places = " and ".join("{:.5f},{:.5f}".format(*each.position) for each in (ours, theirs))
    return f"{distance_text(gap(ours.position, theirs.position))} apart: {places}"


def _succeed(successors: _Successors, old: Waypoint, new: Waypoint) -> None:
    if _changes(old, new):
        successors[old.name, old.position] = new


def _over(route: Route, successors: _Successors) -> Route:
    def succeeded(old: Waypoint) -> Waypoint:
        new = successors.get((old.name, old.position), old)
        return replace(old, name=new.name, position=new.position, elevation=new.elevation)

    points = (replace(point, waypoint=succeeded(point.waypoint)) for point in route.points)
    return replace(route, points=tuple(points))
