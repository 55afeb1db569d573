"""Reads an XCSoar task. Attributes that the model has no field for become extras."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, time
from pathlib import PurePath
from typing import Literal

from varioport import Dataset, FormatError, Position, Report, Route, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.model import Role, RoutePoint, Shape
from varioport.plugin import Source
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.fields import Fields, Ledger
from varioport.toolkit.reading.findings import FIELD_UNREADABLE, NAME_MADE_UP
from varioport.toolkit.units import number
from varioport.toolkit.zones import implied_direction
from varioport_plugins.formats.tsk.zones import read_zone
from varioport_plugins.protocols.tasks.clocks import parse_clock
from varioport_plugins.protocols.tasks.findings import POINT_SKIPPED, TIME_SKIPPED, ZONE_SKIPPED
from varioport_plugins.protocols.tasks.rules import with_rules

_NOT_A_TASK = FindingType(
    "tsk-not-a-task", Impact.FAILURE, "not an XCSoar task, as it begins with <{element}>"
)
_OPTIONAL_START = FindingType(
    "tsk-optional-start",
    Impact.NOTE,
    "an optional start is kept only for XCSoar's own format",
    "{name}",
)
_UNKNOWN_TYPE = FindingType(
    "tsk-point-type-unknown",
    Impact.ALTERED,
    "a point of unknown type is read as a turn point",
    "{name}",
)

_ROLES = {"start": Role.START, "turn": Role.TURN, "area": Role.TURN, "finish": Role.GOAL}
_PARTS = ("Point", "Waypoint", "Location", "ObservationZone")
_SWITCHES = {"0": False, "false": False, "1": True, "true": True}


def read(source: Source) -> Dataset:
    root, report = xml.parse(source), source.report
    if xml.name_of(root).lower() != "task":
        raise FormatError(_NOT_A_TASK(element=xml.name_of(root)))
    with Ledger(report) as ledger:
        task = ledger.fields(root, ignore_case=True)
        points, other_starts = _points(task, report)
        gates = _gates(task.get("@start_open_time", "").strip(), report)
        direction = _start_direction(task, points)
        rules = {"type": "FAIGeneral"} | _other_attributes(task)
    rules |= {"OptionalStarts": json.dumps(other_starts)} if other_starts else {}
    name, extras = PurePath(source.name).stem, _extras(rules)
    route = Route(name, tuple(points), gates=gates, start_direction=direction, extras=extras)
    route = with_rules(_with_directions(route))
    return Dataset(tuple(dict.fromkeys(route.waypoints)), (route,) if points else ())


def _points(task: Fields, report: Report) -> tuple[list[RoutePoint], list[object]]:
    """The points in order, and the attributes of each optional start."""
    points: list[RoutePoint] = []
    other_starts: list[object] = []
    for element in task.record:
        is_point = xml.name_of(element).lower() == "point"
        if not is_point and "Location" not in _parts(element):
            continue
        task.ignore(xml.name_of(element))
        point = task.nested(element, "Point", critical=True)
        try:
            if not is_point:
                raise ValueError(Message("<{name}> is no <Point>", name=xml.name_of(element)))
            if point.get("@type", "").strip().lower() == "optionalstart":
                point.skip()  # it is kept whole
                other_starts.append(parts := _parts(element))
                name = parts.get("Waypoint", {}).get("name", "")
                report.add(_OPTIONAL_START(name=name, line=point.line))
            else:
                points.append(_point(point, report))
        except ValueError as error:
            point.skip()
            report.add(POINT_SKIPPED(cause=error, line=point.line))
    return points, other_starts


def _point(point: Fields, report: Report) -> RoutePoint:
    waypoint = _waypoint(point.child("Waypoint", harmless=["@id"]), point.line or 0, report)
    point_type = point.get("@type", "").strip().lower()
    if point_type not in _ROLES:
        report.add(_UNKNOWN_TYPE(name=waypoint.name, line=point.line))
    role, zone = _ROLES.get(point_type, Role.TURN), None
    if "ObservationZone" in point:
        attributes = point.child("ObservationZone")
        try:
            zone = read_zone(attributes, is_turn=role is Role.TURN)
        except ValueError as error:
            attributes.skip()
            report.add(ZONE_SKIPPED(name=waypoint.name, cause=error, line=point.line))
    point_is_left = point_type == "turn" and _switch(point, "@score_exit")
    return RoutePoint(
        waypoint,
        role,
        zone,
        direction="exit" if point_is_left else "enter" if point_type == "turn" else None,
        is_area=point_type == "area",
        extras=_extras(_other_attributes(point)),
    )


def _waypoint(facts: Fields, line: int, report: Report) -> Waypoint:
    place, given_name = facts.child("Location"), facts.get("@name", "").strip()
    name, elevation = given_name or f"TP{line:03}", None
    if "@latitude" not in place or "@longitude" not in place:
        raise ValueError(Message("{name} has no position", name=name))
    position = Position.checked(number(place["@latitude"]), number(place["@longitude"]))
    if not given_name:
        report.add(NAME_MADE_UP(name=name, line=line))
    try:
        elevation = number(facts["@altitude"]) if facts.get("@altitude", "").strip() else None
    except ValueError as error:
        report.add(FIELD_UNREADABLE(field="altitude", cause=error, line=line))
    description = facts.get("@comment", "").strip() or None
    return Waypoint(name, position, elevation, description=description, line=line)


def _start_direction(task: Fields, points: list[RoutePoint]) -> Literal["enter", "exit"] | None:
    """A line is always crossed towards the course, whatever the attribute says."""
    zone = next((point.zone for point in points if point.role is Role.START), None)
    if zone and zone.shape is Shape.LINE and _is_off(task.record, "start_score_exit"):
        return None
    is_exit = _switch(task, "@start_score_exit")
    return None if is_exit is None else "exit" if is_exit else "enter"


def _is_off(element: xml.Element, name: str) -> bool:
    """It does not count as using the attribute, which is then kept as an extra."""
    return _SWITCHES.get(_attributes(element).get(name, "").lower()) is False


def _with_directions(route: Route) -> Route:
    """A point's direction needs stating only where the course would suggest the other one."""

    def tidied(index: int, point: RoutePoint) -> RoutePoint:
        is_implied = point.direction == implied_direction(route, index)
        return replace(point, direction=None) if is_implied else point

    return replace(route, points=tuple(map(tidied, range(len(route.points)), route.points)))


