"""One type for each sentence, with its fields in wire order. Empty and omitted fields are None.

Units are metres, seconds and degrees.
"""

from dataclasses import dataclass
from datetime import date, datetime
from datetime import time as clock
from typing import Annotated as Wire

from varioport.toolkit.units import FOOT, NAUTICAL_MILE
from varioport_plugins.protocols.nmea.fields import (
    CLOCK,
    DAY,
    EPOCH,
    FLAG,
    ID,
    LATITUDE,
    LONG_DAY,
    LONGITUDE,
    NUMBERS,
    REST,
    TEXT,
    VALID,
    Field,
    real,
    whole,
)

KNOT, KMH = NAUTICAL_MILE / 3600, 1 / 3.6
_LEVEL = whole(0, 3)
_VERTICAL = whole(-32_768, 32_767)
_OFFSET = whole(-20_000_000, 20_000_000)
_HEIGHT = real(-2000, 100_000, width=2)
_SATELLITES = Field(lambda text: tuple(int(each) for each in text.split(",") if each), 12)


@dataclass(frozen=True)
class Message:
    pass


@dataclass(frozen=True)
class Heartbeat(Message):
    """PFLAU. `gps` is 0 without a fix, 1 on the ground and 2 airborne."""

    received: Wire[int | None, whole(0, 99)]
    transmitting: Wire[bool | None, FLAG]
    gps: Wire[int | None, whole(0, 2)]
    power_ok: Wire[bool | None, FLAG]
    alarm_level: Wire[int | None, _LEVEL]
    relative_bearing: Wire[int | None, whole(-180, 180)]
    alarm_type: Wire[int | None, whole(0, 0xFF, 16)]
    relative_vertical: Wire[int | None, _VERTICAL]
    relative_distance: Wire[int | None, whole(0, 2**31 - 1)]
    id: Wire[str | None, ID]


@dataclass(frozen=True)
class Traffic(Message):
    """PFLAA. Without `east`, `north` is the distance to a target of unknown bearing."""

    alarm_level: Wire[int | None, _LEVEL]
    north: Wire[int | None, _OFFSET]
    east: Wire[int | None, _OFFSET]
    vertical: Wire[int | None, _VERTICAL]
    id_type: Wire[int | None, whole(0, 2)]
    id: Wire[str | None, ID]
    track: Wire[int | None, whole(0, 359)]
    turn_rate: Wire[float | None, real(-1000, 1000)]
    ground_speed: Wire[float | None, real(0, 32_767)]
    climb: Wire[float | None, real(-32.7, 32.7)]
    aircraft_type: Wire[int | None, whole(0, 15, 16)]
    no_track: Wire[bool | None, Field(lambda text: text != "0")]  # in doubt, private
    source: Wire[int | None, whole(0, 6)]
    rssi: Wire[float | None, real(-200, 50)]


@dataclass(frozen=True)
class SelfTest(Message):
    """PFLAE. One without a severity ends a list."""

    severity: Wire[int | None, _LEVEL]
    code: Wire[int | None, whole(0, 0xFFF, 16)]
    message: Wire[str | None, REST]


@dataclass(frozen=True)
class Versions(Message):
    """PFLAV."""

    hardware: Wire[str | None, TEXT]
    software: Wire[str | None, TEXT]
    obstacles: Wire[str | None, REST]


@dataclass(frozen=True)
class Progress(Message):
    """PFLAQ."""

    operation: Wire[str | None, TEXT]
    info: Wire[str | None, TEXT]
    percent: Wire[int | None, whole(0, 100)]


@dataclass(frozen=True)
class AlertZone(Message):
    """PFLAO. Heights are above the ellipsoid."""

    alarm_level: Wire[int | None, _LEVEL]
    inside: Wire[bool | None, FLAG]
    lat: Wire[float | None, real(-9e8, 9e8, 1e-7)]
    lon: Wire[float | None, real(-18e8, 18e8 - 1, 1e-7)]
    radius: Wire[int | None, whole(0, 2000)]
    bottom: Wire[int | None, whole(-1000, 6000)]
    top: Wire[int | None, whole(0, 6000)]
    until: Wire[datetime | None, EPOCH]
    id: Wire[str | None, ID]
    id_type: Wire[int | None, whole(0, 2)]
    zone_type: Wire[int | None, whole(0x10, 0xFF, 16)]


@dataclass(frozen=True)
class FlightState(Message):
    """PFLAJ. `recorder` is 0 when off, 1 when recording, and 2 for pressure only."""

    in_flight: Wire[bool | None, FLAG]
    recorder: Wire[int | None, whole(0, 2)]
    tisb_client: Wire[bool | None, FLAG]


@dataclass(frozen=True)
class RangeSectors(Message):
    """PFLAN: one statistic for each sector, clockwise from the nose."""

    statistic: Wire[str | None, TEXT]
    channel: Wire[str | None, TEXT]
    values: Wire[tuple[int | None, ...] | None, NUMBERS]


