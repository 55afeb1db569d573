"""B records, decoded all at once as a matrix of bytes."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from varioport import Report
from varioport.findings import FindingType, Message, count_of
from varioport.toolkit.fixes import Column, Columns
from varioport.toolkit.text import excerpt
from varioport_plugins.formats.igc import findings
from varioport_plugins.formats.igc.placeholders import NEAR_ORIGIN

BASE_LENGTH = 35
_LONGEST = 99  # an I record has two digits for a place
_LONGEST_STRAY = 10  # fixes
_DAY = 86_400
_FEW_FIXES = 10  # so many damaged ones, or 1 % of a long flight, leave no gap that matters


class Extension(NamedTuple):
    """An extra channel of the fixes, and the places that it takes in each."""

    code: str
    start: int
    stop: int


class Lines:
    """A text, with where each line starts."""

    def __init__(self, data: bytes) -> None:
        self._data = data + b"\n".ljust(_LONGEST + 1)
        self.bytes = np.frombuffer(self._data, np.uint8)
        ends = np.flatnonzero(self.bytes == ord("\n"))
        self.starts = np.concatenate([[0], ends[:-1] + 1])
        has_return = self.bytes[ends - 1] == ord("\r")
        self.lengths = ends - self.starts - has_return
        self.types = np.where(self.lengths > 0, self.bytes[self.starts], np.uint8(ord("\n")))
        # Whether lines end in LF or CR LF alone, and begin with their record's letter.
        self.is_plain = (
            data.count(b"\r") == has_return.sum()
            and b"\0" not in data
            and not len(self.indices(" \t\x1a"))
        )

    def indices(self, types: str) -> NDArray[np.intp]:
        return np.flatnonzero(among(self.types, types))

    def text(self, index: int) -> str:
        start = self.starts[index]
        return self._data[start : start + self.lengths[index]].decode(errors="replace").rstrip()


def parse_extensions(record: str) -> list[Extension]:
    """From an I record. Raises ValueError."""
    match = re.fullmatch(r"I(\d\d)((?:\d{4}\w{3})*)", record.upper(), re.ASCII)
    if not match or int(match[1]) * 7 != len(match[2]):
        raise ValueError(Message("its fields do not match its count"))
    fields = re.findall(r"(\d\d)(\d\d)(...)", match[2])
    extensions = [Extension(code, int(first) - 1, int(last)) for first, last, code in fields]
    if not all(BASE_LENGTH <= each.start < each.stop <= each.start + 11 for each in extensions):
        raise ValueError(Message("a field is out of place"))
    return extensions


def among(values: NDArray[np.uint8], letters: str) -> NDArray[np.bool_]:
    """Which of the bytes are one of these letters, in either case."""
    table = np.zeros(256, bool)
    table[list((letters + letters.lower()).encode())] = True
    return table.take(values)


class _Records:
    """The B records of one recording, as a matrix of bytes."""

    def __init__(self, lines: Lines, indices: NDArray[np.intp], width: int, report: Report) -> None:
        self._lines, self._report, self.indices = lines, report, indices
        self.lengths = lines.lengths[indices]
        # One row for each place in the record, so that each is contiguous.
        self.places = sliding_window_view(lines.bytes, width)[lines.starts[indices]].T.copy()

    def keep(self, good: NDArray[np.bool_]) -> None:
        self.indices, self.lengths = self.indices[good], self.lengths[good]
        self.places = self.places[:, good]

    def letter(self, place: int, letters: str) -> NDArray[np.bool_]:
        return among(self.places[place], letters)

    def number(self, start: int, stop: int, *, signed: bool = False) -> Column:
        """NaN where the places hold anything else, or lie beyond the line's end."""
        digits = self.places[start:stop] - np.uint8(ord("0"))
        negative = (self.places[start] == ord("-")) & (signed and stop > start + 1)
        digits[0, negative] = 0
        value = np.zeros(digits.shape[1])
        for digit in digits:
            value *= 10
            value += digit
        value[(digits.max(axis=0) > 9) | (self.lengths < stop)] = np.nan
        value[negative] *= -1
        return value

    def complain(self, fault: FindingType, which: NDArray[np.bool_]) -> None:
        """Report each of these records."""
        for index in self.indices[which].tolist():
            self._report.add(fault(record=excerpt(self._lines.text(index)), line=index + 1))

    def check_lengths(self, width: int) -> None:
        """A fault of the I record is reported once, and not for each fix."""
        is_odd = self.lengths != width
        for row in np.flatnonzero(is_odd).tolist():  # spaces at a line's end do not count
            is_odd[row] = len(self._lines.text(self.indices[row])) != width
        count, is_declared = int(is_odd.sum()), width > BASE_LENGTH
        if is_declared and count <= max(len(is_odd) / 2, 1):
            self.complain(findings.FIX_LENGTH, is_odd)
        elif count:
            fault = findings.ALL_FIXES_LENGTH if is_declared else findings.UNDECLARED_CHANNELS
            line = int(self.indices[is_odd][0]) + 1
            self._report.add(fault(fixes=count_of(count, "fixes"), line=line))


