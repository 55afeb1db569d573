"""The five competition waypoint formats that all end in .wpt, told apart by content."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy
from varioport.toolkit.names import NameRules

# Some programs read these files by column, and some split at spaces.
SHORT_NAMES = NameRules(8, " ")


def _format(name: str, title: str, signs: str, module: str, keeps: tuple[str, ...] = ()) -> Format:
    return Format(
        name,
        title,
        extensions=(".wpt",),
        sniff=lambda source: source.shows(signs),
        reads=("waypoints",),
        writes=("waypoints",) if keeps else (),
        keeps=keeps,
        read=lazy(f"{__name__}.{module}:read"),
        write=lazy(f"{__name__}.{module}:write_{name}") if keeps else None,
        edit=lazy(f"{__name__}.editor:edit_{name}") if keeps else None,
        names=SHORT_NAMES if module == "gpsdump" else None,
        encoding="utf-8" if module == "gpsdump" else "cp1252",
    )


@hookimpl
def varioport_formats() -> Iterator[Format]:
    basics = ("elevation", "description")
    yield _format("geo", "GpsDump FormatGEO", r"^ *\$FormatGEO", "gpsdump", basics)
    yield _format("utm", "GpsDump FormatUTM", r"^ *\$FormatUTM", "gpsdump", basics)
    yield _format(
        "ozi", "OziExplorer waypoints", r"^\W*OziExplorer\sWaypoint", "ozi", (*basics, "radius")
    )
    yield _format(
        "compegps", "CompeGPS waypoints", r"^ *G +\w.*\n\s*U +\d", "compegps", (*basics, "radius")
    )
    yield _format("pcx5", "Garmin PCX5", r"^ *(H +SOFTWARE NAME|I +PCX5)", "pcx5")
