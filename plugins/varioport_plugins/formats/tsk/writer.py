import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime

from varioport import Dataset, FormatError, Report, Route
from varioport.model import Role
from varioport.plugin import Target
from varioport.toolkit.reading.json import WRONG_SHAPE
from varioport.toolkit.writing.xml import attribute, decimal, encode
from varioport_plugins.formats.tsk.zones import write_zone
from varioport_plugins.protocols.tasks.rules import assigned_areas, minimum_time

Attributes = Mapping[str, str | float | None]


def write(dataset: Dataset, target: Target) -> None:
    report = target.report
    route = _from_start_to_finish(dataset.routes[0], report)
    turns = ["Area" if is_area else "Turn" for is_area in assigned_areas(route)[1:-1]]
    rules = _own(route.extras)
    other_starts = _other_starts(rules.pop("OptionalStarts", "[]"), report)
    usual = {
        "type": "RT" if "Area" not in turns else "Mixed" if "Turn" in turns else "AAT",
        "aat_min_time": minimum_time(route),
        "start_open_time": _start_time(route, report),
    }
    lines = [f"<Task{_attributes(usual | rules)}>"]
    for index, sort in enumerate(["Start", *turns, "Finish"]):
        lines += _point(_parts(route, index, sort, report))
    target.stream.write(encode("\n".join([*lines, *other_starts, "</Task>\n"]), report))


def _from_start_to_finish(route: Route, report: Report) -> Route:
    roles = [point.role for point in route.points]
    last = len(roles) - 1 - (len(roles) > 2 and roles[-1] is Role.LANDING)
    if last < 1:
        raise FormatError(f"a task needs a start and a finish, but {route.name} has too few points")
    has_start = Role.START in roles[:last]
    first = roles.index(Role.START) if has_start else int(last > 1 and roles[0] is Role.TAKEOFF)
    for point in route.points[:first] + route.points[last + 1 :]:
        problem = "XCSoar's task runs from start to finish, so a point outside that is left out"
        report.warn(problem, f"{point.waypoint.name} ({point.role or 'no role'})")
    for point in route.points[first:last]:
        if point.role is Role.END_OF_SPEED:
            problem = "XCSoar has no end of speed section, so it became a turn point"
            report.warn(problem, point.waypoint.name)
    if route.start_direction == "enter":
        report.warn(
            "the start is on entering its cylinder, which XCSoar cannot be told", route.name
        )
    return replace(route, points=route.points[first : last + 1])


def _start_time(route: Route, report: Report) -> str | None:
    if not route.gates:
        return None
    gate = route.gates[0]
    if gate.tzinfo is None:
        report.warn("a local time is written as UTC, as its zone is unknown; check it", f"{gate}")
    text = f"{datetime.combine(date(2000, 1, 2), gate, gate.tzinfo or UTC).astimezone(UTC):%H:%M}"
    if gate.second or len(route.gates) > 1:
        report.warn("XCSoar has one start time, in whole minutes", f"{route.name}: {text}Z")
    return text


def _own(extras: Mapping[str, str]) -> dict[str, str]:
    return {key[4:]: value for key, value in extras.items() if key.startswith("tsk.")}


def _other_starts(text: str, report: Report) -> list[str]:
    try:
        return [line for parts in json.loads(text) for line in _point(parts)]
    except WRONG_SHAPE:
        report.error("the optional starts are damaged, and are left out")
        return []


def _parts(route: Route, index: int, sort: str, report: Report) -> dict[str, Attributes]:
    point = route.points[index]
    waypoint = point.waypoint
    return {
        "Point": _own(point.extras) | {"type": sort},
        "Waypoint": {
            "name": waypoint.name,
            "comment": waypoint.description,
            "altitude": waypoint.elevation,
        },
        "Location": {"longitude": waypoint.position.lon, "latitude": waypoint.position.lat},
        "ObservationZone": write_zone(route, index, report, is_turn=sort in ("Turn", "Area")),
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
