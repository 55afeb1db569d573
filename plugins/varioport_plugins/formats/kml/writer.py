"""Writes KML and KMZ."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import BinaryIO, NamedTuple, cast

from varioport.model import Airspace, Dataset, Limit, Reference, Waypoint
from varioport.plugin import Target
from varioport.toolkit.extracts import header_lines
from varioport.toolkit.geometry import outline
from varioport.toolkit.limits import at_sea_level
from varioport.toolkit.writing.xml import DECLARATION, decimal
from varioport_plugins.cartography.colours import airspace_colour
from varioport_plugins.formats.geojson.polygons import airspace_properties
from varioport_plugins.formats.kml import flights, markup
from varioport_plugins.protocols.properties import spare

_DRAWN_TOP = 10_000.0  # metres, for a ceiling that is unlimited or unknown

_OPENING = (
    f'{DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2" '
    'xmlns:gx="http://www.google.com/kml/ext/2.2">\n<Document>\n'
)


class _DrawnHeight(NamedTuple):
    metres: float
    mode: str
    caveat: str | None = None


def styles(airspaces: Sequence[Airspace]) -> str:
    return "".join(
        f'<Style id="airspace{rgb[1:]}">{markup.line_style(rgb, 1, 0.6)}'
        f"<PolyStyle>{markup.colour(rgb, 0.25)}</PolyStyle></Style>\n"
        for rgb in sorted(set(map(airspace_colour, airspaces)))
    )


def write_airspaces(airspaces: Sequence[Airspace], target: Target) -> None:
    if target.options["style"] == "plain":
        for airspace in airspaces:
            markup.put(target, _placemark(airspace, rich=False))
        return
    folders = defaultdict(list)
    for airspace in airspaces:
        folders[airspace.category or "Unclassified"].append(airspace)
    for category, members in folders.items():
        title = f"Class {category}" if category in set("ABCDEFG") else category
        markup.put(target, f"<Folder>{markup.heading(title)}\n")
        for airspace in members:
            markup.put(target, _placemark(airspace, rich=True))
        markup.put(target, "</Folder>\n")


def _drawn_height(limit: Limit, otherwise: float) -> _DrawnHeight:
    if limit.metres is None:
        return _DrawnHeight(otherwise, "absolute", f"{limit} is drawn at {otherwise:.0f} m")
    if limit.reference is Reference.GROUND:
        return _DrawnHeight(limit.metres, "relativeToGround")
    if limit.reference is Reference.FLIGHT_LEVEL:
        return _DrawnHeight(limit.metres, "absolute", f"{limit} is drawn at standard pressure")
    return _DrawnHeight(limit.metres, "absolute")


def _placemark(airspace: Airspace, *, rich: bool) -> str:
    drawn = at_sea_level(airspace)
    floor = _drawn_height(drawn.floor, 0)
    ceiling = _drawn_height(drawn.ceiling, max(_DRAWN_TOP, floor.metres + 1000))
    corners = [f"{decimal(lon)},{decimal(lat)}" for lat, lon in outline(airspace.boundary).tolist()]
    corners.append(corners[0])
    caveats = [floor.caveat, ceiling.caveat]
    if not rich:
        geometry = _polygon(corners, "<tessellate>1</tessellate>")
    elif floor.metres <= 0:
        geometry = _lid(corners, ceiling, "<extrude>1</extrude>")
    else:
        if floor.mode != ceiling.mode:  # one polygon cannot mix the two
            caveats.append("the walls do not follow the terrain")
        low, high = f"{floor.metres:.0f}", f"{ceiling.metres:.0f}"
        walls = "".join(
            _polygon(
                [f"{a},{low}", f"{b},{low}", f"{b},{high}", f"{a},{high}", f"{a},{low}"],
                _mode(ceiling),
            )
            for a, b in pairwise(corners)
        )
        geometry = (
            f"<MultiGeometry>{_lid(corners, ceiling)}{_lid(corners, floor)}{walls}</MultiGeometry>"
        )
    figures = {
        "Class": " ".join(filter(None, (airspace.class_, airspace.type))),
        "Ceiling": str(airspace.ceiling),
        "Floor": str(airspace.floor),
        "Radio": " ".join(filter(None, (airspace.station, airspace.frequency))),
        "Heights are approximate": "; ".join(filter(None, caveats)) if rich else "",
    }
    balloon = markup.balloon(None, {label: text for label, text in figures.items() if text})
    style = f"airspace{airspace_colour(airspace)[1:]}"
    return (
        f"<Placemark>{markup.heading(airspace.name, balloon, style)}"
        f"{markup.data('airspace', airspace_properties(airspace))}{geometry}</Placemark>\n"
    )


def _mode(level: _DrawnHeight) -> str:
    return f"<altitudeMode>{level.mode}</altitudeMode>"


def _lid(corners: list[str], level: _DrawnHeight, extrude: str = "") -> str:
    return _polygon([f"{corner},{level.metres:.0f}" for corner in corners], extrude + _mode(level))


def _polygon(tuples: list[str], settings: str) -> str:
    ring = f"<LinearRing><coordinates>{' '.join(tuples)}</coordinates></LinearRing>"
    return f"<Polygon>{settings}<outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"


def write_kmz(dataset: Dataset, target: Target) -> None:
    import zipfile

    member = zipfile.ZipInfo("doc.kml")  # with a fixed date, so equal data give equal files
    member.compress_type = zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(target.stream, "w") as archive, archive.open(member, "w") as stream:
        write(dataset, replace(target, stream=cast(BinaryIO, stream)))


def write(dataset: Dataset, target: Target) -> None:
    header = "\n".join(header_lines(dataset))
    markup.put(target, _OPENING, f"<!--\n{header}\n-->\n" if header else "")
    markup.put(target, markup.STYLES, styles(dataset.airspaces))
    markup.put(target, flights.styles(dataset.tracks) if dataset.tracks else "")
    for track in dataset.tracks:
        flights.FlightWriter(track, target).write()
    if dataset.waypoints:
        placemarks = map(_waypoint, dataset.waypoints)
        markup.put(target, f"<Folder>{markup.heading('Waypoints')}\n", *placemarks, "</Folder>\n")
    for route in dataset.routes:
        markup.put(target, f"<Folder>{markup.heading(route.name)}\n", markup.route_placemark(route))
        if target.options["style"] == "rich":
            decoration = markup.decoration_folder("Points and zones")
            markup.put(target, decoration, markup.points_and_zones(route), "</Folder>\n")
        markup.put(target, "</Folder>\n")
    write_airspaces(dataset.airspaces, target)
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
