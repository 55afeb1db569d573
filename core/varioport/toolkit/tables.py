"""Delimited text as programs and spreadsheets save it.

The csv module reads the rows that keep to the rules. Real files also have spaces around quotes,
bare quotes inside them, and quotes that never close; such rows are taken apart here.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import compress, islice, repeat, zip_longest
from typing import NamedTuple, TypeVar

from varioport._report import Report
from varioport._streams import Source
from varioport.findings import FindingType, Impact, Message, SkippedRecord
from varioport.model import Position
from varioport.toolkit.reading.findings import FIELD_UNREADABLE, WAYPOINT_SKIPPED
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import length

__all__ = [
    "Columns",
    "LineEditor",
    "Row",
    "TableEditor",
    "figure",
    "find_delimiter",
    "heading_key",
    "quote",
    "rows",
    "unguard",
    "written_cells",
]

_FORMULA = ("=", "+", "-", "@")
_GROUPING = re.compile(r"(?<=\d)[\s'](?=\d{3}(?!\d))")
_DEGREES = re.compile(r"(?:-?[0-9]{1,3}(?:\.[0-9]{1,20})?\n)++")
_ONE_CELL = re.compile(r'"((?:[^"]|"")++)"')

_TWO_COORDINATES = re.compile(r"\d[.,]\d{3}.{1,20}\d[.,]\d{3}")
_LONGEST_UNRULY_CELL = 50  # lines
_ROW_IN_QUOTES = FindingType(
    "table-row-in-quotes",
    Impact.ALTERED,
    "a quoted cell takes in what looks like a row of its own; check the quotes",
    "{text}",
)

_T = TypeVar("_T")
_ROWS_AT_ONCE = 20_000
_UNIT = re.compile(r"(?<=\d)\D+\Z")
_SPELLINGS = {
    "ft": r"feet|foot|ft\.|['\u2019\u2032]",
    "m": r"met(?:er|re)s?|m\.|mtrs?",
    "km": r"kilomet(?:er|re)s?",
    "mi": r"miles?",
    "": r"a?msl|asl|\.",
}


def figure(text: str, decimal_comma: bool) -> str:
    """A cell's number with a decimal point, and no spaces between thousands. Raises ValueError."""
    if decimal_comma and re.fullmatch(r"(?i)[1-9]\d?\.\d{3} ?[a-z' ]*", text):
        raise ValueError(
            Message("the point in {text!r} could mark decimals or thousands", text=text)
        )
    text = _GROUPING.sub("", text)
    return text.replace(",", ".") if decimal_comma else text


def quote(text: str, guard: str) -> str:
    """A text cell. `guard` goes before anything that a spreadsheet would run as a formula."""
    if text.lstrip("'").startswith(_FORMULA):
        text = guard + text
    return '"' + text.replace('"', '""') + '"' if text else ""


def unguard(text: str) -> str:
    """The cell without the apostrophe that kept it from running as a formula."""
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA) else text


def heading_key(cell: str) -> str:
    """A heading reduced to its lower-case ASCII letters and digits, for looking it up."""
    return re.sub(r"[^a-z0-9]", "", cell.lower())


class Row(NamedTuple):
    """The cells of one row, and the line on which it starts.

    `ends_empty` says that a last cell was written as `""`. Unlike a spreadsheet's padding, it was
    meant. `is_quoted` says that the row begins with a quote, as no comment does.
    """

    line: int
    cells: list[str]
    ends_empty: bool = False
    is_quoted: bool = False


def _unwrapped(line: str) -> str:
    """A spreadsheet that expects another delimiter puts each whole row into one quoted cell."""
    cell = _ONE_CELL.fullmatch(line)
    return cell[1].replace('""', '"') if cell and max(map(cell[1].count, ",;\t")) > 1 else line


