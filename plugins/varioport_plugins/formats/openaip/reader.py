"""Reads openAIP's exports: its old XML, and its JSON with the GeoJSON reader."""

import re
from typing import Any

from varioport import Airspace, Dataset, FormatError, Position, Report, Waypoint
from varioport.findings import FindingType, Impact, Message, SkippedRecord
from varioport.model import Item, Limit, Origin, Ring
from varioport.plugin import Source
from varioport.toolkit.limits import read_limit
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.dates import stated_date
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.findings import CLASS_MISSING
from varioport.toolkit.reading.xml import Element
from varioport.toolkit.units import number
from varioport_plugins.formats import supply_limits
from varioport_plugins.formats.geojson import reader as geojson
from varioport_plugins.formats.geojson.openaip import place

_TYPES = {"DANGER": "Q", "GLIDING": "GSEC", "PROHIBITED": "P", "RESTRICTED": "R", "WAVE": "W"}
# The numbers that today's exports have for the same things.
_AIRPORTS = {"AF_MIL_CIVIL": 0, "GLIDING": 1, "AF_CIVIL": 2, "INTL_APT": 3, "HELI_MIL": 4}


_AIRPORTS |= {"AD_MIL": 5, "LIGHT_AIRCRAFT": 6, "HELI_CIVIL": 7, "AD_CLOSED": 8, "APT": 9}
_AIRPORTS |= {"AF_WATER": 10}
_SURFACES = {"ASPH": 0, "CONC": 1, "GRAS": 2, "SAND": 3, "WATE": 4, "GRVL": 12, "SOIL": 13}
_UNITS = {"": 0, "M": 0, "F": 1, "FT": 1}
_KILOHERTZ = 1

_PLACE = {"NAME", "COUNTRY", "GEOLOCATION", "ID", "IDENTIFIER", "VERSION"}
_LIMIT = {"@REFERENCE", "ALT"}
# What is read, and what is known to add nothing that a waypoint or an airspace could hold.
_VOCABULARY = {
    "OPENAIP": {"@VERSION", "@DATAFORMAT", "AIRSPACES", "WAYPOINTS", "NAVAIDS", "HOTSPOTS"},
    "AIRSPACES": {"ASP"},
    "WAYPOINTS": {"AIRPORT"},
    "NAVAIDS": {"NAVAID"},
    "HOTSPOTS": {"HOTSPOT"},
    "ASP": {
        *("@CATEGORY", "VERSION", "ID", "COUNTRY", "NAME"),
        *("ALTLIMIT_TOP", "ALTLIMIT_BOTTOM", "GEOMETRY"),
    },
    "ALTLIMIT_TOP": _LIMIT,
    "ALTLIMIT_BOTTOM": _LIMIT,
    "ALT": {"@UNIT"},
    "GEOMETRY": {"POLYGON"},
    "AIRPORT": _PLACE | {"@TYPE", "ICAO", "RADIO", "RWY"},
    "NAVAID": _PLACE | {"@TYPE", "RADIO", "PARAMS"},
    "HOTSPOT": _PLACE,
    "GEOLOCATION": {"LAT", "LON", "ELEV"},
    "RADIO": {"@CATEGORY", "FREQUENCY", "CHANNEL", "TYPE", "TYPESPEC", "DESCRIPTION"},
    "RWY": {"@OPERATIONS", "NAME", "SFC", "LENGTH", "WIDTH", "STRENGTH", "DIRECTION"},
    "DIRECTION": {"@TC"},
}

_ITEM_SKIPPED = FindingType(
    "openaip-item-unreadable", Impact.SKIPPED, "item skipped", "{name}: {cause}"
)
_NO_REFERENCE = FindingType(
    "openaip-limit-without-reference",
    Impact.MINOR,
    "a limit has no reference, so the wider is used",
    "{name}: {text}",
    columns={"name": "Airspace", "text": "Read as"},
)


def _read_xml(source: Source) -> Dataset:
    root, report = xml.parse(source), source.report
    if xml.name_of(root) != "OPENAIP":
        raise FormatError(Message("not openAIP: its root is <{name}>", name=xml.name_of(root)))
    items: list[Item] = []
    for element in root.iter("{*}ASP", "{*}AIRPORT", "{*}NAVAID", "{*}HOTSPOT"):
        name = xml.text_of(element, "NAME") or f"Item at line {element.sourceline}"
        is_airspace = xml.name_of(element) == "ASP"
        try:
            with report.withheld() as found:
                items.append((_airspace if is_airspace else _waypoint)(element, name, report))
            report.extend(found, items[-1])
        except ValueError as error:
            record = SkippedRecord("airspaces" if is_airspace else "waypoints")
            report.add(_ITEM_SKIPPED(item=record, name=name, cause=error, line=element.sourceline))
    with Ledger(report) as ledger:
        ledger.check_tree(root, _VOCABULARY, critical=["ASP"])
    origin = Origin(source.name, stated_date(source.head.partition("<OPENAIP")[0]))
    return supply_limits(Dataset.of(items).noting(origins=(origin,)), source)


