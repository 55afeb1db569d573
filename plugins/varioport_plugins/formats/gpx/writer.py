"""Writes GPX 1.1."""

from collections.abc import Mapping
from typing import Any

from varioport import __version__
from varioport.model import Dataset, Route
from varioport.plugin import Target
from varioport.toolkit.writing.xml import DECLARATION, encode
from varioport_plugins.formats.gpx import NAMESPACE
from varioport_plugins.formats.gpx.markup import heading, point
from varioport_plugins.protocols.properties import spare


def write(dataset: Dataset, target: Target) -> None:
    def put(xml: str) -> None:
        target.stream.write(encode(xml, target.report))

    put(
        f'{DECLARATION}<gpx version="1.1" creator="Varioport {__version__}" '
        f'xmlns="http://www.topografix.com/GPX/1/1" xmlns:vp="{NAMESPACE}">\n'
    )
    put("".join([point("wpt", waypoint, {}) for waypoint in dataset.waypoints]))
    put("".join(route_markup(route, {}) for route in dataset.routes))
    for number, track in enumerate(dataset.tracks, 1):
        put(route_markup(track.task, {"declared_for": number}) if track.task else "")
    for track in dataset.tracks:
        from varioport_plugins.formats.gpx.track_writer import write_track

        write_track(track, target)
    put("</gpx>\n")


def route_markup(route: Route, more: Mapping[str, Any]) -> str:
    ours = spare(route, "name", "description", "points", "extras") | dict(more)
    xml = f"<rte>{heading(route, ours)}\n"
    for each in route.points:
        extras = {"point_extras": dict(each.extras)} if each.extras else {}
        xml += point("rtept", each.waypoint, spare(each, "waypoint", "extras") | extras)
    return xml + "</rte>\n"
