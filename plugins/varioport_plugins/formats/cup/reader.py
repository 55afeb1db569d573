"""Reads a CUP file's waypoints. Columns that are not in the standard become extras."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count

from varioport import FormatError, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.model import Airfield, Dataset, Position, Waypoint
from varioport.plugin import Source
from varioport.toolkit import tables
from varioport.toolkit.coordinates import THOUSANDTHS, signed, unpack
from varioport.toolkit.reading.findings import NAME_MADE_UP
from varioport.toolkit.tables import Row
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import number
from varioport_plugins.formats.cup.vocabulary import COLUMNS, KINDS, split_frequency, with_frequency

_LATITUDES = re.compile(r"(?:[0-8][0-9][0-5][0-9]\.[0-9]{3}[NS],)*+")
_LONGITUDES = re.compile(r"(?:(?:0[0-9]|1[0-7])[0-9][0-5][0-9]\.[0-9]{3}[EW],)*+")
_NOT_DIGITS = str.maketrans("", "", ".NSEW")

_PICTURES = FindingType("cupx-pictures", Impact.NOTE, "pictures are not read; their names are kept")
_TITLE_ROW = FindingType(
    "cup-title-row", Impact.NOTE, "a title or version row is passed over", "{text}"
)
_DECIMAL_DEGREES = FindingType(
    "cup-decimal-degrees",
    Impact.ALTERED,
    "too few digits for degrees and minutes, so it is read as decimal degrees",
    "{lat} {lon}",
)
_TOO_MANY_CELLS = FindingType(
    "cup-too-many-cells",
    Impact.MINOR,
    "more cells than columns; the rest is added to the description",
    "{name}",
)
_STATION = FindingType(
    "cup-frequency-with-text",
    Impact.NOTE,
    "a frequency has other text beside it, which is added to the description",
    "{text}",
)
_OTHER_STYLE = FindingType(
    "cup-style-unknown", Impact.NOTE, "a style that SeeYou does not define is read as 0", "{style}"
)
_WAYPOINTS_MISSING = FindingType(
    "task-waypoints-missing",
    Impact.FAILURE,
    "it holds only tasks, and their waypoints are missing",
    hints=[Hint("Give the file with the waypoints as a second source.")],
)
Layout = tuple[str, ...]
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
_LATITUDE = re.compile(r"(?i)\d+[.,]\d+\s?[NS]")
_TASKS_HEADING = re.compile(r"(?i)['=]?-*\s?related\stasks")
_DEGREES = re.compile(r"(\d{1,2}\.\d+) *([NS])/(\d{1,3}\.\d+) *([EW])")
_LATITUDE_COLUMN = COLUMNS.index("lat")
_ROWS_AT_ONCE = 20_000  # so that a large file's cells are never all in memory
WITHOUT_WIDTH = tuple(column for column in COLUMNS if column != "rwwidth")


def standard_positions(rows: Sequence[Row], layout: Sequence[str]) -> list[Position] | None:
    """None if any row needs the general reader, which is three times slower."""
    columns = {key: place for place, key in enumerate(layout)}
    try:
        lats, lons = ([row.cells[columns[key]] for row in rows] for key in ("lat", "lon"))
    except IndexError:
        return None
    north, east = _degrees(lats, _LATITUDES), _degrees(lons, _LONGITUDES)
    if north is None or east is None:
        return None
    return list(map(Position, north, east))


def _degrees(cells: list[str], pattern: re.Pattern[str]) -> list[float] | None:
    text = ",".join(cells)
    if text.count(",") != len(cells) - 1 or not pattern.fullmatch(f"{text},"):
        return None
    numbers = map(int, text.translate(_NOT_DIGITS).split(","))  # ddmmmmm
    divisors = [-THOUSANDTHS if cell[-1] in "SW" else THOUSANDTHS for cell in cells]
    return [
        (number // 100_000 * THOUSANDTHS + number % 100_000) / divisor
        for number, divisor in zip(numbers, divisors, strict=True)
    ]


def read_cupx(source: Source) -> Dataset:
    from varioport.toolkit.reading.archives import unpack as unzip

    dataset = read(unzip(source, ".cup"))
    if any("cup.pics" in waypoint.extras for waypoint in dataset.waypoints):
        source.report.add(_PICTURES())
    return dataset


def read(source: Source) -> Dataset:
    delimiter = tables.find_delimiter(source)
    reader = WaypointReader(source.report, delimiter)
    waypoints = _named(reader.read(tables.rows(source, delimiter)), source.report)
    if not reader.task_rows:
        return Dataset(tuple(waypoints))
    from varioport_plugins.formats.cup.tasks import read_tasks  # most files are spared the imports

    named = waypoints or source.known_waypoints
    with source.report.withheld() as findings:
        routes = read_tasks(reader.task_rows, named, reader.read_inline, source.report)
    if not (named or routes) and not any(map(_has_position, reader.task_rows)):
        raise FormatError(_WAYPOINTS_MISSING())
    source.report.extend(findings)
    return Dataset(tuple(waypoints), tuple(routes))


def _has_position(row: Row) -> bool:
    return any(map(_LATITUDE.fullmatch, row.cells[1:]))


def _keys(row: Row) -> tuple[str, ...]:
    return tuple(_SYNONYMS.get(key, key) for key in map(tables.heading_key, row.cells))


def _is_waypoint_or_header(row: Row) -> bool:
    is_task_point = re.match(r"(?i)point ?=", row.cells[0])
    return {"lat", "lon"} <= set(_keys(row)) or (_has_position(row) and not is_task_point)


class WaypointReader:
    """Reads the waypoints, and sets the rows of tasks aside in `task_rows`.

    `headers` has the columns that are named on each line, and `tasks_line` is where tasks begin.
    """

    def __init__(self, report: Report, delimiter: str) -> None:
        self._report, self._delimiter = report, delimiter
        self._header: Layout | None = None
        self._begun = False
        self.headers: dict[int, Layout] = {}
        self.tasks_line = 0
        self.task_rows: list[Row] = []

    def read(self, rows: Iterable[Row]) -> list[Waypoint]:
        return [each for layout, run in self.runs(rows) for each in self._waypoints(layout, run)]

    def read_inline(self, row: Row) -> list[Waypoint]:
        """A waypoint that a task defines itself, unless it is damaged."""
        return self._waypoints(self._header or usual_layout(row), [row])

    def runs(self, rows: Iterable[Row]) -> Iterator[tuple[Layout, list[Row]]]:
        """Neighbouring rows that should be waypoints, with the names of their columns."""
        layout: Layout = ()
        run: list[Row] = []
        is_latitude, current = _LATITUDE.fullmatch, None
        for row in rows:
            cells = row.cells
            # Nearly every row is a waypoint under a header, which one cell is enough to show.
            if current and len(cells) > _LATITUDE_COLUMN and is_latitude(cells[_LATITUDE_COLUMN]):
                its_layout: Layout | None = current
            else:
                its_layout = self._layout(row)
                current = None if self.tasks_line else self._header
            if its_layout is None:
                continue
            if its_layout is not layout or len(run) == _ROWS_AT_ONCE:
                if run:
                    yield layout, run
                layout, run = its_layout, []
            run.append(row)
        if run:
            yield layout, run

    def _layout(self, row: Row) -> Layout | None:
        """The names of the row's columns, or None if it is no waypoint."""
        first, has_position = row.cells[0], _has_position(row)
        is_task = self.tasks_line and row.is_quoted and len(row.cells) > 2  # whatever its name
        if _TASKS_HEADING.match(first) and not is_task:
            self.tasks_line = self.tasks_line or row.line
        elif first.startswith("*") and not (has_position or is_task):
            pass  # a comment
        elif self.tasks_line and not _is_waypoint_or_header(row):  # as where two files were joined
            self.task_rows.append(row)
        elif not has_position and {"lat", "lon"} <= set(keys := _keys(row)):
            self._header = self.headers[row.line] = keys
            self._begun = True
        elif not has_position and self._is_title(row):
            self._report.add(_TITLE_ROW(text=excerpt(",".join(row.cells)), line=row.line))
        else:
            self._begun |= has_position
            return self._header or usual_layout(row)
        return None

    def _is_title(self, row: Row) -> bool:
        is_version = row.cells[0].lower().startswith("version=")
        return is_version or (not self._begun and len(row.cells) < 5)

    def _waypoints(self, layout: Layout, rows: list[Row]) -> list[Waypoint]:
        columns, width = tables.Columns(rows, layout, self._delimiter, self._report), len(layout)
        if positions := standard_positions(rows, layout):
            for key in ("lat", "lon"):
                columns.take(key)  # else it would be kept as an extra
        else:
            positions = columns.positions(self._position, "lat", "lon")
        frequencies, descriptions = self._radio_and_descriptions(columns, width)
        airfields = map(
            cache(Airfield.of),  # most rows have none, and the others often the same
            columns.values("rwdir", lambda text: round(number(text))),
            columns.lengths("rwlen"),
            columns.lengths("rwwidth"),
            frequencies,
        )
        fields = zip(
            columns.rows,
            positions,
            *map(columns.take, ("name", "code", "country")),
            descriptions,
            columns.lengths("elev"),
            columns.values("style", self._kind),
            airfields,
            columns.extras("cup."),
            strict=True,
        )
        return [
            Waypoint(
                name,
                position,
                elevation,
                code=code or None,
                country=country or None,
                kind=kind,
                description=text or None,
                airfield=field,
                extras=extras,
                line=row.line,
            )
            for row, position, name, code, country, text, elevation, kind, field, extras in fields
        ]

    def _radio_and_descriptions(
        self, columns: tables.Columns, width: int
    ) -> tuple[list[str | None], list[str]]:
        """The description also takes the text that has no other place. A frequency column without
        any frequency is kept as it is.
        """
        cells, descriptions = columns.take("freq"), list(columns.take("desc"))
        parts = {text: split_frequency(text) for text in set(cells)}
        with_station = {text for text, (found, says_more) in parts.items() if found and says_more}
        is_plain = not with_station and all(len(row.cells) <= width for row in columns.rows)
        for index, (row, text) in (
            () if is_plain else enumerate(zip(columns.rows, cells, strict=True))
        ):
            if len(row.cells) > width:
                self._report.add(_TOO_MANY_CELLS(name=row.cells[0], line=row.line))
                rest = [descriptions[index], *row.cells[width:]]
                descriptions[index] = ", ".join(filter(None, rest))
            if text in with_station:
                self._report.add(_STATION(text=text, line=row.line))
                descriptions[index] = with_frequency(descriptions[index], text)
        frequencies = {text: found or text or None for text, (found, _) in parts.items()}
        return list(map(frequencies.get, cells)), descriptions

    def _kind(self, text: str) -> str | None:
        if (style := number(text)) in range(len(KINDS)):
            return KINDS[int(style)]
        if style not in range(100):  # more likely a cell in the wrong column
            raise ValueError(Message("there is no style {style}", style=text))
        self._report.add(_OTHER_STYLE(style=text))
        return KINDS[0]

    def _position(self, row: Row, lat: str, lon: str) -> Position:
        has_no_minutes = not lat[:3].isdigit()
        degrees = has_no_minutes and _DEGREES.fullmatch(f"{lat}/{lon}".upper().replace(",", "."))
        if not degrees:
            return unpack(lat, lon)
        position = Position.checked(*(signed(float(degrees[i]), degrees[i + 1]) for i in (1, 3)))
        self._report.add(_DECIMAL_DEGREES(lat=lat, lon=lon, line=row.line))
        return position


def usual_layout(row: Row) -> Layout:
    """Without a header, a width shows by its unit, where older files have the frequency."""
    has_width = len(row.cells) > 9 and re.fullmatch(r"(?i)[\d.]+ ?(m|ft)", row.cells[9])
    return COLUMNS if has_width or (len(row.cells) > 11 and not row.cells[9]) else WITHOUT_WIDTH


def _named(waypoints: list[Waypoint], report: Report) -> list[Waypoint]:
    taken = {waypoint.name for waypoint in waypoints}
    if "" not in taken:
        return waypoints
    made_up = (name for name in (f"WP{number:03}" for number in count(1)) if name not in taken)
    named = []
    for waypoint in waypoints:
        name = waypoint.name
        if not name:
            name = waypoint.code if waypoint.code and waypoint.code not in taken else next(made_up)
            taken.add(name)
            report.add(NAME_MADE_UP(item=waypoint, name=name, line=waypoint.line))
        named.append(waypoint if waypoint.name else replace(waypoint, name=name))
    return named
