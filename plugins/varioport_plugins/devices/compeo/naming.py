"""Names for waypoints and routes. Those that other programs gave stay, wherever they can."""

from collections.abc import Mapping, Sequence

from varioport import Dataset, Report, Route, Waypoint
from varioport.instrument import RENAMED, Request, name_waypoints
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.names import fit_names
from varioport_plugins.devices.compeo.codec import NAMES, StoredPoint, StoredRoute, can_send
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE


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
