"""A task's options and zones in SeeYou's words, whichever format the task came from."""

from collections.abc import Mapping
from typing import NamedTuple

from varioport import Report
from varioport.model import Role, Route, RoutePoint
from varioport.toolkit.text import one_line
from varioport_plugins.protocols.seeyou.zones import Settings, zone_settings
from varioport_plugins.protocols.tasks.rules import assigned_areas, minimum_time

KEPT_RULES = ("cup", "minimum time", "areas")


class TaskCourse(NamedTuple):
    """A task's points from the start to the finish, and the two that SeeYou keeps apart."""

    takeoff: RoutePoint | None
    points: list[RoutePoint]
    landing: RoutePoint | None

    @classmethod
    def of(cls, route: Route) -> "TaskCourse":
        points = list(route.points)
        takeoff = points.pop(0) if points and points[0].role is Role.TAKEOFF else None
        landing = points.pop() if points and points[-1].role is Role.LANDING else None
        return cls(takeoff, points, landing)


def task_options(route: Route, report: Report) -> Settings:
    """All but the start time. `WpDis=False` measures to where the pilot turns in each area."""
    own = _own(route.extras, report)
    own.pop("STARTS", None)
    if not _has_foreign_areas(route):
        return own
    seconds = minimum_time(route) or 0
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return {"TaskTime": clock, "WpDis": "False"} | own


def point_settings(route: Route, report: Report) -> list[Settings]:
    """For each point of the course."""
    takeoff, points, _ = TaskCourse.of(route)
    areas = assigned_areas(route)[bool(takeoff) :] if _has_foreign_areas(route) else []
    all_settings = []
    for index, point in enumerate(points):
        settings = zone_settings(point.zone, index, len(points))
        if areas and areas[index] and 0 < index < len(points) - 1:
            settings["AAT"] = "1"
        if point.role is Role.END_OF_SPEED and index < len(points) - 1:
            settings["SpeedStyle"] = "2"
        all_settings.append(settings | _own(point.extras, report))
    return all_settings


def _has_foreign_areas(route: Route) -> bool:
    is_foreign = "tsk.type" in route.extras or "xctsk.seeyou" in route.extras
    return is_foreign and bool(minimum_time(route) or any(assigned_areas(route)))


def _own(extras: Mapping[str, str], report: Report) -> Settings:
    return {
        one_line(key[4:], report, ',"='): one_line(value, report, "" if "STARTS" in key else ',"')
        for key, value in extras.items()
        if key.startswith("cup.")
    }
