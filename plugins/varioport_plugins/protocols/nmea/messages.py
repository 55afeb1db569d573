"""One type for each sentence, with its fields in wire order. Empty and omitted fields are None.

Units are metres, seconds and degrees.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from datetime import time as clock
from typing import Annotated, Any, NamedTuple

from varioport.toolkit.coordinates import unpack_one
from varioport.toolkit.units import FOOT, NAUTICAL_MILE

KNOT, KMH = NAUTICAL_MILE / 3600, 1 / 3.6


class FieldParser(NamedTuple):
    """`width` is how many of a sentence's fields it takes; 0 takes all that are left."""

    parse: Callable[[str], Any]
    width: int = 1


def whole(low: int, high: int, base: int = 10) -> FieldParser:
    def parse(text: str) -> int:
        if not low <= (value := int(text, base)) <= high:
            raise ValueError(f"{text} is out of range")
        return value

    return FieldParser(parse)


def real(low: float, high: float, scale: float = 1, width: int = 1) -> FieldParser:
    """The limits are on the wire's number, which `scale` turns into metres and seconds."""

    def parse(text: str) -> float:
        if not low <= (value := float(text.partition(",")[0])) <= high:
            raise ValueError(f"{text} is out of range")
        return round(value * scale, 7)

    return FieldParser(parse, width)


def _angle(hemispheres: str, most: int) -> FieldParser:
    def parse(text: str) -> float:
        if abs(degrees := unpack_one(text.replace(",", ""), hemispheres)) > most:
            raise ValueError(f"{text} is not on Earth")
        return degrees

    return FieldParser(parse, 2)


def _clock(text: str) -> time:
    if not re.fullmatch(r"\d{6}(\.\d+)?", text):
        raise ValueError(f"{text} is no time")
    return time.fromisoformat(text)


def _day(text: str) -> date:
    if len(text) != 6:
        raise ValueError(f"{text} is no date")
    year = int(text[4:])
    return date(year + (1900 if year >= 80 else 2000), int(text[2:4]), int(text[:2]))


def _long_day(text: str) -> date:
    day, month, year = text.split(",")
    if len(year) == 2:
        return _day(f"{day:0>2}{month:0>2}{year}")
    return date(int(year), int(month), int(day))


def _identifier(text: str) -> str:
    """Some devices add a callsign after an exclamation mark."""
    if not re.fullmatch(r"[0-9A-F]{1,8}", digits := text.partition("!")[0].upper()):
        raise ValueError(f"{text} is no ID")
    return digits


def _epoch(text: str) -> datetime | None:
    seconds = whole(0, 2**32 - 1).parse(text)
    return datetime.fromtimestamp(seconds, UTC) if seconds else None


TEXT = FieldParser(str)
REST = FieldParser(str, 0)
FLAG = FieldParser(lambda text: bool(whole(0, 1).parse(text)))
VALID = FieldParser(lambda text: text.upper() == "A")
CLOCK, DAY, EPOCH, ID = (
    FieldParser(_clock),
    FieldParser(_day),
    FieldParser(_epoch),
    FieldParser(_identifier),
)
LONG_DAY = FieldParser(_long_day, 3)
LATITUDE, LONGITUDE = _angle("NS", 90), _angle("EW", 180)
NUMBERS = FieldParser(
    lambda text: tuple(int(each) if each else None for each in text.split(",")), 0
)


_LEVEL = whole(0, 3)
_VERTICAL = whole(-32_768, 32_767)
_OFFSET = whole(-20_000_000, 20_000_000)
_HEIGHT = real(-2000, 100_000, width=2)
_SATELLITES = FieldParser(lambda text: tuple(int(each) for each in text.split(",") if each), 12)


@dataclass(frozen=True)
class Sentence:
    """The base of all decoded sentences."""


@dataclass(frozen=True)
class Heartbeat(Sentence):
    """PFLAU. `gps` is 0 without a fix, 1 on the ground and 2 airborne."""

    received: Annotated[int | None, whole(0, 99)]
    transmitting: Annotated[bool | None, FLAG]
    gps: Annotated[int | None, whole(0, 2)]
    power_ok: Annotated[bool | None, FLAG]
    alarm_level: Annotated[int | None, _LEVEL]
    relative_bearing: Annotated[int | None, whole(-180, 180)]
    alarm_type: Annotated[int | None, whole(0, 0xFF, 16)]
    relative_vertical: Annotated[int | None, _VERTICAL]
    relative_distance: Annotated[int | None, whole(0, 2**31 - 1)]
    id: Annotated[str | None, ID]


