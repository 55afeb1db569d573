"""Decides what each side of a sync lacks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from varioport._internal.basics.report import Report
from varioport._internal.sync.pairing import gap, pair, same_course, same_place, same_start
from varioport._internal.sync.sides import Incoming, Side
from varioport.errors import VarioportError
from varioport.model import Kind, Route, Waypoint
from varioport.toolkit.names import fit_names
from varioport.toolkit.units import distance_text

_RoutePair = tuple[Route | None, Route | None]


class Difference(NamedTuple):
    """One row of a sync. `side` is the one written to, "a" or "b"; a conflict has none."""

    action: Literal["add", "update", "conflict"]
    kind: Kind
    name: str
    side: str | None = None
    detail: str = ""


class _Copy(NamedTuple):
    route: Route
    source: Side
    target: Side
    replaces: Route | None


class Comparison:
    def __init__(
        self,
        a: Side,
        b: Side,
        prefer: str | None,
        choices: Mapping[tuple[Kind, str], str],
        report: Report,
    ) -> None:
        self.differences: list[Difference] = []
        self._a, self._b, self._report = a, b, report
        self._other = {a: b, b: a}
        self._prefer, self._choices = prefer, choices
        self._incoming: dict[Side, Incoming] = {a: [], b: []}
        # For each side, what a waypoint of the other side is there.
        self._twins: dict[Side, dict[Waypoint, Waypoint]] = {a: {}, b: {}}

    def incoming(self, side: Side) -> Incoming:
        return self._incoming[side]

    def compare(self, route_name: str | None) -> None:
        with_routes = self._a.holds_routes and self._b.holds_routes
        copies = self._routes_to_copy(route_name) if with_routes else []
        for side, other in self._other.items():
            if side.dataset.routes and not other.holds_routes:
                self._report.note(f"routes are not synced, as {other.name} holds none")
        pools = {side: _distinct(side.dataset.waypoints) for side in self._other}
        # An instrument may need a route's points as waypoints. Both sides get them at once, as
        # otherwise the next run would find them on one side only.
        for copy in copies:
            for point in copy.route.waypoints:
                if not _find(point, pools[copy.source]):
                    pools[copy.source] += self._add([point], copy.source)
        self._compare_waypoints(pools)
        for copy in copies:
            self._copy_route(copy, pools[copy.source])
        for side in self._other:
            self._follow_moved_waypoints(side)

    def _winner(self, kind: Kind, name: str) -> Side | None:
        letter = self._choices.get((kind, name), self._prefer)
        return {"a": self._a, "b": self._b}.get(letter or "")

    def _put(
        self, side: Side, old: Waypoint | Route | None, new: Waypoint | Route, detail: str = ""
    ) -> None:
        kind = Kind.ROUTES if isinstance(new, Route) else Kind.WAYPOINTS
        letter = "a" if side is self._a else "b"
        self._incoming[side].append((old, new))
        self.differences.append(
            Difference("update" if old else "add", kind, new.name, letter, detail)
        )

    def _free_names(self, names: list[str], kind: Kind, side: Side) -> list[str]:
        if side.names is None:
            return names
        sort = Route if kind is Kind.ROUTES else Waypoint
        used = [item.name for item in side.dataset.items(kind)]
        used += [new.name for old, new in self._incoming[side] if not old and isinstance(new, sort)]
        return fit_names(used + names, side.names)[len(used) :]

    def _add(self, waypoints: list[Waypoint], side: Side) -> list[Waypoint]:
        names = self._free_names([waypoint.name for waypoint in waypoints], Kind.WAYPOINTS, side)
        added = [replace(old, name=name) for old, name in zip(waypoints, names, strict=True)]
        for old, new in zip(waypoints, added, strict=True):
            self._put(side, None, new, "" if old.name == new.name else f"for {old.name}")
        return added

    def _compare_waypoints(self, pools: dict[Side, list[Waypoint]]) -> None:
        a, b = self._a, self._b
        pairs = pair(pools[a], pools[b], (a.names, b.names), same_place)
        for ours, theirs in pairs:
            if ours and theirs:
                self._reconcile({a: ours, b: theirs})
        for target, lacking in (
            (b, [ours for ours, theirs in pairs if ours and not theirs]),
            (a, [theirs for ours, theirs in pairs if theirs and not ours]),
        ):
            self._twins[target].update(zip(lacking, self._add(lacking, target), strict=True))

    def _reconcile(self, points: dict[Side, Waypoint]) -> None:
        ours, theirs = points.values()
        apart = f"{distance_text(gap(ours.position, theirs.position))} apart"
        if same_place(ours, theirs):
            self._twins[self._b][ours], self._twins[self._a][theirs] = theirs, ours
        elif winner := self._winner(Kind.WAYPOINTS, ours.name):
            loser = self._other[winner]
            won, lost = points[winner], points[loser]
            elevation = lost.elevation if won.elevation is None else won.elevation
            moved = replace(lost, position=won.position, elevation=elevation)
            self._put(loser, lost, moved, f"was {apart}")
            self._twins[loser][won], self._twins[winner][lost] = moved, won
        else:
            places = " and ".join("{:.5f},{:.5f}".format(*p.position) for p in points.values())
            detail = f"{apart}: {places}"
            self.differences.append(Difference("conflict", Kind.WAYPOINTS, ours.name, None, detail))

    def _routes_to_copy(self, name: str | None) -> list[_Copy]:
        a, b = self._a, self._b
        copies = []
        for ours, theirs in self._route_pairs(name):
            routes = {a: ours, b: theirs}
            source = a if not theirs else b if not ours else self._winner(Kind.ROUTES, ours.name)
            if ours and theirs and same_course(ours, theirs) and same_start(ours, theirs):
                continue
            if source and (route := routes[source]):
                target = self._other[source]
                if name and not target.holds_one_route and not routes[target]:
                    route = replace(route, name=name, competition=False)
                copies.append(_Copy(route, source, target, routes[target]))
            elif ours:
                detail = "its points, radii or start differ"
                self.differences.append(
                    Difference("conflict", Kind.ROUTES, ours.name, None, detail)
                )
        return copies

    def _route_pairs(self, name: str | None) -> list[_RoutePair]:
        a, b = self._a, self._b
        if a.holds_one_route or b.holds_one_route:
            pairs = [(self._partner(a, name), self._partner(b, name))]
        else:
            pairs = pair(_routes(a, name), _routes(b, name), (a.names, b.names), same_course)
        if name and not any(map(any, pairs)):
            raise VarioportError(f"neither side has a route named {name!r}")
        return pairs

    def _partner(self, side: Side, name: str | None) -> Route | None:
        """The route that pairs with the other side's only one."""
        routes = _routes(side, None if side.holds_one_route else name)
        if not (name or side.holds_one_route):
            others = {route.name for route in self._other[side].dataset.routes}
            flown = [route for route in routes if route.competition or route.name in others]
            chosen = flown or (routes if len(routes) == 1 and side.names is None else [])
            if len(routes) > len(chosen):
                self._report.note(
                    f"{self._other[side].name} holds one route; --route NAME pairs it with another",
                    ", ".join(route.name for route in routes if route not in chosen)[:200],
                )
            routes = chosen
        return routes[0] if routes else None

    def _copy_route(self, copy: _Copy, pool: list[Waypoint]) -> None:
        points = []
        for point in copy.route.points:
            twin = self._twins[copy.target].get(_find(point.waypoint, pool) or point.waypoint)
            if twin is None:
                detail = f"its waypoint {point.waypoint.name} is in conflict"
                self.differences.append(
                    Difference("conflict", Kind.ROUTES, copy.route.name, None, detail)
                )
                return
            points.append(replace(point, waypoint=twin))
        if old := copy.replaces:
            route = replace(
                old,
                points=tuple(points),
                gates=copy.route.gates or old.gates,
                start_direction=copy.route.start_direction or old.start_direction,
                deadline=copy.route.deadline or old.deadline,
            )
        else:
            [name] = self._free_names([copy.route.name], Kind.ROUTES, copy.target)
            name = copy.route.name if copy.route.competition else name
            route = replace(copy.route, name=name, points=tuple(points))
        self._put(copy.target, old, route)

    def _follow_moved_waypoints(self, side: Side) -> None:
        replaced = [old for old, _ in self._incoming[side]]
        moved = {
            (old.name, old.position): new
            for old, new in self._incoming[side]
            if isinstance(old, Waypoint) and isinstance(new, Waypoint)
        }
        for route in side.dataset.routes:
            points = tuple(
                replace(p, waypoint=moved.get((p.waypoint.name, p.waypoint.position), p.waypoint))
                for p in route.points
            )
            if points != route.points and route not in replaced:
                self._put(side, route, replace(route, points=points), "follows its waypoints")


def _routes(side: Side, name: str | None) -> list[Route]:
    routes = [route for route in side.dataset.routes if route.points]
    if name is None:
        return routes
    forms = {name.lower(), side.names.fit(name).lower() if side.names else name.lower()}
    return [route for route in routes if route.name.lower() in forms]


def _find(waypoint: Waypoint, pool: list[Waypoint]) -> Waypoint | None:
    """The waypoint that a route's point stands for: its namesake, or a numbered one."""
    here = [other for other in pool if same_place(other, waypoint)]
    named = [other for other in here if other.name == waypoint.name]
    return next(iter(named or [other for other in here if other.name.endswith(")")]), None)


def _distinct(waypoints: tuple[Waypoint, ...]) -> list[Waypoint]:
    first: dict[object, Waypoint] = {}
    for waypoint in waypoints:
        first.setdefault((waypoint.name, waypoint.position), waypoint)
    return list(first.values())
