"""The bodies of $PBR sentences, to and from plain records. Decoders raise ValueError."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import islice
from typing import Literal, NamedTuple, TypeVar

from varioport.findings import Message
from varioport.instrument import Identity, parse_duration
from varioport.model import Arc, Circle, Position, Ring
from varioport.toolkit.coordinates import pack, unpack
from varioport.toolkit.names import NameRules
from varioport_plugins.protocols import flytec
from varioport_plugins.protocols.flytec import parse_start

NAMES = NameRules(17, ",$*!\\^~")
ACCEPTED, MEMORY_FULL, NO_MORE, SYNTAX_ERROR = 1, 3, 4, 5
STATUS_WORDS = {
    2: Message("it finds the shape implausible"),
    MEMORY_FULL: Message("its memory is full"),
    NO_MORE: Message("it allows no more CTRs"),
    SYNTAX_ERROR: Message("it reports a syntax error"),
}

MAX_WAYPOINTS = 200
MAX_ROUTES = 20
MAX_ROUTE_POINTS = 30
# What an instrument makes of a negative elevation is unknown, so we send none.
ELEVATIONS = (0, 9999)
_BRAUNIGER = {"COMPEO": "5030", "GALILEO": "5030", "COMPETINO": "5020"}


class StoredPoint(NamedTuple):
    name: str
    position: Position
    elevation: int


class StoredRoute(NamedTuple):
    name: str
    points: tuple[str, ...]
    competition: bool = False


class Member(NamedTuple):
    """P is a point and C a circle; X, T and Z are an arc's centre, start and stop."""

    type: str
    position: Position
    radius: int | None = None
    clockwise: bool | None = None


class Ctr(NamedTuple):
    name: str
    remark: str
    warning: int
    members: tuple[Member, ...]


class CtrMemory(NamedTuple):
    stored: int
    most: int
    free_elements: int


_Named = TypeVar("_Named", StoredPoint, Ctr)


def can_send(text: str) -> bool:
    """Whether a name or remark can go to the instrument just as it is."""
    return bool(re.fullmatch(r"(?:(?![,$*])[ -~\xa0-\xff]){0,17}", text))


def _fields(body: str, identifier: str) -> list[str]:
    first, *fields = body.split(",")
    if first != identifier:
        raise ValueError(Message("expected {wanted}, not {found}", wanted=identifier, found=first))
    return fields


def _place(position: Position) -> str:
    return ",".join(pack(position, comma=","))


def _position(lat: str, north: str, lon: str, east: str) -> Position:
    return unpack(lat + north, lon + east)


def _name(fields: Sequence[str]) -> str:
    """The name that these fields make up. Other programs let commas into names."""
    return ",".join(fields).rstrip(" \0")


def _long_name(fields: Sequence[str]) -> str:
    """The name after a short one, which has its first letters, and so its commas too."""
    text = ",".join(fields)
    return _name([text[7:] if text[6:7] == "," and len(text) == 24 else text.partition(",")[2]])


def _by_label(items: Sequence[_Named]) -> dict[str, _Named]:
    return dict(zip(flytec.labels([item.name for item in items], NAMES), items, strict=True))


def _groups(bodies: Sequence[str], identifier: str, count_at: int) -> Iterator[list[list[str]]]:
    """Runs of sentences that each give their total and then their own number."""
    rows = (_fields(body, identifier) for body in bodies)
    for first in rows:
        total = int(first[count_at])
        group = [first, *islice(rows, max(total - 1, 0))]
        if [int(row[count_at + 1]) for row in group] != list(range(total)):
            raise ValueError(Message("a sentence is missing"))
        yield group


def decode_identity(bodies: Sequence[str]) -> Identity:
    [body] = bodies
    model, *pilot, serial, firmware = _fields(body, "PBRSNP")
    return Identity(model.strip(), serial.strip(), firmware.strip(), _name(pilot).strip() or None)


def decode_waypoints(bodies: Sequence[str]) -> dict[str, StoredPoint]:
    points = []
    for body in bodies:
        lat, north, lon, east, *names, elevation = _fields(body, "PBRWPS")
        position = _position(lat, north, lon, east)
        points.append(StoredPoint(_long_name(names), position, int(elevation)))
    return _by_label(points)


def encode_waypoint(point: StoredPoint) -> str:
    return f"PBRWPR,{_place(point.position)},,{point.name:17},{point.elevation:04}"


def decode_routes(bodies: Sequence[str]) -> list[StoredRoute]:
    return [
        StoredRoute(_name(head[3:]), tuple(_long_name(row[3:]) for row in rows), int(head[0]) == 0)
        for head, *rows in _groups(bodies, "PBRRTS", 1)
    ]


def encode_route(route: StoredRoute) -> list[str]:
    start = f"PBRRTR,{'00' if route.competition else '01'},{len(route.points) + 1:02}"
    points = (f"{start},{number:02},,{name:17}" for number, name in enumerate(route.points, 1))
    return [f"{start},00,{route.name:17}", *points]


def encode_delete(identifier: str, name: str | None) -> str:
    """The request that deletes the named item, or with None all items of its kind."""
    return f"{identifier},," if name is None else f"{identifier},{name:17}"


def decode_flights(bodies: Sequence[str]) -> list[tuple[datetime, timedelta]]:
    flights = []
    for index, body in enumerate(bodies):
        total, number, day, clock, duration = _fields(body, "PBRTL")
        if (int(total), int(number)) != (len(bodies), index):
            raise ValueError(Message("a flight is missing from the list"))
        flights.append((parse_start(day, "%d.%m.%y", clock), parse_duration(duration)))
    return flights


