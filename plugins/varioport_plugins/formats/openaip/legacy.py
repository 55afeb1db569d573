"""The XML of .aip files."""

import re
from typing import Any

from varioport import Airspace, Dataset, FormatError, Position, Report, Waypoint
from varioport.model import Item, Limit, Ring
from varioport.plugin import Source
from varioport.toolkit.limits import parse_limit
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element
from varioport.toolkit.units import number
from varioport_plugins.formats.geojson.openaip.places import place
from varioport_plugins.missing_limits import supply_limits

_TYPES = {"DANGER": "Q", "GLIDING": "GSEC", "PROHIBITED": "P", "RESTRICTED": "R", "WAVE": "W"}
# The numbers that today's exports have for the same things.
_AIRPORTS = {"AF_MIL_CIVIL": 0, "GLIDING": 1, "AF_CIVIL": 2, "INTL_APT": 3, "HELI_MIL": 4}
_AIRPORTS |= {"AD_MIL": 5, "LIGHT_AIRCRAFT": 6, "HELI_CIVIL": 7, "AD_CLOSED": 8, "APT": 9}
_AIRPORTS |= {"AF_WATER": 10}
_SURFACES = {"ASPH": 0, "CONC": 1, "GRAS": 2, "SAND": 3, "WATE": 4, "GRVL": 12, "SOIL": 13}
_UNITS = {"": 0, "M": 0, "F": 1, "FT": 1}


def read(source: Source) -> Dataset:
    root = xml.parse(source)
    if xml.name_of(root) != "OPENAIP":
        raise FormatError(f"not openAIP: its root is <{xml.name_of(root)}>")
    items: list[Item] = []
    for element in root.iter("{*}ASP", "{*}AIRPORT", "{*}NAVAID", "{*}HOTSPOT"):
        name = xml.text_of(element, "NAME") or f"Item at line {element.sourceline}"
        reader = _airspace if xml.name_of(element) == "ASP" else _waypoint
        try:
            items.append(reader(element, name, source.report))
        except ValueError as error:
            source.report.error("item skipped", f"{name}: {error}", element.sourceline)
    return supply_limits(Dataset.of(items), source)


def _airspace(element: Element, name: str, report: Report) -> Airspace:
    pairs = (element.findtext("{*}GEOMETRY/{*}POLYGON") or "").split(",")
    points = [_position(pair) for pair in pairs if pair.strip()]
    if len(set(points)) < 3:
        raise ValueError("fewer than three points make no area")
    category = _word(element, "CATEGORY")
    if not category:
        report.warn("no class", name, element.sourceline)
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
        raise ValueError(f"{pair.strip()[:40]!r} is not a longitude and a latitude")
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
        detail = f"{name}: {value} {unit} {reference}"
        report.warn("a limit has no reference, so the wider is used", detail, element.sourceline)
    text = f"FL{value}" if unit == "FL" else f"{value} {unit} {reference}"
    limit, doubt, unitless = parse_limit(
        "GND" if (value, reference) == ("0", "GND") else text, floor=floor
    )
    if doubt or unitless:
        problem = doubt or "a limit without a unit is read as feet"
        report.warn(problem, f"{name}: {text}", element.sourceline)
    return limit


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
        facts["identifier"] = xml.text_of(element, "ID")
    return place(Waypoint(name, position, line=element.sourceline), facts, "", report)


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
