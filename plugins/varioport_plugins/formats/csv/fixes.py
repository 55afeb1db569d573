"""Reads and writes tracks as a table with a row for each fix."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import groupby
from pathlib import PurePath

import numpy as np

from varioport import Position, Report, Track
from varioport.findings import FindingType, Impact
from varioport.plugin import Source, Target
from varioport.toolkit import fixes, tables
from varioport.toolkit.files import numbered
from varioport.toolkit.reading.findings import FIX_FIELD_UNREADABLE
from varioport.toolkit.text import one_line
from varioport.toolkit.writing import columns
from varioport_plugins.formats.csv.headings import Layout

_NO_DATE = FindingType("csv-date-missing", Impact.ALTERED, "no date, so {date} stands in")
_TEXT_NOT_KEPT = FindingType(
    "csv-fix-text-not-kept", Impact.NOTE, "text on track points is not kept", "{field}"
)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MARKS = ("track", "segment")
# With slashes, the day and the month could be in either order.
_DAY_FIRST = re.compile(r"^(\d\d?)\.(\d\d?)\.(\d{4})")
_YEAR_FIRST = re.compile(r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_CLOCK = re.compile(r"\d\d?:\d\d")


def read_tracks(
    parts: Iterable[tuple[tables.Columns, list[Position]]], layout: Layout, source: Source
) -> tuple[Track, ...]:
    """A column `track` names the track of each fix, and `segment` tells where one breaks."""
    marks: list[tuple[str, str]] = []
    found = []
    for part, positions in parts:
        part.unguard()
        marks += zip(part.take("track"), part.take("segment"), strict=True)
        found.append(_columns(part, positions, layout, source.report))
    every, start, stem = fixes.concatenate(found), 0, PurePath(source.name).stem
    segments: dict[str, list[fixes.Columns]] = {}
    for (name, _), run in groupby(marks):
        rows = slice(start, start := start + len(list(run)))
        is_heading = "segment" not in layout and re.fullmatch(r"[\d.,]*", name)  # in degrees
        own = segments.setdefault(stem if is_heading else name or stem, [])
        own.append({key: column[rows] for key, column in every.items()})
    if "segment" not in layout:
        segments = {name: [fixes.concatenate(parts)] for name, parts in segments.items()}
    tracks = (fixes.assemble(name, parts, source.report) for name, parts in segments.items())
    return tuple(filter(None, tracks))


def _columns(
    part: tables.Columns, positions: list[Position], layout: Layout, report: Report
) -> fixes.Columns:
    texts = list(map(partial(_iso, report), part.take("date"), part.take("time")))

    def complain(at: int) -> None:
        report.add(FIX_FIELD_UNREADABLE(field="time", text=texts[at], line=part.rows[at].line))

    found: fixes.Columns = dict(zip(("lat", "lon"), np.reshape(positions, (-1, 2)).T, strict=True))
    found["time"] = fixes.times(texts, report, complain)
    gnss = "gnss_altitude" if "gnss_altitude" in layout else "elevation"
    for name, key in (("gnss_altitude", gnss), ("pressure_altitude",) * 2):
        found[name] = np.array(part.lengths(key, layout.get(key, "")), float)
    for key in layout:
        if any(cells := part.take(key)):
            values = fixes.numbers(cells)
            if np.isnan(values).all():
                report.add(_TEXT_NOT_KEPT(field=key.removeprefix("csv.")))
            found.setdefault(key.removeprefix("csv."), values)
    return found


def _iso(report: Report, date: str, time: str) -> str:
    """A date and a time in the forms of spreadsheets, or the seconds since 1970, as ISO 8601."""
    if not date and time[-1:] == "Z" and time[4:5] == "-":
        return time
    if count := re.fullmatch(r"(\d{9,10})(?:(\d{3})|\.(\d+))?", time):
        seconds = float(f"{count[1]}.{count[2] or count[3] or 0}")
        return (_EPOCH + timedelta(seconds=seconds)).isoformat()
    if _CLOCK.match(time):
        if not date:
            report.add(_NO_DATE(date=(date := str(fixes.STAND_IN_DATE))))
        time = f"{date.split()[0]} {time}"
    text = _DAY_FIRST.sub(r"\3-\2-\1", time or date).removesuffix(" UTC")
    text = _YEAR_FIRST.sub(lambda day: "{}-{:0>2}-{:0>2}".format(*day.groups()), text)
    return re.sub(r" (?=\d:)", " 0", text)


def write_tracks(tracks: Sequence[Track], target: Target) -> None:
    located = [fixes.for_map(each, target.report, left_out=target.left_out) for each in tracks]
    values = [_values(track) for track in located]
    keys = list(dict.fromkeys(key for each in values for key in each))
    target.write_lines([",".join(["time", "latitude", "longitude", *keys, *_MARKS])])
    taken: set[str] = set()
    for track, own in zip(located, values, strict=True):
        name = next(each for each in numbered(track.name) if each not in taken)
        taken.add(name)
        cell = tables.quote(one_line(name, target.report), guard="'")
        for number, segment in enumerate(track.segments, 1):
            ending = f",{cell},{number}\r\n".encode(errors="replace")
            row = partial(_row, track, [own.get(key) for key in keys], ending)
            columns.write_rows(target.stream, segment, row)


def _values(track: Track) -> dict[str, fixes.Column]:
    values = {} if track.gnss_altitude is None else {"altitude": track.gnss_altitude}
    if track.valid is not None and not track.valid.all():
        values["valid"] = track.valid.astype(float)
    return values | dict(fixes.side_columns(track))


def _row(
    track: Track, values: list[fixes.Column | None], ending: bytes, rows: slice
) -> list[columns.Piece]:
    pieces = [] if track.time is None else columns.timestamps(track.time[rows])
    for column, places in [(track.lat, 7), (track.lon, 7), *((each, 4) for each in values)]:
        pieces += [b","] if column is None else [b",", columns.decimal(column[rows], places)]
    return [*pieces, ending]
