import json
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import time
from pathlib import PurePath
from typing import Any, Literal

from varioport import Dataset, FormatError, Position, Report, Route, Waypoint
from varioport.model import Facing, Role, RoutePoint, Shape, Zone
from varioport.plugin import Source
from varioport.toolkit.reading.json import WRONG_SHAPE, load
from varioport.toolkit.units import number
from varioport_plugins.formats.xctsk import compact, qr_text
from varioport_plugins.formats.xctsk.times import in_utc

_ROLES = {"TAKEOFF": Role.TAKEOFF, "SSS": Role.START, "ESS": Role.END_OF_SPEED}
_DIRECTIONS: dict[str, Literal["enter", "exit"]] = {"ENTER": "enter", "EXIT": "exit"}


def read(source: Source) -> Dataset:
    task = load(qr_text.unwrap(source.text).strip())
    try:
        is_compact = "t" in task
        name = PurePath(source.name).stem.removesuffix(".qr")
        route = _route(compact.expand(task) if is_compact else task, name, source.report)
    except WRONG_SHAPE as error:
        raise FormatError(f"not an XCTrack task: {error!r}") from None
    route = _with_takeoff(route) if is_compact else route
    return Dataset(tuple(dict.fromkeys(route.waypoints)), (route,) if route.points else ())


def _with_takeoff(route: Route) -> Route:
    """The compact form has no mark for it, but it is what comes before the start."""
    roles = [point.role for point in route.points]
    if Role.START not in roles or roles[0] is not Role.TURN:
        return route
    return replace(route, points=(replace(route.points[0], role=Role.TAKEOFF), *route.points[1:]))


def _extras(fields: Mapping[str, Any]) -> dict[str, str]:
    return {f"xctsk.{key}": json.dumps(value) for key, value in fields.items() if value}


def _measure(value: object) -> float | None:
    return None if value is None else number(str(value))


def _point(entry: Any, index: int) -> RoutePoint:
    entry = compact.expand_point(entry) if "z" in entry else entry
    place = entry.get("waypoint", entry)
    waypoint = Waypoint(
        str(place.get("name") or f"TP{index:02}"),
        Position.checked(float(place["lat"]), float(place["lon"])),
        _measure(place.get("altSmoothed", place.get("altitude"))),
        description=str(place.get("description") or "") or None,
    )
    metres = _measure(entry.get("radius"))
    if metres and metres < 0:
        raise ValueError(f"the radius of {waypoint.name} is negative")
    zone = _zone(metres, entry.get("o") or {}) if metres else None
    extras = _extras({"extensions": entry.get("extensions")})
    extras |= {"xctsk.radius": "0"} if metres == 0 else {}  # the point itself, and no cylinder
    return RoutePoint(waypoint, _ROLES.get(str(entry.get("type")).upper()), zone, extras=extras)


def _zone(radius: float, seeyou: Any) -> Zone:
    half, inner, inner_half, bearing = (
        _measure(seeyou.get(key)) for key in ("a1", "r2", "a2", "a12")
    )
    if not seeyou.get("l") and half in (None, 180) and not inner:
        return Zone(radius)
    return Zone(
        radius,
        Shape.LINE if seeyou.get("l") else Shape.SECTOR,
        half_angle=half,
        inner_radius=inner,
        inner_half_angle=inner_half,
        facing=None if bearing is None else Facing.FIXED,
        bearing=bearing,
    )


def _times(texts: list[Any], report: Report) -> tuple[time, ...]:
    times = []
    for text in filter(None, texts):
        try:
            clock = time.fromisoformat(re.sub(r"^(?=\d:)", "0", str(text)))
            times.append(in_utc(clock))
        except ValueError:
            report.error("a time is not understood, and is left out", str(text)[:40])
    return tuple(times)


def _route(task: Any, name: str, report: Report) -> Route:
    points = []
    for index, entry in enumerate(task["points"] if "points" in task else task["turnpoints"], 1):
        try:
            points.append(_point(entry, index))
        except WRONG_SHAPE as error:
            report.error("turn point skipped", f"number {index}: {error!r}")
    start, goal = dict(task.get("sss") or {}), dict(task.get("goal") or {})
    if points and task.get("taskType") != "WPTLIST":
        *course, last = points
        line = (
            last.zone and goal.pop("type", None) == "LINE" and replace(last.zone, shape=Shape.LINE)
        )
        points = [replace(point, role=point.role or Role.TURN) for point in course]
        # A goal is the end of the speed section too, unless an earlier point is.
        is_goal = last.role in (None, Role.END_OF_SPEED)
        points.append(
            replace(last, role=Role.GOAL if is_goal else last.role, zone=line or last.zone)
        )
    gates, deadline = (
        _times(start.get("timeGates") or [], report),
        _times([goal.get("deadline")], report),
    )
    others = {key: task.get(key) for key in ("earthModel", "takeoff", "extensions", "seeyou")}
    others |= {"startType": start.get("type"), "finishAltitude": goal.get("finishAltitude")}
    return Route(
        name,
        tuple(points),
        gates=gates,
        start_direction=_DIRECTIONS.get(str(start.get("direction")).upper()),
        deadline=deadline[0] if deadline else None,
        extras=_extras(others),
    )