def decode(
    lines: Lines,
    indices: NDArray[np.intp],
    extensions: list[Extension],
    report: Report,
) -> Columns:
    """The columns of one recording. `time` is in seconds from the midnight before it."""
    width = max([BASE_LENGTH, *(extension.stop for extension in extensions)])
    records = _Records(lines, indices, width, report)
    seconds, lat, lon = _time_and_place(records)
    sound = ~np.isnan(seconds + lat + lon) & (records.lengths >= BASE_LENGTH)
    if not sound.all():
        records.complain(findings.FIX_SKIPPED, ~sound)
        if (count := int((~sound).sum())) > max(_FEW_FIXES, len(sound) / 100):
            report.add(findings.MANY_FIXES_SKIPPED(count=count, total=len(sound)))
        records.keep(sound)
        seconds, lat, lon = seconds[sound], lat[sound], lon[sound]
    valid = records.letter(24, "A")
    pressure, gnss = records.number(25, 30, signed=True), records.number(30, 35, signed=True)
    damaged = np.isnan(pressure + gnss) | ~records.letter(24, "AV")
    records.complain(findings.FIX_DAMAGED, damaged)
    records.check_lengths(width)
    channels = {e.code: records.number(e.start, e.stop, signed=True) for e in extensions}
    for extension in extensions:
        # These carry further decimals of a basic field.
        if (base := {"LAD": lat, "LOD": lon, "TDS": seconds}.get(extension.code)) is not None:
            decimals = np.abs(np.nan_to_num(channels.pop(extension.code, 0.0)))
            base += np.copysign(decimals / 10 ** (extension.stop - extension.start), base)
    nowhere = (lat == 0) & (lon == 0)  # what recorders write before they have a position
    unsure = np.maximum(np.abs(lat), np.abs(lon)) < NEAR_ORIGIN * 60_000  # and so is its clock
    gnss[(gnss == 0) & ~valid] = np.nan
    return {
        "time": _in_order(seconds, unsure, records, report),
        "lat": np.where(nowhere, np.nan, np.clip(lat / 60_000, -90, 90)),
        "lon": np.where(nowhere, np.nan, np.clip(lon / 60_000, -180, 180)),
        "valid": valid,
        "pressure_altitude": pressure,
        "gnss_altitude": gnss,
        **channels,
    }


def _time_and_place(records: _Records) -> tuple[Column, Column, Column]:
    """Seconds of the day, and thousandths of a minute; NaN where damaged."""
    hours, minutes, seconds = (records.number(place, place + 2) for place in (1, 3, 5))
    time = hours * 3600 + minutes * 60 + seconds
    time[(hours > 23) | (minutes > 59) | (seconds > 60)] = np.nan

    def angle(start: int, width: int, hemispheres: str, most: int) -> Column:
        rest, letter = records.number(start + width, start + width + 5), start + width + 5
        total = records.number(start, start + width) * 60_000 + rest
        total[(rest > 60_000) | (total > most * 60_000) | ~records.letter(letter, hemispheres)] = (
            np.nan
        )
        return np.where(records.letter(letter, hemispheres[1]), -total, total)

    return time, angle(7, 2, "NS", 90), angle(15, 3, "EW", 180)


def _step(later: Column, earlier: Column) -> Column:
    """The seconds from one time of day to another, the short way round the clock."""
    return (later - earlier + _DAY / 2) % _DAY - _DAY / 2


def _strays(seconds: Column) -> NDArray[np.bool_]:
    """Short runs that leap away from the time around them, and back."""
    stray = np.zeros(len(seconds), bool)
    leaps = np.flatnonzero(np.abs(_step(seconds[1:], seconds[:-1])) > 60).tolist()
    for before, last in pairwise(leaps):
        around = (seconds[last + 1] - seconds[before]) % _DAY
        is_outside = (seconds[before + 1] - seconds[before]) % _DAY > around + 60
        if is_outside and around < 3600 and last - before <= _LONGEST_STRAY and not stray[before]:
            stray[before + 1 : last + 1] = True
    return stray


def _in_order(
    seconds: Column, nowhere: NDArray[np.bool_], records: _Records, report: Report
) -> Column:
    """Seconds that go on counting past midnight.

    Stray times, and fixes without a position, cannot begin a new day. Nor can a small step back.
    """
    stray = _strays(seconds)
    has_say = ~stray if (stray | nowhere).all() else ~stray & ~nowhere
    steady = seconds[has_say]
    jumps = np.diff(steady, prepend=steady[:1])
    # A long pause is likelier than a leap back, unless that leap is just across midnight.
    steady += ((jumps < -_DAY / 2).astype(int) - (jumps > _DAY - 3600)).cumsum() * _DAY
    anchors = steady[np.maximum(has_say.cumsum() - 1, 0)]
    seconds = np.where(stray, anchors // _DAY * _DAY + seconds, anchors + _step(seconds, anchors))
    records.complain(findings.STRAY_TIME, stray)
    backwards = np.zeros(len(seconds), bool)
    steps = np.diff(seconds[~stray], prepend=seconds[:1])
    backwards[~stray] = steps < 0
    records.complain(findings.TIME_BACKWARDS, backwards)
    if repeats := int((steps[1:] == 0).sum()):
        report.add(findings.REPEATED_TIMES(count=repeats))
    return np.asarray(seconds)
