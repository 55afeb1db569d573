"""The bodies of $PBR sentences, to and from plain records. Decoders raise ValueError."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import islice
from typing import NamedTuple, TypeVar

from varioport.findings import Message
from varioport.instrument import Identity, parse_duration
from varioport.model import Position
from varioport.toolkit.coordinates import pack, unpack
from varioport.toolkit.names import NameRules
from varioport_plugins.protocols.flytec import duplicate_names, flight_book

NAMES = NameRules(17, ",$*!\\^~")
ACCEPTED, MEMORY_FULL, NO_MORE, SYNTAX_ERROR = 1, 3, 4, 5
STATUS_WORDS = {
    2: Message("it finds the shape implausible"),
    MEMORY_FULL: Message("its memory is full"),
    NO_MORE: Message("it allows no more CTRs"),
    SYNTAX_ERROR: Message("it reports a syntax error"),
}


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
    return dict(
        zip(duplicate_names.labels([item.name for item in items], NAMES), items, strict=True)
    )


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
        flights.append((flight_book.parse_start(day, "%d.%m.%y", clock), parse_duration(duration)))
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
