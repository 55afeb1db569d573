"""Making and changing a task and its waypoints, with undo.

editor = TaskEditor(waypoints=varioport.read("competition.cup").waypoints)
for name in ("D01", "B12", "B30", "G02"):
    editor.add_point(editor.find(name)[0])
editor.set_radius(1, 3000)
editor.set_gates(parse_local_times("13:00, 13:15", timedelta(hours=2)))
varioport.write(editor.task, "task.xctsk")
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, timezone
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from anyascii import anyascii

from varioport.errors import UsageError
from varioport.findings import Finding, FindingType, Hint, Impact, Length, Message, Verdict
from varioport.model import Dataset, Position, Role, Route, RoutePoint, Shape, Waypoint, Zone
from varioport.toolkit.zones import USUAL_RADIUS, Leg, shortest_legs

__all__ = ["TaskEditor", "format_local_time", "parse_local_times"]

_ANY_DAY = date(2000, 1, 2)
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?(\d\d)(?::(\d\d))?|h)?")
_NOT_A_TIME = FindingType(
    "task-time-invalid", Impact.FAILURE, "{text!r} is not a time such as 13:30"
)

Points = list[RoutePoint]
# These roles come from a point's place in the task. The others move with their point.
_BY_PLACE = (Role.TAKEOFF, Role.GOAL, Role.LANDING)

_SMALL_RADIUS = 20.0  # metres; below this, kilometres were probably meant
_LONGEST_RACE = timedelta(hours=14)  # a later deadline is really an earlier one
_ORDER = (Role.TAKEOFF, Role.START, Role.END_OF_SPEED, Role.GOAL, Role.LANDING)
_TOO_SHORT = FindingType(
    "task-too-short",
    Impact.FAILURE,
    "a task needs at least two points",
    hints=[Hint("Add points in the order of the task board.")],
)
_OUT_OF_ORDER = FindingType(
    "task-roles-out-of-order",
    Impact.CAUTION,
    "the role of a point does not match its place in the task",
    "{number:d}. {name}",
    hints=[Hint("The order is: take-off, start, end of the speed section, goal, landing.")],
)
_NO_GOAL = FindingType(
    "task-goal-missing",
    Impact.CAUTION,
    "the task has no goal",
    hints=[Hint("Add the goal, or make the last point the goal.")],
)
_GATES_WITHOUT_START = FindingType(
    "task-start-missing",
    Impact.CAUTION,
    "the task has start times, but no start",
    hints=[Hint("Make one of the points the start.")],
)
_EARLY_DEADLINE = FindingType(
    "task-deadline-early",
    Impact.CAUTION,
    "the deadline is not after the last start time",
    hints=[Hint("Compare the times with the task board.")],
)
_REPEATED = FindingType(
    "task-point-repeated",
    Impact.CAUTION,
    "a point follows itself with the same radius",
    "{number:d}. {name}",
    hints=[Hint("Change its radius, or remove it.")],
)
_TINY = FindingType(
    "task-radius-small",
    Impact.CAUTION,
    "a radius is too small to fly into",
    "{number:d}. {name}: {radius}",
    hints=[Hint("A radius is in metres. For kilometres, write 3km.")],
)
_NO_SUCH_POINT = FindingType(
    "task-point-unknown", Impact.FAILURE, "the task has no point {index:d}"
)
_NO_GATE = FindingType("task-gate-missing", Impact.NOTICE, "the task has no start time")

_LEAST_RADIUS, _GREATEST_RADIUS = 1.0, 500_000.0
_MOST_POINTS = 100
_UNDO_STEPS = 200
_NAME_TAKEN = FindingType(
    "waypoint-name-taken", Impact.FAILURE, "another waypoint is called {name}"
)
_IN_USE = FindingType(
    "waypoint-in-task",
    Impact.FAILURE,
    "{name} is a point of the task, so it cannot be deleted",
    hints=[Hint("Remove it from the task first.")],
)
_BAD_RADIUS = FindingType(
    "task-radius-invalid", Impact.FAILURE, "a radius must be between {least} and {greatest}"
)
_NO_LINE = FindingType(
    "task-line-invalid", Impact.FAILURE, "only the start or the goal can be a line"
)


def parse_local_times(text: str, utc_offset: timedelta) -> tuple[time, ...]:
    """Times such as `13:00, 13:15` or `13h30`, in UTC. They are ordered by their local time."""
    local = sorted({_clock(word) for word in re.split(r"[\s,;/]+", text.strip()) if word})
    zone = timezone(utc_offset)
    return tuple(datetime.combine(_ANY_DAY, each, zone).astimezone(UTC).timetz() for each in local)


def format_local_time(moment: time, utc_offset: timedelta) -> str:
    """`13:30`. A time without a zone is already local, and stays as it is."""
    if moment.tzinfo:
        moment = datetime.combine(_ANY_DAY, moment).astimezone(timezone(utc_offset)).time()
    return moment.strftime("%H:%M:%S" if moment.second else "%H:%M")


def _clock(word: str) -> time:
    if match := _CLOCK.fullmatch(word.lower()):
        hour, minute, second = (int(part or 0) for part in match.groups())
        if hour < 24 and minute < 60 and second < 60:
            return time(hour, minute, second)
    raise UsageError(_NOT_A_TIME(text=word))


def with_role(point: RoutePoint, role: Role) -> RoutePoint:
    """Only a start or a goal can be a line, so any other point gets a cylinder of that size."""
    if point.zone and point.zone.shape is Shape.LINE and role not in (Role.START, Role.GOAL):
        point = replace(point, zone=Zone(point.zone.radius))
    return replace(point, role=role)


def appended(points: Sequence[RoutePoint], point: RoutePoint) -> Points:
    """A board lists the take-off, the start, the turn points and the goal, in that order."""
    point = replace(point, zone=Zone(point.waypoint.radius or USUAL_RADIUS))
    course = list(points)
    landing = [course.pop()] if course and course[-1].role is Role.LANDING else []
    roles = [each.role for each in course]
    if roles in ([], [Role.TAKEOFF]):
        return [*course, with_role(point, Role.START if roles else Role.TAKEOFF), *landing]
    course = [with_role(each, Role.TURN) if each.role is Role.GOAL else each for each in course]
    return [*course, with_role(point, Role.GOAL), *landing]


def place_for_a_point(points: Sequence[RoutePoint]) -> int:
    """The end, unless the goal is a line or has a speed section before it, and so is settled."""
    roles = [each.role for each in points]
    if Role.GOAL in roles and Role.END_OF_SPEED in roles:
        return roles.index(Role.END_OF_SPEED)
    lines = (i for i, each in enumerate(points) if each.zone and each.zone.shape is Shape.LINE)
    return next((index for index in lines if roles[index] is Role.GOAL), len(points))


def assigned(points: Sequence[RoutePoint], index: int, role: Role) -> Points:
    """A task has many turn points, but only one point of each other role."""
    others = [with_role(p, Role.TURN) if p.role is role is not Role.TURN else p for p in points]
    others[index] = with_role(points[index], role)
    return others


def removed(points: Sequence[RoutePoint], index: int) -> Points:
    """If the goal goes, the turn point before it becomes the goal."""
    rest = list(points)
    gone = rest.pop(index)
    if gone.role is Role.GOAL and index and rest[index - 1].role in (Role.TURN, Role.END_OF_SPEED):
        rest[index - 1] = with_role(rest[index - 1], Role.GOAL)
    return rest


def moved(points: Sequence[RoutePoint], index: int, to: int) -> Points:
    """Turn points that pass the take-off or the goal take over its role."""
    result = list(points)
    result.insert(to, result.pop(index))
    for place, (old, new) in enumerate(zip(points, result, strict=True)):
        if old.role in _BY_PLACE and new.role in (Role.TURN, *_BY_PLACE):
            result = assigned(result, place, old.role)
    return result


def check_task(route: Route) -> Iterator[Finding]:
    points = route.points
    if len(points) < 2:
        yield _TOO_SHORT()
        return
    roles = [point.role for point in points]
    for index in _misplaced(roles):
        yield _OUT_OF_ORDER(number=index + 1, name=points[index].waypoint.name)
    if any(roles) and Role.GOAL not in roles:
        yield _NO_GOAL()
    if route.gates and Role.START not in roles:
        yield _GATES_WITHOUT_START()
    if Role.START in roles and not route.gates:
        yield _NO_GATE()
    if route.gates and route.deadline:
        duration = (_on_a_day(route.deadline) - _on_a_day(route.gates[-1])) % timedelta(days=1)
        if not timedelta(0) < duration < _LONGEST_RACE:
            yield _EARLY_DEADLINE()
    for number, point in enumerate(points, 1):
        if point.radius and point.radius < _SMALL_RADIUS:
            yield _TINY(number=number, name=point.waypoint.name, radius=Length(point.radius))
    for number, (before, point) in enumerate(pairwise(points), 2):
        is_same = (before.waypoint.position, before.zone) == (point.waypoint.position, point.zone)
        if is_same and Role.TURN in (before.role, point.role):
            yield _REPEATED(number=number, name=point.waypoint.name)


def _misplaced(roles: list[Role | None]) -> Iterator[int]:
    last = len(roles) - 1
    places = {Role.TAKEOFF: 0, Role.GOAL: last - (roles[last] is Role.LANDING), Role.LANDING: last}
    reached = 0
    for index, role in enumerate(roles):
        if role in _ORDER:
            assert role
            if places.get(role, index) != index or _ORDER.index(role) < reached:
                yield index
            elif role not in places:
                reached = _ORDER.index(role)


def _on_a_day(moment: time) -> datetime:
    return datetime.combine(date(2000, 1, 2), moment, moment.tzinfo or UTC)


class _Snapshot(NamedTuple):
    task: Route
    waypoints: tuple[Waypoint, ...]


class TaskEditor:
    """A task, and the waypoints that its points are picked from.

    Points are addressed by their index. Each edit is one step for `undo`. One that is not allowed
    raises UsageError and changes nothing. What the editor has no method for, such as a sector or
    a format's extras, stays as it was opened.
    """

    def __init__(self, task: Route | None = None, waypoints: Iterable[Waypoint] = ()) -> None:
        task = task or Route("Task", ())
        self._now = _Snapshot(task, _merged(waypoints, task.waypoints))
        self._past: list[_Snapshot] = []
        self._future: list[_Snapshot] = []

    @property
    def task(self) -> Route:
        """The task as it stands."""
        return self._now.task

    @property
    def waypoints(self) -> tuple[Waypoint, ...]:
        """All waypoints, including those of the task."""
        return self._now.waypoints

    def dataset(self, *, all_waypoints: bool = False) -> Dataset:
        """The task with its own waypoints, or with all of them, ready to be written."""
        waypoints = self.waypoints if all_waypoints else _merged(self.task.waypoints)
        return Dataset(waypoints, (self.task,) if self.task.points else ())

    def legs(self) -> list[Leg]:
        """The legs of the shortest line. The sum of their `shortest` is the optimised distance."""
        return shortest_legs(self.task) if len(self.task.points) > 1 else []

    def check(self) -> Verdict:
        """Whether the task can be flown as it stands."""
        return Verdict(check_task(self.task))

    def find(self, text: str) -> list[Waypoint]:
        """The waypoints that match: by whole name or code first, then by the start, then inside."""
        wanted = _plain(text.strip())

        def rank(waypoint: Waypoint) -> int:
            names = [_plain(name) for name in (waypoint.name, waypoint.code) if name]
            tests = (
                wanted in names,
                any(name.startswith(wanted) for name in names),
                any(wanted in name for name in (*names, _plain(waypoint.description or ""))),
            )
            return tests.index(True) if any(tests) else -1

        return sorted((each for each in self.waypoints if rank(each) >= 0), key=rank)

    @property
    def can_undo(self) -> bool:
        """Whether there is an edit to take back."""
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        """Whether there is an undone edit to make again."""
        return bool(self._future)

    def undo(self) -> None:
        """Take back the last edit, if there is one."""
        if self._past:
            self._future.append(self._now)
            self._now = self._past.pop()

    def redo(self) -> None:
        """Make the last undone edit again, if there is one."""
        if self._future:
            self._past.append(self._now)
            self._now = self._future.pop()

    def open(self, task: Route) -> None:
        """Go on with another task. Its waypoints are added, and `undo` brings the old task back."""
        self._commit(task, _merged(self.waypoints, task.waypoints))

    def offer(self, waypoints: Iterable[Waypoint]) -> None:
        """Add waypoints to pick from, as when a file is opened. This is not an edit to undo."""
        offered = tuple(waypoints)
        self._change_history(lambda snapshot: _merged(snapshot.waypoints, offered))

    def withdraw(self, waypoints: Iterable[Waypoint]) -> None:
        """Take offered waypoints away again, except those that were changed or are in the task."""
        gone = set(waypoints)
        self._change_history(
            lambda s: _merged((each for each in s.waypoints if each not in gone), s.task.waypoints)
        )

    def _change_history(self, waypoints_of: Callable[[_Snapshot], tuple[Waypoint, ...]]) -> None:
        def changed(snapshot: _Snapshot) -> _Snapshot:
            return snapshot._replace(waypoints=waypoints_of(snapshot))

        self._past, self._future = [*map(changed, self._past)], [*map(changed, self._future)]
        self._now = changed(self._now)

    def rename(self, name: str) -> None:
        """Name the task."""
        self._change(name=_checked_name(name))

    def add_point(self, waypoint: Waypoint, index: int | None = None) -> None:
        """Add a point at the end. The first is the take-off, then the start, and last the goal.

        A goal line, or an end of the speed section with its goal, stays at the end. With `index`,
        the point becomes a turn point at that place.
        """
        points = list(self.task.points)
        if len(points) >= _MOST_POINTS:
            raise UsageError(Message("a task can have at most {count} points", count=_MOST_POINTS))
        index = place_for_a_point(points) if index is None else index
        if index == len(points):
            points = appended(points, RoutePoint(waypoint))
        else:
            zone = Zone(waypoint.radius or USUAL_RADIUS)
            points.insert(self._checked(index), RoutePoint(waypoint, role=Role.TURN, zone=zone))
        self.open(replace(self.task, points=tuple(points)))

    def remove_point(self, index: int) -> None:
        """Take a point out of the task. Its waypoint stays."""
        self._change(points=removed(self.task.points, self._checked(index)))

    def move_point(self, index: int, to: int) -> None:
        """Give a point another place in the order."""
        to = min(max(to, 0), len(self.task.points) - 1)
        self._change(points=moved(self.task.points, self._checked(index), to))

    def set_role(self, index: int, role: Role) -> None:
        """Give a point a role. The point that had it becomes a turn point."""
        self._change(points=assigned(self.task.points, self._checked(index), Role(role)))

    def set_radius(self, index: int, metres: float) -> None:
        """Size a point's zone. A line reaches this far to each side."""
        zone = self.task.points[self._checked(index)].zone
        least = max(_LEAST_RADIUS, (zone and zone.inner_radius) or 0)
        if not least <= metres <= _GREATEST_RADIUS:
            raise UsageError(_BAD_RADIUS(least=Length(least), greatest=Length(_GREATEST_RADIUS)))
        self._set_zone(index, replace(zone, radius=metres) if zone else Zone(metres))

    def set_line(self, index: int, is_line: bool) -> None:
        """Make the start or the goal a line, or make any point a cylinder."""
        point = self.task.points[self._checked(index)]
        if is_line and point.role not in (Role.START, Role.GOAL):
            raise UsageError(_NO_LINE())
        shape = Shape.LINE if is_line else Shape.CYLINDER
        if not point.zone or point.zone.shape is not shape:
            self._set_zone(index, Zone(point.radius or USUAL_RADIUS, shape))

    def set_start_direction(self, direction: Literal["enter", "exit"] | None) -> None:
        """State whether the start is entered or left. With None, the course implies it."""
        self._change(start_direction=direction)

    def set_gates(self, gates: Sequence[time]) -> None:
        """Set the start times."""
        self._change(gates=gates)

    def set_deadline(self, deadline: time | None) -> None:
        """Set the time at which the goal closes."""
        self._change(deadline=deadline)

    def add_waypoint(
        self, name: str, position: Position, elevation: float | None = None
    ) -> Waypoint:
        """Make a new waypoint, and return it."""
        waypoint = Waypoint(self._free(name), Position.checked(*position), elevation)
        self._commit(self.task, (*self.waypoints, waypoint))
        return waypoint

    def change_waypoint(
        self, waypoint: Waypoint, *, name: str, position: Position, elevation: float | None
    ) -> Waypoint:
        """Rename or move a waypoint, also where the task uses it. Returns the changed one."""
        name = name if name == waypoint.name else self._free(name, waypoint)
        position = Position.checked(*position)
        changed = replace(waypoint, name=name, position=position, elevation=elevation)
        points = tuple(
            replace(point, waypoint=changed) if _is_same(point.waypoint, waypoint) else point
            for point in self.task.points
        )
        waypoints = tuple(changed if _is_same(each, waypoint) else each for each in self.waypoints)
        self._commit(replace(self.task, points=points), waypoints)
        return changed

    def delete_waypoint(self, waypoint: Waypoint) -> None:
        """Delete a waypoint that the task does not use."""
        if any(_is_same(each, waypoint) for each in self.task.waypoints):
            raise UsageError(_IN_USE(name=waypoint.name))
        self._commit(self.task, tuple(w for w in self.waypoints if not _is_same(w, waypoint)))

    def _checked(self, index: int) -> int:
        if not -(count := len(self.task.points)) <= index < count:
            raise UsageError(_NO_SUCH_POINT(index=index))
        return index % count

    def _free(self, name: str, owner: Waypoint | None = None) -> str:
        name = _checked_name(name)
        if any(
            each.name.casefold() == name.casefold() and each != owner for each in self.waypoints
        ):
            raise UsageError(_NAME_TAKEN(name=name))
        return name

    def _set_zone(self, index: int, zone: Zone) -> None:
        points = list(self.task.points)
        points[index] = replace(points[index], zone=zone)
        self._change(points=points)

    def _change(self, **fields: Any) -> None:
        self._commit(replace(self.task, **fields), self.waypoints)

    def _commit(self, task: Route, waypoints: tuple[Waypoint, ...]) -> None:
        if (task, waypoints) != self._now:
            self._past = [*self._past[1 - _UNDO_STEPS :], self._now]
            self._now, self._future = _Snapshot(task, waypoints), []


def _plain(text: str) -> str:
    return (text if text.isascii() else anyascii(text)).casefold()


def _is_same(a: Waypoint, b: Waypoint) -> bool:
    return (a.name, a.position) == (b.name, b.position)


def _merged(*lists: Iterable[Waypoint]) -> tuple[Waypoint, ...]:
    merged: dict[tuple[str, Position], Waypoint] = {}
    for waypoint in (each for waypoints in lists for each in waypoints):
        merged.setdefault((waypoint.name, waypoint.position), waypoint)
    return tuple(merged.values())


def _checked_name(name: str) -> str:
    if not (name := " ".join(name.split())):
        raise UsageError(Message("a name cannot be empty"))
    return name
