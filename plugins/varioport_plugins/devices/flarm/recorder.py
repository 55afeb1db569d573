"""FLARM's binary protocol, by which flights are downloaded."""

import re
import struct
from binascii import crc_hqx
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from enum import IntEnum
from functools import partial
from itertools import count
from typing import NamedTuple

from varioport import InstrumentError, Report
from varioport.findings import FindingType, Hint, Impact, Message, translatable
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, LinkTrouble, Silence, parse_duration
from varioport_plugins.devices.flarm.text import TextMode
from varioport_plugins.protocols.nmea.messages import BinaryMode

START = b"\x73"
_HEADER = struct.Struct("<HBHB")  # length, version, sequence, type; the CRC follows
_ESCAPES = {b"\x73": b"\x78\x31", b"\x78": b"\x78\x55"}
_UNESCAPES = {escaped: plain for plain, escaped in _ESCAPES.items()}

_END_OF_FILE = b"\x1a"
_LONGEST_FRAME = 8192
_RESTART = 20.0  # seconds; leaving binary mode may restart the unit
_STILL_BINARY = FindingType(
    "flarm-still-binary",
    Impact.CAUTION,
    "FLARM may still be in binary mode, and give no warnings",
    hints=[Hint("Before you fly, switch it off and on.")],
    strict=True,
)
_ENTRY_UNREADABLE = FindingType(
    "flarm-flight-skipped",
    Impact.SKIPPED,
    "a flight is left out: its entry is not understood",
    "{text}",
)


class FrameType(IntEnum):
    PING = 0x01
    EXIT = 0x12
    SELECT = 0x20
    INFO = 0x21
    DATA = 0x22
    ACK = 0xA0
    NACK = 0xB7


class Frame(NamedTuple):
    type: int
    sequence: int
    payload: bytes = b""
    version: int = 1


def encode(frame: Frame) -> bytes:
    header = _HEADER.pack(8 + len(frame.payload), frame.version, frame.sequence, frame.type)
    plain = header + crc_hqx(header + frame.payload, 0).to_bytes(2, "little") + frame.payload
    return START + re.sub(b"[\x73\x78]", lambda match: _ESCAPES[match[0]], plain)


def decode(data: bytes) -> Frame | None:
    """From the bytes after a start byte: None if more must come. Raises ValueError if damaged."""
    plain = re.sub(
        b"\x78[\x31\x55]", lambda match: _UNESCAPES[match[0]], data.removesuffix(b"\x78")
    )
    if len(plain) < 8:
        return None
    length, version, sequence, kind = _HEADER.unpack_from(plain)
    if len(plain) < length:
        return None
    if crc_hqx(plain[:6] + plain[8:length], 0) != int.from_bytes(plain[6:8], "little"):
        raise ValueError(Message("wrong CRC"))
    return Frame(kind, sequence, plain[8:length], version)


def decode_record(text: str) -> tuple[datetime, timedelta, dict[str, str]]:
    """A flight's start, duration and other facts. Newer firmware puts a file name first."""
    fields = text.strip("\0 ").split("|")
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", fields[0]):
        del fields[0]
    day, clock, duration, *rest = fields
    start = datetime.fromisoformat(f"{day} {clock or '00:00'}").replace(tzinfo=UTC)
    labels = (translatable("pilot"), translatable("competition ID"), translatable("class"))
    facts = dict[str, str](zip(labels, map(str.strip, rest), strict=False))
    return start, parse_duration(duration or "0:0:0"), facts


EXIT = encode(Frame(FrameType.EXIT, 0))


class FlightRecorder:
    """Lists and downloads flights.

    It stays in binary mode from its first use until `leave`, as each switch takes seconds.
    """

    def __init__(self, text: TextMode, report: Report) -> None:
        self._text, self._link, self._report = text, text.link, report
        self._sequence = 0
        self._is_active = False
        self._unread = b""

    def _enter(self) -> None:
        if self._is_active:
            return
        self._is_active = True  # from here on it may have switched, whatever we hear
        for _ in range(2):
            with suppress(Silence):
                if refusal := self._text.exchange("PFLAX", BinaryMode).refusal:
                    self._is_active = False
                    raise InstrumentError(
                        Message("FLARM refuses to send flights: {reason}", reason=refusal)
                    )
            for _ in range(10):
                with suppress(LinkTrouble):
                    self._request(FrameType.PING, patience=0.5)
                    return
        raise InstrumentError(
            Message("FLARM does not switch to binary mode; over Bluetooth it may not")
        )

    def leave(self) -> None:
        if not self._is_active:
            return
        self._is_active = False
        for _ in range(3):
            with suppress(LinkTrouble):
                self._request(FrameType.EXIT, patience=3)
            if self._text.answers(_RESTART):
                return
        self._report.add(_STILL_BINARY())

    def _request(self, kind: FrameType, payload: bytes = b"", patience: float = 5) -> bytes | None:
        """The answer's payload, or None for a NACK."""
        self._sequence = (self._sequence + 1) % 0x10000
        self._link.write(encode(Frame(kind, self._sequence, payload)))
        ours, deadline = self._sequence.to_bytes(2, "little"), self._link.now() + patience
        while True:
            answer = self._next_frame(deadline)
            if answer.type == FrameType.ACK and answer.payload[:2] == ours:
                return answer.payload[2:]
            # A PowerMouse can get the high byte wrong in a NACK.
            if answer.type == FrameType.NACK and answer.payload[:1] == ours[:1]:
                return None

    def _next_frame(self, deadline: float) -> Frame:
        while True:
            _, start, rest = self._unread.partition(START)
            body, following, rest = rest.partition(START)
            self._unread = following + rest
            try:
                if frame := decode(body):
                    return frame
            except ValueError as error:
                raise Garbled(Message("{cause}", cause=error)) from None
            if not following:
                if (left := deadline - self._link.now()) <= 0:
                    raise Silence(Message("no answer"))
                self._unread = (start + body)[:_LONGEST_FRAME] + self._link.read(left)

    def _describe(self, number: int) -> str | None:
        if self._request(FrameType.SELECT, bytes([number])) is None:
            return None
        return (self._request(FrameType.INFO) or b"").decode("latin-1")

    def book(self) -> dict[int, tuple[datetime, timedelta, dict[str, str]]]:
        """Each flight's start, duration and other facts, by its record number."""
        self._enter()
        records = {}
        for number in range(256):
            text = self._link.retry(partial(self._describe, number), lambda: None)
            if text is None:
                break
            try:
                records[number] = decode_record(text)
            except (ValueError, OverflowError):
                self._report.add(_ENTRY_UNREADABLE(text=text))
        return records

    def download(self, number: int, progress: Callable[[float], None]) -> bytes:
        """Asking again for a chunk might skip one, so any failure starts the flight over."""

        def attempt() -> bytes:
            if self._request(FrameType.SELECT, bytes([number])) is None:
                raise Garbled(Message("the flight cannot be selected"))
            data = bytearray()
            for chunks in count():
                if not (chunk := self._request(FrameType.DATA, patience=10)):
                    raise Garbled(Message("FLARM broke the flight off"))
                data += chunk[1:]
                if data.endswith(_END_OF_FILE):
                    return bytes(data[:-1])
                if len(data) + chunks * 100 > MAX_FLIGHT_BYTES:
                    break
                progress(min(chunk[0], 99) / 100)
            raise Garbled(Message("the flight does not end"))

        self._enter()
        return self._link.retry(attempt, lambda: self._link.drain(0.3, 10), tries=4)
