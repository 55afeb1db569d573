"""Waypoints, the fixes of flights, or a list of airspaces, as a table."""

from collections.abc import Iterator

from varioport.plugin import Format, Option, Source, hookimpl, lazy
from varioport.toolkit.details import WAYPOINT

_EXTENSIONS = (".csv", ".tsv")
COLUMNS_OPTION = Option(
    "columns", "headings for a table without any, such as name,,lat,lon,elev ft"
)
_CELL = r"""(?=.{{0,500}}(^|[,;\t])[ "]*({})\b[^,;\t\n]{{0,20}}([,;\t]|$))"""
_DEGREES = _CELL.format("lat|latitude") + _CELL.format("lon|long|lng|longitude")
_GRID = "".join(map(_CELL.format, ("(utm.?)?zon[ea]", "x|easting", "y|northing")))
# A table with these columns too is a CUP file, whatever it is called.
_SEEYOU = r"(?=.*\bstyle\b)(?=.*\b(rwdir|direction)\b)"


def _sniff(source: Source) -> bool:
    """Prose and programs mention `lat,lon` too, so under another name a position must follow."""
    if source.shows(r"\A\s*[<{]") or not source.shows(rf"^(?!{_SEEYOU})({_DEGREES}|{_GRID})"):
        return False
    if source.name.lower().endswith(_EXTENSIONS):
        return True
    from varioport_plugins.formats.csv.reader import starts_with_waypoints

    return starts_with_waypoints(source)


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "csv",
        "CSV table",
        extensions=_EXTENSIONS,
        sniff=_sniff,
        reads=("waypoints", "tracks"),
        writes=("waypoints", "tracks", "airspaces"),
        one_kind=True,
        keeps=(
            *WAYPOINT,
            *("track name", "time", "pressure", "channels", "segments"),
            *("curves", "type", "radio", "activations"),
        ),
        read=lazy(f"{__name__}.reader:read"),
        read_options=(COLUMNS_OPTION,),
        write=lazy(f"{__name__}.writer:write"),
        edit=lazy(f"{__name__}.writer:edit"),
    )
