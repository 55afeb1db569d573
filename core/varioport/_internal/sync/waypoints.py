"""Decides what becomes of each waypoint."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from varioport._internal.reporting.report import Report
from varioport._internal.sync import findings, waypoint_fields
from varioport._internal.sync.decisions import CHANGED, DELETED, Match, SyncLedger, change_on
from varioport._internal.sync.matching import find, namesakes, pair, same_place
from varioport._internal.sync.sides import Side
from varioport._internal.sync.waypoint_fields import Field, changed_fields
from varioport.findings import Message
from varioport.model import Kind, Position, Route, Waypoint

_Successors = dict[tuple[str, Position], Waypoint]
_Needing = Callable[[Side], list[Route]]


class WaypointSync:
    """Its steps alternate with those of RouteSync, because routes need their waypoints."""

    def __init__(self, ledger: SyncLedger, report: Report) -> None:
        self._ledger, self._report, sides = ledger, report, ledger.sides
        self._matches: list[Match[Waypoint]] = ledger.matches[Kind.WAYPOINTS]
        self._same_place = partial(same_place, within=max(side.precision for side in sides))
        self._rules = ledger.a.names, ledger.b.names
        self._new = {s: ledger.unmatched(s, s.items(Kind.WAYPOINTS)) for s in sides}
        self._leaving: list[tuple[Match[Waypoint], Side]] = []
        # What each side's waypoints have become, by their earlier name and position.
        self._since_last_sync: dict[Side, _Successors] = {side: {} for side in sides}
        self._after_this_sync: dict[Side, _Successors] = {side: {} for side in sides}
        self._replaced: dict[Match[Waypoint], dict[Side, Waypoint]] = {}

    def follow_changes(self) -> None:
        """Decide on the waypoints that an earlier sync has seen."""
        for match in self._matches:
            for side, point in match.now.items():
                _succeed(self._since_last_sync[side], match.then[side], point)
            self._reconcile(match)

    def need(self, point: Waypoint, side: Side) -> None:
        """An instrument may need a route's points as waypoints. Both sides get them at once, as
        otherwise the next run would find them on one side only.
        """
        if not (self._match_of(point, side) or find(point, self._new[side])):
            self._new[side] += self._add([point], side)

    def merge_new(self) -> None:
        """Pair the waypoints that no earlier sync has seen, and copy those that stay alone."""
        ledger = self._ledger
        pairs = pair(self._new[ledger.a], self._new[ledger.b], self._rules, self._same_place)
        matches = [ledger.add_match(*each) for each in pairs]
        for match in matches:
            if len(match.now) == 2:
                self._reconcile(match)
        for side in ledger.sides:
            self._copy([match for match in matches if match.now.keys() == {side}], side)

    def bring_back(self, needing: _Needing) -> None:
        """Copy back the waypoints that cannot go, if the side that still has them is preferred."""
        ledger = self._ledger
        routes = {side: needing(side) for side in ledger.sides}
        for match, side in list(self._leaving):
            point = match.now[side]
            can_go = not (_route_over(point, routes[side]) or side.obstacle(point, None))
            if can_go or ledger.preferred(match) is not side:
                continue
            self._leaving.remove((match, side))
            if match in self._replaced:  # both versions stay, each as a waypoint of its own
                match.agreed = self._replaced[match]
                self._matches.append(Match({side: point}))
                self._copy(self._matches[-1:], side)
            else:
                self._copy([match], side)

    def remove(self, needing: _Needing) -> None:
        """Remove what was deleted or replaced on the other side, once the routes are decided."""
        ledger = self._ledger
        routes = {side: needing(side) for side in ledger.sides}
        for match, side in self._leaving:
            point, other = match.now[side], ledger.other[side]
            why = change_on(CHANGED if match in self._replaced else DELETED, other)
            if route := _route_over(point, routes[side]):
                detail = Message("{change}, but the route {route} uses it", change=why, route=route)
                ledger.conflict(match, detail)
                continue
            if ledger.preferred(match) is other and side.obstacle(point, None):
                ledger.left_over[side].append(point)
            elif ledger.is_blocked(match, side, None):
                continue
            else:
                ledger.put(side, point, None, why)
            match.agreed = self._replaced.get(match, {})

    def counterpart(self, point: Waypoint, side: Side) -> Waypoint | None:
        """What a point of this side's route is on the other side; None if that is in conflict."""
        match = self._match_of(point, side)
        return self._outcome(match).get(self._ledger.other[side]) if match else None

    def followed(self, route: Route, side: Side) -> Route:
        """The route over what its waypoints become through this sync."""
        return _over(route, self._after_this_sync[side])

    def up_to_date(self, route: Route, side: Side) -> Route:
        """Like `followed`, but a waypoint in conflict moves too, so that it changes no route."""
        return self.followed(_over(route, self._since_last_sync[side]), side)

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
            detail = "" if old.name == new.name else Message("for {name}", name=old.name)
            self._ledger.put(side, None, new, detail, origin=old)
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
                _succeed(self._after_this_sync[side], point, points[side])

    def _reconcile(self, match: Match[Waypoint]) -> None:
        ledger = self._ledger
        if len(match.now) == 1:
            self._follow_deletion(match)
        elif not (disputed := waypoint_fields.disputed(match)):
            self._agree(match, match.now)
        else:
            own = {s: changed_fields(old, match.now[s]) for s, old in match.then.items()}
            changes = {s: [f.value for f in each if f in disputed] for s, each in own.items()}
            changes = {side: each for side, each in changes.items() if each}
            if winner := ledger.winner(match, changes, *waypoint_fields.described(match, disputed)):
                self._update(match, ledger.other[winner], disputed)

    def _follow_deletion(self, match: Match[Waypoint]) -> None:
        [(side, point)] = match.now.items()
        changes: dict[Side, object] = {self._ledger.other[side]: DELETED}
        if point != match.then[side]:
            fields = changed_fields(match.then[side], point)
            changes[side] = [field.value for field in fields] or Message("edited")
        if (winner := self._ledger.winner(match, changes)) is side:
            self._copy([match], side)
        elif winner:
            self._leaving.append((match, side))

    def _update(self, match: Match[Waypoint], side: Side, disputed: Collection[Field]) -> None:
        ledger = self._ledger
        old, won = match.now[side], match.now[ledger.other[side]]
        if match.then and self._meets_namesake(match, side, Field.NAME in disputed):
            return
        new, told = waypoint_fields.updated(match, side, disputed, self._report)
        if Field.NAME in disputed and (name := ledger.new_name(side, old, won.name)) != old.name:
            if reason := side.obstacle(old, replace(old, name=name)):
                self._report.add(
                    findings.NAME_KEPT(side=side.label, reason=reason, old=old.name, new=won.name)
                )
            else:
                new = replace(new, name=name)
                told.append(Message("was {name}", name=old.name))
        if told:
            if ledger.is_blocked(match, side, new):
                return
            ledger.put(side, old, new, Message("{items}", items=told), origin=won)
        self._agree(match, match.now | {side: new if told else old})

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
            detail = Message(
                "renamed on {origin}, but {side} has another {name}",
                origin=source.label,
                side=side.label,
                name=others[0].name,
            )
            self._ledger.conflict(match, detail)
            return True
        return False


def _route_over(waypoint: Waypoint, routes: list[Route]) -> Route | None:
    return next((r for r in routes if any(find(each, [waypoint]) for each in r.waypoints)), None)


def _succeed(successors: _Successors, old: Waypoint, new: Waypoint) -> None:
    """A route's point may have an elevation of its own, which stays unless that was the change."""
    if fields := changed_fields(old, new):
        elevation = new.elevation if Field.ELEVATION in fields else None
        successors[old.name, old.position] = replace(new, elevation=elevation)


def _over(route: Route, successors: _Successors) -> Route:
    def succeeded(old: Waypoint) -> Waypoint:
        new = successors.get((old.name, old.position), old)
        elevation = old.elevation if new.elevation is None else new.elevation
        return replace(old, name=new.name, position=new.position, elevation=elevation)

    points = (replace(point, waypoint=succeeded(point.waypoint)) for point in route.points)
    return replace(route, points=tuple(points))
