import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

from varioport import FormatError, Level, Report
from varioport.model import (
    Airspace,
    Dataset,
    Item,
    Limit,
    Position,
    Reference,
    Route,
    Track,
    Waypoint,
)
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Columns
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.xml import Element
from varioport_plugins.families.maps.polygons import airspace_from
from varioport_plugins.families.maps.properties import TrackFacts, enrich, route_along
from varioport_plugins.formats.kml import MARK
from varioport_plugins.formats.kml.lines import line_columns, track_columns

_CONTAINERS = ("kml", "Document", "Folder")
_Face = tuple[Element, list[Waypoint]]


def read_kmz(source: Source) -> Dataset:
    from varioport.toolkit.reading.archives import unpack

    return read(unpack(source, ".kml"))


def read(source: Source) -> Dataset:
    root = xml.parse(source)
    if xml.name_of(root) not in (*_CONTAINERS, "Placemark"):
        raise FormatError(f"not KML: its root is <{xml.name_of(root)}>")
    items: list[Item] = []
    for number, element in enumerate(_placemarks(root, source.report), 1):
        name = xml.text_of(element, "name") or f"{PurePath(source.name).stem} {number}"
        items += _Placemark(element, name, source.report).items()
    return Dataset.of(items)


def _placemarks(element: Element, report: Report) -> Iterator[Element]:
    name = xml.name_of(element)
    if name in ("NetworkLink", "GroundOverlay", "PhotoOverlay"):
        report.warn("links and overlays are not followed", name, element.sourceline)
    elif name == "Placemark" and _data(element).get(MARK) != "decoration":
        yield from element.iter("{*}Placemark")  # damaged XML can nest them
    elif name in _CONTAINERS and _data(element).get(MARK) != "decoration":
        for child in element:
            yield from _placemarks(child, report)


def _data(element: Element) -> dict[str, str]:
    data = {}
    for extended in element.iterfind("{*}ExtendedData"):
        for field in extended.iter("{*}Data", "{*}SimpleData"):
            text = field.text if xml.name_of(field) == "SimpleData" else field.findtext("{*}value")
            data[field.get("name", "")] = text or ""
    return data


class _Placemark:
    def __init__(self, element: Element, name: str, report: Report) -> None:
        self._element, self._name, self._report = element, name, report
        self._line, self._data = element.sourceline, _data(element)
        self._is_ours = MARK in self._data
        # In our own files the description element is a balloon, and the text is a Data field.
        self._description = (
            self._data.get("description") if self._is_ours else xml.text_of(element, "description")
        )
        self._shapes: dict[str, list[Element]] = defaultdict(list)
        self._collect(element)

    def _collect(self, parent: Element) -> None:
        for child in parent:
            name = xml.name_of(child)
            if name in ("MultiGeometry", "MultiTrack"):
                self._collect(child)
            elif name in ("Point", "LineString", "LinearRing", "Track", "Polygon"):
                self._shapes["LineString" if name == "LinearRing" else name].append(child)

    def items(self) -> list[Item]:
        if not self._shapes:
            self._report.warn(
                "a placemark without a position is passed over", self._name, self._line
            )
        return [*self._waypoints(), *self._lines(), *self._airspaces()]

    def _columns(self, geometry: Element) -> Columns:
        return line_columns(geometry, self._element, self._report)

    def _waypoints(self) -> Iterator[Waypoint]:
        for point in self._shapes["Point"]:
            found = _points(self._columns(point))
            if not found:
                self._report.error("waypoint skipped: no usable position", self._name, self._line)
            for waypoint in found[:1]:
                named = replace(
                    waypoint, name=self._name, description=self._description, line=self._line
                )
                yield enrich(named, self._data, self._report, ("name", "position", "description"))

    def _lines(self) -> Iterator[Route | Track]:
        segments = [track_columns(track, self._report) for track in self._shapes["Track"]]
        segments += [self._columns(line) for line in self._shapes["LineString"]]
        if segments and self._data.get(MARK) == "route":
            route = Route(self._name, (), description=self._description, line=self._line)
            yield route_along(route, _points(segments[0]), self._data, self._report)
        elif segments:
            facts = enrich(TrackFacts(), self._data if self._is_ours else {}, self._report)
            known = {"description": self._description, "line": self._line, **vars(facts)}
            if track := fixes.assemble(self._name, segments, self._report, **known):
                yield track

    def _airspaces(self) -> Iterator[Airspace]:
        # Ours give the outline first; the others are the floor and walls of its volume.
        polygons = self._shapes["Polygon"][: 1 if self._is_ours else None]
        by_outline: dict[frozenset[Position], list[_Face]] = defaultdict(list)
        known = len(self._report.entries)
        for polygon in polygons:
            outer = polygon.find("{*}outerBoundaryIs")
            corners = _points(self._columns(polygon if outer is None else outer))
            outline = frozenset(corner.position for corner in corners)
            if len(polygons) == 1 or len(outline) != 2:  # else it is a wall
                by_outline[outline].append((polygon, corners))
            if polygon.find("{*}innerBoundaryIs") is not None:
                self._report.warn("a hole in a polygon is filled", self._name, self._line)
        lost = any(entry.level is Level.ERROR for entry in self._report.entries[known:])
        for faces in by_outline.values():
            ring = [corner.position for corner in faces[0][1]]
            place = self._report, self._line, _drawn_limits(faces)
            if airspace := airspace_from(self._name, ring, self._data, *place):
                yield replace(airspace, incomplete=True) if lost else airspace


def _points(columns: Columns) -> list[Waypoint]:
    rows = zip(*(columns[key].tolist() for key in ("lat", "lon", "gnss_altitude")), strict=True)
    return [
        Waypoint(f"P{number:02}", Position(lat, lon), None if math.isnan(height) else height)
        for number, (lat, lon, height) in enumerate(rows, 1)
    ]


def _drawn_limits(faces: list[_Face]) -> tuple[Limit, Limit] | None:
    """From one outline at several heights. One that is extruded stands on the ground."""
    references = {"absolute": Reference.MSL, "relativeToGround": Reference.GROUND}
    levels = set()
    for polygon, corners in faces:
        heights = [corner.elevation or 0 for corner in corners]
        reference = references.get(xml.text_of(polygon, "altitudeMode") or "")
        is_raised = reference and any(heights)
        if reference and is_raised:
            levels.add(Limit(reference, max(heights), "m"))
        if not is_raised or xml.text_of(polygon, "extrude") == "1":
            levels.add(Limit(Reference.GROUND, 0, "ft"))
    ordered = sorted(levels, key=lambda limit: limit.value or 0)
    return (ordered[0], ordered[-1]) if len(ordered) > 1 else None
