"""A task's options and zones in SeeYou's words, whichever format the task came from."""

from collections.abc import Mapping
from typing import NamedTuple

from varioport import Report
from varioport.model import Role, Route, RoutePoint
from varioport.toolkit.text import one_line
from varioport_plugins.protocols.seeyou.zones import Settings, zone_settings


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
    if not (seconds := route.minimum_time):
        return own
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    states_distance = "wpdis" in map(str.lower, own)
    return {"TaskTime": clock} | ({} if states_distance else {"WpDis": "False"}) | own


def point_settings(route: Route, report: Report) -> list[Settings]:
    """For each point of the course."""
    points = TaskCourse.of(route).points
    all_settings = []
    for index, point in enumerate(points):
        settings = zone_settings(point.zone, index, len(points))
        if point.is_area:
            settings["AAT"] = "1"
        if point.role is Role.END_OF_SPEED and index < len(points) - 1:
            settings["SpeedStyle"] = "2"
        all_settings.append(settings | _own(point.extras, report))
    return all_settings


def _own(extras: Mapping[str, str], report: Report) -> Settings:
    return {
        one_line(key[4:], report, ',"='): one_line(value, report, "" if "STARTS" in key else ',"')
        for key, value in extras.items()
        if key.startswith("cup.")
    }
