"""Writes a CUP file: the waypoints, and then the tasks that refer to them by name."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from itertools import chain, count

from varioport import Report
from varioport.findings import FindingType, Impact
from varioport.model import Airfield, Dataset, Role, Route, Waypoint
from varioport.plugin import Target
from varioport.toolkit import tables
from varioport.toolkit.clocks import in_local_time
from varioport.toolkit.coordinates import pack
from varioport.toolkit.elevations import with_elevations
from varioport.toolkit.geodesy import distance
from varioport.toolkit.names import NameRules, fit_names
from varioport.toolkit.text import one_line
from varioport_plugins.formats.cup.vocabulary import (
    COLUMNS,
    KINDS,
    TASKS_HEADING,
    UNSET,
    split_frequency,
    with_frequency,
)
from varioport_plugins.protocols.seeyou import (
    TaskCourse,
    join_settings,
    point_settings,
    task_options,
)

_TASK_LOST = FindingType(
    "skydrop-task-lost",
    Impact.SKIPPED,
    "task left out, as the SkyDrop reads only its waypoints",
    "{item}",
)
_DETAILS_LOST = FindingType(
    "skydrop-details-lost",
    Impact.NOTE,
    "the SkyDrop has no place for kinds, descriptions, countries and runways",
)
_SHORTENED = FindingType(
    "skydrop-renamed", Impact.MINOR, "renamed to fit the SkyDrop", "{item} > {name}"
)
_CODE_CHANGED = FindingType(
    "skydrop-code-changed", Impact.MINOR, "code changed to fit the SkyDrop", "{old} > {new}"
)
_NAMES = NameRules(20, ',"')  # two of them leave a line well within its 99 characters

_MERGED = FindingType(
    "cup-task-point-merged",
    Impact.NOTE,
    "points that are both in a task and among the waypoints are listed once; "
    "where the two disagree, the one with more facts counts",
    "{item}",
)
_SAME_PLACE = 5.0  # metres; more than any format's rounding, and a competition's least tolerance
_RENAMED = FindingType(
    "cup-task-point-renamed", Impact.MINOR, "renamed, as another waypoint has the name", "{name}"
)
_FREQUENCY_MOVED = FindingType(
    "cup-frequency-moved",
    Impact.MINOR,
    "a frequency that is not like 123.450 moves to the description",
    "{item}",
)
_KIND_LOST = FindingType(
    "cup-kind-lost",
    Impact.NOTE,
    "waypoint kinds without a CUP style became plain waypoints",
    "{kind}",
)
_COLUMN_LOST = FindingType(
    "cup-column-lost", Impact.NOTE, "columns outside the standard are left out", "{column}"
)
_START_MOVED = FindingType(
    "cup-start-moved",
    Impact.ALTERED,
    "CUP has no turn points before the start, so the first of them becomes the start",
    "{item}: {name}",
)
_END_ZONE_LOST = FindingType(
    "cup-takeoff-zone-lost",
    Impact.MINOR,
    "CUP has no zone at take-off or landing, so it is left out",
    "{item}: {name}",
)
_SPEED_SECTION_MARKED = FindingType(
    "cup-speed-section-marked",
    Impact.MINOR,
    "the end of the speed section has SeeYou's own mark, which other programs pass over",
    "{item}: {name}",
)


def _write_for_skydrop(dataset: Dataset, target: Target) -> None:
    """The points of its tasks are among the waypoints already."""
    report, waypoints = target.report, with_elevations(dataset, target.report).waypoints
    for route in dataset.routes:
        report.add(_TASK_LOST(item=route))
    if any(w.kind or w.description or w.airfield or w.country for w in waypoints):
        report.add(_DETAILS_LOST())
    lines = ["name,code,country,lat,lon,elev,style,rwdir,rwlen,freq,desc"]
    names = fit_names([waypoint.name for waypoint in waypoints], _NAMES)
    for waypoint, name in zip(waypoints, names, strict=True):
        code = _NAMES.fit(waypoint.code) if waypoint.code else ""
        if name != waypoint.name:
            report.add(_SHORTENED(item=waypoint, name=name))
        if code != (waypoint.code or ""):
            report.add(_CODE_CHANGED(item=waypoint, old=waypoint.code, new=code))
        lat, lon = pack(waypoint.position)
        lines.append(f'"{name}","{code}",,{lat},{lon},{round(waypoint.elevation or 0)}m,1,,,,')
    target.write_lines(lines)


def with_task_points_listed(dataset: Dataset, report: Report) -> tuple[Dataset, int]:
    """A task's point and a waypoint of the same name and place become one waypoint, which has the
    facts of both. A task file and a waypoint file round a position differently, and both list it.

    Also returns how many of the waypoints became one with another.
    """
    in_tasks = dict.fromkeys(waypoint for route in dataset.routes for waypoint in route.waypoints)
    if not in_tasks:
        return dataset, 0
    names = {waypoint.name for waypoint in in_tasks}
    listed: list[Waypoint] = []
    namesakes: dict[str, list[int]] = defaultdict(list)  # their places in `listed`
    places: dict[Waypoint, int] = {}
    merged = 0
    for number, waypoint in enumerate([*dataset.waypoints, *in_tasks]):
        if waypoint.name not in names:
            listed.append(waypoint)
            continue
        is_own_row = number < len(dataset.waypoints)
        others = namesakes[waypoint.name][-50:]  # the bound keeps nameless points from being slow
        same = (
            place
            for place in others
            if (waypoint in in_tasks or listed[place] in in_tasks)
            and distance(listed[place].position, waypoint.position) <= _SAME_PLACE
        )
        place = places.get(waypoint) if waypoint in in_tasks else None
        if place is None and (place := next(same, None)) is None:
            namesakes[waypoint.name].append(place := len(listed))
            listed.append(waypoint)
        elif is_own_row:
            report.add(_MERGED(item=waypoint))
            merged += 1
        listed[place], places[waypoint] = _merged(listed[place], waypoint), place
    routes = (
        replace(r, points=tuple(replace(p, waypoint=listed[places[p.waypoint]]) for p in r.points))
        for r in dataset.routes
    )
    return replace(dataset, waypoints=tuple(listed), routes=tuple(routes)), merged


def _merged(first: Waypoint, second: Waypoint) -> Waypoint:
    """The one with more facts, with those that only the other has."""
    if first is second:
        return first
    fuller, other = sorted((first, second), key=lambda waypoint: len(_lacking(waypoint)))
    facts = {name: getattr(other, name) for name in _lacking(fuller)}
    return replace(fuller, extras={**other.extras, **fuller.extras}, **facts)


def _lacking(waypoint: Waypoint) -> list[str]:
    return [each.name for each in fields(waypoint) if getattr(waypoint, each.name) is None]


def write(dataset: Dataset, target: Target) -> None:
    report = target.report
    dataset, merged = with_task_points_listed(dataset, report)
    target.left_out["waypoints"] += merged
    if target.options["dialect"] == "skydrop":
        _write_for_skydrop(dataset, target)
        return
    names = _names(dataset, report)
    lines = [",".join(COLUMNS)]
    for waypoint in dataset.waypoints:
        name = names.get(waypoint, waypoint.name) if names else waypoint.name
        lines.append(",".join(cells_of(waypoint, name, report)))
        for key in waypoint.extras.keys() - {"cup.userdata", "cup.pics"}:
            if key.startswith("cup."):
                report.add(_COLUMN_LOST(column=key[4:]))
    if dataset.routes:
        lines.append(TASKS_HEADING)
    for route in dataset.routes:
        lines += task_lines(route, names, report)
    target.write_lines(lines)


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
            report.add(_RENAMED(item=waypoint, name=names[waypoint]))
    return names


def text_cell(text: str | None, report: Report) -> str:
    return tables.quote(one_line(text or "", report), guard=" ")  # CUP readers trim the space


def _metres(value: float | None) -> str:
    return "" if value is None else f"{value:.1f}m"


def cells_of(waypoint: Waypoint, name: str, report: Report) -> list[str]:
    """In the order of `COLUMNS`."""
    airfield, description = waypoint.airfield or Airfield(), waypoint.description
    frequency, says_more = split_frequency(airfield.frequency or "")
    if says_more:  # some readers refuse the whole file over it
        report.add(_FREQUENCY_MOVED(item=waypoint))
        description = with_frequency(description, airfield.frequency or "")
    if waypoint.kind not in KINDS:
        report.add(_KIND_LOST(kind=waypoint.kind))
    return [
        *(text_cell(text, report) for text in (name, waypoint.code, waypoint.country)),
        *pack(waypoint.position),
        _metres(waypoint.elevation),
        str(KINDS.index(waypoint.kind) if waypoint.kind in KINDS else 1),
        "" if airfield.runway_direction is None else f"{airfield.runway_direction:03}",
        _metres(airfield.runway_length),
        _metres(airfield.runway_width),
        text_cell(frequency, report),
        text_cell(description, report),
        *(text_cell(waypoint.extras.get(f"cup.{key}"), report) for key in ("userdata", "pics")),
    ]


def task_lines(route: Route, names: Mapping[Waypoint, str], report: Report) -> Iterator[str]:
    """`names` has the name by which the file lists each point."""
    _report_losses(route, report)
    takeoff, points, landing = TaskCourse.of(route)
    slots = [names[point.waypoint] if point else UNSET for point in (takeoff, *points, landing)]
    title = f"{route.name} task" if route.name.lower() == "options" else route.name
    yield ",".join(text_cell(text, report) for text in (title.replace("=", " "), *slots))
    start_time = (
        {"NoStart": f"{in_local_time(route.gates[0], route):%H:%M:%S}"} if route.gates else {}
    )
    if options := start_time | task_options(route, report):
        yield f"Options,{join_settings(options)}"
    for index, settings in enumerate(point_settings(route, report)):
        if settings:
            yield f"ObsZone={index},{join_settings(settings)}"
    if starts := route.extras.get("cup.STARTS"):
        yield f"STARTS={one_line(starts, report)}"


def _report_losses(route: Route, report: Report) -> None:
    takeoff, points, landing = TaskCourse.of(route)
    if any(point.role is Role.START for point in points[1:]):
        report.add(_START_MOVED(item=route, name=points[0].waypoint.name))
    for point in filter(None, (takeoff, landing)):
        if point.zone:
            report.add(_END_ZONE_LOST(item=route, name=point.waypoint.name))
    for point in points[:-1]:
        if point.role is Role.END_OF_SPEED and "cup.SpeedStyle" not in point.extras:
            report.add(_SPEED_SECTION_MARKED(item=route, name=point.waypoint.name))
