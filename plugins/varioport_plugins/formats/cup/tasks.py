"""Reads the tasks that follow the waypoints."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import time

from varioport import Report
from varioport.findings import Finding, FindingType, Hint, Impact, Message, SkippedRecord
from varioport.model import Role, Route, RoutePoint, Waypoint
from varioport.toolkit.geodesy import distance
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.tables import Row
from varioport_plugins.formats.cup.vocabulary import UNSET
from varioport_plugins.protocols.seeyou import (
    SPEED_SECTION_END,
    Settings,
    as_extras,
    merge_settings,
    parse_settings,
    pop_setting,
    read_zone,
)
from varioport_plugins.protocols.tasks import ZONE_WITHOUT_POINT, parse_clock, with_rules

_LINE_SKIPPED = FindingType(
    "cup-task-line-skipped", Impact.SKIPPED, "task line skipped", "{record}: {cause}"
)
_NO_POINTS = FindingType(
    "cup-task-empty", Impact.SKIPPED, "task skipped: it has no points", "{task}"
)
_NO_SUCH_WAYPOINT = FindingType(
    "cup-task-point-unknown",
    Impact.SKIPPED,
    "task point skipped: no such waypoint",
    "{name} in {task}",
)
_AMBIGUOUS_NAME = FindingType(
    "cup-task-point-ambiguous",
    Impact.ALTERED,
    "several waypoints have this name; the nearest to the rest of the task is used",
    "{name} in {task}",
    hints=[Hint("Give those waypoints different names in the file.")],
)
_NO_TAKEOFF = FindingType(
    "cup-task-without-takeoff",
    Impact.MINOR,
    "the zones count from the first point, so it is the start and no take-off",
    "{task}",
)

_BELONGS_TO_TASK = re.compile(r"(?i)options$|(obszone|point|starts) ?=")
_SETTING = re.compile(r"(\w+) ?=")

WaypointReader = Callable[[Row], list[Waypoint]]
ByName = Mapping[str, list[Waypoint]]


def read_tasks(
    rows: Iterable[Row],
    waypoints: Sequence[Waypoint],
    read_waypoints: WaypointReader,
    report: Report,
) -> list[Route]:
    """Options and settings of zones that the model has no field for become extras."""
    by_name = _by_name(waypoints)
    tasks: list[_Task] = []
    with Ledger(report) as ledger:
        for row in rows:
            if _BELONGS_TO_TASK.match(row.cells[0]):
                if tasks:
                    tasks[-1].add(row, read_waypoints)
                else:
                    cause = Message("it belongs to no task")
                    report.add(_LINE_SKIPPED(record=row.cells[0], cause=cause, line=row.line))
            elif name := _unknown_record(row, by_name):
                ledger.unknown(name, critical=bool(tasks), line=row.line)
            else:
                tasks.append(_Task(row, report))
    routes = (task.finish(number, by_name) for number, task in enumerate(tasks, 1))
    return [route for route in routes if route]


def _by_name(waypoints: Sequence[Waypoint]) -> ByName:
    by_name: dict[str, list[Waypoint]] = defaultdict(list)
    for waypoint in waypoints:
        by_name[_key(waypoint.name)].append(waypoint)
    names = set(by_name)
    for waypoint in waypoints:  # some programs name a task's points by their codes
        if waypoint.code and _key(waypoint.code) not in names:
            by_name[_key(waypoint.code)].append(waypoint)
    return by_name


def _unknown_record(row: Row, by_name: ByName) -> str | None:
    """The name of a row of settings. Taken for a task, it would get the zones that follow it."""
    first, *others = row.cells
    if any(_key(cell) in by_name for cell in others if cell) or UNSET in others:
        return None
    if setting := _SETTING.match(first):
        return setting[1]
    return first if others and all(map(_SETTING.match, others)) else None


class _Task:
    """Slots count from the take-off; observation zones count from the start, which is slot 1."""

    def __init__(self, row: Row, report: Report) -> None:
        self._row, self._report = row, report
        self._gates: tuple[time, ...] = ()
        self._extras: dict[str, str] = {}
        self._zones: dict[int, Settings] = {}
        self._inline: dict[int, Waypoint] = {}
        self._findings: list[Finding] = []

    def add(self, row: Row, read_waypoints: WaypointReader) -> None:
        """Take in one of the rows that follow the task's own."""
        with self._report.withheld() as findings:
            try:
                self._add(row, read_waypoints)
            except ValueError as error:
                self._report.add(_LINE_SKIPPED(record=row.cells[0], cause=error, line=row.line))
        self._findings += findings

    def finish(self, number: int, by_name: ByName) -> Route | None:
        """The route, to which all that was found on the way belongs."""
        with self._report.withheld() as findings:
            route = self._route(number, by_name)
        self._report.extend(self._findings + findings, route or SkippedRecord("routes"))
        return route

    def _add(self, row: Row, read_waypoints: WaypointReader) -> None:
        key, _, value = (part.strip() for part in row.cells[0].lower().partition("="))
        if key in ("point", "obszone") and not re.fullmatch(r"[-+]?\d{1,9}", value):
            raise ValueError(Message("it has no number"))
        if key == "starts":
            self._extras["cup.STARTS"] = ",".join(row.cells).partition("=")[2]
        elif key == "point":
            for waypoint in read_waypoints(Row(row.line, row.cells[1:] or [""])):
                self._inline[int(value)] = waypoint
        elif key == "obszone":
            slot = int(value) + 1
            settings = merge_settings(self._zones.get(slot, {}), parse_settings(row.cells[1:]))
            read_zone(settings)  # so that a fault is reported with this line
            self._zones[slot] = settings
        else:
            options = parse_settings(row.cells[1:])
            start = pop_setting(options, "NoStart")
            self._extras |= as_extras(options)
            if start:
                self._gates = (parse_clock(start),)

    def _route(self, number: int, by_name: ByName) -> Route | None:
        title, *names = self._row.cells + [UNSET] * self._row.ends_empty
        title, line = title or f"Task {number}", self._row.line
        slots = dict(enumerate(names)) | {slot: w.name for slot, w in self._inline.items()}
        named = [slot for slot in slots if slots[slot] not in ("", UNSET) or slot in self._inline]
        shift = self._zones_outrun(named)
        if shift:
            self._report.add(_NO_TAKEOFF(task=title, line=line))
        if shift or (named == [0, 1] and len(slots) == 2):
            roles = {max(named): Role.GOAL, min(named): Role.START}
        else:
            roles = self._roles(names, max(slots, default=0))
        points = []
        for slot in sorted(named):
            if waypoint := self._inline.get(slot) or self._find(slots[slot], by_name, title):
                zone, extras = read_zone(self._zones.get(slot + shift, {}))
                turn = Role.END_OF_SPEED if SPEED_SECTION_END in extras.items() else Role.TURN
                points.append(RoutePoint(waypoint, roles.get(slot, turn), zone, extras=extras))
        for slot in self._zones.keys() - {slot + shift for slot in named}:
            self._report.add(ZONE_WITHOUT_POINT(task=title, number=slot - 1, line=line))
        if not points:
            self._report.add(_NO_POINTS(task=title, line=line))
            return None
        route = Route(title, tuple(points), gates=self._gates, extras=self._extras, line=line)
        return with_rules(route)

    def _zones_outrun(self, named: list[int]) -> bool:
        """Whether the zones fit the points only if they count from the row's first cell."""
        zones = self._zones
        return bool(named and zones) and max(zones) == max(named) + 1 and min(zones) > min(named)

    def _roles(self, names: list[str], last: int) -> dict[int, Role]:
        # An empty last cell is an unset landing, which rows do not show.
        ends_openly = bool(names) and not names[0] and names[-1] != UNSET
        has_landing = last >= 3 and last not in self._zones and not ends_openly
        roles = {last - has_landing: Role.GOAL, 1: Role.START, 0: Role.TAKEOFF}
        return roles | {last: Role.LANDING} if has_landing else roles

    def _find(self, name: str, by_name: ByName, title: str) -> Waypoint | None:
        alike = by_name.get(_key(name), [])
        found = [waypoint for waypoint in alike if waypoint.name == name] or alike
        line = self._row.line
        if not found:
            self._report.add(_NO_SUCH_WAYPOINT(name=name, task=title, line=line))
        elif len({waypoint.position for waypoint in found}) > 1:
            self._report.add(_AMBIGUOUS_NAME(name=name, task=title, line=line))
            others = (by_name.get(_key(other), []) for other in self._row.cells[1:])
            if anchor := next((each[0].position for each in others if len(each) == 1), None):
                return min(found, key=lambda waypoint: distance(anchor, waypoint.position))
        return found[0] if found else None


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())