@dataclass(frozen=True)
class Traffic(Sentence):
    """PFLAA. Without `east`, `north` is the distance to a target of unknown bearing."""

    alarm_level: Annotated[int | None, _LEVEL]
    north: Annotated[int | None, _OFFSET]
    east: Annotated[int | None, _OFFSET]
    vertical: Annotated[int | None, _VERTICAL]
    id_type: Annotated[int | None, whole(0, 2)]
    id: Annotated[str | None, ID]
    track: Annotated[int | None, whole(0, 359)]
    turn_rate: Annotated[float | None, real(-1000, 1000)]
    ground_speed: Annotated[float | None, real(0, 32_767)]
    climb: Annotated[float | None, real(-32.7, 32.7)]
    aircraft_type: Annotated[int | None, whole(0, 15, 16)]
    no_track: Annotated[bool | None, FieldParser(lambda text: text != "0")]  # in doubt, private
    source: Annotated[int | None, whole(0, 6)]
    rssi: Annotated[float | None, real(-200, 50)]


@dataclass(frozen=True)
class SelfTest(Sentence):
    """PFLAE. One without a severity ends a list."""

    severity: Annotated[int | None, _LEVEL]
    code: Annotated[int | None, whole(0, 0xFFF, 16)]
    message: Annotated[str | None, REST]


@dataclass(frozen=True)
class Versions(Sentence):
    """PFLAV."""

    hardware: Annotated[str | None, TEXT]
    software: Annotated[str | None, TEXT]
    obstacles: Annotated[str | None, REST]


@dataclass(frozen=True)
class Progress(Sentence):
    """PFLAQ."""

    operation: Annotated[str | None, TEXT]
    info: Annotated[str | None, TEXT]
    percent: Annotated[int | None, whole(0, 100)]


@dataclass(frozen=True)
class AlertZone(Sentence):
    """PFLAO. Heights are above the ellipsoid."""

    alarm_level: Annotated[int | None, _LEVEL]
    inside: Annotated[bool | None, FLAG]
    lat: Annotated[float | None, real(-9e8, 9e8, 1e-7)]
    lon: Annotated[float | None, real(-18e8, 18e8 - 1, 1e-7)]
    radius: Annotated[int | None, whole(0, 2000)]
    bottom: Annotated[int | None, whole(-1000, 6000)]
    top: Annotated[int | None, whole(0, 6000)]
    until: Annotated[datetime | None, EPOCH]
    id: Annotated[str | None, ID]
    id_type: Annotated[int | None, whole(0, 2)]
    zone_type: Annotated[int | None, whole(0x10, 0xFF, 16)]


@dataclass(frozen=True)
class FlightState(Sentence):
    """PFLAJ. `recorder` is 0 when off, 1 when recording, and 2 for pressure only."""

    in_flight: Annotated[bool | None, FLAG]
    recorder: Annotated[int | None, whole(0, 2)]
    tisb_client: Annotated[bool | None, FLAG]


@dataclass(frozen=True)
class RangeSectors(Sentence):
    """PFLAN: one statistic for each sector, clockwise from the nose."""

    statistic: Annotated[str | None, TEXT]
    channel: Annotated[str | None, TEXT]
    values: Annotated[tuple[int | None, ...] | None, NUMBERS]


@dataclass(frozen=True)
class RangePoints(Sentence):
    count: Annotated[int | None, whole(0, 2**32)]


@dataclass(frozen=True)
class RangePeriod(Sentence):
    first: Annotated[datetime | None, EPOCH]
    last: Annotated[datetime | None, EPOCH]


@dataclass(frozen=True)
class RangeDone(Sentence):
    """Ends the statistics (RANGE), or confirms their reset (RESET)."""

    request: Annotated[str | None, TEXT]


@dataclass(frozen=True)
class Scenario(Sentence):
    """PFLAF."""

    number: Annotated[int | None, whole(0, 999)]


@dataclass(frozen=True)
class ScenarioRefusal(Sentence):
    reason: Annotated[str | None, TEXT]


