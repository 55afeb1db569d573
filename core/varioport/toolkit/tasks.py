"""Which route is the task, and which of its rules a sink loses."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import time

from varioport._report import Report
from varioport.errors import UsageError
from varioport.findings import (
    FindingType,
    Height,
    Hint,
    Impact,
    Labelled,
    Length,
    Message,
    OptionRef,
    Text,
)
from varioport.model import Limit, OtherRule, Reference, Role, Route, RoutePoint, Shape
from varioport.toolkit.clocks import in_local_time, in_utc
from varioport.toolkit.zones import implied_direction, zone_text

__all__ = ["report_lost_rules"]

_CHOOSE_ONE = Hint("Choose the task with {option}.", option=OptionRef("route", scope="filter"))
_NOT_ONE = FindingType(
    "compeo-competition-route-count",
    Impact.FAILURE,
    "it has one competition route, and there are {count}",
)
_SEVERAL_TASKS = FindingType(
    "several-tasks",
    Impact.CAUTION,
    "several routes are tasks, so none goes in as the competition task",
    "{names}",
    hints=[_CHOOSE_ONE],
)
_RULES_LOST = FindingType(
    "task-rules-not-kept",
    Impact.UNSUPPORTED,
    "{sink} cannot hold all of the task",
    "{item}: {details}",
)
_RULES_MISREAD = FindingType(
    "task-rule-lost",
    Impact.ALTERED,
    "{sink} may guide you wrongly, as it cannot hold all of the task",
    "{item}: {details}",
    hints=[Hint("Compare the result with the task board before you fly by it.")],
)
_MISLEADING = ("sectors", "directions", OtherRule.UNKNOWN)
_OTHER_RULES: dict[str, Message] = {
    OtherRule.ELAPSED_TIME: Message("that each pilot is timed from their own start"),
    OtherRule.EVENT_START: Message("the start by event marker (PEV)"),
    OtherRule.FREE_ORDER: Message("that the turn points may be flown in any order"),
    OtherRule.FREE_POINTS: Message("that the pilot may choose further turn points"),
    OtherRule.GATE_INTERVALS: Message(
        "the wait before the start gate, and the interval between gates"
    ),
    OtherRule.OTHER_STARTS: Message("the other start points"),
}


def with_task_marked(routes: Sequence[Route], wish: bool | None, report: Report) -> list[Route]:
    """The routes, of which at most one is marked as the `competition` task.

    That is the one that is marked already, or else the one with start times, or else the one with
    zones. Among several, the user chooses. `wish` says that the only route is the task, or none is.
    """
    if wish and len(routes) != 1:
        raise UsageError(_NOT_ONE(count=len(routes), hints=[_CHOOSE_ONE] if routes else []))
    marked, timed = [r for r in routes if r.competition], [r for r in routes if r.gates]
    tasks = marked or timed or [route for route in routes if route.is_task]
    if wish is not None:
        tasks = list(routes) if wish else []
    if len(tasks) > 1:
        question = Message(
            "Only the competition task keeps its zones and start times. Which one is it?"
        )
        names = [task.name for task in tasks]
        answer = report.ask_which(question, [*names, Message("None of them")], len(tasks))
        if answer is None:
            report.add(_SEVERAL_TASKS(item=list(tasks), names=names))
        tasks = [] if answer is None else tasks[answer : answer + 1]
    task = next(iter(tasks), None)
    return [replace(route, competition=route is task) for route in routes]


def report_lost_rules(
    route: Route,
    keeps: Collection[str],
    sink: Text,
    report: Report,
    *,
    own: tuple[str, ...] = (),
    gates: int = 0,
) -> None:
    """Tell, with their values, the rules of a task that are not among the details that it `keeps`.

    The core does this for what a sink declares. A driver does it itself if that depends on the
    unit. `own` has the prefixes of the extras that the sink keeps, and `gates` is the number of
    start times that it holds if it does not hold all.
    """
    lost = list(_lost_rules(route, keeps, own, gates))
    for finding, misleads in ((_RULES_LOST, False), (_RULES_MISREAD, True)):
        if details := [each for each in lost if (each.value in _MISLEADING) == misleads]:
            report.add(finding(item=route, sink=sink, details=details))


def _lost_rules(
    route: Route, keeps: Collection[str], own: tuple[str, ...], gates: int
) -> Iterator[Labelled]:
    # Without its zones, how a zone counts no longer matters.
    moot = () if "cylinders" in keeps else ("sectors", "directions", "areas")
    implied = ("start", "speed section") if "roles" in keeps else ()
    if "gates" not in keeps and (later := route.gates[max(gates, "first gate" in keeps) :]):
        times = [_clock(each, route) for each in later]
        phrase = Message(
            ("the start time {times}", "the start times {times}"), count=len(times), times=times
        )
        yield Labelled("gates", phrase)
    for name, describe in _RULES.items():
        if name not in (*keeps, *moot, *implied):
            yield from (Labelled(name, phrase) for phrase in describe(route))
    for key, rule in route.other_rules.items() if "route extras" not in keeps else ():
        if not key.startswith(own):
            unknown = Message("the setting {name}", name=key.partition(".")[2])
            yield Labelled(rule, _OTHER_RULES.get(rule, unknown))


def _clock(clock: time, route: Route) -> Message:
    local = in_local_time(clock, route)
    return Message("{local} local time ({utc})", local=local, utc=in_utc(clock, route))


def _height(limit: Limit) -> Message:
    if limit.reference is Reference.GROUND:
        return Message("{height} above the ground", height=Height(limit.metres or 0))
    return Message("{height}", height=Height(limit.metres or 0))


def _zones(points: Sequence[RoutePoint]) -> Iterator[Message]:
    sizes = [
        Message(
            "{name} {size}",
            name=each.waypoint.name,
            size=Length(zone.radius) if zone.shape is Shape.CYLINDER else zone_text(zone),
        )
        for each in points
        if (zone := each.zone)
    ]
    if sizes:
        yield Message("the zones ({sizes})", sizes=sizes)


def _sectors(route: Route) -> Iterator[Message]:
    return _zones([p for p in route.points if p.zone and p.zone.shape is not Shape.CYLINDER])


def _course(route: Route) -> list[RoutePoint]:
    return [each for each in route.points if each.role not in (Role.TAKEOFF, Role.LANDING)]


def _start(route: Route) -> Iterator[Message]:
    for point in _course(route)[1:-1]:
        if point.role is Role.START:
            yield Message("that the start is at {name}", name=point.waypoint.name)


def _speed_section(route: Route) -> Iterator[Message]:
    for point in _course(route)[:-1]:
        if point.role is Role.END_OF_SPEED:
            yield Message("that the speed section ends at {name}", name=point.waypoint.name)


def _start_direction(route: Route) -> Iterator[Message]:
    """Without a direction, pilots and programs assume the one that the course implies."""
    start = next((i for i, point in enumerate(route.points) if point.role is Role.START), None)
    stated = route.start_direction
    if stated and stated != ("exit" if start is None else implied_direction(route, start)):
        is_exit = stated == "exit"
        yield (
            Message("that the start is on exit")
            if is_exit
            else Message("that the start is on entry")
        )


def _directions(route: Route) -> Iterator[Message]:
    for index, point in enumerate(route.points):
        if point.direction and point.direction != implied_direction(route, index):
            yield Message("whether {name} counts on entry or on exit", name=point.waypoint.name)


def _deadline(route: Route) -> Iterator[Message]:
    if route.deadline:
        yield Message("the deadline at {time}", time=_clock(route.deadline, route))


def _minimum_time(route: Route) -> Iterator[Message]:
    if least := route.minimum_time:
        clock = f"{least // 3600}:{least // 60 % 60:02}"
        yield Message("the minimum time of {clock} h", clock=clock)


def _areas(route: Route) -> Iterator[Message]:
    """A minimum time says by itself that all turn points are areas."""
    turns = [each for each in route.points if each.role is Role.TURN]
    areas = [each.waypoint.name for each in turns if each.is_area]
    if areas and not (route.minimum_time and len(areas) == len(turns)):
        yield Message("which points are assigned areas ({names})", names=areas)


def _finish_height(route: Route) -> Iterator[Message]:
    if route.finish_height:
        yield Message("the finish height of {height}", height=_height(route.finish_height))


def _start_limits(route: Route) -> Iterator[Message]:
    if route.start_height:
        yield Message("the greatest start height of {height}", height=_height(route.start_height))
    if speed := route.start_speed:
        yield Message("the greatest start speed of {speed} km/h", speed=round(speed * 3.6))
    if route.start_closes:
        yield Message("that the start closes at {time}", time=_clock(route.start_closes, route))


_RULES: dict[str, Callable[[Route], Iterator[Message]]] = {
    "cylinders": lambda route: _zones(route.points),
    "sectors": _sectors,
    "start": _start,
    "speed section": _speed_section,
    "start direction": _start_direction,
    "directions": _directions,
    "deadline": _deadline,
    "minimum time": _minimum_time,
    "areas": _areas,
    "finish height": _finish_height,
    "start limits": _start_limits,
}
