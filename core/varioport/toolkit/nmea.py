"""NMEA framing: `$body*HH`, where HH is the XOR of the body."""

import re
from functools import reduce
from operator import xor

from varioport.findings import Message

__all__ = ["frame", "unframe"]

_FRAME = re.compile(rb"\$([^$*\r\n]*)\*([0-9A-Fa-f]{2})\s*")
_ANY_TEXT = re.compile(rb"\$([^\r\n]*)\*([0-9A-Fa-f]{2})\s*")


_NO_SENTENCE = Message("not a sentence with a checksum")
_WRONG_CHECKSUM = Message("wrong checksum")


def frame(body: str) -> bytes:
    """The sentence for a body. Raises ValueError for a body that would break out of it."""
    if re.search(r"[$*]|[^ -~\xa0-\xff]", body):
        raise ValueError(Message("{body!r} cannot be sent in a sentence", body=body))
    data = body.encode("latin-1")
    return b"$%s*%02X\r\n" % (data, reduce(xor, data, 0))


def unframe(line: bytes, *, any_text: bool = False) -> str:
    """The body, which with `any_text` may hold `$` and `*`. Raises ValueError."""
    match = (_ANY_TEXT if any_text else _FRAME).fullmatch(line)
    if not match:
        raise ValueError(_NO_SENTENCE)
    if reduce(xor, match[1], 0) != int(match[2], 16):
        raise ValueError(_WRONG_CHECKSUM)
    return match[1].decode("latin-1")
