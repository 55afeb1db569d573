"""Garmin PCX5, whose U line says how its coordinates are to be read."""

import re
from functools import partial

from varioport import Dataset, FormatError, Position, Report, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.plugin import Source
from varioport.toolkit.coordinates import signed, unpack
from varioport_plugins.formats.wpt import common

_LINE = re.compile(
    r"(?i)W\s+(?P<name>\S.*?)\s+(?P<north>[-+NS])(?P<lat>[\d.]+)\s+(?P<east>[-+EW])(?P<lon>[\d.]+)"
    r"(?:\s+\S+-\S+-\S+\s+\S+:\S+)?(?:\s+(?P<elevation>-?\d+))?"
    r"(?P<description>.*?)(?:\s(?P<proximity>\d\.\d+e[-+]\d{1,2})\b.*)?"
)
_OTHER_RECORD = FindingType(
    "pcx5-other-record",
    Impact.SKIPPED,
    "lines with this key are skipped: only waypoints are read",
    "{key}",
)


def read(source: Source) -> Dataset:
    in_minutes, points = True, []
    other_keys: set[str] = set()
    for line, text in common.lines_of(source):
        key, *words = text.upper().split()
        if key == "M":
            common.require_wgs84("".join(words[1:3]))
        elif key == "U":
            if words[-1:] not in (["DM"], ["DEG"]):
                raise FormatError(
                    Message(
                        "line {line:d}: only the coordinate systems DM and DEG are read", line=line
                    )
                )
            in_minutes = words[-1] == "DM"
        elif key == "W":
            points.append((line, text))
        elif key not in ("H", "I") and key not in other_keys:
            other_keys.add(key)
            source.report.add(_OTHER_RECORD(key=key[:20], line=line))
    return common.read_lines(source, points, partial(_decode, in_minutes))


def _decode(in_minutes: bool, text: str, line: int, report: Report) -> Waypoint:
    match = _LINE.fullmatch(text[:300])
    if not match:
        raise ValueError(Message("no position"))
    north, east = "NS"[match["north"] in "-Ss"], "EW"[match["east"] in "-Ww"]
    if in_minutes:
        position = unpack(match["lat"] + north, match["lon"] + east)
    else:
        position = Position.checked(
            signed(float(match["lat"]), north), signed(float(match["lon"]), east)
        )
    return Waypoint(
        match["name"],
        position,
        common.elevation(match["elevation"]),
        description=match["description"].strip() or None,
        radius=float(match["proximity"] or 0) or None,
        line=line,
    )
