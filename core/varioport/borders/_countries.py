"""The countries in countries.zip: their codes, their names and the land that they have."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from zipfile import ZipFile

from varioport.errors import UsageError
from varioport.findings import FindingType, Impact, Message, Wording

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

FILE = Path(__file__).with_name("countries.zip")
GRID = 0.002  # degrees between the points that a border can pass through
LANGUAGES = ("en", "de", "fr")

UNKNOWN_COUNTRY = FindingType(
    "country-unknown",
    Impact.FAILURE,
    "{name!r} is not a country. Give its name, or its ISO code such as CH",
)


class Territory(NamedTuple):
    """A country's mainland with the islands near it, or one of its distant parts."""

    number: int
    country: str
    west: float
    south: float
    east: float
    north: float

    @property
    def land(self) -> BaseGeometry:
        return _land(self.number)


def territories_in(west: float, south: float, east: float, north: float) -> list[Territory]:
    """The territories whose bounding boxes meet this one. Its longitudes may run past 180."""
    return [
        each
        for each in territories()
        if each.south <= north and south <= each.north
        if any(each.west + turn <= east and west <= each.east + turn for turn in (0, -360, 360))
    ]


@cache
def territories() -> list[Territory]:
    return [Territory(number, *row) for number, row in enumerate(json.loads(_read("index.json")))]


@cache
def _land(number: int) -> BaseGeometry:
    import numpy as np
    import shapely

    numbers = np.frombuffer(_read(str(number)), "<i4")
    _, rings, polygons, steps = np.split(numbers, np.cumsum([2, *numbers[:2]]))
    points = np.column_stack(np.split(steps, 2)).cumsum(axis=0) * GRID
    offsets = (rings, polygons, np.array([0, len(polygons) - 1]))
    land: BaseGeometry = shapely.from_ragged_array(
        shapely.GeometryType.MULTIPOLYGON, points, offsets
    )[0]
    shapely.prepare(land)
    return land


def _read(member: str) -> bytes:
    return _archive().read(member)


@cache
def _archive() -> ZipFile:
    # In memory, as processes that are forked would otherwise share one position in the file.
    return ZipFile(BytesIO(FILE.read_bytes()))


@cache
def _names() -> dict[str, dict[str, list[str]]]:
    names: dict[str, dict[str, list[str]]] = json.loads(_read("names.json"))
    return names


class _TranslatedName(NamedTuple):
    code: str

    def render(self, wording: Wording) -> str:
        names = _names().get(wording.language, _names()["en"])
        return names.get(self.code, [self.code])[0]


def country_name(code: str) -> Message:
    """The name of the country with this ISO 3166 code, in English, German or French."""
    return Message("{name}", name=_TranslatedName(code.upper()))


def country_codes(countries: Iterable[str]) -> tuple[str, ...]:
    """The ISO 3166 codes of countries that are given by code, or by name in any of our languages.

    Raises UsageError for one that is not known.
    """
    known = {
        spelling.casefold(): code
        for language in _names().values()
        for code, names in language.items()
        for spelling in (code, *names)
    }
    codes = []
    for country in countries:
        if (code := known.get(country.strip().casefold())) is None:
            raise UsageError(UNKNOWN_COUNTRY(name=country))
        codes.append(code)
    return tuple(dict.fromkeys(codes))
