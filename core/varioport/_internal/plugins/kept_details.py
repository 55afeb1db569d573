"""The optional details of items. A sink names those that it keeps; the others are reported."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from varioport.model import Arc, Circle, Dataset, FlightHeader, Kind, Shape


class Detail(NamedTuple):
    """`of` gives an item's value for the detail, or None if it has none."""

    kind: Kind
    phrase: str
    of: Callable[[Any], Any]

    def lost(self, dataset: Dataset, sink: str) -> int:
        """How many items have it. Extras under the sink's own name are never lost, nor those under
        the name of the format that it is a form of, before a hyphen.
        """
        own = (f"{sink}.", f"{sink.partition('-')[0]}.")
        values = (self.of(item) for item in dataset.items(self.kind))
        return sum(
            any(not key.startswith(own) for key in value)
            if isinstance(value, Mapping)
            else value is not None
            for value in values
        )


def _each(values: list[Any]) -> list[Any] | None:
    return values if any(values) else None


def _curves(airspace: Any) -> list[str] | None:
    boundary = airspace.boundary
    if isinstance(boundary, Circle):
        return ["circle"]
    return ["arc"] if Arc in map(type, boundary.parts) else None


def _sectors(route: Any) -> list[Any] | None:
    zones = [point.zone for point in route.points]
    return [zone.shape for zone in zones if zone and zone.shape is not Shape.CYLINDER] or None


_W, _R, _A, _T = Kind
DETAILS = {
    "elevation": Detail(_W, "elevations", lambda w: w.elevation),
    "code": Detail(_W, "waypoint codes", lambda w: w.code),
    "kind": Detail(_W, "waypoint kinds", lambda w: w.kind),
    "description": Detail(_W, "waypoint descriptions", lambda w: w.description),
    "radius": Detail(_W, "waypoint radii", lambda w: w.radius),
    "country": Detail(_W, "countries", lambda w: w.country),
    "airfield": Detail(_W, "runways and frequencies", lambda w: w.airfield),
    "waypoint extras": Detail(_W, "other waypoint fields", lambda w: w.extras or None),
    "route name": Detail(_R, "route names", lambda r: r.name or None),
    "route description": Detail(_R, "route descriptions", lambda r: r.description),
    "roles": Detail(_R, "task roles", lambda r: _each([p.role for p in r.points])),
    "cylinders": Detail(
        _R, "task radii", lambda r: _each([p.zone and p.zone.radius for p in r.points])
    ),
    "sectors": Detail(_R, "task sectors and lines", _sectors),
    "gates": Detail(_R, "start times", lambda r: r.gates or None),
    "start direction": Detail(_R, "start directions", lambda r: r.start_direction),
    "deadline": Detail(_R, "task deadlines", lambda r: r.deadline),
    "route extras": Detail(_R, "other task options", lambda r: r.extras or None),
    "curves": Detail(_A, "true arcs and circles, which become points", _curves),
    "type": Detail(_A, "airspace types", lambda a: a.type),
    "radio": Detail(
        _A, "airspace radio details", lambda a: _each([a.frequency, a.station, a.transponder])
    ),
    "activations": Detail(_A, "activation times", lambda a: a.activations or None),
    "airspace extras": Detail(_A, "other airspace fields", lambda a: a.extras or None),
    "track name": Detail(_T, "track names", lambda t: None if t.original else t.name or None),
    "track description": Detail(_T, "track descriptions", lambda t: t.description),
    "time": Detail(_T, "times of fixes", lambda t: t.time),
    "pressure": Detail(_T, "pressure altitude", lambda t: t.pressure_altitude),
    "channels": Detail(_T, "extra sensor channels", lambda t: t.channels or None),
    "segments": Detail(_T, "track segments", lambda t: None if t.original else t.breaks or None),
    "header": Detail(
        _T, "pilot and glider", lambda t: None if t.header == FlightHeader() else t.header
    ),
    "task": Detail(_T, "declared tasks", lambda t: t.task),
    "track extras": Detail(_T, "other track fields", lambda t: t.extras or None),
    "signature": Detail(
        _T,
        "the flight's signature, so keep the original",
        lambda t: t.original.data if t.original and t.original.signed else None,
    ),
}
