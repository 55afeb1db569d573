"""Reads the waypoints, lines and airspace that one placemark holds.

What is listed is either read, or says only how something is shown. Elements that are not among
the keys, such as styles, are not looked into.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from html.parser import HTMLParser
from typing import NamedTuple

from varioport import Level
from varioport.findings import FindingType, Impact, Message, SkippedRecord
from varioport.model import (
    Airspace,
    Item,
    Position,
    Route,
    Track,
    Waypoint,
)
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.findings import WAYPOINT_SKIPPED
from varioport.toolkit.reading.xml import Element
from varioport.toolkit.records import field_types
from varioport_plugins.formats.geojson.polygons import (
    HOLE_FILLED,
    UnusedProperties,
    airspace_from,
    airspace_keys,
)
from varioport_plugins.formats.kml.lines import (
    Face,
    HeightConverter,
    drawn_limits,
    is_above_ground,
    line_columns,
    track_columns,
    with_height_reference,
)
from varioport_plugins.protocols.properties import (
    HEADER_LABELS,
    MARK,
    TrackFacts,
    enrich,
    lowered,
    route_along,
)

_LINE_TAGS = {"br", "div", "hr", "li", "p", "table", "tr", *(f"h{level}" for level in range(1, 7))}
_OTHER_TAGS = "a|b|body|center|em|font|html|i|img|span|strong|td|u"
_MARKUP = re.compile(rf"(?i)</?({'|'.join(_LINE_TAGS)}|{_OTHER_TAGS})[\s/>]|&#?\w+;")

_OBJECT = {"@id", "@targetId"}
_FEATURE = _OBJECT | {
    *("name", "description", "Snippet", "snippet", "visibility", "open", "address", "phoneNumber"),
    *("author", "link", "AddressDetails", "LookAt", "Camera", "View", "TimeStamp", "TimeSpan"),
    *("styleUrl", "Style", "StyleMap", "Region", "Metadata", "ExtendedData", "balloonVisibility"),
}
_CONTAINER = _FEATURE | {
    *("Document", "Folder", "Placemark", "Schema", "Tour", "ScreenOverlay", "CascadingStyle"),
    *("NetworkLink", "GroundOverlay", "PhotoOverlay", "NetworkLinkControl"),
}
_SHAPES = {"Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "Track", "MultiTrack"}
_GEOMETRY = _OBJECT | {
    *("extrude", "tessellate", "altitudeMode", "seaFloorAltitudeMode", "drawOrder"),
}
_COORDINATES = _GEOMETRY | {"coordinates"}
_DATA = {
    "ExtendedData": {"Data", "SchemaData"},
    "Data": _OBJECT | {"@name", "@uom", "value", "displayName"},
    "SchemaData": _OBJECT | {"@schemaUrl", "SimpleData", "SimpleArrayData"},
}
CONTAINER_NAMES = ("kml", "Document", "Folder")
CONTAINERS = _DATA | dict.fromkeys(CONTAINER_NAMES, _CONTAINER | {"@hint", "@version"})
PLACEMARK = {
    **_DATA,
    "Placemark": _FEATURE | _SHAPES,
    "MultiGeometry": _GEOMETRY | _SHAPES,
    "Point": _COORDINATES,
    "LineString": _COORDINATES,
    "LinearRing": _COORDINATES,
    "Polygon": _GEOMETRY | {"outerBoundaryIs", "innerBoundaryIs", "LinearRing", "coordinates"},
    "outerBoundaryIs": {"LinearRing", "coordinates"},
}

_NO_POSITION = FindingType(
    "kml-placemark-without-position",
    Impact.MINOR,
    "a placemark without a position is passed over",
    "{name}",
)


def plain(description: str) -> tuple[str | None, str | None]:
    """The text, and its first link."""
    if not _MARKUP.search(description):
        return description, None
    parser = _TextExtractor()
    parser.feed(description.replace("<![", "<!"))  # HTMLParser raises on a damaged marked section
    parser.close()
    lines = (" ".join(line.split()) for line in "".join(parser.pieces).split("\0"))
    return "\n".join(filter(None, lines)) or None, parser.link


class _TextExtractor(HTMLParser):
    """Collects the text of HTML in `pieces`, among which a null character ends a line."""

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self.link: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a":
            self.link = self.link or dict(attrs).get("href")
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        self.pieces.append("\0" if tag in _LINE_TAGS else " " if tag in ("td", "th") else "")

    def handle_data(self, data: str) -> None:
        if not self.cdata_elem:  # inside a script or a style sheet
            self.pieces.append(data)


class FileContext(NamedTuple):
    """What the placemarks of one file share."""

    source: Source
    ledger: Ledger
    unused: UnusedProperties
    heights: HeightConverter


def data_of(element: Element) -> dict[str, str]:
    """The properties in a feature's ExtendedData."""
    data = {}
    for extended in element.iterfind("{*}ExtendedData"):
        for field in extended.iter("{*}Data", "{*}SimpleData"):
            text = field.text if xml.name_of(field) == "SimpleData" else field.findtext("{*}value")
            data[field.get("name", "")] = text or ""
    return data


