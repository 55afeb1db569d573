"""The task in a flight: the pilot's declaration, its zones, and what a contest has added."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta, timezone

from varioport import Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Facing, Position, Role, Route, RoutePoint, Shape, Waypoint, Zone
from varioport.toolkit.coordinates import unpack, unpack_pointless
from varioport.toolkit.geodesy import distance
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import number
from varioport_plugins.protocols.seeyou import (
    SPEED_SECTION_END,
    Settings,
    as_extras,
    merge_settings,
    parse_settings,
    pop_setting,
    read_zone,
)
from varioport_plugins.protocols.tasks import (
    TIME_SKIPPED,
    ZONE_SKIPPED,
    ZONE_WITHOUT_POINT,
    parse_clock,
)

RECORD_SKIPPED = FindingType(
    "igc-task-record-skipped", Impact.SKIPPED, "task record skipped", "{record} ({cause})"
)
_EARLIER_DECLARATION = FindingType(
    "igc-earlier-declaration", Impact.MINOR, "an earlier declaration is passed over", "{name}"
)
_MISCOUNT = FindingType(
    "igc-declaration-miscounts",
    Impact.NOTE,
    "the declaration miscounts its turn points",
    "it says {count}",
)
_ENDS_GUESSED = FindingType(
    "igc-declaration-ends-guessed",
    Impact.ALTERED,
    "the declaration miscounts its turn points; "
    "its first and last points are read as take-off and landing",
    "it says {count}",
)
Records = Sequence[tuple[int, str]]  # each with its line
_HEADER = re.compile(r"(?i)C\d{22}(?P<turns>[-\d]\d)(?P<name>.*)")
_POINT = re.compile(r"(?i)C(?P<lat>\d{7}[NS])(?P<lon>\d{8}[EW])(?P<text>.*)")
# Two distances in metres, and two bearings from the point in thousandths of a degree.
_AREA = re.compile(r"(\d{7})(\d{7})(\d{6})(\d{6})(.*)")
_ROLE_WORD = re.compile(r"(?i)(TAKE[- ]?OFF|START|TURN|FINISH|LANDING)(?: ?POINT)?( ?AREA)?\b[ :]*")
_GLUED = re.compile(r"(TAKEOFF|START|TURN|FINISH|LANDING)((?!POINT|AREA)\w)?")
_ENDLESS = 9_000_000  # metres; an area that reaches so far has no outer edge
_ROLES = {
    "TAKE": Role.TAKEOFF,
    "STAR": Role.START,
    "TURN": Role.TURN,
    "FINI": Role.GOAL,
    "LAND": Role.LANDING,
}
_NOWHERE = Position(0, 0)  # a take-off or landing that is not declared

# SeeYou's marks, and then those of LXNAV's and Naviter's recorders for the pilot's own task.
_ZONE_MARKS = ("LSEEYOU OZ=", "LLXVOZ=", "LNAVOZN=")
_OPTION_MARKS = ("LSEEYOU TSK", "LLXVTSK", "LNAVTSK")
_SAME_PLACE = 50.0  # metres

_CONTEST_WINS = FindingType(
    "igc-contest-task", Impact.NOTICE, "the contest's task is read, not the pilot's own declaration"
)
_STREPLA_POINT = re.compile(r"LSCSC[STF]:(.*):([NS])(\d{7}):([EW])(\d{8})")
_STREPLA_RULE = re.compile(r"LSCSR([STF])(LINE|CYLINDER|KEYHOLE):(\d+)(?::(\d+):(\d+))?")
_STREPLA_AREA = re.compile(r"LSCSA0:(\d+):\d+:(\d+)")


@dataclass(frozen=True)
class _DeclaredPoint:
    line: int
    position: Position
    text: str
    zone: Zone | None
    is_exit: bool = False

    @property
    def called(self) -> Role | None:
        """The role that its text begins with."""
        word = _ROLE_WORD.match(self.text)
        return _ROLES[word[1][:4].upper()] if word else None

    @property
    def bare_name(self) -> str:
        """`Turn 2` is a whole name."""
        rest = self.text[word.end() :] if (word := _ROLE_WORD.match(self.text)) else self.text
        return self.text if re.fullmatch(r"\d{0,2}", rest) else rest

    def is_plainly(self, role: Role) -> bool:
        named = re.sub(r"^[\d ]+|[- ]", "", self.text).lower().startswith(role)
        return named or self.called is role or self.position == _NOWHERE


@dataclass
class _Declaration:
    """`turns` is None without a header. Recorders write a negative count for no task."""

    line: int
    name: str = ""
    turns: int | None = None
    points: list[_DeclaredPoint] = field(default_factory=list)


def declared_task(records: Records, report: Report, *, is_flown: bool = True) -> Route | None:
    """The last declaration that has a course. Nobody will fly by one that `is_flown` already."""
    found = (_task(each, report, is_flown) for each in _declarations(records, report))
    tasks = list(filter(None, found))
    for task in tasks[:-1]:
        if task != tasks[-1]:
            report.add(_EARLIER_DECLARATION(name=task.name, line=task.line))
    return tasks[-1] if tasks else None


def _declarations(records: Records, report: Report) -> Iterator[_Declaration]:
    current = _Declaration(records[0][0] if records else 0)
    for line, record in records:
        try:
            if point := _POINT.fullmatch(record):
                text, zone, is_exit = _split_area(point["text"].strip())
                position = unpack_pointless(point["lat"], point["lon"])
                current.points.append(_DeclaredPoint(line, position, text, zone, is_exit))
            elif header := _HEADER.fullmatch(record):
                yield current
                current = _Declaration(line, header["name"].strip(), int(header["turns"]))
            else:
                raise ValueError(Message("neither a declaration nor a point"))
        except ValueError as error:
            report.add(RECORD_SKIPPED(record=excerpt(record), cause=error, line=line))
    yield current


def _split_area(text: str) -> tuple[str, Zone | None, bool]:
    """The name, the zone, and whether the area is all that lies outside that zone."""
    area = _AREA.fullmatch(text)
    if not area:
        return text, None, False
    inner, outer, first, last = map(float, area.groups()[:4])
    name, half_angle = area[5].strip(), (last - first) % 360_000 / 2000 or 180
    if not outer:
        return name, None, False
    if half_angle == 180 and outer >= _ENDLESS:
        return name, Zone(inner) if inner else None, bool(inner)
    if half_angle == 180 and not inner:
        return name, Zone(outer), False
    sector = Zone(
        outer,
        Shape.SECTOR,
        half_angle=half_angle,
        inner_radius=inner or None,
        facing=Facing.FIXED,
        bearing=(first / 1000 + half_angle + 180) % 360,  # a sector opens away from its bearing
    )
    return name, sector, False


def _unglued(points: list[_DeclaredPoint]) -> list[_DeclaredPoint]:
    """`TURNAU` is a name, unless all points from `STARTALPHA` to the finish begin so."""
    words = [_GLUED.match(point.text) for point in points]
    course = "".join(word[1][0] if word else "-" for word in words)
    is_glued = any(word and word[1] == "START" and word[2] for word in words)
    if not (is_glued and re.fullmatch(r"[T-]?ST*F[L-]?", course)):
        return points
    return [
        replace(point, text=f"{word[1]} {point.text[word.end(1) :]}") if word and word[2] else point
        for point, word in zip(points, words, strict=True)
    ]


def _task(declaration: _Declaration, report: Report, is_flown: bool) -> Route | None:
    declaration = replace(declaration, points=_unglued(declaration.points))
    points = [point for point in declaration.points if point.position != _NOWHERE]
    if not points:
        return None
    takeoff, landing = _ends(declaration, report, is_flown)
    course = [point for point in points if point not in (takeoff, landing)]
    if not course:
        return None
    # One point called "Start North" is a name; words on nearly all of them are the recorder's.
    has_words = sum(point.called is not None for point in course) > 2 / 3 * len(course)
    start = next((p for p in course if has_words and p.called is Role.START), course[0])
    roles = {course[-1]: Role.GOAL, start: Role.START, landing: Role.LANDING, takeoff: Role.TAKEOFF}

    def route_point(number: int, point: _DeclaredPoint) -> RoutePoint:
        role = roles.get(point, Role.TURN)
        name = point.bare_name if has_words or point.zone else point.text
        name = name or f"{role.value.capitalize()} {number}"
        waypoint = Waypoint(name, point.position, line=point.line)
        is_exit = point.is_exit and point is not start
        return RoutePoint(waypoint, role, point.zone, direction="exit" if is_exit else None)

    numbered = enumerate(declaration.points)
    placed = tuple(route_point(n, point) for n, point in numbered if point.position != _NOWHERE)
    return Route(
        declaration.name or "Declared task",
        placed,
        start_direction="exit" if start.is_exit else None,
        line=declaration.line,
    )


def _ends(
    declaration: _Declaration, report: Report, is_flown: bool
) -> tuple[_DeclaredPoint | None, _DeclaredPoint | None]:
    """Take-off and landing. The specification wants both, but not all recorders write them."""
    points, stated = declaration.points, declaration.turns
    first, last = points[0], points[-1]
    takeoff = first if first.is_plainly(Role.TAKEOFF) else None
    landing = last if last.is_plainly(Role.LANDING) else None
    if stated == len(points) - 4:
        return first, last
    turns = len(points) - 2 - bool(takeoff) - bool(landing)
    if stated is None or stated < 0 or stated == turns or len(points) < 4:
        return takeoff, landing
    is_bare = first.called is Role.START and points[1].called is not Role.START
    if is_bare or (takeoff and landing):
        report.add(_MISCOUNT(count=stated, line=declaration.line))
        return takeoff, landing
    are_repeated = (first.position, last.position) == (points[1].position, points[-2].position)
    finding = _MISCOUNT if are_repeated or is_flown else _ENDS_GUESSED
    report.add(finding(count=stated, line=declaration.line))
    return first, last


def course_indices(task: Route) -> list[int]:
    """The points from the start to the finish."""
    ends = (Role.TAKEOFF, Role.LANDING)
    return [index for index, point in enumerate(task.points) if point.role not in ends]


def with_zones(task: Route, comments: Records, report: Report, *, is_own: bool) -> Route:
    """`is_own` means the pilot's declaration, and not the task of a contest."""
    zones = _zone_settings(_first_kind(_ZONE_MARKS, comments, is_own), report)
    points, owners = list(task.points), _owners(task, zones)
    for place, (line, settings) in zones.items():
        # An inner sector of size 0 is none.
        given = {k: v for k, v in settings.items() if not re.fullmatch(r".2=[0.]+k?m?", f"{k}={v}")}
        for key in ("Lat", "Lon"):
            pop_setting(given, key)
        if place not in owners:
            report.add(ZONE_WITHOUT_POINT(task=task.name, number=place, line=line))
            continue
        point = points[owners[place]]
        try:
            zone, extras = read_zone(given)
        except ValueError as error:
            report.add(ZONE_SKIPPED(name=point.waypoint.name, cause=error, line=line))
            continue
        points[owners[place]] = replace(point, zone=zone or point.zone, extras=extras)
    marked = [index for index, p in enumerate(points) if SPEED_SECTION_END in p.extras.items()]
    if len(marked) == 1 and points[marked[0]].role is Role.TURN:
        points[marked[0]] = replace(points[marked[0]], role=Role.END_OF_SPEED)
    return replace(task, points=tuple(points))


