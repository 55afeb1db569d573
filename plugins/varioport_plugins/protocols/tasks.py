"""What the formats of tasks share: their rules, their times of day, and findings about them."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, time
from typing import Any

from varioport.findings import FindingType, Impact, Message
from varioport.model import Limit, OtherRule, Reference, Role, Route, RoutePoint

POINT_SKIPPED = FindingType("task-point-skipped", Impact.SKIPPED, "task point skipped", "{cause}")
ZONE_SKIPPED = FindingType(
    "task-zone-skipped", Impact.SKIPPED, "task zone skipped", "{name}: {cause}"
)
TIME_SKIPPED = FindingType(
    "task-time-skipped",
    Impact.SKIPPED,
    "a time of the task is not understood, and is left out",
    "{cause}",
)
ZONE_WITHOUT_POINT = FindingType(
    "task-zone-without-point",
    Impact.ALTERED,
    "a zone without a point is left out",
    "{task}: {number:d}",
)
RADIUS_ASSUMED = FindingType(
    "task-radius-assumed", Impact.ALTERED, "no radius given, so {radius:d} m is used", "{name}"
)

_IS_OFF = re.compile(r"(?i)|false|none|0[.:0]*\s*(m|km|ft|s)?")
_AREA_MARKS = {("cup.aat", "1"), ("cup.aat", "true"), ("tsk.type", "area")}
# Settings of a point that are translated, steer only one program, or matter only to the scorer.
# SeeYou writes the last two whether or not the task has such a rule.
_HARMLESS_IN_POINTS = {
    *("aat", "type", "score_exit", "radius", "speedstyle", "autonext", "elev", "near", "move"),
    *("reduce", "style", "a1", "a2", "a12", "r2", "maxalt", "maxa"),
}
_NUMERIC = {
    *("cup.tasktime", "tsk.aat_min_time", "tsk.finish_min_height", "tsk.start_max_height"),
    *("tsk.start_max_speed", "tsk.start_close_time", "xctsk.tasktime"),
}


def parse_clock(text: str) -> time:
    """`12:30`, `9:30:00` or `12:30Z`. Raises ValueError."""
    with suppress(ValueError):
        return time.fromisoformat(re.sub(r"^(?=\d:)", "0", text.strip().upper()))
    raise ValueError(Message("{text!r} is not a time of day", text=text[:40]))


def json_extra(item: Route | RoutePoint, key: str) -> Any:
    """The value of an extra that is kept as JSON. None if it is missing or damaged."""
    with suppress(ValueError, RecursionError):
        return json.loads(item.extras.get(key, "null"))
    return None


def naviter_options(route: Route) -> dict[str, Any]:
    """The task options of a code that SeeYou made."""
    options = json_extra(route, "xctsk.seeyou")
    return options if isinstance(options, dict) else {}


def with_rules(route: Route) -> Route:
    """The task with its rules moved from its extras, where its reader put them, into its fields."""
    if not (route.extras or any(point.extras for point in route.points)):
        return route
    settings, naviter = _Settings(route), naviter_options(route)
    are_marked = list(map(_is_area, route.points))
    minimum_time = route.minimum_time or _minimum_time(settings, naviter, any(are_marked))
    if minimum_time and not (any(are_marked) or route.minimum_time or settings.get("tsk.type")):
        are_marked = [point.role is Role.TURN for point in route.points]
    points = tuple(map(_with_own_rules, route.points, are_marked))
    fields: dict[str, Any] = {
        "minimum_time": minimum_time,
        "finish_height": _finish_height(settings, naviter),
        "start_height": settings.height("tsk.start_max_height"),
        "start_speed": settings.take("tsk.start_max_speed"),
    }
    with suppress(ValueError):
        fields["start_closes"] = parse_clock(settings.get("tsk.start_close_time")).replace(
            tzinfo=UTC
        )
        settings.remove("tsk.start_close_time")
    if "xctsk.seeyou" in settings.extras:  # that it is there says who made the task
        settings.extras["xctsk.seeyou"] = json.dumps(naviter or {"v": 3})
    others = {**route.other_rules, **dict(_other_rules(settings, naviter, points))}
    stated = {name: value for name, value in fields.items() if value}
    return replace(route, points=points, extras=settings.extras, other_rules=others, **stated)


class _Settings:
    """A task's extras, in any letter case. A rule that is taken out of them is gone."""

    def __init__(self, route: Route) -> None:
        self.extras = dict(route.extras)
        self._keys = {key.lower(): key for key in self.extras}

    def get(self, name: str) -> str:
        return self.extras.get(self._keys.get(name, ""), "").strip().lower()

    def remove(self, name: str) -> None:
        self.extras.pop(self._keys.get(name, ""), None)

    def take(self, name: str) -> float:
        if amount := _amount(self.get(name)):
            self.remove(name)
        return amount

    def height(self, name: str) -> Limit | None:
        if not (metres := self.take(name)):
            return None
        reference = Reference.MSL if self.get(f"{name}_ref") == "msl" else Reference.GROUND
        self.remove(f"{name}_ref")
        return Limit(reference, metres, "m")


