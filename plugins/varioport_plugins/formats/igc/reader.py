"""Reads an IGC file as a track that remembers its original bytes."""

import re
from bisect import bisect
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta, timezone
from itertools import accumulate, pairwise
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from varioport import FormatError, Report
from varioport.findings import Message
from varioport.model import Dataset, Datum, FlightHeader, Original, Route, Track
from varioport.plugin import Source
from varioport.toolkit import geoid
from varioport.toolkit.fixes import STAND_IN_DATE, Columns, check_times, concatenate
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.igc.fixes import (
    ALREADY_SEA_LEVEL,
    DATE_SKIPPED,
    EDITED,
    ELLIPSOID_ASSUMED,
    FIXES_AFTER_SIGNATURE,
    HEADER_SKIPPED,
    I_RECORD_SKIPPED,
    LINE_SKIPPED,
    NO_A_RECORD,
    NO_DATE,
    NO_DATE_HEADER,
    RECORD_COUNTS,
    RESTART_BACKWARDS,
    ROLLOVER,
    SET_DATE,
    SEVERAL_RECORDINGS,
    UNSET_CLOCK,
    Extension,
    Lines,
    among,
    decode,
    forget_altitudes,
    forget_positions,
    parse_extensions,
)

# Code, the long name that follows it, and the field of FlightHeader.
FIELDS = (
    ("PLT", "PILOTINCHARGE", "pilot"),
    ("CM2", "CREW2", "copilot"),
    ("GTY", "GLIDERTYPE", "glider_type"),
    ("GID", "GLIDERID", "glider_id"),
    ("CID", "COMPETITIONID", "competition_id"),
    ("CCL", "COMPETITIONCLASS", "competition_class"),
    ("SIT", "SITE", "site"),
    ("FTY", "FRTYPE", "recorder"),
)
_FIELD_NAMES = {code: name for code, _, name in FIELDS}
_UNSET = re.compile(r"(?i)|not[ _-]?set|undefined|unknown|nil|nkn|none")
# Measured against the terrain, these makers' heights are above the ellipsoid, which they do not
# say: FLARM's, and the Oudie IGC's from this firmware on.
_ELLIPSOID_SINCE = {"FLA": (0, 0), "XFL": (0, 0), "NAV": (9, 22)}

_ROLLOVER = timedelta(weeks=1024)


@dataclass(eq=False, repr=False)
class Headers:
    """Collects H records. `dates` holds each date with its line, as files can be joined."""

    report: Report
    dates: list[tuple[int, date]] = field(default_factory=list)
    datum: Datum | None = None
    is_modern: bool = False
    extras: dict[str, str] = field(default_factory=dict)
    _fields: dict[str, str] = field(default_factory=dict)

    @property
    def flight(self) -> FlightHeader:
        return FlightHeader(**self._fields)

    def add(self, record: str, line: int) -> None:
        code, rest = record[2:5].upper(), record[5:]
        value = rest.partition(":")[2].strip() if ":" in rest else rest.strip()
        if code == "DTE":
            self._add_date(rest, line)
        elif code == "ALG":
            is_ellipsoid = "ELL" in value.upper()
            self.datum = (
                Datum.ELLIPSOID if is_ellipsoid else Datum.GEOID if "GEO" in value.upper() else None
            )
        elif code in _FIELD_NAMES:
            if not _UNSET.fullmatch(value):
                self._fields.setdefault(_FIELD_NAMES[code], value)
        elif re.fullmatch(r"[A-Z0-9]{3}", code):
            if value != "NKN":
                self.extras.setdefault(f"igc.{code}", rest.strip())
        else:
            self.report.add(HEADER_SKIPPED(record=excerpt(record), line=line))

    def implied_datum(self, a_record: str) -> Datum | None:
        """The datum that this recorder is known to use, for a file that names none."""
        since = _ELLIPSOID_SINCE.get(a_record[1:4].upper())
        firmware = re.search(r"(\d+)\.(\d+)", self.extras.get("igc.RFW", ""))
        is_older = since and firmware and (int(firmware[1]), int(firmware[2])) < since
        return Datum.ELLIPSOID if since and not is_older else None

    def _add_date(self, text: str, line: int) -> None:
        self.is_modern |= "DATE" in text.upper()
        digits = re.search(r"(\d\d)(\d\d)(\d\d)", text)
        day, month, year = map(int, digits.groups()) if digits else (0, 0, 0)
        try:
            self.dates.append((line, date(year + (1900 if year >= 80 else 2000), month, day)))
        except ValueError:
            self.report.add(DATE_SKIPPED(record=excerpt(text), line=line))


