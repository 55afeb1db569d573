"""Writes a route as an XCSoar task."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta

from varioport import Dataset, FormatError, Report, Route
from varioport.findings import FindingType, Hint, Impact
from varioport.model import Reference, Role, Shape
from varioport.plugin import Target
from varioport.toolkit.clocks import in_utc
from varioport.toolkit.reading.json import WRONG_SHAPE
from varioport.toolkit.writing.xml import attribute, decimal, encode
from varioport.toolkit.zones import implied_direction, zone_direction
from varioport_plugins.formats.tsk.reader import write_zone

_TOO_SHORT = FindingType(
    "tsk-too-few-points",
    Impact.FAILURE,
    "a task needs a start and a finish, but {item} has too few points",
)
_POINT_LOST = FindingType(
    "tsk-point-outside-task",
    Impact.ALTERED,
    "XCSoar's task runs from start to finish, so a point outside that is left out",
    "{name}",
)
_END_LOST = FindingType(
    "tsk-takeoff-lost", Impact.MINOR, "XCSoar's task has no take-off or landing", "{name}"
)
_GATE_ROUNDED = FindingType(
    "start-time-rounded",
    Impact.MINOR,
    "the start time is rounded up to a whole minute",
    "{item}: {time}",
)
_EXIT_LOST = FindingType(
    "tsk-exit-lost",
    Impact.CAUTION,
    "XCSoar counts the finish on entry, so it may count this exit cylinder at once",
    "{name}",
)
_LINE_DIRECTION = FindingType(
    "tsk-start-line-direction",
    Impact.CAUTION,
    "the start is on entry, but XCSoar's start line is always crossed towards the course",
    "{name}",
)
_START_IN_DOUBT = FindingType(
    "tsk-start-direction-in-doubt",
    Impact.CAUTION,
    "the task says to leave the start cylinder, although the next point lies inside it",
    "{name}",
    hints=[Hint("If the start is on entry, turn off 'Score start exit' in XCSoar's task rules.")],
)
_OTHER_STARTS_DAMAGED = FindingType(
    "tsk-optional-starts-damaged",
    Impact.SKIPPED,
    "the optional starts are damaged, and are left out",
)

Attributes = Mapping[str, str | float | None]


def write(dataset: Dataset, target: Target) -> None:
    report = target.report
    with report.withheld() as findings:
        route = _from_start_to_finish(dataset.routes[0], report)
        turns = ["Area" if point.is_area else "Turn" for point in route.points[1:-1]]
        if route.minimum_time and "Area" not in turns:  # XCSoar ignores the time in a race
            turns = ["Area"] * len(turns)
        own = _own(route.extras)
        other_starts = _other_starts(own.pop("OptionalStarts", "[]"), report)
        task_type = "RT" if "Area" not in turns else "Mixed" if "Turn" in turns else "AAT"
        rules = {key: value for key, value in _rules(route, report).items() if value is not None}
        lines = [f"<Task{_attributes({'type': task_type, **own, **rules})}>"]
        for index, point_type in enumerate(["Start", *turns, "Finish"]):
            lines += _point(_parts(route, index, point_type, report))
    report.extend(findings, dataset.routes[0])
    target.stream.write(encode("\n".join([*lines, *other_starts, "</Task>\n"]), report))


def _from_start_to_finish(route: Route, report: Report) -> Route:
    roles = [point.role for point in route.points]
    last = len(roles) - 1 - (len(roles) > 2 and roles[-1] is Role.LANDING)
    if last < 1:
        raise FormatError(_TOO_SHORT(item=route))
    has_start = Role.START in roles[:last]
    first = roles.index(Role.START) if has_start else int(last > 1 and roles[0] is Role.TAKEOFF)
    for point in route.points[:first] + route.points[last + 1 :]:
        lost = _END_LOST if point.role in (Role.TAKEOFF, Role.LANDING) else _POINT_LOST
        report.add(lost(name=point.waypoint.name))
    start = replace(route.points[first], role=Role.START)
    return replace(route, points=(start, *route.points[first + 1 : last + 1]))


def _rules(route: Route, report: Report) -> dict[str, str | float | None]:
    closes = route.start_closes
    rules: dict[str, str | float | None] = {
        "aat_min_time": route.minimum_time,
        "start_open_time": _start_time(route, report),
        "start_close_time": f"{in_utc(closes, route):%H:%M}" if closes else None,
        "start_score_exit": _start_score_exit(route, report),
        "start_max_speed": route.start_speed,
    }
    heights = {"start_max_height": route.start_height, "finish_min_height": route.finish_height}
    for name, limit in heights.items():
        if limit:
            rules[name] = round(limit.metres or 0)
            rules[f"{name}_ref"] = "AGL" if limit.reference is Reference.GROUND else "MSL"
    return rules


def _start_score_exit(route: Route, report: Report) -> str | None:
    """None leaves XCSoar's default, which is to start on exit."""
    start, stated, implied = route.points[0], route.start_direction, implied_direction(route, 0)
    is_own = "tsk.type" in route.extras
    if stated == "enter" and start.zone and start.zone.shape is Shape.LINE:
        report.add(_LINE_DIRECTION(name=start.waypoint.name))
        return None
    # XCTrack no longer goes by the direction, and writes `EXIT` for any start.
    if (stated, implied) == ("exit", "enter") and not is_own:
        report.add(_START_IN_DOUBT(name=start.waypoint.name))
    if stated:
        return "1" if stated == "exit" else "0"
    return "0" if implied == "enter" and not is_own else None


