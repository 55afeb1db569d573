"""Quantities as people write them."""

import math
import re

from varioport.findings import Message

__all__ = ["FOOT", "NAUTICAL_MILE", "counted", "distance_text", "length", "number"]

FOOT = 0.3048
NAUTICAL_MILE = 1852.0

_METRES_PER = {
    "": 1.0,
    "m": 1.0,
    "km": 1000.0,
    "ft": FOOT,
    "f": FOOT,
    "nm": NAUTICAL_MILE,
    "mi": 1609.344,
    "ml": 1609.344,
}


def number(text: str) -> float:
    """A finite number with a decimal point or comma. Raises ValueError."""
    tidy = text.strip().replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", tidy):
        raise ValueError(
            Message("the comma in {text!r} could mark decimals or thousands", text=text)
        )
    try:
        value = float(tidy.replace(",", "."))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e15:
        raise ValueError(Message("{text!r} is not a number", text=text))
    return value


def length(text: str) -> float:
    """Metres from `50km`, `3500 ft`, `1.5NM` or a bare number of metres. Raises ValueError."""
    tidy = text.strip().lower()
    digits = tidy.rstrip("abcdefghijklmnopqrstuvwxyz")
    unit = tidy[len(digits) :]
    if unit not in _METRES_PER or not digits:
        raise ValueError(
            Message("{text!r} is not a length such as 500m, 50km, 3500ft or 5nm", text=text)
        )
    return round(number(digits) * _METRES_PER[unit], 6)


def distance_text(metres: float) -> str:
    """`850 m` or `12.5 km`, in English. In a Message, use `findings.Length` instead."""
    return f"{metres:.0f} m" if abs(metres) < 1000 else f"{metres / 1000:.1f} km"


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """`1 fix` or `1,400 fixes`, in English. In a Message, use `findings.count_of` instead."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
