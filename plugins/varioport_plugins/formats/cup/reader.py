import re
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import TypeVar

from varioport import Report
from varioport.model import Airfield, Dataset, Position, Waypoint
from varioport.plugin import Source
from varioport.toolkit import tables
from varioport.toolkit.coordinates import signed, unpack
from varioport.toolkit.tables import Row
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import length, number
from varioport_plugins.formats.cup.tasks import read_tasks
from varioport_plugins.formats.cup.vocabulary import COLUMNS, KINDS

_T = TypeVar("_T")
_SYNONYMS = {
    "title": "name",
    "latitude": "lat",
    "longitude": "lon",
    "elevation": "elev",
    "direction": "rwdir",
    "length": "rwlen",
    "width": "rwwidth",
    "frequency": "freq",
    "description": "desc",
    "pictures": "pics",
}
_LATITUDE = re.compile(r"(?i)\d+[.,]\d+ ?[NS]")
_DEGREES = re.compile(r"(\d{1,2}\.\d+) *([NS])/(\d{1,3}\.\d+) *([EW])")
_WITHOUT_WIDTH = tuple(column for column in COLUMNS if column != "rwwidth")


def read_cupx(source: Source) -> Dataset:
    from varioport.toolkit.reading.archives import unpack as unzip

    dataset = read(unzip(source, ".cup"))
    if any("cup.pics" in waypoint.extras for waypoint in dataset.waypoints):
        source.report.note("pictures are not read; their names are kept")
    return dataset


def read(source: Source) -> Dataset:
    delimiter = tables.find_delimiter(source)
    reader = _WaypointReader(source.report, decimal_comma=delimiter != ",")
    waypoints, task_rows, in_tasks = [], [], False
    for row in tables.rows(source, delimiter):
        if re.match(r"(?i)['=]?-* ?related tasks", row.cells[0]):
            in_tasks = True
        elif row.cells[0].startswith("*") and not _has_position(row):
            continue
        elif in_tasks and not _is_waypoint_or_header(row):  # as where two files were joined
            task_rows.append(row)
        elif waypoint := reader.read(row):
            waypoints.append(waypoint)
    waypoints = _named(waypoints, source.report)
    routes = read_tasks(task_rows, waypoints, reader.read, source.report)
    return Dataset(tuple(waypoints), tuple(routes))


def _has_position(row: Row) -> bool:
    return any(map(_LATITUDE.fullmatch, row.cells[1:]))


def _keys(row: Row) -> tuple[str, ...]:
    return tuple(_SYNONYMS.get(key, key) for key in map(tables.heading_key, row.cells))


def _is_waypoint_or_header(row: Row) -> bool:
    is_task_point = re.match(r"(?i)point ?=", row.cells[0])
    return {"lat", "lon"} <= set(_keys(row)) or (_has_position(row) and not is_task_point)


class _WaypointReader:
    def __init__(self, report: Report, *, decimal_comma: bool) -> None:
        self._report, self._decimal_comma = report, decimal_comma
        self._columns: tuple[str, ...] | None = None
        self._begun = False

    def read(self, row: Row) -> Waypoint | None:
        keys = () if _has_position(row) else _keys(row)
        if {"lat", "lon"} <= set(keys):
            self._columns, self._begun = keys, True
            return None
        cells = self._by_column(row)
        try:
            position = self._position(cells.pop("lat", ""), cells.pop("lon", ""), row.line)
        except ValueError as error:
            text = excerpt(",".join(row.cells))
            if row.cells[0].lower().startswith("version=") or (
                not self._begun and len(row.cells) < 5
            ):
                self._report.note("a title or version row is passed over", text, row.line)
            else:
                self._report.error("waypoint skipped", f"{error} in {text}", row.line)
            return None
        self._begun = True

        def field(column: str, parse: Callable[[str], _T]) -> _T | None:
            text = cells.pop(column, "")
            try:
                return parse(tables.figure(text, self._decimal_comma)) if text else None
            except ValueError:
                self._report.warn(f"{column} is not understood, and is left out", text, row.line)
                return None

        airfield = Airfield(
            field("rwdir", lambda text: round(number(text))),
            field("rwlen", length),
            field("rwwidth", length),
            field("freq", lambda text: re.sub(r"^(1\d\d),(?=\d+$)", r"\1.", text)),
        )
        return Waypoint(
            cells.pop("name", ""),
            position,
            field("elev", length),
            code=cells.pop("code", None),
            country=cells.pop("country", None),
            kind=field("style", _kind),
            description=cells.pop("desc", None),
            airfield=None if airfield == Airfield() else airfield,
            extras={f"cup.{column}": text for column, text in cells.items()},
            line=row.line,
        )

    def _position(self, lat: str, lon: str, line: int) -> Position:
        degrees = _DEGREES.fullmatch(f"{lat}/{lon}".upper().replace(",", "."))
        if not degrees:
            return unpack(lat, lon)
        position = Position.checked(*(signed(float(degrees[i]), degrees[i + 1]) for i in (1, 3)))
        problem = "too few digits for degrees and minutes, so it is read as decimal degrees"
        self._report.warn(problem, f"{lat} {lon}", line)
        return position

    def _by_column(self, row: Row) -> dict[str, str]:
        # Without a header, a width shows by its unit, where older files have the frequency.
        has_width = len(row.cells) > 9 and re.fullmatch(r"(?i)[\d.]+ ?(m|ft)", row.cells[9])
        is_modern = has_width or (len(row.cells) > 11 and not row.cells[9])
        columns = self._columns or (COLUMNS if is_modern else _WITHOUT_WIDTH)
        cells = {key: cell for key, cell in zip(columns, row.cells, strict=False) if cell}
        if surplus := list(filter(None, row.cells[len(columns) :])):
            problem = "more cells than columns; the rest is added to the description"
            self._report.warn(problem, row.cells[0], row.line)
            cells["desc"] = ", ".join(filter(None, [cells.get("desc"), *surplus]))
        return cells


def _kind(text: str) -> str | None:
    style = number(text)
    if style not in range(len(KINDS)):
        raise ValueError(text)
    return KINDS[int(style)]


def _named(waypoints: list[Waypoint], report: Report) -> list[Waypoint]:
    taken = {waypoint.name for waypoint in waypoints}
    made_up = (name for name in (f"WP{number:03}" for number in count(1)) if name not in taken)
    named = []
    for waypoint in waypoints:
        name = waypoint.name
        if not name:
            name = waypoint.code if waypoint.code and waypoint.code not in taken else next(made_up)
            taken.add(name)
            report.warn("no name, so one is made up", name, waypoint.line)
        named.append(waypoint if waypoint.name else replace(waypoint, name=name))
    return named
