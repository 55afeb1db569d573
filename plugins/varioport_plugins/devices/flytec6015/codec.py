"""The 6015's lines, to and from plain records. Decoders raise ValueError."""

import re
from typing import NamedTuple

from varioport.findings import Message, translatable
from varioport.instrument import parse_duration
from varioport.model import Position
from varioport.toolkit.coordinates import split, unpack
from varioport.toolkit.names import NameRules
from varioport_plugins.protocols.flytec import LoggedFlight, parse_start

NAMES = NameRules(16, "\"#%';?@[]`{|}!$*,\\^~")
ELEVATIONS = (-2000, 10_000)
MAX_RADIUS, RADIUS_STEP = 200_000, 10
MODELS = ("Flytec 6015", "IQ-Basic GPS")

_POINT = re.compile(
    r"(.{0,16});([NS]) +(\d+)'([ \d]\d\.\d{3});([EW]) +(\d+)'([ \d]\d\.\d{3}); *(-?\d+); *(\d+)"
)


class Flytec6015Point(NamedTuple):
    name: str
    position: Position
    elevation: int
    radius: int


def can_send(name: str) -> bool:
    return len(name) <= NAMES.length and NAMES.allows(name.lstrip(" "))


def encode_point(point: Flytec6015Point) -> str:
    def angle(value: float, hemispheres: str) -> str:
        degrees, rest, hemisphere = split(value, hemispheres)
        return f"{hemisphere} {degrees:3}'{rest // 1000:02}.{rest % 1000:03}"

    if not can_send(point.name):
        raise ValueError(Message("{name!r} cannot be sent as a name", name=point.name))
    lat, lon = angle(point.position.lat, "NS"), angle(point.position.lon, "EW")
    return f"{point.name:16};{lat};{lon};{point.elevation:6};{point.radius:6}"


def decode_point(line: str) -> Flytec6015Point:
    match = _POINT.fullmatch(line)
    if not match:
        raise ValueError(Message("{line!r} is no point", line=line))
    name, north, lat, lat_minutes, east, lon, lon_minutes, elevation, radius = match.groups()
    position = unpack(
        f"{lat}{lat_minutes.replace(' ', '0')}{north}",
        f"{lon}{lon_minutes.replace(' ', '0')}{east}",
    )
    return Flytec6015Point(name.rstrip(" "), position, int(elevation), int(radius))


def decode_flight(line: str) -> tuple[int, LoggedFlight]:
    *figures, texts = line.split(";", 11)
    index, day, clock, zone, duration, offset, top, low, climb, sink, speed = map(
        str.strip, figures
    )
    # Their width tells the texts apart even if one has a semicolon.
    fixed = re.fullmatch(r"(.{16});(.{16});(.{16});?", texts)
    pilot, glider, glider_id, *_ = map(str.strip, fixed.groups() if fixed else texts.split(";"))
    facts = {
        translatable("highest"): f"{int(top)} m",
        translatable("lowest"): f"{int(low)} m",
        translatable("best climb"): f"{float(climb):.1f} m/s",
        translatable("worst sink"): f"{float(sink):.1f} m/s",
        translatable("top speed"): f"{float(speed) * 3.6:.0f} km/h",
        translatable("altitude offset"): f"{int(offset)} m",
        translatable("time zone"): f"UTC{float(zone):+g}",
        translatable("pilot"): pilot,
        translatable("glider"): glider,
        translatable("glider ID"): glider_id,
    }
    start = parse_start(day, "%y.%m.%d", clock)
    return int(index), LoggedFlight(start, parse_duration(duration), facts)


def decode_size(line: str) -> tuple[int, int]:
    """A parameter's number and its size in bytes."""
    number, size = map(int, line.split(";"))
    return number, size


def decode_parameter(line: str, request: str) -> bytes | None:
    """A parameter's bytes, or None if the instrument does not have it."""
    if line.strip().lower() == "no par":
        return None
    if not line.upper().startswith(f"{request}_"):
        raise ValueError(Message("{line!r} does not answer {request}", line=line, request=request))
    return bytes.fromhex(line[len(request) + 1 :])


def version_text(number: int) -> str:
    return f"{number // 1000}.{number // 100 % 10}.{number % 100:02}"
