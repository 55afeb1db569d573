"""Reads an XCTrack task, in its classic form or in the compact form of QR codes."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, date, datetime, time
from pathlib import PurePath
from typing import Any, Literal

from varioport import Dataset, FormatError, Position, Report, Route, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.model import Role, RoutePoint, Shape
from varioport.plugin import Source
from varioport.toolkit.reading.fields import Fields, Ledger
from varioport.toolkit.reading.json import load
from varioport.toolkit.units import number
from varioport_plugins.formats.xctsk import compact
from varioport_plugins.protocols.tasks import POINT_SKIPPED, TIME_SKIPPED, parse_clock, with_rules

_NOT_A_TASK = FindingType("xctsk-not-a-task", Impact.FAILURE, "not an XCTrack task: {cause}")
_NAME_MADE_UP = FindingType(
    "xctsk-name-made-up", Impact.NOTE, "a point has no name, so it is numbered", "{name}"
)

_ROLES = {"TAKEOFF": Role.TAKEOFF, "SSS": Role.START, "ESS": Role.END_OF_SPEED}
_PLAIN_TYPES = ("NONE", "TURN", "TURNPOINT", "GOAL")  # other programs' words for an unmarked point
_DIRECTIONS: dict[str | None, Literal["enter", "exit"]] = {"ENTER": "enter", "EXIT": "exit"}


def read(source: Source) -> Dataset:
    content = load(compact.unwrap(source.text, source.report))
    name = PurePath(source.name).stem.removesuffix(".qr")
    with Ledger(source.report) as ledger:
        try:
            task = ledger.fields(_as_object(content), harmless=("version", "V"))
            route = with_rules(_TaskReader(task, ledger, source.report).route(name))
        except ValueError as error:
            raise FormatError(_NOT_A_TASK(cause=error)) from None
    return Dataset(tuple(dict.fromkeys(route.waypoints)), (route,) if route.points else ())


class _TaskReader:
    """Most fields have two keys: the classic one, and the compact one."""

    def __init__(self, task: Fields, ledger: Ledger, report: Report) -> None:
        self._task, self._ledger, self._report = task, ledger, report
        self._extensions = _one_or_more(task, "extensions", "x")
        self._naviter_at = compact.position_in(self._extensions)

    def route(self, name: str) -> Route:
        task = self._task
        start, goal = (_child(task, _key(task, *keys)) for keys in (("sss", "s"), ("goal", "g")))
        task_type = self._word(task, _key(task, "taskType", "T"), {0: "CLASSIC"}, "WPTLIST", "W")
        is_line = self._word(goal, _key(goal, "type", "t"), compact.GOAL_TYPES) == "LINE"
        direction = self._word(start, _key(start, "direction", "d"), compact.DIRECTIONS)
        points = self._points()
        if points and task_type not in ("WPTLIST", "W"):
            points = _with_roles(points, ends_in_line=is_line, marks_takeoff="t" not in task)
        deadlines = self._times([goal.get(_key(goal, "deadline", "d"))])
        return Route(
            name,
            tuple(points),
            gates=self._times(_one_or_more(start, "timeGates", "g")),
            start_direction=_DIRECTIONS.get(direction),
            deadline=deadlines[0] if deadlines else None,
            extras=self._task_extras(start, goal),
        )

    def _task_extras(self, start: Fields, goal: Fields) -> dict[str, str]:
        task = self._task
        others, options = self._split_extensions(task, self._extensions)
        takeoff = {long: task[key] for key, long in compact.TAKEOFF_TIMES.items() if task.get(key)}
        return _extras(
            earthModel=self._word(task, _key(task, "earthModel", "e"), compact.EARTH_MODELS),
            takeoff=task.get("takeoff") or takeoff,
            extensions=others,
            seeyou=options
            and {"v": 3} | {k: v for k, v in _as_object(options).items() if k != "id"},
            startType=self._word(start, _key(start, "type", "t"), compact.START_TYPES),
            finishAltitude=goal.get(_key(goal, "finishAltitude", "fa")),
        )

    def _points(self) -> list[RoutePoint]:
        key = _key(self._task, "turnpoints", "points", "t")
        if key not in self._task:
            raise ValueError(Message("it has no list of turn points"))
        points = []
        for place, entry in enumerate(_list(self._task, key), 1):
            fields = self._task.nested(entry if isinstance(entry, dict) else {}, key, critical=True)
            try:
                points.append(self._point(fields, f"TP{place:02}"))
            except ValueError as error:
                fields.skip()
                cause = Message("number {number}: {cause}", number=place, cause=error)
                self._report.add(POINT_SKIPPED(cause=cause))
        return points

    def _point(self, entry: Fields, made_up_name: str) -> RoutePoint:
        height: float | None
        if "z" in entry:
            place = entry
            lon, lat, height, *more = map(float, compact.decode(str(entry["z"])))
            position = Position.checked(lat / compact.PER_DEGREE, lon / compact.PER_DEGREE)
            radius = more[0] if more else None
            if more[1:]:
                entry.reject("z")
        else:
            place = _child(entry, "waypoint") if "waypoint" in entry else entry
            position = Position.checked(_coordinate(place, "lat"), _coordinate(place, "lon"))
            height = _number(place, _key(place, "altSmoothed", "altitude"))
            radius = _number(entry, "radius")
        place.ignore("id", "isUnknown", "altitude")  # a database's number and mark; a raw height
        name, description = _text(place, "name", "n"), _text(place, "description", "d")
        if name is None:
            self._report.add(_NAME_MADE_UP(name=(name := made_up_name)))
        if radius and radius < 0:
            raise ValueError(Message("the radius of {name} is negative", name=name))
        extensions = _one_or_more(entry, "extensions", "x")
        others, options = self._split_extensions(entry, extensions)
        shape = entry.nested(_as_object(options), compact.ID, harmless=["id"])
        zone = compact.read_zone(radius or 0, shape)
        point_type = self._word(entry, _key(entry, "type", "t"), compact.POINT_TYPES, *_PLAIN_TYPES)
        extras = _extras(extensions=others if any(others) else None)
        extras |= {"xctsk.radius": "0"} if radius == 0 else {}  # the point itself, and no cylinder
        waypoint = Waypoint(name, position, height, description=description)
        role = _ROLES.get(point_type or "")
        return RoutePoint(waypoint, role, zone if radius else None, extras=extras)

    def _split_extensions(self, record: Fields, extensions: list[Any]) -> tuple[list[Any], Any]:
        """The extensions of other makers, and Naviter's."""
        others, at = list(extensions), self._naviter_at
        current = others.pop(at) if at is not None and at < len(others) else None
        older = [record.get(key) for key in compact.OLD_KEYS]
        return others, next((each for each in (current, *older) if each is not None), None) or {}

    def _word(self, record: Fields, key: str, words: Mapping[int, str], *more: str) -> str | None:
        """One of a field's known words, given as such or by its number. An unknown one could
        change how the task is flown, so it needs attention wherever it stands.
        """
        value = record.get(key)
        word = words.get(value) if isinstance(value, int) else str(value).strip().upper()
        if word in (*words.values(), *more):
            return word
        if value:
            self._ledger.unknown(f"{key}={value}", critical=True)
        return None

    def _times(self, texts: list[Any]) -> tuple[time, ...]:
        times = []
        for text in filter(None, texts):
            try:
                clock = parse_clock(str(text))
                moment = datetime.combine(date.today(), clock, clock.tzinfo or UTC)
                times.append(moment.astimezone(UTC).timetz())
            except ValueError as error:
                self._report.add(TIME_SKIPPED(cause=error))
        return tuple(times)


