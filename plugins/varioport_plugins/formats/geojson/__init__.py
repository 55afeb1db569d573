"""GeoJSON: points are waypoints, lines are tracks or routes, and polygons are airspace."""

from collections.abc import Iterator

from varioport.plugin import Format, Option, Source, hookimpl, lazy
from varioport.toolkit.details import NEARLY_ALL
from varioport_plugins.formats import LIMIT_OPTIONS, RECORDER_OPTION, UNIT_OPTION


def _sniff(source: Source) -> bool:
    if not source.shows(r"\A\s*[\[{\x1e]"):
        return False
    if source.shows(r'"type"\s*:\s*"Feature(Collection)?"'):
        return True
    # A bare geometry; openAIP's objects have theirs under a key.
    return source.shows(r'"coordinates"\s*:') and not source.shows(r'"geometry"\s*:')


@hookimpl
def varioport_formats() -> Iterator[Format]:
    kinds = ("waypoints", "routes", "airspaces", "tracks")
    yield Format(
        "geojson",
        "GeoJSON",
        extensions=(".geojson", ".json"),
        sniff=_sniff,
        reads=kinds,
        writes=kinds,
        keeps=NEARLY_ALL,
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=256,
        max_lines=None,
        write=lazy(f"{__name__}.writer:write"),
        read_options=(
            Option("name", "the property that has the names", metavar="PROPERTY"),
            UNIT_OPTION,
            *LIMIT_OPTIONS,
        ),
        write_options=(RECORDER_OPTION,),
    )
