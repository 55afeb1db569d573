"""Waypoints and the route. The 6015 can only add to either, or erase it whole."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from varioport import CapacityError, Dataset, InstrumentError, Kind, Report, Route, Waypoint
from varioport.findings import FindingType, Impact, Message, Text, translatable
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
    fit_elevation,
    fit_radius,
    name_waypoints,
    nearest_that_fit,
    refuse_excess,
    report_move,
)
from varioport.model import RoutePoint, Zone
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.zones import USUAL_RADIUS, stand_in_radius
from varioport_plugins.devices.flytec6015 import codec
from varioport_plugins.devices.flytec6015.codec import NAMES, Flytec6015Point
from varioport_plugins.devices.flytec6015.wire import Flytec6015Wire
from varioport_plugins.protocols import flytec
from varioport_plugins.protocols.flytec import (
    COMPETITION_ROUTE,
    report_lost_exits,
    report_missing_radii,
)

_RENAMED = FindingType(
    "6015-stored-name-changed",
    Impact.MINOR,
    "renamed, as the instrument would not take it back",
    "{name} > {new_name}",
)
_RADIUS_CUT = FindingType(
    "6015-radius-cut",
    Impact.ALTERED,
    "a radius is cut to what the instrument holds",
    "{name}: {radius:d} m",
)

_ERASING = 5.0  # seconds; it takes about one


class PointBuilder:
    """Makes the points of one upload. `sources` has the waypoints that each name stands for."""

    def __init__(
        self,
        dataset: Dataset,
        old: Mapping[str, Flytec6015Point],
        old_route: Sequence[Flytec6015Point],
        request: Request,
        report: Report,
    ) -> None:
        self._route, self._old, self._report = next(iter(dataset.routes), None), old, report
        self._ground = request.ground
        self._held = {*old.values(), *old_route}
        listed = {(point.name, point.position) for point in old.values()}
        flown = {(point.name, point.position) for point in old_route}
        own = set(dataset.waypoints)

        def is_verbatim(waypoint: Waypoint) -> bool:
            """An odd name stays for as long as it need not be sent."""
            key = waypoint.name, snapped(waypoint.position)
            if not NAMES.allows(waypoint.name) and key in (listed if waypoint in own else flown):
                return True
            return request.restoring and codec.can_send(waypoint.name)

        named = [*dataset.waypoints, *(self._route.waypoints if self._route else ())]
        places = {name: point.position for name, point in old.items()}
        self._names = name_waypoints(
            named, places, NAMES, request, report, is_verbatim, dataset.whole.waypoints
        )
        self.sources: dict[str, list[Waypoint]] = defaultdict(list)
        for waypoint in dataset.waypoints:
            self.sources[self._names[waypoint]].append(waypoint)

    def waypoints(self, dataset: Dataset, request: Request) -> dict[str, Flytec6015Point]:
        """All of them, or the nearest if the unit is known to hold fewer."""
        fitting: Collection[str] = self.sources
        if most := request.capacity.get(Kind.WAYPOINTS):
            names = {each: self._names[each] for each in dataset.waypoints}
            staying = () if Kind.WAYPOINTS in request.replace else self._old
            points = replace(dataset, routes=())  # its route has its own copies
            fitting = nearest_that_fit(points, names, staying, most, request, self._report)
        return {
            name: self._point(first, first.radius, self._old)
            for name, (first, *_) in self.sources.items()
            if name in fitting
        }

    def route(self, sent: Mapping[str, Flytec6015Point]) -> list[Flytec6015Point]:
        if self._route is None:
            return []
        known = {**self._old, **sent}
        points = [
            self._point(point.waypoint, stand_in_radius(point, self._report), known)
            for point in self._route.points
        ]
        radii = [point.radius for point in points]
        if any(point.zone for point in self._route.points):
            report_missing_radii(self._route, radii, self._report)
        report_lost_exits(self._route, radii, self._report)
        return points

    def _point(
        self, waypoint: Waypoint, radius: float | None, known: Mapping[str, Flytec6015Point]
    ) -> Flytec6015Point:
        """What the source does not know stays as the instrument has it."""
        name, place = self._names[waypoint], snapped(waypoint.position)
        if (name, place, waypoint.elevation, radius) in self._held:
            return Flytec6015Point(name, place, int(waypoint.elevation or 0), int(radius or 0))
        old = known.get(name)
        height = fit_elevation(
            waypoint, old.elevation if old else None, codec.ELEVATIONS, self._report, self._ground
        )
        radius = radius or (old.radius if old else USUAL_RADIUS)
        metres = fit_radius(name, radius, codec.MAX_RADIUS, codec.RADIUS_STEP, self._report)
        return Flytec6015Point(name, place, height, metres)


def writable(points: Sequence[Flytec6015Point], report: Report) -> list[Flytec6015Point]:
    """Stored points, changed where the instrument would refuse them once they are erased."""
    taken = {point.name.lower() for point in points}
    fitted: dict[Flytec6015Point, Flytec6015Point] = {}
    for point in dict.fromkeys(points):
        name = point.name
        if not codec.can_send(name):
            name = next(form for form in NAMES.forms(name) if form.lower() not in taken)
            taken.add(name.lower())
            report.add(_RENAMED(name=point.name, new_name=name))
        waypoint = Waypoint(name, point.position, point.elevation)
        height = fit_elevation(waypoint, None, codec.ELEVATIONS, report)
        radius = min(point.radius, codec.MAX_RADIUS)
        if radius != point.radius:
            report.add(_RADIUS_CUT(name=name, radius=radius))
        radius = fit_radius(name, radius, codec.MAX_RADIUS, codec.RADIUS_STEP, report)
        fitted[point] = Flytec6015Point(name, point.position, height, radius)
    return [fitted[point] for point in points]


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
        return dict(zip(flytec.labels([p.name for p in points], NAMES), points, strict=True))

    def read(self, kinds: Collection[Kind]) -> Dataset:
        stored = self.stored() if Kind.WAYPOINTS in kinds else {}
        flytec.report_duplicates(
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
            flytec.report_duplicates(Kind.WAYPOINTS, real_names, self._report)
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
