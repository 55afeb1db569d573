"""Reads the records of a FIT file as one track."""

from array import array
from collections.abc import Iterator
from math import nan
from pathlib import PurePath
from typing import Any

import fitdecode  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray

from varioport import Dataset, FormatError, Report
from varioport.findings import FindingType, Impact, Message, count_of
from varioport.model import FlightHeader
from varioport.plugin import Source
from varioport.toolkit import fixes
from varioport.toolkit.reading.findings import FIX_WITHOUT_POSITION

MAX_MESSAGES = 2_000_000
_BODY_SIZE = slice(4, 8)
_CHECKSUM = FindingType(
    "fit-checksum", Impact.ALTERED, "the checksum is wrong, so some fixes may be damaged"
)
_NOT_CLOSED = FindingType(
    "fit-not-closed", Impact.SKIPPED, "the recording was never closed; what could be read is kept"
)
_CUT_OFF = FindingType(
    "fit-cut-off", Impact.SKIPPED, "the file is cut off; what could be read is kept"
)
_DAMAGED = FindingType(
    "fit-damaged", Impact.SKIPPED, "damaged FIT; what comes before the damage is kept", "{cause}"
)

# Each column, and the fields of a record that can fill it, best first.
_FIELDS = {
    "time": ("timestamp",),
    "lat": ("position_lat",),
    "lon": ("position_long",),
    "gnss_altitude": ("enhanced_altitude", "altitude"),  # a watch blends GNSS and pressure
    "pressure_altitude": ("absolute_pressure",),
    "speed": ("enhanced_speed", "speed"),
    "climb": ("vertical_speed",),
    "heart_rate": ("heart_rate",),
    "temperature": ("temperature",),
}
_READ = {name for names in _FIELDS.values() for name in names}
_EPOCH = np.datetime64("1989-12-31", "ms")
_FIRST_DATE = 0x10000000  # below it, a timestamp counts from power-on
_SEMICIRCLE = 180 / 2**31
_UNREAD_FIELDS = FindingType(
    "fit-unread-fields", Impact.NOTE, "fields of fixes that are not read", "{fields}"
)
_COURSE_POINTS = FindingType(
    "fit-course-points",
    Impact.SKIPPED,
    (
        "left out {count} course point: only tracks are read",
        "left out {count} course points: only tracks are read",
    ),
)
_NO_POSITION = FindingType(
    "fit-records-without-position",
    Impact.MINOR,
    ("left out {count} record without a position", "left out {count} records without a position"),
)
_UNDATED = FindingType(
    "fit-undated-times", Impact.ALTERED, "times that count from power-on are left out", "{fixes}"
)


def messages(data: bytes, report: Report) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each message's name, and its standard fields that have a value."""
    if data[8:12] != b".FIT":
        raise FormatError(Message("not FIT: its header lacks the mark .FIT"))
    for count, frame in enumerate(_frames(data, report)):
        if count > MAX_MESSAGES:
            raise FormatError(
                Message("more messages than the limit of {limit} for FIT", limit=MAX_MESSAGES)
            )
        if isinstance(frame, fitdecode.FitDataMessage):
            yield frame.name, _values(frame)
        elif isinstance(frame, fitdecode.FitCRC) and not frame.matched:
            report.add(_CHECKSUM())


def _values(message: Any) -> dict[str, Any]:
    """A field that was recorded wins over one that fitdecode derives from a narrower one."""
    known = [field for field in message.fields if field.value is not None]
    derived = {field.name: field.value for field in known if not field.field_def}
    return derived | {f.name: f.value for f in known if f.field_def and not f.field_def.is_dev}


def _frames(data: bytes, report: Report) -> Iterator[object]:
    # A watch writes the size last, so one that ran out of power leaves zero.
    is_unclosed = not any(data[_BODY_SIZE]) and len(data) > data[0] + 2
    if is_unclosed:
        data = data[: _BODY_SIZE.start] + b"\xff" * 4 + data[_BODY_SIZE.stop :]
    reader = fitdecode.FitReader(
        data,
        processor=None,
        check_crc=fitdecode.CrcCheck.READONLY,
        error_handling=fitdecode.ErrorHandling.IGNORE,
    )
    try:
        yield from reader
    except fitdecode.FitEOFError:
        report.add(_NOT_CLOSED() if is_unclosed else _CUT_OFF())
    except Exception as error:  # damage trips fitdecode's assertions and arithmetic too
        report.add(_DAMAGED(cause=error))


def read(source: Source) -> Dataset:
    report = source.report
    values = {name: array("d") for name in _FIELDS}
    unread: set[str] = set()
    header, course_points = FlightHeader(), 0
    for message, fields in messages(source.data, report):
        if message == "record":
            for name, choices in _FIELDS.items():
                values[name].append(_first_number(fields, choices))
            unread |= fields.keys() - _READ
        elif message == "file_id":
            header = FlightHeader(recorder=_recorder(fields))
        course_points += message == "course_point"
    if unread:
        report.add(_UNREAD_FIELDS(fields=sorted(unread)))
    if course_points:
        report.add(_COURSE_POINTS(count=course_points))
    columns = _located({name: np.array(column) for name, column in values.items()}, report)
    columns["time"] = _times(columns["time"], report)
    columns["pressure_altitude"] = _standard_altitude(columns["pressure_altitude"])
    track = fixes.assemble(PurePath(source.name).stem, [columns], report, header=header)
    return Dataset.of(filter(None, [track]))


def _first_number(fields: dict[str, Any], names: tuple[str, ...]) -> float:
    for name in names:
        if isinstance(value := fields.get(name), int | float) and abs(value) < 2**32:
            return value
    return nan


def _recorder(fields: dict[str, Any]) -> str | None:
    """The maker and model, as far as fitdecode has names for their numbers."""
    keys = ("manufacturer", "product_name" if "product_name" in fields else "garmin_product")
    words = [word for key in keys if isinstance(word := fields.get(key), str)]
    return " ".join(words).replace("_", " ").title() or None


def _located(columns: fixes.Columns, report: Report) -> fixes.Columns:
    columns["lat"] *= _SEMICIRCLE
    columns["lon"] *= _SEMICIRCLE
    lacking = np.isnan(columns["lat"] + columns["lon"])
    if lacking.all():
        raise FormatError(Message("it records no positions"))
    if count := int(lacking.sum()):
        report.add(_NO_POSITION(count=count))
    return fixes.on_earth(
        {name: column[~lacking] for name, column in columns.items()},
        lambda index: report.add(
            FIX_WITHOUT_POSITION(text=Message("fix {number}", number=index + 1))
        ),
    )


def _times(seconds: fixes.Column, report: Report) -> NDArray[np.datetime64]:
    undated = seconds < _FIRST_DATE
    if undated.any():
        report.add(_UNDATED(fixes=count_of(int(undated.sum()), "fixes")))
    return np.asarray(_EPOCH + np.where(undated, nan, seconds * 1000).astype("timedelta64[ms]"))


def _standard_altitude(pascals: fixes.Column) -> fixes.Column:
    """Pressure altitude in the ICAO standard atmosphere, as an IGC recorder gives it."""
    ratio = np.where(pascals > 0, pascals, nan) / 101_325
    return np.asarray(44_330.8 * (1 - ratio**0.190263)).round(1)
