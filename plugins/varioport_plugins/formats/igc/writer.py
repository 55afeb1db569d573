"""Writes an IGC file: a recorder's original as it is, and anything else without a signature."""

import re
from collections.abc import Iterator
from datetime import date

import numpy as np
from numpy.typing import NDArray

from varioport import Report, __version__
from varioport.findings import FindingType, Impact, Message
from varioport.model import Dataset, Datum, Position, Role, Route, RoutePoint, Track
from varioport.plugin import Target
from varioport.toolkit.clocks import in_utc
from varioport.toolkit.coordinates import pack
from varioport.toolkit.fixes import STAND_IN_DATE, Column, gapless_times
from varioport.toolkit.names import NameRules
from varioport.toolkit.writing import columns
from varioport_plugins.formats.igc.fixes import BASE_LENGTH, Extension
from varioport_plugins.formats.igc.reader import FIELDS
from varioport_plugins.protocols.seeyou import (
    TaskCourse,
    join_settings,
    point_settings,
    task_options,
)

_REDUCED = FindingType(
    "igc-text-reduced", Impact.MINOR, "text is reduced to the characters that IGC allows", "{text}"
)
_RULES = NameRules(1000, "$*!\\^~")
_UNKNOWN = "NKN"  # the specification's word
_REQUIRED_FIELDS = {"PLT", "CM2", "GTY", "GID", "FTY"}
_REQUIRED_EXTRAS = {
    "igc.DTM": "GPSDATUM:WGS84",
    "igc.RFW": f"FIRMWAREVERSION:{_UNKNOWN}",
    "igc.RHW": f"HARDWAREVERSION:{_UNKNOWN}",
    "igc.GPS": f"RECEIVER:{_UNKNOWN}",
    "igc.PRS": f"PRESSALTSENSOR:{_UNKNOWN}",
}

_TOO_MANY_POINTS = FindingType(
    "igc-too-many-turn-points",
    Impact.ALTERED,
    "IGC counts at most 99 turn points; all are written, but readers may stop there",
)
_ZONES_IN_COMMENTS = FindingType(
    "igc-zones-in-comments",
    Impact.NOTICE,
    "the task's zones and times are in SeeYou's comments, which most instruments pass over",
    "{item}",
)
_PART_LOST = FindingType(
    "igc-task-part-lost", Impact.UNSUPPORTED, "a declaration has no place for", "{item}: {part}"
)
_MOST_TURNS = 99

_ROUTE_LOST = FindingType(
    "igc-route-lost",
    Impact.SKIPPED,
    "the route is left out, as adding it would void the signature",
    "{item}",
)
_UNSIGNED = FindingType(
    "igc-unsigned",
    Impact.CHOSEN,
    "this is no recorder's original, so it has no signature (G record)",
    strict=True,
)
_TASK_REPLACED = FindingType(
    "igc-task-replaced", Impact.ALTERED, "the route replaces the flight's declared task", "{item}"
)
_FIXES_LOST = FindingType(
    "igc-fixes-without-time",
    Impact.MINOR,
    "fixes without a position or a true time are left out",
    "{count}",
)
_TIMES_CUT = FindingType("igc-times-cut", Impact.MINOR, "times are cut to whole seconds")
_LONG_GAP = FindingType(
    "igc-long-gap",
    Impact.ALTERED,
    "IGC has one date, so after a gap of over 12 hours the day may be wrong",
)
_CHANNEL_LOST = FindingType(
    "igc-channel-lost", Impact.NOTE, "channels that IGC has no field for are left out", "{channel}"
)
_LONGEST_GAP = np.timedelta64(12, "h")


def plain_text(text: str, report: Report) -> str:
    plain = _RULES.clean(text)
    if plain != " ".join(text.split()):
        report.add(_REDUCED(text=plain))
    return plain


def task_records(route: Route, day: date, report: Report, *, is_flown: bool) -> list[str]:
    """A task that `is_flown` already goes with its flight, and nobody needs to set it again."""
    course = TaskCourse.of(route)
    comments = [plain_text(text, report) for text in _comments(route, report)]
    if comments and not is_flown:
        report.add(_ZONES_IN_COMMENTS(item=route))
    for part in _lost_parts(route, course):
        report.add(_PART_LOST(item=route, part=part))
    return [*_declaration(route.name, course, day, report), *comments]


def _declaration(name: str, course: TaskCourse, day: date, report: Report) -> Iterator[str]:
    def record(point: RoutePoint | None, stand_in: str = "") -> str:
        position = point.waypoint.position if point else Position(0, 0)
        text = plain_text(point.waypoint.name, report) if point else stand_in
        return f"C{''.join(pack(position, point=''))}{text}"

    turns = len(course.points) - 2
    if turns > _MOST_TURNS:
        report.add(_TOO_MANY_POINTS())
    header = f"C{day:%d%m%y}000000{day:%d%m%y}0001{min(turns, _MOST_TURNS):02}"
    yield header + plain_text(name, report)
    yield record(course.takeoff, "TAKEOFF")
    yield from map(record, course.points)
    yield record(course.landing, "LANDING")


