"""The transfer of airspace around a site or along a task."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import varioport
from varioport import Airspace, Kind, LoadedAirspace, Position, Route
from varioport.findings import Message, OptionRef
from varioport.toolkit.coordinates import parse_position
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import outline
from varioport.toolkit.units import length
from varioport_plugins.cartography.basemap import Town, find_towns
from varioport_plugins.cartography.gazetteer import (
    fold,
    name_and_country,
    nearest_town,
    towns_named,
)
from varioport_plugins.ui.jobs import AsyncComputed, PageReport
from varioport_plugins.ui.serializers import AirspaceGroup
from varioport_plugins.ui.state.instruments import DetectedInstrument
from varioport_plugins.ui.state.preferences import Site
from varioport_plugins.ui.state.requests import filled_in
from varioport_plugins.ui.state.sources import OpenSource
from varioport_plugins.ui.state.transfer import SharedState, Transfer

_MOST_WAYPOINTS, _MOST_TOWNS, _CANDIDATES = 4, 6, 40
_NEAR, _NEXT_TO = 100_000.0, 15_000.0
_MOST_SAMPLES = 200


def site_at(position: Position) -> Site:
    """A site that is named after the nearest town, or else by its coordinates."""
    town = nearest_town(position, _NEXT_TO)
    return Site(f"≈ {town.name}" if town else f"{position.lat:.4f}, {position.lon:.4f}", position)


def find_sites(text: str, sources: Sequence[OpenSource]) -> list[Site]:
    """The sites for coordinates, for the name of an open waypoint, or for that of a town."""
    with suppress(ValueError):
        return [site_at(parse_position(text))]
    wanted = fold(text)
    waypoints = (each for source in sources for each in source.dataset.waypoints)
    named = [each for each in waypoints if wanted and wanted in fold(each.name)]
    named.sort(key=lambda each: fold(each.name) != wanted)
    towns = _towns(text, [each for source in sources for each in source.dataset.airspaces])
    return [
        *(Site(each.name, each.position) for each in named[:_MOST_WAYPOINTS]),
        *(Site(f"{town.name}, {town.country}", town.position) for town in towns[:_MOST_TOWNS]),
    ]


def _towns(text: str, airspaces: Sequence[Airspace]) -> list[Town]:
    """Those of this very name, and then those that begin so. In each group, the ones near the open
    airspace come first, as a town abroad is seldom meant.
    """
    samples = airspaces[:: len(airspaces) // _MOST_SAMPLES + 1]
    places = [Position(*outline(each.boundary)[0]) for each in samples]

    def is_far(town: Town) -> bool:
        return not any(distance(town.position, place) < _NEAR for place in places)

    name, country = name_and_country(text)
    begun = (town for town in find_towns(name, _CANDIDATES) if town.country.startswith(country))
    return list(dict.fromkeys([*sorted(towns_named(text), key=is_far), *sorted(begun, key=is_far)]))


def _loaded_on(instrument: DetectedInstrument, _: PageReport) -> LoadedAirspace | None:
    """A cable may have had another instrument on it, and all simulators have one number."""
    identity, address = instrument.identity, instrument.address.partition(",")[0]
    for each in varioport.loaded_airspace():
        is_alike = (each.model, each.serial) == (str(identity.model), identity.serial)
        has_number = identity.serial and not varioport.is_simulator(each.address)
        if is_alike and (each.address == address or (has_number and not instrument.is_simulated)):
            return each
    return None


class AirspaceTransfer(Transfer):
    """`scope` is "site", "all", or "route" for a corridor along the route of that name."""

    def __init__(self, shared: SharedState, job: str) -> None:
        super().__init__(shared, job)
        self.unticked_kinds = set(Kind) - {Kind.AIRSPACES}
        self.scope = "site"
        self._route = ""
        self.below = 0.0
        self.loaded = AsyncComputed(self.jobs.local, lambda: self.connection.instrument, _loaded_on)
        self.group_ticks: dict[AirspaceGroup, bool] = {}
        self.format_name = "openair"

    @property
    def sources(self) -> tuple[OpenSource, ...]:
        """The ticked airspace files, and the file of the task that the corridor follows."""
        ticked = self.open_sources.ticked(self.job, Kind.AIRSPACES)
        source = self._source_of_route() if ticked and self.scope == "route" else None
        return (*ticked, source) if source and source not in ticked else ticked

    @property
    def route_sources(self) -> Sequence[OpenSource]:
        return self.open_sources.all

    @property
    def routes(self) -> list[Route]:
        return [route for source in self.route_sources for route in source.dataset.routes]

    @property
    def route(self) -> str:
        """The one that was chosen while it is open, and else the latest."""
        names = [each.name for each in self.routes]
        return self._route if self._route in names else next(reversed(names), "")

    @route.setter
    def route(self, name: str) -> None:
        self._route = self._route if name == self.route else name

    @property
    def site_name(self) -> str:
        site = self.preferences.site
        return site.name if site and self.scope == "site" else ""

    def update(self) -> None:
        """Load the instrument's airspace again, from today's files."""

        def work(instrument: DetectedInstrument, report: PageReport) -> None:
            report.expected = [instrument.name]
            varioport.update(instrument.address, download=True, report=report)

        self.connection.start_writing(Message("Update of the airspace"), work)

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

    def setter(self, option: OptionRef) -> Callable[[], object] | None:
        if option.name == "below" and option.value:
            return partial(setattr, self, "below", length(str(option.value)))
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
        for source in reversed(self.route_sources):
            if any(each.name == self.route for each in source.dataset.routes):
                return source
        return None
