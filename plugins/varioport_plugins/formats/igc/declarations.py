"""C records: the declared task."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from varioport import Report
from varioport.findings import FindingType, Impact, Message
from varioport.model import Facing, Position, Role, Route, RoutePoint, Shape, Waypoint, Zone
from varioport.toolkit.coordinates import unpack_pointless
from varioport.toolkit.text import excerpt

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
_ROLES = {
    "TAKE": Role.TAKEOFF,
    "STAR": Role.START,
    "TURN": Role.TURN,
    "FINI": Role.GOAL,
    "LAND": Role.LANDING,
}
_NOWHERE = Position(0, 0)  # a take-off or landing that is not declared


@dataclass(frozen=True)
class _DeclaredPoint:
    line: int
    position: Position
    text: str
    zone: Zone | None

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


def declared_task(records: Records, report: Report) -> Route | None:
    """The last declaration that has a course."""
    tasks = list(filter(None, (_task(each, report) for each in _declarations(records, report))))
    for task in tasks[:-1]:
        if task != tasks[-1]:
            report.add(_EARLIER_DECLARATION(name=task.name, line=task.line))
    return tasks[-1] if tasks else None


def _declarations(records: Records, report: Report) -> Iterator[_Declaration]:
    current = _Declaration(records[0][0] if records else 0)
    for line, record in records:
        try:
            if point := _POINT.fullmatch(record):
                text, zone = _split_area(point["text"].strip())
                position = unpack_pointless(point["lat"], point["lon"])
                current.points.append(_DeclaredPoint(line, position, text, zone))
            elif header := _HEADER.fullmatch(record):
                yield current
                current = _Declaration(line, header["name"].strip(), int(header["turns"]))
            else:
                raise ValueError(Message("neither a declaration nor a point"))
        except ValueError as error:
            report.add(RECORD_SKIPPED(record=excerpt(record), cause=error, line=line))
    yield current


def _split_area(text: str) -> tuple[str, Zone | None]:
    area = _AREA.fullmatch(text)
    if not area:
        return text, None
    inner, outer, first, last = map(float, area.groups()[:4])
    name, half_angle = area[5].strip(), (last - first) % 360_000 / 2000 or 180
    if not outer:
        return name, None
    if half_angle == 180 and not inner:
        return name, Zone(outer)
    return name, Zone(
        outer,
        Shape.SECTOR,
        half_angle=half_angle,
        inner_radius=inner or None,
        facing=Facing.FIXED,
        bearing=(first / 1000 + half_angle + 180) % 360,  # a sector opens away from its bearing
    )


def _task(declaration: _Declaration, report: Report) -> Route | None:
    points = [point for point in declaration.points if point.position != _NOWHERE]
    if not points:
        return None
    takeoff, landing = _ends(declaration, report)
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
        return RoutePoint(Waypoint(name, point.position, line=point.line), role, point.zone)

    numbered = enumerate(declaration.points)
    placed = tuple(route_point(n, point) for n, point in numbered if point.position != _NOWHERE)
    return Route(declaration.name or "Declared task", placed, line=declaration.line)


def _ends(
    declaration: _Declaration, report: Report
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
    report.add(_ENDS_GUESSED(count=stated, line=declaration.line))
    return first, last
