"""Decides what becomes of each waypoint."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

from varioport._jobs.sync import fields, findings
from varioport._jobs.sync.decisions import CHANGED, DELETED, Match, SyncLedger, change_on, listed
from varioport._jobs.sync.fields import (
    Field,
    changed_fields,
    described_details,
    disputed_details,
    with_details,
)
from varioport._jobs.sync.matching import find, namesakes, pair, same_place, strip_of
from varioport._jobs.sync.sides import Side
from varioport._report import Report
from varioport.findings import Message
from varioport.model import Kind, Route, Waypoint

_Successors = dict[str, list[tuple[Waypoint, Waypoint]]]
_Index = dict[int, dict[Waypoint, Match[Waypoint] | None]]
_Needing = Callable[[Side], list[Route]]


class WaypointSync:
    """Its steps alternate with those of RouteSync, because routes need their waypoints."""

    def __init__(self, ledger: SyncLedger, report: Report) -> None:
        self._ledger, self._report, sides = ledger, report, ledger.sides
        self._matches: list[Match[Waypoint]] = ledger.matches[Kind.WAYPOINTS]
        self._same_place = partial(same_place, within=max(side.precision for side in sides))
        self._new = {s: ledger.unmatched(s, s.items(Kind.WAYPOINTS)) for s in sides}
        self._leaving: list[tuple[Match[Waypoint], Side]] = []
        # What each side's waypoints have become, by their earlier name.
        self._since_last_sync: dict[Side, _Successors] = {side: {} for side in sides}
        self._after_this_sync: dict[Side, _Successors] = {side: {} for side in sides}
        self._replaced: dict[Match[Waypoint], dict[Side, Waypoint]] = {}
        self._index: dict[Side, _Index] = {}
        for side, other in ledger.other.items():
            side.try_out(list(other.dataset.all_waypoints))

    def follow_changes(self) -> None:
        """Decide on the waypoints that an earlier sync has seen."""
        for match in self._matches:
            for side, point in match.now.items():
                _succeed(self._since_last_sync[side], match.then[side], point)
            self._reconcile(match)

    def need(self, points: Sequence[Waypoint], side: Side) -> None:
        """An instrument may need a route's points as waypoints. Both sides get them at once, as
        otherwise the next run would find them on one side only.
        """
        for point in points if self._ledger.other[side].lists_route_points else ():
            if not find(point, self._near(point, side)):
                [added] = self._add([point], side)
                self._new[side].append(added)
                self._index[side][strip_of(added)][added] = None

    def merge_new(self) -> None:
        """Pair the waypoints that no earlier sync has seen, and copy those that stay alone."""
        ledger = self._ledger
        pairs = pair(self._new[ledger.a], self._new[ledger.b], ledger.sides, self._same_place)
        matches = [ledger.add_match(*each) for each in pairs]
        for match in matches:
            if len(match.now) == 2:
                self._reconcile(match)
        for side in ledger.sides:
            self._copy([match for match in matches if match.now.keys() == {side}], side)
        self._index.clear()

    def bring_back(self, needing: _Needing) -> None:
        """Copy back the waypoints that cannot go, if the side that still has them is preferred."""
        ledger = self._ledger
        routes = {side: _routes_by_point(needing(side)) for side in ledger.sides}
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
        self._index.clear()

    def remove(self, needing: _Needing) -> None:
        """Remove what was deleted or replaced on the other side, once the routes are decided."""
        ledger = self._ledger
        routes = {side: _routes_by_point(needing(side)) for side in ledger.sides}
        for match, side in self._leaving:
            point, other = match.now[side], ledger.other[side]
            why = change_on(CHANGED if match in self._replaced else DELETED, other)
            if route := _route_over(point, routes[side]):
                detail = Message("{change}, but the route {route} uses it", change=why, route=route)
                ledger.conflict(match, detail)
                continue
            if ledger.preferred(match) is other and side.obstacle(point, None):
                ledger.left_over[side].append(point)
            elif not ledger.remove(match, side, why):
                continue
            match.agreed = self._replaced.get(match, {})

    def counterpart(self, point: Waypoint, side: Side) -> Waypoint | None:
        """What a point of this side's route is on the other side; None if that is in conflict."""
        near = self._near(point, side)
        other = self._ledger.other[side]
        if not (found := find(point, near)):
            return None if other.lists_route_points else point
        return self._outcome(match).get(other) if (match := near[found]) else None

    def followed(self, route: Route, side: Side) -> Route:
        """The route over what its waypoints become through this sync."""
        return _over(route, self._after_this_sync[side])

    def up_to_date(self, route: Route, side: Side) -> Route:
        """Like `followed`, but a waypoint in conflict moves too, so that it changes no route."""
        return self.followed(_over(route, self._since_last_sync[side]), side)

    def _outcome(self, match: Match[Waypoint]) -> dict[Side, Waypoint]:
        return match.agreed or self._replaced.get(match, {})

    def _near(self, point: Waypoint, side: Side) -> dict[Waypoint, Match[Waypoint] | None]:
        """The side's waypoints at about this latitude, as they were, are and will be."""
        if side not in self._index:
            index = self._index.setdefault(side, defaultdict(dict))
            for match in self._matches:
                for each in (match.then, match.now, self._outcome(match)):
                    if side in each:
                        index[strip_of(each[side])][each[side]] = match
            for waypoint in self._new[side]:
                index[strip_of(waypoint)].setdefault(waypoint, None)
        strips = (self._index[side][strip_of(point) + step] for step in (0, -1, 1))
        return {waypoint: match for strip in strips for waypoint, match in strip.items()}

    def _add(self, waypoints: list[Waypoint], side: Side) -> list[Waypoint]:
        names = self._ledger.free_names(waypoints, side)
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
            return
        disputed = fields.disputed(match)
        details = disputed_details(match, self._report, may_clear=ledger.may_clear)
        values = [
            *fields.described(match, disputed),
            *described_details(match, details),
        ]
        if None in details.values() and not ledger.preferred(match):
            ledger.conflict(match, listed(values))
            return
        details = {name: source or ledger.preferred(match) for name, source in details.items()}
        own = {s: changed_fields(old, match.now[s]) for s, old in match.then.items()}
        changes = {s: [f.value for f in each if f in disputed] for s, each in own.items()}
        changes = {side: each for side, each in changes.items() if each}
        if not disputed:
            self._update(match, None, disputed, details)
        elif winner := ledger.winner(match, changes, *values):
            self._update(match, ledger.other[winner], disputed, details)

    def _follow_deletion(self, match: Match[Waypoint]) -> None:
        [(side, point)] = match.now.items()
        changes: dict[Side, object] = {self._ledger.other[side]: DELETED}
        if point != match.then[side]:
            changed = changed_fields(match.then[side], point)
            changes[side] = [field.value for field in changed] or Message("edited")
        if (winner := self._ledger.winner(match, changes)) is side:
            self._copy([match], side)
        elif winner:
            self._leaving.append((match, side))

    def _update(
        self,
        match: Match[Waypoint],
        follower: Side | None,
        disputed: Collection[Field],
        details: Mapping[str, Side | None],
    ) -> None:
        """The `follower` takes the disputed fields. Each side takes the details of the other."""
        ledger = self._ledger
        if (
            follower
            and match.then
            and self._meets_namesake(match, follower, Field.NAME in disputed)
        ):
            return
        updates = {}
        for side, old in match.now.items():
            new, told = self._followed(match, side, disputed) if side is follower else (old, [])
            new, more = with_details(match, side, new, details)
            if told or more:
                updates[side] = new, Message("{items}", items=[*told, *more])
        if any(ledger.is_blocked(match, side, new) for side, (new, _) in updates.items()):
            return
        for side, (new, detail) in updates.items():
            ledger.put(side, match.now[side], new, detail, origin=match.now[ledger.other[side]])
        self._agree(match, match.now | {side: new for side, (new, _) in updates.items()})

    def _followed(
        self, match: Match[Waypoint], side: Side, disputed: Collection[Field]
    ) -> tuple[Waypoint, list[Message]]:
        old, won = match.now[side], match.now[self._ledger.other[side]]
        new, told = fields.updated(match, side, disputed, self._report)
        if (
            Field.NAME not in disputed
            or (name := self._ledger.new_name(side, old, won)) == old.name
        ):
            return new, told
        if reason := side.obstacle(old, replace(old, name=name)):
            kept = findings.NAME_KEPT(side=side.label, reason=reason, old=old.name, new=won.name)
            self._report.add(kept)
            return new, told
        return replace(new, name=name), [*told, Message("was {name}", name=old.name)]

    def _meets_namesake(self, match: Match[Waypoint], side: Side, renaming: bool) -> bool:
        """Whether a new waypoint of that side takes the place of an update, or is in its way."""
        source = self._ledger.other[side]
        won = match.now[source]
        others = [each for each in self._new[side] if namesakes(won, each, source, side)]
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


