"""Hands each sheet of a workbook to the reader of CSV."""

import io
import re
from collections.abc import Iterator
from functools import reduce
from operator import add
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from varioport import Dataset, FormatError
from varioport.findings import FindingType, Impact, Message
from varioport.plugin import Source
from varioport.toolkit.reading.archives import members
from varioport.toolkit.tables import Row
from varioport_plugins.formats.csv.reader import read_rows

_SHEET_SKIPPED = FindingType(
    "sheet-passed-over",
    Impact.ALTERED,
    "a sheet cannot be read, and is passed over",
    "{name}: {cause}",
)
_NO_POSITIONS = FindingType(
    "sheet-without-positions", Impact.NOTICE, "a sheet without positions is passed over", "{name}"
)
_MOST_CELLS = 10_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')


def read(source: Source) -> Dataset:
    found, faults = [], {}
    for name, rows in _sheets(source):
        try:
            found.append(read_rows(iter(rows), ",", source))
        except FormatError as error:
            faults[name] = error
    if faults and not found:
        raise next(iter(faults.values()))
    for name, fault in faults.items():
        finding = _NO_POSITIONS if fault.code == "csv-no-position-columns" else _SHEET_SKIPPED
        source.report.add(finding(name=name, cause=fault))
    return reduce(add, found, Dataset())


def _sheets(source: Source) -> Iterator[tuple[str, list[Row]]]:
    _refuse_too_large(source)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        for name in book.sheet_names:
            table = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = (Row(line, _texts(cells)) for line, cells in enumerate(table, 1))
            if filled := [row for row in rows if row.cells]:
                yield name, filled
    except CalamineError as error:
        raise FormatError(
            Message("the workbook is damaged or locked: {cause}", cause=error)
        ) from None


def _refuse_too_large(source: Source) -> None:
    """The library makes room for every cell up to the last one that is filled."""
    for content in members(source, ".xml"):
        cells = _FILLED_CELL.findall(content)
        columns = 26 ** max((len(letters) for letters, _ in cells), default=0)  # at most
        if max(columns * max((int(row) for _, row in cells), default=0), len(cells)) > _MOST_CELLS:
            raise FormatError(
                Message("a sheet spans more than the limit of {limit} cells", limit=_MOST_CELLS)
            )


def _texts(cells: list[Any]) -> list[str]:
    texts = [
        f"{cell:.10f}".rstrip("0").rstrip(".") if isinstance(cell, float) else str(cell).strip()
        for cell in cells
    ]
    while texts and not texts[-1]:
        texts.pop()
    return texts
