"""The text sentences of a Flymaster. Decoders take the fields, and raise ValueError."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from varioport import Position
from varioport.findings import Message
from varioport.instrument import Identity, parse_duration
from varioport.toolkit.coordinates import pack, signed
from varioport.toolkit.names import NameRules

EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
ELEVATIONS = (0, 9999)
# Metres by which a position may read back off. Some units cut the degrees after 4 decimals.
FINE, COARSE = 3.0, 18.0
_WAYPOINT = re.compile(
    r" *(\d+\.(\d+)),([NS]), *(\d+\.\d+),([EW]), *(-?\d+),(.*),([01])", re.DOTALL
)


class _Names(NameRules):
    """No source shows a unit taking any sign, so even our number comes without brackets."""

    def clean(self, text: str) -> str:
        spaced = re.sub(r"[-_/.()]", " ", NameRules(self.length).clean(text))
        return super().clean(spaced)

    def fit(self, name: str, keep: Collection[str] = (), suffix: str = "") -> str:
        return self.clean(super().fit(name, keep, suffix.replace("(", " ").replace(")", "")))

    def may_stand_for(self, short: str, name: str) -> bool:
        numbered = re.sub(r" (\d+)$", r"(\1)", short)
        return super().may_stand_for(short, name) or super().may_stand_for(numbered, name)


NAMES = _Names(16, "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~")


class FlymasterPoint(NamedTuple):
    name: str
    position: Position
    elevation: int
    is_landing: bool
    precision: float = FINE


class ListedFlight(NamedTuple):
    """A line of the flight list. A flight is asked for by its `stamp`."""

    total: int
    stamp: str
    start: datetime
    duration: timedelta


def decode_identity(text: str) -> Identity:
    match [field.strip() for field in text.split(",")]:
        case [model, hardware, firmware, serial] if hardware.startswith("HW:"):
            return Identity(model, serial, firmware.removeprefix("FW:"))
        case [model, _, serial, firmware, _, _]:
            return Identity(model, serial, firmware)
    raise ValueError(Message("it is not a Flymaster's"))


def decode_flight(text: str) -> ListedFlight:
    total, _, day, clock, duration = text.split(",")
    stamp = "".join([*reversed(day.split(".")), *clock.split(":")])
    if not re.fullmatch(r"\d{12}", stamp):
        raise ValueError(Message("{day} {clock} is no time", day=day, clock=clock))
    start = EPOCH
    with suppress(ValueError):  # a flight without a date can still be asked for
        start = datetime.strptime(f"20{stamp}Z", "%Y%m%d%H%M%S%z")
    return ListedFlight(int(total), stamp, start, parse_duration(duration))


def decode_point(text: str) -> FlymasterPoint:
    if not (fields := _WAYPOINT.fullmatch(text)):
        raise ValueError(Message("it is not in the usual form"))
    lat, decimals, north, lon, east, elevation, name, landing = fields.groups()
    position = Position.checked(signed(float(lat), north), signed(float(lon), east))
    precision = FINE if len(decimals) > 4 else COARSE
    return FlymasterPoint(name.rstrip(" \0"), position, int(elevation), landing == "1", precision)


def encode_point(point: FlymasterPoint, *, with_landing: bool) -> str:
    lat, lon = pack(point.position, comma=",")
    flag = f",{point.is_landing:d}" if with_landing else ""
    return f"PFMWPR,{lat},{lon},,{point.name:16},{point.elevation:04}{flag}"
