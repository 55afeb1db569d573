"""Guesses the headings of a table that has none, from what its cells look like."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from varioport.toolkit.coordinates import parse_angle, parse_position
from varioport.toolkit.tables import Row

Column = Sequence[str]

_SAMPLE = 200  # rows
# A whole number, or one with a single decimal, is more likely a height or a count.
_ANGLE_SIGNS = re.compile(r"(?i)\d[.,]\d\d|°|\d\W*[NSEW]$|^[NSEW]\W*\d+\W+\d")
_POSITION_SIGNS = re.compile(r"(?i)\d\.\d.*\d\.\d|[NS].*[EW]|[EW].*[NS]")  # 12/05 is a date
_FRACTION = re.compile(r"\d[.,]\d")
_HEIGHT = re.compile(r"(?i)-?\d{1,5}([.,]\d+)?\s?(m|f|ft|feet|met(er|re)s)")
_NUMBER = re.compile(r"-?\d{1,4}([.,]\d+)?")
_WORD = re.compile(r"[^\W\d]")
_CODE = re.compile(r"[A-Z0-9_-]{2,8}")


def guess_headings(rows: Sequence[Row]) -> list[str] | None:
    """A heading for each column, which is empty if it stays unknown; None without a position."""
    columns = list(zip_longest(*(row.cells for row in rows[:_SAMPLE]), fillvalue=""))
    found = _position(columns)
    if not found:
        return None
    after = max(found) + 1

    def spare(test: Callable[[str], object]) -> list[int]:
        return [i for i, cells in enumerate(columns) if i not in found and _mostly(cells, test)]

    # A bare number elsewhere may be anything, and the lists that have one there are often in feet.
    heights = spare(_HEIGHT.fullmatch) + [i for i in spare(_NUMBER.fullmatch) if i == after]
    found |= dict.fromkeys(heights[:1], "elevation")
    words = sorted(spare(_WORD.search), key=lambda i: 2 * len(set(columns[i])) <= len(columns[i]))
    found |= dict.fromkeys(words[:1], "name")
    codes = [i for i in spare(_CODE.fullmatch) if i in words[1:2]]
    found |= dict.fromkeys(codes, "code")
    texts = sorted(spare(_WORD.search), key=lambda i: -sum(map(len, columns[i])))
    found |= dict.fromkeys(texts[:1], "description")
    width = max(len(row.cells) for row in rows)
    return [found.get(index, "") for index in range(width)]


def _position(columns: Sequence[Column]) -> dict[int, str]:
    for index, cells in enumerate(columns):
        if _mostly(cells, _is_position):
            return {index: "position"}
    for signs in (_ANGLE_SIGNS, _FRACTION):
        for index in range(len(columns) - 1):
            pair = index, index + 1
            if not all(_mostly(columns[each], signs.search) for each in pair):
                continue
            first, second = columns[index : index + 2]
            straight, swapped = _rows_on_earth(first, second), _rows_on_earth(second, first)
            # The latitude comes first. One stray row, such as a total, is too little against that.
            is_swapped = swapped > straight + (2 * straight > len(first))
            if 2 * max(straight, swapped) >= len(first):
                return dict(
                    zip(pair, ("lon", "lat") if is_swapped else ("lat", "lon"), strict=True)
                )
    return {}


def _mostly(cells: Column, test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(cell[:100])) for cell in cells) >= len(cells)


def _rows_on_earth(lats: Column, lons: Column) -> int:
    return sum(map(_is_on_earth, lats, lons))


def _is_on_earth(lat: str, lon: str) -> bool:
    try:
        return abs(parse_angle(lat, "NS")) <= 90 and abs(parse_angle(lon, "EW")) <= 180
    except ValueError:
        return False


def _is_position(text: str) -> bool:
    try:
        return bool(_POSITION_SIGNS.search(text) and parse_position(text))
    except ValueError:
        return False
