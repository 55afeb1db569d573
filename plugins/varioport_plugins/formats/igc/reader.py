"""Reads an IGC file as a track that remembers its original bytes."""

import re
from bisect import bisect
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, pairwise
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from varioport import FormatError
from varioport.findings import Level, Message
from varioport.model import Dataset, Datum, Original, Route, Track
from varioport.plugin import Source
from varioport.toolkit import geoid
from varioport.toolkit.fixes import STAND_IN_DATE, Columns, check_times, concatenate
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.igc import findings
from varioport_plugins.formats.igc.fixes import Extension, Lines, among, decode, parse_extensions
from varioport_plugins.formats.igc.headers import Headers
from varioport_plugins.formats.igc.placeholders import forget_altitudes, forget_positions

_ROLLOVER = timedelta(weeks=1024)


@dataclass(frozen=True)
class _Recording:
    """Its `time` column is in seconds from the start of `day`."""

    line: int
    day: date
    columns: Columns

    def __len__(self) -> int:
        return len(self.columns["time"])


def read(source: Source) -> Dataset:
    lines, report = _lines(source), source.report
    headers = Headers(report)
    for index in lines.indices("H").tolist():
        headers.add(lines.text(index), index + 1)
    task = _task(lines, source)
    for index in np.flatnonzero(~among(lines.types, "ABCDEFGHIJKLMN\n")).tolist():
        report.add(findings.LINE_SKIPPED(record=excerpt(lines.text(index)), line=index + 1))
    if source.checking:
        _check_structure(lines, headers, source)
    recordings = _recordings(lines, headers, source)
    if not recordings:
        return Dataset(routes=(task,) if task else ())
    parts = [recording.columns for recording in recordings]
    forget_positions(parts)
    columns = concatenate(parts)
    forget_altitudes(columns, report)
    columns["time"] = _times(recordings, columns, headers, source)
    is_corrected = _correct_datum(columns, headers, source)
    track = Track(
        PurePath(source.name).stem,
        columns.pop("lat"),
        columns.pop("lon"),
        time=columns.pop("time"),
        gnss_altitude=columns.pop("gnss_altitude", None),
        pressure_altitude=columns.pop("pressure_altitude", None),
        valid=columns.pop("valid"),
        channels={code: values for code, values in columns.items() if not np.isnan(values).all()},
        breaks=tuple(accumulate(map(len, recordings[:-1]))),
        datum=headers.datum,
        header=headers.flight,
        task=task,
        extras=headers.extras,
    )
    check_times(track, report, findings.SET_DATE)
    if is_corrected or source.options["date"] or source.options["shift-weeks"]:
        report.add(findings.EDITED())
        return Dataset(tracks=(track,))
    signed = bool((lines.lengths[lines.indices("G")] > 1).any())
    return Dataset(tracks=(track.with_original(Original("igc", source.data, signed)),))


def _lines(source: Source) -> Lines:
    """Nearly all files need no decoding, which on a long flight saves two copies of it."""
    lines = Lines(source.data)
    if source.data.isascii() and lines.is_plain:
        return lines
    return Lines(re.sub(r"\n[ \t]+", "\n", source.text.lstrip(" \t")).encode("utf-8", "replace"))


def _task(lines: Lines, source: Source) -> Route | None:
    declared, comments = (
        [(index + 1, lines.text(index)) for index in lines.indices(letter).tolist()]
        for letter in "CL"
    )
    if not declared and not any(text[:4].upper() in ("LCU:", "LSCS") for _, text in comments):
        return None  # most flights have none, and are spared the imports
    from varioport_plugins.formats.igc.contests import flown_task
    from varioport_plugins.formats.igc.declarations import declared_task

    return flown_task(declared_task(declared, source.report), comments, source.report)


