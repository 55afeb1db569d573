"""Reads a log: our own track, other aircraft's tracks, alert zones, and waypoints."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from varioport import Airspace, Dataset, Position, Report, Route, Track, Waypoint
from varioport.findings import FindingType, Hint, Impact, OptionRef, SkippedRecord
from varioport.model import Activation, Circle, Datum, Limit, Reference, RoutePoint
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.coordinates import unpack
from varioport.toolkit.geodesy import wgs84
from varioport.toolkit.nmea import unframe
from varioport.toolkit.reading.findings import NAME_MADE_UP, WAYPOINT_SKIPPED
from varioport.toolkit.text import decoded, excerpt
from varioport.toolkit.units import length
from varioport_plugins.formats.nmea.log_table import MEASURES, LogTable
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.live import AIRCRAFT, zone_name

_SENTENCE = re.compile(rb"\$(?:[A-OQ-Z][A-Z](?:WPL|RTE)|PMGNWPL),[^$\r\n]*", re.IGNORECASE)
_ROUTE_SKIPPED = FindingType(
    "nmea-route-incomplete",
    Impact.SKIPPED,
    "route skipped: the file does not have all its waypoints",
    "{name}: {missing}",
)

_DAY = 86_400
_PROHIBITED = 0x7F
_NO_FIX = -1
_ZONE_SKIPPED = FindingType(
    "nmea-zone-unreadable",
    Impact.SKIPPED,
    "alert zone skipped: no usable position or radius",
    "{id}",
)
_TRAFFIC = FindingType(
    "nmea-has-traffic",
    Impact.NOTICE,
    "the log has other aircraft",
    "{count}",
    hints=[
        Hint("To add their tracks, use {option}.", option=OptionRef("traffic", "yes", "source"))
    ],
)
_PRIVATE = FindingType(
    "nmea-private-traffic",
    Impact.NOTE,
    "aircraft that ask not to be tracked are left out",
    "{count}",
)
_NO_DATE = FindingType("nmea-no-date", Impact.ALTERED, "the log has no date, so {date} stands in")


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


def read(source: Source) -> Dataset:
    report = source.report
    # Line noise is no text in any encoding, and a checksum is over bytes.
    is_wide = b"\0" in source.data[:8] or source.options["encoding"]
    data = source.text.encode("latin-1", "replace") if is_wide else source.data
    points, data = split_waypoints(data, report, checksums=source.options["checksums"])
    table = LogTable(data, checksums=source.options["checksums"])
    report.extend(finding_type(count=count) for finding_type, count in table.skipped.items())
    alerts = [message for _, message in table.others if isinstance(message, m.AlertZone)]
    return Dataset(
        points.waypoints, points.routes, _zones(alerts, report), tuple(_tracks(table, source))
    )


def _zones(alerts: list[m.AlertZone], report: Report) -> tuple[Airspace, ...]:
    zones = {}
    for zone in alerts:
        if zone.lat is None or zone.lon is None or not zone.radius:
            report.add(_ZONE_SKIPPED(id=zone.id))
            continue
        floor, ceiling = (
            Limit() if height is None else Limit(Reference.ELLIPSOID, float(height), "m")
            for height in (zone.bottom, zone.top)
        )
        circle = Circle(Position(zone.lat, zone.lon), float(zone.radius))
        zones[zone.id, circle, floor, ceiling] = Airspace(
            f"{zone_name(zone.zone_type)} {zone.id or ''}".strip(),
            circle,
            floor,
            ceiling,
            type="P" if zone.zone_type == _PROHIBITED else "Q",
            activations=(Activation(end=zone.until),) if zone.until else (),
        )
    return tuple(zones.values())


def _tracks(table: LogTable, source: Source) -> Iterator[Track]:
    report, rows = source.report, table.columns
    firsts, fix_of = _fix_of_each_row(rows)
    if not len(firsts):
        return
    own: fixes.Columns = {name: _first_known(rows[name], fix_of, len(firsts)) for name in MEASURES}
    own |= {"lat": rows["lat"][firsts], "lon": rows["lon"][firsts]}
    own["time"] = _times(rows, firsts, fix_of, report)
    name = PurePath(source.name).stem
    yield from filter(None, [fixes.assemble(name, [own], report, datum=Datum.GEOID)])
    rows_before = np.searchsorted(rows["place"], [place for place, _ in table.others])
    during = np.append(_NO_FIX, fix_of)[rows_before].tolist()
    private: set[str | None] = set()
    seen: dict[str, dict[int, m.Traffic]] = defaultdict(dict)
    for fix, (_, message) in zip(during, table.others, strict=True):
        match message:
            case m.Traffic(no_track=True):
                private.add(message.id)
            case m.Traffic(id=str(name), north=int(), east=int()) if fix != _NO_FIX:
                seen[name][fix] = message
    public = {name: sightings for name, sightings in seen.items() if name not in private}
    if not source.options["traffic"]:
        if public:
            report.add(_TRAFFIC(count=len(public)))
        return
    if private:
        report.add(_PRIVATE(count=len(private)))
    for name, sightings in public.items():
        aircraft = AIRCRAFT[next(iter(sightings.values())).aircraft_type or 0]
        columns = [_placed(own, sightings)]
        yield from filter(
            None, [fixes.assemble(name, columns, report, description=aircraft, datum=Datum.GEOID)]
        )


def _fix_of_each_row(rows: fixes.Columns) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row of each fix, and the fix of each row.

    Sentences with the same time make one fix, and the others join it until the position is lost.
    """
    lat, lon, seconds = rows["lat"], rows["lon"], rows["seconds"]
    is_placed = ~np.isnan(lat + lon + seconds) & ((lat != 0) | (lon != 0))
    placed = np.flatnonzero(is_placed)
    firsts = placed[~(np.abs(np.diff(seconds[placed], prepend=np.nan)) < 1e-7)]
    indices = np.arange(len(lat))
    latest = np.maximum.accumulate(np.where(rows["is_fix"] == 1, indices, 0))
    fix_of = np.searchsorted(firsts, indices, "right") - 1
    return firsts, np.where(is_placed[latest], fix_of, _NO_FIX)


