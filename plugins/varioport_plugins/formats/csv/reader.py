"""Reads waypoints or fixes from a table. Its columns are found by their headings, or guessed."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice, zip_longest

from varioport import Dataset, FormatError, Position, Report, Waypoint
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef
from varioport.model import Airfield
from varioport.plugin import Source
from varioport.toolkit import tables
from varioport.toolkit.coordinates import parse_angle, parse_position
from varioport.toolkit.reading.findings import NAME_MADE_UP, TEXT_ABOVE_HEADER
from varioport.toolkit.tables import Row
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import number
from varioport.toolkit.utm import from_utm
from varioport_plugins.formats.csv.headings import (
    LON_FIRST,
    UNKNOWN_REMARK,
    Layout,
    as_fixes,
    has_coordinates,
    layout_of,
)

_ZONE = re.compile(r"(?i)(\d{1,2}) ?([A-Z])")
_WELL_KNOWN_TEXT = re.compile(r"(?i)POINT ?\((\S+ \S+)\)")  # which has the longitude first
_MIXED_SIGNS = FindingType(
    "csv-signs-against-heading",
    Impact.ALTERED,
    "a column that is headed {hemisphere} has numbers of both signs, so the negative ones are read "
    "as lying in the other hemisphere",
)

Column = Sequence[str]
_SAMPLE = 200  # rows
# A whole number, or one with a single decimal, is more likely a height or a count.
_ANGLE_SIGNS = re.compile(r"(?i)\d[.,]\d\d|°|\d\W*[NSEW]$|^[NSEW]\W*\d+\W+\d")
_POSITION_SIGNS = re.compile(r"(?i)\d\.\d.*\d\.\d|[NS].*[EW]|[EW].*[NS]")  # 12/05 is a date
_FRACTION = re.compile(r"\d[.,]\d")
_HEIGHT = re.compile(r"(?i)-?\d{1,5}([.,]\d+)?\s?(m|f|ft|feet|met(er|re)s)")
_NUMBER = re.compile(r"-?\d{1,4}([.,]\d+)?")
_WORD = re.compile(r"[^\W\d]")
_CODE = re.compile(r"[A-Z0-9_-]{2,8}")

_HEADER_WITHIN = 1000  # rows
_SNIFFED_ROWS = 20
_METRES = re.compile(r"\d{3}\s?\d{3}")
_MINUTES = re.compile(r"(?i)min(ute[sn]?)?\W*$|^\W*(lat|lon\w*)?\W*m\W*$")
_TEXTS = ("name", "code", "kind", "description", "country")
_NO_POSITION_COLUMNS = FindingType(
    "csv-no-position-columns",
    Impact.FAILURE,
    "no row names a latitude and a longitude column, and none looks like them",
    hints=[
        Hint(
            "Name the columns in order, as in {option}.",
            option=OptionRef("columns", "name,lat,lon", "source"),
        )
    ],
)
_GUESSED = FindingType(
    "csv-columns-guessed",
    Impact.ALTERED,
    "there is no header, so the columns were guessed",
    "{columns}",
)
_ORDER_OPEN = FindingType(
    "csv-order-open",
    Impact.FAILURE,
    "no header that Varioport knows tells whether the latitude or the longitude comes first",
)
_SPLIT_ANGLE = FindingType(
    "csv-angle-split",
    Impact.FAILURE,
    "degrees and minutes are in separate columns ({heading}), which cannot be read",
    hints=[Hint("Put each latitude and each longitude into one cell.")],
)
_REMARK = FindingType(
    "csv-heading-remark",
    Impact.CAUTION,
    "a remark in the heading of a coordinate is not understood, so it is read as WGS 84 degrees",
    "{heading}",
)


def positions_of(columns: tables.Columns, layout: Layout, report: Report) -> list[Position]:
    """A position for each row. Rows without one are reported and dropped from `columns`."""
    width = len(layout)

    def check_width(row: Row) -> None:
        if len(row.cells) > width:
            raise ValueError(Message("more cells than columns (decimal commas without quotes?)"))

    def from_one_cell(row: Row, both: str) -> Position:
        check_width(row)
        if point := _WELL_KNOWN_TEXT.fullmatch(both):
            return parse_position(point[1], lon_first=True)
        return parse_position(both, lon_first=layout["position"] == LON_FIRST)

    def from_grid(row: Row, zone: str, band: str, east: str, north: str) -> Position:
        check_width(row)
        if not (match := _ZONE.fullmatch(zone + band)):
            raise ValueError(Message("{text!r} is no UTM zone such as 32T", text=zone + band))
        metres = (number(tables.figure(cell, False)) for cell in (east, north))
        return from_utm(int(match[1]), match[2], next(metres), next(metres), report, row.line)

    def from_angles(row: Row, lat: str, north: str, lon: str, east: str) -> Position:
        check_width(row)
        return Position.checked(latitude(lat + north), longitude(lon + east))

    if "position" in layout:
        return columns.positions(from_one_cell, "position")
    if "zone" in layout:
        return columns.positions(from_grid, "zone", "band", "easting", "northing")
    if not (layout["lat"] or layout["lon"] or layout.keys() & {"north", "east"}) and (
        plain := columns.decimal_positions(width)
    ):
        return plain
    latitude, longitude = (
        _angle_parser(columns, layout, key, axis, report)
        for key, axis in (("lat", "NS"), ("lon", "EW"))
    )
    return columns.positions(from_angles, "lat", "north", "lon", "east")


def _angle_parser(
    columns: tables.Columns, layout: Layout, key: str, axis: str, report: Report
) -> Callable[[str], float]:
    """Under a heading that says south or west, plain numbers lie there.

    If they are all negative, they only say the same again. A letter in the cell always wins.
    """
    if layout[key] != axis[1]:
        return partial(parse_angle, axis=axis)
    at, signs = list(layout).index(key), set()
    for cell in (row.cells[at] for row in columns.rows if at < len(row.cells)):
        with suppress(ValueError):
            if (degrees := parse_angle(cell, axis)) and not _has_letter(cell, axis):
                signs.add(degrees > 0)
    if len(signs) == 2:
        report.add(_MIXED_SIGNS(hemisphere=axis[1]))
    return partial(_reversed_angle, axis=axis) if True in signs else partial(parse_angle, axis=axis)


def _reversed_angle(text: str, axis: str) -> float:
    degrees = parse_angle(text, axis)
    return degrees if _has_letter(text, axis) else -degrees


def _has_letter(text: str, axis: str) -> bool:
    return re.search(rf"(?i)[{axis}](?![-+]\d\d?$)", text) is not None  # not as in 1.05E+2


def guess_headings(rows: Sequence[Row]) -> list[str] | None:
    """A heading for each column, which is empty if it stays unknown; None without a position."""
    columns = list(zip_longest(*(row.cells for row in rows[:_SAMPLE]), fillvalue=""))
    found = _position(columns)
    if not found:
        return None
    after = max(found) + 1

    def spare(test: Callable[[str], object]) -> list[int]:
        return [i for i, cells in enumerate(columns) if i not in found and _mostly(cells, test)]

    # A bare number elsewhere may be anything, and the lists that have one there are often in feet.
    heights = spare(_HEIGHT.fullmatch) + [i for i in spare(_NUMBER.fullmatch) if i == after]
    found |= dict.fromkeys(heights[:1], "elevation")
    words = sorted(spare(_WORD.search), key=lambda i: 2 * len(set(columns[i])) <= len(columns[i]))
    found |= dict.fromkeys(words[:1], "name")
    codes = [i for i in spare(_CODE.fullmatch) if i in words[1:2]]
    found |= dict.fromkeys(codes, "code")
    texts = sorted(spare(_WORD.search), key=lambda i: -sum(map(len, columns[i])))
    found |= dict.fromkeys(texts[:1], "description")
    width = max(len(row.cells) for row in rows)
    return [found.get(index, "") for index in range(width)]


def _position(columns: Sequence[Column]) -> dict[int, str]:
    for index, cells in enumerate(columns):
        if _mostly(cells, _is_position):
            return {index: "position"}
    for signs in (_ANGLE_SIGNS, _FRACTION):
        for index in range(len(columns) - 1):
            pair = index, index + 1
            if not all(_mostly(columns[each], signs.search) for each in pair):
                continue
            first, second = columns[index : index + 2]
            straight, swapped = _rows_on_earth(first, second), _rows_on_earth(second, first)
            # The latitude comes first. One stray row, such as a total, is too little against that.
            is_swapped = swapped > straight + (2 * straight > len(first))
            if 2 * max(straight, swapped) >= len(first):
                return dict(
                    zip(pair, ("lon", "lat") if is_swapped else ("lat", "lon"), strict=True)
                )
    return {}


def _is_order_open(rows: Sequence[Row], headings: list[str]) -> bool:
    """Whether the positions would be on Earth with their two columns swapped, too."""
    if "lat" not in headings:
        return False
    columns = list(zip_longest(*(row.cells for row in rows), fillvalue=""))
    lats, lons = (columns[headings.index(key)] for key in ("lat", "lon"))
    return _rows_on_earth(lons, lats) >= _rows_on_earth(lats, lons)


def _mostly(cells: Column, test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(cell[:100])) for cell in cells) >= len(cells)


def _rows_on_earth(lats: Column, lons: Column) -> int:
    return sum(map(_is_on_earth, lats, lons))


def _is_on_earth(lat: str, lon: str) -> bool:
    try:
        return abs(parse_angle(lat, "NS")) <= 90 and abs(parse_angle(lon, "EW")) <= 180
    except ValueError:
        return False


def _is_position(text: str) -> bool:
    try:
        return bool(_POSITION_SIGNS.search(text) and parse_position(text))
    except ValueError:
        return False


def starts_with_waypoints(source: Source) -> bool:
    """Whether the start of the text has a header, and a position in one of the rows after it."""
    trial = Report()
    head = replace(source, data=source.head.encode("utf-8", "replace"), options={}, report=trial)
    delimiter = tables.find_delimiter(head)
    rows = list(islice(tables.rows(head, delimiter), _HEADER_WITHIN))
    if (header := _find_header(rows)) is None:
        return False
    following = rows[header + 1 :][:_SNIFFED_ROWS]
    layout = _layout(rows[header], following)
    columns = tables.Columns(following, list(layout), delimiter, trial)
    return bool(positions_of(columns, layout, trial))


def read(source: Source) -> Dataset:
    delimiter = tables.find_delimiter(source)
    return read_rows(tables.rows(source, delimiter), delimiter, source)


def read_rows(table: Iterator[Row], delimiter: str, source: Source) -> Dataset:
    report = source.report
    _, layout, found = laid_out(table, source.options["columns"], report)
    rows = iter(found)
    first = list(islice(rows, _SAMPLE))
    if fix_layout := as_fixes(layout, first):
        from varioport_plugins.formats.csv.fixes import read_tracks  # it needs NumPy

        parts = tables.Columns.in_parts(chain(first, rows), list(fix_layout), delimiter, report)
        placed = ((part, positions_of(part, fix_layout, report)) for part in parts)
        return Dataset(tracks=read_tracks(placed, fix_layout, source))
    parts = tables.Columns.in_parts(chain(first, rows), list(layout), delimiter, report)
    return Dataset(tuple(each for part in parts for each in _waypoints(part, layout, report)))


def laid_out(
    rows: Iterator[Row], given: str | None, report: Report
) -> tuple[Row | None, Layout, Iterable[Row]]:
    """The header if there is one, the names of the columns, and the rows of the waypoints."""
    if given:
        every = list(rows)
        layout = _given(given, every)
        return None, layout, every[_has_other_header(every) :]
    first = list(islice(rows, _HEADER_WITHIN))
    if (header := _find_header(first)) is None:
        if first and first[0].cells[0] == "airspace":
            raise FormatError(Message("it is a list of airspaces, without their boundaries"))
        every = [*first, *rows]
        return None, _guessed(every, report), every
    for row in first[:header]:
        report.add(TEXT_ABOVE_HEADER(text=excerpt(row.cells[0]), line=row.line))
    layout = _with_hemispheres(_layout(first[header], first[header + 1 :]), first[header + 1 :])
    _refuse_split_angles(layout, first[header], first[header + 1 :])
    for heading, (key, remark) in zip(first[header].cells, layout.items(), strict=True):
        if key in ("lat", "lon", "position") and remark == UNKNOWN_REMARK:
            report.add(_REMARK(heading=heading, line=first[header].line))
    return first[header], layout, chain(first[header + 1 :], rows)


def _layout(header: Row, rows: Sequence[Row]) -> Layout:
    """A zone may be any district, and then X and Y are degrees, with far fewer digits."""
    layout = layout_of(header.cells)
    if "easting" not in layout:
        return layout
    at = list(layout).index("easting")
    is_grid = any(_METRES.match(row.cells[at]) for row in rows if at < len(row.cells))
    plain = layout_of(header.cells, may_be_grid=False)
    return layout if is_grid or not has_coordinates(plain) else plain


def _cells(rows: Sequence[Row], column: int) -> set[str]:
    return {row.cells[column].strip().upper() for row in rows if column < len(row.cells)} - {""}


def _with_hemispheres(layout: Layout, rows: Sequence[Row]) -> Layout:
    """A column of only N and S, or E and W, gives the hemisphere under any heading.

    It must follow its angle or be named for it, since a column of wind directions looks the same.
    """
    keys = list(layout)
    for angle, key, letters in (("lat", "north", {"N", "S"}), ("lon", "east", {"E", "W"})):
        if angle in keys and key not in keys:
            for at in range(len(keys)):
                found = _cells(rows, at) if keys[at].startswith("csv.") else set()
                is_named = re.search(rf"(?i){angle}|hemi", keys[at])
                if found and found <= letters and (is_named or at - 1 == keys.index(angle)):
                    keys[at] = key
                    break
    return dict(zip(keys, layout.values(), strict=True))


def _refuse_split_angles(layout: Layout, header: Row, rows: Sequence[Row]) -> None:
    """Whole degrees with their minutes in the next column would be up to 111 km off."""
    for at, key in enumerate(list(layout)[:-1]):
        has_minutes = key in ("lat", "lon") and _MINUTES.search(header.cells[at + 1])
        if has_minutes and all(re.fullmatch(r"\D*\d+\D*", cell) for cell in _cells(rows, at)):
            raise FormatError(_SPLIT_ANGLE(heading=header.cells[at + 1]))


def _find_header(rows: Sequence[Row]) -> int | None:
    """The header's index. A row with two coordinates wins, as a title may say `Coordinates`."""
    doubtful = None
    for index, row in enumerate(rows):
        layout = layout_of(row.cells)
        if has_coordinates(layout):
            return index
        if doubtful is None and "position" in layout and len(layout) > 1:
            doubtful = index
    return doubtful


