"""The A, H and C records."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from varioport import Report
from varioport.model import Datum, FlightHeader, Role, Route, RoutePoint, Waypoint
from varioport.toolkit.coordinates import unpack_pointless
from varioport.toolkit.text import excerpt

# Code, the long name that follows it, and the field of FlightHeader.
FIELDS = (
    ("PLT", "PILOTINCHARGE", "pilot"),
    ("CM2", "CREW2", "copilot"),
    ("GTY", "GLIDERTYPE", "glider_type"),
    ("GID", "GLIDERID", "glider_id"),
    ("CID", "COMPETITIONID", "competition_id"),
    ("CCL", "COMPETITIONCLASS", "competition_class"),
    ("SIT", "SITE", "site"),
    ("FTY", "FRTYPE", "recorder"),
)
_FIELD_NAMES = {code: name for code, _, name in FIELDS}
_UNSET = re.compile(r"(?i)|not[ _-]?set|undefined|unknown|nil|nkn")
_POINT = re.compile(r"(?i)C(\d{7}[NS])(\d{8}[EW])(.*)")


@dataclass
class Headers:
    """Collects H records. `dates` holds each date with its line, as files can be joined."""

    report: Report
    dates: list[tuple[int, date]] = field(default_factory=list)
    datum: Datum | None = None
    is_modern: bool = False
    extras: dict[str, str] = field(default_factory=dict)
    _fields: dict[str, str] = field(default_factory=dict)

    @property
    def flight(self) -> FlightHeader:
        return FlightHeader(**self._fields)

    def add(self, record: str, line: int) -> None:
        code, rest = record[2:5].upper(), record[5:]
        value = rest.partition(":")[2].strip() if ":" in rest else rest.strip()
        if code == "DTE":
            self._add_date(rest, line)
        elif code == "ALG":
            is_ellipsoid = "ELL" in value.upper()
            self.datum = (
                Datum.ELLIPSOID if is_ellipsoid else Datum.GEOID if "GEO" in value.upper() else None
            )
        elif code in _FIELD_NAMES:
            if not _UNSET.fullmatch(value):
                self._fields.setdefault(_FIELD_NAMES[code], value)
        elif re.fullmatch(r"[A-Z0-9]{3}", code):
            self.extras.setdefault(f"igc.{code}", rest.strip())
        else:
            self.report.warn("a header is not understood", excerpt(record), line)

    def _add_date(self, text: str, line: int) -> None:
        self.is_modern |= "DATE" in text.upper()
        try:
            match = re.search(r"(\d\d)(\d\d)(\d\d)", text)
            if not match:
                raise ValueError("expected DDMMYY")
            day, month, year = map(int, match.groups())
            self.dates.append((line, date(year + (1900 if year >= 80 else 2000), month, day)))
        except ValueError as error:
            self.report.error("the date is not understood", f"{excerpt(text)} ({error})", line)


def declared_task(records: Sequence[tuple[int, str]], report: Report) -> Route | None:
    """The last declaration that has a course."""
    tasks = list(filter(None, (_task(*each) for each in _declarations(records, report))))
    for task in tasks[:-1]:
        if task != tasks[-1]:
            report.warn("an earlier declaration is passed over", task.name, task.line)
    return tasks[-1] if tasks else None


_Declaration = tuple[int, str, int | None, list[Waypoint]]


def _declarations(records: Sequence[tuple[int, str]], report: Report) -> Iterator[_Declaration]:
    """Line, name, number of turn points if stated, and points. Some recorders write no header."""
    current: _Declaration = (records[0][0] if records else 0, "", None, [])
    for line, record in records:
        try:
            if point := _POINT.fullmatch(record):
                position = unpack_pointless(point[1], point[2])
                current[3].append(Waypoint(point[3].strip(), position, line=line))
            elif re.match(r"(?i)C\d{22}[-\d]\d", record):
                yield current
                current = (line, record[25:].strip(), int(record[23:25]), [])
            else:
                raise ValueError("neither a declaration nor a point")
        except ValueError as error:
            report.error("task record skipped", f"{excerpt(record)} ({error})", line)
    yield current


def _task(line: int, name: str, turns: int | None, waypoints: list[Waypoint]) -> Route | None:
    def is_end(index: int, word: str) -> bool:
        named = waypoints[index].name.upper().replace("-", "").startswith(word)
        return named or turns == len(waypoints) - 4 or waypoints[index].position == (0, 0)

    if not waypoints:
        return None
    roles = [Role.TURN] * len(waypoints)
    if is_end(-1, "LANDING"):
        roles[-1] = Role.LANDING
    if is_end(0, "TAKEOFF"):
        roles[0] = Role.TAKEOFF
    course = [i for i, role in enumerate(roles) if role is Role.TURN and any(waypoints[i].position)]
    if not course:
        return None
    roles[course[-1]], roles[course[0]] = Role.GOAL, Role.START
    points = tuple(
        RoutePoint(
            Waypoint(w.name or f"{role.value.capitalize()} {i}", w.position, line=w.line), role
        )
        for i, (w, role) in enumerate(zip(waypoints, roles, strict=True))
        if any(w.position)  # 0/0 stands for a take-off or landing that is not declared
    )
    return Route(name or "Declared task", points, line=line)
