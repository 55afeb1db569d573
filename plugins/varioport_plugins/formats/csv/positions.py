"""Reads the position of each row: from two angles, from one cell with both, or from UTM."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from varioport import Position, Report
from varioport.findings import FindingType, Impact, Message
from varioport.toolkit import tables
from varioport.toolkit.coordinates import parse_angle, parse_position
from varioport.toolkit.tables import Row
from varioport.toolkit.units import number
from varioport.toolkit.utm import from_utm
from varioport_plugins.formats.csv.headings import LON_FIRST, Layout

_ZONE = re.compile(r"(?i)(\d{1,2}) ?([A-Z])")
_WELL_KNOWN_TEXT = re.compile(r"(?i)POINT ?\((\S+ \S+)\)")  # which has the longitude first
_MIXED_SIGNS = FindingType(
    "csv-signs-against-heading",
    Impact.ALTERED,
    "a column that is headed {hemisphere} has numbers of both signs, so the negative ones are read "
    "as lying in the other hemisphere",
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
