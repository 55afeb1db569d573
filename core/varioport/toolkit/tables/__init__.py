"""Delimited text as programs and spreadsheets save it."""

from varioport.toolkit.tables._cells import figure, heading_key, quote, unguard
from varioport.toolkit.tables._columns import Columns
from varioport.toolkit.tables._editing import LineEditor, TableEditor
from varioport.toolkit.tables._rows import Row, find_delimiter, rows, written_cells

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