def _airspace(element: Element, name: str, report: Report) -> Airspace:
    pairs = (element.findtext("{*}GEOMETRY/{*}POLYGON") or "").split(",")
    points = [_position(pair) for pair in pairs if pair.strip()]
    if len(set(points)) < 3:
        raise ValueError(Message("fewer than three points make no area"))
    category = _word(element, "CATEGORY")
    if not category:
        report.add(CLASS_MISSING(name=name, line=element.sourceline))
    is_class = re.fullmatch("[A-G]?", category)
    return Airspace(
        name,
        Ring(tuple(points[:-1] if points[0] == points[-1] else points)),
        _limit(element.find("{*}ALTLIMIT_BOTTOM"), name, report, floor=True),
        _limit(element.find("{*}ALTLIMIT_TOP"), name, report, floor=False),
        class_=category if is_class else "UNC",
        type=None if is_class or category == "OTH" else _TYPES.get(category, category),
        line=element.sourceline,
    )


def _position(pair: str) -> Position:
    if len(values := pair.split()) != 2:
        raise ValueError(
            Message("{text!r} is not a longitude and a latitude", text=pair.strip()[:40])
        )
    return Position.checked(number(values[1]), number(values[0]))


def _word(element: Element, attribute: str) -> str:
    return str(element.get(attribute, "")).strip().upper()


def _limit(element: Element, name: str, report: Report, *, floor: bool) -> Limit:
    height = None if element is None else element.find("{*}ALT")
    if height is None or not (value := (height.text or "").strip()):
        return Limit()
    unit, reference = _word(height, "UNIT"), _word(element, "REFERENCE")
    if unit != "FL" and not reference:
        # Of the two that it could be, the one that protects more airspace.
        reference = "GND" if value == "0" or not floor else "MSL"
        report.add(
            _NO_REFERENCE(name=name, text=f"{value} {unit} {reference}", line=element.sourceline)
        )
    text = f"FL{value}" if unit == "FL" else f"{value} {unit} {reference}"
    text = "GND" if (value, reference) == ("0", "GND") else text
    return read_limit(text, name, report, floor=floor, line=element.sourceline).limit


def _waypoint(element: Element, name: str, report: Report) -> Waypoint:
    lat, lon = (element.findtext(f"{{*}}GEOLOCATION/{{*}}{tag}") or "" for tag in ("LAT", "LON"))
    position = Position.checked(number(lat), number(lon))
    facts = {
        "country": xml.text_of(element, "COUNTRY"),
        "elevation": _measure(element.find("{*}GEOLOCATION/{*}ELEV")),
    }
    if xml.name_of(element) == "AIRPORT":
        facts |= _airport(element)
    elif xml.name_of(element) == "NAVAID":
        facts |= _navaid(element)
    return place(Waypoint(name, position, line=element.sourceline), facts, "", report)


def _navaid(element: Element) -> dict[str, Any]:
    frequency = (element.findtext("{*}RADIO/{*}FREQUENCY") or "").strip()
    is_in_kilohertz = "NDB" in _word(element, "TYPE")
    radio = {"value": frequency, "unit": _KILOHERTZ if is_in_kilohertz else None}
    return {
        "identifier": xml.text_of(element, "ID"),
        "type": _word(element, "TYPE"),
        "frequency": radio if frequency else None,
        "channel": (element.findtext("{*}RADIO/{*}CHANNEL") or "").strip(),
    }


def _airport(element: Element) -> dict[str, Any]:
    radios = [
        {"value": frequency, "primary": _word(radio, "CATEGORY") == "COMMUNICATION"}
        for radio in xml.children(element, "RADIO")
        if (frequency := xml.text_of(radio, "FREQUENCY"))
    ]
    return {
        "type": _AIRPORTS.get(_word(element, "TYPE")),
        "icaocode": xml.text_of(element, "ICAO"),
        "frequencies": radios,
        "runways": list(map(_runway, xml.children(element, "RWY"))),
    }


def _runway(element: Element) -> dict[str, Any]:
    courses = [each.get("TC") for each in xml.children(element, "DIRECTION") if each.get("TC")]
    surface = _SURFACES.get(xml.text_of(element, "SFC") or "")
    return {
        "mainRunway": _word(element, "OPERATIONS") == "ACTIVE",
        "trueHeading": courses[0] if courses else None,
        "surface": {} if surface is None else {"mainComposite": surface},
        "dimension": {
            side: _measure(element.find(f"{{*}}{side.upper()}")) for side in ("length", "width")
        },
    }


def _measure(element: Element) -> Any:
    if element is None or not (element.text or "").strip():
        return None
    unit = _word(element, "UNIT")
    return {"value": element.text, "unit": _UNITS.get(unit, unit)}


def read(source: Source) -> Dataset:
    return geojson.read(source) if source.shows(r"\A\s*[\[{]") else _read_xml(source)
