"""Decodes a whole column of positions at once, if all of them are spelled as the standard says."""

import re
from collections.abc import Sequence

from varioport.model import Position
from varioport.toolkit.coordinates import THOUSANDTHS
from varioport.toolkit.tables import Row

_LATITUDES = re.compile(r"(?:[0-8][0-9][0-5][0-9]\.[0-9]{3}[NS],)*+")
_LONGITUDES = re.compile(r"(?:(?:0[0-9]|1[0-7])[0-9][0-5][0-9]\.[0-9]{3}[EW],)*+")
_NOT_DIGITS = str.maketrans("", "", ".NSEW")


def standard_positions(rows: Sequence[Row], layout: Sequence[str]) -> list[Position] | None:
    """None if any row needs the general reader, which is three times slower."""
    columns = {key: place for place, key in enumerate(layout)}
    try:
        lats, lons = ([row.cells[columns[key]] for row in rows] for key in ("lat", "lon"))
    except IndexError:
        return None
    north, east = _degrees(lats, _LATITUDES), _degrees(lons, _LONGITUDES)
    if north is None or east is None:
        return None
    return list(map(Position, north, east))


def _degrees(cells: list[str], pattern: re.Pattern[str]) -> list[float] | None:
    text = ",".join(cells)
    if text.count(",") != len(cells) - 1 or not pattern.fullmatch(f"{text},"):
        return None
    numbers = map(int, text.translate(_NOT_DIGITS).split(","))  # ddmmmmm
    divisors = [-THOUSANDTHS if cell[-1] in "SW" else THOUSANDTHS for cell in cells]
    return [
        (number // 100_000 * THOUSANDTHS + number % 100_000) / divisor
        for number, divisor in zip(numbers, divisors, strict=True)
    ]
