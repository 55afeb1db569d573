"""KML and KMZ, for Google Earth."""

from collections.abc import Iterator
from dataclasses import replace

from varioport.plugin import Format, Option, hookimpl, lazy
from varioport.toolkit.details import NEARLY_ALL
from varioport_plugins.formats import LIMIT_OPTIONS, RECORDER_OPTION, UNIT_OPTION


@hookimpl
def varioport_formats() -> Iterator[Format]:
    kinds = ("waypoints", "routes", "airspaces", "tracks")
    kml = Format(
        "kml",
        "KML",
        extensions=(".kml",),
        sniff=lambda source: (
            not source.data.startswith(b"PK") and source.shows(r"<(\w+:)?(kml|Placemark)[\s>/]")
        ),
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
        write_options=(
            Option("style", "plain leaves out all decorations", str, "rich", ("rich", "plain")),
            Option(
                "altitude",
                "draw flights at their altitude, that high above the ground, or on the ground",
                default="absolute",
                choices=("absolute", "relative", "ground"),
            ),
            RECORDER_OPTION,
        ),
    )
    yield kml
    yield replace(
        kml,
        name="kmz",
        title="KMZ",
        extensions=(".kmz",),
        sniff=lambda source: (
            source.data.startswith(b"PK") and b".kml" in source.data[-65_536:].lower()
        ),
        read=lazy(f"{__name__}.reader:read_kmz"),
        max_megabytes=256,
        max_lines=None,
        write=lazy(f"{__name__}.writer:write_kmz"),
    )
