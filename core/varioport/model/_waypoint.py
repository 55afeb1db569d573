"""Positions and waypoints, and the checks that all of the model's types share."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from varioport.findings import Message

if TYPE_CHECKING:
    from pyproj import Geod


def set_field(item: object, name: str, value: object) -> None:
    object.__setattr__(item, name, value)  # the dataclasses are frozen


def as_tuple(values: Any, expected: type, what: str) -> tuple[Any, ...]:
    """A tuple of `expected` objects, from any iterable of them or from a single one."""
    if type(values) is not tuple:
        is_many = isinstance(values, Iterable) and not isinstance(values, str)
        values = tuple(values) if is_many else (values,)
    for found in set(map(type, values)):
        if not issubclass(found, expected):
            raise TypeError(f"{what} must hold {expected.__name__} objects, not {found.__name__}")
    return tuple(values)


def require(value: object, expected: type, what: str, advice: str = "") -> None:
    if not isinstance(value, expected):
        raise TypeError(f"{what} must be a {expected.__name__}, not {value!r}. {advice}".strip())


@cache
def wgs84() -> "Geod":
    """The WGS84 ellipsoid as a `pyproj.Geod`, for measuring whole arrays at once."""
    from pyproj import Geod  # slow to import, and many jobs never measure anything

    return Geod(ellps="WGS84")


def feature(item: Any, geometry: dict[str, Any], **properties: object) -> dict[str, Any]:
    """An item for `__geo_interface__`, where longitude comes before latitude."""
    return {"type": "Feature", "geometry": geometry, "properties": {"name": item.name} | properties}


def lines(parts: list[list[Any]]) -> dict[str, Any]:
    parts = [line * 2 if len(line) == 1 else line for line in parts]  # a line needs two positions
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


class Position(NamedTuple):
    """WGS84 degrees; north and east are positive."""

    lat: float
    lon: float

    @classmethod
    def checked(cls, lat: float, lon: float) -> "Position":
        """Raise ValueError unless the position is on Earth."""
        if not (-90 <= lat <= 90 and -180 <= lon <= 180):
            raise ValueError(
                Message("latitude {lat:g}, longitude {lon:g} is not on Earth", lat=lat, lon=lon)
            )
        return cls(lat, lon)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "Point", "coordinates": (self.lon, self.lat)}


def as_position(value: Any) -> Position:
    """From a Position, a Waypoint, or a pair of latitude and longitude."""
    if isinstance(value := getattr(value, "position", value), Position):
        return value
    try:
        lat, lon = map(float, [] if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise TypeError(f"a position is a pair of latitude and longitude, not {value!r}") from None
    return Position.checked(lat, lon)


@dataclass(frozen=True)
class Airfield:
    """The main runway, in degrees and metres, and the radio frequency in MHz."""

    runway_direction: int | None = None
    runway_length: float | None = None
    runway_width: float | None = None
    frequency: str | None = None

    @classmethod
    def of(cls, *facts: Any) -> "Airfield | None":
        """From the fields in order; None if none of them is known."""
        return None if facts.count(None) == len(facts) else cls(*facts)


@dataclass(frozen=True)
class Waypoint:
    """A named point.

    On every item, `extras` holds what only some formats know, under keys like `cup.pics`, and
    `line` is where the item stood in its file.
    """

    name: str
    position: Position
    elevation: float | None = None
    _: KW_ONLY
    code: str | None = None
    kind: str | None = None
    description: str | None = None
    radius: float | None = None
    country: str | None = None
    airfield: Airfield | None = None
    extras: Mapping[str, str] = field(default_factory=dict, hash=False)
    line: int | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if type(self.position) is not Position:
            set_field(self, "position", as_position(self.position))
        elif not (-90 <= self.position[0] <= 90 and -180 <= self.position[1] <= 180):
            Position.checked(*self.position)
        if type(self.name) is not str:
            require(self.name, str, "a waypoint's name")
        if self.elevation is not None and type(self.elevation) not in (float, int):
            set_field(self, "elevation", float(self.elevation))
        if self.elevation != self.elevation:  # NaN, which NumPy and pandas use for unknown
            set_field(self, "elevation", None)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        names = ("elevation", "code", "kind", "description", "radius", "country")
        return feature(
            self, self.position.__geo_interface__, **{n: getattr(self, n) for n in names}
        )