def _with_roles(
    points: list[RoutePoint], *, ends_in_line: bool, marks_takeoff: bool
) -> list[RoutePoint]:
    *course, last = points
    course = [replace(point, role=point.role or Role.TURN) for point in course]
    # Where the take-off has no mark, it is what comes before the start.
    has_start = any(point.role is Role.START for point in points)
    if not marks_takeoff and has_start and course and course[0].role is Role.TURN:
        course[0] = replace(course[0], role=Role.TAKEOFF)
    if last.zone and ends_in_line:
        last = replace(last, zone=replace(last.zone, shape=Shape.LINE))
    # A goal is the end of the speed section too, unless an earlier point is.
    is_goal = last.role in (None, Role.END_OF_SPEED)
    return [*course, replace(last, role=Role.GOAL) if is_goal else last]


def _key(record: Fields, *keys: str) -> str:
    """The one of these keys that the record has."""
    return next((key for key in keys if key in record), keys[0])


def _text(record: Fields, *keys: str) -> str | None:
    return str(record.get(_key(record, *keys)) or "").strip() or None


def _extras(**values: Any) -> dict[str, str]:
    return {f"xctsk.{key}": json.dumps(value) for key, value in values.items() if value}


def _as_object(value: object) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    raise ValueError(Message("{text} is not a JSON object", text=json.dumps(value)[:40]))


def _child(record: Fields, key: str) -> Fields:
    return record.nested(_as_object(record.get(key) or {}), key)


def _list(record: Fields, key: str) -> list[Any]:
    if isinstance(value := record.get(key) or [], list):
        return value
    raise ValueError(Message("{key!r} is not a list", key=key))


def _one_or_more(record: Fields, *keys: str) -> list[Any]:
    value = record.get(_key(record, *keys)) or []
    return value if isinstance(value, list) else [value]


def _number(record: Fields, key: str) -> float | None:
    return None if record.get(key) is None else number(str(record[key]))


def _coordinate(record: Fields, key: str) -> float:
    if (degrees := _number(record, key)) is None:
        raise ValueError(Message("{key!r} is missing", key=key))
    return degrees
