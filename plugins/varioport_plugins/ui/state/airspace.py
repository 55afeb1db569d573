"""The transfer of airspace around a site or along a task."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from varioport import Airspace, Kind, Position, Route
from varioport.findings import Message, OptionRef
from varioport.toolkit.coordinates import parse_position
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import outline
from varioport.toolkit.units import length
from varioport_plugins.cartography.basemap import Town, find_towns
from varioport_plugins.ui.serializers import AirspaceGroup
from varioport_plugins.ui.state.requests import filled_in
from varioport_plugins.ui.state.sources import OpenSource, Site
from varioport_plugins.ui.state.transfer import SharedState, Transfer

_MOST_WAYPOINTS, _MOST_TOWNS, _CANDIDATES = 4, 6, 40
_NEAR = 100_000.0
_MOST_SAMPLES = 200


def site_at(position: Position) -> Site:
    """A site that is named by its coordinates."""
    return Site(f"{position.lat:.4f}, {position.lon:.4f}", position)


def find_sites(text: str, sources: Sequence[OpenSource]) -> list[Site]:
    """The sites for coordinates, for the name of an open waypoint, or for that of a town."""
    with suppress(ValueError):
        return [site_at(parse_position(text))]
    waypoints = (each for source in sources for each in source.dataset.waypoints)
    named = [each for each in waypoints if text.strip().casefold() in each.name.casefold()]
    towns = _towns(text, [each for source in sources for each in source.dataset.airspaces])
    return [
        *(
            Site(Message("{name} (waypoint)", name=each.name), each.position)
            for each in named[:_MOST_WAYPOINTS]
        ),
        *(Site(f"{town.name}, {town.country}", town.position) for town in towns[:_MOST_TOWNS]),
    ]


def _towns(text: str, airspaces: Sequence[Airspace]) -> list[Town]:
    """Those near the open airspace come first, as a town of that name abroad is seldom meant."""
    name, _, country = (part.strip() for part in text.partition(","))
    towns = find_towns(name, _CANDIDATES) or find_towns(
        re.sub("(?i)(?<=[aou])e", "", name), _CANDIDATES
    )
    samples = airspaces[:: len(airspaces) // _MOST_SAMPLES + 1]
    places = [Position(*outline(each.boundary)[0]) for each in samples]
    return sorted(
        (town for town in towns if town.country.startswith(country.upper())),
        key=lambda town: not any(distance(town.position, place) < _NEAR for place in places),
    )


class AirspaceTransfer(Transfer):
    """`scope` is "site", "all", or "route" for a corridor along the route of that name."""

    def __init__(self, shared: SharedState, job: str) -> None:
        super().__init__(shared, job)
        self.unticked_kinds = set(Kind) - {Kind.AIRSPACES}
        self.scope = "site"
        self.route = ""
        self.below = 0
        self.group_ticks: dict[AirspaceGroup, bool] = {}
        self.format_name = "openair"

    @property
    def sources(self) -> tuple[OpenSource, ...]:
        """The ticked airspace files, and the file of the task that the corridor follows."""
        ticked = self.open_sources.ticked(self.job, Kind.AIRSPACES)
        source = self._source_of_route() if ticked and self.scope == "route" else None
        return (*ticked, source) if source and source not in ticked else ticked

    @property
    def routes(self) -> list[Route]:
        return [route for source in self.open_sources.all for route in source.dataset.routes]

    @property
    def groups(self) -> Counter[AirspaceGroup]:
        return sum((source.groups for source in self.sources), Counter())

    @property
    def unticked_groups(self) -> frozenset[AirspaceGroup]:
        ticks = self.group_ticks
        return frozenset(each for each in self.groups if not ticks.get(each, each.restricts))

    def put_site(self, position: Position) -> None:
        self.go_to(site_at(position))

    def go_to(self, site: Site) -> None:
        """All airspace is ticked again, as what did not matter at one site may at the next."""
        self.preferences.site = site
        self.unticked.clear()

    def poll(self) -> None:
        if self.scope == "route" and not self._source_of_route() and self.routes:
            self.route = self.routes[-1].name
        super().poll()

    def setter(self, option: OptionRef) -> Callable[[], object] | None:
        if option.name == "below" and option.value:
            return partial(setattr, self, "below", round(length(str(option.value))))
        if option.name == "radius" and option.value:
            kilometres = max(int(length(str(option.value)) / 1000), 1)
            return partial(setattr, self.preferences, "radius", kilometres)
        return super().setter(option)

    def all_filters(self) -> dict[str, Any] | None:
        filters = filled_in(self.filters | {"below": self.below and f"{self.below}m"})
        if self.scope == "all":
            return filters
        if self.scope == "route":
            near = self.route if self._source_of_route() else ""
        else:
            site = self.preferences.site
            near = "{:.5f},{:.5f}".format(*site.position) if site else ""
        return filters | {"near": near, "radius": f"{self.preferences.radius}km"} if near else None

    def _source_of_route(self) -> OpenSource | None:
        """The one that was opened last, if several have a route of that name."""
        for source in reversed(self.open_sources.all):
            if any(each.name == self.route for each in source.dataset.routes):
                return source
        return None
