"""Plans a whole upload of waypoints and routes to a Compeo, before the first write."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from varioport import CapacityError, Dataset, Kind, Route, Waypoint
from varioport.findings import FindingType, Hint, Impact, Message, Text, translatable
from varioport.instrument import (
    Action,
    Change,
    Gauge,
    Plan,
    Request,
    Step,
    action_for,
    deliver,
    fit_elevation,
    nearest_that_fit,
    needed,
    refuse_excess,
    report_move,
)
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.tasks import report_lost_rules
from varioport_plugins.devices.compeo import codec, competition, navigation
from varioport_plugins.devices.compeo.codec import StoredPoint, StoredRoute
from varioport_plugins.devices.compeo.navigation import NavigationNamer, Removal, StoredRoutes
from varioport_plugins.devices.compeo.unit import DUPLICATE_STAYS, CompeoUnit
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE

_ROUTE_TOO_LONG = FindingType(
    "compeo-route-too-long",
    Impact.FAILURE,
    "the route {item} has {count} points, and the instrument holds {most}",
)
_TASK_STAYS = FindingType(
    "compeo-competition-route-stays",
    Impact.ALTERED,
    "the competition route stays, as it cannot be deleted",
    hints=[Hint("Do not fly by the old competition route. A new task overwrites it.")],
)


class NavigationPlanner:
    """Compares a dataset with the stored waypoints and routes, and makes the Plan."""

    def __init__(self, unit: CompeoUnit, dataset: Dataset, request: Request) -> None:
        self._unit, self._request, self._report = unit, request, unit.report
        self._old_points, self._old_routes = unit.waypoints(), navigation.stored_routes(unit)
        self._old_courses = {name: route for name, (route, _) in self._old_routes.items()}
        self._namer = NavigationNamer(
            dataset, self._old_points, self._old_courses, request, self._report
        )
        self._point_sources: dict[str, list[Waypoint]] = defaultdict(list)
        for waypoint, name in self._namer.waypoints.items():
            self._point_sources[name].append(waypoint)
        self._route_sources: dict[str, Route] = {}
        self._routes = self._stored_forms(dataset.routes)
        fitting = nearest_that_fit(
            dataset,
            self._namer.waypoints,
            self._staying(),
            codec.MAX_WAYPOINTS,
            request,
            unit.report,
        )
        sources = self._point_sources.items()
        self._points = {n: self._point(alike[0], n) for n, alike in sources if n in fitting}
        left_out = (each for name, alike in sources if name not in fitting for each in alike)
        self._left_out = Dataset.of(left_out)

    def _staying(self) -> Collection[str]:
        """The stored waypoints that keep their room, at least until the new routes are written."""
        if Kind.WAYPOINTS not in self._request.replace or not self._unit.can_delete:
            return self._old_points
        replaces_routes = Kind.ROUTES in self._request.replace
        return navigation.in_use(
            route
            for name, route in self._old_courses.items()
            if route.competition or name in self._routes or not replaces_routes
        )

    def _point(self, waypoint: Waypoint, name: str) -> StoredPoint:
        old = self._old_points.get(name)
        height = fit_elevation(
            waypoint,
            old.elevation if old else None,
            codec.ELEVATIONS,
            self._report,
            self._request.ground,
        )
        return StoredPoint(name, snapped(waypoint.position), height)

    def _stored_forms(self, routes: Sequence[Route]) -> StoredRoutes:
        marked = (each for each in routes if each.competition or each.name == COMPETITION_ROUTE)
        task = None if self._request.options["competition"] is False else next(marked, None)
        others = [route for route in routes if route is not task]
        for route in others:
            report_lost_rules(route, (), Message("an ordinary route"), self._report)
        forms: StoredRoutes = {}
        for route, name in zip(others, self._namer.routes(others), strict=True):
            forms[name] = (StoredRoute(name, self._course(route)), None)
            self._route_sources[name] = route
        if task is not None:
            stored = StoredRoute(COMPETITION_ROUTE, self._course(task), competition=True)
            forms[COMPETITION_ROUTE] = (stored, competition.rules_for(task, self._unit))
            self._route_sources[COMPETITION_ROUTE] = task
        return forms

    def _course(self, route: Route) -> tuple[str, ...]:
        if len(route.points) > codec.MAX_ROUTE_POINTS:
            raise CapacityError(
                _ROUTE_TOO_LONG(item=route, count=len(route.points), most=codec.MAX_ROUTE_POINTS)
            )
        return self._namer.course(route)

    def plan(self) -> Plan:
        dropped_routes = self._dropped_routes()
        surviving = {n: route for n, route in self._old_courses.items() if n not in dropped_routes}
        final_routes = surviving | {name: route for name, (route, _) in self._routes.items()}
        dropped = self._dropped_points(navigation.in_use(final_routes.values()))
        # Those that an old route uses can go only once that route has been overwritten.
        real, busy = self._unit.real_names[Kind.WAYPOINTS], navigation.in_use(surviving.values())
        early = Removal(self._unit, Kind.WAYPOINTS, [n for n in dropped if real[n] not in busy])
        late = Removal(self._unit, Kind.WAYPOINTS, [n for n in dropped if real[n] in busy])
        unrouting = Removal(self._unit, Kind.ROUTES, dropped_routes)
        peak = len(self._old_points | self._points) - len(early.changes)
        refuse_excess(Kind.WAYPOINTS, len(self._points), peak, codec.MAX_WAYPOINTS)
        refuse_excess(Kind.ROUTES, len(self._routes), len(final_routes), codec.MAX_ROUTES)
        points = [self._point_step(point) for point in self._points.values()]
        routes = [self._route_step(name) for name in self._routes]

        def apply() -> None:
            unrouting.apply()
            early.apply()
            deliver(needed(points), self._unit.waypoints, self._report)
            deliver(needed(routes), partial(navigation.stored_routes, self._unit), self._report)
            late.apply()

        written = [step.change for step in (*points, *routes)]
        return Plan(
            [*unrouting.changes, *early.changes, *written, *late.changes],
            apply,
            result=navigation.as_dataset(self._unit, self._points, self._routes),
            left_out=self._left_out,
            memory=[
                Gauge(translatable("waypoints"), peak - len(late.changes), codec.MAX_WAYPOINTS),
                Gauge(translatable("routes"), len(final_routes), codec.MAX_ROUTES),
            ],
        )

    def _dropped_routes(self) -> list[str]:
        if Kind.ROUTES not in self._request.replace:
            return []
        others = [name for name in self._old_routes if name not in self._routes]
        if COMPETITION_ROUTE in others:
            self._report.add(_TASK_STAYS())
            others.remove(COMPETITION_ROUTE)
        return self._unit.deletable(Kind.ROUTES, others)

    def _dropped_points(self, in_use: Mapping[str, Text]) -> list[str]:
        if Kind.WAYPOINTS not in self._request.replace:
            return []
        others = [name for name in self._old_points if name not in self._points]
        staying = {name: in_use[name] for name in others if name in in_use}
        self._unit.report_not_removed(Kind.WAYPOINTS, staying)
        return self._unit.deletable(Kind.WAYPOINTS, [n for n in others if n not in in_use])

    def _point_step(self, point: StoredPoint) -> Step:
        name, old = point.name, self._old_points.get(point.name)
        # A route can only use a name that is really stored.
        if self._unit.is_label(Kind.WAYPOINTS, name) and (
            old != point or any(name in route.points for route, _ in self._routes.values())
        ):
            self._report.add(DUPLICATE_STAYS(name=name))
            old = None
        if old:
            report_move(name, old.position, point.position, self._report)
        sources = tuple(self._point_sources[name])
        return Step(
            Change(action_for(old, point), Kind.WAYPOINTS, name, sources=sources),
            partial(self._unit.wire.tell, codec.encode_waypoint(point)),
            lambda found: bool(found.get(name) == point),
        )

    def _route_step(self, name: str) -> Step:
        route, rules = self._routes[name]

        def send() -> None:
            if all(map(codec.can_send, route.points)):  # or else it is stored, but for its rules
                self._unit.wire.tell(*codec.encode_route(route))
            if rules and self._unit.task:
                self._unit.task.write(rules)

        def arrived(found: StoredRoutes) -> bool:
            # That a unit holds no modes may show only once it has a task.
            has_modes = rules and self._unit.task and self._unit.task.holds_modes
            held = rules._replace(modes="") if rules and not has_modes else rules
            return found.get(name) == (route, held)

        action = action_for(self._old_routes.get(name), (route, rules))
        if action is Action.UPDATE and self._unit.is_label(Kind.ROUTES, name):
            self._report.add(DUPLICATE_STAYS(name=name))
            action = Action.ADD
        facts: dict[str, Text] = {translatable("points"): str(len(route.points))}
        change = Change(action, Kind.ROUTES, name, facts, sources=(self._route_sources[name],))
        return Step(change, send, arrived)
