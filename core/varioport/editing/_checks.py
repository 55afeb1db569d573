"""What is wrong with a task that is being edited."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise

from varioport.findings import Finding, FindingType, Hint, Impact
from varioport.model import Role, Route

_LONGEST_RACE = timedelta(hours=18)  # a later deadline is really an earlier one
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
_NO_GATE = FindingType("task-gate-missing", Impact.NOTICE, "the task has no start time")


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
