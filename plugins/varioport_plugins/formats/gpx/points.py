"""Reads waypoints and route points, with gpxpy as the parser.

It is handed one element at a time, as it refuses a whole file over one bad value.
"""

import math
from contextlib import suppress
from xml.etree import ElementTree

from gpxpy import gpx, gpxfield

from varioport import Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Position, Waypoint
from varioport.toolkit.reading import findings
from varioport.toolkit.reading.xml import Element, name_of
from varioport.toolkit.units import number
from varioport.toolkit.writing.xml import decimal
from varioport_plugins.formats.gpx.vocabulary import FIELD_UNREADABLE, foreign_extras

# GPX's own fields that the model has no place for, by gpxpy's name for them.
_EXTRAS = {
    "time": "time",
    "magnetic_variation": "magvar",
    "geoid_height": "geoidheight",
    "source": "src",
    "link": "link",
    "link_text": "linktext",
    "symbol": "sym",
    "type_of_gpx_fix": "fix",
    "satellites": "sat",
    "horizontal_dilution": "hdop",
    "vertical_dilution": "vdop",
    "position_dilution": "pdop",
    "age_of_dgps_data": "ageofdgpsdata",
    "dgps_id": "dgpsid",
}

_POINT_SKIPPED = FindingType(
    "gpx-point-unreadable", Impact.SKIPPED, "point skipped: no usable position", "{cause}"
)
_MORE_LINKS = FindingType(
    "gpx-more-links", Impact.NOTE, "only the first link of a point is kept", "{name}"
)
_NUMBERED = FindingType(
    "gpx-points-numbered", Impact.NOTE, "points without a name are numbered", "{name}"
)


def read_point(element: Element, stand_in_name: str, report: Report) -> Waypoint | None:
    line = element.sourceline
    try:
        lat, lon = (number(element.get(key, "").replace(",", ".")) for key in ("lat", "lon"))
        position = Position.checked(lat, lon)
    except ValueError as error:
        report.add(_POINT_SKIPPED(cause=error, line=line))
        return None
    fields = [_plain(child) for child in element if name_of(child) != "extensions"]
    point = _parse(fields)
    if point is None:
        for bad in [field for field in fields if not _parse([field])]:
            if bad.tag == "ele":
                cause = Message("{text!r} is not a number", text=bad.text)
                report.add(findings.FIELD_UNREADABLE(field="ele", cause=cause, line=line))
            else:
                report.add(FIELD_UNREADABLE(field=bad.tag, text=bad.text, line=line))
            fields.remove(bad)
        point = _parse(fields) or gpx.GPXWaypoint()
    if len(element.findall("{*}link")) > 1:
        report.add(_MORE_LINKS(name=point.name, line=line))
    if point.magnetic_variation:  # the schema has no negative ones
        point.magnetic_variation %= 360
    if not point.name:
        report.add(_NUMBERED(name=stand_in_name, line=line))
    extras = {f"gpx.{tag}": _text(getattr(point, name)) for name, tag in _EXTRAS.items()}
    if point.comment != point.description and point.description:
        extras["gpx.cmt"] = point.comment or ""
    proximity = None
    with suppress(ValueError):
        proximity = float(element.findtext(".//{*}Proximity") or "")  # Garmin's extension
    return Waypoint(
        point.name or stand_in_name,
        position,
        point.elevation,
        kind=point.type or None,
        description=point.description or point.comment or None,
        radius=proximity if proximity and math.isfinite(proximity) else None,
        extras={key: text for key, text in extras.items() if text} | foreign_extras(element),
        line=line,
    )


def _plain(element: Element) -> ElementTree.Element:
    """A copy without namespaces, in the form of GPX 1.1."""
    if name_of(element) == "url":
        return ElementTree.Element("link", href=(element.text or "").strip())
    copy = ElementTree.Element(name_of(element), {k: v for k, v in element.items() if k == "href"})
    copy.text = (element.text or "").strip() or None
    copy.extend(_plain(child) for child in element if not len(child))
    return copy


def _parse(fields: list[ElementTree.Element]) -> gpx.GPXWaypoint | None:
    node: Element = ElementTree.Element("wpt", lat="0", lon="0")
    node.extend(fields)
    try:
        point: gpx.GPXWaypoint = gpxfield.gpx_fields_from_xml(gpx.GPXWaypoint, node, "1.1")
    except (gpx.GPXException, ValueError):
        return None
    lost_time = point.time is None and node.findtext("time")
    is_in_range = (point.satellites or 0) >= 0 and (node.findtext("dgpsid") or "0").isdecimal()
    return None if lost_time or not is_in_range or not abs(point.elevation or 0) < 1e9 else point


def _text(value: object) -> str:
    if isinstance(value, float):
        return decimal(value) if math.isfinite(value) else ""
    if hasattr(value, "isoformat"):
        return str(value.isoformat()).replace("+00:00", "Z")
    return "" if value is None else str(value)