class Placemark:
    """One placemark. `is_ours` says that Varioport wrote it, so its properties are model fields."""

    def __init__(self, element: Element, stand_in_name: str, context: FileContext) -> None:
        self.element, self.line = element, element.sourceline
        self._context, self._report = context, context.source.report
        self._data = data_of(element)
        self._facts = lowered(self._data)
        self.given_name = xml.text_of(element, "name")
        if context.source.options.get("name") or not self.given_name:
            self.given_name = (
                context.unused.name_in({"name": self.given_name or ""} | self._facts) or None
            )
        self._name = self.given_name or xml.text_of(element, "name") or stand_in_name
        self.is_ours = MARK in self._data
        self._shapes: dict[str, list[Element]] = defaultdict(list)
        self._collect(element)
        self.is_point = list(self._shapes) == ["Point"] and len(self._shapes["Point"]) == 1
        self.is_line = bool(self._shapes) and self._shapes.keys() <= {"LineString", "Track"}

    @property
    def point(self) -> Element:
        return self._shapes["Point"][0]

    @cached_property
    def when(self) -> str | None:
        return self._moment("TimeStamp", "when") or self._moment("TimeSpan", "begin")

    @cached_property
    def segments(self) -> list[Columns]:
        parts = [(track_columns(each, self._report), each) for each in self._shapes["Track"]]
        parts += [(self._columns(each), each) for each in self._shapes["LineString"]]
        # Our own flights hold altitudes above the sea, however they are drawn.
        is_drawn_only = self._data.get(MARK) == "track"
        return [
            with_height_reference(columns, not is_drawn_only and is_above_ground(shape))
            for columns, shape in parts
        ]

    @property
    def is_outline(self) -> bool:
        """Whether it is a closed line. A circle in a thermal never ends just where it began."""
        lat, lon = self.segments[0]["lat"], self.segments[0]["lon"]
        is_closed = len(lat) > 3 and (lat[0], lon[0]) == (lat[-1], lon[-1])
        return is_closed and len(set(zip(lat, lon, strict=True))) > 2

    def timed_segments(self) -> list[Columns]:
        """The segments, with the placemark's own start and end as the times of a line's ends."""
        line = self.segments[0]
        if not self.when or "time" in line or len(self.segments) > 1 or len(line["lat"]) < 2:
            return self.segments
        between = [None] * (len(line["lat"]) - 2)
        moments = [self.when, *between, self._moment("TimeSpan", "end")]
        return [line | {"time": fixes.times(moments, self._report, lambda _: None)}]

    def _moment(self, parent: str, tag: str) -> str | None:
        """The time in this element. A year or a date alone does not count."""
        text = (self.element.findtext(f"{{*}}{parent}/{{*}}{tag}") or "").strip()
        return text if ":" in text else None

    def _described(self) -> tuple[str | None, dict[str, str]]:
        """Its description, and the extras for a link in it."""
        if self.is_ours:  # then the description element is a balloon, and the text a Data field
            return self._data.get("description"), {}
        if not (description := xml.text_of(self.element, "description")):
            return None, {}

        text, link = plain(description)
        return text, {"gpx.link": link} if link else {}

    def _collect(self, parent: Element) -> None:
        for child in parent:
            name = xml.name_of(child)
            if name in ("MultiGeometry", "MultiTrack"):
                self._collect(child)
            elif name in ("Point", "LineString", "LinearRing", "Track", "Polygon"):
                self._shapes["LineString" if name == "LinearRing" else name].append(child)

    def items(self) -> list[Item]:
        """Its items, to which its findings belong. All else in it is accounted for."""
        if not self._shapes:
            self._report.add(_NO_POSITION(name=self._name, line=self.line))
        with self._report.withheld() as found:
            items: list[Item] = [*self._waypoints(), *self._lines(), *self._airspaces()]
        self._report.extend(found, items or None)
        critical = ["Placemark"] if self._shapes["Polygon"] else []
        self._context.ledger.check_tree(self.element, PLACEMARK, critical)
        used = {MARK}.union(*map(self._keys_used_by, items))
        unused = {key: text for key, text in self._facts.items() if key not in used}
        self._context.unused.count(unused, items, is_named=bool(self.given_name))
        return items

    def _keys_used_by(self, item: Item) -> Iterable[str]:
        if isinstance(item, Airspace):
            return airspace_keys(self._facts)
        if isinstance(item, Track):
            return ("description", *field_types(TrackFacts), *HEADER_LABELS) if self.is_ours else ()
        fields = field_types(type(item)).keys() & self._data.keys()
        return fields if self.is_ours else fields - {"description"}

    def _above_sea(self, segments: list[Columns]) -> list[Columns]:
        return self._context.heights.above_sea(segments, self._name, self.line)

    def _columns(self, geometry: Element) -> Columns:
        return line_columns(geometry, self.element, self._report)

    def _waypoints(self) -> Iterator[Waypoint]:
        for point in self._shapes["Point"]:
            columns = with_height_reference(self._columns(point), is_above_ground(point))
            found = _points(*self._above_sea([columns]))
            if not found:
                record, cause = SkippedRecord("waypoints"), Message("no usable position")
                self._report.add(
                    WAYPOINT_SKIPPED(item=record, cause=cause, record=self._name, line=self.line)
                )
            description, extras = self._described()
            if self.when and (
                moment := fixes.times([self.when], self._report, lambda _: None).item()
            ):
                extras["gpx.time"] = f"{moment:%Y-%m-%dT%H:%M:%SZ}"
            for waypoint in found[:1]:
                named = replace(
                    waypoint,
                    name=self._name,
                    description=description,
                    extras=extras,
                    line=self.line,
                )
                yield enrich(named, self._data, self._report, ("name", "position", "description"))

    def _lines(self) -> Iterator[Route | Track]:
        if not (segments := self._above_sea(self.segments)):
            return
        description, extras = self._described()
        if self._data.get(MARK) == "route":
            route = Route(self._name, (), description=description, line=self.line)
            yield route_along(route, _points(segments[0]), self._data, self._report)
        else:
            facts = TrackFacts.read(self._data if self.is_ours else {}, self._report)
            facts = replace(facts, extras=facts.extras or extras)
            known = {"description": description, "line": self.line, **vars(facts)}
            if track := fixes.assemble(self._name, segments, self._report, **known):
                yield track

    def _airspaces(self) -> Iterator[Airspace]:
        # Ours give the outline first; the others are the floor and walls of its volume.
        polygons = self._shapes["Polygon"][: 1 if self.is_ours else None]
        by_outline: dict[frozenset[Position], list[Face]] = defaultdict(list)
        with self._report.collect() as found:
            for polygon in polygons:
                outers = polygon.findall("{*}outerBoundaryIs")
                rings = [ring for outer in outers for ring in outer.findall("{*}LinearRing")]
                for ring in rings if len(rings) > 1 else outers[:1] or [polygon]:  # KML allows one
                    corners = _points(self._columns(ring))
                    outline = frozenset(corner.position for corner in corners)
                    if len(polygons) == 1 or len(outline) != 2:  # else it is a wall
                        by_outline[outline].append((polygon, corners))
                if polygon.find("{*}innerBoundaryIs") is not None:
                    self._report.add(HOLE_FILLED(name=self._name, line=self.line))
        lost = any(finding.level is Level.ERROR for finding in found)
        for faces in by_outline.values():
            border = [corner.position for corner in faces[0][1]]
            place = self._context.source, self.line, drawn_limits(faces)
            if airspace := airspace_from(self._name, border, self._data, *place):
                yield replace(airspace, incomplete=True) if lost else airspace


def _points(columns: Columns) -> list[Waypoint]:
    rows = zip(*(columns[key].tolist() for key in ("lat", "lon", "gnss_altitude")), strict=True)
    return [
        Waypoint(f"P{number:02}", Position(lat, lon), None if math.isnan(height) else height)
        for number, (lat, lon, height) in enumerate(rows, 1)
    ]
