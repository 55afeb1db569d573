import json
import re
from dataclasses import replace
from datetime import time
from pathlib import PurePath
from typing import Any, Literal

from varioport import Dataset, FormatError, Position, Report, Route, Waypoint
from varioport.model import Facing, Role, RoutePoint, Shape, Zone
from varioport.plugin import Source
from varioport.toolkit.reading.json import WRONG_SHAPE, load
from varioport.toolkit.units import number
from varioport_plugins.formats.xctsk.times import in_utc

_ROLES = {"TAKEOFF": Role.TAKEOFF, "SSS": Role.START, "ESS": Role.END_OF_SPEED}
_DIRECTIONS: dict[str, Literal["enter", "exit"]] = {"ENTER": "enter", "EXIT": "exit"}


def read(source: Source) -> Dataset:
    text = source.text.strip()
    if text.upper().startswith("XCTSKZ:"):
        raise FormatError("the compressed QR form is not read; save the task as a file in XCTrack")
    task = load(re.sub(r"(?i)^XCTSK:", "", text))
    try:
        classic = _from_compact(task) if "t" in task else task
        route = _route(classic, PurePath(source.name).stem, source.report)
    except WRONG_SHAPE as error:
        raise FormatError(f"not an XCTrack task: {error!r}") from None
    return Dataset(tuple(dict.fromkeys(route.waypoints)), (route,) if route.points else ())


def _from_compact(task: Any) -> Any:
    """The classic form of the same task. Its points stay compact, to be decoded one by one."""
    start, goal = task.get("s") or {}, task.get("g") or {}
    classic = {
        "taskType": "WPTLIST" if task.get("T") == "W" else "CLASSIC",
        "turnpoints": task["t"],
        "earthModel": {0: "WGS84", 1: "FAI_SPHERE"}.get(task.get("e", -1)),
        "takeoff": {
            new: task[old]
            for old, new in (("to", "timeOpen"), ("tc", "timeClose"))
            if task.get(old)
        },
        "goal": {
            "type": "LINE" if goal.get("t") == 1 else None,
            "deadline": goal.get("d"),
            "finishAltitude": goal.get("fa"),
        },
        "seeyou": task.get("o"),
    }
    sss = {
        "type": {1: "RACE", 2: "ELAPSED-TIME"}.get(start.get("t", 0)),
        "direction": {1: "ENTER", 2: "EXIT"}.get(start.get("d", 0)),
        "timeGates": start.get("g"),
    }
    return classic | {"sss": sss}


def _polyline(text: str) -> list[int]:
    """Signed numbers in chunks of five bits, as in Google's polylines."""
    values, value, shift = [], 0, 0
    for chunk in (ord(char) - 63 for char in text[:100]):
        value |= (chunk & 31) << shift
        shift += 5
        if chunk < 32:
            values.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    return values


def _measure(value: object) -> float | None:
    return None if value is None else number(str(value))


def _point(entry: Any, index: int) -> RoutePoint:
    if "z" in entry:
        lon, lat, height, *radius = _polyline(entry["z"])
        place = {
            "lat": lat / 1e5,
            "lon": lon / 1e5,
            "altSmoothed": height,
            "name": entry.get("n"),
            "description": entry.get("d"),
        }
        sort = {1: "TAKEOFF", 2: "SSS", 3: "ESS"}.get(entry.get("t"))
        entry = {
            "waypoint": place,
            "radius": radius[0] if radius else None,
            "type": sort,
            "o": entry.get("o"),
        }
    place = entry.get("waypoint", entry)
    waypoint = Waypoint(
        str(place.get("name") or f"TP{index:02}"),
        Position.checked(float(place["lat"]), float(place["lon"])),
        _measure(place.get("altSmoothed", place.get("altitude"))),
        description=str(place.get("description") or "") or None,
    )
    metres = _measure(entry.get("radius"))
    zone = _zone(metres, entry.get("o") or {}) if metres else None
    return RoutePoint(waypoint, _ROLES.get(str(entry.get("type")).upper()), zone)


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
        points.append(replace(last, role=last.role or Role.GOAL, zone=line or last.zone))
    gates, deadline = (
        _times(start.get("timeGates") or [], report),
        _times([goal.get("deadline")], report),
    )
    others = {key: task.get(key) for key in ("earthModel", "takeoff", "seeyou")}
    others |= {"startType": start.get("type"), "finishAltitude": goal.get("finishAltitude")}
    return Route(
        name,
        tuple(points),
        gates=gates,
        start_direction=_DIRECTIONS.get(str(start.get("direction")).upper()),
        deadline=deadline[0] if deadline else None,
        extras={f"xctsk.{key}": json.dumps(value) for key, value in others.items() if value},
    )
