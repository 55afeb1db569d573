"""Reads an XCSoar task. Attributes that the model has no field for become extras."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, time
from pathlib import PurePath
from typing import Literal

from varioport import Dataset, FormatError, Position, Report, Route, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.model import Facing, Role, RoutePoint, Shape, Zone
from varioport.plugin import Source
from varioport.toolkit.reading import xml
from varioport.toolkit.reading.fields import Fields, Ledger
from varioport.toolkit.reading.findings import FIELD_UNREADABLE, NAME_MADE_UP
from varioport.toolkit.units import number
from varioport.toolkit.zones import (
    USUAL_RADIUS,
    implied_direction,
    zone_axis,
    zone_bands,
    zone_text,
)
from varioport_plugins.protocols.tasks import (
    POINT_SKIPPED,
    RADIUS_ASSUMED,
    TIME_SKIPPED,
    ZONE_SKIPPED,
    parse_clock,
    with_rules,
)

_LINE_TURNED = FindingType(
    "tsk-line-turned",
    Impact.ALTERED,
    "XCSoar lays a line square to the course, and so turns this one",
    "{name}: by {degrees:.0f} degrees",
)
_ZONE_REDUCED = FindingType(
    "tsk-zone-reduced",
    Impact.ALTERED,
    "XCSoar has no such zone, so only the sector that lies inside it is kept",
    "{name}: {zone}",
)
Attributes = dict[str, str | float]
_USUAL = {"radius": 10_000, "inner_radius": 500, "angle": 90}
# XCSoar and its converters leave the measures of another shape in place, and nobody reads them.
_MEASURES = ("@radius", "@inner_radius", "@angle", "@length", "@start_radial", "@end_radial")
_SAME_DIRECTION = 0.5  # degrees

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


def _sector(radius: float, angle: float, cylinder: float | None = None) -> Zone:
    return Zone(
        radius,
        Shape.SECTOR,
        half_angle=angle / 2,
        inner_radius=cylinder or None,
        inner_half_angle=180 if cylinder else None,
    )


def _named(*, is_turn: bool) -> dict[str, Zone]:
    """The zones whose name tells their size."""
    return {
        "FAISector": _sector(10_000 if is_turn else 1000, 90),
        "Keyhole": _sector(10_000, 90, 500),
        "BGAFixedCourse": _sector(20_000, 90, 500),
        "BGAEnhancedOption": _sector(10_000, 180, 500),
        "BGAStartSector": _sector(5000, 180),
        "MatCylinder": Zone(1609.344),
    }


def read_zone(attributes: Fields, *, is_turn: bool) -> Zone:
    """Raises ValueError."""

    def size(name: str, usual: float | None = None) -> float:
        if f"@{name}" not in attributes and usual is None:
            raise ValueError(Message("it has no {name}", name=name))
        value = number(attributes.get(f"@{name}", str(usual)))
        if value < 0 and not name.endswith("radial"):
            raise ValueError(Message("its {name} is negative", name=name))
        return value

    attributes.ignore(*_MEASURES)
    zone_type = attributes.get("@type", "").strip()
    match zone_type.lower():
        case "cylinder":
            return Zone(size("radius"))
        case "line":
            return Zone(size("length") / 2, Shape.LINE)
        case "symmetricquadrant":
            return _sector(*(size(key, _USUAL[key]) for key in ("radius", "angle")))
        case "customkeyhole":
            return _sector(*(size(key, _USUAL[key]) for key in ("radius", "angle", "inner_radius")))
        case "sector":
            start = size("start_radial", 0)
            angle = (size("end_radial", 360) - start) % 360 or 360
            return replace(
                _sector(size("radius"), angle),
                inner_radius=size("inner_radius", 0) or None,
                facing=Facing.FIXED,
                bearing=(start + angle / 2 + 180) % 360,
            )
    for name, zone in _named(is_turn=is_turn).items():
        if name.lower() == zone_type.lower():
            return zone
    raise ValueError(Message("there is no zone type {name!r}", name=zone_type))


def write_zone(route: Route, index: int, point_type: str, report: Report) -> Attributes:
    """XCSoar replaces an area's zone unless it is a cylinder, a `Sector` or a `CustomKeyhole`."""
    point = route.points[index]
    zone, name = point.zone or Zone(point.radius or 0), point.waypoint.name
    if not zone.radius:
        report.add(RADIUS_ASSUMED(radius=USUAL_RADIUS, name=name))
        return {"type": "Cylinder", "radius": USUAL_RADIUS}
    if zone.shape is Shape.CYLINDER:
        is_mat = "tsk.type" in route.extras and zone == _named(is_turn=True)["MatCylinder"]
        return {"type": "MatCylinder"} if is_mat else {"type": "Cylinder", "radius": zone.radius}
    axis = zone_axis(route, index)
    turned = abs((axis - _axis_by_legs(route, index) + 180) % 360 - 180)
    if zone.shape is Shape.LINE:
        if _SAME_DIRECTION < turned < 180 - _SAME_DIRECTION:
            report.add(_LINE_TURNED(name=name, degrees=min(turned, 180 - turned)))
        return {"type": "Line", "length": 2 * zone.radius}
    inner, outer = zone_bands(zone)
    if outer.half_angle == 180 and (inner.half_angle == 180 or not inner.radius):
        return {"type": "Cylinder", "radius": outer.radius}
    # A `Sector` cannot be a keyhole, so a keyhole that points the right way follows the legs.
    is_free = zone.facing is not Facing.FIXED or inner.half_angle == 180
    follows_legs = turned <= _SAME_DIRECTION and is_free
    if follows_legs and (not inner.radius or inner.half_angle == 180):
        if point_type != "Area" or "tsk.type" in route.extras:
            is_turn = point_type in ("Turn", "Area")
            return _symmetric(outer.radius, 2 * outer.half_angle, inner.radius, is_turn=is_turn)
        if inner.radius:
            return _keyhole(outer.radius, 2 * outer.half_angle, inner.radius)
    sector: Attributes = {
        "type": "Sector",
        "radius": outer.radius,
        "start_radial": (axis - outer.half_angle) % 360,
        "end_radial": (axis + outer.half_angle) % 360,
    }
    if inner.radius and inner.half_angle not in (0, outer.half_angle):
        report.add(_ZONE_REDUCED(name=name, zone=zone_text(zone)))
    is_ring = inner.radius and inner.half_angle < outer.half_angle
    return sector | {"inner_radius": inner.radius} if is_ring else sector


def _symmetric(radius: float, angle: float, cylinder: float, *, is_turn: bool) -> Attributes:
    for name, zone in _named(is_turn=is_turn).items():
        if zone == _sector(radius, angle, cylinder):
            return {"type": name}
    if cylinder:
        return _keyhole(radius, angle, cylinder)
    return {"type": "SymmetricQuadrant", "radius": radius, "angle": angle}


def _keyhole(radius: float, angle: float, cylinder: float) -> Attributes:
    return {"type": "CustomKeyhole", "radius": radius, "inner_radius": cylinder, "angle": angle}


def _axis_by_legs(route: Route, index: int) -> float:
    points = list(route.points)
    points[index] = replace(points[index], zone=None)
    return zone_axis(replace(route, points=tuple(points)), index)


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
