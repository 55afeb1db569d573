"""The rules of a task that the model has no field for, such as its minimum time.

Each reader keeps them as extras, in its own format's words. Here they are read from any of those,
so that a writer can translate the rules that it holds.
"""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from varioport.model import Route, RoutePoint


class FinishHeight(NamedTuple):
    """The least height at the finish, in metres above sea level or above the goal."""

    metres: float
    is_above_sea: bool


def json_extra(item: Route | RoutePoint, key: str) -> Any:
    """The value of an extra that is kept as JSON. None if it is missing or damaged."""
    with suppress(ValueError, RecursionError):
        return json.loads(item.extras.get(key, "null"))
    return None


def naviter_options(route: Route) -> dict[str, Any]:
    """The task options of a code that SeeYou made."""
    options = json_extra(route, "xctsk.seeyou")
    return options if isinstance(options, dict) else {}


def minimum_time(route: Route) -> int | None:
    """The seconds that a task with assigned areas must last; None for a race."""
    options = lower_case(route.extras)
    has_areas = any(map(_is_marked, route.points))
    if options.get("tsk.type") in ("aat", "mixed") or (has_areas and "tsk.aat_min_time" in options):
        return seconds(options.get("tsk.aat_min_time")) or None
    if naviters := seconds(naviter_options(route).get("tt")):
        return naviters
    is_race = options.get("cup.wpdis") == "true" and not has_areas
    return None if is_race else seconds(options.get("cup.tasktime")) or None


def seconds(value: object) -> int:
    """A duration such as `3:00`, `03:00:00`, `10800s` or `10800`. 0 for anything else."""
    if clock := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", str(value)):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
    return round(positive(str(value).removesuffix("s")))


def assigned_areas(route: Route) -> list[bool]:
    """For each point: whether, as a turn point, it leaves the pilot to choose where to turn."""
    marked = list(map(_is_marked, route.points))
    if any(marked) or "tsk.type" in route.extras:
        return marked
    return [minimum_time(route) is not None] * len(marked)


def finish_height(route: Route) -> FinishHeight | None:
    """Naviter's height is above sea level, XCTrack's above the goal, and XCSoar's either."""
    extras = route.extras
    heights = (
        (extras.get("tsk.finish_min_height"), extras.get("tsk.finish_min_height_ref") == "MSL"),
        (naviter_options(route).get("fa"), True),
        (extras.get("xctsk.finishAltitude"), False),
    )
    return next((FinishHeight(positive(h), is_sea) for h, is_sea in heights if positive(h)), None)


def lower_case(extras: Mapping[str, str]) -> dict[str, str]:
    """Extras with their keys and values in lower case, as files spell them in any."""
    return {key.lower(): value.strip().lower() for key, value in extras.items()}


def positive(value: object) -> float:
    """A positive number, or 0 for anything else, which is how these formats say `none`."""
    with suppress(ValueError):
        return amount if 0 < (amount := float(str(value))) < 1e9 else 0
    return 0


def _is_marked(point: RoutePoint) -> bool:
    marks = {f"{key}={value}".lower() for key, value in point.extras.items()}
    return bool(marks & {"cup.aat=1", "cup.aat=true", "tsk.type=area"})
