"""Decides which route of an upload becomes the competition route, the only one that has rules."""

from collections.abc import Sequence
from typing import NamedTuple

from varioport import Report, Route, UsageError
from varioport.findings import FindingType, Hint, Impact, Level, Message, OptionRef
from varioport.instrument import Request
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE

_CHOOSE_ONE = Hint("Choose one route with {option}.", option=OptionRef("route", scope="filter"))
_NOT_ONE = FindingType(
    "compeo-competition-route-count",
    Impact.FAILURE,
    "it has one competition route, and there are {count}",
)
_RULES_LOST = FindingType(
    "compeo-not-competition-task",
    Impact.ALTERED,
    "zones and start times are lost, because only the competition task keeps them",
    "{item}",
)
_RULES_DECLINED = FindingType(
    "compeo-ordinary-route-chosen",
    Impact.CHOSEN,
    "sent as an ordinary route, without its zones and start times",
    "{item}",
    level=Level.WARNING,
)
_AS_TASK = Hint(
    "To send it as the competition task, use {option}.",
    option=OptionRef("competition", True, "sink"),
)


class TaskChoice(NamedTuple):
    """The route to send as the competition route, and whether that is an answer to a question."""

    route: Route | None
    was_asked: bool = False


def has_rules(route: Route) -> bool:
    """Whether it has anything that an ordinary route of the instrument cannot hold."""
    return bool(route.gates or route.start_direction or any(each.zone for each in route.points))


def choose_task(routes: Sequence[Route], request: Request, report: Report) -> TaskChoice:
    """Follow the option, or else the routes' own marks, or else ask. Reports the rules lost."""
    wish = request.options["competition"]
    marked = [each for each in routes if each.competition or each.name == COMPETITION_ROUTE]
    flown = [] if wish is False else marked if wish is None else list(routes)
    if len(flown) > 1 or (wish and not flown):
        raise UsageError(_NOT_ONE(count=len(flown), hints=[_CHOOSE_ONE] if flown else []))
    choice = TaskChoice(next(iter(flown), None))
    tasks = [route for route in routes if has_rules(route)]
    may_ask = request.options.get("ask", True) and not request.restoring
    if tasks and wish is None and not flown and may_ask:
        choice = _ask(tasks, report)
    for route in tasks:
        if route is choice.route:
            continue
        if choice.was_asked and len(tasks) == 1:
            report.add(_RULES_DECLINED(item=route, hints=[_AS_TASK]))
        else:
            hints = [_CHOOSE_ONE, _AS_TASK] if len(routes) > 1 else [_AS_TASK]
            report.add(_RULES_LOST(item=route, hints=hints if may_ask else []))
    return choice


def _ask(tasks: Sequence[Route], report: Report) -> TaskChoice:
    """One task is meant as the competition task. Among several, nobody can guess which."""
    choices: list[str]
    if len(tasks) == 1:
        question = Message("{task} has zones or start times. How is it to be sent?", task=tasks[0])
        choices = [
            Message("As the competition task, with its zones and start times"),
            Message("As an ordinary route, without them"),
        ]
    else:
        question = Message(
            "Only the competition task keeps its zones and start times. Which one is it?"
        )
        choices = [*(task.name for task in tasks), Message("None of them")]
    answer = report.choose(question, choices, 0 if len(tasks) == 1 else len(tasks))
    if answer is None:
        return TaskChoice(None)
    return TaskChoice([*tasks, None][answer], was_asked=True)
