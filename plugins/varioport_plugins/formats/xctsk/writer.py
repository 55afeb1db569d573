"""A route in XCTrack's classic form."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import time
from typing import Any

from varioport import Dataset, Report, Route, Waypoint
from varioport.model import Role, RoutePoint, Shape
from varioport.plugin import Target
from varioport.toolkit.zones import USUAL_RADIUS, stand_in_radius
from varioport_plugins.formats.xctsk.compact import known
from varioport_plugins.formats.xctsk.times import in_utc


def write(dataset: Dataset, target: Target) -> None:
    task = classic(dataset.routes[0], target.report)
    if options := task.pop("seeyou", None):
        problem = "SeeYou's task options have no place in the classic form"
        target.report.note(problem, json.dumps(options))
    target.stream.write(json.dumps(task, indent=1).encode() + b"\n")


def is_plain(route: Route) -> bool:
    """Whether it has nothing of a race."""
    has_rules = route.gates or route.deadline or route.start_direction
    return not (has_rules or any(point.role or point.radius for point in route.points))


def waypoint_list(route: Route, report: Report) -> dict[str, Any]:
    points = [{"waypoint": _place(waypoint, report)} for waypoint in route.waypoints]
    return {"taskType": "WPTLIST", "turnpoints": points}


def classic(route: Route, report: Report) -> dict[str, Any]:
    points = list(route.points)
    if len(points) > 1 and points[-1].role is Role.LANDING:
        report.warn(
            "the landing is left out, as the last point is the goal", points.pop().waypoint.name
        )
    is_line = bool(points and points[-1].zone and points[-1].zone.shape is Shape.LINE)
    start = {
        "type": _extra(route, "startType") or "RACE",
        "direction": (route.start_direction or "exit").upper(),
        "timeGates": [_clock(gate, report) for gate in route.gates],
    }
    goal = {
        "type": "LINE" if is_line else "CYLINDER",
        "deadline": route.deadline and _clock(route.deadline, report),
        "finishAltitude": _extra(route, "finishAltitude"),
    }
    return known(
        {
            "taskType": "CLASSIC",
            "version": 1,
            "earthModel": _extra(route, "earthModel"),
            "turnpoints": list(_turnpoints(points, is_line, report)),
            "takeoff": _extra(route, "takeoff"),
            "sss": start if route.gates or route.start_direction else None,
            "goal": known(goal),
            "extensions": _extra(route, "extensions"),
            "seeyou": _extra(route, "seeyou"),
        }
    )


def _turnpoints(
    points: list[RoutePoint], ends_in_line: bool, report: Report
) -> Iterator[dict[str, Any]]:
    types = _types(points, report) if points else {}
    for index, point in enumerate(points):
        is_goal_line = ends_in_line and index == len(points) - 1
        radius = point.radius if is_goal_line else stand_in_radius(point, report)
        if not radius and "xctsk.radius" not in point.extras:
            report.warn(f"no radius given, so {USUAL_RADIUS} m is used", point.waypoint.name)
            radius = USUAL_RADIUS
        yield known(
            {
                "type": types.get(index),
                "radius": round(radius or 0),
                "waypoint": _place(point.waypoint, report),
                "extensions": _extra(point, "extensions"),
            }
        )


def _types(points: list[RoutePoint], report: Report) -> dict[int, str]:
    """The format wants exactly one start of the speed section, and after it one end."""
    roles, last = [point.role for point in points], len(points) - 1
    has_takeoff = roles[0] is Role.TAKEOFF
    if Role.START in roles[:last]:
        start = roles.index(Role.START)
    else:
        start = int(has_takeoff and last > 1)
        problem = "the task has no start, so the speed section begins with its first point"
        report.warn(problem, points[start].waypoint.name)
    ends = [i for i, role in enumerate(roles) if role is Role.END_OF_SPEED and i > start]
    end = max(ends, default=last)
    for index, role in enumerate(roles[:last]):
        if role in (Role.START, Role.END_OF_SPEED) and index not in (start, end):
            problem = "a task has one speed section, so this became a plain turn point"
            report.warn(problem, points[index].waypoint.name)
    return ({0: "TAKEOFF"} if has_takeoff else {}) | {end: "ESS", start: "SSS"}


def _extra(item: Route | RoutePoint, key: str) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(item.extras.get(f"xctsk.{key}", "null"))
    return None


def _clock(moment: time, report: Report) -> str:
    if moment.tzinfo is None:
        report.warn("a local time is written as UTC, as its zone is unknown; check it", f"{moment}")
    return f"{in_utc(moment):%H:%M:%S}Z"


def _place(waypoint: Waypoint, report: Report) -> dict[str, Any]:
    if waypoint.elevation is None:
        report.note("the format needs an elevation, so 0 m stands in", waypoint.name)
    return known(
        {
            "name": waypoint.name,
            "description": waypoint.description,
            **waypoint.position._asdict(),
            "altSmoothed": round(waypoint.elevation or 0),
        }
    )
