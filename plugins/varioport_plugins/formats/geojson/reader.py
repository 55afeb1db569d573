"""Reads the features of GeoJSON, and openAIP's objects, which are features laid flat."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from varioport import Airspace, Dataset, FormatError, Position, Report, Route, Waypoint
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.model import Item
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.extracts import origin_of
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.reading.findings import (
    CHANNEL_MISMATCH,
    FIX_FIELD_UNREADABLE,
    FIX_WITHOUT_POSITION,
)
from varioport.toolkit.reading.json import WRONG_SHAPE, explain, load_all
from varioport.toolkit.records import field_types
from varioport.toolkit.units import number
from varioport_plugins.formats import supply_limits
from varioport_plugins.formats.geojson.openaip import (
    NAVAID_KEYS,
    PLACE_KEYS,
    is_navaid,
    is_place,
    place,
    unknown_nested_keys,
)
from varioport_plugins.formats.geojson.polygons import (
    HOLE_FILLED,
    UnusedProperties,
    airspace_from,
    airspace_keys,
    is_openaip_airspace,
)
from varioport_plugins.formats.geojson.writer import joined
from varioport_plugins.protocols.properties import (
    HEADER_LABELS,
    MARK,
    TrackFacts,
    enrich,
    lowered,
    route_along,
)

_COLLECTION_KEYS = {
    *("type", "features", "bbox", "crs", "name", "$schema", "varioport"),
    *("items", "limit", "page", "nextPage", "totalCount", "totalPages"),  # openAIP's pages
}
_ONE_PAGE = FindingType(
    "geojson-one-page",
    Impact.ALTERED,
    "this is one page of a longer answer",
    "{count} of {total} items",
    hints=[Hint("Give all its pages as sources.")],
)

_DESCRIPTIONS = ("description", "desc")
_PER_FIX = ("coordinateproperties", "coordtimes")
_GEOMETRY_KEYS = {"type", "coordinates", "geometries", "bbox", "crs"}
# The last three are what GeoServer, tippecanoe and Leaflet add, for drawing.
_FEATURE_KEYS = _GEOMETRY_KEYS | {
    "id",
    "geometry",
    "properties",
    "geometry_name",
    "tippecanoe",
    "style",
}
_FEATURE_SKIPPED = FindingType(
    "geojson-feature-unreadable", Impact.SKIPPED, "feature skipped", "number {number:d}: {cause}"
)


def features_in(source: Source, ledger: Ledger) -> Iterator[Any]:
    for document in load_all(source.text):
        yield from map(_as_feature, _entries(document, source.report, ledger))


def _entries(document: Any, report: Report, ledger: Ledger) -> list[Any]:
    if isinstance(document, list):
        return document
    if not isinstance(document, dict) or document.keys().isdisjoint({"type", "items", "geometry"}):
        raise FormatError(Message("this JSON is not GeoJSON"))
    if "crs" in document and not re.search(r"CRS84|4326|None", str(document["crs"])):
        raise FormatError(Message("its coordinates are not WGS 84 degrees; export it as EPSG:4326"))
    entries = document.get("features", document.get("items", document))
    if entries is not document:
        ledger.fields(document, harmless=_COLLECTION_KEYS)
    entries = entries if isinstance(entries, list) else [entries]
    if isinstance(total := document.get("totalCount"), int) and total > len(entries):
        report.add(_ONE_PAGE(count=len(entries), total=total))
    return entries


def _as_feature(entry: Any) -> Any:
    """openAIP's plain objects have their properties beside the geometry."""
    is_flat = isinstance(entry, dict) and "geometry" in entry and "properties" not in entry
    if not is_flat or entry.get("type") == "Feature":
        return entry
    return {"geometry": entry.pop("geometry"), "properties": entry}


def read(source: Source) -> Dataset:
    unused = UnusedProperties(source.options.get("name"))
    items: list[Item] = []
    with Ledger(source.report) as ledger:
        for index, feature in enumerate(features_in(source, ledger), 1):
            try:
                items += _items(feature, index, source, ledger, unused)
            except (*WRONG_SHAPE, RecursionError) as error:
                source.report.add(_FEATURE_SKIPPED(number=index, cause=explain(error)))
    unused.tell(source.report)
    if (dataset := Dataset.of(items)).airspaces:
        header = source.head.partition('"features"')[0]
        dataset = dataset.noting(origins=(origin_of(source, header),))
    return supply_limits(dataset, source)


def _items(
    feature: Any, index: int, source: Source, ledger: Ledger, unused: UnusedProperties
) -> Iterator[Item]:
    """Yield a feature's items, and then account for what else it has."""
    properties = lowered(feature.get("properties") or {})
    name, geometry = unused.name_in(properties), feature.get("geometry", feature)
    label = name or f"{PurePath(source.name).stem} {index}"
    reader, items = _FeatureReader(label, properties, source), []
    with source.report.withheld() as found:
        for item in reader.items(geometry):
            items.append(item)
            yield item
    source.report.extend(found, items or None)
    left_over = reader.unused()
    unknown = [*(feature.keys() - _FEATURE_KEYS), *(geometry.keys() - _FEATURE_KEYS)]
    is_airspace = any(isinstance(item, Airspace) for item in items)
    if is_airspace and "_id" in properties:  # straight from openAIP, whose schema is fixed
        unknown += [key for key in left_over if key != "name"]
        left_over = {}
    if is_airspace and is_openaip_airspace(properties):
        unknown += unknown_nested_keys(properties)
    for key in sorted(unknown):
        for item in items:
            ledger.unknown(key, critical=is_airspace, item=item)
    unused.count(left_over, items, is_named=bool(name))


