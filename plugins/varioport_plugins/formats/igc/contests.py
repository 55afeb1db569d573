"""L records: the task that a contest's scoring program, SeeYou or StrePla, adds to a flight."""

import re

from varioport import Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Facing, Role, Route, RoutePoint, Shape, Waypoint, Zone
from varioport.toolkit.coordinates import unpack_pointless
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.igc.declarations import RECORD_SKIPPED, Records, declared_task
from varioport_plugins.formats.igc.zones import after, course_indices, with_options, with_zones
from varioport_plugins.protocols.tasks.findings import ZONE_SKIPPED

_CONTEST_WINS = FindingType(
    "igc-contest-task", Impact.NOTICE, "the contest's task is read, not the pilot's own declaration"
)

_STREPLA_POINT = re.compile(r"LSCSC[STF]:(.*):([NS])(\d{7}):([EW])(\d{8})")
_STREPLA_RULE = re.compile(r"LSCSR([STF])(LINE|CYLINDER|KEYHOLE):(\d+)(?::(\d+):(\d+))?")
_STREPLA_AREA = re.compile(r"LSCSA0:(\d+):\d+:(\d+)")


def flown_task(own: Route | None, comments: Records, report: Report) -> Route | None:
    """The contest's task if there is one, else the pilot's `own`; with its zones."""
    seeyou = [(line, f"C{text}") for line, text in after("LCU::C", comments)]
    with Ledger(report) as ledger:
        contest = declared_task(seeyou, report) or _strepla_task(comments, ledger, report)
    if contest and own and _course_places(contest) != _course_places(own):
        report.add(_CONTEST_WINS(line=own.line))
    task = contest or own
    if task is None:
        return None
    task = with_zones(task, comments, report, is_own=not contest)
    return with_options(task, comments, report, is_own=not contest)


def _course_places(task: Route) -> list[object]:
    return [task.points[index].waypoint.position for index in course_indices(task)]


def _strepla_task(comments: Records, ledger: Ledger, report: Report) -> Route | None:
    waypoints, rules, areas = [], {}, []
    for line, text in comments:
        if point := _STREPLA_POINT.fullmatch(text):
            try:
                position = unpack_pointless(point[3] + point[2], point[5] + point[4])
                waypoints.append(Waypoint(point[1], position, line=line))
            except ValueError as error:
                report.add(RECORD_SKIPPED(record=excerpt(text), cause=error, line=line))
        elif rule := _STREPLA_RULE.fullmatch(text):
            rules[rule[1]] = _strepla_zone(*rule.groups("0")[1:])
        elif area := _STREPLA_AREA.fullmatch(text):
            is_round = int(area[2]) % 360 == 0
            areas.append(Zone(float(area[1])) if is_round else None)
            if not is_round:
                cause = Message("its sector is not understood")
                report.add(ZONE_SKIPPED(name=text, cause=cause, line=line))
        elif text.startswith(("LSCSR", "LSCSA", "LSCSCS:", "LSCSCT:", "LSCSCF:")):
            ledger.unknown(text.partition(":")[0], critical=True, line=line)
    if len(waypoints) < 2:
        return None
    start, *turns, goal = waypoints
    are_areas = len(areas) == len(turns)
    zones = areas if are_areas else [rules.get("T")] * len(turns)
    points = (
        RoutePoint(start, Role.START, rules.get("S")),
        *(
            RoutePoint(turn, Role.TURN, zone, is_area=are_areas)
            for turn, zone in zip(turns, zones, strict=True)
        ),
        RoutePoint(goal, Role.GOAL, rules.get("F")),
    )
    return Route("Declared task", points, line=start.line)


def _strepla_zone(shape: str, size: str, reach: str, angle: str) -> Zone:
    if shape == "LINE":
        return Zone(float(size) / 2, Shape.LINE)
    if shape == "CYLINDER":
        return Zone(float(size))
    return Zone(
        float(reach),
        Shape.SECTOR,
        half_angle=float(angle) / 2,
        inner_radius=float(size),
        inner_half_angle=180,
        facing=Facing.SYMMETRIC,
    )
