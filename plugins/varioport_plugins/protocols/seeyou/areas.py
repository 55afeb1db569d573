"""Assigned area tasks, which SeeYou and XCSoar mark each in their own way."""

import re

from varioport.model import Route, RoutePoint


def minimum_time(route: Route) -> int | None:
    """The seconds that a task with assigned areas must last; None for a race."""
    options = {key.lower(): value.strip().lower() for key, value in route.extras.items()}
    if options.get("tsk.type") in ("aat", "mixed"):
        seconds = re.fullmatch(r"(\d{1,9})(\.\d*)?", options.get("tsk.aat_min_time", ""))
        return int(seconds[1]) if seconds else None
    clock = re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", options.get("cup.tasktime", ""))
    is_race = options.get("cup.wpdis") == "true" and not any(map(_is_marked, route.points))
    if not clock or is_race:
        return None
    return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0) or None


def assigned_areas(route: Route) -> list[bool]:
    """For each point: whether, as a turn point, it leaves the pilot to choose where to turn."""
    marked = list(map(_is_marked, route.points))
    if any(marked) or "tsk.type" in route.extras:
        return marked
    return [minimum_time(route) is not None] * len(marked)


def _is_marked(point: RoutePoint) -> bool:
    marks = {f"{key}={value}".lower() for key, value in point.extras.items()}
    return bool(marks & {"cup.aat=1", "cup.aat=true", "tsk.type=area"})
