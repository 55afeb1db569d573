"""CompeGPS: a W line for each point, and a w line for its looks and radius."""

import re
from contextlib import suppress
from dataclasses import replace

from varioport import Dataset, Position, Report, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.plugin import Source, Target
from varioport.toolkit.coordinates import signed
from varioport.toolkit.elevations import with_elevations
from varioport.toolkit.reading.fields import Ledger
from varioport.toolkit.units import number
from varioport_plugins.formats.wpt import common

# The degree sign is byte 0xBA, or whatever an editor has made of that.
_DEGREES = r"(?P<{0}>-?\d+(?:[.,]\d+)?)[^\d\sNSEW]{{0,3}} ?(?P<{0}_side>[{1}])"
_LINE = re.compile(
    rf"(?i)W (?P<name>.+?) "
    rf"(?:(?:A )?{_DEGREES.format('lat', 'NS')} {_DEGREES.format('lon', 'EW')}|{common.UTM})"
    r"(?: \S+-\S+-\S+ \S+:\S+)?(?: (?P<elevation>-?\d+(?:[.,]\d+)?))?(?: (?P<description>.*))?"
)
_DEGREE_SIGN = re.compile(rb"(?<=\d)\xba(?=[NSEW] )")
_KEYWORDS = re.compile(rb"(?m)^(?:[GU] .*|[Ww] (?:Waypoint)?)| A [-\d.]+[NS] [-\d.]+[EW] \S+")
_RADIUS_FIELD = 8
_ROUTE_HEADING = FindingType(
    "compegps-route-as-waypoints", Impact.NOTE, "a route is read as its waypoints, without its name"
)


def read(source: Source) -> Dataset:
    # The degree signs look Romanian, and the keywords Polish. Both would outweigh the names.
    data = _DEGREE_SIGN.sub(b"", source.data)
    source = replace(source, data=data, prose=_KEYWORDS.sub(b"", data))
    points, radii, ledger = [], {}, Ledger(source.report)
    for line, text in source.lines():
        key, _, rest = " ".join(text.split()).partition(" ")
        if key.upper() == "G":
            common.require_wgs84(rest)
        elif key == "W" or (key == "w" and _LINE.fullmatch(f"W {rest[:2000]}")):
            points.append((line, f"W {rest}"))
        elif key == "w" and points:
            with suppress(ValueError, IndexError):
                radii[points[-1][0]] = number(rest.split(",")[_RADIUS_FIELD])
        elif key == "R":
            source.report.add(_ROUTE_HEADING(line=line))
        elif key.upper() != "U":
            ledger.unknown(key[:20], line=line)
    ledger.close()
    waypoints = common.read_lines(source, points, _decode).waypoints
    return Dataset(
        tuple(replace(w, radius=max(radii.get(w.line or 0, 0), 0) or None) for w in waypoints)
    )


def _decode(text: str, line: int, report: Report) -> Waypoint:
    match = _LINE.fullmatch(text)
    if not match:
        raise ValueError(Message("no position"))
    if match["zone"]:
        position = common.from_utm(match, line, report)
    else:
        lat, lon = (
            signed(float(match[k].replace(",", ".")), match[f"{k}_side"]) for k in ("lat", "lon")
        )
        position = Position.checked(lat, lon)
    height = common.elevation(match["elevation"])
    return Waypoint(match["name"], position, height, description=match["description"], line=line)


def write_compegps(dataset: Dataset, target: Target) -> None:
    lines = ["G  WGS 84", "U  1"]
    for waypoint in with_elevations(dataset, target.report).waypoints:
        name = common.windows_text(waypoint.name, target.report, " ", "_") or "_"
        description = common.windows_text(waypoint.description or "", target.report)
        lat, lon = waypoint.position
        lines += [
            f"W  {name} A {abs(lat):.10f}\xba{'NS'[lat < 0]} {abs(lon):.10f}\xba{'EW'[lon < 0]} "
            f"27-MAR-62 00:00:00 {waypoint.elevation:.6f} {description}".rstrip(),
            f"w Waypoint,0,-1.0,16777215,255,1,7,,{waypoint.radius or 0:.1f}",
        ]
    target.write_lines(lines, "cp1252")
