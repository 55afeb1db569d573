"""Delimited text as programs and spreadsheets save it.

The csv module will not do: real files have spaces around quotes, and bare quotes inside them.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from varioport._internal.basics.open_files import Source

__all__ = ["Row", "figure", "find_delimiter", "heading_key", "quote", "rows", "unguard"]

_FORMULA = ("=", "+", "-", "@")
_TWO_COORDINATES = re.compile(r"\d[.,]\d{3}.{1,20}\d[.,]\d{3}")
_LONGEST_CELL = 50  # lines


class Row(NamedTuple):
    """`ends_empty` means one last cell `""`, which unlike a spreadsheet's padding was meant."""

    line: int
    cells: list[str]
    ends_empty: bool = False


def find_delimiter(source: Source) -> str:
    lines = re.sub(r'"[^"\n]*"', "", source.head).split("\n")[:50]
    # Semicolons win a tie, as they come with decimal commas.
    return max(";\t,", key=lambda mark: sum(line.count(mark) >= 2 for line in lines))


def rows(source: Source, delimiter: str) -> Iterator[Row]:
    """Rows that are not blank, without their trailing empty cells."""
    lines = source.text.split("\n")
    index = 0
    while index < len(lines):
        first = index
        cells, closed = _cells(lines[index], delimiter)
        if not closed and (more := _continuation(lines[index + 1 : index + _LONGEST_CELL])):
            index += more
            cells, _ = _cells("\n".join(lines[first : index + 1]), delimiter)
        ends_empty = lines[index].rstrip().endswith('""') and not cells[-1] and any(cells[-2:])
        index += 1
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(first + 1, cells, ends_empty)


def _continuation(lines: list[str]) -> int:
    """How many more lines an open quote spans. It never swallows what looks like a record."""
    for count, line in enumerate(lines, 1):
        if _TWO_COORDINATES.search(line):
            break
        if line.count('"') % 2:
            return count
    return 0


@cache
def _quoted(delimiter: str) -> re.Pattern[str]:
    end = rf" *+(?:{delimiter}|\Z)"
    return re.compile(rf' *"((?:[^"]|""|"(?!{end}))*+)"{end}')


def _cells(line: str, delimiter: str) -> tuple[list[str], bool]:
    """The cells, and whether every quote was closed."""
    cells, at, closed = [], 0, True
    while at < len(line):
        if closed and (match := _quoted(delimiter).match(line, at)):
            cells.append(match[1].replace('""', '"').strip())
            at = match.end()
        else:
            end = line.find(delimiter, at) % (len(line) + 1)
            cell = line[at:end].strip()
            closed = closed and not cell.startswith('"')
            cells.append(cell if closed else cell.strip('"'))
            at = end + 1
    return cells, closed


def figure(text: str, decimal_comma: bool) -> str:
    """A cell's number with a decimal point, and no spaces between thousands. Raises ValueError."""
    if decimal_comma and re.fullmatch(r"(?i)[1-9]\d?\.\d{3} ?(m|ft)?", text):
        raise ValueError(f"the point in {text!r} could mark decimals or thousands")
    text = re.sub(r"(?<=\d)[\s'](?=\d{3}(?!\d))", "", text)
    return text.replace(",", ".") if decimal_comma else text


def quote(text: str, guard: str) -> str:
    """A text cell. `guard` goes before anything that a spreadsheet would run as a formula."""
    if text.lstrip("'").startswith(_FORMULA):
        text = guard + text
    return '"' + text.replace('"', '""') + '"' if text else ""


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA) else text


def heading_key(cell: str) -> str:
    return re.sub(r"[^a-z0-9]", "", cell.lower())
