import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from varioport import Dataset, FormatError, Position, Report, Route, Waypoint
from varioport.model import Item
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.reading.json import WRONG_SHAPE, load
from varioport.toolkit.units import number
from varioport_plugins.families.maps.polygons import airspace_from
from varioport_plugins.families.maps.properties import TrackFacts, enrich, route_along
from varioport_plugins.formats.geojson import MARK

_NAMES = ("name", "Name", "NAME", "title")


def read(source: Source) -> Dataset:
    document = load(source.text)
    if not isinstance(document, dict) or "type" not in document:
        raise FormatError("this JSON is not GeoJSON")
    if "crs" in document and not re.search(r"CRS84|4326|None", str(document["crs"])):
        raise FormatError("its coordinates are not WGS 84 degrees; export it as EPSG:4326")
    features: Any = document.get("features", [document])
    items: list[Item] = []
    for index, feature in enumerate(features if isinstance(features, list) else [features], 1):
        try:
            properties = dict(feature.get("properties") or {})
            name = next(
                filter(None, map(properties.get, _NAMES)), f"{PurePath(source.name).stem} {index}"
            )
            reader = _Feature(str(name), properties, source.report)
            items += reader.items(feature.get("geometry", feature))
        except (*WRONG_SHAPE, RecursionError) as error:
            source.report.error("feature skipped", f"number {index}: {error}")
    return Dataset.of(items)


def _waypoint(name: str, coordinates: Any) -> Waypoint:
    lon, lat, *height = (number(str(value)) for value in coordinates[:3] if value is not None)
    return Waypoint(name, Position.checked(lat, lon), height[0] if height else None)


class _Feature:
    def __init__(self, name: str, properties: dict[str, Any], report: Report) -> None:
        self._name, self._properties, self._report = name, properties, report
        text = properties.get("description") or properties.get("desc")
        self._description = str(text) if text else None

    def items(self, geometry: Any) -> Iterator[Item]:
        if geometry is None:
            raise ValueError("it has no geometry")
        sort = geometry["type"]
        if sort == "GeometryCollection":
            yield from (item for each in geometry["geometries"] for item in self.items(each))
            return
        is_multiple = sort.startswith("Multi")
        parts = geometry["coordinates"] if is_multiple else [geometry["coordinates"]]
        if sort in ("Point", "MultiPoint"):
            for part in parts:
                waypoint = replace(_waypoint(self._name, part), description=self._description)
                yield enrich(
                    waypoint, self._properties, self._report, ("name", "position", "description")
                )
        elif sort == "LineString" and self._properties.get(MARK) == "route":
            line = [_waypoint(f"P{index:02}", each) for index, each in enumerate(parts[0], 1)]
            route = Route(self._name, (), description=self._description)
            yield route_along(route, line, self._properties, self._report)
        elif sort in ("LineString", "MultiLineString"):
            yield from self._track(parts, is_multiple)
        elif sort in ("Polygon", "MultiPolygon"):
            for outer, *holes in parts:
                if holes:
                    self._report.warn("a hole in a polygon is filled", self._name)
                ring = [_waypoint("", each).position for each in outer]
                if airspace := airspace_from(self._name, ring, self._properties, self._report):
                    yield airspace
        else:
            raise ValueError(f"no geometry is called {sort!r}")

    def _track(self, lines: Any, is_multiple: bool) -> Iterator[Item]:
        beside = dict(self._properties.get("coordinateProperties") or {})
        beside |= {"times": times} if (times := self._properties.get("coordTimes")) else {}
        segments = [
            self._segment(
                line,
                {name: values[index] if is_multiple else values for name, values in beside.items()},
            )
            for index, line in enumerate(lines)
        ]
        facts = enrich(
            TrackFacts(), self._properties if MARK in self._properties else {}, self._report
        )
        if track := fixes.assemble(
            self._name, segments, self._report, description=self._description, **vars(facts)
        ):
            yield track

    def _segment(self, line: Any, beside: dict[str, Any]) -> fixes.Columns:
        report = self._report
        columns: fixes.Columns = {
            name: fixes.numbers([each[place] if place < len(each) else None for each in line])
            for place, name in enumerate(("lon", "lat", "gnss_altitude"))
        }
        for name, values in beside.items():
            if not isinstance(values, list) or len(values) != len(line) or name in ("lat", "lon"):
                report.warn("a channel that does not match its track is left out", name)
            elif name in ("time", "times"):
                columns["time"] = fixes.times(
                    values,
                    report,
                    lambda i: report.warn(
                        "a fix's time is not understood", f"{self._name}, fix {i + 1}"
                    ),
                )
            else:
                columns[name] = fixes.numbers(values)
        return fixes.on_earth(
            columns,
            lambda i: report.error("fix skipped: no usable position", f"{self._name}, fix {i + 1}"),
        )
