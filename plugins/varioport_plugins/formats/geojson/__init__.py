"""GeoJSON: points are waypoints, lines are tracks or routes, and polygons are airspace."""

from collections.abc import Iterator

from varioport.plugin import Format, hookimpl, lazy
from varioport_plugins.families.maps.details import NEARLY_ALL

MARK = "varioport"  # a property of this name says which kind of item a feature of ours is


@hookimpl
def varioport_formats() -> Iterator[Format]:
    kinds = ("waypoints", "routes", "airspaces", "tracks")
    yield Format(
        "geojson",
        "GeoJSON",
        extensions=(".geojson", ".json"),
        sniff=lambda source: source.shows(r'\A\s*\{[\s\S]*"(coordinates"\s*:|FeatureCollection")'),
        reads=kinds,
        writes=kinds,
        keeps=NEARLY_ALL,
        read=lazy(f"{__name__}.reader:read"),
        write=lazy(f"{__name__}.writer:write"),
    )
