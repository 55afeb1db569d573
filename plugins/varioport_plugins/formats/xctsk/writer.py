import json
from contextlib import suppress
from datetime import time
from typing import Any

from varioport import Dataset, Report, Route
from varioport.model import Role, RoutePoint, Shape
from varioport.plugin import Target
from varioport.toolkit.zones import USUAL_RADIUS, stand_in_radius
from varioport_plugins.formats.xctsk.times import in_utc

_TYPES: dict[Role | None, str] = {
    Role.TAKEOFF: "TAKEOFF",
    Role.START: "SSS",
    Role.END_OF_SPEED: "ESS",
}


def write(dataset: Dataset, target: Target) -> None:
    route, report = dataset.routes[0], target.report
    points = list(route.points)
    if len(points) > 1 and points[-1].role is Role.LANDING:
        report.warn(
            "the landing is left out, as the last point is the goal", points.pop().waypoint.name
        )
    is_line = bool(points and points[-1].zone and points[-1].zone.shape is Shape.LINE)
    radii = [stand_in_radius(point, report) for point in (points[:-1] if is_line else points)]
    radii += [points[-1].radius] if is_line else []
    if "xctsk.seeyou" in route.extras:
        report.note(
            "SeeYou's task options have no place in the classic form", route.extras["xctsk.seeyou"]
        )
    start = {
        "type": _extra(route, "startType") or "RACE",
        "direction": (route.start_direction or "exit").upper(),
        "timeGates": [_clock(gate, report) for gate in route.gates],
    }
    task = {
        "taskType": "CLASSIC",
        "version": 1,
        "earthModel": _extra(route, "earthModel"),
        "turnpoints": [_turnpoint(*each, report) for each in zip(points, radii, strict=True)],
        "takeoff": _extra(route, "takeoff"),
        "sss": start if route.gates or route.start_direction else None,
        "goal": _known(
            {
                "type": "LINE" if is_line else "CYLINDER",
                "deadline": route.deadline and _clock(route.deadline, report),
                "finishAltitude": _extra(route, "finishAltitude"),
            }
        ),
    }
    target.stream.write(json.dumps(_known(task), indent=1).encode() + b"\n")


def _known(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _extra(route: Route, key: str) -> Any:
    with suppress(ValueError):
        return json.loads(route.extras.get(f"xctsk.{key}", "null"))
    return None


def _clock(moment: time, report: Report) -> str:
    if moment.tzinfo is None:
        report.warn("a local time is written as UTC, as its zone is unknown; check it", f"{moment}")
    return f"{in_utc(moment):%H:%M:%S}Z"


def _turnpoint(point: RoutePoint, radius: float | None, report: Report) -> dict[str, Any]:
    waypoint = point.waypoint
    if not radius:
        report.warn(f"no radius given, so {USUAL_RADIUS} m is used", waypoint.name)
    if waypoint.elevation is None:
        report.note("the format needs an elevation, so 0 m stands in", waypoint.name)
    place = {
        "name": waypoint.name,
        "description": waypoint.description,
        **waypoint.position._asdict(),
    }
    return _known(
        {
            "type": _TYPES.get(point.role),
            "radius": round(radius or USUAL_RADIUS),
            "waypoint": _known(place | {"altSmoothed": round(waypoint.elevation or 0)}),
        }
    )
