"""L records that give a task's zones and options, in SeeYou's words."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta, timezone

from varioport import Report
from varioport.findings import Message
from varioport.model import Position, Role, Route
from varioport.toolkit.coordinates import unpack
from varioport.toolkit.geodesy import distance
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import number
from varioport_plugins.formats.igc.declarations import Records
from varioport_plugins.protocols.seeyou.zones import (
    SPEED_SECTION_END,
    Settings,
    as_extras,
    merge_settings,
    parse_settings,
    pop_setting,
    read_zone,
)
from varioport_plugins.protocols.tasks.clocks import parse_clock
from varioport_plugins.protocols.tasks.findings import (
    TIME_SKIPPED,
    ZONE_SKIPPED,
    ZONE_WITHOUT_POINT,
)

# SeeYou's marks, and then those of LXNAV's and Naviter's recorders for the pilot's own task.
_ZONE_MARKS = ("LSEEYOU OZ=", "LLXVOZ=", "LNAVOZN=")
_OPTION_MARKS = ("LSEEYOU TSK", "LLXVTSK", "LNAVTSK")
_SAME_PLACE = 50.0  # metres


def course_indices(task: Route) -> list[int]:
    """The points from the start to the finish."""
    ends = (Role.TAKEOFF, Role.LANDING)
    return [index for index, point in enumerate(task.points) if point.role not in ends]


def with_zones(task: Route, comments: Records, report: Report, *, is_own: bool) -> Route:
    """`is_own` means the pilot's declaration, and not the task of a contest."""
    zones = _zone_settings(_first_kind(_ZONE_MARKS, comments, is_own), report)
    points, owners = list(task.points), _owners(task, zones)
    for place, (line, settings) in zones.items():
        # An inner sector of size 0 is none.
        given = {k: v for k, v in settings.items() if not re.fullmatch(r".2=[0.]+k?m?", f"{k}={v}")}
        for key in ("Lat", "Lon"):
            pop_setting(given, key)
        if place not in owners:
            report.add(ZONE_WITHOUT_POINT(task=task.name, number=place, line=line))
            continue
        point = points[owners[place]]
        try:
            zone, extras = read_zone(given)
        except ValueError as error:
            report.add(ZONE_SKIPPED(name=point.waypoint.name, cause=error, line=line))
            continue
        points[owners[place]] = replace(point, zone=zone or point.zone, extras=extras)
    marked = [index for index, p in enumerate(points) if SPEED_SECTION_END in p.extras.items()]
    if len(marked) == 1 and points[marked[0]].role is Role.TURN:
        points[marked[0]] = replace(points[marked[0]], role=Role.END_OF_SPEED)
    return replace(task, points=tuple(points))


def with_options(task: Route, comments: Records, report: Report, *, is_own: bool) -> Route:
    """The start time, and the other options as extras. StrePla's two times count as SeeYou's."""
    line, options = 0, Settings()
    for its_line, text in _first_kind(_OPTION_MARKS, comments, is_own):
        line, options = its_line, merge_settings(options, parse_settings(text.split(",")))
    for name, mark in (("NoStart", "LSCSDGATE OPEN:"), ("TaskTime", "LSCSDTIME WINDOW:")):
        for its_line, clock in after(mark, comments):
            if clock.strip("0: "):
                line, options[name] = its_line, f"{clock.strip()}:00"
    if seconds := re.fullmatch(r"(\d{1,5})s", options.get("TaskTime", "")):
        options["TaskTime"] = f"{timedelta(seconds=int(seconds[1]))!s:0>8}"
    try:
        if start := pop_setting(options, "NoStart"):
            task = replace(task, gates=(parse_clock(start).replace(tzinfo=_time_zone(comments)),))
    except ValueError as error:
        report.add(TIME_SKIPPED(cause=error, line=line))
    return replace(task, extras=as_extras(options))


def after(mark: str, comments: Records) -> Records:
    """The comments that begin with `mark`, without it."""
    return [(line, text[len(mark) :]) for line, text in comments if text.upper().startswith(mark)]


def _first_kind(marks: tuple[str, ...], comments: Records, is_own: bool) -> Records:
    return next(
        filter(None, (after(mark, comments) for mark in marks[: None if is_own else 1])), []
    )


def _zone_settings(records: Records, report: Report) -> dict[int, tuple[int, Settings]]:
    """Each zone's line and settings, by its number. An Oudie takes three lines for each."""
    zones: dict[int, tuple[int, Settings]] = {}
    for line, text in records:
        place, *cells = re.sub(r"(?<=\d)(?=SpeedStyle=)", ",", text).split(",")  # as SeeYou errs
        if not re.fullmatch(r"\s*-?\d{1,4}\s*", place):
            cause = Message("it has no number")
            report.add(ZONE_SKIPPED(name=excerpt(text), cause=cause, line=line))
            continue
        first_line, earlier = zones.get(int(place), (line, {}))
        zones[int(place)] = first_line, merge_settings(earlier, parse_settings(cells))
    return dict(sorted(zones.items()))


def _owners(task: Route, zones: dict[int, tuple[int, Settings]]) -> dict[int, int]:
    """The index of each zone's point. The start is number -1, but not all recorders count so."""
    course = course_indices(task)
    if len(zones) == len(course):  # then their order is enough
        return dict(zip(zones, course, strict=True))
    numbered = {place: course[place + 1] for place in zones if -1 <= place < len(course) - 1}
    positions = {place: _position(settings) for place, (_, settings) in zones.items()}

    def is_at(index: int, place: int) -> bool:
        position, here = positions[place], task.points[index].waypoint.position
        return position is not None and distance(position, here) < _SAME_PLACE

    if len(numbered) == len(zones) and all(is_at(at, place) for place, at in numbered.items()):
        return numbered
    later: Iterator[int] = iter(range(len(task.points)))
    located = {place: next((at for at in later if is_at(at, place)), -1) for place in zones}
    return numbered if -1 in located.values() else located


def _position(settings: Settings) -> Position | None:
    with suppress(KeyError, ValueError):
        return unpack(settings["Lat"], settings["Lon"])
    return None


def _time_zone(comments: Records) -> timezone | None:
    """The contest's, which its times are in. Raises ValueError."""
    for _, hours in after("LCU::HPTZNTIMEZONE:", comments):
        return timezone(timedelta(hours=min(max(number(hours), -14), 14)))
    return None
