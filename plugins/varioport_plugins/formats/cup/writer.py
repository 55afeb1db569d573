import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, count

from varioport import Report
from varioport.model import Airfield, Dataset, Facing, Role, Route, RoutePoint, Shape, Waypoint
from varioport.plugin import Target
from varioport.toolkit import tables
from varioport.toolkit.coordinates import pack
from varioport.toolkit.text import one_line
from varioport_plugins.formats.cup import skydrop
from varioport_plugins.formats.cup.vocabulary import COLUMNS, KINDS, TASKS_HEADING, UNSET
from varioport_plugins.protocols.seeyou.zones import FACINGS
from varioport_plugins.protocols.tasks.rules import assigned_areas, minimum_time


def write(dataset: Dataset, target: Target) -> None:
    if target.options["dialect"] == "skydrop":
        skydrop.write(dataset, target)
        return
    report = target.report
    dataset = _linked(dataset)
    names = _names(dataset, report)
    listed = set(dataset.waypoints)
    waypoints = [*dataset.waypoints, *(waypoint for waypoint in names if waypoint not in listed)]
    lines = [",".join(COLUMNS)]
    lines += [_row(waypoint, names.get(waypoint, waypoint.name), report) for waypoint in waypoints]
    if dataset.routes:
        lines.append(TASKS_HEADING)
    for route in dataset.routes:
        lines += _task(route, names, report)
    target.write_lines(lines)


def _linked(dataset: Dataset) -> Dataset:
    """Route points that are alike in name and place become one waypoint."""
    known = {(w.name, w.position): w for w in reversed(dataset.waypoints)}

    def link(point: RoutePoint) -> RoutePoint:
        waypoint = point.waypoint
        return replace(
            point, waypoint=known.setdefault((waypoint.name, waypoint.position), waypoint)
        )

    routes = (replace(route, points=tuple(map(link, route.points))) for route in dataset.routes)
    return replace(dataset, routes=tuple(routes))


def _names(dataset: Dataset, report: Report) -> dict[Waypoint, str]:
    """Tasks refer to their points by name, so each needs one that finds it first."""
    owners: dict[str, Waypoint] = {}
    for waypoint in dataset.waypoints:
        owners.setdefault(waypoint.name, waypoint)
    names, numbers = {}, defaultdict[str, Iterator[int]](lambda: count(2))
    for waypoint in dict.fromkeys(w for route in dataset.routes for w in route.waypoints):
        base = waypoint.name if waypoint.name.strip() not in ("", UNSET) else "Point"
        forms = chain([base], (f"{base} ({number})" for number in numbers[base]))
        names[waypoint] = next(f for f in forms if owners.setdefault(f, waypoint) == waypoint)
        if names[waypoint] != waypoint.name:
            report.warn("renamed, as another waypoint has the name", names[waypoint])
    return names


def _text(text: str | None, report: Report) -> str:
    return tables.quote(one_line(text or "", report), guard=" ")  # CUP readers trim the space


def _metres(value: float | None) -> str:
    return "" if value is None else f"{value:.1f}m"


def _row(waypoint: Waypoint, name: str, report: Report) -> str:
    airfield = waypoint.airfield or Airfield()
    frequency, description = airfield.frequency, waypoint.description
    if frequency and not re.fullmatch(r"1\d\d\.\d+", frequency):  # readers refuse the whole file
        report.warn("a frequency that is not like 123.450 moves to the description", name)
        frequency, description = None, f"{description or ''} Frequency: {frequency}"
    if waypoint.kind not in KINDS:
        report.note(
            "waypoint kinds without a CUP style became plain waypoints", waypoint.kind or ""
        )
    for key in waypoint.extras.keys() - {"cup.userdata", "cup.pics"}:
        if key.startswith("cup."):
            report.note("columns outside the standard are left out", key[4:])
    return ",".join(
        [
            *(_text(text, report) for text in (name, waypoint.code, waypoint.country)),
            *pack(waypoint.position),
            _metres(waypoint.elevation),
            str(KINDS.index(waypoint.kind) if waypoint.kind in KINDS else 1),
            "" if airfield.runway_direction is None else f"{airfield.runway_direction:03}",
            _metres(airfield.runway_length),
            _metres(airfield.runway_width),
            _text(frequency, report),
            _text(description, report),
            *(_text(waypoint.extras.get(f"cup.{key}"), report) for key in ("userdata", "pics")),
        ]
    )


