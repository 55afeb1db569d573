"""The download of the SD series: the flight's sectors as they are stored, then check bytes."""

import struct
from collections.abc import Callable, Iterator
from functools import reduce
from operator import xor

from varioport.findings import Message
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, Link, Silence
from varioport_plugins.devices.flymaster.recording import (
    SECTOR_DAMAGED,
    DeclaredPoint,
    RawFix,
    Recording,
    altitude,
    text,
)

_SECTOR, _HEAD, _CHECK = 4096, 12, 8
_MOST_STRAY_BYTES = 512
_PATIENCE, _GAP = 2.0, 1.0  # seconds before the first byte, and after the last
_BYTES_PER_SECOND = 8  # of flight; no size is sent
_VALID, _LENGTH, _UNUSED = 0x80, 0x1F, 0xFF
# Records, by their first byte without the valid bit.
_KEYS_IN_HPA, _KEYS_IN_METRES = {0x13}, {0x53, 0x55}
_DELTAS_IN_HPA, _DELTAS_IN_METRES = {0x06, 0x08}, {0x48, 0x4A}
_NO_GPS, _TASK_POINT = 0x27, 0x1E
_PILOT, _DECLARATION = {0x31, 0x3F}, {0x07, 0x47}
_WITH_SENSORS = {0x22, 0x23, 0x24, 0x4A, 0x55}


def receive(link: Link, watch: Callable[[int], None]) -> Recording:
    """`watch` is told about how many seconds of flight have come."""
    data = bytearray()
    while more := link.read(_GAP if data else _PATIENCE):
        data += more
        if len(data) > MAX_FLIGHT_BYTES:
            raise Garbled(Message("the flight has no end"))
        watch(len(data) // _BYTES_PER_SECOND)
    if not data:
        raise Silence(Message("no answer"))
    return decode(bytes(data))


def decode(data: bytes) -> Recording:
    count, stray = divmod(len(data) - _CHECK, _SECTOR)
    data = data[stray:]
    if count < 1 or stray > _MOST_STRAY_BYTES:
        raise Garbled(Message("the sectors broke off"))
    if any(reduce(xor, data[lane::_CHECK]) for lane in range(_CHECK)):
        raise Garbled(Message("the check bytes are wrong"))
    recording = Recording()
    for number in range(count):
        sector = data[number * _SECTOR : (number + 1) * _SECTOR]
        try:
            for place, record in enumerate(_records(sector)):
                is_summary = number == place == 0 and record[0] & ~_VALID == _TASK_POINT
                if not is_summary:
                    _apply(record, recording)
        except ValueError:
            recording.losses[SECTOR_DAMAGED] += 1
            recording.running = None  # the next deltas build on what is lost
    return recording


def _records(sector: bytes) -> Iterator[bytes]:
    at = _HEAD
    while at < _SECTOR and sector[at] != _UNUSED:
        end = at + (sector[at] & _LENGTH)
        if not at < end <= _SECTOR:
            raise ValueError("a record of impossible length")
        yield sector[at:end]
        at = end


def _apply(record: bytes, recording: Recording) -> None:
    kind, is_valid = record[0] & ~_VALID, bool(record[0] & _VALID)
    recording.has_sensors |= kind in _WITH_SENSORS
    if kind in _KEYS_IN_HPA | _KEYS_IN_METRES:
        north, west, height, pressure, time = struct.unpack_from("<iihhI", record, 2)
        metres = altitude(pressure) if kind in _KEYS_IN_HPA else pressure
        recording.add(RawFix(time, north, west, height, metres, is_valid))
    elif kind in _DELTAS_IN_HPA | _DELTAS_IN_METRES:
        delta = struct.unpack_from("<bbbbB", record, 1)
        recording.step(delta, is_valid, in_metres=kind in _DELTAS_IN_METRES)
    elif kind == _NO_GPS:
        time, metres = struct.unpack_from("<Ih", record, 1)
        place = recording.running[1:3] if recording.running else (0, 0)
        recording.fixes.append(RawFix(time, *place, 0, metres, is_valid=False))
    elif kind in _PILOT:
        recording.headers["PLTPILOTINCHARGE"] = text(record[1:])
    elif kind in _DECLARATION:
        [recording.declared] = struct.unpack_from("<I", record, 3)
        recording.task = []
    elif kind == _TASK_POINT:
        north, east = struct.unpack_from("<ii", record, 6)
        recording.task.append(DeclaredPoint(text(record[14:]), north, -east))