@dataclass(frozen=True)
class RangePoints(Message):
    count: Wire[int | None, whole(0, 2**32)]


@dataclass(frozen=True)
class RangePeriod(Message):
    first: Wire[datetime | None, EPOCH]
    last: Wire[datetime | None, EPOCH]


@dataclass(frozen=True)
class RangeDone(Message):
    """Ends the statistics (RANGE), or confirms their reset (RESET)."""

    request: Wire[str | None, TEXT]


@dataclass(frozen=True)
class Scenario(Message):
    """PFLAF."""

    number: Wire[int | None, whole(0, 999)]


@dataclass(frozen=True)
class ScenarioRefusal(Message):
    reason: Wire[str | None, TEXT]


@dataclass(frozen=True)
class RecorderAnswer(Message):
    """PFLAI."""

    request: Wire[str | None, TEXT]
    outcome: Wire[str | None, TEXT]
    reason: Wire[str | None, TEXT]


@dataclass(frozen=True)
class Configuration(Message):
    """PFLAC. A refusal has the item ERROR."""

    item: Wire[str | None, TEXT]
    value: Wire[str | None, REST]


@dataclass(frozen=True)
class BinaryMode(Message):
    """PFLAX."""

    refusal: Wire[str | None, REST]


@dataclass(frozen=True)
class Debug(Message):
    """PFLAL."""

    text: Wire[str | None, REST]


@dataclass(frozen=True)
class Messaging(Message):
    """PFLAM. Its items are described in a document that we do not have."""

    query_type: Wire[str | None, TEXT]
    items: Wire[tuple[str, ...] | None, Field(lambda text: tuple(text.split(",")), 0)]


@dataclass(frozen=True)
class Fix(Message):
    """RMC."""

    time: Wire[clock | None, CLOCK]
    valid: Wire[bool | None, VALID]
    lat: Wire[float | None, LATITUDE]
    lon: Wire[float | None, LONGITUDE]
    speed: Wire[float | None, real(0, 2000, KNOT)]
    course: Wire[float | None, real(0, 360)]
    day: Wire[date | None, DAY]


@dataclass(frozen=True)
class Glide(Message):
    """BRSF, from a Compeo."""

    airspeed: Wire[float | None, real(0, 999, KMH)]
    climb: Wire[float | None, real(-999, 999, 0.1)]
    altitude_2: Wire[float | None, real(-9999, 9999)]
    waypoint_active: Wire[bool | None, FLAG]
    waypoint_bearing: Wire[int | None, whole(0, 360)]
    waypoint_distance: Wire[float | None, real(0, 99_999, 100)]
    mccready_speed: Wire[float | None, real(0, 9999, KMH / 10)]
    best_glide_speed: Wire[float | None, real(0, 9999, KMH / 10)]


@dataclass(frozen=True)
class FixWithGlide(Glide, Fix):
    """The early Compeo's long RMC: a Fix, and then the fields of Glide."""


@dataclass(frozen=True)
class Vario(Message):
    """VMVABD, from a Compeo."""

    gnss_altitude: Wire[float | None, _HEIGHT]
    pressure_altitude: Wire[float | None, _HEIGHT]
    climb: Wire[float | None, real(-100, 100, width=4)]
    airspeed: Wire[float | None, real(0, 999, KMH, width=2)]
    temperature: Wire[float | None, real(-100, 100, width=2)]


@dataclass(frozen=True)
class FixQuality(Message):
    """GGA. `altitude` is above sea level."""

    time: Wire[clock | None, CLOCK]
    lat: Wire[float | None, LATITUDE]
    lon: Wire[float | None, LONGITUDE]
    quality: Wire[int | None, whole(0, 9)]
    satellites: Wire[int | None, whole(0, 99)]
    hdop: Wire[float | None, real(0, 9999)]
    altitude: Wire[float | None, _HEIGHT]
    geoid_height: Wire[float | None, real(-200, 200, width=2)]


@dataclass(frozen=True)
class Calendar(Message):
    """ZDA."""

    time: Wire[clock | None, CLOCK]
    day: Wire[date | None, LONG_DAY]


@dataclass(frozen=True)
class Satellites(Message):
    """GSA. `dimensions` is 1 without a fix."""

    selection: Wire[str | None, TEXT]
    dimensions: Wire[int | None, whole(1, 3)]
    in_use: Wire[tuple[int, ...] | None, _SATELLITES]
    pdop: Wire[float | None, real(0, 9999)]
    hdop: Wire[float | None, real(0, 9999)]
    vdop: Wire[float | None, real(0, 9999)]


@dataclass(frozen=True)
class PressureAltitude(Message):
    """PGRMZ."""

    altitude: Wire[float | None, real(-10_000, 300_000, FOOT)]
