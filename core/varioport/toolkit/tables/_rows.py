"""Splits delimited text into rows of cells.

The csv module reads the rows that keep to the rules. Real files also have spaces around quotes,
bare quotes inside them, and quotes that never close; such rows are taken apart here.
"""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from varioport._internal.io.streams import Source
from varioport.findings import FindingType, Impact
from varioport.toolkit.text import excerpt

_TWO_COORDINATES = re.compile(r"\d[.,]\d{3}.{1,20}\d[.,]\d{3}")
_LONGEST_UNRULY_CELL = 50  # lines
_ROW_IN_QUOTES = FindingType(
    "table-row-in-quotes",
    Impact.ALTERED,
    "a quoted cell takes in what looks like a row of its own; check the quotes",
    "{text}",
)


class Row(NamedTuple):
    """The cells of one row, and the line on which it starts.

    `ends_empty` says that a last cell was written as `""`. Unlike a spreadsheet's padding, it was
    meant.
    """

    line: int
    cells: list[str]
    ends_empty: bool = False


def find_delimiter(source: Source) -> str:
    """The comma, semicolon or tab that separates the cells in most of the first lines."""
    lines = re.sub(r'"[^"\n]*"', "", source.head).split("\n")[:50]
    # Semicolons win a tie, as they come with decimal commas.
    return max(
        ";\t,", key=lambda mark: [sum(line.count(mark) >= n for line in lines) for n in (2, 1)]
    )


def rows(source: Source, delimiter: str) -> Iterator[Row]:
    """Rows that are not blank, without their trailing empty cells."""
    text = source.text.replace("\0", "")  # some loggers pad their cells with it
    for blank in {"\t", "\xa0"} - {delimiter}:  # they would hide an opening quote
        text = text.replace(delimiter + blank, delimiter + " ")
    lines = text.split("\n")
    for first, last, cells in records(lines, delimiter):
        if last > first and _holds_a_record(lines[first + 1 : last + 1], delimiter, len(cells)):
            source.report.add(_ROW_IN_QUOTES(text=excerpt(cells[0]), line=first + 1))
        ends_empty = not cells[-1] and lines[last].rstrip().endswith('""') and any(cells[-2:])
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(first + 1, cells, ends_empty)


def records(lines: list[str], delimiter: str) -> Iterator[tuple[int, int, list[str]]]:
    """The index of each row's first and last line, and its cells."""
    index = 0
    while index < len(lines):
        start, rest = index, map(lines.__getitem__, range(index, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        with suppress(csv.Error):
            for cells in reader:
                if start + reader.line_num > index + 1:
                    break
                yield index, index, list(map(str.strip, cells)) or [""]
                index += 1
        if index < len(lines):
            cells, closed = _cells(lines[index], delimiter)
            is_open = not closed and '"' in lines[index].replace('""', "")
            last = _closing_line(lines, index, delimiter) if is_open else index
            if last > index:
                cells, _ = _cells("\n".join(lines[index : last + 1]), delimiter)
            yield index, last, cells or [""]
            index = last + 1


def _closing_line(lines: list[str], first: int, delimiter: str) -> int:
    """Where a row with an open quote ends. A quote that ends a cell closes it, as in RFC 4180;
    after any other, the row goes on only briefly, and through nothing that looks like a record.
    """
    last = first
    for index in range(first + 1, len(lines)):
        _, has_quote, after = lines[index].replace('""', "").partition('"')
        if not has_quote:
            continue
        if not after.strip() or after.lstrip(" ").startswith(delimiter):
            last = index
        elif index - last > _LONGEST_UNRULY_CELL or any(
            map(_TWO_COORDINATES.search, lines[last + 1 : index + 1])
        ):
            break
        if lines[index].count('"') % 2:
            return index
    return last


def _holds_a_record(lines: list[str], delimiter: str, width: int) -> bool:
    quoted = (line.replace('""', "").partition('"')[0] for line in lines)
    least = max(2, min(width - 1, 4))
    return any(text.count(delimiter) >= least and _TWO_COORDINATES.search(text) for text in quoted)


@cache
def _quoted(delimiter: str) -> re.Pattern[str]:
    end = rf"[^\S\n{delimiter}]*+(?:{delimiter}|\Z)"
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
            cell = line[at:end].lstrip(" ")
            closed = closed and not cell.startswith('"')
            cells.append(cell.strip() if closed else cell.strip().strip('"'))
            at = end + 1
    return cells, closed


def written_cells(text: str, delimiter: str) -> list[str]:
    """The cells of one row as they are written, with their quotes and spaces."""
    cells, at = [], 0
    while at <= len(text):
        quoted = _quoted(delimiter).match(text, at)
        end = text.find(delimiter, quoted.end(1) if quoted else at) % (len(text) + 1)
        cells.append(text[at:end])
        at = end + 1
    return cells
