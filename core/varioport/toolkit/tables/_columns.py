"""Converts the rows of a table of waypoints into values, a column at a time."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import compress, islice, zip_longest
from typing import TypeVar

from varioport._internal.reporting.report import Report
from varioport.findings import SkippedRecord
from varioport.model import Position
from varioport.toolkit.reading.findings import FIELD_UNREADABLE, WAYPOINT_SKIPPED
from varioport.toolkit.tables._cells import figure, unguard
from varioport.toolkit.tables._rows import Row
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import length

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
