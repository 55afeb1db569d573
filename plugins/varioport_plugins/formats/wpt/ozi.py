"""OziExplorer: four lines of header, then fields by position. Elevations are in feet."""

import re

from varioport import Dataset, Position, Report, Waypoint
from varioport.findings import FindingType, Impact
from varioport.plugin import Source, Target
from varioport.toolkit.units import FOOT, number
from varioport_plugins.formats.wpt import common

_NO_ELEVATION = -777
_DESCRIPTION, _PROXIMITY, _ELEVATION = 10, 13, 14
_DECIMAL_COMMAS = FindingType(
    "ozi-decimal-commas", Impact.MINOR, "a position is read with decimal commas", "{name}"
)
_COMMA_IN_TEXT = FindingType(
    "ozi-comma-in-description", Impact.MINOR, "a comma is read as part of the description", "{name}"
)


def read(source: Source) -> Dataset:
    lines = common.lines_of(source)
    first = next((i for i, (_, text) in enumerate(lines) if "oziexplorer" in text.lower()), None)
    if first is not None:
        header, lines = lines[first : first + 4], lines[first + 4 :]
        common.require_wgs84(header[1][1].split(",")[0] if len(header) > 1 else "")
        # The two reserved lines may be blank, and so missing here.
        lines = [
            (line, text) for line, text in header[2:] if text.strip(",").count(",") >= 3
        ] + lines
    return common.read_lines(
        source, [(line, text) for line, text in lines if text.strip(", ")], _decode
    )


def _decode(text: str, line: int, report: Report) -> Waypoint:
    # Character 209 stands for a comma, but in a word it is Spanish.
    fields = [field.strip().replace("Ñ ", ", ") for field in text.split(",")] + [""] * 15
    _rejoin(fields, line, report)
    feet = number(fields[_ELEVATION] or str(_NO_ELEVATION))
    return Waypoint(
        fields[1] or f"WP{fields[0]}",
        Position.checked(number(fields[2]), number(fields[3])),
        None if feet in (_NO_ELEVATION, common.NO_ELEVATION) else round(feet * FOOT, 2),
        description=fields[_DESCRIPTION] or None,
        radius=max(number(fields[_PROXIMITY] or "0"), 0) or None,
        line=line,
    )


def _rejoin(fields: list[str], line: int, report: Report) -> None:
    """Undo what stray commas have split, as every later field would be taken for another."""
    if all(re.fullmatch(r"-?\d+", field) for field in fields[2:6]):
        fields[2:6] = ".".join(fields[2:4]), ".".join(fields[4:6])
        if re.fullmatch(r"\d{5},\d{2,}", ",".join(fields[4:6])):  # the date, in days
            del fields[5]
        report.add(_DECIMAL_COMMAS(name=fields[1], line=line))
    while not re.fullmatch(r"\d?", fields[_DESCRIPTION + 1]):
        fields[_DESCRIPTION] += f", {fields.pop(_DESCRIPTION + 1)}"
        report.add(_COMMA_IN_TEXT(name=fields[1], line=line))


def write_ozi(dataset: Dataset, target: Target) -> None:
    lines = ["OziExplorer Waypoint File Version 1.1", "WGS 84", "Reserved 2", "Reserved 3"]
    for index, waypoint in enumerate(dataset.waypoints, 1):
        name, description = (
            common.windows_text(text, target.report, ",", ";").replace("Ñ ", "N ")  # not a comma
            for text in (waypoint.name, waypoint.description or "")
        )
        feet = _NO_ELEVATION if waypoint.elevation is None else round(waypoint.elevation / FOOT)
        lines.append(
            f"{index},{name},{waypoint.position.lat:.6f},{waypoint.position.lon:.6f},,0,1,3,0,65535,"
            f"{description},0,0,{waypoint.radius or 0:.0f},{feet},6,0,17"
        )
    target.write_lines(lines, "cp1252")
