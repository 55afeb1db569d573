"""L records: the task that a contest's scoring program adds, and the zones of a task."""

import re
from dataclasses import replace
from datetime import time, timedelta, timezone

from varioport import Report
from varioport.model import Facing, Role, Route, RoutePoint, Shape, Waypoint, Zone
from varioport.toolkit.coordinates import unpack_pointless
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import number
from varioport_plugins.formats.igc.declarations import Records, declared_task
from varioport_plugins.protocols.seeyou.zones import read_zone, settings, take

# SeeYou, then LXNAV's and Naviter's recorders, which describe the pilot's own task.
_ZONE_MARKS = ("LSEEYOU OZ=", "LLXVOZ=", "LNAVOZN=")
_STREPLA_POINT = re.compile(r"LSCSC[STF]:(.*):([NS])(\d{7}):([EW])(\d{8})")
_STREPLA_RULE = re.compile(r"LSCSR([STF])(LINE|CYLINDER|KEYHOLE):(\d+)(?::(\d+):(\d+))?")
_STREPLA_AREA = re.compile(r"LSCSA0:(\d+):\d+:(\d+)")


def flown_task(own: Route | None, comments: Records, report: Report) -> Route | None:
    """The contest's task if there is one, else the pilot's `own`; with its zones."""
    seeyou = [(line, f"C{text}") for line, text in _after("LCU::C", comments)]
    contest = declared_task(seeyou, report) or _strepla_task(comments, report)
    if contest and own and _course_places(contest) != _course_places(own):
        report.note("the contest's task is read, not the pilot's own declaration", "", own.line)
    task = contest or own
    if task is None:
        return None
    marks = _ZONE_MARKS[: 1 if contest else None]
    zones = next(filter(None, (_after(mark, comments) for mark in marks)), [])
    task = _with_zones(task, zones, report)
    return _with_options(task, comments, report, is_own=not contest)


def _after(mark: str, comments: Records) -> Records:
    return [(line, text[len(mark) :]) for line, text in comments if text.upper().startswith(mark)]


def _course(task: Route) -> list[int]:
    ends = (Role.TAKEOFF, Role.LANDING)
    return [index for index, point in enumerate(task.points) if point.role not in ends]


def _course_places(task: Route) -> list[object]:
    return [task.points[index].waypoint.position for index in _course(task)]


def _with_zones(task: Route, records: Records, report: Report) -> Route:
    zones = {}
    for line, text in records:
        index, *cells = re.sub(r"(?<=\d)(?=SpeedStyle=)", ",", text).split(",")  # as SeeYou errs
        pairs = settings([cell for cell in cells if not re.fullmatch(r"L(at|on)=.*|.2=0m?", cell)])
        try:
            zones[int(index) + 1] = read_zone(pairs)  # the start is number -1
        except ValueError as error:
            report.error("task zone skipped", f"{excerpt(text)} ({error})", line)
    points, course = list(task.points), _course(task)
    if len(zones) == len(course):  # then their order is enough, however they are numbered
        zones = dict(enumerate(zones[place] for place in sorted(zones)))
    for place, (zone, extras) in zones.items():
        if 0 <= place < len(course):
            point = points[course[place]]
            points[course[place]] = replace(point, zone=zone or point.zone, extras=extras)
        else:
            report.warn("a zone without a point is left out", str(place - 1), task.line)
    return replace(task, points=tuple(points))


def _with_options(task: Route, comments: Records, report: Report, *, is_own: bool) -> Route:
    marks = ("LSEEYOU TSK", "LLXVTSK")[: None if is_own else 1]
    line, text = next(filter(None, (_after(mark, comments) for mark in marks)), [(0, "")])[-1]
    options = settings(text.split(","))
    for name, mark in (("NoStart", "LSCSDGATE OPEN:"), ("TaskTime", "LSCSDTIME WINDOW:")):
        for its_line, clock in _after(mark, comments):
            if clock.strip("0: "):
                line, options[name] = its_line, f"{clock.strip()}:00"
    if seconds := re.fullmatch(r"(\d{1,5})s", options.get("TaskTime", "")):
        options["TaskTime"] = f"{timedelta(seconds=int(seconds[1]))!s:0>8}"
    try:
        if start := take(options, "NoStart"):
            gate = time.fromisoformat(re.sub(r"^(?=\d:)", "0", start))
            task = replace(task, gates=(gate.replace(tzinfo=_time_zone(comments)),))
    except ValueError as error:
        report.error("the task's start time is not understood", str(error), line)
    return replace(task, extras={f"cup.{name}": text for name, text in options.items()})


def _time_zone(comments: Records) -> timezone | None:
    """The contest's, which its times are in. Raises ValueError."""
    for _, hours in _after("LCU::HPTZNTIMEZONE:", comments):
        return timezone(timedelta(hours=min(max(number(hours), -14), 14)))
    return None


def _strepla_task(comments: Records, report: Report) -> Route | None:
    waypoints, rules, areas = [], {}, []
    for line, text in comments:
        if point := _STREPLA_POINT.fullmatch(text):
            try:
                position = unpack_pointless(point[3] + point[2], point[5] + point[4])
                waypoints.append(Waypoint(point[1], position, line=line))
            except ValueError as error:
                report.error("task record skipped", f"{excerpt(text)} ({error})", line)
        elif rule := _STREPLA_RULE.fullmatch(text):
            rules[rule[1]] = _strepla_zone(*rule.groups("0")[1:])
        elif area := _STREPLA_AREA.fullmatch(text):
            is_round = int(area[2]) % 360 == 0
            areas.append(Zone(float(area[1])) if is_round else None)
            if not is_round:
                report.error("task zone skipped: its sector is not understood", text, line)
    if len(waypoints) < 2:
        return None
    start, *turns, goal = waypoints
    are_areas = len(areas) == len(turns)
    zones = areas if are_areas else [rules.get("T")] * len(turns)
    marks = {"cup.AAT": "1"} if are_areas else {}
    points = (
        RoutePoint(start, Role.START, rules.get("S")),
        *(
            RoutePoint(turn, Role.TURN, zone, extras=marks)
            for turn, zone in zip(turns, zones, strict=True)
        ),
        RoutePoint(goal, Role.GOAL, rules.get("F")),
    )
    return Route("Declared task", points, line=start.line)


def _strepla_zone(shape: str, size: str, reach: str, angle: str) -> Zone:
    if shape == "LINE":
        return Zone(float(size) / 2, Shape.LINE)
    if shape == "CYLINDER":
        return Zone(float(size))
    return Zone(
        float(reach),
        Shape.SECTOR,
        half_angle=float(angle) / 2,
        inner_radius=float(size),
        inner_half_angle=180,
        facing=Facing.SYMMETRIC,
    )
