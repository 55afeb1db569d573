"""A simulated unit's flights, and their two forms on the wire.

A fix is [seconds since 2000, north, east, GNSS altitude, pressure in tenths of a hPa, valid].
"""

import functools
import struct
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from varioport_plugins import demo_data

_Fix = Sequence[int]
_KEY_EVERY = 120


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
