"""Stores the fields that GeoJSON, KML and GPX have no place for as properties, and reads them."""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from varioport import Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Airfield, Datum, FlightHeader, Route, RoutePoint, Track, Waypoint
from varioport.toolkit.records import field_types, from_json, to_json
from varioport_plugins.protocols.tasks import with_rules

# A property of this name says what a feature of ours is: a kind of item, or a decoration.
MARK = "varioport"

_T = TypeVar("_T")
_compact = json.JSONEncoder(separators=(",", ":")).encode
# Fields made of separate facts, of which a broken one must not cost the others.
_GROUPS: dict[str, type] = {"airfield": Airfield, "header": FlightHeader}

HEADER_LABELS = {
    "pilot": "Pilot",
    "copilot": "Copilot",
    "glider_type": "Glider",
    "glider_id": "Glider ID",
    "competition_id": "Competition ID",
    "competition_class": "Class",
    "site": "Site",
    "recorder": "Recorder",
}
PROPERTY_UNREADABLE = FindingType(
    "property-unreadable", Impact.ALTERED, "a property is not understood", "{name}: {cause}"
)
_ROUTE_EDITED = FindingType(
    "route-line-edited",
    Impact.ALTERED,
    "a route's line was edited, so its names and zones are lost",
    "{name}",
)
_Complain = Callable[[str, object], None]


@dataclass(frozen=True)
class TrackFacts:
    """What a track has beside its name, description and columns."""

    datum: Datum | None = None
    header: FlightHeader = field(default_factory=FlightHeader)
    task: Route | None = None
    extras: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, properties: Mapping[str, Any], report: Report) -> "TrackFacts":
        """From the properties that `track_properties` and `header_properties` give."""
        facts = enrich(cls(), properties, report)
        return replace(facts, header=enrich(facts.header, properties, report))


def track_properties(track: Track, *, recorder: bool) -> dict[str, Any]:
    """What only Varioport reads. IGC's other headers go in only with the `recorder`'s details."""
    extras = {k: text for k, text in track.extras.items() if recorder or not k.startswith("igc.")}
    return spare(TrackFacts(track.datum, task=track.task, extras=extras))


def header_properties(track: Track, *, recorder: bool) -> dict[str, Any]:
    """Who flew what. Write it where other programs show it, so that nobody shares it unseen."""
    return spare(track.header, *(() if recorder else ("recorder",)))


def spare(item: object, *native: str) -> dict[str, Any]:
    """The item's fields as JSON values, without the `native` ones that the format holds itself."""
    return {k: v for k, v in to_json(item).items() if k not in native and v != {}}


def lowered(properties: Mapping[str, Any]) -> dict[str, Any]:
    """The properties that have a value, under stripped keys in lower case."""
    plain: dict[str, Any] = {}
    for key, value in properties.items():
        if value is not None and plain.get(key.strip().lower(), "") == "":
            plain[key.strip().lower()] = value
    return plain


def as_text(value: Any) -> str:
    """Text as it is, and any other value as compact JSON."""
    return value if isinstance(value, str) else _compact(value)


def enrich(
    item: _T, properties: Mapping[str, Any], report: Report, native: Collection[str] = ()
) -> _T:
    """The item with the fields that `properties` has, as JSON values or as their text."""

    if not properties:
        return item

    def complain(key: str, cause: object) -> None:
        report.add(PROPERTY_UNREADABLE(name=key, cause=cause, line=getattr(item, "line", None)))

    wanted = {k: hint for k, hint in field_types(type(item)).items() if k not in native}
    return replace(item, **_fields(wanted, properties, complain))  # type: ignore[type-var]


def _fields(
    types: Mapping[str, Any], properties: Mapping[str, Any], complain: _Complain
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, field_type in types.items():
        if (value := properties.get(name.rstrip("_"))) is None:
            continue
        try:
            if group := _GROUPS.get(name):
                given = json.loads(value) if isinstance(value, str) else value
                fields[name] = _group(group, given, complain)
            else:
                fields[name] = _decode(field_type, value)
        except (ValueError, RecursionError) as error:
            complain(name, error)
    return fields


def _group(field_type: type, given: Any, complain: _Complain) -> Any:
    if not isinstance(given, dict):
        raise ValueError(Message("expected an object"))
    types = field_types(field_type)
    for unknown in sorted(given.keys() - types.keys()):
        complain(unknown, Message("there is no such field"))
    return field_type(**_fields(types, given, complain))


def _decode(field_type: Any, value: Any) -> Any:
    try:
        return from_json(field_type, value)
    except ValueError:
        if isinstance(value, list | dict) and field_type not in (str, str | None):
            raise
        if isinstance(value, str):
            return from_json(field_type, json.loads(value))
        return from_json(field_type, str(value).removesuffix(".0"))


def route_along(
    route: Route, line: list[Waypoint], properties: Mapping[str, Any], report: Report
) -> Route:
    """The route that the properties describe, unless somebody has moved its line since."""
    route = with_rules(enrich(route, properties, report, native=("name", "description")))
    unmoved = len(line) == len(route.points) and all(
        abs(a - b) < 1e-6
        for drawn, noted in zip(line, route.waypoints, strict=True)
        for a, b in zip(drawn.position, noted.position, strict=True)
    )
    if unmoved:
        return route
    report.add(_ROUTE_EDITED(name=route.name))
    return replace(route, points=tuple(map(RoutePoint, line)))
