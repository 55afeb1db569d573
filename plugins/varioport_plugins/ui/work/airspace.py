"""The transfer of airspace around a site."""

import re
from collections import Counter
from typing import Any

from varioport import Kind, Position, Route
from varioport.toolkit.classes import Effect
from varioport_plugins.families.maps.basemap import find_towns
from varioport_plugins.ui.running.jobs import Jobs
from varioport_plugins.ui.showing.sorts import Sort
from varioport_plugins.ui.work.library import Library, Source
from varioport_plugins.ui.work.memory import Memory, Site
from varioport_plugins.ui.work.slot import Slot
from varioport_plugins.ui.work.transfer import Transfer

_NUMBER = r"\d+(?:\.\d+)?"
_MINUTES = rf"({_NUMBER})['\u2032]\s*(?:({_NUMBER})[\"\u2033]\s*)?"
_PART = rf"(?:([NSEW])\s*)?([-+]?{_NUMBER})[°\s]*(?:{_MINUTES})?"
_PLACE = re.compile(rf"\s*{_PART}([NS]?)[,;\s]+{_PART}([EW]?)\s*", re.IGNORECASE)
_MOST_WAYPOINTS = 4


def site_at(position: Position) -> Site:
    return Site(f"{position.lat:.4f}, {position.lon:.4f}", position)


def _degrees(before: str, whole: str, minutes: str, seconds: str, after: str) -> float:
    size = abs(float(whole)) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if whole.startswith("-") or (before or after).upper() in ("S", "W") else size


def find_sites(text: str, library: Library) -> list[Site]:
    """For coordinates, the name of an open waypoint, or that of a town."""
    if len(re.findall(r"\d,\d", text)) == 2:  # decimal commas
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    if match := _PLACE.fullmatch(text):
        words = match.groups("")
        try:
            return [site_at(Position.checked(_degrees(*words[:5]), _degrees(*words[5:])))]
        except ValueError:
            return []
    waypoints = (each for source in library.sources for each in source.dataset.waypoints)
    named = [each for each in waypoints if text.strip().casefold() in each.name.casefold()]
    return [
        *(Site(f"{each.name} (waypoint)", each.position) for each in named[:_MOST_WAYPOINTS]),
        *(Site(f"{town.name}, {town.country}", town.position) for town in find_towns(text, 6)),
    ]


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
        self.memory.site = site_at(position)

    def all_filters(self) -> dict[str, Any] | None:
        filters = {"below": f"{self.below}m"} if self.below else {}
        if self.scope == "all":
            return filters
        if self.scope == "route":
            near = self.route if any(each.name == self.route for each in self.routes) else ""
        else:
            near = "{:.5f},{:.5f}".format(*self.memory.site.position) if self.memory.site else ""
        return filters | {"near": near, "radius": f"{self.memory.radius}km"} if near else None
