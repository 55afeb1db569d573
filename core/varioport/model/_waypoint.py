from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple


class Position(NamedTuple):
    """WGS84 degrees; north and east are positive."""

    lat: float
    lon: float

    @classmethod
    def checked(cls, lat: float, lon: float) -> "Position":
        """Raise ValueError unless the position is on Earth."""
        if not (-90 <= lat <= 90 and -180 <= lon <= 180):
            raise ValueError(f"latitude {lat:g}, longitude {lon:g} is not on Earth")
        return cls(lat, lon)


@dataclass(frozen=True)
class Airfield:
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
