"""Delimited text as programs and spreadsheets save it."""

from varioport.toolkit.tables._cells import figure, heading_key, quote, unguard
from varioport.toolkit.tables._columns import Columns
from varioport.toolkit.tables._rows import Row, find_delimiter, rows

__all__ = ["Columns", "Row", "figure", "find_delimiter", "heading_key", "quote", "rows", "unguard"]
