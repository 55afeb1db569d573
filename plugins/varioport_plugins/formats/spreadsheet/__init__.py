"""Waypoints and flights in the workbooks of Excel and LibreOffice."""

from collections.abc import Iterator

from varioport.plugin import Format, Source, hookimpl, lazy
from varioport_plugins.formats.csv import COLUMNS_OPTION


def _sniff(source: Source) -> bool:
    data = source.data
    return data.startswith(b"PK") and (
        b"xl/workbook." in data[-65_536:] or b"opendocument.spreadsheet" in data[:200]
    )


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "spreadsheet",
        "Excel or LibreOffice spreadsheet",
        extensions=(".xlsx", ".ods"),
        sniff=_sniff,
        reads=("waypoints", "tracks"),
        read=lazy(f"{__name__}.reader:read"),
        read_options=(COLUMNS_OPTION,),
        max_megabytes=16,
        max_lines=None,
    )