@dataclass(frozen=True)
class RecorderAnswer(Sentence):
    """PFLAI."""

    request: Annotated[str | None, TEXT]
    outcome: Annotated[str | None, TEXT]
    reason: Annotated[str | None, TEXT]


@dataclass(frozen=True)
class Configuration(Sentence):
    """PFLAC. A refusal has the item ERROR."""

    item: Annotated[str | None, TEXT]
    value: Annotated[str | None, REST]


@dataclass(frozen=True)
class BinaryMode(Sentence):
    """PFLAX."""

    refusal: Annotated[str | None, REST]


@dataclass(frozen=True)
class Debug(Sentence):
    """PFLAL."""

    text: Annotated[str | None, REST]


@dataclass(frozen=True)
class Messaging(Sentence):
    """PFLAM. Its items are described in a document that we do not have."""

    query_type: Annotated[str | None, TEXT]
    items: Annotated[tuple[str, ...] | None, FieldParser(lambda text: tuple(text.split(",")), 0)]


@dataclass(frozen=True)
class Fix(Sentence):
    """RMC."""

    time: Annotated[clock | None, CLOCK]
    valid: Annotated[bool | None, VALID]
    lat: Annotated[float | None, LATITUDE]
    lon: Annotated[float | None, LONGITUDE]
    speed: Annotated[float | None, real(0, 2000, KNOT)]
    course: Annotated[float | None, real(0, 360)]
    day: Annotated[date | None, DAY]


@dataclass(frozen=True)
class Glide(Sentence):
    """BRSF, from a Compeo."""

    airspeed: Annotated[float | None, real(0, 999, KMH)]
    climb: Annotated[float | None, real(-999, 999, 0.1)]
    altitude_2: Annotated[float | None, real(-9999, 9999)]
    waypoint_active: Annotated[bool | None, FLAG]
    waypoint_bearing: Annotated[int | None, whole(0, 360)]
    waypoint_distance: Annotated[float | None, real(0, 99_999, 100)]
    mccready_speed: Annotated[float | None, real(0, 9999, KMH / 10)]
    best_glide_speed: Annotated[float | None, real(0, 9999, KMH / 10)]


@dataclass(frozen=True)
class FixWithGlide(Glide, Fix):
    """The early Compeo's long RMC: a Fix, and then the fields of Glide."""


@dataclass(frozen=True)
class Vario(Sentence):
    """VMVABD, from a Compeo."""

    gnss_altitude: Annotated[float | None, _HEIGHT]
    pressure_altitude: Annotated[float | None, _HEIGHT]
    climb: Annotated[float | None, real(-100, 100, width=4)]
    airspeed: Annotated[float | None, real(0, 999, KMH, width=2)]
    temperature: Annotated[float | None, real(-100, 100, width=2)]


@dataclass(frozen=True)
class FixQuality(Sentence):
    """GGA. `altitude` is above sea level."""

    time: Annotated[clock | None, CLOCK]
    lat: Annotated[float | None, LATITUDE]
    lon: Annotated[float | None, LONGITUDE]
    quality: Annotated[int | None, whole(0, 9)]
    satellites: Annotated[int | None, whole(0, 99)]
    hdop: Annotated[float | None, real(0, 9999)]
    altitude: Annotated[float | None, _HEIGHT]
    geoid_height: Annotated[float | None, real(-200, 200, width=2)]


@dataclass(frozen=True)
class Calendar(Sentence):
    """ZDA."""

    time: Annotated[clock | None, CLOCK]
    day: Annotated[date | None, LONG_DAY]


@dataclass(frozen=True)
class Satellites(Sentence):
    """GSA. `dimensions` is 1 without a fix."""

    selection: Annotated[str | None, TEXT]
    dimensions: Annotated[int | None, whole(1, 3)]
    in_use: Annotated[tuple[int, ...] | None, _SATELLITES]
    pdop: Annotated[float | None, real(0, 9999)]
    hdop: Annotated[float | None, real(0, 9999)]
    vdop: Annotated[float | None, real(0, 9999)]


@dataclass(frozen=True)
class PressureAltitude(Sentence):
    """PGRMZ."""

    altitude: Annotated[float | None, real(-10_000, 300_000, FOOT)]
