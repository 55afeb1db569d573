"""Airspace: its boundary, its limits and its times."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal

from varioport.errors import FormatError
from varioport.findings import FindingType, Impact
from varioport.model._waypoint import Position, as_position, as_tuple, feature, require, set_field

if TYPE_CHECKING:
    from varioport.model._curves import Points

_METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "FL": 30.48}
PRESSURE_SWING = 300.0  # metres by which weather can move a flight level
_MOST_ARCS = 1000  # real boundaries have a dozen, and each arc can become a thousand points
_TOO_MANY_ARCS = FindingType(
    "too-many-arcs", Impact.FAILURE, "a boundary has more than the limit of {limit:,} arcs"
)


class Reference(StrEnum):
    """What a floor or ceiling is measured from."""

    MSL = "msl"
    GROUND = "ground"
    FLIGHT_LEVEL = "flight_level"
    ELLIPSOID = "ellipsoid"
    UNLIMITED = "unlimited"
    UNKNOWN = "unknown"


_SUFFIXES = {
    Reference.MSL: "AMSL",
    Reference.GROUND: "AGL",
    Reference.FLIGHT_LEVEL: "STD",
    Reference.ELLIPSOID: "WGS84",
}


@dataclass(frozen=True)
class Limit:
    """A floor or ceiling, in the unit it was published in. `text` is its original spelling."""

    reference: Reference = Reference.UNKNOWN
    value: float | None = None
    unit: Literal["m", "ft", "FL"] | None = None
    text: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if type(self.reference) is not Reference:
            set_field(self, "reference", Reference(self.reference))
        if self.unit is not None and self.unit not in _METRES_PER_UNIT:
            raise ValueError(f"a limit's unit is m, ft or FL, not {self.unit!r}")

    @property
    def metres(self) -> float | None:
        """Height above the limit's own reference."""
        if self.value is None or self.unit is None:
            return None
        return self.value * _METRES_PER_UNIT[self.unit]

    def __str__(self) -> str:
        if self.reference is Reference.UNLIMITED:
            return "UNL"
        if self.reference is Reference.UNKNOWN or self.value is None:
            return self.text or "UNKNOWN"
        if self.reference is Reference.GROUND and self.value == 0:
            return "GND"
        if self.unit == "FL":
            return f"FL{self.value:.10g}"
        return f"{self.value:.10g}{self.unit} {_SUFFIXES[self.reference]}"


@dataclass(frozen=True)
class Circle:
    """A circular boundary, with its radius in metres."""

    centre: Position
    radius: float

    def __post_init__(self) -> None:
        set_field(self, "centre", as_position(self.centre))

    def _outline(self) -> "Points":
        """Rows of latitude and longitude, within 1.5 m of the circle."""
        from varioport.model._curves import sweep

        return sweep(self.centre, 0, 360, self.radius, self.radius)[:-1]


@dataclass(frozen=True)
class Arc:
    """A part of a ring. If its ends lie at two distances from the centre, the radius varies."""

    centre: Position
    start: Position
    end: Position
    clockwise: bool = True

    def __post_init__(self) -> None:
        for name in ("centre", "start", "end"):
            set_field(self, name, as_position(getattr(self, name)))


@dataclass(frozen=True)
class Ring:
    """Points and arcs joined by geodesics. The last part joins the first."""

    parts: tuple[Position | Arc, ...]

    def __post_init__(self) -> None:
        if type(self.parts) is not tuple or not set(map(type, self.parts)) <= {Position, Arc}:
            parts = (each if isinstance(each, Arc) else as_position(each) for each in self.parts)
            set_field(self, "parts", tuple(parts))

    def _outline(self) -> "Points":
        """Rows of latitude and longitude, within 1.5 m of its arcs."""
        from varioport.model._curves import arc_points, ring_of

        if list(map(type, self.parts)).count(Arc) > _MOST_ARCS:
            raise FormatError(_TOO_MANY_ARCS(limit=_MOST_ARCS))
        rows: list[Position | list[float]] = []
        for part in self.parts:
            if isinstance(part, Arc):
                rows += arc_points(part.centre, part.start, part.end, clockwise=part.clockwise)
            else:
                rows.append(part)
        return ring_of(rows)


@dataclass(frozen=True)
class Activation:
    """A time when an airspace is active. With both ends unknown, it is announced elsewhere."""

    start: datetime | None = None
    end: datetime | None = None


@dataclass(frozen=True)
class Airspace:
    """Class and type are open vocabularies. With no activations it is always active.

    `incomplete` means that a piece of the boundary could not be read, so it may be too small.
    """

    name: str
    boundary: Circle | Ring
    floor: Limit = field(default_factory=Limit)
    ceiling: Limit = field(default_factory=Limit)
    _: KW_ONLY
    class_: str | None = None
    type: str | None = None
    frequency: str | None = None
    station: str | None = None
    transponder: str | None = None
    activations: tuple[Activation, ...] = ()
    incomplete: bool = False
    extras: Mapping[str, str] = field(default_factory=dict, hash=False)
    line: int | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.boundary, Circle | Ring):
            set_field(self, "boundary", Ring(self.boundary))
        for limit in (self.floor, self.ceiling):
            require(limit, Limit, "a floor or ceiling", 'For example: Limit("msl", 1500, "m")')
        set_field(self, "activations", as_tuple(self.activations, Activation, "activations"))
        # Files pad their words, and `"C  "` must be found as `"C"`. Empty words are unknown.
        for name in ("class_", "type", "frequency", "station", "transponder"):
            word = getattr(self, name)
            if word is not None and (trimmed := word.strip() or None) != word:
                set_field(self, name, trimmed)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        from varioport.model._curves import closed_for_geojson

        geometry = {
            "type": "Polygon",
            "coordinates": [closed_for_geojson(self.boundary._outline())],
        }
        facts = {"class": self.class_, "type": self.type, "frequency": self.frequency}
        return feature(self, geometry, **facts, floor=str(self.floor), ceiling=str(self.ceiling))

    @property
    def is_upside_down(self) -> bool:
        """Whether its floor is above its ceiling, whatever the terrain and the weather."""
        floor, ceiling = self.floor.metres, self.ceiling.metres
        if floor is None or ceiling is None:
            return self.floor.reference is Reference.UNLIMITED and ceiling is not None
        if self.floor.reference is self.ceiling.reference:
            return floor > ceiling
        if self.ceiling.reference is Reference.GROUND:
            return ceiling == 0 and floor > 0
        return floor > ceiling + PRESSURE_SWING

    @property
    def category(self) -> str | None:
        """The one word that matters most to a pilot: the class, unless the type says more."""
        says_little = (self.class_ or "UNC").upper() in {"UNC", "UNCLASSIFIED", "G"}
        kind = (self.type or "NONE").upper()
        if kind in {"P", "R"} or (kind in {"Q", "TMZ", "RMZ"} and self.class_ in {"E", "F"}):
            return self.type
        return self.type if says_little and kind != "NONE" else self.class_
