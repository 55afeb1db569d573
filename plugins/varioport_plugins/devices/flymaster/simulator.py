"""A Flymaster. Where the sources are silent or disagree, each model takes another awkward way.

A fix is [seconds since 2000, north, east, GNSS altitude, pressure in tenths of a hPa, valid].
"""

import functools
import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from varioport.instrument import Reply, Simulator
from varioport_plugins import demo_data
from varioport_plugins.devices.flymaster import BAUD

_Fix = Sequence[int]
_KEY_EVERY = 120

_KEPT_OPTIONS = ("model", "max_waypoints", "equal_name", "sectors", "burst", "unknown_record")
_UPLOAD = re.compile(
    r"PFMWPR,(\d\d)([0-5]\d)\.(\d{3}),([NS]),(\d{3})([0-5]\d)\.(\d{3}),([EW]),,(.{16}),(\d{4})(,[01])?"
)


def examples() -> list[dict[str, Any]]:
    """Newest first."""
    return [
        {"start": start, "fixes": [list(fix) for fix in _flown(start, course)]}
        for start, course in (
            ("2026-07-19T10:42:10", ("Goat Ridge", "Meadow Landing")),
            ("2026-07-18T15:05:30", ("Meadow Landing",)),
        )
    ]


@functools.cache
def _flown(start: str, course: tuple[str, ...]) -> list[_Fix]:
    first = int((datetime.fromisoformat(start) - datetime(2000, 1, 1)).total_seconds())
    fixes: list[_Fix] = []
    for second, (place, height) in list(enumerate(demo_data.fly(course)))[::3]:
        pressure = round(10_132.5 * (1 - (height - 35) / 44_307.69) ** 5.2553)
        position = round(place.imag), round(place.real)
        fixes.append((first + second, *position, round(height), pressure, 1))
    return fixes


def _runs(fixes: Sequence[_Fix]) -> Iterator[tuple[_Fix, list[tuple[int, bytes]]]]:
    """Each key fix, with the validity and bytes of the deltas that follow it."""
    at = 0
    while at < len(fixes):
        key, deltas = fixes[at], list[tuple[int, bytes]]()
        while (at := at + 1) < len(fixes) and len(deltas) < _KEY_EVERY:
            seconds, north, east, climb, pressure, _ = map(int.__sub__, fixes[at], fixes[at - 1])
            try:
                data = struct.pack("<bbbbB", north, -east, climb, pressure, seconds)
            except struct.error:
                break
            deltas.append((fixes[at][5] << 7, data))
        yield key, deltas


def _key(fix: _Fix) -> bytes:
    return struct.pack("<iihhI", fix[1], -fix[2], fix[3], fix[4], fix[0])


def _padded(text: str, size: int) -> bytes:
    """Units leave garbage after a short value."""
    return (text.encode("latin-1", "replace") + b"\0\x07junk" * size)[:size]


def _packet(kind: int, data: bytes) -> bytes:
    check = len(data)
    for byte in data:
        check ^= byte
    return bytes([kind, kind, len(data), *data, check])


def packets(fixes: Sequence[_Fix], pilot: str, serial: int, *, untidy: bool) -> list[bytes]:
    """An `untidy` unit sends deltas before its first key fix, and its first fixes twice."""
    names = b"".join(_padded(text, 15) for text in (pilot, "Made-up", "Wing"))
    runs = []
    for key, deltas in _runs(fixes):
        run = [_packet(0xA1, bytes([key[5] << 7]) + _key(key))]
        for at in range(0, len(deltas), 30):
            run.append(_packet(0xA2, b"".join(bytes([f]) + d for f, d in deltas[at : at + 30])))
        runs.append(run)
    if untidy:
        runs = [[_packet(0xA2, b"\x80\x01\x01\x00\x00\x01" * 2)], *runs[:1], *runs]
    about = _packet(
        0xA0, struct.pack("<HHI", 121, 2, serial) + _padded("17", 8) + names + b"\x5a\xa5"
    )
    return [about, *(packet for run in runs for packet in run), b"\xa3\xa3"]


