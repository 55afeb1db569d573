"""Brings the items of one file within what the instrument can read from it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from varioport import Airspace, CapacityError, Dataset, Kind, Report, Route
from varioport.findings import Message
from varioport.instrument import Request, name_waypoints, nearest_that_fit
from varioport.model import OtherRule, Ring, Role, Shape
from varioport.toolkit.names import NameRules
from varioport.toolkit.tasks import report_lost_rules
from varioport_plugins.devices.drive import findings
from varioport_plugins.devices.drive.merging import without_repeats
from varioport_plugins.devices.drive.models import DriveModel, Place

_POINTS_OF_AN_ARC = 64  # the instrument turns each arc into points of its own


def name_rules(place: Place) -> NameRules | None:
    return NameRules(place.name_length, ',"') if place.name_length else None


def within_limits(
    sent: Dataset, old: Dataset, model: DriveModel, place: Place, request: Request, report: Report
) -> Dataset:
    """`old` is what the file holds now."""
    waypoints = without_repeats(sent.waypoints)
    rules = name_rules(place)
    if rules or place.most_waypoints:
        stored = {waypoint.name: waypoint.position for waypoint in old.waypoints}
        names = name_waypoints(waypoints, stored, rules or NameRules(200), request, report)
        staying = () if Kind.WAYPOINTS in request.replace else stored
        most, points = place.most_waypoints or len(names) + len(stored), sent.only(())
        fitting = nearest_that_fit(points, names, staying, most, request, report)
        renamed = {name: replace(w, name=name) for w, name in names.items() if name in fitting}
        waypoints = list(renamed.values())
    routes = [_loadable(route, model, place, report) for route in sent.routes]
    pieces = (_pieces(each, place.most_points, request, report) for each in sent.airspaces)
    sent = sent.with_items(Kind.WAYPOINTS, waypoints).with_items(Kind.ROUTES, routes)
    return sent.with_items(Kind.AIRSPACES, (piece for each in pieces for piece in each))


def _loadable(route: Route, model: DriveModel, place: Place, report: Report) -> Route:
    if 0 < place.most_points < (number := len(route.points)):
        raise CapacityError(
            findings.TASK_TOO_LONG(
                item=route, number=number, instrument=model.title, most=place.most_points
            )
        )
    if place.format == "gpx":  # the instrument imports only the points
        report_lost_rules(route, (), model.title, report)
    if place.format == "cup":
        # Some versions of LK8000 count a take-off as the start, which shifts every zone.
        points = (each for each in route.points if each.role not in (Role.TAKEOFF, Role.LANDING))
        route = replace(route, points=tuple(points))
    for loss in _lost_by_lk8000(route, place.format):
        report.add(findings.TASK_MISREAD(instrument=model.title, item=route, loss=loss))
    return route


def _lost_by_lk8000(route: Route, format: str) -> Iterator[Message]:
    """No other instrument gets its tasks in these two formats."""
    roles = [point.role for point in route.points]
    if format == "xctsk":
        if Role.START in roles and set(roles[: roles.index(Role.START)]) - {Role.TAKEOFF}:
            yield Message("it drops the points before the start")
        if route.gates and OtherRule.ELAPSED_TIME in route.other_rules.values():
            yield Message("it drops the start times of an elapsed-time task")
    elif format == "cup":
        if any(each.zone and each.zone.shape is Shape.LINE for each in route.points[1:-1]):
            yield Message("it makes a sector of a line at a turn point")
        if any(each.zone and each.zone.inner_radius for each in route.points):
            yield Message("it does not read the inner radius of a sector or a keyhole")
        if any(first == second for first, second in pairwise(route.waypoints)):
            yield Message("it takes a point that comes twice in a row only once")


def _pieces(airspace: Airspace, most: int, request: Request, report: Report) -> list[Airspace]:
    boundary = airspace.boundary
    if not most or not isinstance(boundary, Ring):
        return [airspace]
    if sum(1 if isinstance(part, tuple) else _POINTS_OF_AN_ARC for part in boundary.parts) < most:
        return [airspace]
    from varioport.toolkit.fitting import Storage, fit_airspace  # needs shapely

    report.add(findings.AIRSPACE_GROWN(item=airspace, most=most))
    shapes = fit_airspace(airspace, Storage(most - 1), report, request.tolerance)
    return [replace(airspace, boundary=shape) for shape in shapes]
