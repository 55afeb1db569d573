"""The download that all models have: checked packets, each answered with one byte."""

import struct
from collections.abc import Callable
from functools import reduce
from operator import xor

from varioport.findings import Message
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, Link, Silence
from varioport_plugins.devices.flymaster.recording import RawFix, Recording, altitude, text

_INFORMATION, _KEY, _DELTAS, _END = range(0xA0, 0xA4)
_START = bytes([_INFORMATION] * 2)
_BURST = b"\0\0"  # can come between two downloads, and wants an answer
_NEXT, _AGAIN = b"\xb1", b"\xb2"
_KEY_FIX, _DELTA = struct.Struct("<BiihhI"), struct.Struct("<BbbbbB")
_VALID = 0x80
_PATIENCE, _GAP = 3.0, 0.3  # seconds before a packet, and within it
_TRIES = 5
_MOST_STRAY_BYTES = 1024


def receive(link: Link, watch: Callable[[int], None]) -> Recording:
    """`watch` is told the seconds flown so far. The caller aborts the download if this raises."""
    recording, last, size = Recording(), b"", 0
    _find_start(link)
    while (packet := _next_packet(link, last))[0] != _END:
        _apply(packet[0], packet[1:], recording)
        if (size := size + len(packet)) > MAX_FLIGHT_BYTES:
            raise Garbled(Message("the flight has no end"))
        if recording.fixes:
            watch(recording.fixes[-1].time - recording.fixes[0].time)
        link.write(_NEXT)
        last = packet
    return recording


def _find_start(link: Link) -> None:
    """Skips stray bytes, but only up to the information, lest a first packet go unnoticed."""
    seen = _listen(link)
    if seen.startswith(_BURST) and _START not in seen:
        link.write(_NEXT)
        if _START not in (seen := _listen(link)):
            raise Garbled(Message("the flight came without its start"))
    link.unread(seen[max(seen.find(_START), 0) :])


def _listen(link: Link) -> bytes:
    if not (seen := link.read(_PATIENCE)):
        raise Silence(Message("no answer"))
    while _START not in seen and len(seen) < _MOST_STRAY_BYTES and (more := link.read(_GAP)):
        seen += more
    return seen


def _next_packet(link: Link, last: bytes) -> bytes:
    """Its ID and data.

    Packets have no numbers. If our answer was lost, asking again brings the last one, whose deltas
    would shift the rest of the flight. So silence or a repeat ends this try.
    """
    for attempt in range(_TRIES):
        if not (first := link.read(_PATIENCE)):
            raise Silence(Message("the download broke off"))
        link.unread(first)
        try:
            packet = _read_packet(link)
        except Garbled:
            link.drain(_GAP, _PATIENCE)
            link.write(_AGAIN)
            continue
        if attempt and packet == last:
            raise Garbled(Message("a packet may have come twice"))
        return packet
    raise Garbled(Message("a packet came damaged {count} times", count=_TRIES))


def _read_packet(link: Link) -> bytes:
    kind, again = _take(link, 2)
    if kind != again or not _INFORMATION <= kind <= _END:
        raise Garbled(Message("not a packet"))
    if kind == _END:
        return bytes([kind])
    [length] = _take(link, 1)
    *data, check = _take(link, length + 1)
    fits = {_INFORMATION: length >= 61, _KEY: length >= 17, _DELTAS: length % 6 == 0}[kind]
    if not fits or reduce(xor, data, length) != check:
        raise Garbled(Message("a damaged packet"))
    return bytes([kind, *data])


def _take(link: Link, count: int) -> bytes:
    data = b""
    while len(data) < count:
        if not (more := link.read(_GAP)):
            raise Garbled(Message("a packet broke off"))
        data += more
    link.unread(data[count:])
    return data[:count]


def _apply(kind: int, data: bytes, recording: Recording) -> None:
    if kind == _INFORMATION:
        recording.headers = {
            "PLTPILOTINCHARGE": text(data[16:31]),
            "GTYGLIDERTYPE": f"{text(data[31:46])} {text(data[46:61])}".strip(),
            "CIDCOMPETITIONID": text(data[8:16]),
        }
    elif kind == _KEY:
        flag, north, west, height, pressure, time = _KEY_FIX.unpack_from(data)
        recording.add(RawFix(time, north, west, height, altitude(pressure), bool(flag & _VALID)))
    else:
        for flag, *delta in _DELTA.iter_unpack(data):
            recording.step(tuple(delta), bool(flag & _VALID))