def with_options(task: Route, comments: Records, report: Report, *, is_own: bool) -> Route:
    """The start time, and the other options as extras. StrePla's two times count as SeeYou's."""
    line, options = 0, Settings()
    for its_line, text in _first_kind(_OPTION_MARKS, comments, is_own):
        line, options = its_line, merge_settings(options, parse_settings(text.split(",")))
    for name, mark in (("NoStart", "LSCSDGATE OPEN:"), ("TaskTime", "LSCSDTIME WINDOW:")):
        for its_line, clock in after(mark, comments):
            if clock.strip("0: "):
                line, options[name] = its_line, f"{clock.strip()}:00"
    if seconds := re.fullmatch(r"(\d{1,5})s", options.get("TaskTime", "")):
        options["TaskTime"] = f"{timedelta(seconds=int(seconds[1]))!s:0>8}"
    try:
        if start := pop_setting(options, "NoStart"):
            task = replace(task, gates=(parse_clock(start).replace(tzinfo=_time_zone(comments)),))
    except ValueError as error:
        report.add(TIME_SKIPPED(cause=error, line=line))
    return replace(task, extras=as_extras(options))


def after(mark: str, comments: Records) -> Records:
    """The comments that begin with `mark`, without it."""
    return [(line, text[len(mark) :]) for line, text in comments if text.upper().startswith(mark)]


