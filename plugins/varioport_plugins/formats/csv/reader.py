"""Reads waypoints from a table, whose columns are found by their headings or else guessed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from varioport import Dataset, FormatError, Report, Waypoint
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef
from varioport.model import Airfield
from varioport.plugin import Source
from varioport.toolkit import tables
from varioport.toolkit.reading.findings import NAME_MADE_UP, TEXT_ABOVE_HEADER
from varioport.toolkit.tables import Row
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import number
from varioport_plugins.formats.csv.headings import (
    UNKNOWN_REMARK,
    Layout,
    has_coordinates,
    layout_of,
)
from varioport_plugins.formats.csv.positions import positions_of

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
    delimiter, report = tables.find_delimiter(source), source.report
    _, layout, rows = laid_out(tables.rows(source, delimiter), source.options["columns"], report)
    parts = tables.Columns.in_parts(rows, list(layout), delimiter, report)
    return Dataset(tuple(each for part in parts for each in _waypoints(part, layout, report)))


def laid_out(
    rows: Iterator[Row], given: str | None, report: Report
) -> tuple[Row | None, Layout, Iterable[Row]]:
    """The header if there is one, the names of the columns, and the rows of the waypoints."""
    if given:
        every = list(rows)
        return None, _given(given, every), every
    first = list(islice(rows, _HEADER_WITHIN))
    if (header := _find_header(first)) is None:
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


def _guessed(rows: Sequence[Row], report: Report) -> Layout:
    from varioport_plugins.formats.csv.guessing import guess_headings

    headings = guess_headings(rows)
    if not headings:
        raise FormatError(_NO_POSITION_COLUMNS())
    guess = ",".join(headings).rstrip(",")
    option = OptionRef("columns", guess, "source")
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
