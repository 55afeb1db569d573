"""The frames of the binary protocol, by which flights are downloaded."""

import re
import struct
from binascii import crc_hqx
from datetime import UTC, datetime, timedelta
from enum import IntEnum
from typing import NamedTuple

from varioport.findings import Message, translatable
from varioport.instrument import parse_duration

START = b"\x73"
_HEADER = struct.Struct("<HBHB")  # length, version, sequence, type; the CRC follows
_ESCAPES = {b"\x73": b"\x78\x31", b"\x78": b"\x78\x55"}
_UNESCAPES = {escaped: plain for plain, escaped in _ESCAPES.items()}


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