def _task(route: Route, names: Mapping[Waypoint, str], report: Report) -> Iterator[str]:
    route = _with_areas_marked(route)
    points = list(route.points)
    takeoff = points.pop(0) if points and points[0].role is Role.TAKEOFF else None
    landing = points.pop() if points and points[-1].role is Role.LANDING else None
    slots = [names[point.waypoint] if point else UNSET for point in (takeoff, *points, landing)]
    title = f"{route.name} task" if route.name.lower() == "options" else route.name
    yield ",".join(_text(text, report) for text in (title.replace("=", " "), *slots))
    options = _own(route.extras, report)
    starts = options.pop("STARTS", None)
    if route.gates:
        options = {"NoStart": f"{route.gates[0]:%H:%M:%S}"} | options
        if route.gates[0].tzinfo:
            report.warn("the start time is UTC, but CUP readers take it as local time", route.name)
    if _loses_racing_rules(route, points, takeoff):
        problem = "CUP has one start time, no speed section and no zone at take-off; check the task"
        report.warn(problem, route.name)
    if options:
        yield ",".join(["Options", *_pairs(options)])
    for index, point in enumerate(points):
        if pairs := _zone(point, index, len(points)) | _own(point.extras, report):
            yield ",".join([f"ObsZone={index}", *_pairs(pairs)])
    if starts:
        yield f"STARTS={one_line(route.extras['cup.STARTS'], report)}"


def _with_areas_marked(route: Route) -> Route:
    """XCSoar's assigned areas, in SeeYou's words."""
    areas, seconds = assigned_areas(route), minimum_time(route) or 0
    if "tsk.type" not in route.extras or not any(areas):
        return route
    points = tuple(
        replace(point, extras={**point.extras, "cup.AAT": "1"}) if is_area else point
        for point, is_area in zip(route.points, areas, strict=True)
    )
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    options = {"cup.TaskTime": clock, "cup.WpDis": "False", **route.extras}
    return replace(route, points=points, extras=options)


def _loses_racing_rules(route: Route, points: list[RoutePoint], takeoff: RoutePoint | None) -> bool:
    late_start = any(point.role is Role.START for point in points[1:])
    early_end = any(
        point.role is Role.END_OF_SPEED and "cup.SpeedStyle" not in point.extras
        for point in points[:-1]
    )
    return len(route.gates) > 1 or late_start or early_end or bool(takeoff and takeoff.zone)


def _own(extras: Mapping[str, str], report: Report) -> dict[str, str]:
    return {
        one_line(key[4:], report, ',"='): one_line(value, report, "" if "STARTS" in key else ',"')
        for key, value in extras.items()
        if key.startswith("cup.")
    }


def _pairs(pairs: Mapping[str, str]) -> list[str]:
    return [f"{key}={value}" for key, value in pairs.items()]


def _zone(point: RoutePoint, index: int, count: int) -> dict[str, str]:
    zone = point.zone
    if zone is None:
        return {}
    usual = (
        Facing.NEXT if index == 0 else Facing.PREVIOUS if index == count - 1 else Facing.SYMMETRIC
    )
    fields = (
        ("Style", FACINGS.index(zone.facing or usual), ""),
        ("R1", zone.radius, "m"),
        ("A1", 180 if zone.shape is Shape.CYLINDER else zone.half_angle, ""),
        ("R2", zone.inner_radius, "m"),
        ("A2", zone.inner_half_angle, ""),
        ("A12", zone.bearing, ""),
        ("Line", 1 if zone.shape is Shape.LINE else None, ""),
    )
    return {key: f"{value:.10g}{unit}" for key, value, unit in fields if value is not None}
