"""Waypoints and the route. The 6015 can only add to either, or erase it whole."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from varioport import CapacityError, Dataset, InstrumentError, Kind, Report, Route, Waypoint
from varioport.findings import Message, Text, translatable
from varioport.instrument import (
    Action,
    Change,
    Full,
    Gauge,
    Plan,
    Refused,
    Request,
    State,
    Step,
    action_for,
    deliver,
    find_stored,
    refuse_excess,
    report_move,
)
from varioport.model import RoutePoint, Zone
from varioport_plugins.devices.flytec6015 import codec
from varioport_plugins.devices.flytec6015.codec import NAMES, Flytec6015Point
from varioport_plugins.devices.flytec6015.points import PointBuilder, writable
from varioport_plugins.devices.flytec6015.wire import Flytec6015Wire
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE, duplicate_names

_ERASING = 5.0  # seconds; it takes about one


def _waypoints(points: Iterable[Flytec6015Point]) -> tuple[Waypoint, ...]:
    return tuple(
        Waypoint(p.name, p.position, float(p.elevation), radius=float(p.radius)) for p in points
    )


def _labelled(stored: Mapping[str, Flytec6015Point]) -> dict[str, Flytec6015Point]:
    return {label: point._replace(name=label) for label, point in stored.items()}


def _routes(points: Sequence[Flytec6015Point]) -> tuple[Route, ...]:
    course = tuple(RoutePoint(w, zone=Zone(w.radius or 0)) for w in _waypoints(points))
    return (Route(COMPETITION_ROUTE, course, competition=True),) if course else ()


class NavigationStore:
    """Reads the stored waypoints and route, and plans changes to them."""

    def __init__(self, wire: Flytec6015Wire, report: Report) -> None:
        self._wire, self._report = wire, report
        self._list_waypoints = partial(wire.listing, "ACT_31_00", codec.decode_point)
        self._list_route = partial(wire.listing, "ACT_41_00", codec.decode_point)

    def stored(self) -> dict[str, Flytec6015Point]:
        """The waypoints by name. The key of the second one of a name has a number added."""
        points = self._wire.confirmed(self._list_waypoints)
        return dict(
            zip(duplicate_names.labels([p.name for p in points], NAMES), points, strict=True)
        )

    def read(self, kinds: Collection[Kind]) -> Dataset:
        stored = self.stored() if Kind.WAYPOINTS in kinds else {}
        duplicate_names.report_duplicates(
            Kind.WAYPOINTS, {n: p.name for n, p in stored.items()}, self._report
        )
        return Dataset(
            _waypoints(_labelled(stored).values()),
            _routes(self._wire.confirmed(self._list_route)) if Kind.ROUTES in kinds else (),
        )

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        stored = self.stored()
        has_route = bool(dataset.routes) or Kind.ROUTES in request.replace
        old_route = self._wire.confirmed(self._list_route) if has_route else []
        builder = PointBuilder(dataset, _labelled(stored), old_route, request, self._report)
        sent = builder.waypoints(dataset, request)
        dropped = stored.keys() - sent.keys() if Kind.WAYPOINTS in request.replace else set()
        total = len((stored.keys() | sent.keys()) - dropped)
        if most := request.capacity.get(Kind.WAYPOINTS):
            refuse_excess(Kind.WAYPOINTS, len(sent), total, max(most, len(stored)))
        left_out = (w for name, alike in builder.sources.items() if name not in sent for w in alike)
        plan = self._plan_waypoints(stored, sent, dropped, builder.sources)
        memory = [Gauge(translatable("waypoints"), total, most)]
        plans = [replace(plan, memory=memory, left_out=Dataset.of(left_out))]
        if has_route:
            plans.append(self._plan_route(old_route, builder.route(sent), dataset.routes))
        return Plan.joined(plans)

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        if kind is Kind.WAYPOINTS:
            stored = self.stored()
            return self._plan_waypoints(
                stored, {}, find_stored(names, stored, Message("waypoint")), {}
            )
        find_stored(names, [COMPETITION_ROUTE], Message("route"))
        return self._plan_route(self._wire.confirmed(self._list_route), [], ())

    def _plan_waypoints(
        self,
        stored: dict[str, Flytec6015Point],
        sent: dict[str, Flytec6015Point],
        dropped: Collection[str],
        sources: Mapping[str, Sequence[Waypoint]],
    ) -> Plan:
        old = _labelled(stored)
        # The old ones come first, so that a full list can never cost one of them.
        final = {name: point for name, point in (old | sent).items() if name not in dropped}
        removals = [Change(Action.REMOVE, Kind.WAYPOINTS, name) for name in old if name in dropped]
        erases = bool(removals) or any(
            old.get(name, point) != point for name, point in sent.items()
        )
        if erases:
            real_names = {name: stored[name].name for name in final if name in stored}
            duplicate_names.report_duplicates(Kind.WAYPOINTS, real_names, self._report)
            final = dict(zip(final, writable(list(final.values()), self._report), strict=True))
        changes = {}
        for name, point in final.items():
            action, stands_for = action_for(old.get(name), point), tuple(sources.get(name, ()))
            changes[name] = Change(action, Kind.WAYPOINTS, point.name, sources=stands_for)
            if name in old:
                report_move(name, old[name].position, point.position, self._report)
        steps = [self._step(changes[n], p) for n, p in final.items() if erases or n not in old]

        def apply() -> None:
            if erases:
                self._erase("ACT_30_00", self._list_waypoints, removals)
            try:
                deliver(steps, lambda: set(self._list_waypoints()), self._report)
            except CapacityError:
                full = self.stored()
                undo = partial(self._plan_waypoints, full, old, full.keys() - old.keys(), {})
                raise Full(Kind.WAYPOINTS, len(full), undo) from None

        return Plan(
            [*removals, *(changes[name] for name in (final if erases else sent))],
            apply,
            result=Dataset(_waypoints(final[name] for name in sent)),
            memory=[Gauge(translatable("waypoints"), len(final), None)],
            rewrites={Kind.WAYPOINTS: _waypoints(final.values())} if erases else {},
        )

    def _step(self, change: Change, point: Flytec6015Point) -> Step:
        send = partial(self._wire.act, "ACT_32_00", codec.encode_point(point))
        return Step(change, partial(self._wire.retry, send), lambda found: point in found)

    def _erase(
        self, request: str, read: "partial[list[Flytec6015Point]]", removals: Sequence[Change]
    ) -> None:
        for change in removals:
            change.state = State.UNCONFIRMED
        for _ in range(3):
            self._wire.retry(partial(self._wire.act, request, patience=_ERASING))
            if not read():
                for change in removals:
                    change.state = State.DONE
                return
        raise InstrumentError(Message("the list is still there after erasing"))

    def _plan_route(
        self, old: list[Flytec6015Point], route: list[Flytec6015Point], sources: Sequence[Route]
    ) -> Plan:
        if route != old:
            route = writable(route, self._report)
        action = action_for(old or None, route) if route else Action.REMOVE
        facts: dict[str, Text] = {translatable("points"): str(len(route))}
        change = Change(action, Kind.ROUTES, COMPETITION_ROUTE, facts, sources=tuple(sources))

        def put_back() -> None:  # half a task is worse than the old one
            undoing = Change(Action.KEEP, Kind.ROUTES, COMPETITION_ROUTE)
            self._write_route(undoing, writable(old, self._report))

        def apply() -> None:
            try:
                if route != old:
                    self._write_route(change, route)
            except Refused as refusal:
                put_back()
                raise Refused(Message("{cause}; the old route is back", cause=refusal)) from None
            except CapacityError:
                put_back()
                raise CapacityError(
                    Message(
                        "{count} route points are too many; the old route is back", count=len(route)
                    )
                ) from None

        rewrites = {Kind.ROUTES: _routes(route)} if route != old else {}
        return Plan(
            [change] if old or route else [],
            apply,
            result=Dataset(routes=_routes(route)),
            rewrites=rewrites,
        )

    def _write_route(self, change: Change, route: list[Flytec6015Point]) -> None:
        def send() -> None:  # appending cannot be repeated point by point
            self._wire.act("ACT_40_00", patience=_ERASING)
            for point in route:
                self._wire.act("ACT_42_00", codec.encode_point(point))

        step = Step(change, partial(self._wire.retry, send), lambda found: bool(found == route))
        deliver([step], self._list_route, self._report)
