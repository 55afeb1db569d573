from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from varioport import Dataset, FormatError, Position, Report, Waypoint
from varioport.model import Airfield
from varioport.plugin import Source
from varioport.toolkit import tables
from varioport.toolkit.tables import Row
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import number
from varioport_plugins.formats.csv.angles import angle, halves
from varioport_plugins.formats.csv.headings import Layout, has_position, layout_of

_HEADER_WITHIN = 1000  # rows
_TEXTS = ("name", "code", "kind", "description", "country")


def read(source: Source) -> Dataset:
    delimiter, report = tables.find_delimiter(source), source.report
    layout, rows = _laid_out(tables.rows(source, delimiter), source.options["columns"], report)
    parts = tables.Columns.in_parts(rows, list(layout), delimiter, report)
    return Dataset(tuple(each for part in parts for each in _waypoints(part, layout, report)))


def _laid_out(
    rows: Iterator[Row], given: str | None, report: Report
) -> tuple[Layout, Iterable[Row]]:
    """The names of the columns, and the rows that should be waypoints."""
    if given:
        every = list(rows)
        return _given(given, every), every
    first = list(islice(rows, _HEADER_WITHIN))
    if (header := _find_header(first)) is None:
        every = [*first, *rows]
        return _guessed(every, report), every
    for row in first[:header]:
        report.note("rows above the header are passed over", excerpt(row.cells[0]), row.line)
    return layout_of(first[header].cells), chain(first[header + 1 :], rows)


def _find_header(rows: Sequence[Row]) -> int | None:
    """One that names both latitude and longitude wins, as a title may say `Coordinates`."""
    doubtful = None
    for index, row in enumerate(rows):
        layout = layout_of(row.cells)
        if {"lat", "lon"} <= layout.keys():
            return index
        if doubtful is None and "position" in layout and len(layout) > 1:
            doubtful = index
    return doubtful


def _given(headings: str, rows: Sequence[Row]) -> Layout:
    named = headings.split(",")
    width = max((len(row.cells) for row in rows), default=0)
    layout = layout_of(named + [""] * (width - len(named)))
    if not has_position(layout):
        raise FormatError("-I columns= must name lat and lon, or position")
    return layout


def _guessed(rows: Sequence[Row], report: Report) -> Layout:
    from varioport_plugins.formats.csv.guessing import guess_headings

    headings = guess_headings(rows)
    if not headings:
        raise FormatError(
            "no row names a latitude and a longitude column, and none looks like them. "
            "Name the columns in order, as in -I columns=name,lat,lon"
        )
    report.warn(
        "there is no header, so the columns were guessed; if wrongly, give them in this form",
        f"-I columns={','.join(headings).rstrip(',')}",
    )
    return layout_of(headings)


def _waypoints(columns: tables.Columns, layout: Layout, report: Report) -> list[Waypoint]:
    width = len(layout)

    def position(row: Row, lat: str, north: str, lon: str, east: str, both: str) -> Position:
        if len(row.cells) > width:
            raise ValueError("more cells than columns (decimal commas without quotes?)")
        if both:
            lat, lon = halves(both)
        return Position.checked(angle(lat + north, "NS"), angle(lon + east, "EW"))

    def lengths(key: str) -> list[float | None]:
        return columns.lengths(key, layout.get(key, ""))

    def made_up(row: Row) -> str:
        report.warn("no name, so one is made up", f"WP{row.line:03}", row.line)
        return f"WP{row.line:03}"

    columns.unguard()
    positions = columns.positions(position, "lat", "north", "lon", "east", "position")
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