def _switch(record: Fields, name: str) -> bool | None:
    text = record.get(name, "").strip().lower()
    if text and text not in _SWITCHES:
        record.reject(name)
    return _SWITCHES.get(text)


def _gates(text: str, report: Report) -> tuple[time, ...]:
    try:
        clocks = [parse_clock(text)] if text else []
    except ValueError as error:
        report.add(TIME_SKIPPED(cause=error))
        return ()
    return tuple(clock.replace(tzinfo=clock.tzinfo or UTC) for clock in clocks)


def _other_attributes(record: Fields) -> dict[str, str]:
    """Those that nothing has asked for, if the writer can give them back."""
    rest = record.rest(lambda name: name.startswith("@") and name[1:].isidentifier())
    return {name[1:].lower(): value.strip() for name, value in rest.items()}


def _attributes(element: xml.Element) -> dict[str, str]:
    return {key.lower(): value.strip() for key, value in element.items() if key.isidentifier()}


def _parts(element: xml.Element) -> dict[str, dict[str, str]]:
    """The attributes of each of a point's elements."""
    found = {xml.name_of(each).lower(): _attributes(each) for each in element.iter()}
    return {name: found[name.lower()] for name in _PARTS if name.lower() in found}


def _extras(attributes: Mapping[str, str]) -> dict[str, str]:
    return {f"tsk.{key}": value for key, value in attributes.items()}
