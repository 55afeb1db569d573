"""The TaskEditor class."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import time
from typing import Any, Literal, NamedTuple

from varioport.editing import _roles
from varioport.editing._checks import check_task
from varioport.errors import UsageError
from varioport.findings import FindingType, Hint, Impact, Length, Message, Verdict
from varioport.model import Dataset, Position, Role, Route, RoutePoint, Shape, Waypoint, Zone
from varioport.toolkit.zones import USUAL_RADIUS, Leg, shortest_legs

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
        wanted = text.strip().casefold()

        def rank(waypoint: Waypoint) -> int:
            names = [name.casefold() for name in (waypoint.name, waypoint.code) if name]
            tests = (
                wanted in names,
                any(name.startswith(wanted) for name in names),
                any(wanted in name for name in (*names, (waypoint.description or "").casefold())),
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

    def add_point(self, waypoint: Waypoint) -> None:
        """Add a point at the end. The first is the take-off, then the start, and last the goal."""
        if len(self.task.points) >= _MOST_POINTS:
            raise UsageError(Message("a task can have at most {count} points", count=_MOST_POINTS))
        points = _roles.appended(self.task.points, RoutePoint(waypoint))
        self.open(replace(self.task, points=tuple(points)))

    def remove_point(self, index: int) -> None:
        """Take a point out of the task. Its waypoint stays."""
        self._change(points=_roles.removed(self.task.points, index % len(self.task.points)))

    def move_point(self, index: int, to: int) -> None:
        """Give a point another place in the order."""
        to = min(max(to, 0), len(self.task.points) - 1)
        self._change(points=_roles.moved(self.task.points, index, to))

    def set_role(self, index: int, role: Role) -> None:
        """Give a point a role. The point that had it becomes a turn point."""
        self._change(points=_roles.assigned(self.task.points, index, Role(role)))

    def set_radius(self, index: int, metres: float) -> None:
        """Size a point's zone. A line reaches this far to each side."""
        zone = self.task.points[index].zone
        least = max(_LEAST_RADIUS, (zone and zone.inner_radius) or 0)
        if not least <= metres <= _GREATEST_RADIUS:
            raise UsageError(_BAD_RADIUS(least=Length(least), greatest=Length(_GREATEST_RADIUS)))
        self._set_zone(index, replace(zone, radius=metres) if zone else Zone(metres))

    def set_line(self, index: int, is_line: bool) -> None:
        """Make the start or the goal a line, or make any point a cylinder."""
        point = self.task.points[index]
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
