"""The file's task is a route; its other settings travel with that route as extras."""

import re

from varioport import CapacityError, Dataset, FormatError, Route, Waypoint
from varioport.findings import FindingType, Impact
from varioport.model import Role, RoutePoint
from varioport.plugin import Source, Target
from varioport.toolkit.coordinates import unpack_pointless
from varioport.toolkit.text import excerpt
from varioport_plugins.protocols.flarm import NAMES, declare
from varioport_plugins.protocols.tasks import POINT_SKIPPED

_LINE_SKIPPED = FindingType(
    "flarmcfg-line-skipped", Impact.SKIPPED, "line skipped: not a setting", "{record}"
)
_TASK_REPLACED = FindingType(
    "flarmcfg-task-replaced",
    Impact.ALTERED,
    "a new task replaces the one before, as it would on FLARM",
)
_SETTINGS_CHANGED = FindingType(
    "flarmcfg-settings-changed",
    Impact.MINOR,
    "settings are reduced to the characters that FLARM allows",
)

_PREFIX = "$PFLAC,S,"


def read(source: Source) -> Dataset:
    name, first_line, settings = "", None, {}
    waypoints: list[Waypoint | None] = []
    for line, text in source.lines():
        if text.startswith(("//", "#", ";")):
            continue
        item, _, value = re.sub(r"\*\w\w$", "", text[len(_PREFIX) :]).partition(",")
        item, value = item.strip().upper(), value.strip()
        if not text.upper().startswith(_PREFIX):
            source.report.add(_LINE_SKIPPED(record=excerpt(text), line=line))
        elif item == "NEWTASK":
            if waypoints:
                source.report.add(_TASK_REPLACED(line=line))
            name, first_line, waypoints = value, line, []
        elif item == "ADDWP":
            waypoints.append(_waypoint(value, len(waypoints), line, source))
        else:
            settings[f"flarmcfg.{item}"] = value
    roles = {
        len(waypoints) - 2: Role.GOAL,
        1: Role.START,
        len(waypoints) - 1: Role.LANDING,
        0: Role.TAKEOFF,
    }
    points = tuple(
        RoutePoint(each, roles.get(i, Role.TURN)) for i, each in enumerate(waypoints) if each
    )
    return Dataset(
        routes=(Route(name or "Task", points, extras=settings, line=first_line),) if points else ()
    )


def _waypoint(value: str, index: int, line: int, source: Source) -> Waypoint | None:
    lat, lon, name = (*(part.strip() for part in value.split(",", 2)), "", "")[:3]
    try:
        position = unpack_pointless(lat, lon)
    except ValueError as error:
        source.report.add(POINT_SKIPPED(cause=error, line=line))
        return None
    # 0/0 stands for a take-off or landing that is not declared.
    return Waypoint(name or f"TP{index}", position, line=line) if any(position) else None


def write(dataset: Dataset, target: Target) -> None:
    route, plain = dataset.routes[0], NAMES._replace(barred="$*")
    settings = {
        k.partition(".")[2]: v for k, v in route.extras.items() if k.startswith("flarmcfg.")
    }
    items = [f"{NAMES.clean(item)},{plain.clean(value)}" for item, value in settings.items()]
    if items != [f"{item},{value}" for item, value in settings.items()]:
        target.report.add(_SETTINGS_CHANGED())
    try:
        target.write_lines(_PREFIX + item for item in [*items, *declare(route, target.report)])
    except CapacityError as error:
        raise FormatError(error) from None