def find_delimiter(source: Source) -> str:
    """The comma, semicolon or tab that separates the cells in most of the first lines."""
    start = "\n".join(map(_unwrapped, source.head.split("\n", 50)[:50]))
    lines = re.sub(r'"[^"\n]*"', "", start).split("\n")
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
        if len(cells) == 1 and (row := _unwrapped(lines[first])) is not lines[first]:
            lines[first], cells = row, _cells(row, delimiter)[0]
        if last > first and _holds_a_record(lines[first + 1 : last + 1], delimiter, len(cells)):
            source.report.add(_ROW_IN_QUOTES(text=excerpt(cells[0]), line=first + 1))
        ends_empty = not cells[-1] and any(cells[-2:]) and lines[last].rstrip().endswith('""')
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield tuple.__new__(Row, (first + 1, cells, ends_empty, lines[first][0] == '"'))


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


class Columns:
    """Rows of waypoints, read a column at a time, which is several times quicker than by row.

    Each column is taken once. A cell that cannot be read is reported with its line.
    """

    def __init__(
        self, rows: Sequence[Row], keys: Sequence[str], delimiter: str, report: Report
    ) -> None:
        self.rows, self._delimiter, self._report = rows, delimiter, report
        columns = zip_longest(*(row.cells for row in rows), fillvalue="")
        self._columns: dict[str, Sequence[str]] = dict(zip(keys, columns, strict=False))
        self._positions: list[Position] = []

    @classmethod
    def in_parts(
        cls, rows: Iterable[Row], keys: Sequence[str], delimiter: str, report: Report
    ) -> Iterator["Columns"]:
        """Yield the rows in batches, so that a large file's cells are never all in memory."""
        rest = iter(rows)
        while part := list(islice(rest, _ROWS_AT_ONCE)):
            yield cls(part, keys, delimiter, report)

    def unguard(self) -> None:
        """Restore the cells that were kept from running as formulas."""
        for key, cells in self._columns.items():
            if "'" in "".join(cells):
                self._columns[key] = list(map(unguard, cells))

    def take(self, key: str) -> Sequence[str]:
        """The cells of a column, which are all empty if there is no such column."""
        return self._columns.pop(key, None) or [""] * len(self.rows)

    def positions(self, read: Callable[..., Position], *keys: str) -> list[Position]:
        """The position of each row, which `read` makes from the row and its cells under `keys`.

        If `read` raises ValueError, the row is reported and dropped from all columns.
        """
        positions, kept = [], [True] * len(self.rows)
        for index, cells in enumerate(zip(self.rows, *map(self.take, keys), strict=True)):
            try:
                positions.append(read(*cells))
            except ValueError as error:
                row, kept[index] = self.rows[index], False
                text = excerpt(self._delimiter.join(row.cells))
                self._report.add(
                    WAYPOINT_SKIPPED(
                        item=SkippedRecord("waypoints"), cause=error, record=text, line=row.line
                    )
                )
        if not all(kept):
            self.rows = list(compress(self.rows, kept))
            self._columns = {k: list(compress(cells, kept)) for k, cells in self._columns.items()}
        self._positions = positions
        return positions

    def decimal_positions(self, width: int) -> list[Position] | None:
        """The positions, quickly, if `lat` and `lon` are plain degrees in rows of this width."""
        lats, lons = (self._columns.get(key, ("",)) for key in ("lat", "lon"))
        is_plain = all(_DEGREES.fullmatch("\n".join([*cells, ""])) for cells in (lats, lons))
        if not is_plain or max(len(row.cells) for row in self.rows) > width:
            return None
        with suppress(ValueError):
            north, east = list(map(float, lats)), list(map(float, lons))
            if max(map(abs, north)) <= 90 and max(map(abs, east)) <= 180:
                del self._columns["lat"], self._columns["lon"]
                self._positions = list(
                    map(tuple.__new__, repeat(Position), zip(north, east, strict=True))
                )
                return self._positions
        return None

    def values(self, key: str, parse: Callable[[str], _T]) -> list[_T | None]:
        """A column's cells, converted by `parse`. An empty cell gives None, and so does one for
        which `parse` raises ValueError, which is reported.
        """
        cells, values, faults = self.take(key), {}, {}
        for text in filter(None, set(cells)):
            try:
                values[text] = parse(figure(text, self._delimiter != ","))
            except ValueError as error:
                faults[text] = error
        for index, text in enumerate(cells) if faults else ():
            if text in faults:
                place = SkippedRecord("waypoints", self._positions[index : index + 1])
                line = self.rows[index].line
                self._report.add(
                    FIELD_UNREADABLE(item=place, field=key, cause=faults[text], line=line)
                )
        return list(map(values.get, cells))

    def lengths(self, key: str, unit: str = "") -> list[float | None]:
        """A column of lengths, in metres. `unit` applies to the cells that name none."""
        unit = _short_unit(unit)

        def parse(text: str) -> float:
            digits = _UNIT.sub("", text)
            return length(digits + (_short_unit(text[len(digits) :]) or unit))

        return self.values(key, parse)

    def extras(self, prefix: str) -> list[dict[str, str]]:
        """For each row, its cells of the columns that were not taken."""
        extras: list[dict[str, str]] = [{} for _ in self.rows]
        for key, cells in self._columns.items():
            for fields, text in compress(zip(extras, cells, strict=True), cells):
                fields[prefix + key] = text
        return extras