def decode_ctr_memory(bodies: Sequence[str]) -> CtrMemory:
    [body] = bodies
    stored, most, free = map(int, _fields(body, "PBRCTRI"))
    return CtrMemory(stored, most, free)


def decode_status(bodies: Sequence[str]) -> int | None:
    """The status in a reply, if any. A stray identity is ignored, as the document prints one."""
    answers = [body for body in bodies if not body.startswith("PBRSNP,")]
    return int(_fields(answers[-1], "PBRANS")[0]) if answers else None


def decode_ctrs(bodies: Sequence[str]) -> dict[str, Ctr]:
    if decode_status(bodies[-1:]) not in (None, ACCEPTED):
        raise ValueError(Message("the CTR list is not acknowledged"))
    ctrs = []
    for head, remark, *rows in _groups(bodies[:-1], "PBRCTR", 0):
        members = tuple(map(_member, rows))
        ctrs.append(Ctr(_name(head[2:-1]), _name(remark[2:]), int(head[-1]), members))
    return _by_label(ctrs)


def _member(row: list[str]) -> Member:
    _, _, kind, lat, north, lon, east, *more = row
    if kind not in ("P", "C", "X", "T", "Z") or len(more) != (kind in "CTZ"):
        raise ValueError(Message("no CTR has a member like {fields}", fields=",".join(row)))
    radius = int(more[0]) if kind == "C" else None
    clockwise = more[0] == "+" if kind in "TZ" else None
    return Member(kind, _position(lat, north, lon, east), radius, clockwise)


def encode_ctr(ctr: Ctr) -> list[str]:
    rows = [f"{ctr.name:17},{ctr.warning:04}", f"{ctr.remark:17}"]
    for member in ctr.members:
        radius = "" if member.radius is None else f",{member.radius:05}"
        turn = "" if member.clockwise is None else ",+" if member.clockwise else ",-"
        rows.append(f"{member.type},{_place(member.position)}{radius}{turn}")
    return [f"PBRCTRW,{len(rows):03},{number:03},{row}" for number, row in enumerate(rows)]


def decode_memory(bodies: Sequence[str], address: int) -> bytes:
    [body] = bodies
    start, *values = _fields(body, "PBRMEMR")
    if int(start, 16) != address or len(values) < 8:
        raise ValueError(Message("not the eight bytes at {address:d}", address=address))
    return bytes(int(value, 16) for value in values[:8])


def encode_memory(address: int, data: bytes) -> str:
    slots = [f"{value:02X}" for value in data] + [""] * (8 - len(data))
    return f"PBRMEMW,{address:04X},{len(data)},{','.join(slots)}"


def decode_per_point(bodies: Sequence[str], identifier: str) -> dict[int, str]:
    """The radius or mode of each point of the competition route, by the instrument's index."""
    rows = [_fields(body, identifier) for body in bodies]
    if any(int(count) != len(rows) for _, count, _ in rows):
        raise ValueError(Message("a point is missing"))
    return {int(index): value for index, _, value in rows}


def decode_start(bodies: Sequence[str]) -> tuple[int, int, int, int, str]:
    """Index, local minute of the day, gates, minutes between them, and direction."""
    [body] = bodies
    index, clock, gates, gap, direction = _fields(body, "PBRRTSL")
    return int(index), int(clock[:-2]) * 60 + int(clock[-2:]), int(gates), int(gap), direction


def encode_start(index: int, minute: int, gates: int, gap: int, direction: str) -> str:
    return f"PBRRTSS,{index:02},{minute // 60:02}{minute % 60:02},{gates:02},{gap:02},{direction}"


_BRAUNIGER |= {"IQ-COMPEO": "5030", "COMPEO+": "6030", "COMPETINO+": "6020"}


class CompeoModel(NamedTuple):
    """`series` picks the memory map. A 50x0 is a 5020 or a 5030, and 60x0 covers the rest."""

    series: Literal["5020", "5030", "50x0", "60x0"]
    maker: str

    @property
    def warns(self) -> bool:
        """A 5020 only draws CTRs on its map."""
        return self.series not in ("5020", "50x0")

    @property
    def trusts_arcs(self) -> bool:
        """The 5020 knows only polygons, and the 6030 places an arc's ends by its direction."""
        return self.series == "5030"

    def holds(self, boundary: Circle | Ring) -> bool:
        """Whether it is known to draw this boundary rightly without a change to a polygon."""
        if isinstance(boundary, Circle):
            return self.series in ("5030", "60x0")
        return self.trusts_arcs or not any(isinstance(part, Arc) for part in boundary.parts)


def may_be_of_2003(identity: Identity) -> bool:
    """Whether it has a name that the first IQ-Compeo and Galileo went by."""
    name = identity.model.upper()
    return _BRAUNIGER.get(name, name) == "5030"


def model_of(identity: Identity) -> CompeoModel:
    name = identity.model.upper()
    maker = "BRA" if name in _BRAUNIGER else "FLY"
    number = _BRAUNIGER.get(name, name)
    if number == "5030":  # before firmware 1.16, a 5020 said this too
        return CompeoModel("50x0" if identity.firmware.startswith("1.") else "5030", maker)
    return CompeoModel("5020" if number == "5020" else "60x0", maker)
