"""Reports the rules and settings of a task that its destination has no place for."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from varioport import Report
from varioport.findings import FindingType, Height, Hint, Impact, Message
from varioport.model import Role, Route
from varioport.toolkit.zones import implied_direction, zone_direction
from varioport_plugins.protocols.tasks.rules import (
    assigned_areas,
    finish_height,
    lower_case,
    minimum_time,
    naviter_options,
    positive,
    seconds,
)

_RULE_LOST = FindingType(
    "task-rule-lost",
    Impact.CAUTION,
    "rules of the task are left out",
    "{item}: {rule}",
    hints=[Hint("Set the missing rules on the instrument, or fly them by the task board.")],
)
_POINT_SETTING_LOST = FindingType(
    "task-point-setting-lost",
    Impact.ALTERED,
    "a task's point has a setting that Varioport does not know, and it is left out",
    "{item}: {field}",
    hints=[Hint("Compare the result with the task board or the chart before you fly by it.")],
)
_SETTING_LOST = FindingType(
    "task-setting-lost", Impact.NOTE, "other settings of the task are left out", "{field}"
)
_IS_OFF = re.compile(r"(?i)|false|none|0[.:0]*\s*(m|km|ft|s)?")
# Rules that would vanish, and not be reported, if their value were not understood.
_NUMERIC_RULES = dict.fromkeys(
    ("cup.tasktime", "tsk.aat_min_time", "xctsk.tt"), seconds
) | dict.fromkeys(
    ("xctsk.fa", "tsk.finish_min_height", "tsk.start_max_height", "tsk.start_max_speed"), positive
)
_FORMATS = ("cup", "tsk", "xctsk")
# Settings that are translated, that steer only one program, or that matter only to the scorer.
_KNOWN_POINT_SETTINGS = {
    *("aat", "type", "direction", "score_exit", "radius", "speedstyle", "autonext", "elev"),
    *("near", "move", "reduce", "style", "a1", "a2", "a12", "r2"),
}
_HEIGHT_LIMITS = {"maxalt", "maxa"}  # SeeYou writes them whether or not the task has such a rule
_KNOWN_SETTINGS = {
    *("tasktime", "wpdis", "neardis", "nearalt", "mindis", "maxpts", "beforepts", "afterpts"),
    *("bonus", "randomorder", "starts", "dalt", "near", "type", "aat_min_time", "fai_finish"),
    *("start_max_speed", "start_max_height", "start_max_height_ref", "start_close_time"),
    *("start_requires_arm", "start_score_exit", "finish_min_height", "finish_min_height_ref"),
    *("pev_start_wait_time", "pev_start_window", "navigate_nearest", "optionalstarts"),
    *("task_scored", "min_points", "max_points", "homogeneous_tps", "is_closed", "earthmodel"),
    *("starttype", "finishaltitude", "seeyou", "v", "tt", "fa", "bgi", "gi"),
}


def report_lost_rules(route: Route, report: Report, *, keeps: Collection[str] = ()) -> None:
    """Report the rules and settings of a task that its destination does not get.

    `keeps` names what it does get: `cup`, `tsk` or `xctsk` for that format's own settings, and any
    of `minimum time`, `areas`, `finish height`, `speed section` and `directions`.
    """
    for name, rule in _rules(route):
        if name not in keeps:
            report.add(_RULE_LOST(item=route, rule=rule))
    in_points = {key: value for point in route.points for key, value in point.extras.items()}
    for name in _unknown(in_points, _KNOWN_POINT_SETTINGS, keeps):
        is_limit = name.lower() in _HEIGHT_LIMITS
        report.add((_SETTING_LOST if is_limit else _POINT_SETTING_LOST)(item=route, field=name))
    settings = {**route.extras, **{f"xctsk.{k}": v for k, v in naviter_options(route).items()}}
    for key, value in settings.items():
        prefix, _, name = key.partition(".")
        parse = _NUMERIC_RULES.get(key.lower())
        is_unread = not parse(value) if parse else (prefix, name.lower()) == ("xctsk", "tasktime")
        if is_unread and prefix not in keeps and not _IS_OFF.fullmatch(str(value)):
            report.add(_RULE_LOST(item=route, rule=f"{name}={value}"))
    for name in _unknown(settings, _KNOWN_SETTINGS, keeps):
        report.add(_SETTING_LOST(item=route, field=name))


def _rules(route: Route) -> Iterator[tuple[str, Message]]:
    """Each rule that the task has, with the name under which a destination `keeps` it."""
    if least := minimum_time(route):
        clock = f"{least // 3600}:{least // 60 % 60:02}"
        yield "minimum time", Message("the minimum time of {clock} h", clock=clock)
    turns = zip(route.points[1:-1], assigned_areas(route)[1:-1], strict=True)
    if areas := [p.waypoint.name for p, is_area in turns if is_area and p.role is Role.TURN]:
        yield "areas", Message("which points are assigned areas ({names})", names=areas)
    if finish := finish_height(route):
        yield "finish height", Message("the finish height of {height}", height=Height(finish[0]))
    course = [point for point in route.points if point.role not in (Role.TAKEOFF, Role.LANDING)]
    for index, point in enumerate(course[:-1]):
        name = point.waypoint.name
        if point.role is Role.END_OF_SPEED:
            yield "speed section", Message("that the speed section ends at {name}", name=name)
        elif point.role is Role.START and index:
            yield "speed section", Message("that the start is at {name}", name=name)
    for index, point in enumerate(route.points):
        is_stated = index and point.extras and point.role is not Role.START
        if is_stated and zone_direction(route, index) != implied_direction(route, index):
            name = point.waypoint.name
            yield "directions", Message("whether {name} counts on entry or on exit", name=name)
    yield from _rules_of_one_format(lower_case(route.extras), naviter_options(route))


def _rules_of_one_format(
    options: Mapping[str, str], naviter: Mapping[str, Any]
) -> Iterator[tuple[str, Message]]:
    if height := positive(options.get("tsk.start_max_height")):
        yield "tsk", Message("the greatest start height of {height}", height=Height(height))
    if speed := positive(options.get("tsk.start_max_speed")):
        yield "tsk", Message("the greatest start speed of {speed} km/h", speed=round(speed * 3.6))
    if clock := options.get("tsk.start_close_time"):
        yield "tsk", Message("that the start closes at {clock} UTC", clock=clock)
    if options.get("tsk.type") == "mat":
        yield "tsk", Message("that the pilot may choose further turn points")
    if options.get("cup.randomorder") == "true":
        yield "cup", Message("that the turn points may be flown in any order")
    if "elapsed" in options.get("xctsk.starttype", ""):
        yield "xctsk", Message("that each pilot is timed from their own start")
    for key in ("tsk.optionalstarts", "cup.starts"):
        if options.get(key):
            yield key[:3], Message("the other start points")
    if positive(options.get("tsk.pev_start_wait_time")) or positive(
        options.get("tsk.pev_start_window")
    ):
        yield "tsk", Message("the start by event marker (PEV)")
    if positive(naviter.get("bgi")) or positive(naviter.get("gi")):
        yield "xctsk", Message("the wait before the start gate, and the interval between gates")


def _unknown(extras: Mapping[str, Any], known: set[str], keeps: Collection[str]) -> Iterator[str]:
    for key, value in extras.items():
        prefix, _, name = key.partition(".")
        is_off = _IS_OFF.fullmatch(str(value))
        if prefix in _FORMATS and prefix not in keeps and name.lower() not in known and not is_off:
            yield name