def _amount(value: object) -> float:
    """A positive number, or the seconds of `3:00` or `10800s`. These formats say none with 0."""
    if clock := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", str(value)):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
    with suppress(ValueError):
        return amount if 0 < (amount := float(str(value).removesuffix("s"))) < 1e9 else 0
    return 0


def _is_area(point: RoutePoint) -> bool:
    marks = {(key.lower(), value.lower()) for key, value in point.extras.items()}
    return point.is_area or (point.role is Role.TURN and bool(marks & _AREA_MARKS))


def _with_own_rules(point: RoutePoint, is_area: bool) -> RoutePoint:
    extras = {
        key: value
        for key, value in point.extras.items()
        if not (is_area and (key.lower(), value.lower()) in _AREA_MARKS)
    }
    stated = extras.pop("tsk.direction", None) or extras.pop("compeo.direction", None)
    if stated:
        point = replace(point, direction="exit" if stated == "exit" else "enter")
    return replace(point, is_area=is_area, extras=extras)


def _minimum_time(settings: _Settings, naviter: dict[str, Any], has_areas: bool) -> int:
    """XCSoar and SeeYou write a time for a race too."""
    if settings.get("tsk.type"):
        has_time = has_areas or settings.get("tsk.type") in ("aat", "mixed")
        return round(settings.take("tsk.aat_min_time")) if has_time else 0
    if _amount(naviter.get("tt")):
        return round(_amount(naviter.pop("tt")))
    is_race = settings.get("cup.wpdis") == "true" and not has_areas
    return 0 if is_race else round(settings.take("cup.tasktime"))


def _finish_height(settings: _Settings, naviter: dict[str, Any]) -> Limit | None:
    """Naviter's height is above sea level, XCTrack's above the goal, and XCSoar's either."""
    if _amount(naviter.get("fa")):
        return Limit(Reference.MSL, _amount(naviter.pop("fa")), "m")
    return settings.height("tsk.finish_min_height") or settings.height("xctsk.finishaltitude")


def _other_rules(
    settings: _Settings, naviter: dict[str, Any], points: tuple[RoutePoint, ...]
) -> Iterator[tuple[str, OtherRule]]:
    for key, text in settings.extras.items():
        name, value = key.lower(), text.strip().lower()
        if _IS_OFF.fullmatch(value):
            continue
        if (name, value) == ("tsk.type", "mat"):
            yield key, OtherRule.FREE_POINTS
        elif (name, value) == ("cup.randomorder", "true"):
            yield key, OtherRule.FREE_ORDER
        elif name == "xctsk.starttype" and "elapsed" in value:
            yield key, OtherRule.ELAPSED_TIME
        elif name in ("tsk.optionalstarts", "cup.starts"):
            yield key, OtherRule.OTHER_STARTS
        elif name in ("tsk.pev_start_wait_time", "tsk.pev_start_window"):
            yield "tsk.pev_start_wait_time", OtherRule.EVENT_START
        elif name in _NUMERIC and not _amount(value):
            yield key, OtherRule.UNKNOWN
    if _amount(naviter.get("bgi")) or _amount(naviter.get("gi")):
        yield "xctsk.seeyou", OtherRule.GATE_INTERVALS
    for key in ("tt", "fa", "taskTime"):  # what is still there was not understood
        if not _IS_OFF.fullmatch(str(naviter.get(key))):
            yield f"xctsk.{key}", OtherRule.UNKNOWN
    for key, text in (pair for point in points for pair in point.extras.items()):
        prefix, _, name = key.lower().partition(".")
        is_harmless = name in _HARMLESS_IN_POINTS or _IS_OFF.fullmatch(text)
        if prefix in ("cup", "tsk", "xctsk") and not is_harmless:
            yield key, OtherRule.UNKNOWN