def _position(coordinates: Any) -> Position:
    lon, lat = coordinates[:2]
    if type(lon) is not float or type(lat) is not float:
        lon, lat = number(str(lon)), number(str(lat))
    return Position.checked(lat, lon)


def _waypoint(name: str, coordinates: Any) -> Waypoint:
    heights = [number(str(value)) for value in coordinates[2:3] if value is not None]
    return Waypoint(name, _position(coordinates), *heights)


def _is_doubled(values: Any) -> bool:
    """Whether it is one value twice, which is how our writer makes a line of a single fix."""
    return isinstance(values, list) and len(values) == 2 and values[0] == values[1]


class _FeatureReader:
    """Makes the items of one feature, and remembers which properties went into them."""

    def __init__(self, name: str, properties: dict[str, Any], source: Source) -> None:
        self._name, self._properties = name, properties
        self._source, self._report = source, source.report
        text = next(filter(None, map(properties.get, _DESCRIPTIONS)), None)
        self._description = str(text) if text else None
        self._used = {MARK}

    def unused(self) -> dict[str, Any]:
        """The properties that went into none of its items."""
        return {key: value for key, value in self._properties.items() if key not in self._used}

    def items(self, geometry: Any) -> Iterator[Item]:
        if geometry is None:
            raise ValueError(Message("it has no geometry"))
        shape = geometry["type"]
        if shape == "GeometryCollection":
            yield from (item for each in geometry["geometries"] for item in self.items(each))
            return
        is_multiple = shape.startswith("Multi")
        parts = geometry["coordinates"] if is_multiple else [geometry["coordinates"]]
        if shape in ("Point", "MultiPoint"):
            yield from map(self._point, parts)
        elif shape.endswith("LineString") and self._properties.get(MARK) == "route":
            line = [_waypoint(f"P{n:02}", each) for n, each in enumerate(joined(parts), 1)]
            if len(self._properties.get("points", ())) == 1:
                line = list({each.position: each for each in line}.values())  # it was doubled
            self._used.update(field_types(Route))
            route = Route(self._name, (), description=self._description)
            yield route_along(route, line, self._properties, self._report)
        elif shape in ("LineString", "MultiLineString"):
            yield from self._track(parts, is_multiple)
        elif shape in ("Polygon", "MultiPolygon"):
            yield from filter(None, map(self._polygon, parts))
        else:
            raise ValueError(Message("no geometry is called {name!r}", name=shape))

    def _point(self, coordinates: Any) -> Waypoint:
        waypoint, facts = _waypoint(self._name, coordinates), self._properties
        if is_place(facts):
            self._used.update(PLACE_KEYS, NAVAID_KEYS if is_navaid(facts) else ())
            return place(waypoint, facts, self._source.name, self._report)
        self._used.update(field_types(Waypoint), _DESCRIPTIONS)
        waypoint = replace(waypoint, description=self._description)
        return enrich(waypoint, facts, self._report, ("name", "position", "description"))

    def _polygon(self, rings: Any) -> Airspace | None:
        (outer, *holes), facts = rings, self._properties
        self._used.update(airspace_keys(facts))
        airspace = airspace_from(self._name, list(map(_position, outer)), facts, self._source)
        if airspace and holes:
            self._report.add(HOLE_FILLED(item=airspace, name=self._name))
        return airspace

    def _track(self, lines: Any, is_multiple: bool) -> Iterator[Item]:
        self._used.update(_DESCRIPTIONS, _PER_FIX)
        ours = self._properties if MARK in self._properties else {}
        self._used.update([*field_types(TrackFacts), *HEADER_LABELS] if ours else ())
        per_fix = dict(self._properties.get("coordinateproperties") or {})
        per_fix |= {"times": times} if (times := self._properties.get("coordtimes")) else {}
        segments = [
            self._segment(
                line,
                {
                    name: values[index] if is_multiple else values
                    for name, values in per_fix.items()
                },
            )
            for index, line in enumerate(lines)
        ]
        facts = TrackFacts.read(ours, self._report)
        if track := fixes.assemble(
            self._name, segments, self._report, description=self._description, **vars(facts)
        ):
            yield track

    def _segment(self, line: Any, per_fix: dict[str, Any]) -> fixes.Columns:
        report = self._report
        rows = (line, *per_fix.values())
        if MARK in self._properties and all(_is_doubled(row) for row in rows):
            line, per_fix = line[:1], {name: values[:1] for name, values in per_fix.items()}
        columns: fixes.Columns = {
            name: fixes.numbers([each[axis] if axis < len(each) else None for each in line])
            for axis, name in enumerate(("lon", "lat", "gnss_altitude"))
        }
        for name, values in per_fix.items():
            if not isinstance(values, list) or len(values) != len(line) or name in ("lat", "lon"):
                report.add(CHANNEL_MISMATCH(channel=name))
            elif name in ("time", "times"):
                columns["time"] = fixes.times(
                    values,
                    report,
                    lambda i: report.add(FIX_FIELD_UNREADABLE(field="time", text=self._fix(i))),
                )
            else:
                columns[name] = fixes.numbers(values)
        return fixes.on_earth(
            columns, lambda i: report.add(FIX_WITHOUT_POSITION(text=self._fix(i)))
        )

    def _fix(self, index: int) -> Message:
        return Message("{name}, fix {number}", name=self._name, number=index + 1)
