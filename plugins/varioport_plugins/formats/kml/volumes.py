"""Writes airspace as volumes from floor to ceiling."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from varioport.model import Airspace, Limit, Reference
from varioport.plugin import Target
from varioport.toolkit.geometry import outline
from varioport.toolkit.limits import at_sea_level
from varioport.toolkit.writing.xml import decimal
from varioport_plugins.cartography.colours import airspace_colour
from varioport_plugins.formats.geojson.polygons import airspace_properties
from varioport_plugins.formats.kml import markup

_DRAWN_TOP = 10_000.0  # metres, for a ceiling that is unlimited or unknown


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
