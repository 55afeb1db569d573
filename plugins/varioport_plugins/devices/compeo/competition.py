"""Between a task and the rules of the competition route."""

from dataclasses import replace
from datetime import UTC, time
from itertools import pairwise

from varioport import Report, Route
from varioport.instrument import fit_radius
from varioport.model import Role, Shape, Zone
from varioport.toolkit.zones import USUAL_RADIUS, stand_in_radius
from varioport_plugins.devices.compeo.task_stores import DAY, ENTER, EXIT, LINE, START, TaskRules
from varioport_plugins.devices.compeo.unit import CompeoUnit
from varioport_plugins.protocols.flytec import exit_cylinders

_GAPS = range(5, 61)


def rules_for(route: Route, unit: CompeoUnit) -> TaskRules | None:
    """None where the unit takes only the points."""
    store, report = unit.task, unit.report
    if store is None:
        if route.gates or any(point.radius for point in route.points):
            report.warn("this firmware takes no radii or start times; set them by hand", route.name)
        return None
    if not route.points:
        return None
    goal = route.points[-1]
    has_line = bool(goal.zone and goal.zone.shape is Shape.LINE) and goal.role is not Role.START
    line = len(route.points) - 1 if has_line and store.holds_modes else None
    radii = []
    for index, point in enumerate(route.points):
        name = point.waypoint.name
        radius = point.radius if index == line else stand_in_radius(point, report)
        if radius is None:
            report.note(f"task points without a radius get {USUAL_RADIUS} m", name)
        radius = radius or USUAL_RADIUS
        radii.append(fit_radius(name, radius, store.largest_radius, store.radius_step, report))
    rules = TaskRules(tuple(radii), _fit_gates(route, store.most_gates, unit))
    rules = _with_start(rules, route, store.holds_start_point, report)
    if store.holds_modes:
        rules = rules._replace(modes=_modes(route, rules, line, report))
    else:
        exit_cylinders.warn_of_exits(route, radii, report)
    store.check(rules)
    return rules


def _with_start(rules: TaskRules, route: Route, can_be_sent: bool, report: Report) -> TaskRules:
    start = next((i for i, point in enumerate(route.points) if point.role is Role.START), 0)
    if not (rules.gates and can_be_sent):
        if start or route.start_direction:
            problem = (
                "the start cylinder and its direction cannot be sent; set them on the instrument"
            )
            report.warn(problem, route.points[start].waypoint.name)
        return rules
    if route.start_direction is None:
        report.warn("the task gives no start direction, so it is set to exit", route.name)
    return rules._replace(start=start, direction=route.start_direction or "exit")


def _modes(route: Route, rules: TaskRules, line: int | None, report: Report) -> str:
    def mode(index: int) -> str:
        if index in (rules.start, line):
            return START if index == rules.start else LINE
        if not exit_cylinders.is_exit(route, rules.radii, index):
            return ENTER
        report.note("set as an exit cylinder", route.points[index].waypoint.name)
        return EXIT

    return "".join(map(mode, range(len(route.points))))


def _fit_gates(route: Route, most: int, unit: CompeoUnit) -> tuple[int, ...]:
    offset = unit.memory.utc_offset() if route.gates else 0
    wanted = tuple(
        (gate.hour * 60 + gate.minute + (gate.second > 0) + _shift(gate, offset)) % DAY
        for gate in route.gates
    )
    if any(gate.second for gate in route.gates):
        unit.report.warn("start times are rounded up to whole minutes", route.name)
    gaps = {(later - earlier) % DAY for earlier, later in pairwise(wanted)}
    gates = wanted[: most if len(gaps) == 1 and gaps <= set(_GAPS) else 1]
    if gates != wanted:
        unit.report.warn(
            f"only {len(gates)} of {len(wanted)} start gates are set: this model holds {most}, "
            "evenly 5 to 60 minutes apart"
        )
    return gates


def _shift(gate: time, utc_offset: int) -> int:
    """Minutes from the gate's zone to the instrument's. Without a zone it is local already."""
    zone = gate.utcoffset()
    return 0 if zone is None else utc_offset - round(zone.total_seconds() / 60)


def with_rules(route: Route, rules: TaskRules, unit: CompeoUnit) -> Route:
    points = list(route.points)
    for index, radius in enumerate(rules.radii[: len(points)]):
        mode, extras = rules.modes[index : index + 1], {}
        zone = Zone(float(radius), Shape.LINE if mode == LINE else Shape.CYLINDER)
        if mode in (ENTER, EXIT) and (mode == EXIT) != exit_cylinders.is_exit(
            route, rules.radii, index
        ):
            extras = {exit_cylinders.DIRECTION: "exit" if mode == EXIT else "enter"}
        role = Role.START if index == rules.start else None
        points[index] = replace(
            points[index], zone=zone if radius >= 20 else None, role=role, extras=extras
        )
    offset = unit.memory.utc_offset() if rules.gates else 0
    gates = tuple(time(*divmod((minute - offset) % DAY, 60), tzinfo=UTC) for minute in rules.gates)
    return replace(route, points=tuple(points), gates=gates, start_direction=rules.direction)
