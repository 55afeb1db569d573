"""Waypoints and routes: reading them, and planning their removal."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from varioport import Dataset, InstrumentError, Kind, Route, Waypoint
from varioport.findings import FindingType, Impact, Message, Text
from varioport.instrument import Plan, find_stored
from varioport.model import RoutePoint
from varioport_plugins.devices.compeo import competition
from varioport_plugins.devices.compeo.codec import StoredPoint, StoredRoute
from varioport_plugins.devices.compeo.removal import Removal
from varioport_plugins.devices.compeo.task_stores import TaskRules
from varioport_plugins.devices.compeo.unit import CANNOT_DELETE, CompeoUnit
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
