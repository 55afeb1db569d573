"""The items in GeoJSON's features, and in openAIP's objects, which are features laid flat."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from varioport import Airspace, Dataset, Position, Route, Waypoint
from varioport.model import Item
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.reading.json import WRONG_SHAPE
from varioport.toolkit.records import field_types
from varioport.toolkit.units import number
from varioport_plugins.formats.geojson.containers import features_in
from varioport_plugins.formats.geojson.openaip.airspace import AIRSPACE_KEYS
from varioport_plugins.formats.geojson.openaip.places import PLACE_KEYS, is_place, place
from varioport_plugins.formats.geojson.polygons import (
    airspace_from,
    is_openaip_airspace,
    tells_a_limit,
)
from varioport_plugins.formats.geojson.properties import (
    MARK,
    TrackFacts,
    enrich,
    lowered,
    route_along,
)
from varioport_plugins.formats.geojson.unused_properties import Leftovers
from varioport_plugins.missing_limits import supply_limits

_DESCRIPTIONS = ("description", "desc")
_LOOKS = ("stroke", "fill", "marker-", "styleurl", "stylehash")
_BESIDE = ("coordinateproperties", "coordtimes")


def read(source: Source) -> Dataset:
    leftovers = Leftovers(source.options.get("name"))
    items: list[Item] = []
    for index, feature in enumerate(features_in(source), 1):
        try:
            properties = lowered(feature.get("properties") or {})
            names = (str(properties.get(key, "")).strip() for key in leftovers.name_keys)
            name = next(filter(None, names), "")
            reader = _Feature(name or f"{PurePath(source.name).stem} {index}", properties, source)
            items += reader.items(feature.get("geometry", feature))
            leftovers.count(reader.unused(), is_named=bool(name))
        except (*WRONG_SHAPE, RecursionError) as error:
            source.report.error("feature skipped", f"number {index}: {error}")
    leftovers.tell(source.report)
    return supply_limits(Dataset.of(items), source)


def _position(coordinates: Any) -> Position:
    lon, lat = coordinates[:2]
    if type(lon) is not float or type(lat) is not float:
        lon, lat = number(str(lon)), number(str(lat))
    return Position.checked(lat, lon)


def _waypoint(name: str, coordinates: Any) -> Waypoint:
    heights = [number(str(value)) for value in coordinates[2:3] if value is not None]
    return Waypoint(name, _position(coordinates), *heights)


def _is_doubled(values: Any) -> bool:
    """How our writer makes a line of a single fix."""
    return isinstance(values, list) and len(values) == 2 and values[0] == values[1]


class _Feature:
    def __init__(self, name: str, properties: dict[str, Any], source: Source) -> None:
        self._name, self._properties = name, properties
        self._source, self._report = source, source.report
        text = next(filter(None, map(properties.get, _DESCRIPTIONS)), None)
        self._description = str(text) if text else None
        self._used: set[str] = set()

    def unused(self) -> dict[str, Any]:
        """The properties that went into none of its items, and are not mere looks."""
        if MARK in self._properties:
            return {}
        return {
            key: value
            for key, value in self._properties.items()
            if key not in self._used and value != "" and not key.startswith(_LOOKS)
        }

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
            yield from map(self._point, parts)
        elif sort == "LineString" and self._properties.get(MARK) == "route":
            line = [_waypoint(f"P{index:02}", each) for index, each in enumerate(parts[0], 1)]
            if len(self._properties.get("points", ())) == 1:
                line = list({each.position: each for each in line}.values())  # it was doubled
            route = Route(self._name, (), description=self._description)
            yield route_along(route, line, self._properties, self._report)
        elif sort in ("LineString", "MultiLineString"):
            yield from self._track(parts, is_multiple)
        elif sort in ("Polygon", "MultiPolygon"):
            yield from filter(None, map(self._polygon, parts))
        else:
            raise ValueError(f"no geometry is called {sort!r}")

    def _point(self, coordinates: Any) -> Waypoint:
        waypoint, facts = _waypoint(self._name, coordinates), self._properties
        if is_place(facts):
            self._used.update(PLACE_KEYS)
            return place(waypoint, facts, self._source.name, self._report)
        self._used.update(field_types(Waypoint), _DESCRIPTIONS)
        waypoint = replace(waypoint, description=self._description)
        return enrich(waypoint, facts, self._report, ("name", "position", "description"))

    def _polygon(self, rings: Any) -> Airspace | None:
        (outer, *holes), facts = rings, self._properties
        if holes:
            self._report.warn("a hole in a polygon is filled", self._name)
        self._used.update(AIRSPACE_KEYS if is_openaip_airspace(facts) else ())
        self._used.update(filter(tells_a_limit, facts))
        self._used.update(name.rstrip("_") for name in field_types(Airspace))
        return airspace_from(self._name, list(map(_position, outer)), facts, self._report)

    def _track(self, lines: Any, is_multiple: bool) -> Iterator[Item]:
        self._used.update(_DESCRIPTIONS, _BESIDE)
        beside = dict(self._properties.get("coordinateproperties") or {})
        beside |= {"times": times} if (times := self._properties.get("coordtimes")) else {}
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
        rows = (line, *beside.values())
        if MARK in self._properties and all(_is_doubled(row) for row in rows):
            line, beside = line[:1], {name: values[:1] for name, values in beside.items()}
        columns: fixes.Columns = {
            name: fixes.numbers([each[axis] if axis < len(each) else None for each in line])
            for axis, name in enumerate(("lon", "lat", "gnss_altitude"))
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
