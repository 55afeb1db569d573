"""Converts between a task and the rules of the Compeo's competition route."""

from dataclasses import replace
from datetime import time, timedelta, timezone
from itertools import pairwise

from varioport import Report, Route
from varioport.findings import FindingType, Hint, Impact, Labelled, Message
from varioport.instrument import fit_radius
from varioport.model import Role, Shape, Zone
from varioport.toolkit.clocks import day_with_offset, in_utc
from varioport.toolkit.tasks import report_lost_rules
from varioport.toolkit.zones import USUAL_RADIUS, implied_direction, stand_in_radius, zone_direction
from varioport_plugins.devices.compeo.unit import (
    DAY,
    DIRECTIONS,
    ENTER,
    EXIT,
    LINE,
    START,
    CompeoUnit,
    TaskRules,
)
from varioport_plugins.protocols.flytec import report_lost_exits, report_missing_radii

_GAPS = range(5, 61)
_DIRECTION_NAMES = {"enter": Message("enter"), "exit": Message("exit")}

_START_LOST = FindingType(
    "compeo-start-lost",
    Impact.ALTERED,
    "the start cylinder and its direction cannot be sent",
    "{name}",
    hints=[Hint("Set the start cylinder and its direction on the instrument.")],
)
_DIRECTION_GUESSED = FindingType(
    "compeo-start-direction-guessed",
    Impact.NOTICE,
    "the task gives no start direction, so it is set to {direction}, as its course implies",
    "{item}",
)
_START_GUESSED = FindingType(
    "compeo-start-guessed",
    Impact.CAUTION,
    "the task marks no start cylinder, so its first point is taken",
    "{name}",
    hints=[Hint("Check the start cylinder on the instrument.")],
)
_EXIT_SET = FindingType("compeo-exit-cylinder", Impact.NOTE, "set as an exit cylinder", "{name}")
_GATES_ROUNDED = FindingType(
    "compeo-gates-rounded", Impact.MINOR, "start times are rounded up to whole minutes", "{item}"
)


def rules_for(route: Route, unit: CompeoUnit) -> TaskRules | None:
    """The task's rules as this unit holds them, or None if it takes only the points."""
    store, report = unit.task, unit.report
    title = Message("the {model}", model=unit.identity.model)
    if store is None or not route.points:
        report_lost_rules(route, (), title, report)
        return None
    goal = route.points[-1]
    has_line = bool(goal.zone and goal.zone.shape is Shape.LINE) and goal.role is not Role.START
    line = len(route.points) - 1 if has_line and store.holds_modes else None
    radii = []
    for index, point in enumerate(route.points):
        name = point.waypoint.name
        radius = point.radius if index == line else stand_in_radius(point, report)
        radius = radius or USUAL_RADIUS
        radii.append(fit_radius(name, radius, store.largest_radius, store.radius_step, report))
    report_missing_radii(route, radii, report)
    rules = TaskRules(tuple(radii), _fit_gates(route, store.most_gates, unit))
    rules = _with_start(rules, route, store.holds_start_point, report)
    if store.holds_modes:
        rules = rules._replace(modes=_modes(route, rules, line, report))
    else:
        report_lost_exits(route, radii, report)
    store.check(rules)
    keeps = ["cylinders", "sectors", "directions"]  # what stands in for these is reported above
    keeps += ["start", "start direction"] if rules.gates else []
    report_lost_rules(route, keeps, title, report, gates=len(rules.gates))
    return rules


def _with_start(rules: TaskRules, route: Route, can_be_sent: bool, report: Report) -> TaskRules:
    start = next((i for i, point in enumerate(route.points) if point.role is Role.START), 0)
    if not (rules.gates and can_be_sent):
        if rules.gates and (start or route.start_direction):
            report.add(_START_LOST(name=route.points[start].waypoint.name))
        return rules
    if not (is_marked := route.points[start].role is Role.START):
        report.add(_START_GUESSED(name=route.points[start].waypoint.name))
    direction = route.start_direction
    if direction is None:
        direction = zone_direction(route, start, rules.radii) if is_marked else "exit"
        label = Labelled(direction, _DIRECTION_NAMES[direction])
        report.add(_DIRECTION_GUESSED(item=route, direction=label))
    return rules._replace(start=start, direction=direction)


def _modes(route: Route, rules: TaskRules, line: int | None, report: Report) -> str:
    def mode(index: int) -> str:
        if index in (rules.start, line):
            return START if index == rules.start else LINE
        if zone_direction(route, index, rules.radii) == "enter":
            return ENTER
        report.add(_EXIT_SET(name=route.points[index].waypoint.name))
        return EXIT

    return "".join(map(mode, range(len(route.points))))


def _fit_gates(route: Route, most: int, unit: CompeoUnit) -> tuple[int, ...]:
    offset = unit.memory.utc_offset() if route.gates else 0
    day = day_with_offset(route, timedelta(minutes=offset)) if route.gates else None
    in_order = [in_utc(gate, route, day) for gate in route.gates]
    wanted = tuple((at.hour * 60 + at.minute + (at.second > 0) + offset) % DAY for at in in_order)
    if any(gate.second for gate in route.gates):
        unit.report.add(_GATES_ROUNDED(item=route))
    gaps = {(later - earlier) % DAY for earlier, later in pairwise(wanted)}
    return wanted[: most if len(gaps) == 1 and gaps <= set(_GAPS) else 1]


def with_rules(route: Route, rules: TaskRules, unit: CompeoUnit) -> Route:
    """The task that a stored route and its rules stand for."""
    points = list(route.points)
    for index, radius in enumerate(rules.radii[: len(points)]):
        mode = rules.modes[index : index + 1]
        zone = Zone(float(radius), Shape.LINE if mode == LINE else Shape.CYLINDER)
        direction = DIRECTIONS.get(mode)
        if direction == implied_direction(route, index, rules.radii):
            direction = None
        role = Role.START if index == rules.start else None
        points[index] = replace(
            points[index], zone=zone if radius >= 20 else None, role=role, direction=direction
        )
    offset = unit.memory.utc_offset() if rules.gates else 0
    clock = timezone(timedelta(minutes=offset))
    gates = tuple(time(*divmod(minute % DAY, 60), tzinfo=clock) for minute in rules.gates)
    return replace(route, points=tuple(points), gates=gates, start_direction=rules.direction)
