import re
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from varioport import Dataset, FormatError, Position, Report, Waypoint
from varioport.model import Airfield
from varioport.plugin import Source
from varioport.toolkit import tables
from varioport.toolkit.coordinates import signed, unpack_one
from varioport.toolkit.text import excerpt
from varioport.toolkit.units import length, number

_T = TypeVar("_T")
_HEADINGS = {
    heading: field
    for field, headings in {
        "name": "name title waypoint waypointname label",
        "lat": "lat latitude y",
        "lon": "lon long lng longitude x",
        "north": "ns lathemisphere latdir latituderef latref",
        "east": "ew lonhemisphere londir longituderef lonref",
        "elevation": "elevation elev ele altitude alt height",
        "code": "code id shortname",
        "kind": "kind type",
        "description": "description desc comment notes remarks",
        "radius": "radius proximity",
        "country": "country",
        "runway_direction": "runwaydirection rwdir",
        "runway_length": "runwaylength rwlen",
        "runway_width": "runwaywidth rwwidth",
        "frequency": "frequency freq",
    }.items()
    for heading in headings.split()
}
_WITH_UNIT = re.compile(r"(?i)(.*?)[ _]*(?:[(\[](.*)[)\]]|(?<=[ _])(m|ft|feet|km|nm|mi|deg))?")
_WIDE = {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # as East Asian keyboards type them
_SPELLINGS = {
    "feet": "ft",
    "metres": "m",
    "meters": "m",
    "miles": "mi",
    "msl": "",
    "amsl": "",
    "asl": "",
}


class _Column(NamedTuple):
    field: str
    unit: str


def read(source: Source) -> Dataset:
    delimiter = tables.find_delimiter(source)
    rows = tables.rows(source, delimiter)
    for row in rows:
        columns = _columns(row.cells)
        if {"lat", "lon"} <= {column.field for column in columns}:
            break
        source.report.note("rows above the header are passed over", excerpt(row.cells[0]), row.line)
    else:
        raise FormatError("no row names a latitude and a longitude column")
    units = dict(columns)
    waypoints = []
    for row in rows:
        cells = {
            c.field: tables.unguard(text)
            for c, text in zip(columns, row.cells, strict=False)
            if text
        }
        try:
            if len(row.cells) > len(columns):
                raise ValueError("more cells than columns (decimal commas without quotes?)")
            waypoints.append(_waypoint(cells, units, delimiter != ",", row.line, source.report))
        except ValueError as error:
            text = excerpt(delimiter.join(row.cells))
            source.report.error("waypoint skipped", f"{error} in {text}", row.line)
    return Dataset(tuple(waypoints))


def _columns(headings: list[str]) -> list[_Column]:
    columns: dict[str, _Column] = {}
    for index, heading in enumerate(headings):
        match = _WITH_UNIT.fullmatch(" ".join(heading.split())[:100])
        field = match and _HEADINGS.get(tables.heading_key(match[1]))
        unit = (match[2] or match[3] or "") if match else ""
        if not field or field in columns:
            field = f"csv.{tables.unguard(heading) or index + 1}"
        field = f"{field} {index + 1}" if field in columns else field
        columns[field] = _Column(
            field, " ".join(_SPELLINGS.get(word, word) for word in unit.lower().split()).strip()
        )
    return list(columns.values())


def _waypoint(
    cells: dict[str, str], units: Mapping[str, str], decimal_comma: bool, line: int, report: Report
) -> Waypoint:
    def field(name: str, parse: Callable[[str], _T]) -> _T | None:
        text = cells.pop(name, "")
        if text[-1:].isdigit() and parse is length:
            text += units[name]
        try:
            return parse(tables.figure(text, decimal_comma)) if text else None
        except ValueError as error:
            report.warn(f"{name} is not understood, and is left out", str(error), line)
            return None

    position = Position.checked(
        _angle(cells.pop("lat", "") + cells.pop("north", ""), "NS"),
        _angle(cells.pop("lon", "") + cells.pop("east", ""), "EW"),
    )
    if "name" not in cells and "code" not in cells:
        report.warn("no name, so one is made up", f"WP{line:03}", line)
    airfield = Airfield(
        field("runway_direction", lambda text: round(number(text))),
        field("runway_length", length),
        field("runway_width", length),
        field("frequency", str),
    )
    return Waypoint(
        cells.pop("name", "") or cells.pop("code", "") or f"WP{line:03}",
        position,
        field("elevation", length),
        code=cells.pop("code", None),
        kind=cells.pop("kind", None),
        description=cells.pop("description", None),
        radius=field("radius", length),
        country=cells.pop("country", None),
        airfield=None if airfield == Airfield() else airfield,
        extras=cells,
        line=line,
    )


def _angle(text: str, hemispheres: str) -> float:
    """Decimal degrees, degrees with minutes and seconds, or ddmm.mmmN."""
    text = re.sub("[\u2010-\u2015\u2212]", "-", text.upper().replace(",", ".").translate(_WIDE))
    if re.fullmatch(r"\d{4,5}\.\d+ ?[NSEW]", text):
        return unpack_one(text, hemispheres)
    if re.fullmatch(r"[-+]?\d*\.?\d+E[-+]\d+", text):
        return number(text)
    parts = [float(part) for part in re.findall(r"\d+\.?\d*|\.\d+", text)]
    letters = "".join(re.findall("[A-Z]", text))
    if (
        not 1 <= len(parts) <= 3
        or letters not in ("", *hemispheres)
        or re.search(r"[()\[\]]|\d\W*-\W*$", text)  # a minus sign, as accountants write it
        or max(parts[1:], default=0) > 60
        or (len(parts) > 1 and parts[0] % 1)
    ):
        raise ValueError(f"{text!r} is no {'latitude' if hemispheres == 'NS' else 'longitude'}")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return signed(degrees, "S" if text.startswith("-") else letters or "N")
