"""The elements of GPX waypoints and routes that the reader knows, and a check for all others."""

from collections.abc import Container

from varioport import Report
from varioport.findings import FindingType, Impact
from varioport.model import Route, RoutePoint, Waypoint
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.xml import Element
from varioport.toolkit.records import field_types
from varioport_plugins.formats.gpx import NAMESPACE

FIELD_UNREADABLE = FindingType(
    "gpx-field-unreadable",
    Impact.MINOR,
    "a field is not understood, and is left out",
    "{field}: {text}",
)

_DESCRIBED = {"name", "cmt", "desc", "src", "link", "url", "urlname", "type", "extensions"}
_POINT = _DESCRIBED | {
    *("@lat", "@lon", "ele", "time", "magvar", "geoidheight", "sym", "fix", "sat", "hdop", "vdop"),
    *("pdop", "ageofdgpsdata", "dgpsid"),
}
_FILE = _DESCRIBED | {
    *("@version", "@creator", "metadata", "author", "email", "time", "keywords", "bounds"),
    *("copyright", "wpt", "rte", "trk"),
}
_KNOWN = {"gpx": _FILE, "wpt": _POINT, "rtept": _POINT, "rte": _DESCRIBED | {"number", "rtept"}}
_KNOWN["trk"] = _DESCRIBED | {"number", "trkseg", "trkpt"}
_OURS = {
    "wpt": {*field_types(Waypoint)},
    "rtept": {*field_types(Waypoint), *field_types(RoutePoint), "point_extras"},
    "rte": {*field_types(Route), "declared_for"},
}
# Garmin's, which are about display and road routing. Its Proximity is read as the radius.
_GARMIN = {
    *("WaypointExtension", "RouteExtension", "RoutePointExtension", "ViaPoint", "ShapingPoint"),
    *("Trip", "CreationTimeExtension", "Proximity"),
}


def foreign_extras(element: Element) -> dict[str, str]:
    """The plain values that other programs put into an element's extensions, to keep as extras."""
    values = filter(_is_foreign_value, element.iterfind("{*}extensions/*"))
    return {f"extension.{xml.name_of(each)}": each.text.strip() for each in values}


def _is_foreign_value(element: Element) -> bool:
    is_known = NAMESPACE in element.tag or xml.name_of(element) in _GARMIN
    return bool((element.text or "").strip()) and not (is_known or len(element) or element.attrib)


def report_unknown(root: Element, report: Report) -> None:
    """Report the unknown elements and attributes, but for those in a track's segments.

    GPX lets programs add elements in their own namespaces, and readers pass over them. So only an
    unknown element of GPX itself in a route's point, or one of ours in a route, needs attention.
    """
    with Ledger(report) as ledger:
        for element in (root, *root.iter("{*}wpt", "{*}rte", "{*}rtept", "{*}trk")):
            _enter(element, _KNOWN[xml.name_of(element)], ledger)


def _enter(element: Element, known: Container[str], ledger: Ledger) -> None:
    place = xml.name_of(element)
    for key in element.attrib:
        if f"@{key}" not in known and not key.startswith(("{", "xsi:")):
            ledger.unknown(f"{place}/@{key}", critical=place == "rtept", line=element.sourceline)
    for child in element:
        name = xml.name_of(child)
        if name not in known:
            critical = place == "rtept" and child.tag == element.tag.removesuffix(place) + name
            critical |= {"lat", "lon"} <= set(child.attrib)  # a point that would be lost
            ledger.unknown(f"{place}/{name}", critical=critical, line=child.sourceline)
        elif name == "extensions" and place in _OURS:
            _enter_extensions(child, place, ledger)


def _enter_extensions(extensions: Element, place: str, ledger: Ledger) -> None:
    for key in extensions.attrib:
        ledger.unknown(
            f"{place}/extensions/@{key}", critical=place == "rtept", line=extensions.sourceline
        )
    for child in extensions:
        name = xml.name_of(child)
        is_ours = child.tag == f"{{{NAMESPACE}}}{name}"
        if name not in (_OURS[place] if is_ours else _GARMIN) and not _is_foreign_value(child):
            critical = is_ours and place != "wpt"
            ledger.unknown(f"{place}/extensions/{name}", critical=critical, line=child.sourceline)