def _given(headings: str, rows: Sequence[Row]) -> Layout:
    named = headings.split(",")
    width = max((len(row.cells) for row in rows), default=0)
    layout = layout_of(named + [""] * (width - len(named)))
    if not has_coordinates(layout) and "position" not in layout:
        raise FormatError(Message("the columns that were given must name lat and lon, or position"))
    return layout


def _has_other_header(rows: Sequence[Row]) -> bool:
    """Whether the first row is a header, in words that we may not know."""
    return len(rows) > 1 and not re.search(r"\d[.,:° ]\d", ";".join(rows[0].cells))


def _guessed(rows: Sequence[Row], report: Report) -> Layout:
    headings = guess_headings(rows)
    if not headings:
        raise FormatError(_NO_POSITION_COLUMNS())
    guess = ",".join(headings).rstrip(",")
    option = OptionRef("columns", guess, "source")
    if _is_order_open(rows, headings):
        other = OptionRef("columns", guess.replace("lat,lon", "lon,lat"), "source")
        hint = Hint("Name the columns with {option} or {other}.", option=option, other=other)
        raise FormatError(_ORDER_OPEN(hints=[hint]))
    hint = Hint("If the guess is wrong, name the columns in this form: {option}.", option=option)
    report.add(_GUESSED(columns=guess, hints=[hint]))
    return layout_of(headings)


def _waypoints(columns: tables.Columns, layout: Layout, report: Report) -> list[Waypoint]:
    def lengths(key: str) -> list[float | None]:
        return columns.lengths(key, layout.get(key, ""))

    def made_up(row: Row) -> str:
        report.add(NAME_MADE_UP(name=f"WP{row.line:03}", line=row.line))
        return f"WP{row.line:03}"

    columns.unguard()
    positions = positions_of(columns, layout, report)
    airfields = map(
        Airfield.of,
        columns.values("runway_direction", lambda text: round(number(text))),
        lengths("runway_length"),
        lengths("runway_width"),
        columns.values("frequency", str),
    )
    fields = zip(
        columns.rows,
        positions,
        *map(columns.take, _TEXTS),
        lengths("elevation"),
        lengths("radius"),
        airfields,
        columns.extras(""),
        strict=True,
    )
    return [
        Waypoint(
            name or code or made_up(row),
            place,
            height,
            code=(name and code) or None,
            kind=kind or None,
            description=text or None,
            radius=radius,
            country=country or None,
            airfield=field,
            extras=extras,
            line=row.line,
        )
        for row, place, name, code, kind, text, country, height, radius, field, extras in fields
    ]
