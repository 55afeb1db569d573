"""The towns of GeoNames, by place and by name. README.md credits them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import numpy as np
from anyascii import anyascii
from numpy.typing import NDArray

from varioport.errors import UsageError
from varioport.model import Position
from varioport.toolkit.geodesy import distance
from varioport_plugins.cartography.packing import unpack

FILE = Path(__file__).with_name("towns.zip")
PER_DEGREE = 1000
SIZE_SCALE = 14  # a population is stored in one byte, as its logarithm times this
_NAME_ROOM = (0.045, 0.11)  # the share of a map's height and width that a name needs
_ONE_TOWN = 10_000.0  # metres within which namesakes are parts of one town
_SEPARATORS = str.maketrans("-'.", "   ")


class Town(NamedTuple):
    """`country` is an ISO 3166 code. `population` is approximate."""

    name: str
    country: str
    position: Position
    population: int


class _TownTable(NamedTuple):
    """All towns, as columns. `countries` has two letters for each."""

    names: list[str]
    countries: str
    places: NDArray[np.float64]
    populations: NDArray[np.float64]

    def town(self, index: int, turn: float = 0) -> Town:
        lat, lon = self.places[index].tolist()
        country, population = self.countries[2 * index : 2 * index + 2], self.populations[index]
        return Town(self.names[index], country, Position(lat, lon + turn), round(population))


def _member(name: str) -> bytes:
    with ZipFile(FILE) as archive:
        return archive.read(name)


@cache
def _table() -> _TownTable:
    return _TownTable(
        _member("names").decode().split("\n"),
        _member("countries").decode(),
        unpack(_member("places")) / PER_DEGREE,
        np.expm1(np.frombuffer(_member("sizes"), np.uint8) / SIZE_SCALE),
    )


def towns_in(south: float, west: float, north: float, east: float, most: int) -> list[Town]:
    """The largest towns in a box, without those whose names would cover a larger one's."""
    if not most:
        return []
    table = _table()
    lat, lon = table.places.T
    onward = west + (lon - west) % 360
    left = np.flatnonzero((south <= lat) & (lat <= north) & (onward <= east))
    left = left[np.argsort(-table.populations[left], kind="stable")]
    high, wide = _NAME_ROOM[0] * (north - south), _NAME_ROOM[1] * (east - west)
    towns: list[Town] = []
    while len(left) and len(towns) < most:
        first = left[0]
        towns.append(table.town(first, round(onward[first] - lon[first])))
        left = left[
            (abs(lat[left] - lat[first]) > high) | (abs(onward[left] - onward[first]) > wide)
        ]
    return towns


def fold(name: str) -> str:
    """A name in the form in which it is compared: in lower-case ASCII, without punctuation."""
    plain = name if name.isascii() else anyascii(name)
    return " ".join(plain.lower().translate(_SEPARATORS).split())


@cache
def _folded_names() -> list[str]:
    return list(map(fold, _table().names))


@cache
def _other_names() -> dict[int, str]:
    """For each town that has other names, all of them between bars."""
    lines = _member("other_names").decode().split("\n")
    return {index: f"|{line}|" for index, line in enumerate(lines) if line}


def _also_named(wanted: str) -> list[int]:
    needle = f"|{wanted}|"
    return [index for index, names in _other_names().items() if needle in names]


def find_towns(text: str, most: int = 8) -> list[Town]:
    """The towns of this name, and then those with a word that begins so; each the largest first."""
    if not (wanted := fold(text)):
        return []
    table = _table()
    ranks = {
        index: 0 if name == wanted else 1 if name.startswith(wanted) else 2
        for index, name in enumerate(_folded_names())
        if wanted in name and f" {wanted}" in f" {name}"
    }
    ranks |= dict.fromkeys(_also_named(wanted), 0)
    best = sorted(ranks, key=lambda index: (ranks[index], -table.populations[index]))
    return [table.town(index) for index in best[:most]]


def towns_named(text: str) -> list[Town]:
    """The towns of this name, the largest first. `Baden, CH` gives only the Swiss one.

    A town's other names count only if it is larger than all that have the name as their own, as
    Rome is for `Roma`. If no town has the name, `Koessen` finds Kössen, `St Hilaire` finds
    Saint-Hilaire, and `Chamonix` finds Chamonix-Mont-Blanc.
    """
    name, country = name_and_country(text)
    found = next(filter(None, _candidates(fold(name), country)), []) if fold(name) else []
    towns: list[Town] = []
    for town in sorted(found, key=lambda town: -town.population):
        if all(distance(town.position, larger.position) > _ONE_TOWN for larger in towns):
            towns.append(town)
    return towns


def name_and_country(text: str) -> tuple[str, str]:
    """`Annecy, France` as `Annecy` and `FR`. A country that is not known stays as it is."""
    name, _, country = (part.strip() for part in text.partition(","))
    if len(country) > 2:
        from varioport.borders import country_codes

        with suppress(UsageError):
            [country] = country_codes([country])
    return name, country.upper()


def nearest_town(position: Position, within: float) -> Town | None:
    table = _table()
    north, east = (table.places - position).T
    index = int(np.argmin(np.hypot(north, east * np.cos(np.radians(position.lat)))))
    return town if distance((town := table.town(index)).position, position) <= within else None


def _candidates(wanted: str, country: str) -> Iterator[list[Town]]:
    """The towns for ever looser readings of a name."""
    yield _named(wanted, country)
    yield _named(re.sub("(?<=[aou])e", "", wanted), country)
    forms = [word + wanted[2:] for word in ("saint", "sankt") if wanted.startswith("st ")]
    yield [town for form in forms for town in _named(form, country)]
    start = tuple(f"{form} " for form in (wanted, *forms))
    yield _towns_of(
        (n for n, name in enumerate(_folded_names()) if name.startswith(start)), country
    )


def _towns_of(indices: Iterable[int], country: str) -> list[Town]:
    return [town for town in map(_table().town, indices) if country in ("", town.country)]


def _named(wanted: str, country: str) -> list[Town]:
    own = _towns_of((n for n, name in enumerate(_folded_names()) if name == wanted), country)
    others = _towns_of(_also_named(wanted), country)
    largest = max((town.population for town in own), default=0)
    return own + [town for town in others if town.population > largest]
