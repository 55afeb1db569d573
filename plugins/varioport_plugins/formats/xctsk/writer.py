"""Writes a route in XCTrack's classic form."""

import json
from datetime import time
from typing import Any

from varioport import Dataset, Kind, Report, Route, Waypoint
from varioport.findings import FindingType, Hint, Impact, OptionRef
from varioport.model import Facing, Reference, Role, RoutePoint, Shape, Zone
from varioport.plugin import Target
from varioport.toolkit.clocks import in_utc
from varioport.toolkit.elevations import with_elevations
from varioport.toolkit.zones import (
    USUAL_RADIUS,
    implied_direction,
    stand_in_radius,
    zone_text,
)
from varioport_plugins.formats.xctsk.compact import task_options, without_none, zone_options
from varioport_plugins.protocols.tasks import RADIUS_ASSUMED, json_extra, naviter_options

_LANDING_LOST = FindingType(
    "xctsk-landing-lost",
    Impact.MINOR,
    "the landing is left out, as the last point is the goal",
    "{name}",
)
_START_ASSUMED = FindingType(
    "xctsk-start-assumed",
    Impact.MINOR,
    "the task has no start, so the speed section begins with its first point",
    "{name}",
)
_ROLE_LOST = FindingType(
    "xctsk-second-speed-section",
    Impact.ALTERED,
    "a task has one speed section, so this became a plain turn point",
    "{name}",
)
_USE_CYLINDERS = Hint(
    "For XCTrack, write small cylinders in place of these zones with {option}.",
    option=OptionRef("zones", "cylinders", "sink"),
)
_SOURCE_ZONE_RISK = FindingType(
    "xctsk-source-zone-differs-in-xctrack",
    Impact.CAUTION,
    "the source's zones stay in Naviter's extension, but XCTrack takes them for cylinders",
    "{name}: {zone} > {cylinder}",
    hints=[_USE_CYLINDERS],
)
_EXTENSION_USED = FindingType(
    "xctsk-extension-used",
    Impact.NOTICE,
    "sectors, lines and a minimum time are in Naviter's extension, which XCTrack does not read",
)
_EXTENSION_UNUSED = FindingType(
    "xctsk-extension-unused",
    Impact.NOTICE,
    "XCTrack has only cylinders and a goal line",
    hints=[
        Hint(
            "For SeeYou Navigator and Oudie, keep the sectors and lines with {option}.",
            option=OptionRef("zones", "naviter", "sink"),
        )
    ],
)


def write(dataset: Dataset, target: Target) -> None:
    task = classic(the_task(dataset, target.report), target, is_code=False)
    target.stream.write(json.dumps(task, indent=1).encode() + b"\n")


def the_task(dataset: Dataset, report: Report) -> Route:
    """The one route, with an elevation for each of its points, which the format needs."""
    return with_elevations(dataset.only([Kind.ROUTES]), report).routes[0]


def is_plain(route: Route) -> bool:
    """Whether it has nothing of a race."""
    has_rules = route.gates or route.deadline or route.start_direction
    return not (has_rules or any(point.role or point.radius for point in route.points))


def waypoint_list(route: Route) -> dict[str, Any]:
    points = [{"waypoint": _place(waypoint)} for waypoint in route.waypoints]
    return {"taskType": "WPTLIST", "turnpoints": points}


def classic(route: Route, target: Target, *, is_code: bool) -> dict[str, Any]:
    """`is_code` says that the task will go into a QR code, and not into a file."""
    report, points = target.report, list(route.points)
    if len(points) > 1 and points[-1].role is Role.LANDING:
        report.add(_LANDING_LOST(item=route, name=points.pop().waypoint.name))
    goal_zone = points[-1].zone if points else None
    ends_in_line = bool(goal_zone and goal_zone.shape is Shape.LINE)
    zones = _extended_zones(route, points, target, is_code)
    others = _extensions(route)
    options = task_options(route, has_zones=bool(zones))
    turnpoints = []
    types = _types(route, points, report) if points else {}
    for index, point in enumerate(points):
        is_whole = index in zones or (ends_in_line and index == len(points) - 1)
        extensions = _extensions(point)
        if index in zones:  # its entry must stand at the position of the task's
            padded = (extensions + [{}] * len(others))[: len(others)]
            extensions = [*padded, zone_options(zones[index]), *extensions[len(others) :]]
        entry = {
            "type": types.get(index),
            "radius": _radius(route, point, report, is_whole=is_whole),
            "waypoint": _place(point.waypoint),
            "extensions": extensions or None,
        }
        turnpoints.append(without_none(entry))
    return without_none(
        {
            "taskType": "CLASSIC",
            "version": 1,
            "earthModel": json_extra(route, "xctsk.earthModel"),
            "turnpoints": turnpoints,
            "takeoff": json_extra(route, "xctsk.takeoff"),
            "sss": _start(route),
            "goal": _goal(route, is_line=ends_in_line),
            "extensions": [*others, *filter(None, [options])] or None,
        }
    )


