"""Writes a route as an XCSoar task."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from varioport import Dataset, FormatError, Report, Route
from varioport.findings import FindingType, Hint, Impact
from varioport.model import Role, Shape
from varioport.plugin import Target
from varioport.toolkit.reading.json import WRONG_SHAPE
from varioport.toolkit.writing.xml import attribute, decimal, encode
from varioport.toolkit.zones import implied_direction, zone_direction
from varioport_plugins.formats.tsk.zones import write_zone
from varioport_plugins.protocols.tasks.clocks import as_utc
from varioport_plugins.protocols.tasks.losses import report_lost_rules
from varioport_plugins.protocols.tasks.rules import assigned_areas, finish_height, minimum_time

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
_SPEED_SECTION_LOST = FindingType(
    "tsk-speed-section-lost",
    Impact.ALTERED,
    "XCSoar has no end of speed section, so it became a turn point",
    "{name}",
)
_GATES_LOST = FindingType(
    "tsk-gates-lost",
    Impact.ALTERED,
    "XCSoar has one start time, in whole minutes",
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
_KEEPS = ("tsk", "minimum time", "areas", "finish height", "speed section", "directions")


def write(dataset: Dataset, target: Target) -> None:
    report = target.report
    with report.collect() as findings:
        route = _from_start_to_finish(dataset.routes[0], report)
        turns = ["Area" if is_area else "Turn" for is_area in assigned_areas(route)[1:-1]]
        own = _own(route.extras)
        other_starts = _other_starts(own.pop("OptionalStarts", "[]"), report)
        lines = [f"<Task{_attributes(_rules(route, turns, report) | own)}>"]
        for index, point_type in enumerate(["Start", *turns, "Finish"]):
            lines += _point(_parts(route, index, point_type, report))
        report_lost_rules(route, report, keeps=_KEEPS)
    report.assign(findings, dataset.routes[0])
    target.stream.write(encode("\n".join([*lines, *other_starts, "</Task>\n"]), report))


def _from_start_to_finish(route: Route, report: Report) -> Route:
    roles = [point.role for point in route.points]
    last = len(roles) - 1 - (len(roles) > 2 and roles[-1] is Role.LANDING)
    if last < 1:
        raise FormatError(_TOO_SHORT(item=route))
    has_start = Role.START in roles[:last]
    first = roles.index(Role.START) if has_start else int(last > 1 and roles[0] is Role.TAKEOFF)
    for point in route.points[:first] + route.points[last + 1 :]:
        report.add(_POINT_LOST(name=point.waypoint.name))
    for point in route.points[first:last]:
        if point.role is Role.END_OF_SPEED:
            report.add(_SPEED_SECTION_LOST(name=point.waypoint.name))
    start = replace(route.points[first], role=Role.START)
    return replace(route, points=(start, *route.points[first + 1 : last + 1]))


def _rules(route: Route, turns: list[str], report: Report) -> dict[str, str | float | None]:
    finish = finish_height(route)
    return {
        "type": "RT" if "Area" not in turns else "Mixed" if "Turn" in turns else "AAT",
        "aat_min_time": minimum_time(route),
        "start_open_time": _start_time(route, report),
        "start_score_exit": _start_score_exit(route, report),
        "finish_min_height": finish and round(finish.metres),
        "finish_min_height_ref": finish and ("MSL" if finish.is_above_sea else "AGL"),
    }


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
    gate = as_utc(route.gates[0], report)
    if gate.second or len(route.gates) > 1:
        report.add(_GATES_LOST(item=route, time=gate.replace(second=0)))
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
    marks.pop("direction", None)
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
