"""Reads the waypoints and routes that a GPS sends as sentences: WPL, RTE and Magellan's PMGNWPL."""

import re

from varioport import Dataset, Report, Route, Waypoint
from varioport.findings import FindingType, Impact, SkippedRecord
from varioport.model import RoutePoint
from varioport.toolkit.coordinates import unpack
from varioport.toolkit.nmea import unframe
from varioport.toolkit.reading.findings import NAME_MADE_UP, WAYPOINT_SKIPPED
from varioport.toolkit.text import decoded, excerpt
from varioport.toolkit.units import length

_SENTENCE = re.compile(rb"\$(?:[A-OQ-Z][A-Z](?:WPL|RTE)|PMGNWPL),[^$\r\n]*", re.IGNORECASE)
_ROUTE_SKIPPED = FindingType(
    "nmea-route-incomplete",
    Impact.SKIPPED,
    "route skipped: the file does not have all its waypoints",
    "{name}: {missing}",
)


def split_waypoints(data: bytes, report: Report, *, checksums: bool) -> tuple[Dataset, bytes]:
    """The waypoints and routes, and the data without their sentences.

    A GPS repeats these sentences while it navigates, so each item is kept once.
    """
    if b"WPL," not in data and b"wpl," not in data:
        return Dataset(), data
    waypoints: dict[Waypoint, None] = {}
    routes: dict[str, dict[str, list[str]]] = {}  # the names in each sentence of each route
    line, position = 1, 0
    for match in _SENTENCE.finditer(data):
        line, position = line + data.count(b"\n", position, match.start()), match.start()
        raw = match[0].strip()
        try:
            body = unframe(raw) if checksums else raw[1:].partition(b"*")[0].decode("latin-1")
            kind, *fields = (*map(str.strip, _as_text(body).split(",")), *[""] * 8)
            if kind.upper().endswith("WPL"):
                waypoints[_waypoint(fields, len(kind) > 5, line, report)] = None
            else:
                routes.setdefault(fields[3], {})[fields[1]] = list(filter(None, fields[4:]))
        except ValueError as error:
            record, text = SkippedRecord("waypoints"), excerpt(raw.decode("latin-1"))
            report.add(WAYPOINT_SKIPPED(item=record, cause=error, record=text, line=line))
    known = {waypoint.name: waypoint for waypoint in waypoints}
    made = (_route(name, parts, known, report) for name, parts in routes.items())
    return Dataset(tuple(waypoints), tuple(filter(None, made))), _SENTENCE.sub(b"", data)


def _as_text(body: str) -> str:
    """The sentence is checked as bytes, but a name in it is text."""
    return decoded(body.encode("latin-1"))


def _waypoint(fields: list[str], is_magellan: bool, line: int, report: Report) -> Waypoint:
    position = unpack(fields[0] + fields[1], fields[2] + fields[3])
    height, unit, name, description = fields[4:8] if is_magellan else ("", "", fields[4], "")
    if not name:
        report.add(NAME_MADE_UP(name=(name := f"WP{line:03}"), line=line))
    elevation = length(height + unit) if height else None
    return Waypoint(name, position, elevation, description=description or None, line=line)


def _route(
    name: str, parts: dict[str, list[str]], known: dict[str, Waypoint], report: Report
) -> Route | None:
    names = [each for number in sorted(parts, key=lambda n: n.zfill(4)) for each in parts[number]]
    if missing := [each for each in names if each not in known]:
        report.add(_ROUTE_SKIPPED(item=SkippedRecord("routes"), name=name, missing=missing))
    if missing or not names:
        return None
    return Route(name or "Route", tuple(RoutePoint(known[each]) for each in names))
