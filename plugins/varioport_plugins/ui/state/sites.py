"""Finds a flying site from what was typed."""

import re
from collections.abc import Sequence

from varioport import Airspace, Position
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import outline
from varioport_plugins.cartography.basemap import Town, find_towns
from varioport_plugins.ui.state.open_sources import Source
from varioport_plugins.ui.state.preferences import Site

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_ANGLE = rf"(?:{_NUMBER} ){{1,3}}"
_FORMS = (
    rf"([NS] {_ANGLE})([EW] {_ANGLE})",
    rf"({_ANGLE}[NS] )({_ANGLE}[EW] )",
    *(rf"((?:{_NUMBER} ){{{count}}})((?:{_NUMBER} ){{{count}}})" for count in (1, 2, 3)),
)
_MOST_WAYPOINTS, _MOST_TOWNS, _CANDIDATES = 4, 6, 40
_NEAR = 100_000.0
_MOST_SAMPLES = 200


def site_at(position: Position) -> Site:
    return Site(f"{position.lat:.4f}, {position.lon:.4f}", position)


def find_sites(text: str, sources: Sequence[Source]) -> list[Site]:
    """For coordinates, the name of an open waypoint, or that of a town."""
    try:
        if position := _coordinates(text):
            return [site_at(position)]
    except ValueError:
        return []
    waypoints = (each for source in sources for each in source.dataset.waypoints)
    named = [each for each in waypoints if text.strip().casefold() in each.name.casefold()]
    towns = _towns(text, [each for source in sources for each in source.dataset.airspaces])
    return [
        *(Site(f"{each.name} (waypoint)", each.position) for each in named[:_MOST_WAYPOINTS]),
        *(Site(f"{town.name}, {town.country}", town.position) for town in towns[:_MOST_TOWNS]),
    ]


def _coordinates(text: str) -> Position | None:
    if len(re.findall(r"\d,\d", text)) == 2 and "." not in text:  # decimal commas
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    words = re.findall(rf"{_NUMBER}|[^\W\dº]+", text.upper())
    for form in _FORMS:
        if match := re.fullmatch(form, " ".join([*words, ""])):
            return Position.checked(*(_degrees(part.split()) for part in match.groups()))
    return None


def _degrees(words: list[str]) -> float:
    numbers = [word for word in words if not word.isalpha()]
    if not all(0 <= float(part) < 60 for part in numbers[1:]):
        raise ValueError("minutes and seconds are below 60")
    size = sum(abs(float(number)) / 60.0**place for place, number in enumerate(numbers))
    return -size if numbers[0].startswith("-") or {"S", "W"} & set(words) else size


def _towns(text: str, airspaces: Sequence[Airspace]) -> list[Town]:
    """Those near the open airspace first, as a namesake abroad is seldom meant."""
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
