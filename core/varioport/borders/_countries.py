"""The countries' names and borders."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from functools import cache
from io import BytesIO
from math import cos, radians
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from zipfile import ZipFile

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from varioport.errors import UsageError
from varioport.findings import FindingType, Impact, Message, Wording

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

Points = NDArray[np.float64]
METRES_PER_DEGREE = 111_200.0
_WORLD = shapely.box(-180, -90, 180, 90)
_TURNS = (-360, 0, 360)

FILE = Path(__file__).with_name("countries.zip")
GRID = 0.002  # degrees between the points that a border can pass through
LANGUAGES = ("en", "de", "fr")
UNKNOWN_COUNTRY = FindingType(
    "country-unknown",
    Impact.FAILURE,
    "{name!r} is not a country. Give its name, or its ISO code such as CH",
)


def polygons_of(shape: BaseGeometry) -> list[shapely.Polygon]:
    """The polygons in any shape, without the lines and points that an overlay can leave."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def wrapped(shape: BaseGeometry) -> BaseGeometry:
    """A shape whose longitudes may run past 180, cut there and brought back into range."""
    if shape.is_empty or _WORLD.covers(shape.envelope):
        return shape
    return shapely.union_all([translate(shape, turn).intersection(_WORLD) for turn in _TURNS])


def clipped(shape: BaseGeometry, window: BaseGeometry) -> BaseGeometry:
    """The part of an area within a window, on the window's own side of the antimeridian."""
    if _WORLD.covers(window):
        return shapely.MultiPolygon(polygons_of(shape.intersection(window)))
    pieces = (translate(shape, turn).intersection(window) for turn in _TURNS)
    return shapely.MultiPolygon([polygon for piece in pieces for polygon in polygons_of(piece)])


def widened(shape: BaseGeometry, metres: float) -> BaseGeometry:
    """A shape with a margin around it. The margin is true at the shape's middle latitude."""
    _, south, _, north = shape.bounds
    scale = np.array([max(cos(radians((south + north) / 2)), 0.05), 1]) * METRES_PER_DEGREE
    grown = shapely.transform(shape, lambda points: points * scale).buffer(metres)
    return shapely.transform(grown, lambda points: points / scale)


def near_meridian(longitudes: Points, meridian: float) -> Points:
    """The same longitudes, each written within 180 degrees of `meridian`."""
    return (longitudes - meridian + 180) % 360 - 180 + meridian


def clusters(shapes: Sequence[BaseGeometry], gap: float) -> list[list[int]]:
    """Single-linkage clustering: the indices of shapes that are chained by steps within `gap`."""
    pairs = shapely.STRtree(shapes).query(np.array(shapes), predicate="dwithin", distance=gap)
    labels = np.arange(len(shapes))
    while (labels[pairs[0]] != labels[pairs[1]]).any():
        np.minimum.at(labels, pairs[0], labels[pairs[1]])
        labels = labels[labels]
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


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