def _comments(route: Route, report: Report) -> Iterator[str]:
    for number, settings in enumerate(point_settings(route, report), -1):
        if settings:
            yield f"LSEEYOU OZ={number},{join_settings(settings)}"
    options = task_options(route, report)
    if route.gates:
        gate = route.gates[0]
        options = {
            "NoStart": f"{(in_utc(gate, route) if gate.tzinfo else gate):%H:%M:%S}"
        } | options
        if gate.tzinfo:
            yield "LCU::HPTZNTIMEZONE:0"
    if options:
        yield f"LSEEYOU TSK,{join_settings(options)}"


def _lost_parts(route: Route, course: TaskCourse) -> Iterator[Message]:
    if any(point.role is Role.START for point in course.points[1:]):
        yield Message("turn points before the start")
    if any(point and point.zone for point in (course.takeoff, course.landing)):
        yield Message("a zone at take-off or landing")


def write(dataset: Dataset, target: Target) -> None:
    track = dataset.tracks[0] if dataset.tracks else None
    route = dataset.routes[0] if dataset.routes else None
    report = target.report
    if track and track.original and track.original.format == "igc":
        if route and route != track.task:
            report.add(_ROUTE_LOST(item=route))
        target.stream.write(track.original.data)
        return
    report.add(_UNSIGNED())
    if track and track.task and route and route != track.task:
        report.add(_TASK_REPLACED(item=route))
    track = track and _from_first_day(track, target)
    times = _times(track, report) if track else np.array([STAND_IN_DATE], "datetime64[ms]")
    day: date = times[0].astype("datetime64[D]").item()
    extensions = _extensions(track, report) if track else []
    lines = [f"AXVP000 Varioport {__version__}", f"HFDTE{day:%d%m%y}"]
    lines += _headers(track or Track("", np.empty(0), np.empty(0)), report)
    if extensions:
        fields = "".join(f"{each.start + 1}{each.stop}{each.code}" for each in extensions)
        lines.append(f"I{len(extensions):02}{fields}")
    if task := route or (track and track.task):
        lines += task_records(task, day, report, is_flown=track is not None)
    target.write_lines(lines)
    if track:
        columns.write_rows(
            target.stream, slice(0, len(track)), lambda rows: _fixes(track, times, extensions, rows)
        )


def _from_first_day(track: Track, target: Target) -> Track:
    """A clock that was not set before the first position must not date the whole flight."""
    located = track.located()
    if track.time is None or located.time is None or not len(located):
        return track
    astray = np.isnan(track.lat) & (np.abs(track.time - located.time[0]) > _LONGEST_GAP)
    if count := int(astray.sum()):
        target.report.add(_FIXES_LOST(count=count))
        target.left_out["fixes"] += count
    return track.take(~astray)


def _times(track: Track, report: Report) -> NDArray[np.datetime64]:
    times = gapless_times(track, report)
    if (times.astype(np.int64) % 1000).any():
        report.add(_TIMES_CUT())
    if (np.abs(np.diff(times)) > _LONGEST_GAP).any():
        report.add(_LONG_GAP())
    return times


def _headers(track: Track, report: Report) -> Iterator[str]:
    for code, long_name, name in FIELDS:
        if (value := getattr(track.header, name)) or code in _REQUIRED_FIELDS:
            yield f"HF{code}{long_name}:{plain_text(value or _UNKNOWN, report)}"
    if track.datum:
        yield f"HFALGALTGPS:{'ELL' if track.datum is Datum.ELLIPSOID else 'GEO'}"
    for key, value in (_REQUIRED_EXTRAS | dict(track.extras)).items():
        if re.fullmatch(r"igc\.(?!DTE|ALG)[A-Z0-9]{3}", key):
            yield f"HF{key[4:]}{plain_text(value, report)}"


def _extensions(track: Track, report: Report) -> list[Extension]:
    extensions: list[Extension] = []
    for code, values in track.channels.items():
        known = np.nan_to_num(values)
        start = extensions[-1].stop if extensions else BASE_LENGTH
        width = max(len(f"{value:.0f}") for value in (known.min(), known.max(), 10))
        fits = re.fullmatch(r"(?!LAD|LOD|TDS)[A-Z0-9]{3}", code) and start + width <= 99
        if fits and width <= 11 and (known == np.rint(known)).all():
            extensions.append(Extension(code, start, start + width))
        else:
            report.add(_CHANNEL_LOST(channel=code))
    return extensions


def _fixes(
    track: Track, times: NDArray[np.datetime64], extensions: list[Extension], rows: slice
) -> list[columns.Piece]:
    def whole(values: Column | None, width: int, unknown: str = "0") -> columns.Piece:
        if values is None:
            return b"0" * width
        rounded = np.rint(np.nan_to_num(values[rows])).clip(1 - 10 ** (width - 1), 10**width - 1)
        field = columns.digits(np.abs(rounded), width)
        field[rounded < 0, 0] = ord("-")
        field[np.isnan(values[rows])] = ord(unknown)
        return field

    valid = ~np.isnan(track.lat[rows]) & (True if track.valid is None else track.valid[rows])
    return [
        b"B",
        *columns.clock(times[rows]),
        *columns.angle(track.lat[rows], "NS", 3, b""),
        *columns.angle(track.lon[rows], "EW", 3, b""),
        columns.either(valid, "A", "V"),
        whole(track.pressure_altitude, 5),
        whole(track.gnss_altitude, 5),
        *(whole(track.channels[each.code], each.stop - each.start, "-") for each in extensions),
        b"\r\n",
    ]
