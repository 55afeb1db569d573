"""Waypoints and routes: reading them, and planning their upload and removal."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

from varioport import CapacityError, Dataset, InstrumentError, Kind, Route, UsageError, Waypoint
from varioport.instrument import (
    Change,
    Gauge,
    Plan,
    Request,
    Step,
    action_for,
    deliver,
    find_stored,
    fit_elevation,
    name_waypoints,
    needed,
)
from varioport.model import RoutePoint
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.names import fit_names
from varioport_plugins.devices.compeo import codec, competition, models
from varioport_plugins.devices.compeo.codec import NAMES, StoredPoint, StoredRoute
from varioport_plugins.devices.compeo.competition import Rules
from varioport_plugins.devices.compeo.removal import Removal
from varioport_plugins.devices.compeo.unit import Unit
from varioport_plugins.families.flytec import COMPETITION_ROUTE

_Routes = dict[str, tuple[StoredRoute, Rules | None]]


def read(unit: Unit, kinds: Collection[Kind]) -> Dataset:
    points = unit.waypoints()
    routes = _stored_routes(unit) if Kind.ROUTES in kinds else {}
    return _as_dataset(unit, points, routes).only(kinds)


def _stored_routes(unit: Unit) -> _Routes:
    return {
        name: (route, unit.task.read(len(route.points)) if route.competition else None)
        for name, route in unit.routes().items()
    }


def _as_dataset(unit: Unit, points: Mapping[str, StoredPoint], routes: _Routes) -> Dataset:
    waypoints = {name: Waypoint(name, p.position, float(p.elevation)) for name, p in points.items()}
    result = []
    for name, (stored, rules) in routes.items():
        for missing in sorted(set(stored.points) - set(waypoints)):
            unit.report.error("route point skipped: no such waypoint", f"{missing} in {name}")
        course = tuple(RoutePoint(waypoints[each]) for each in stored.points if each in waypoints)
        route = Route(name, course, competition=stored.competition)
        result.append(competition.with_rules(route, rules, unit.utc_offset()) if rules else route)
    return Dataset(tuple(waypoints.values()), tuple(result))


def _users(routes: Collection[StoredRoute]) -> dict[str, str]:
    """For each waypoint in use, a route that uses it."""
    return {point: route.name for route in routes for point in route.points}


def _why_kept(point: str, route: str) -> str:
    advice = "send another task" if route == COMPETITION_ROUTE else "delete that route"
    return f"{point} is used by {route}; {advice} first"


def plan_delete(unit: Unit, kind: Kind, names: Sequence[str] | None) -> Plan:
    routes = unit.routes()
    if kind is Kind.ROUTES:
        stored: Collection[str] = routes
        refused = {COMPETITION_ROUTE: "the competition route can be overwritten, but not deleted"}
    else:
        stored = unit.waypoints()
        refused = {name: _why_kept(name, user) for name, user in _users(routes.values()).items()}
    chosen = find_stored(names, stored, kind.singular)
    reasons = [refused[name] for name in chosen if name in refused]
    if reasons and names is not None:
        raise InstrumentError(f"nothing was removed: {'; '.join(reasons)}")
    for reason in reasons:
        unit.report.error("the instrument will not delete this", reason)
    removal = Removal(unit, kind, [name for name in chosen if name not in refused], names is None)
    return Plan(removal.changes, removal.apply)


class NavigationPlanner:
    def __init__(self, unit: Unit, dataset: Dataset, request: Request) -> None:
        self._unit, self._request, self._report = unit, request, unit.report
        self._old_points, self._old_routes = unit.waypoints(), _stored_routes(unit)
        # A route refers to waypoints by name, so its points must be there as waypoints.
        needed = [*dataset.waypoints, *(w for route in dataset.routes for w in route.waypoints)]
        places = {name: point.position for name, point in self._old_points.items()}
        self._names = name_waypoints(needed, places, NAMES, request, self._report)
        self._points: dict[str, StoredPoint] = {}
        for waypoint, name in self._names.items():
            if name not in self._points:
                self._points[name] = self._point(waypoint, name)
        self._routes = self._fit_routes(dataset.routes)

    def _point(self, waypoint: Waypoint, name: str) -> StoredPoint:
        old = self._old_points.get(name)
        height = fit_elevation(
            waypoint, old.elevation if old else None, models.ELEVATIONS, self._report
        )
        return StoredPoint(name, snapped(waypoint.position), height)

    def _fit_routes(self, routes: Sequence[Route]) -> _Routes:
        wish = self._request.options["competition"]
        marked = [r for r in routes if r.competition or r.name == COMPETITION_ROUTE]
        flown = [] if wish is False else marked if wish is None else list(routes)
        if len(flown) > 1 or (wish and not flown):
            raise UsageError(
                f"it has one competition route, and there are {len(flown)}; choose with --route"
            )
        others = [route for route in routes if route not in flown]
        names = fit_names([COMPETITION_ROUTE, *(route.name for route in others)], NAMES)[1:]
        fitted: _Routes = {}
        for route, name in zip(others, names, strict=True):
            if name != route.name:
                self._report.warn("renamed to fit the instrument", f"{route.name} > {name}")
            if route.gates or any(point.zone for point in route.points):
                problem = "zones and start times are lost; only -O competition=yes keeps them"
                self._report.warn(problem, route.name)
            fitted[name] = (StoredRoute(name, self._course(route)), None)
        for route in flown:
            stored = StoredRoute(COMPETITION_ROUTE, self._course(route), competition=True)
            rules = competition.rules_for(
                route, self._unit.task, self._unit.utc_offset(), self._report
            )
            self._unit.task.check(rules)
            fitted[COMPETITION_ROUTE] = (stored, rules)
        return fitted

    def _course(self, route: Route) -> tuple[str, ...]:
        if len(route.points) > models.MAX_ROUTE_POINTS:
            raise CapacityError(
                f"the route {route.name} has {len(route.points)} points, and the instrument holds "
                f"{models.MAX_ROUTE_POINTS}. Nothing was written"
            )
        return tuple(self._names[waypoint] for waypoint in route.waypoints)

    def plan(self) -> Plan:
        replace = self._request.replace
        dropped_routes = [
            name
            for name in self._old_routes
            if Kind.ROUTES in replace and name not in self._routes and name != COMPETITION_ROUTE
        ]
        surviving = {n: r for n, (r, _) in self._old_routes.items() if n not in dropped_routes}
        final_routes = surviving | {name: route for name, (route, _) in self._routes.items()}
        if Kind.ROUTES in replace and COMPETITION_ROUTE in surviving.keys() - self._routes.keys():
            self._report.warn("the competition route stays, as it cannot be deleted")
        dropped = [
            n for n in self._old_points if Kind.WAYPOINTS in replace and n not in self._points
        ]
        in_use, in_use_now = _users(final_routes.values()), _users(surviving.values())
        for name in dropped:
            if name in in_use:
                self._report.warn("a waypoint stays", _why_kept(name, in_use[name]))
        dropped = [name for name in dropped if name not in in_use]
        # Those that an old route uses can go only once that route has been overwritten.
        early = Removal(self._unit, Kind.WAYPOINTS, [n for n in dropped if n not in in_use_now])
        late = Removal(self._unit, Kind.WAYPOINTS, [n for n in dropped if n in in_use_now])
        unrouting = Removal(self._unit, Kind.ROUTES, dropped_routes)
        peak = len(self._old_points | self._points) - len(early.changes)
        _refuse_excess("waypoints", len(self._points), peak, models.MAX_WAYPOINTS)
        _refuse_excess("routes", len(self._routes), len(final_routes), models.MAX_ROUTES)
        points = [self._point_step(point) for point in self._points.values()]
        routes = [self._route_step(name) for name in self._routes]

        def apply() -> None:
            unrouting.apply()
            early.apply()
            deliver(needed(points), self._unit.waypoints, self._report)
            deliver(needed(routes), partial(_stored_routes, self._unit), self._report)
            late.apply()

        written = [step.change for step in (*points, *routes)]
        return Plan(
            [*unrouting.changes, *early.changes, *written, *late.changes],
            apply,
            result=_as_dataset(self._unit, self._points, self._routes),
            memory=[
                Gauge("waypoints", peak - len(late.changes), models.MAX_WAYPOINTS),
                Gauge("routes", len(final_routes), models.MAX_ROUTES),
            ],
        )

    def _point_step(self, point: StoredPoint) -> Step:
        old = self._old_points.get(point.name)
        if old and old.position != point.position:
            self._report.note("a stored waypoint of the same name is moved", point.name)
        return Step(
            Change(action_for(old, point), Kind.WAYPOINTS, point.name),
            partial(self._unit.wire.tell, codec.encode_waypoint(point)),
            lambda found: bool(found.get(point.name) == point),
        )

    def _route_step(self, name: str) -> Step:
        route, rules = wanted = self._routes[name]

        def send() -> None:
            self._unit.wire.tell(*codec.encode_route(route))
            if rules:
                self._unit.task.write(rules)

        action = action_for(self._old_routes.get(name), wanted)
        change = Change(action, Kind.ROUTES, name, {"points": str(len(route.points))})
        return Step(change, send, lambda found: bool(found.get(name) == wanted))


def _refuse_excess(kind: str, sent: int, total: int, most: int) -> None:
    if total > most:
        raise CapacityError(
            f"{sent:,} {kind} do not fit: with the {total - sent} that stay there would be "
            f"{total:,}, and the instrument holds {most}. Nothing was written. `varioport convert` "
            "can take fewer (--near and --radius, --name, --route) or make room (--replace)"
        )
