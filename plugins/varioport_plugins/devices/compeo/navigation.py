"""Waypoints and routes: reading them, and planning their removal."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from varioport import Dataset, InstrumentError, Kind, Route, Waypoint
from varioport.instrument import Plan, find_stored
from varioport.model import RoutePoint
from varioport_plugins.devices.compeo import competition
from varioport_plugins.devices.compeo.codec import StoredPoint, StoredRoute
from varioport_plugins.devices.compeo.removal import Removal
from varioport_plugins.devices.compeo.task_stores import TaskRules
from varioport_plugins.devices.compeo.unit import CANNOT_DELETE, CompeoUnit
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE

StoredRoutes = dict[str, tuple[StoredRoute, TaskRules | None]]


def read(unit: CompeoUnit, kinds: Collection[Kind]) -> Dataset:
    points = unit.waypoints()
    routes = stored_routes(unit) if Kind.ROUTES in kinds else {}
    return as_dataset(unit, points, routes).only(kinds)


def stored_routes(unit: CompeoUnit) -> StoredRoutes:
    return {
        name: (
            route,
            unit.task.read(len(route.points)) if route.competition and unit.task else None,
        )
        for name, route in unit.routes().items()
    }


def as_dataset(
    unit: CompeoUnit, points: Mapping[str, StoredPoint], routes: StoredRoutes
) -> Dataset:
    waypoints = {name: Waypoint(name, p.position, float(p.elevation)) for name, p in points.items()}
    result = []
    for name, (stored, rules) in routes.items():
        for missing in sorted(set(stored.points) - set(waypoints)):
            unit.report.error("route point skipped: no such waypoint", f"{missing} in {name}")
        course = tuple(RoutePoint(waypoints[each]) for each in stored.points if each in waypoints)
        route = Route(name, course, competition=stored.competition)
        result.append(competition.with_rules(route, rules, unit) if rules else route)
    return Dataset(tuple(waypoints.values()), tuple(result))


def in_use(routes: Iterable[StoredRoute]) -> dict[str, str]:
    """For each waypoint that a route uses, why it cannot be deleted."""
    return {
        point: f"is used by {route.name}; "
        f"{'send another task' if route.competition else 'delete that route'} first"
        for route in routes
        for point in route.points
    }


def plan_delete(unit: CompeoUnit, kind: Kind, names: Sequence[str] | None) -> Plan:
    """For CTRs too."""
    if not unit.can_delete:
        raise InstrumentError(CANNOT_DELETE)
    stored: Collection[str]
    if kind is Kind.AIRSPACES:
        stored, refused = unit.ctrs(), {}
    elif kind is Kind.ROUTES:
        stored, refused = unit.routes(), {COMPETITION_ROUTE: "can be overwritten, but not deleted"}
    else:
        refused = in_use(unit.routes().values())
        stored = unit.waypoints()
    chosen = find_stored(names, stored, "CTR" if kind is Kind.AIRSPACES else kind.singular)
    reasons = [f"{name} {refused[name]}" for name in chosen if name in refused]
    if names is not None:
        reasons = reasons or [f"{n}: {why}" for n, why in unit.obstacles(kind, chosen).items()]
        if reasons:
            raise InstrumentError(f"nothing was removed: {'; '.join(reasons)}")
    for reason in reasons:
        unit.report.error("the instrument will not delete this", reason)
    removal = Removal(unit, kind, [name for name in chosen if name not in refused], names is None)
    return Plan(removal.changes, removal.apply)
