"""Writes a task as C records, and its zones and options as the L records that SeeYou uses."""

from collections.abc import Iterator
from datetime import date

from varioport import Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Position, Role, Route, RoutePoint
from varioport.toolkit.clocks import in_utc
from varioport.toolkit.coordinates import pack
from varioport_plugins.formats.igc.text import plain_text
from varioport_plugins.protocols.seeyou.tasks import (
    TaskCourse,
    point_settings,
    task_options,
)
from varioport_plugins.protocols.seeyou.zones import join_settings

_TOO_MANY_POINTS = FindingType(
    "igc-too-many-turn-points",
    Impact.ALTERED,
    "IGC counts at most 99 turn points; all are written, but readers may stop there",
)
_ZONES_IN_COMMENTS = FindingType(
    "igc-zones-in-comments",
    Impact.NOTICE,
    "the task's zones and times are in SeeYou's comments, which most instruments pass over",
    "{item}",
)
_PART_LOST = FindingType(
    "igc-task-part-lost", Impact.UNSUPPORTED, "a declaration has no place for", "{item}: {part}"
)
_MOST_TURNS = 99


def task_records(route: Route, day: date, report: Report, *, is_flown: bool) -> list[str]:
    """A task that `is_flown` already goes with its flight, and nobody needs to set it again."""
    course = TaskCourse.of(route)
    comments = [plain_text(text, report) for text in _comments(route, report)]
    if comments and not is_flown:
        report.add(_ZONES_IN_COMMENTS(item=route))
    for part in _lost_parts(route, course):
        report.add(_PART_LOST(item=route, part=part))
    return [*_declaration(route.name, course, day, report), *comments]


def _declaration(name: str, course: TaskCourse, day: date, report: Report) -> Iterator[str]:
    def record(point: RoutePoint | None, stand_in: str = "") -> str:
        position = point.waypoint.position if point else Position(0, 0)
        text = plain_text(point.waypoint.name, report) if point else stand_in
        return f"C{''.join(pack(position, point=''))}{text}"

    turns = len(course.points) - 2
    if turns > _MOST_TURNS:
        report.add(_TOO_MANY_POINTS())
    header = f"C{day:%d%m%y}000000{day:%d%m%y}0001{min(turns, _MOST_TURNS):02}"
    yield header + plain_text(name, report)
    yield record(course.takeoff, "TAKEOFF")
    yield from map(record, course.points)
    yield record(course.landing, "LANDING")


def _comments(route: Route, report: Report) -> Iterator[str]:
    for number, settings in enumerate(point_settings(route, report), -1):
        if settings:
            yield f"LSEEYOU OZ={number},{join_settings(settings)}"
    options = task_options(route, report)
    if route.gates:
        gate = route.gates[0]
        options = {
            "NoStart": f"{(in_utc(gate, route) if gate.tzinfo else gate):%H:%M:%S}"
        } | options
        if gate.tzinfo:
            yield "LCU::HPTZNTIMEZONE:0"
    if options:
        yield f"LSEEYOU TSK,{join_settings(options)}"


def _lost_parts(route: Route, course: TaskCourse) -> Iterator[Message]:
    if any(point.role is Role.START for point in course.points[1:]):
        yield Message("turn points before the start")
    if any(point and point.zone for point in (course.takeoff, course.landing)):
        yield Message("a zone at take-off or landing")