def _recordings(lines: Lines, headers: Headers, source: Source) -> list[_Recording]:
    """Some recorders start over within a file, with a new date and I record."""
    layouts: list[tuple[int, list[Extension]]] = [(0, [])]
    for index in lines.indices("I").tolist():
        try:
            layouts.append((index + 1, parse_extensions(lines.text(index))))
        except ValueError as error:
            record = excerpt(lines.text(index))
            source.report.add(findings.I_RECORD_SKIPPED(record=record, cause=error, line=index + 1))
    fixes = lines.indices("B")
    if not len(fixes):
        return []
    dates = headers.dates or [(0, _missing_date(source))]
    restarts = np.searchsorted(fixes, [line for line, _ in (*dates[1:], *layouts)])
    recordings = []
    for start, stop in pairwise(sorted({0, *restarts.tolist(), len(fixes)})):
        line = int(fixes[start])
        extensions = layouts[bisect(layouts, line, key=lambda each: each[0]) - 1][1]
        day = dates[max(bisect(dates, line, key=lambda each: each[0]) - 1, 0)][1]
        columns = decode(lines, fixes[start:stop], extensions, source.report, source.checking)
        if len(columns["time"]):
            recordings.append(_Recording(line + 1, day, columns))
    if len(recordings) > 1:
        source.report.add(findings.SEVERAL_RECORDINGS(count=len(recordings)))
    return recordings


def _times(
    recordings: list[_Recording], columns: Columns, headers: Headers, source: Source
) -> NDArray[np.datetime64]:
    lengths = list(map(len, recordings))
    days = np.repeat(np.array([each.day for each in recordings], "datetime64[D]"), lengths)
    times = days + np.rint(columns["time"] * 1000).astype("timedelta64[ms]")
    for recording, first in zip(recordings[1:], accumulate(lengths), strict=False):
        if times[first] < times[first - 1]:
            finding = findings.RESTART_BACKWARDS(line=recording.line)
            source.report.add(finding._replace(level=Level.ERROR) if source.checking else finding)
    flown_on = days[np.isnan(columns["lat"]).argmin()].item()  # no position, so no date either
    return np.asarray(times + np.timedelta64(_shift(flown_on, headers, source).days, "D"))


def _missing_date(source: Source) -> date:
    if not source.options["date"]:
        source.report.add(findings.NO_DATE(date=STAND_IN_DATE))
    return STAND_IN_DATE


def _shift(first: date, headers: Headers, source: Source) -> timedelta:
    weeks = source.options["shift-weeks"]
    if abs(weeks) > 4096:
        raise FormatError(Message("a date can be moved by 4096 weeks at most"))
    # Flight recorders came in 1995, and the long form of the date header in 2016.
    named = re.match(r"(\d{4})-\d\d-\d\d", PurePath(source.name).name)
    is_early = first.year < (2010 if headers.is_modern else 1995) or (
        named and int(named[1]) == (first + _ROLLOVER).year
    )
    is_as_recorded = headers.dates and not (weeks or source.options["date"])
    if is_as_recorded and first == STAND_IN_DATE:
        source.report.add(findings.UNSET_CLOCK(date=first))
    elif is_as_recorded and is_early:
        source.report.add(findings.ROLLOVER(date=first, true_date=first + _ROLLOVER))
    shift: timedelta = (source.options["date"] or first) - first + timedelta(weeks=weeks)
    return shift


def _correct_datum(columns: Columns, headers: Headers, source: Source) -> bool:
    height = source.options["geoid"]
    if height is None or "gnss_altitude" not in columns:
        return False
    if headers.datum is Datum.GEOID:
        source.report.add(findings.ALREADY_SEA_LEVEL())
        return False
    if headers.datum is None:
        source.report.add(findings.ELLIPSOID_ASSUMED())
    if height == "auto":
        height = geoid.height(columns["lat"], columns["lon"]).round(1)
    columns["gnss_altitude"] = columns["gnss_altitude"] - height
    headers.datum = Datum.GEOID
    return True


def _check_structure(lines: Lines, headers: Headers, source: Source) -> None:
    report, fixes, signature = source.report, lines.indices("B"), lines.indices("G")
    if 0 not in lines.indices("A"):
        report.add(findings.NO_A_RECORD(line=1))
    if len(fixes) and not headers.dates:
        report.add(findings.NO_DATE_HEADER())
    if len(fixes) and len(signature) and signature[-1] < fixes[-1]:
        report.add(findings.FIXES_AFTER_SIGNATURE(line=int(fixes[fixes > signature[-1]][0]) + 1))
    counts = {letter: len(lines.indices(letter)) for letter in "AHICBEFKLG"}
    report.add(
        findings.RECORD_COUNTS(counts=[f"{n} {letter}" for letter, n in counts.items() if n])
    )
