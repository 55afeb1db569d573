"""Changes some records of a text file, and leaves all other lines as they are."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from varioport.toolkit.tables._rows import records, written_cells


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
        return written_cells("\n".join(self.lines[line - 1 : self.last_line[line]]), self.delimiter)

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