def _routes_by_point(routes: list[Route]) -> dict[int, list[tuple[Waypoint, Route]]]:
    strips = defaultdict(list)
    for route in routes:
        for point in route.waypoints:
            strips[strip_of(point)].append((point, route))
    return strips


def _route_over(
    waypoint: Waypoint, strips: dict[int, list[tuple[Waypoint, Route]]]
) -> Route | None:
    near = (each for step in (0, -1, 1) for each in strips[strip_of(waypoint) + step])
    return next((route for point, route in near if find(point, [waypoint])), None)


def _succeed(successors: _Successors, old: Waypoint, new: Waypoint) -> None:
    """A route's point may have an elevation of its own, which stays unless that was the change."""
    if changed := changed_fields(old, new):
        elevation = new.elevation if Field.ELEVATION in changed else None
        successors.setdefault(old.name, []).insert(0, (old, replace(new, elevation=elevation)))


def _over(route: Route, successors: _Successors) -> Route:
    def succeeded(old: Waypoint) -> Waypoint:
        alike = successors.get(old.name, ())
        new = next((new for earlier, new in alike if same_place(earlier, old)), old)
        elevation = old.elevation if new.elevation is None else new.elevation
        return replace(old, name=new.name, position=new.position, elevation=elevation)

    points = (replace(point, waypoint=succeeded(point.waypoint)) for point in route.points)
    return replace(route, points=tuple(points))
