import json
import re
from collections.abc import Mapping
from datetime import UTC, time
from pathlib import PurePath

from varioport import Dataset, FormatError, Position, Report, Route, Waypoint
from varioport.model import Role, RoutePoint
from varioport.plugin import Source
from varioport.toolkit.reading import xml
from varioport.toolkit.units import number
from varioport_plugins.formats.tsk.zones import read_zone

_ROLES = {"start": Role.START, "turn": Role.TURN, "area": Role.TURN, "finish": Role.GOAL}
_PARTS = ("Point", "Waypoint", "Location", "ObservationZone")

Parts = Mapping[str, dict[str, str]]  # the attributes of a point's elements


def read(source: Source) -> Dataset:
    root, report = xml.parse(source), source.report
    if xml.name_of(root).lower() != "task":
        raise FormatError(f"not an XCSoar task, as it begins with <{xml.name_of(root)}>")
    points, other_starts = [], []
    for element in root:
        parts, line = _parts(element), element.sourceline
        try:
            if "Point" not in parts:
                raise ValueError(f"<{xml.name_of(element)}> is no <Point>")
            if parts["Point"].get("type", "").lower() == "optionalstart":
                other_starts.append(parts)
                problem = "an optional start is kept only for XCSoar's own format"
                report.note(problem, parts.get("Waypoint", {}).get("name", ""), line)
            else:
                points.append(_point(parts, line, report))
        except ValueError as error:
            report.error("task point skipped", str(error), line)
    rules = {"type": "FAIGeneral"} | _attributes(root)
    gates = _gates(rules.pop("start_open_time", ""), report)
    rules |= {"OptionalStarts": json.dumps(other_starts)} if other_starts else {}
    route = Route(PurePath(source.name).stem, tuple(points), gates=gates, extras=_extras(rules))
    return Dataset(tuple(dict.fromkeys(route.waypoints)), (route,) if points else ())


def _attributes(element: xml.Element) -> dict[str, str]:
    return {key.lower(): value.strip() for key, value in element.items() if key.isidentifier()}


def _parts(element: xml.Element) -> Parts:
    found = {xml.name_of(each).lower(): _attributes(each) for each in element.iter()}
    return {name: found[name.lower()] for name in _PARTS if name.lower() in found}


def _extras(attributes: Mapping[str, str]) -> dict[str, str]:
    return {f"tsk.{key}": value for key, value in attributes.items()}


def _gates(text: str, report: Report) -> tuple[time, ...]:
    try:
        clocks = [time.fromisoformat(re.sub(r"^(?=\d:)", "0", text))] if text else []
    except ValueError:
        report.error("the start time is not understood, and is left out", text[:40])
        return ()
    return tuple(clock.replace(tzinfo=clock.tzinfo or UTC) for clock in clocks)


def _point(parts: Parts, line: int, report: Report) -> RoutePoint:
    waypoint, marks = _waypoint(parts, line, report), parts["Point"]
    sort = marks.pop("type", "").lower()
    if sort not in _ROLES:
        report.warn("a point of unknown type is read as a turn point", waypoint.name, line)
    role, zone = _ROLES.get(sort, Role.TURN), None
    try:
        if "ObservationZone" in parts:
            zone = read_zone(parts["ObservationZone"], is_turn=role is Role.TURN)
    except ValueError as error:
        report.error("zone skipped", f"{waypoint.name}: {error}", line)
    marks |= {"type": "Area"} if sort == "area" else {}
    return RoutePoint(waypoint, role, zone, extras=_extras(marks))


def _waypoint(parts: Parts, line: int, report: Report) -> Waypoint:
    facts, place = parts.get("Waypoint", {}), parts.get("Location", {})
    name, elevation = facts.get("name") or f"TP{line:03}", None
    if not {"latitude", "longitude"} <= place.keys():
        raise ValueError(f"{name} has no position")
    position = Position.checked(number(place["latitude"]), number(place["longitude"]))
    if not facts.get("name"):
        report.warn("no name, so one is made up", name, line)
    try:
        elevation = number(facts["altitude"]) if facts.get("altitude") else None
    except ValueError as error:
        report.warn("altitude is not understood, and is left out", str(error), line)
    return Waypoint(name, position, elevation, description=facts.get("comment") or None, line=line)
