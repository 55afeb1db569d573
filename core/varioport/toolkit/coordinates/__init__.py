"""Latitudes and longitudes as text: as people write them, and as degrees and minutes in files.

Rounding happens once, in whole units, so 59.9999 minutes always carry into the degrees.
"""

import re
from typing import TYPE_CHECKING, Any

from varioport.findings import Message
from varioport.model import Position

if TYPE_CHECKING:
    from varioport.toolkit.coordinates._grammar import leading_position, parse_angle, parse_position
else:

    def __getattr__(name: str) -> Any:
        """Most jobs read no typed position, and need not wait for its patterns to compile."""
        if name not in ("leading_position", "parse_angle", "parse_position"):
            raise AttributeError(name)
        from varioport.toolkit.coordinates import _grammar

        return getattr(_grammar, name)


__all__ = [
    "leading_position",
    "pack",
    "parse_angle",
    "parse_position",
    "signed",
    "snapped",
    "split",
    "unpack",
    "unpack_one",
    "unpack_pointless",
]

THOUSANDTHS = 60_000  # of a minute, in a degree
_BILLIONTHS = 60 * 10**9
_PACKED = re.compile(r"\s*(\d{0,3}?)(\d\d(?:[.,]\d+)?|\d[.,]\d+)\s*([NSEW])\s*")


def split(value: float, hemispheres: str, units: int = THOUSANDTHS) -> tuple[int, int, str]:
    """Whole degrees, the rest in `units` of a degree, and the hemisphere from "NS" or "EW"."""
    total = round(value * units)
    degrees, rest = divmod(abs(total), units)
    return degrees, rest, hemispheres[total < 0]


def signed(degrees: float, hemisphere: str) -> float:
    """The degrees, made negative if the hemisphere is S or W."""
    return -degrees if hemisphere.upper() in "SW" else degrees


def snapped(position: Position) -> Position:
    """The position as it comes back from a store that keeps thousandths of a minute."""
    return Position(*(round(value * THOUSANDTHS) / THOUSANDTHS for value in position))


def pack(position: Position, point: str = ".", comma: str = "") -> tuple[str, str]:
    """`ddmm.mmmN` and `dddmm.mmmE`, with `point` in the minutes and `comma` before the letter."""

    def one(value: float, hemispheres: str, width: int) -> str:
        degrees, rest, hemisphere = split(value, hemispheres)
        return f"{degrees:0{width}}{rest // 1000:02}{point}{rest % 1000:03}{comma}{hemisphere}"

    return one(position.lat, "NS", 2), one(position.lon, "EW", 3)


def unpack_one(text: str, hemispheres: str) -> float:
    """Degrees from `ddmm.mmmN`, with any number of decimals. Raises ValueError."""
    match = _PACKED.fullmatch(text.upper())
    if not match or match[3] not in hemispheres:
        raise ValueError(
            Message("{text!r} is not like ddmm.mmm{letter}", text=text, letter=hemispheres[0])
        )
    degrees, digits, side = match.groups()
    minutes = float(digits.replace(",", "."))
    if minutes > 60:
        raise ValueError(Message("{text!r} has more than 60 minutes", text=text))
    # Whole billionths of a minute, so that equal positions come out equal.
    value = (int(degrees or 0) * _BILLIONTHS + round(minutes * 1e9)) / _BILLIONTHS
    return -value if side in "SW" else value


def unpack(lat: str, lon: str) -> Position:
    """A position from `ddmm.mmmN` and `dddmm.mmmE`. Raises ValueError."""
    return Position.checked(unpack_one(lat, "NS"), unpack_one(lon, "EW"))


def unpack_pointless(lat: str, lon: str) -> Position:
    """A position from `ddmmmmmN` and `dddmmmmmE`, as in flight declarations."""
    return unpack(f"{lat[:-4]}.{lat[-4:]}", f"{lon[:-4]}.{lon[-4:]}")