@dataclass(frozen=True, eq=False, repr=False)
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
    if source.options["geoid"] == "none":
        headers.datum = Datum.GEOID
    elif not headers.datum and len(makers := lines.indices("A")):
        headers.datum = headers.implied_datum(lines.text(int(makers[0])))
    task = _task(lines, headers, source)
    for index in np.flatnonzero(~among(lines.types, "ABCDEFGHIJKLMN\n")).tolist():
        report.add(LINE_SKIPPED(record=excerpt(lines.text(index)), line=index + 1))
    if source.checking:
        _check_structure(lines, headers, source)
    recordings = _recordings(lines, headers, source)
    if not recordings:
        return Dataset(routes=(task,) if task else ())
    parts = [recording.columns for recording in recordings]
    forget_positions(parts)
    columns = concatenate(parts)
    forget_altitudes(columns, report)
    columns["time"], shift = _times(recordings, columns, headers, source)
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
    check_times(track, report, SET_DATE)
    if is_corrected or source.options["date"] or source.options["shift-weeks"]:
        report.add(EDITED())
        return Dataset(tracks=(track,))
    signed = bool((lines.lengths[lines.indices("G")] > 1).any())
    if shift and not signed:  # only a signature is worth a wrong date
        return Dataset(tracks=(track,))
    return Dataset(tracks=(track.with_original(Original("igc", source.data, signed)),))


def _lines(source: Source) -> Lines:
    """Nearly all files need no decoding, which on a long flight saves two copies of it."""
    lines = Lines(source.data)
    if source.data.isascii() and lines.is_plain:
        return lines
    return Lines(re.sub(r"\n[ \t]+", "\n", source.text.lstrip(" \t")).encode("utf-8", "replace"))


def _task(lines: Lines, headers: Headers, source: Source) -> Route | None:
    declared, comments = (
        [(index + 1, lines.text(index)) for index in lines.indices(letter).tolist()]
        for letter in "CL"
    )
    if not declared and not any(text[:4].upper() in ("LCU:", "LSCS") for _, text in comments):
        return None  # most flights have none, and are spared the imports
    from varioport_plugins.formats.igc.tasks import declared_task, flown_task
    from varioport_plugins.protocols.tasks import with_rules

    own = declared_task(declared, source.report, is_flown=bool(len(lines.indices("B"))))
    task = flown_task(own, comments, source.report)
    if task and task.gates and task.points and headers.dates and not task.gates[0].tzinfo:
        from varioport.toolkit.clocks import time_zone_at

        # The clocks of the flight's day count, and not today's.
        zone = time_zone_at(task.waypoints[0].position)
        offset = datetime.combine(headers.dates[0][1], task.gates[0], zone).utcoffset()
        task = replace(task, gates=(task.gates[0].replace(tzinfo=timezone(offset or timedelta())),))
    return task and with_rules(task)


def _recordings(lines: Lines, headers: Headers, source: Source) -> list[_Recording]:
    """Some recorders start over within a file, with a new date and I record."""
    layouts: list[tuple[int, list[Extension]]] = [(0, [])]
    for index in lines.indices("I").tolist():
        try:
            layouts.append((index + 1, parse_extensions(lines.text(index))))
        except ValueError as error:
            record = excerpt(lines.text(index))
            source.report.add(I_RECORD_SKIPPED(record=record, cause=error, line=index + 1))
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
        columns = decode(lines, fixes[start:stop], extensions, source.report)
        if len(columns["time"]):
            recordings.append(_Recording(line + 1, day, columns))
    if len(recordings) > 1:
        source.report.add(SEVERAL_RECORDINGS(count=len(recordings)))
    return recordings