def _first_known(values: fixes.Column, fix_of: NDArray[np.intp], count: int) -> fixes.Column:
    known = np.flatnonzero(~np.isnan(values) & (fix_of != _NO_FIX))
    first = known[np.diff(fix_of[known], prepend=_NO_FIX) > 0]
    column = np.full(count, np.nan)
    column[fix_of[first]] = values[first]
    return column


def _times(
    rows: fixes.Columns, firsts: NDArray[np.intp], fix_of: NDArray[np.intp], report: Report
) -> NDArray[np.datetime64]:
    """The time of each fix. One without a date takes the last date before it, or the first."""
    days = rows["day"].copy()
    days[firsts] = _first_known(np.where(rows["is_fix"] == 1, days, np.nan), fix_of, len(firsts))
    calendars = np.flatnonzero((rows["is_fix"] != 1) & ~np.isnan(days + rows["seconds"]))
    timed = np.sort(np.concatenate([firsts, calendars]))
    days, seconds = days[timed], rows["seconds"][timed]
    jumps = np.diff(seconds, prepend=seconds[0])
    midnights = np.cumsum((jumps < -_DAY / 2).astype(int) - (jumps > _DAY - 3600))
    dated = np.flatnonzero(~np.isnan(days))
    if not len(dated):
        report.add(_NO_DATE(date=fixes.STAND_IN_DATE))
        days[0], dated = fixes.STAND_IN_DATE.toordinal(), np.array([0])
    latest = dated[np.maximum(np.searchsorted(dated, np.arange(len(days)), "right") - 1, 0)]
    days = days[latest] + midnights - midnights[latest] - date(1970, 1, 1).toordinal()
    milliseconds = np.rint((days * _DAY + seconds) * 1000)[np.searchsorted(timed, firsts)]
    return np.asarray(milliseconds.astype(np.int64).astype("datetime64[ms]"))


def _placed(own: fixes.Columns, seen: dict[int, m.Traffic]) -> fixes.Columns:
    """Another aircraft's fixes, from where it was seen relative to ours."""
    at = list(seen)
    north, east, up = np.array([(t.north, t.east, t.vertical) for t in seen.values()], float).T
    bearings = np.degrees(np.arctan2(east, north))
    lon, lat, _ = wgs84().fwd(own["lon"][at], own["lat"][at], bearings, np.hypot(east, north))
    return {
        "lat": lat,
        "lon": lon,
        "time": own["time"][at],
        "gnss_altitude": own["gnss_altitude"][at] + up,
    }
