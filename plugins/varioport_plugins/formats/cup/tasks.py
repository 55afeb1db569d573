"""Reads the tasks that follow the waypoints."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import time

from varioport import Report
from varioport.model import Role, Route, RoutePoint, Waypoint, Zone
from varioport.toolkit.geodesy import distance
from varioport.toolkit.tables import Row
from varioport_plugins.formats.cup.vocabulary import UNSET
from varioport_plugins.protocols.seeyou.zones import read_zone, settings, take

_BELONGS_TO_TASK = re.compile(r"(?i)options$|(obszone|point|starts) ?=")


def read_tasks(
    rows: Iterable[Row],
    waypoints: Sequence[Waypoint],
    read_waypoints: Callable[[list[Row]], list[Waypoint]],
    report: Report,
) -> list[Route]:
    rows = list(rows)
    by_name: dict[str, list[Waypoint]] = defaultdict(list)
    waypoints = waypoints if rows else ()
    for waypoint in waypoints:
        by_name[_key(waypoint.name)].append(waypoint)
    names = set(by_name)
    for waypoint in waypoints:  # some programs name a task's points by their codes
        if waypoint.code and _key(waypoint.code) not in names:
            by_name[_key(waypoint.code)].append(waypoint)
    tasks: list[_Task] = []
    for row in rows:
        if not _BELONGS_TO_TASK.match(row.cells[0]):
            tasks.append(_Task(row, report))
            continue
        try:
            if not tasks:
                raise ValueError("it belongs to no task")
            tasks[-1].add(row, read_waypoints)
        except ValueError as error:
            report.error("task line skipped", f"{row.cells[0]}: {error}", row.line)
    routes = (task.route(number, by_name) for number, task in enumerate(tasks, 1))
    return [route for route in routes if route]


class _Task:
    """Slots count from the take-off; observation zones count from the start, which is slot 1."""

    def __init__(self, row: Row, report: Report) -> None:
        self._row, self._report = row, report
        self._gates: tuple[time, ...] = ()
        self._extras: dict[str, str] = {}
        self._zones: dict[int, tuple[Zone | None, dict[str, str]]] = {}
        self._inline: dict[int, Waypoint] = {}

    def add(self, row: Row, read_waypoints: Callable[[list[Row]], list[Waypoint]]) -> None:
        key, _, value = (part.strip() for part in row.cells[0].lower().partition("="))
        if key == "starts":
            self._extras["cup.STARTS"] = ",".join(row.cells).partition("=")[2]
        elif key == "point":
            for waypoint in read_waypoints([Row(row.line, row.cells[1:] or [""])]):
                self._inline[int(value)] = waypoint
        elif key == "obszone":
            self._zones[int(value) + 1] = read_zone(settings(row.cells[1:]))
        else:
            options = settings(row.cells[1:])
            start = take(options, "NoStart")
            self._extras |= {f"cup.{name}": text for name, text in options.items()}
            if start:
                self._gates = (time.fromisoformat(re.sub(r"^(?=\d:)", "0", start)),)

    def route(self, number: int, by_name: Mapping[str, list[Waypoint]]) -> Route | None:
        title, *names = self._row.cells + [UNSET] * self._row.ends_empty
        title, line = title or f"Task {number}", self._row.line
        slots = dict(enumerate(names)) | {slot: w.name for slot, w in self._inline.items()}
        named = [slot for slot in slots if slots[slot] not in ("", UNSET) or slot in self._inline]
        shift = self._zones_outrun(named)
        if shift:
            problem = "the zones count from the first point, so it is the start and no take-off"
            self._report.warn(problem, title, line)
        if shift or (named == [0, 1] and len(slots) == 2):
            roles = {max(named): Role.GOAL, min(named): Role.START}
        else:
            roles = self._roles(names, max(slots, default=0))
        points = []
        for slot in sorted(named):
            if waypoint := self._inline.get(slot) or self._find(slots[slot], by_name, title):
                zone, extras = self._zones.get(slot + shift, (None, {}))
                turn = Role.END_OF_SPEED if extras.get("cup.SpeedStyle") == "2" else Role.TURN
                points.append(RoutePoint(waypoint, roles.get(slot, turn), zone, extras=extras))
        for slot in self._zones.keys() - {slot + shift for slot in named}:
            self._report.warn("a zone without a point is left out", f"{title}: {slot - 1}", line)
        if not points:
            self._report.error("task skipped: it has no points", title, line)
            return None
        return Route(title, tuple(points), gates=self._gates, extras=self._extras, line=line)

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

    def _find(
        self, name: str, by_name: Mapping[str, list[Waypoint]], title: str
    ) -> Waypoint | None:
        alike = by_name.get(_key(name), [])
        found = [waypoint for waypoint in alike if waypoint.name == name] or alike
        detail, line = f"{name} in {title}", self._row.line
        if not found:
            self._report.error("task point skipped: no such waypoint", detail, line)
        elif len({waypoint.position for waypoint in found}) > 1:
            problem = (
                "several waypoints have this name; the nearest to the rest of the task is used"
            )
            self._report.warn(problem, detail, line)
            others = (by_name.get(_key(other), []) for other in self._row.cells[1:])
            if anchor := next((each[0].position for each in others if len(each) == 1), None):
                return min(found, key=lambda waypoint: distance(anchor, waypoint.position))
        return found[0] if found else None


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())