def sectors(fixes: Sequence[_Fix], pilot: str, *, unknown_record: bool = False) -> bytes:
    records = [b"\x1e" + b"\x21" * 29, b"\x65\x1d\x0b\x04\xb3", b"\x3f" + _padded(pilot, 30)]
    for key, deltas in _runs(fixes):
        records.append(bytes([0x13 | key[5] << 7, 36]) + _key(key) + b"\x2d")
        if unknown_record:
            records.append(b"\x6c" + b"\xff" * 11)
        records += [bytes([0x08 | valid]) + delta + b"\x24\x2d" for valid, delta in deltas]
    stored = [b"\x5a" * 12]
    for record in records:
        if len(stored[-1]) + len(record) > 4096:
            stored.append(b"\x5a" * 12)
        stored[-1] += record
    data = b"".join(sector.ljust(4096, b"\xff") for sector in stored)
    check = 0
    for (word,) in struct.iter_unpack("<Q", data):
        check ^= word
    return data + struct.pack("<Q", check)


class _SimulatedModel(NamedTuple):
    """Its flight list counts from `first_index`, and is `list_offset` hours ahead of UTC."""

    name: str
    firmware: str
    answers: tuple[str, ...]
    first_index: int = 0
    list_offset: int = 0


_MODELS = {
    "gpssd": _SimulatedModel("GpsSD", "1.06p", ("PFMSNP",), first_index=1),
    "navsd": _SimulatedModel("NavSD", "2.03h", ("PFMSNP",)),
    "gps": _SimulatedModel("Gps", "1.01v", ("PFMSNP", "PBRSNP")),
    "b1nav": _SimulatedModel("B1NAV", "1.21k", ("PBRSNP",), list_offset=2),
    "f1": _SimulatedModel("Flymaster F1", "1.16", ("PFMSNP",)),
}


