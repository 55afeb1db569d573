"""Waypoints and the route. The 6015 can only add to either, or erase it whole."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial

from varioport import CapacityError, Dataset, InstrumentError, Kind, Report, Route, Waypoint
from varioport.instrument import (
    Action,
    Change,
    Gauge,
    Plan,
    Request,
    State,
    Step,
    action_for,
    deliver,
    find_stored,
    fit_elevation,
    fit_radius,
    name_waypoints,
)
from varioport.model import RoutePoint, Zone
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.zones import USUAL_RADIUS
from varioport_plugins.devices.flytec6015 import codec
from varioport_plugins.devices.flytec6015.codec import Point
from varioport_plugins.devices.flytec6015.wire import Wire
from varioport_plugins.families.flytec import COMPETITION_ROUTE

_ERASING = 5.0  # seconds; it takes about one


def _waypoints(points: Iterable[Point]) -> tuple[Waypoint, ...]:
    return tuple(
        Waypoint(p.name, p.position, float(p.elevation), radius=float(p.radius)) for p in points
    )


def _routes(points: Sequence[Point]) -> tuple[Route, ...]:
    course = tuple(RoutePoint(w, zone=Zone(w.radius or 0)) for w in _waypoints(points))
    return (Route(COMPETITION_ROUTE, course, competition=True),) if course else ()


class Navigation:
    def __init__(self, wire: Wire, report: Report) -> None:
        self._wire, self._report = wire, report
        self._list_waypoints = partial(wire.listing, "ACT_31_00", codec.decode_point)
        self._list_route = partial(wire.listing, "ACT_41_00", codec.decode_point)

    def _stored(self) -> dict[str, Point]:
        return {point.name: point for point in self._wire.confirmed(self._list_waypoints)}

    def read(self, kinds: Collection[Kind]) -> Dataset:
        return Dataset(
            _waypoints(self._stored().values()) if Kind.WAYPOINTS in kinds else (),
            _routes(self._wire.confirmed(self._list_route)) if Kind.ROUTES in kinds else (),
        )

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        old = self._stored()
        course = dataset.routes[0].points if dataset.routes else ()
        places = {name: point.position for name, point in old.items()}
        named = [*dataset.waypoints, *(point.waypoint for point in course)]
        names = name_waypoints(named, places, codec.NAMES, request, self._report)
        sent: dict[str, Point] = {}
        for waypoint in dataset.waypoints:
            if (name := names[waypoint]) not in sent:
                sent[name] = self._point(waypoint, name, waypoint.radius, old.get(name))
        plans = [
            self._plan_waypoints(
                old, sent, old.keys() - sent.keys() if Kind.WAYPOINTS in request.replace else ()
            )
        ]
        if dataset.routes or Kind.ROUTES in request.replace:
            known = old | sent
            route = [
                self._point(p.waypoint, names[p.waypoint], p.radius, known.get(names[p.waypoint]))
                for p in course
            ]
            plans.append(self._plan_route(route))
        return Plan.joined(plans)

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        if kind is Kind.WAYPOINTS:
            old = self._stored()
            return self._plan_waypoints(old, {}, find_stored(names, old, "waypoint"))
        find_stored(names, [COMPETITION_ROUTE], "route")
        return self._plan_route([])

    def _point(
        self, waypoint: Waypoint, name: str, radius: float | None, old: Point | None
    ) -> Point:
        """What the source does not know stays as the instrument has it."""
        height = fit_elevation(
            waypoint, old.elevation if old else None, codec.ELEVATIONS, self._report
        )
        radius = radius or (old.radius if old else USUAL_RADIUS)
        metres = fit_radius(name, radius, codec.MAX_RADIUS, codec.RADIUS_STEP, self._report)
        point = Point(name, snapped(waypoint.position), height, metres)
        try:
            codec.encode_point(point)
        except ValueError as error:
            raise InstrumentError(f"{error}. Nothing was written") from None
        return point

    def _plan_waypoints(
        self, old: dict[str, Point], sent: dict[str, Point], dropped: Collection[str]
    ) -> Plan:
        # The old ones come first, so that a full list can never cost one of them.
        final = {name: point for name, point in (old | sent).items() if name not in dropped}
        changes = {
            n: Change(action_for(old.get(n), p), Kind.WAYPOINTS, n) for n, p in final.items()
        }
        removals = [Change(Action.REMOVE, Kind.WAYPOINTS, name) for name in old if name in dropped]
        erases = bool(removals) or any(c.action is Action.UPDATE for c in changes.values())
        steps = [self._step(changes[n], p) for n, p in final.items() if erases or n not in old]

        def apply() -> None:
            if erases:
                self._erase("ACT_30_00", self._list_waypoints, removals)
            deliver(steps, lambda: set(self._list_waypoints()), self._report)

        return Plan(
            [*removals, *(changes[name] for name in (final if erases else sent))],
            apply,
            result=Dataset(_waypoints(sent.values())),
            memory=[Gauge("waypoints", len(final), None)],
            rewrites={Kind.WAYPOINTS: _waypoints(final.values())} if erases else {},
        )

    def _step(self, change: Change, point: Point) -> Step:
        send = partial(self._wire.act, "ACT_32_00", codec.encode_point(point))
        return Step(change, partial(self._wire.retry, send), lambda found: point in found)

    def _erase(
        self, request: str, read: "partial[list[Point]]", removals: Sequence[Change]
    ) -> None:
        for change in removals:
            change.state = State.UNCONFIRMED
        for _ in range(3):
            self._wire.retry(partial(self._wire.act, request, patience=_ERASING))
            if not read():
                for change in removals:
                    change.state = State.DONE
                return
        raise InstrumentError("the list is still there after erasing")

    def _plan_route(self, route: list[Point]) -> Plan:
        old = self._wire.confirmed(self._list_route)
        action = action_for(old or None, route) if route else Action.REMOVE
        change = Change(action, Kind.ROUTES, COMPETITION_ROUTE, {"points": str(len(route))})
        if action is Action.UPDATE:
            self._report.note("the instrument's one route is replaced")

        def apply() -> None:
            try:
                if route != old:
                    self._write_route(change, route)
            except CapacityError:  # half a task is worse than the old one
                self._write_route(Change(Action.KEEP, Kind.ROUTES, COMPETITION_ROUTE), old)
                raise CapacityError(
                    f"{len(route)} route points are too many; the old route is back"
                ) from None

        rewrites = {Kind.ROUTES: _routes(route)} if route != old else {}
        return Plan(
            [change] if old or route else [],
            apply,
            result=Dataset(routes=_routes(route)),
            rewrites=rewrites,
        )

    def _write_route(self, change: Change, route: list[Point]) -> None:
        def send() -> None:  # appending cannot be repeated point by point
            self._wire.act("ACT_40_00", patience=_ERASING)
            for point in route:
                self._wire.act("ACT_42_00", codec.encode_point(point))

        step = Step(change, partial(self._wire.retry, send), lambda found: bool(found == route))
        deliver([step], self._list_route, self._report)
