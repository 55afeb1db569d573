"""Reads and writes lines of `number,latitude,longitude,elevation,flags,name,comment`."""

import csv
from functools import partial

from varioport import Dataset, Position, Report, Waypoint
from varioport.findings import Message
from varioport.plugin import Source, Target
from varioport.toolkit.coordinates import pack, parse_angle
from varioport.toolkit.elevations import with_elevations
from varioport.toolkit.reading.findings import FIELD_UNREADABLE, NAME_MADE_UP
from varioport.toolkit.units import length
from varioport_plugins.formats.wpt.common import lines_of, read_lines, windows_text
from varioport_plugins.formats.wpt.editor import edit_lines

_FLAGS = "winpilot.flags"


def read(source: Source) -> Dataset:
    return read_lines(source, (each for each in lines_of(source) if each[1][0] != "*"), _waypoint)


def _waypoint(text: str, line: int, report: Report) -> Waypoint:
    # The format knows no quotes, but a spreadsheet may add them, or save with another delimiter.
    delimiter = min(",;\t", key=lambda mark: text.find(mark) % (len(text) + 1))
    is_plain = text[0] != '"' and delimiter == ","
    cells = text.split(",") if is_plain else next(csv.reader([text], delimiter=delimiter))
    if len(cells) < 6:
        raise ValueError(Message("it has too few fields"))
    number, lat, lon, height, flags, name = map(str.strip, cells[:6])
    position = Position.checked(parse_angle(lat, "NS"), parse_angle(lon, "EW"))
    try:
        elevation = length(height) if height else None
    except ValueError as error:
        report.add(FIELD_UNREADABLE(field="elevation", cause=error, line=line))
        elevation = None
    if not name:
        report.add(NAME_MADE_UP(name=(name := f"WP{number or line}"), line=line))
    flags = flags.upper()
    kind = "airfield" if "A" in flags else "outlanding" if "L" in flags else None
    return Waypoint(
        name,
        position,
        elevation,
        kind=kind,
        description=",".join(cells[6:]).strip(", ") or None,
        extras={} if sorted(flags) in ([], sorted(_flags_of(kind))) else {_FLAGS: flags},
        line=line,
    )


def _flags_of(kind: str | None) -> str:
    words = (kind or "").lower()
    return "AT" if "airfield" in words else "LT" if "landing" in words else "T"


def write(dataset: Dataset, target: Target) -> None:
    report, lines = target.report, []
    for number, each in enumerate(with_elevations(dataset, report).waypoints, 1):
        lat, lon = pack(each.position)
        flags = each.extras.get(_FLAGS) or _flags_of(each.kind)
        # Other programs cut even the comment at a comma.
        texts = (
            windows_text(text or "", report, ",") for text in (flags, each.name, each.description)
        )
        place = f"{lat[:2]}:{lat[2:]},{lon[:3]}:{lon[3:]},{round(each.elevation or 0)}M"
        lines.append(",".join([str(number), place, *texts]))
    target.write_lines(lines, "cp1252")


edit = partial(edit_lines, write, 0, "cp1252", is_numbered=True)
