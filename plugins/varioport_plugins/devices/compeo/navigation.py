"""A Compeo's waypoints and routes: reading, naming and removing them."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial

from varioport import Dataset, InstrumentError, Kind, Report, Route, Waypoint
from varioport.findings import FindingType, Impact, Message, Text
from varioport.instrument import (
    RENAMED,
    Action,
    Change,
    Plan,
    Request,
    State,
    Step,
    deliver,
    find_stored,
    name_waypoints,
)
from varioport.model import RoutePoint
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.names import fit_names
from varioport_plugins.devices.compeo import competition
from varioport_plugins.devices.compeo.codec import NAMES, StoredPoint, StoredRoute, can_send
from varioport_plugins.devices.compeo.unit import CANNOT_DELETE, CompeoUnit, TaskRules
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE

StoredRoutes = dict[str, tuple[StoredRoute, TaskRules | None]]
_NOUNS = {
    Kind.WAYPOINTS: Message("waypoint"),
    Kind.ROUTES: Message("route"),
    Kind.AIRSPACES: Message("CTR"),
}
_POINT_MISSING = FindingType(
    "compeo-route-point-missing",
    Impact.SKIPPED,
    "route point skipped: no such waypoint",
    "{name} in {route}",
)
_NOT_DELETED = FindingType(
    "compeo-not-deleted", Impact.SKIPPED, "the instrument will not delete this", "{name}: {reason}"
)
_NOTHING_DELETED = FindingType(
    "compeo-deletion-refused", Impact.FAILURE, "nothing was removed: {reasons}"
)


class NavigationNamer:
    """Chooses the name on the instrument for each waypoint and route of one upload."""

    def __init__(
        self,
        dataset: Dataset,
        points: Mapping[str, StoredPoint],
        routes: Mapping[str, StoredRoute],
        request: Request,
        report: Report,
    ) -> None:
        self._dataset, self._points, self._routes = dataset, points, routes
        self._restoring, self._report = request.restoring, report
        # A route refers to waypoints by name, so its points must be there as waypoints.
        needed = [*dataset.waypoints, *(w for route in dataset.routes for w in route.waypoints)]
        self._respelled = self._to_respell(needed)
        places = {name: point.position for name, point in points.items()}
        self.waypoints = name_waypoints(
            needed, places, NAMES, request, report, self._is_verbatim, dataset.whole.waypoints
        )

    def _is_stored(self, waypoint: Waypoint) -> bool:
        old = self._points.get(waypoint.name)
        return (
            old is not None
            and old.position == snapped(waypoint.position)
            and (waypoint.elevation is None or round(waypoint.elevation) == old.elevation)
        )

    def _to_respell(self, waypoints: Sequence[Waypoint]) -> set[str]:
        """The names that cannot be sent but would have to be, alone or in a route."""
        names = {w.name for w in waypoints if not can_send(w.name) and not self._is_stored(w)}
        for _ in self._dataset.routes:  # each new name changes the other routes that use it
            for route in self._dataset.routes:
                course = tuple(waypoint.name for waypoint in route.waypoints)
                old = self._routes.get(COMPETITION_ROUTE if route.competition else route.name)
                if old is None or old.points != course or names.intersection(course):
                    names.update(name for name in course if not can_send(name))
            if not names:
                break
        return names

    def _is_verbatim(self, waypoint: Waypoint) -> bool:
        is_odd = not NAMES.allows(waypoint.name)
        is_wanted = self._restoring or (is_odd and self._is_stored(waypoint))
        return is_wanted and waypoint.name not in self._respelled

    def course(self, route: Route) -> tuple[str, ...]:
        return tuple(self.waypoints[waypoint] for waypoint in route.waypoints)

    def routes(self, routes: Sequence[Route]) -> list[str]:
        among = [route.name for route in self._dataset.whole.routes]
        wishes = [COMPETITION_ROUTE, *(route.name for route in routes)]
        names = fit_names(wishes, NAMES, among=among)
        for index, route in enumerate(routes, 1):
            if not NAMES.allows(route.name):
                free = (name for name in self._better_names(route) if name not in names)
                names[index] = next(free, names[index])
            if names[index] != route.name:
                self._report.add(RENAMED(item=route, new_name=names[index]))
        return names[1:]

    def _better_names(self, route: Route) -> list[str]:
        """Its own name if that will do, or else the one that an earlier upload gave it."""
        alike = [name for name, old in self._routes.items() if old.points == self.course(route)]
        if route.name in alike or (self._restoring and can_send(route.name)):
            return [route.name]
        return [
            name for name in alike if NAMES.allows(name) and NAMES.may_stand_for(name, route.name)
        ]


class Removal:
    """Deletes items by name, until the list that is read back lacks them."""

    def __init__(
        self, unit: CompeoUnit, kind: Kind, names: Sequence[str], everything: bool = False
    ) -> None:
        self.changes = [Change(Action.REMOVE, kind, name) for name in names]
        self._unit, self._everything = unit, everything
        commands: dict[Kind, tuple[str, Callable[[], Collection[str]]]] = {
            Kind.WAYPOINTS: ("PBRWPX", unit.waypoints),
            Kind.ROUTES: ("PBRRTX", unit.routes),
            Kind.AIRSPACES: ("PBRCTRD", unit.ctrs),
        }
        self._identifier, self._read = commands[kind]

    def apply(self) -> None:
        if self._everything and self.changes:
            for change in self.changes:
                change.state = State.UNCONFIRMED
            self._unit.delete(self._identifier, None)
            left = self._read()  # deleting all is known to leave some behind
            for change in self.changes:
                change.state = State.FAILED if change.name in left else State.DONE
        deliver(self.steps(), self._read, self._unit.report)

    def steps(self) -> list[Step]:
        return [self._step(change) for change in self.changes if change.state is not State.DONE]

    def _step(self, change: Change) -> Step:
        send = partial(self._unit.delete, self._identifier, change.name)
        return Step(change, send, lambda found: change.name not in found)


def read(unit: CompeoUnit, kinds: Collection[Kind]) -> Dataset:
    """Each list is read until two copies agree, since sync takes a missing item for deleted."""
    points = unit.waypoints(twice=True)
    routes = stored_routes(unit, twice=True) if Kind.ROUTES in kinds else {}
    return as_dataset(unit, points, routes).only(kinds)


def stored_routes(unit: CompeoUnit, *, twice: bool = False) -> StoredRoutes:
    return {
        name: (
            route,
            unit.task.read(len(route.points)) if route.competition and unit.task else None,
        )
        for name, route in unit.routes(twice=twice).items()
    }


def as_dataset(
    unit: CompeoUnit, points: Mapping[str, StoredPoint], routes: StoredRoutes
) -> Dataset:
    waypoints = {name: Waypoint(name, p.position, float(p.elevation)) for name, p in points.items()}
    result = []
    for name, (stored, rules) in routes.items():
        for missing in sorted(set(stored.points) - set(waypoints)):
            unit.report.add(_POINT_MISSING(name=missing, route=name))
        course = tuple(RoutePoint(waypoints[each]) for each in stored.points if each in waypoints)
        route = Route(name, course, competition=stored.competition)
        result.append(competition.with_rules(route, rules, unit) if rules else route)
    return Dataset(tuple(waypoints.values()), tuple(result))


def in_use(routes: Iterable[StoredRoute]) -> dict[str, Text]:
    """For each waypoint that a route uses, why it cannot be deleted."""
    return {
        point: Message("it is used by {route}; send another task first", route=route.name)
        if route.competition
        else Message("it is used by {route}; delete that route first", route=route.name)
        for route in routes
        for point in route.points
    }


def plan_delete(unit: CompeoUnit, kind: Kind, names: Sequence[str] | None) -> Plan:
    """Plan the removal of waypoints, routes or CTRs by name, or with None of all of that kind."""
    if not unit.can_delete:
        raise InstrumentError(CANNOT_DELETE)
    stored: Collection[str]
    refused: dict[str, Text]
    if kind is Kind.AIRSPACES:
        stored, refused = unit.ctrs(), {}
    elif kind is Kind.ROUTES:
        stored = unit.routes()
        refused = {COMPETITION_ROUTE: Message("it can be overwritten, but not deleted")}
    else:
        refused = in_use(unit.routes().values())
        stored = unit.waypoints()
    chosen = find_stored(names, stored, _NOUNS[kind])
    reasons = {name: refused[name] for name in chosen if name in refused}
    if names is not None and (reasons := reasons or unit.obstacles(kind, chosen)):
        listed = [Message("{name}: {reason}", name=n, reason=why) for n, why in reasons.items()]
        raise InstrumentError(_NOTHING_DELETED(reasons=listed))
    for name, reason in reasons.items():
        unit.report.add(_NOT_DELETED(name=name, reason=reason))
    removal = Removal(unit, kind, [name for name in chosen if name not in refused], names is None)
    return Plan(removal.changes, removal.apply)
