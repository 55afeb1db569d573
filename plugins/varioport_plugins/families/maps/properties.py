"""Carries the fields that a format has no place for in its free-form properties."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from varioport import Report
from varioport.model import Datum, FlightHeader, Route, RoutePoint, Track, Waypoint
from varioport.toolkit.records import field_types, from_json, to_json

_T = TypeVar("_T")


@dataclass(frozen=True)
class TrackFacts:
    """What a track has beside its name, description and columns."""

    datum: Datum | None = None
    header: FlightHeader = field(default_factory=FlightHeader)
    task: Route | None = None
    extras: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, track: Track) -> "TrackFacts":
        return cls(track.datum, track.header, track.task, track.extras)


def spare(item: object, *native: str) -> dict[str, Any]:
    """The item's fields, but for those that the format holds itself."""
    return {k: v for k, v in to_json(item).items() if k not in native and v != {}}


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def enrich(
    item: _T, properties: Mapping[str, Any], report: Report, native: Collection[str] = ()
) -> _T:
    """The item with the fields that `properties` has, as JSON values or as their text."""
    changes = {}
    for name, sort in field_types(type(item)).items():
        value = properties.get(name.rstrip("_"))
        if value is None or name in native:
            continue
        try:
            changes[name] = _decode(sort, value)
        except (ValueError, RecursionError) as error:
            detail = f"{name}: {error}"
            report.warn("a property is not understood", detail, getattr(item, "line", None))
    return replace(item, **changes)  # type: ignore[type-var]


def _decode(sort: Any, value: Any) -> Any:
    try:
        return from_json(sort, value)
    except ValueError:
        return from_json(sort, json.loads(value) if isinstance(value, str) else str(value))


def route_along(
    route: Route, line: list[Waypoint], properties: Mapping[str, Any], report: Report
) -> Route:
    """The route that the properties describe, unless somebody has moved its line since."""
    route = enrich(route, properties, report, native=("name", "description"))
    unmoved = len(line) == len(route.points) and all(
        abs(a - b) < 1e-6
        for drawn, noted in zip(line, route.waypoints, strict=True)
        for a, b in zip(drawn.position, noted.position, strict=True)
    )
    if unmoved:
        return route
    report.warn("a route's line was edited, so its names and zones are lost", route.name)
    return replace(route, points=tuple(map(RoutePoint, line)))
