"""Writes an IGC file: a recorder's original as it is, and anything else without a signature."""

import re
from collections.abc import Iterator
from datetime import date

import numpy as np
from numpy.typing import NDArray

from varioport import Report, __version__
from varioport.findings import FindingType, Impact
from varioport.model import Dataset, Datum, Track
from varioport.plugin import Target
from varioport.toolkit.fixes import STAND_IN_DATE, Column, gapless_times
from varioport.toolkit.writing import columns
from varioport_plugins.formats.igc.fixes import BASE_LENGTH, Extension
from varioport_plugins.formats.igc.headers import FIELDS
from varioport_plugins.formats.igc.text import plain_text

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
    lines += _headers(track, report) if track else []
    if extensions:
        fields = "".join(f"{each.start + 1}{each.stop}{each.code}" for each in extensions)
        lines.append(f"I{len(extensions):02}{fields}")
    if task := route or (track and track.task):
        from varioport_plugins.formats.igc.task_writer import task_records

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
        if value := getattr(track.header, name):
            yield f"HF{code}{long_name}:{plain_text(value, report)}"
    if track.datum:
        yield f"HFALGALTGPS:{'ELL' if track.datum is Datum.ELLIPSOID else 'GEO'}"
    for key, value in ({"igc.DTM": "GPSDATUM:WGS84"} | dict(track.extras)).items():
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
