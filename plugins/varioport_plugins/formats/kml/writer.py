"""Writes KML and KMZ."""

from dataclasses import replace
from typing import BinaryIO, cast

from varioport.model import Dataset, Waypoint
from varioport.plugin import Target
from varioport.toolkit.writing.xml import DECLARATION
from varioport_plugins.formats.geojson.properties import spare
from varioport_plugins.formats.kml import flights, markup, tasks, volumes

_OPENING = (
    f'{DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2" '
    'xmlns:gx="http://www.google.com/kml/ext/2.2">\n<Document>\n'
)


def write_kmz(dataset: Dataset, target: Target) -> None:
    import zipfile

    member = zipfile.ZipInfo("doc.kml")  # with a fixed date, so equal data give equal files
    member.compress_type = zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(target.stream, "w") as archive, archive.open(member, "w") as stream:
        write(dataset, replace(target, stream=cast(BinaryIO, stream)))


def write(dataset: Dataset, target: Target) -> None:
    markup.put(target, _OPENING, tasks.STYLES, volumes.styles(dataset.airspaces))
    markup.put(target, flights.styles(dataset.tracks) if dataset.tracks else "")
    for track in dataset.tracks:
        flights.FlightWriter(track, target).write()
    if dataset.waypoints:
        placemarks = map(_waypoint, dataset.waypoints)
        markup.put(target, f"<Folder>{markup.heading('Waypoints')}\n", *placemarks, "</Folder>\n")
    for route in dataset.routes:
        markup.put(target, f"<Folder>{markup.heading(route.name)}\n", tasks.route_placemark(route))
        if target.options["style"] == "rich":
            decoration = markup.decoration_folder("Points and zones")
            markup.put(target, decoration, tasks.points_and_zones(route), "</Folder>\n")
        markup.put(target, "</Folder>\n")
    volumes.write_airspaces(dataset.airspaces, target)
    markup.put(target, "</Document>\n</kml>\n")


def _waypoint(waypoint: Waypoint) -> str:
    # In coordinates, a height of zero would read as none.
    native = ["name", "position", *(["elevation"] if waypoint.elevation else [])]
    return (
        f"<Placemark>{markup.heading(waypoint.name, markup.balloon(waypoint.description))}"
        f"{markup.data('waypoint', spare(waypoint, *native))}"
        f"<Point>{markup.coordinates([(*waypoint.position, waypoint.elevation)])}</Point>"
        "</Placemark>\n"
    )
