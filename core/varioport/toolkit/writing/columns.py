"""Writes a line of text for each fix without making an object for each.

A field is a byte matrix with a row for each fix, in which 0 stands for no character.
"""

from collections.abc import Callable, Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Piece",
    "angle",
    "clock",
    "dates",
    "decimal",
    "digits",
    "either",
    "joined",
    "timestamps",
    "where",
    "write_rows",
]

Field = NDArray[np.uint8]
Piece = bytes | Field
_ROWS_AT_ONCE = 8192
_ZERO = ord("0")


def write_rows(stream: BinaryIO, rows: slice, pieces: Callable[[slice], Sequence[Piece]]) -> None:
    """Write `rows` in batches. `pieces` gives the constant bytes and the fields of a batch."""
    for start in range(rows.start, rows.stop, _ROWS_AT_ONCE):
        part = slice(start, min(start + _ROWS_AT_ONCE, rows.stop))
        stream.write(joined(pieces(part), part.stop - start).tobytes().replace(b"\0", b""))


def joined(pieces: Sequence[Piece], count: int) -> Field:
    """The pieces side by side, as one field of `count` rows."""
    template = b"".join(p if isinstance(p, bytes) else bytes(p.shape[1]) for p in pieces)
    matrix = np.tile(np.frombuffer(template, np.uint8), (count, 1))
    at = 0
    for piece in pieces:
        if isinstance(piece, bytes):
            at += len(piece)
        else:
            matrix[:, at : at + piece.shape[1]] = piece
            at += piece.shape[1]
    return matrix


def where(present: NDArray[np.bool_], *pieces: Piece) -> list[Piece]:
    """The pieces in the rows where `present` is true, and nothing in the others."""
    if present.all():
        return list(pieces)
    return [joined(pieces, len(present)) * present[:, None]] if present.any() else []


def either(condition: NDArray[np.bool_], yes: str, no: str = "\0") -> Field:
    """One character in each row: `yes` where the condition holds, and else `no` or nothing."""
    return np.where(condition, ord(yes), ord(no)).astype(np.uint8)[:, None]


def digits(values: NDArray[Any], width: int) -> Field:
    """Whole numbers that are not negative, padded with zeros."""
    rest: NDArray[Any] = values.astype(np.uint32 if width <= 9 else np.uint64)
    field = np.empty((width, len(rest)), np.uint8)
    for place in reversed(range(width)):
        tens = rest // 10
        field[place] = rest - tens * 10 + _ZERO
        rest = tens
    return field.T


def decimal(values: NDArray[np.float64], places: int) -> Field:
    """Numbers with up to `places` decimals and no trailing zeros; nothing for NaN."""
    known = np.isfinite(values)
    scaled = np.rint(np.abs(np.where(known, values, 0)) * 10**places).astype(np.int64)
    whole = scaled // 10**places
    fraction = scaled - whole * 10**places
    pieces = [either((values < 0) & (scaled > 0), "-")] if (values < 0).any() else []
    pieces.append(digits(whole, len(str(whole.max(initial=0)))))
    _blank_zeros(pieces[-1].T[:-1])
    if fraction.any():
        pieces += [either(fraction > 0, "."), digits(fraction, places)]
        _blank_zeros(pieces[-1].T[::-1])
    field = np.hstack(pieces)
    return field if known.all() else field * known[:, None]


def _blank_zeros(places: Field) -> None:
    """Blank each number's zeros up to its first other digit, in the order of `places`."""
    begun = np.zeros(places.shape[1], bool)
    for place in places:
        begun |= place != _ZERO
        place *= begun


def angle(
    values: NDArray[np.float64], hemispheres: str, places: int, point: bytes, comma: bytes = b""
) -> list[Piece]:
    """`ddmm.mmmN` for "NS" or `dddmm.mmmE` for "EW", with `comma` before the letter. NaN is 0."""
    per_minute = 10**places
    total = np.rint(np.nan_to_num(values) * (60 * per_minute)).astype(np.int64)
    degrees, rest = np.divmod(np.abs(total), 60 * per_minute)
    whole = digits(degrees, 2 if hemispheres == "NS" else 3)
    minutes: list[Piece] = [digits(rest // per_minute, 2), point, digits(rest % per_minute, places)]
    return [whole, *minutes, comma, either(total < 0, hemispheres[1], hemispheres[0])]


def clock(times: NDArray[np.datetime64], colon: bytes = b"") -> list[Piece]:
    """The time of day as hhmmss, with `colon` between the parts."""
    seconds = times.astype("datetime64[s]").astype(np.int64) % 86_400
    hours, minutes = digits(seconds // 3600, 2), digits(seconds // 60 % 60, 2)
    return [hours, colon, minutes, colon, digits(seconds % 60, 2)]


def dates(times: NDArray[np.datetime64]) -> Field:
    """The dates as YYYY-MM-DD."""
    days, which = np.unique(times.astype("datetime64[D]"), return_inverse=True)
    return np.datetime_as_string(days).astype("S10").view(np.uint8).reshape(-1, 10)[which]


def timestamps(times: NDArray[np.datetime64]) -> list[Piece]:
    """ISO 8601 in UTC, with milliseconds only where there are any; nothing for NaT."""
    milliseconds = times.astype(np.int64) % 1000
    fraction = where(milliseconds > 0, b".", digits(milliseconds, 3))
    return where(~np.isnat(times), dates(times), b"T", *clock(times, b":"), *fraction, b"Z")
