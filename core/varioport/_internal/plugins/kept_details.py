"""The optional details of items. A sink names those that it keeps; the others are reported."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from varioport.findings import Message, Text
from varioport.model import Arc, Circle, Dataset, FlightHeader, Item, Kind, Role, Shape
from varioport.toolkit.details import TASK


class Detail(NamedTuple):
    """One optional detail. `of` gives an item's value for it, or None if the item has none."""

    kind: Kind
    phrase: Text
    of: Callable[[Any], Any]

    def lost(self, dataset: Dataset, sink: str) -> list[Item]:
        """The items that have this detail, and so would lose it.

        Extras under the sink's own name are never lost.
        """
        own = own_prefixes(sink)
        return [
            item
            for item in dataset.items(self.kind)
            if (value := self.of(item)) is not None
            and (not isinstance(value, Mapping) or any(not key.startswith(own) for key in value))
        ]


def own_prefixes(sink: str) -> tuple[str, ...]:
    """How the keys of a sink's own extras begin. `xctsk-qr` also keeps those of `xctsk`."""
    return f"{sink}.", f"{sink.partition('-')[0]}."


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
    "elevation": Detail(_W, Message("elevations"), lambda w: w.elevation),
    "code": Detail(_W, Message("waypoint codes"), lambda w: w.code),
    "kind": Detail(_W, Message("waypoint kinds"), lambda w: w.kind),
    "description": Detail(_W, Message("waypoint descriptions"), lambda w: w.description),
    "radius": Detail(_W, Message("waypoint radii"), lambda w: w.radius),
    "country": Detail(_W, Message("countries"), lambda w: w.country),
    "airfield": Detail(_W, Message("runways and frequencies"), lambda w: w.airfield),
    "waypoint extras": Detail(_W, Message("other waypoint fields"), lambda w: w.extras or None),
    "route name": Detail(_R, Message("route names"), lambda r: r.name or None),
    "route description": Detail(_R, Message("route descriptions"), lambda r: r.description),
    "roles": Detail(_R, Message("task roles"), lambda r: _each([p.role for p in r.points])),
    "cylinders": Detail(
        _R, Message("task radii"), lambda r: _each([p.zone and p.zone.radius for p in r.points])
    ),
    "sectors": Detail(_R, Message("task sectors and lines"), _sectors),
    "gates": Detail(_R, Message("start times"), lambda r: r.gates or None),
    "start direction": Detail(_R, Message("start directions"), lambda r: r.start_direction),
    "deadline": Detail(_R, Message("task deadlines"), lambda r: r.deadline),
    "first gate": Detail(_R, Message("the first start time"), lambda r: r.gates[:1] or None),
    "start": Detail(
        _R, Message("the start"), lambda r: _each([p.role is Role.START for p in r.points])
    ),
    "directions": Detail(
        _R, Message("exit cylinders"), lambda r: _each([p.direction for p in r.points])
    ),
    "minimum time": Detail(_R, Message("minimum times"), lambda r: r.minimum_time),
    "areas": Detail(_R, Message("assigned areas"), lambda r: _each([p.is_area for p in r.points])),
    "finish height": Detail(_R, Message("finish heights"), lambda r: r.finish_height),
    "start limits": Detail(
        _R,
        Message("start limits"),
        lambda r: _each([r.start_height, r.start_speed, r.start_closes]),
    ),
    "route extras": Detail(_R, Message("other task options"), lambda r: r.extras or None),
    "curves": Detail(_A, Message("true arcs and circles, which become points"), _curves),
    "type": Detail(_A, Message("airspace types"), lambda a: a.type),
    "radio": Detail(
        _A,
        Message("airspace radio details"),
        lambda a: _each([a.frequency, a.station, a.transponder]),
    ),
    "activations": Detail(_A, Message("activation times"), lambda a: a.activations or None),
    "airspace extras": Detail(_A, Message("other airspace fields"), lambda a: a.extras or None),
    "track name": Detail(
        _T, Message("track names"), lambda t: None if t.original else t.name or None
    ),
    "track description": Detail(_T, Message("track descriptions"), lambda t: t.description),
    "time": Detail(_T, Message("times of fixes"), lambda t: t.time),
    "pressure": Detail(_T, Message("pressure altitude"), lambda t: t.pressure_altitude),
    "channels": Detail(_T, Message("extra sensor channels"), lambda t: t.channels or None),
    "segments": Detail(
        _T, Message("track segments"), lambda t: None if t.original else t.breaks or None
    ),
    "header": Detail(
        _T, Message("pilot and glider"), lambda t: None if t.header == FlightHeader() else t.header
    ),
    "task": Detail(_T, Message("declared tasks"), lambda t: t.task),
    "track extras": Detail(_T, Message("other track fields"), lambda t: t.extras or None),
    "signature": Detail(
        _T,
        Message("the flight's signature, so keep the original"),
        lambda t: t.original.data if t.original and t.original.signed else None,
    ),
}
# `toolkit.tasks` tells the loss of these, with their values.
TASK_RULES = (*TASK, "first gate", "start")
