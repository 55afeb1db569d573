"""The transfer of airspace around a site."""

from collections import Counter
from typing import Any

from varioport import Kind, Position, Route
from varioport.toolkit.classes import Effect
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.serializers.airspace_groups import Sort
from varioport_plugins.ui.state.connection_monitor import Slot
from varioport_plugins.ui.state.open_sources import Library, Source
from varioport_plugins.ui.state.preferences import Memory, Site
from varioport_plugins.ui.state.sites import site_at
from varioport_plugins.ui.state.transfer import Transfer


class AirspaceTransfer(Transfer):
    """`scope` is "site", "all", or "route" for a corridor along the route of that name."""

    def __init__(self, jobs: Jobs, library: Library, slot: Slot, memory: Memory) -> None:
        super().__init__(jobs, library, slot, memory)
        self.unticked_kinds = set(Kind) - {Kind.AIRSPACES}
        self.scope = "site"
        self.route = ""
        self.below = 0
        self.ticks: dict[Sort, bool] = {}
        self.format_name = "openair"

    @property
    def sources(self) -> tuple[Source, ...]:
        wanted = [Kind.AIRSPACES, Kind.ROUTES] if self.scope == "route" else [Kind.AIRSPACES]
        return tuple(
            each for each in self.library.holding(*wanted) if id(each) not in self.unticked
        )

    @property
    def routes(self) -> list[Route]:
        return [route for source in self.library.sources for route in source.dataset.routes]

    @property
    def sorts(self) -> Counter[Sort]:
        return sum((source.sorts for source in self.sources), Counter())

    @property
    def unticked_sorts(self) -> frozenset[Sort]:
        return frozenset(each for each in self.sorts if not self.ticks.get(each, each.is_preset))

    @property
    def not_chosen(self) -> str:
        sorts = sorted(self.unticked_sorts)
        told = [each.words for each in sorts if each.effect is not Effect.INFORMATION]
        told += ["information areas"] if len(told) < len(sorts) else []
        told += [f"what starts above {self.below} m"] if self.below else []
        return f"Not chosen: {', '.join(dict.fromkeys(told))}." if told else ""

    def put_site(self, position: Position) -> None:
        self.go_to(site_at(position))

    def go_to(self, site: Site) -> None:
        """What was unticked at one site may matter at the next."""
        self.memory.site = site
        self.unticked.intersection_update(map(id, self.library.sources))

    def all_filters(self) -> dict[str, Any] | None:
        filters = {"below": f"{self.below}m"} if self.below else {}
        if self.scope == "all":
            return filters
        if self.scope == "route":
            near = self.route if any(each.name == self.route for each in self.routes) else ""
        else:
            near = "{:.5f},{:.5f}".format(*self.memory.site.position) if self.memory.site else ""
        return filters | {"near": near, "radius": f"{self.memory.radius}km"} if near else None