class FlymasterSimulator(Simulator):
    """A waypoint is [name, north, east, elevation, landing], in thousandths of a minute."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        places = [
            [name.upper(), *demo_data.PLACES[name], int("Landing" in name)]
            for name in ("Eagle Launch", "Meadow Landing", "Mirror Lake")
        ]
        kept = {key: options[key] for key in _KEPT_OPTIONS}
        flights = examples()
        super().__init__(kept | {"pilot": "Test Pilot", "waypoints": places, "flights": flights})
        self._serial, self._is_lenient = options["serial"], options["lenient"]
        self._line = b""
        self._packets: list[bytes] = []
        self._is_navigating = True
        self._has_sent_a_flight = False

    @property
    def _model(self) -> _SimulatedModel:
        return _MODELS[self.memory["model"]]

    def _is(self, series: str) -> bool:
        return series in self._model.name

    def receive(self, data: bytes, baud: int, now: float) -> Iterator[Reply]:
        if baud != BAUD and not self._is("SD"):  # USB has no rate
            return
        for byte in data:
            if self._packets:
                yield from self._handshake(byte)
            elif byte == ord("\n"):
                line, self._line = self._line, b""
                if (body := self._body(line)) and (answer := self._answer(body)) is not None:
                    yield Reply(answer, 0.02)
            else:
                self._line = self._line[-200:] + bytes([byte])

    def each_second(self, baud: int, now: float) -> bytes:
        if not (self._is("F1") and self._is_navigating):
            return b""
        position = "GPRMC,104210,A,4648.000,N,00812.000,E,0.0,0.0,190726,,"
        live = self._sentence(position) + self._sentence("VARIO,832.10,0,3.9,3.9,1,21,21")
        return live if baud == BAUD else b"\xfe" * 12

    def _handshake(self, byte: int) -> Iterator[Reply]:
        """Until the download ends, it hears nothing else."""
        if byte == 0xB3:
            self._packets = []
        elif byte in (0xB1, 0xB2):
            del self._packets[: byte == 0xB1]
            yield Reply(self._packets[0] if len(self._packets) > 1 else self._packets.pop())

    def _body(self, line: bytes) -> str:
        text = line.decode("latin-1")
        body = text.rpartition("$")[2].rstrip("\r").partition("*")[0]
        is_right = f"{text}\n".endswith(f"${body}*{_sum(body):02X}\r\n")
        return body if "$" in text and (is_right or self._is_lenient) else ""

    def _sentence(self, body: str) -> bytes:
        digits = f"{_sum(body):02X}"
        return f"${body}*{digits.lower() if self._is('F1') else digits}\r\n".encode("latin-1")

    def _answer(self, body: str) -> bytes | None:
        """None for a request that has no reply."""
        identifier, *fields = body.split(",")
        if identifier in self._model.answers:
            return self._identity(identifier)
        if identifier in ("PFMDNL", "PFMNAV"):
            self._is_navigating = identifier == "PFMNAV"
            if fields[:1] == ["LST"]:
                return b"".join(self._flight_list())
            return self._download(*fields) if len(fields) == 2 else None
        if self._is("F1"):  # its documents have no waypoints
            return None
        if identifier == "PFMWPL":
            return b"".join(self._waypoint(*each) for each in self.memory["waypoints"])
        upload = _UPLOAD.fullmatch(body)
        return self._store(upload) if upload else None

    def _identity(self, identifier: str) -> bytes:
        name, firmware, *_ = self._model
        if self._is("F1"):
            return self._sentence(f"{identifier},{name},HW:1,FW:{firmware},{self._serial}")
        return self._sentence(f"{identifier},{name},,{self._serial:05},{firmware}, 872.20,")

    def _listed_start(self, flight: Mapping[str, Any]) -> datetime:
        return datetime.fromisoformat(flight["start"]) + timedelta(hours=self._model.list_offset)

    def _flight_list(self) -> Iterator[bytes]:
        flights = self.memory["flights"]
        for index, flight in enumerate(flights, self._model.first_index):
            seconds = flight["fixes"][-1][0] - flight["fixes"][0][0]
            yield self._sentence(
                f"PFMLST,{len(flights):03},{index:03},{self._listed_start(flight):%d.%m.%y,%H:%M:%S},"
                f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
            )

    def _download(self, stamp: str, mode: str) -> bytes | None:
        pilot = self.memory["pilot"]
        for flight in self.memory["flights"]:
            if f"{self._listed_start(flight):%y%m%d%H%M%S}" != stamp:
                continue
            if mode == "2" and self._is("SD") and self.memory["sectors"]:
                return sectors(flight["fixes"], pilot, unknown_record=self.memory["unknown_record"])
            if not mode:
                self._packets = packets(flight["fixes"], pilot, self._serial, untidy=self._is("B1"))
                if self._has_sent_a_flight and self.memory["burst"]:
                    self._packets.insert(0, b"\0\0\x01\x02")
                self._has_sent_a_flight = True
                return self._packets[0]
        return None

    def _waypoint(self, name: str, north: int, east: int, elevation: int, landing: int) -> bytes:
        def degrees(value: int) -> str:
            if self._is("SD"):
                return f"{abs(value) / 60_000:9.5f}"
            return f"{max(abs(value) - 1, 0) // 6 / 10_000:08.4f}"  # cut, even when it is exact

        place = f"{degrees(north)},{'NS'[north < 0]},{degrees(east)},{'EW'[east < 0]}"
        return self._sentence(f"PFMWPL,{place},{elevation},{name:16},{landing}")

    def _store(self, upload: re.Match[str]) -> bytes:
        def angle(degrees: str, minutes: str, thousandths: str, side: str) -> int:
            value = int(degrees) * 60_000 + int(minutes + thousandths)
            return -value if side in "SW" else value

        name, stored = upload[9].upper(), self.memory["waypoints"]
        place = angle(*upload.group(1, 2, 3, 4)), angle(*upload.group(5, 6, 7, 8))
        point = [name.rstrip(), *place, int(upload[10]), int(upload[11] == ",1")]
        equal = [index for index, each in enumerate(stored) if each[0] == point[0]]
        way = self.memory["equal_name"] if equal else "add"
        if way == "add" and len(stored) >= self.memory["max_waypoints"]:
            return b""
        if way != "ignore" and not self.loses_upload():
            index = len(stored) if way == "add" else equal[0]
            stored[index : index + 1] = [point]
            self.on_change()
        return self._sentence(f"PFMWPR,ACK,{name}")


def _sum(body: str) -> int:
    total = 0
    for char in body:
        total ^= ord(char)
    return total
