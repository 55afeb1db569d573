import re
from collections.abc import Iterator
from datetime import date

import numpy as np
from numpy.typing import NDArray

from varioport import Report, __version__
from varioport.model import Dataset, Datum, Position, Role, Route, Track
from varioport.plugin import Target
from varioport.toolkit.coordinates import pack
from varioport.toolkit.fixes import STAND_IN_DATE, Column, gapless_times
from varioport.toolkit.names import NameRules
from varioport.toolkit.writing import columns
from varioport_plugins.formats.igc.fixes import BASE_LENGTH, Extension
from varioport_plugins.formats.igc.headers import FIELDS

_TEXT = NameRules(1000, "$*!\\^~")  # the IGC specification reserves these
_LONGEST_GAP = np.timedelta64(12, "h")


def write(dataset: Dataset, target: Target) -> None:
    track = dataset.tracks[0] if dataset.tracks else None
    route = dataset.routes[0] if dataset.routes else None
    report = target.report
    if track and track.original and track.original.format == "igc":
        if route and route != track.task:
            report.error("the route is left out, as adding it would void the signature", route.name)
        target.stream.write(track.original.data)
        return
    report.warn("this is no recorder's original, so it has no signature (G record)")
    if track and track.task and route and route != track.task:
        report.warn("the route replaces the flight's declared task", route.name)
    track = track and _from_first_day(track, report)
    times = _times(track, report) if track else np.array([STAND_IN_DATE], "datetime64[ms]")
    day: date = times[0].astype("datetime64[D]").item()
    extensions = _extensions(track, report) if track else []
    lines = [f"AXVP000 Varioport {__version__}", f"HFDTE{day:%d%m%y}"]
    lines += _headers(track, report) if track else []
    if extensions:
        fields = "".join(f"{each.start + 1}{each.stop}{each.code}" for each in extensions)
        lines.append(f"I{len(extensions):02}{fields}")
    if task := route or (track and track.task):
        if not route and (task.gates or any(point.zone for point in task.points)):
            report.warn("the declared task's zones and start times are left out", task.name)
        lines += _declaration(task, day, report)
    target.write_lines(lines)
    if track:
        columns.write_rows(
            target.stream, slice(0, len(track)), lambda rows: _fixes(track, times, extensions, rows)
        )


def _text(text: str, report: Report) -> str:
    plain = _TEXT.clean(text)
    if plain != " ".join(text.split()):
        report.warn("text is reduced to the characters that IGC allows", plain)
    return plain


def _from_first_day(track: Track, report: Report) -> Track:
    """A clock that was not set before the first position must not date the whole flight."""
    located = track.located()
    if track.time is None or located.time is None or not len(located):
        return track
    astray = np.isnan(track.lat) & (np.abs(track.time - located.time[0]) > _LONGEST_GAP)
    if astray.any():
        report.warn("fixes without a position or a true time are left out", str(astray.sum()))
    return track.take(~astray)


def _times(track: Track, report: Report) -> NDArray[np.datetime64]:
    times = gapless_times(track, report)
    if (times.astype(np.int64) % 1000).any():
        report.warn("times are cut to whole seconds")
    if (np.abs(np.diff(times)) > _LONGEST_GAP).any():
        report.warn("IGC has one date, so after a gap of over 12 hours the day may be wrong")
    return times


def _headers(track: Track, report: Report) -> Iterator[str]:
    for code, long_name, name in FIELDS:
        if value := getattr(track.header, name):
            yield f"HF{code}{long_name}:{_text(value, report)}"
    if track.datum:
        yield f"HFALGALTGPS:{'ELL' if track.datum is Datum.ELLIPSOID else 'GEO'}"
    for key, value in ({"igc.DTM": "GPSDATUM:WGS84"} | dict(track.extras)).items():
        if re.fullmatch(r"igc\.(?!DTE|ALG)[A-Z0-9]{3}", key):
            yield f"HF{key[4:]}{_text(value, report)}"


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
            report.note("channels that IGC has no field for are left out", code)
    return extensions


def _declaration(route: Route, day: date, report: Report) -> list[str]:
    def line(position: Position, name: str) -> str:
        return f"C{''.join(pack(position, point=''))}{_text(name, report)}"

    lines = [line(waypoint.position, waypoint.name) for waypoint in route.waypoints]
    if not lines or route.points[0].role is not Role.TAKEOFF:
        lines.insert(0, line(Position(0, 0), "TAKEOFF"))
    if len(lines) == 1 or route.points[-1].role is not Role.LANDING:
        lines.append(line(Position(0, 0), "LANDING"))
    if len(lines) - 4 > 99:
        report.warn(
            "IGC counts at most 99 turn points; all are written, but readers may stop there"
        )
    turns = min(len(lines) - 4, 99)
    return [f"C{day:%d%m%y}000000{day:%d%m%y}0001{turns:02}{_text(route.name, report)}", *lines]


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
