"""The 6015's lines, to and from plain records. Decoders raise ValueError."""

import re
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from varioport.instrument import parse_duration
from varioport.model import Position
from varioport.toolkit.coordinates import split, unpack
from varioport.toolkit.names import NameRules

NAMES = NameRules(16, "\"#%';?@[]`{|}!$*,\\^~")
ELEVATIONS = (-2000, 10_000)
MAX_RADIUS, RADIUS_STEP = 200_000, 10
MODELS = ("Flytec 6015", "IQ-Basic GPS")

_POINT = re.compile(
    r"([ -~]{1,16});([NS]) +(\d+)'([ \d]\d\.\d{3});([EW]) +(\d+)'([ \d]\d\.\d{3}); *(-?\d+); *(\d+)"
)


class Point(NamedTuple):
    name: str
    position: Position
    elevation: int
    radius: int


class Logged(NamedTuple):
    start: datetime
    duration: timedelta
    facts: dict[str, str]


def encode_point(point: Point) -> str:
    def angle(value: float, hemispheres: str) -> str:
        degrees, rest, hemisphere = split(value, hemispheres)
        return f"{hemisphere} {degrees:3}'{rest // 1000:02}.{rest % 1000:03}"

    if not re.fullmatch(r"[ -:<-~]{1,16}", point.name):
        raise ValueError(f"{point.name!r} cannot be sent as a name")
    lat, lon = angle(point.position.lat, "NS"), angle(point.position.lon, "EW")
    return f"{point.name:16};{lat};{lon};{point.elevation:6};{point.radius:6}"


def decode_point(line: str) -> Point:
    match = _POINT.fullmatch(line)
    if not match:
        raise ValueError(f"{line!r} is no point")
    name, north, lat, lat_minutes, east, lon, lon_minutes, elevation, radius = match.groups()
    position = unpack(
        f"{lat}{lat_minutes.replace(' ', '0')}{north}",
        f"{lon}{lon_minutes.replace(' ', '0')}{east}",
    )
    return Point(name.rstrip(), position, int(elevation), int(radius))


def decode_flight(line: str) -> tuple[int, Logged]:
    index, day, clock, _, duration, _, top, _, climb, _, speed, pilot, glider, *_ = (
        field.strip() for field in line.split(";")
    )
    start = datetime.strptime(f"{day} {clock}", "%y.%m.%d %H:%M:%S").replace(tzinfo=UTC)
    facts = {
        "highest": f"{int(top)} m",
        "best climb": f"{float(climb):.1f} m/s",
        "top speed": f"{float(speed) * 3.6:.0f} km/h",
        "pilot": pilot,
        "glider": glider,
    }
    return int(index), Logged(start, parse_duration(duration), facts)


def decode_size(line: str) -> tuple[int, int]:
    """A parameter's number and its size in bytes."""
    number, size = map(int, line.split(";"))
    return number, size


def decode_parameter(line: str, request: str) -> bytes | None:
    """None if the instrument does not have it."""
    if line.strip().lower() == "no par":
        return None
    if not line.upper().startswith(f"{request}_"):
        raise ValueError(f"{line!r} does not answer {request}")
    return bytes.fromhex(line[len(request) + 1 :])


def version_text(number: int) -> str:
    return f"{number // 1000}.{number // 100 % 10}.{number % 100:02}"