def _extended_zones(
    route: Route, points: list[RoutePoint], target: Target, is_code: bool
) -> dict[int, Zone]:
    """The zones that go into Naviter's extension, by the index of their point.

    XCTrack would take their whole radius for a cylinder, so they go there only on request, or if
    the source had them there.
    """
    zones = {i: p.zone for i, p in enumerate(points) if p.zone and p.zone.shape != Shape.CYLINDER}
    last, choice, report = len(points) - 1, target.options["zones"], target.report
    # XCTrack has a goal line itself, but always lays it square to the last leg.
    goal_line = zones.pop(last) if last in zones and zones[last].shape is Shape.LINE else None
    came_with_it = bool(naviter_options(route))
    is_extended = choice == "naviter" or (choice == "auto" and came_with_it)
    is_meant = choice == "naviter" or (is_extended and is_code)
    if route.minimum_time or (zones and is_meant):
        report.add(_EXTENSION_USED(item=route))
    if zones and not is_extended and choice == "auto":
        report.add(_EXTENSION_UNUSED(item=route))
    for index, zone in zones.items() if is_extended and not is_meant else ():
        name, cylinder = points[index].waypoint.name, zone_text(Zone(zone.radius))
        report.add(
            _SOURCE_ZONE_RISK(item=route, name=name, zone=zone_text(zone), cylinder=cylinder)
        )
    is_turned = goal_line and goal_line.facing in (Facing.FIXED, Facing.START)
    return (zones if is_extended else {}) | ({last: goal_line} if goal_line and is_turned else {})


def _radius(route: Route, point: RoutePoint, report: Report, *, is_whole: bool) -> int:
    radius = point.radius if is_whole else stand_in_radius(point, report)
    if radius or "xctsk.radius" in point.extras:
        return round(radius or 0)
    report.add(RADIUS_ASSUMED(item=route, radius=USUAL_RADIUS, name=point.waypoint.name))
    return USUAL_RADIUS


def _start(route: Route) -> dict[str, Any] | None:
    if not (route.gates or route.start_direction):
        return None
    starts = (index for index, point in enumerate(route.points) if point.role is Role.START)
    implied = next((implied_direction(route, index) for index in starts), "exit")
    return {
        "type": json_extra(route, "xctsk.startType") or "RACE",
        "direction": (route.start_direction or implied).upper(),
        "timeGates": [_clock(gate, route) for gate in route.gates],
    }


def _goal(route: Route, *, is_line: bool) -> dict[str, Any]:
    finish = route.finish_height
    is_above_goal = finish and finish.reference is Reference.GROUND
    above_goal = round(finish.metres or 0) if finish and is_above_goal else None
    return without_none(
        {
            "type": "LINE" if is_line else "CYLINDER",
            "deadline": route.deadline and _clock(route.deadline, route),
            "finishAltitude": json_extra(route, "xctsk.finishAltitude") or above_goal,
        }
    )


def _types(route: Route, points: list[RoutePoint], report: Report) -> dict[int, str]:
    """The format wants exactly one start of the speed section, and after it one end."""
    roles, last = [point.role for point in points], len(points) - 1
    has_takeoff = roles[0] is Role.TAKEOFF
    if Role.START in roles[:last]:
        start = roles.index(Role.START)
    else:
        start = int(has_takeoff and last > 1)
        report.add(_START_ASSUMED(item=route, name=points[start].waypoint.name))
    ends = [i for i, role in enumerate(roles) if role is Role.END_OF_SPEED and i > start]
    end = max(ends, default=last)
    for index, role in enumerate(roles[:last]):
        if role in (Role.START, Role.END_OF_SPEED) and index not in (start, end):
            report.add(_ROLE_LOST(item=route, name=points[index].waypoint.name))
    return ({0: "TAKEOFF"} if has_takeoff else {}) | {end: "ESS", start: "SSS"}


def _extensions(item: Route | RoutePoint) -> list[Any]:
    extensions = json_extra(item, "xctsk.extensions")
    return extensions if isinstance(extensions, list) else []


def _clock(moment: time, route: Route) -> str:
    return f"{in_utc(moment, route):%H:%M:%S}Z"


def _place(waypoint: Waypoint) -> dict[str, Any]:
    return without_none(
        {
            "name": waypoint.name,
            "description": waypoint.description,
            **waypoint.position._asdict(),
            "altSmoothed": round(waypoint.elevation or 0),
        }
    )
