import re
from bisect import bisect
from datetime import date, timedelta
from itertools import accumulate, pairwise
from pathlib import PurePath

import numpy as np

from varioport import FormatError
from varioport.model import Dataset, Datum, Original, Track
from varioport.plugin import Source
from varioport.toolkit.fixes import STAND_IN_DATE, Columns, concatenate
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.igc.fixes import Extension, Lines, among, decode, parse_extensions
from varioport_plugins.formats.igc.headers import Headers, declared_task

_ROLLOVER = timedelta(weeks=1024)


def read(source: Source) -> Dataset:
    lines, report = _lines(source), source.report
    headers = Headers(report)
    for index in lines.indices("H").tolist():
        headers.add(lines.text(index), index + 1)
    task = declared_task([(i + 1, lines.text(i)) for i in lines.indices("C").tolist()], report)
    for index in np.flatnonzero(~among(lines.types, "ABCDEFGHIJKLMN\n")).tolist():
        report.error("line skipped: not an IGC record", excerpt(lines.text(index)), index + 1)
    if source.checking:
        _check_structure(lines, headers, source)
    recordings = [part for part in _recordings(lines, headers, source) if len(part["lat"])]
    if not recordings:
        return Dataset(routes=(task,) if task else ())
    columns = concatenate(recordings)
    for name in ("pressure_altitude", "gnss_altitude"):
        if not np.nan_to_num(columns[name]).any():  # a recorder without the sensor writes zeros
            del columns[name]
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
        breaks=tuple(accumulate(len(part["time"]) for part in recordings[:-1])),
        datum=headers.datum,
        header=headers.flight,
        task=task,
        extras=headers.extras,
    )
    if is_corrected or source.options["date"] or source.options["shift-weeks"]:
        report.warn("the flight was edited as asked, which voids its signature")
        return Dataset(tracks=(track,))
    signed = bool((lines.lengths[lines.indices("G")] > 1).any())
    return Dataset(tracks=(track.with_original(Original("igc", source.data, signed)),))


def _lines(source: Source) -> Lines:
    """Nearly all files need no decoding, which on a long flight saves two copies of it."""
    lines = Lines(source.data)
    if source.data.isascii() and lines.is_plain:
        return lines
    return Lines(re.sub(r"(?m)^[ \t]+", "", source.text).encode("utf-8", "replace"))


def _recordings(lines: Lines, headers: Headers, source: Source) -> list[Columns]:
    """Some recorders start over within a file, with a new date and I record."""
    layouts: list[tuple[int, list[Extension]]] = [(0, [])]
    for index in lines.indices("I").tolist():
        try:
            layouts.append((index + 1, parse_extensions(lines.text(index))))
        except ValueError as error:
            detail = f"{excerpt(lines.text(index))} ({error})"
            source.report.error("I record skipped, so extra channels are lost", detail, index + 1)
    fixes = lines.indices("B")
    if not len(fixes):
        return []
    dates = headers.dates or [(0, _missing_date(source))]
    shift = _shift(dates[0][1], headers, source)
    restarts = np.searchsorted(fixes, [line for line, _ in (*dates[1:], *layouts)])
    recordings = []
    for start, stop in pairwise(sorted({0, *restarts.tolist(), len(fixes)})):
        line = int(fixes[start])
        extensions = layouts[bisect(layouts, line, key=lambda each: each[0]) - 1][1]
        day = dates[max(bisect(dates, line, key=lambda each: each[0]) - 1, 0)][1] + shift
        columns = decode(lines, fixes[start:stop], extensions, source.report, source.checking)
        milliseconds = np.rint(columns["time"] * 1000).astype("timedelta64[ms]")
        recordings.append(columns | {"time": np.datetime64(day, "ms") + milliseconds})
        if len(recordings) > 1 and (recordings[-1]["time"][:1] < recordings[-2]["time"][-1:]).any():
            tell = source.report.error if source.checking else source.report.warn
            tell("time runs backwards where a new recording starts", "", line + 1)
    if len(recordings) > 1:
        source.report.note(f"{len(recordings)} recordings in one file are segments of one track")
    return recordings


def _missing_date(source: Source) -> date:
    if not source.options["date"]:
        source.report.warn(f"no date, so {STAND_IN_DATE} stands in; give -I date=YYYY-MM-DD")
    return STAND_IN_DATE


def _shift(first: date, headers: Headers, source: Source) -> timedelta:
    weeks = source.options["shift-weeks"]
    if abs(weeks) > 4096:
        raise FormatError("shift-weeks is at most 4096")
    # Flight recorders came in 1995, and the long form of the date header in 2016.
    named = re.match(r"(\d{4})-\d\d-\d\d", PurePath(source.name).name)
    is_early = first.year < (2010 if headers.is_modern else 1995) or (
        named and int(named[1]) == (first + _ROLLOVER).year
    )
    if is_early and headers.dates and not (weeks or source.options["date"]):
        source.report.warn(
            f"the date {first} looks 1024 weeks early (a GPS rollover). -I shift-weeks=1024 makes "
            f"it {first + _ROLLOVER}, but editing voids the signature"
        )
    shift: timedelta = (source.options["date"] or first) - first + timedelta(weeks=weeks)
    return shift


def _correct_datum(columns: Columns, headers: Headers, source: Source) -> bool:
    geoid = source.options["geoid"]
    if geoid is None or "gnss_altitude" not in columns:
        return False
    if headers.datum is Datum.GEOID:
        source.report.note("heights are above sea level already, so geoid= changes nothing")
        return False
    if headers.datum is None:
        source.report.warn(
            "the recorder names no datum; the ellipsoid is assumed, as geoid= is given"
        )
    columns["gnss_altitude"] = columns["gnss_altitude"] - geoid
    headers.datum = Datum.GEOID
    return True


def _check_structure(lines: Lines, headers: Headers, source: Source) -> None:
    report, fixes, signature = source.report, lines.indices("B"), lines.indices("G")
    if 0 not in lines.indices("A"):
        report.warn("the file does not begin with an A record", "", 1)
    if len(fixes) and not headers.dates:
        report.error("there is no date header (HFDTE)")
    if len(fixes) and len(signature) and signature[-1] < fixes[-1]:
        report.error("fixes follow the signature", "", int(fixes[fixes > signature[-1]][0]) + 1)
    counts = [
        f"{len(lines.indices(sort))} {sort}" for sort in "AHICBEFKLG" if len(lines.indices(sort))
    ]
    report.note("records", ", ".join(counts))
