"""Waypoints as a table."""

from collections.abc import Iterator

from varioport.plugin import Format, Option, Source, hookimpl, lazy
from varioport.toolkit.details import WAYPOINT

_CELL = r"""(^|[,;\t])[ "]*({})\b[^,;\t\n]{{0,20}}([,;\t]|$)"""
# A table with these columns too is a CUP file, whatever it is called.
_SEEYOU = r"(?=.*\bstyle\b)(?=.*\b(rwdir|direction)\b)"


def _has_position_columns(source: Source) -> bool:
    lat, lon = _CELL.format("lat|latitude"), _CELL.format("lon|long|lng|longitude")
    return source.shows(rf"^(?!{_SEEYOU})(?=.{{0,500}}{lat})(?=.{{0,500}}{lon})")


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "csv",
        "CSV waypoints",
        extensions=(".csv", ".tsv"),
        sniff=lambda source: not source.shows(r"\A\s*[<{]") and _has_position_columns(source),
        reads=("waypoints",),
        writes=("waypoints",),
        keeps=WAYPOINT,
        read=lazy(f"{__name__}.reader:read"),
        read_options=(
            Option("columns", "headings for a table without any, such as name,,lat,lon,elev ft"),
        ),
        write=lazy(f"{__name__}.writer:write"),
    )
