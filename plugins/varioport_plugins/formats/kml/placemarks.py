"""The items that one placemark holds."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from varioport import Level
from varioport.model import (
    Airspace,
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
from varioport_plugins.formats.geojson.polygons import airspace_from
from varioport_plugins.formats.geojson.properties import MARK, TrackFacts, enrich, route_along
from varioport_plugins.formats.kml.lines import line_columns, track_columns

_Face = tuple[Element, list[Waypoint]]


def data_of(element: Element) -> dict[str, str]:
    data = {}
    for extended in element.iterfind("{*}ExtendedData"):
        for field in extended.iter("{*}Data", "{*}SimpleData"):
            text = field.text if xml.name_of(field) == "SimpleData" else field.findtext("{*}value")
            data[field.get("name", "")] = text or ""
    return data


class Placemark:
    def __init__(self, element: Element, stand_in_name: str, source: Source) -> None:
        self.element, self.line = element, element.sourceline
        self.given_name = xml.text_of(element, "name")
        self._name, self._report = self.given_name or stand_in_name, source.report
        self._data = data_of(element)
        self.is_ours = MARK in self._data
        self._shapes: dict[str, list[Element]] = defaultdict(list)
        self._collect(element)
        self.is_point = list(self._shapes) == ["Point"] and len(self._shapes["Point"]) == 1
        self.is_line = bool(self._shapes) and self._shapes.keys() <= {"LineString", "Track"}

    @cached_property
    def when(self) -> str | None:
        return self._moment("TimeStamp", "when") or self._moment("TimeSpan", "begin")

    @cached_property
    def segments(self) -> list[Columns]:
        segments = [track_columns(track, self._report) for track in self._shapes["Track"]]
        return segments + [self._columns(line) for line in self._shapes["LineString"]]

    @property
    def is_outline(self) -> bool:
        """A closed line draws an area; a circle in a thermal never ends just where it began."""
        lat, lon = self.segments[0]["lat"], self.segments[0]["lon"]
        is_closed = len(lat) > 3 and (lat[0], lon[0]) == (lat[-1], lon[-1])
        return is_closed and len(set(zip(lat, lon, strict=True))) > 2

    def timed_segments(self) -> list[Columns]:
        """For a piece of a flight, whose placemark may say when it begins and ends."""
        line = self.segments[0]
        if not self.when or "time" in line or len(self.segments) > 1 or len(line["lat"]) < 2:
            return self.segments
        between = [None] * (len(line["lat"]) - 2)
        moments = [self.when, *between, self._moment("TimeSpan", "end")]
        return [line | {"time": fixes.times(moments, self._report, lambda _: None)}]

    def _moment(self, parent: str, tag: str) -> str | None:
        """A year or a date alone is no time of a fix."""
        text = (self.element.findtext(f"{{*}}{parent}/{{*}}{tag}") or "").strip()
        return text if ":" in text else None

    def _described(self) -> tuple[str | None, dict[str, str]]:
        """Its description, and the extras for a link in it."""
        if self.is_ours:  # then the description element is a balloon, and the text a Data field
            return self._data.get("description"), {}
        if not (description := xml.text_of(self.element, "description")):
            return None, {}
        from varioport_plugins.formats.kml.descriptions import plain  # HTML is slow to import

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
        if not self._shapes:
            self._report.warn(
                "a placemark without a position is passed over", self._name, self.line
            )
        return [*self._waypoints(), *self._lines(), *self._airspaces()]

    def _columns(self, geometry: Element) -> Columns:
        return line_columns(geometry, self.element, self._report)

    def _waypoints(self) -> Iterator[Waypoint]:
        for point in self._shapes["Point"]:
            found = _points(self._columns(point))
            if not found:
                self._report.error("waypoint skipped: no usable position", self._name, self.line)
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
        if not (segments := self.segments):
            return
        description, extras = self._described()
        if self._data.get(MARK) == "route":
            route = Route(self._name, (), description=description, line=self.line)
            yield route_along(route, _points(segments[0]), self._data, self._report)
        else:
            facts = enrich(
                TrackFacts(extras=extras), self._data if self.is_ours else {}, self._report
            )
            known = {"description": description, "line": self.line, **vars(facts)}
            if track := fixes.assemble(self._name, segments, self._report, **known):
                yield track

    def _airspaces(self) -> Iterator[Airspace]:
        # Ours give the outline first; the others are the floor and walls of its volume.
        polygons = self._shapes["Polygon"][: 1 if self.is_ours else None]
        by_outline: dict[frozenset[Position], list[_Face]] = defaultdict(list)
        known = len(self._report.entries)
        for polygon in polygons:
            outer = polygon.find("{*}outerBoundaryIs")
            corners = _points(self._columns(polygon if outer is None else outer))
            outline = frozenset(corner.position for corner in corners)
            if len(polygons) == 1 or len(outline) != 2:  # else it is a wall
                by_outline[outline].append((polygon, corners))
            if polygon.find("{*}innerBoundaryIs") is not None:
                self._report.warn("a hole in a polygon is filled", self._name, self.line)
        lost = any(entry.level is Level.ERROR for entry in self._report.entries[known:])
        for faces in by_outline.values():
            ring = [corner.position for corner in faces[0][1]]
            place = self._report, self.line, _drawn_limits(faces)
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
