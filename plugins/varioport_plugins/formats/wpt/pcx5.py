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
    notation, points = "DM", []
    other_keys: set[str] = set()
    for line, text in common.lines_of(source):
        key, *words = text.upper().split()
        if key == "M":
            common.require_wgs84("".join(words[1:3]))
        elif key == "U":
            if (notation := "".join(words[-1:])) not in ("DM", "DMS", "DEG"):
                raise FormatError(
                    Message(
                        "line {line:d}: only the coordinate systems DM, DMS and DEG are read",
                        line=line,
                    )
                )
        elif key == "W":
            points.append((line, text))
        elif key not in ("H", "I") and key not in other_keys:
            other_keys.add(key)
            source.report.add(_OTHER_RECORD(key=key[:20], line=line))
    return common.read_lines(source, points, partial(_decode, notation))


def _from_seconds(packed: str) -> float:
    minutes, seconds = divmod(float(packed), 100)
    degrees, minutes = divmod(minutes, 100)
    if minutes >= 60 or seconds > 60:
        raise ValueError(Message("{text!r} has over 60 minutes or seconds", text=packed))
    return degrees + minutes / 60 + seconds / 3600


def _decode(notation: str, text: str, line: int, report: Report) -> Waypoint:
    match = _LINE.fullmatch(text[:300])
    if not match:
        raise ValueError(Message("no position"))
    north, east = "NS"[match["north"] in "-Ss"], "EW"[match["east"] in "-Ww"]
    if notation == "DM":
        position = unpack(match["lat"] + north, match["lon"] + east)
    else:
        lat, lon = map(_from_seconds if notation == "DMS" else float, match.group("lat", "lon"))
        position = Position.checked(signed(lat, north), signed(lon, east))
    return Waypoint(
        match["name"],
        position,
        common.elevation(match["elevation"]),
        description=match["description"].strip() or None,
        radius=float(match["proximity"] or 0) or None,
        line=line,
    )