def _first_kind(marks: tuple[str, ...], comments: Records, is_own: bool) -> Records:
    return next(
        filter(None, (after(mark, comments) for mark in marks[: None if is_own else 1])), []
    )


def _zone_settings(records: Records, report: Report) -> dict[int, tuple[int, Settings]]:
    """Each zone's line and settings, by its number. An Oudie takes three lines for each."""
    zones: dict[int, tuple[int, Settings]] = {}
    for line, text in records:
        place, *cells = re.sub(r"(?<=\d)(?=SpeedStyle=)", ",", text).split(",")  # as SeeYou errs
        if not re.fullmatch(r"\s*-?\d{1,4}\s*", place):
            cause = Message("it has no number")
            report.add(ZONE_SKIPPED(name=excerpt(text), cause=cause, line=line))
            continue
        first_line, earlier = zones.get(int(place), (line, {}))
        zones[int(place)] = first_line, merge_settings(earlier, parse_settings(cells))
    return dict(sorted(zones.items()))


def _owners(task: Route, zones: dict[int, tuple[int, Settings]]) -> dict[int, int]:
    """The index of each zone's point. The start is number -1, but not all recorders count so."""
    course = course_indices(task)
    if len(zones) == len(course):  # then their order is enough
        return dict(zip(zones, course, strict=True))
    numbered = {place: course[place + 1] for place in zones if -1 <= place < len(course) - 1}
    positions = {place: _position(settings) for place, (_, settings) in zones.items()}

    def is_at(index: int, place: int) -> bool:
        position, here = positions[place], task.points[index].waypoint.position
        return position is not None and distance(position, here) < _SAME_PLACE

    if len(numbered) == len(zones) and all(is_at(at, place) for place, at in numbered.items()):
        return numbered
    later: Iterator[int] = iter(range(len(task.points)))
    located = {place: next((at for at in later if is_at(at, place)), -1) for place in zones}
    return numbered if -1 in located.values() else located


def _position(settings: Settings) -> Position | None:
    with suppress(KeyError, ValueError):
        return unpack(settings["Lat"], settings["Lon"])
    return None


def _time_zone(comments: Records) -> timezone | None:
    """The contest's, which its times are in. Raises ValueError."""
    for _, hours in after("LCU::HPTZNTIMEZONE:", comments):
        return timezone(timedelta(hours=min(max(number(hours), -14), 14)))
    return None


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