def _start_time(route: Route, report: Report) -> str | None:
    if not route.gates:
        return None
    gate = in_utc(route.gates[0], route)
    if gate.second:  # which XCSoar would refuse; an early start is worse than a late one
        gate = (datetime.combine(date.min, gate) + timedelta(seconds=60 - gate.second)).timetz()
        report.add(_GATE_ROUNDED(item=route, time=gate))
    return f"{gate:%H:%M}"


def _own(extras: Mapping[str, str]) -> dict[str, str]:
    return {key[4:]: value for key, value in extras.items() if key.startswith("tsk.")}


def _other_starts(text: str, report: Report) -> list[str]:
    try:
        return [line for parts in json.loads(text) for line in _point(parts)]
    except WRONG_SHAPE:
        report.add(_OTHER_STARTS_DAMAGED())
        return []


def _parts(route: Route, index: int, point_type: str, report: Report) -> dict[str, Attributes]:
    point = route.points[index]
    waypoint, marks = point.waypoint, _own(point.extras) | {"type": point_type}
    if index and zone_direction(route, index) == "exit":
        if point_type == "Turn":
            marks["score_exit"] = "1"
        elif point_type == "Finish" and "tsk.type" not in route.extras:
            report.add(_EXIT_LOST(name=waypoint.name))
    return {
        "Point": marks,
        "Waypoint": {
            "name": waypoint.name,
            "comment": waypoint.description,
            "altitude": waypoint.elevation,
        },
        "Location": {"longitude": waypoint.position.lon, "latitude": waypoint.position.lat},
        "ObservationZone": write_zone(route, index, point_type, report),
    }


def _point(parts: Mapping[str, Attributes]) -> Iterator[str]:
    yield f"  <Point{_attributes(parts['Point'])}>"
    yield f"    <Waypoint{_attributes(parts['Waypoint'])}>"
    yield f"      <Location{_attributes(parts['Location'])}/>"
    yield "    </Waypoint>"
    if "ObservationZone" in parts:
        yield f"    <ObservationZone{_attributes(parts['ObservationZone'])}/>"
    yield "  </Point>"


def _attributes(attributes: Attributes) -> str:
    return "".join(
        f" {key}={attribute(value if isinstance(value, str) else decimal(value))}"
        for key, value in attributes.items()
        if value is not None and re.fullmatch(r"[a-z_][a-z0-9_]*", key)
    )
