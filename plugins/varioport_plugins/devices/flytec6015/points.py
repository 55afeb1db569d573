"""Converts waypoints and tasks to points that the 6015 accepts."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from varioport import Dataset, Kind, Report, Waypoint
from varioport.findings import FindingType, Impact
from varioport.instrument import (
    Request,
    fit_elevation,
    fit_radius,
    name_waypoints,
    nearest_that_fit,
)
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.zones import USUAL_RADIUS, stand_in_radius
from varioport_plugins.devices.flytec6015 import codec
from varioport_plugins.devices.flytec6015.codec import NAMES, Flytec6015Point
from varioport_plugins.protocols.flytec import cylinders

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
            cylinders.report_missing_radii(self._route, radii, self._report)
        cylinders.report_lost_exits(self._route, radii, self._report)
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