@lru_cache
def _short_unit(text: str) -> str:
    """`ft` for `feet AMSL`. Words that are not known stay, for the error to name."""

    def short(word: str) -> str:
        return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, word)), word)

    return " ".join(map(short, text.lower().split())).strip()


class LineEditor:
    """Lines keep their first numbers, which count from 1, whatever is inserted or removed."""

    def __init__(self, text: str) -> None:
        self.lines = text.removesuffix("\n").split("\n")
        self._replaced: dict[int, Sequence[str]] = {}
        self._inserted: dict[int, list[str]] = defaultdict(list)

    def replace(self, first: int, last: int, lines: Sequence[str]) -> None:
        """Put these lines in the place of those from `first` to `last`."""
        self._replaced |= dict.fromkeys(range(first, last + 1), ()) | {first: lines}

    def insert_after(self, number: int, lines: Iterable[str]) -> None:
        """Add lines after this one, and after those that were added there before."""
        self._inserted[number] += lines

    def text(self) -> str:
        """The text with all changes."""
        lines = list(self._inserted[0])
        for number, line in enumerate(self.lines, 1):
            lines += [*self._replaced.get(number, [line]), *self._inserted.get(number, ())]
        return "\n".join([*lines, ""])


class TableEditor(LineEditor):
    """A row is known by its first line. Cells are text as it is written, with any quotes."""

    def __init__(self, text: str, delimiter: str) -> None:
        super().__init__(text)
        self.delimiter = delimiter
        self.last_line = {first + 1: last + 1 for first, last, _ in records(self.lines, delimiter)}

    def cells(self, line: int) -> list[str]:
        """The cells of the row, as it was read."""
        text = "\n".join(self.lines[line - 1 : self.last_line[line]])
        return written_cells(_unwrapped(text), self.delimiter)

    def row(self, keys: Sequence[str], cells: Mapping[str, str]) -> str:
        """A new row, for the columns that have these keys."""
        return self.delimiter.join(cells.get(key, "") for key in keys)

    def set_cells(self, line: int, cells: Mapping[int, str]) -> None:
        """Change the cells at these indexes, which may lie beyond the row's end."""
        row = {**dict(enumerate(self.cells(line))), **cells}
        text = self.delimiter.join(row.get(index, "") for index in range(max(row) + 1))
        self.replace_row(line, [text])

    def replace_row(self, line: int, rows: Sequence[str]) -> None:
        """Put any number of rows in its place."""
        self.replace(line, self.last_line[line], rows)
