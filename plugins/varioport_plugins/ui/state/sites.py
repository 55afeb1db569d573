"""Finds a flying site from what was typed."""

import re
from collections.abc import Sequence
from contextlib import suppress

from varioport import Airspace, Position
from varioport.findings import Message
from varioport.toolkit.coordinates import parse_position
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import outline
from varioport_plugins.cartography.basemap import Town, find_towns
from varioport_plugins.ui.state.open_sources import OpenSource
from varioport_plugins.ui.state.preferences import Site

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
