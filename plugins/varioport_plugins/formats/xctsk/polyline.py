"""Whole numbers as text, in the coding of Google's polylines. Each number stands alone."""

from collections.abc import Iterable

from varioport.findings import Message

_LONGEST = 100  # characters; four numbers need about 20


def decode(text: str) -> list[int]:
    """At least three numbers. Raises ValueError."""
    values, value, shift = [], 0, 0
    chunks = [ord(char) - 63 for char in text.strip()[:_LONGEST]]
    for chunk in chunks:
        value |= (chunk & 31) << shift
        shift += 5
        if chunk < 32:
            values.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    if shift or len(values) < 3 or not all(0 <= chunk < 64 for chunk in chunks):
        raise ValueError(Message("the position {text!r} is damaged", text=text[:40]))
    return values


def encode(values: Iterable[int]) -> str:
    chunks = []
    for value in values:
        rest = ~(value << 1) if value < 0 else value << 1
        while rest >= 32:
            chunks.append(32 | rest & 31)
            rest >>= 5
        chunks.append(rest)
    return "".join(chr(chunk + 63) for chunk in chunks)
