"""GPX: versions 1.0 and 1.1 are read, and 1.1 is written."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy
from varioport.toolkit.details import NEARLY_ALL
from varioport_plugins.formats import RECORDER_OPTION

NAMESPACE = "urn:varioport:gpx:1"


@hookimpl
def varioport_formats() -> Iterator[Format]:
    kinds = ("waypoints", "routes", "tracks")
    yield Format(
        "gpx",
        "GPX",
        extensions=(".gpx",),
        sniff=lambda source: (
            not source.data.startswith(b"PK") and source.shows(r"<(\w+:)?gpx[\s>/]")
        ),
        reads=kinds,
        writes=kinds,
        keeps=NEARLY_ALL,
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=256,
        max_lines=None,
        write=lazy(f"{__name__}.writer:write"),
        edit=lazy(f"{__name__}.editor:edit"),
        write_options=(RECORDER_OPTION,),
    )
