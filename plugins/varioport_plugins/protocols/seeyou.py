"""SeeYou's settings for a task and its zones, which CUP and IGC share."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from varioport import Report
from varioport.findings import Message
from varioport.model import Facing, Role, Route, RoutePoint, Shape, Zone
from varioport.toolkit.text import one_line
from varioport.toolkit.units import length, number

_FACINGS = (Facing.FIXED, Facing.SYMMETRIC, Facing.NEXT, Facing.PREVIOUS, Facing.START)
_SWITCHES = {"": False, "0": False, "false": False, "1": True, "true": True}
SPEED_SECTION_END = ("cup.SpeedStyle", "2")  # as an extra of its point
Settings = dict[str, str]


def parse_settings(cells: Iterable[str]) -> Settings:
    """From cells like `R1=500m`. A decimal comma, as in `R1=2,5km`, has split its cell in two."""
    settings: Settings = {}
    for key, equals, value in (cell.strip().partition("=") for cell in cells if cell):
        last = next(reversed(settings), None)
        if last and not equals and key[:1].isdigit() and settings[last].isdigit():
            settings[last] += f".{key}"
        else:
            settings[key.strip()] = value.strip()
    return settings


def join_settings(settings: Settings) -> str:
    return ",".join(f"{key}={value}" for key, value in settings.items())


def merge_settings(earlier: Settings, later: Settings) -> Settings:
    """A zone may take several lines. A line that repeats the radius begins the zone anew."""
    is_repeat = "r1" in {key.lower() for key in earlier} & {key.lower() for key in later}
    return later if is_repeat else earlier | later


def pop_setting(settings: Settings, name: str) -> str | None:
    """Remove a setting, in any letter case, and give its value."""
    key = next((key for key in settings if key.lower() == name.lower()), None)
    return settings.pop(key).replace(",", ".") if key else None


def as_extras(settings: Settings) -> dict[str, str]:
    return {f"cup.{name}": text for name, text in settings.items()}


def read_zone(settings: Settings) -> tuple[Zone | None, dict[str, str]]:
    """The zone, and the other settings as extras. Raises ValueError."""
    rest = dict(settings)

    def measure(name: str, parse: Callable[[str], float]) -> float | None:
        text = pop_setting(rest, name)
        return parse(text) if text else None

    if (radius := measure("R1", length)) is None:
        return None, as_extras(rest)
    style, angle, inner = measure("Style", number), measure("A1", number), measure("R2", length)
    if style is not None and style not in range(len(_FACINGS)):
        raise ValueError(Message("there is no style {style}", style=style))
    line = pop_setting(rest, "Line") or ""
    if line.lower() not in _SWITCHES:
        raise ValueError(Message("{setting!r} is not understood", setting=f"Line={line}"))
    is_round = angle in (None, 180) and not inner
    shape = Shape.LINE if _SWITCHES[line.lower()] else Shape.CYLINDER if is_round else Shape.SECTOR
    zone = Zone(
        radius,
        shape,
        half_angle=None if shape is Shape.CYLINDER else angle,
        inner_radius=inner,
        inner_half_angle=measure("A2", number),
        facing=None if style is None else _FACINGS[int(style)],
        bearing=measure("A12", number),
    )
    return zone, as_extras(rest)


def zone_settings(zone: Zone | None, index: int, count: int) -> Settings:
    """For the point at `index` of the `count` points from the start to the finish."""
    if zone is None:
        return {}
    usual = (
        Facing.NEXT if index == 0 else Facing.PREVIOUS if index == count - 1 else Facing.SYMMETRIC
    )
    fields = (
        ("Style", _FACINGS.index(zone.facing or usual), ""),
        ("R1", zone.radius, "m"),
        ("A1", 180 if zone.shape is Shape.CYLINDER else zone.half_angle, ""),
        ("R2", zone.inner_radius, "m"),
        ("A2", zone.inner_half_angle, ""),
        ("A12", zone.bearing, ""),
        ("Line", 1 if zone.shape is Shape.LINE else None, ""),
    )
    return {key: f"{value:.10g}{unit}" for key, value, unit in fields if value is not None}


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
