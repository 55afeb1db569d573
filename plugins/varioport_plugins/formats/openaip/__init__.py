"""openAIP's exports: JSON in all its layouts, and the XML that used to be called .aip."""

from collections.abc import Iterator

from varioport.plugin import Format, Source, hookimpl, lazy
from varioport_plugins.formats import LIMIT_OPTIONS


def _sniff(source: Source) -> bool:
    """Its GeoJSON is left to that format, which reads it in just the same way."""
    if source.shows(r"\A\s*[\[{]"):
        is_flat = source.shows(r'"geometry"\s*:') and not source.shows(r'"type"\s*:\s*"Feature')
        return is_flat and source.shows(r'"(icaoClass|trafficType|referenceDatum|_id)"\s*:')
    return source.shows(r"<OPENAIP[\s>]")


@hookimpl
def varioport_formats() -> Iterator[Format]:
    yield Format(
        "openaip",
        "openAIP",
        extensions=(".aip", ".ndgeojson"),
        sniff=_sniff,
        reads=("waypoints", "airspaces"),
        read=lazy(f"{__name__}.reader:read"),
        max_megabytes=256,
        max_lines=None,
        read_options=LIMIT_OPTIONS,
    )