def _times(
    recordings: list[_Recording], columns: Columns, headers: Headers, source: Source
) -> tuple[NDArray[np.datetime64], timedelta]:
    """The true times, and how far they are from the recorded ones."""
    lengths = list(map(len, recordings))
    days = np.repeat(np.array([each.day for each in recordings], "datetime64[D]"), lengths)
    times = days + np.rint(columns["time"] * 1000).astype("timedelta64[ms]")
    for recording, first in zip(recordings[1:], accumulate(lengths), strict=False):
        if times[first] < times[first - 1]:
            source.report.add(RESTART_BACKWARDS(line=recording.line))
    flown_on = days[np.isnan(columns["lat"]).argmin()].item()  # no position, so no date either
    shift = _shift(flown_on, headers, source)
    return times + np.timedelta64(shift.days, "D"), shift


def _missing_date(source: Source) -> date:
    if not source.options["date"]:
        source.report.add(NO_DATE(date=STAND_IN_DATE))
    return STAND_IN_DATE


def _shift(first: date, headers: Headers, source: Source) -> timedelta:
    weeks, true_date = source.options["shift-weeks"], source.options["date"]
    if abs(weeks or 0) > 4096:
        raise FormatError(Message("a date can be moved by 4096 weeks at most"))
    if weeks is not None or true_date or not headers.dates:
        shift: timedelta = (true_date or first) - first + timedelta(weeks=weeks or 0)
        return shift
    if first == STAND_IN_DATE:
        source.report.add(UNSET_CLOCK(date=first))
    elif _has_rolled_over(first, headers, PurePath(source.name).name):
        source.report.add(ROLLOVER(date=first, true_date=first + _ROLLOVER))
        return _ROLLOVER
    return timedelta(0)


def _has_rolled_over(day: date, headers: Headers, file_name: str) -> bool:
    """Flight recorders came in 1995, and the long form of the date header in 2016."""
    if day + _ROLLOVER > date.today() + timedelta(days=1):
        return False  # an old flight that a new program has saved again
    if named := re.match(rf"{day.year}-\d\d-\d\d|({(day + _ROLLOVER).year})-\d\d-\d\d", file_name):
        return bool(named[1]) or day.year < 1995
    return day.year < (2010 if headers.is_modern else 1995)


def _correct_datum(columns: Columns, headers: Headers, source: Source) -> bool:
    height = source.options["geoid"]
    if height in (None, "none") or "gnss_altitude" not in columns:
        return False
    if headers.datum is Datum.GEOID:
        source.report.add(ALREADY_SEA_LEVEL())
        return False
    if headers.datum is None:
        source.report.add(ELLIPSOID_ASSUMED())
    if height == "auto":
        height = geoid.height(columns["lat"], columns["lon"]).round(1)
    columns["gnss_altitude"] = columns["gnss_altitude"] - height
    headers.datum = Datum.GEOID
    return True


def _check_structure(lines: Lines, headers: Headers, source: Source) -> None:
    report, fixes, signature = source.report, lines.indices("B"), lines.indices("G")
    if 0 not in lines.indices("A"):
        report.add(NO_A_RECORD(line=1))
    if len(fixes) and not headers.dates:
        report.add(NO_DATE_HEADER())
    if len(fixes) and len(signature) and signature[-1] < fixes[-1]:
        report.add(FIXES_AFTER_SIGNATURE(line=int(fixes[fixes > signature[-1]][0]) + 1))
    counts = {letter: len(lines.indices(letter)) for letter in "AHICBEFKLG"}
    report.add(RECORD_COUNTS(counts=[f"{n} {letter}" for letter, n in counts.items() if n]))
