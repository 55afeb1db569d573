"""The findings about an IGC file, and its fixes."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from varioport import Report
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, count_of
from varioport.toolkit.fixes import Column, Columns
from varioport.toolkit.text import excerpt

SET_DATE = Hint(
    "Give the flight's true date with {option}. That voids its signature.",
    option=OptionRef("date", scope="source"),
)
# A damaged line costs one fix or one fact of a flight, so it is minor, but still an error.
LINE_SKIPPED = FindingType(
    "igc-line-skipped",
    Impact.MINOR,
    "line skipped: not an IGC record",
    "{record}",
    invalid=True,
)
FIX_SKIPPED = FindingType(
    "igc-fix-skipped",
    Impact.MINOR,
    "fix skipped: its time or position is damaged or cut",
    "{record}",
    invalid=True,
)
MANY_FIXES_SKIPPED = FindingType(
    "igc-many-fixes-skipped",
    Impact.CAUTION,
    "{count} of {total} fixes are damaged, so a part of the flight is missing",
    hints=[Hint("Download the flight from the recorder again.")],
)
FIX_DAMAGED = FindingType(
    "igc-fix-damaged",
    Impact.MINOR,
    "a fix's altitude or validity is damaged, so unknown",
    "{record}",
)
FIX_LENGTH = FindingType(
    "igc-fix-length",
    Impact.MINOR,
    "a fix is not as long as the I record says; its extra channels may be wrong",
    "{record}",
)
ALL_FIXES_LENGTH = FindingType(
    "igc-i-record-wrong",
    Impact.MINOR,
    "most fixes are not as long as the I record says, so their extra channels may be wrong",
    "{fixes}, from this line on",
)
UNDECLARED_CHANNELS = FindingType(
    "igc-i-record-missing",
    Impact.MINOR,
    "fixes have extra characters that no I record explains, and those are passed over",
    "{fixes}, from this line on",
)
I_RECORD_SKIPPED = FindingType(
    "igc-i-record-skipped",
    Impact.MINOR,
    "I record skipped, so extra channels are lost",
    "{record} ({cause})",
    invalid=True,
)
HEADER_SKIPPED = FindingType(
    "igc-header-skipped", Impact.MINOR, "a header is not understood", "{record}"
)
DATE_SKIPPED = FindingType(
    "igc-date-skipped", Impact.SKIPPED, "the date is not understood", "{record}"
)
STRAY_TIME = FindingType(
    "igc-stray-time",
    Impact.MINOR,
    "time runs backwards around a stray fix, which is kept",
    "{record}",
    invalid=True,
)
TIME_BACKWARDS = FindingType(
    "igc-time-backwards",
    Impact.MINOR,
    "time runs backwards; the fix is kept",
    "{record}",
    invalid=True,
)
RESTART_BACKWARDS = FindingType(
    "igc-restart-backwards",
    Impact.ALTERED,
    "time runs backwards where a new recording starts",
    invalid=True,
)
REPEATED_TIMES = FindingType(
    "igc-time-repeated", Impact.NOTE, "fixes that repeat the time before are kept", "{count}"
)
SEVERAL_RECORDINGS = FindingType(
    "igc-several-recordings",
    Impact.NOTE,
    "{count} recordings in one file are segments of one track",
)
NO_DATE = FindingType(
    "igc-date-missing", Impact.ALTERED, "no date, so {date} stands in", hints=[SET_DATE]
)
UNSET_CLOCK = FindingType(
    "igc-clock-unset", Impact.ALTERED, "the date {date} is that of an unset clock", hints=[SET_DATE]
)
ROLLOVER = FindingType(
    "igc-date-rollover",
    Impact.MINOR,
    "the date {date} is 1024 weeks early (a GPS rollover), and is read as {true_date}",
    hints=[
        Hint(
            "If the recorded date is right, use {option}.",
            option=OptionRef("shift-weeks", 0, "source"),
        )
    ],
)
EDITED = FindingType(
    "igc-edited",
    Impact.CHOSEN,
    "the flight was edited as asked, which voids its signature",
    strict=True,
)
ALREADY_SEA_LEVEL = FindingType(
    "igc-datum-is-sea-level",
    Impact.NOTE,
    "heights are above sea level already, so they are not lowered",
)
ELLIPSOID_ASSUMED = FindingType(
    "igc-ellipsoid-assumed",
    Impact.CHOSEN,
    "the recorder names no datum; the ellipsoid is assumed, as the heights are to be lowered",
    strict=True,
)
PRESSURE_DROPOUT = FindingType(
    "igc-pressure-dropout",
    Impact.MINOR,
    "the pressure altitude drops out to 00000, and is unknown there",
    "{fixes}",
)
GNSS_DROPOUT = FindingType(
    "igc-gnss-dropout",
    Impact.MINOR,
    "the GNSS altitude drops out to 00000, and is unknown there",
    "{fixes}",
)
# Only a check reports these.
NO_A_RECORD = FindingType(
    "igc-a-record-missing", Impact.MINOR, "the file does not begin with an A record"
)
NO_DATE_HEADER = FindingType(
    "igc-date-header-missing", Impact.SKIPPED, "there is no date header (HFDTE)"
)
FIXES_AFTER_SIGNATURE = FindingType(
    "igc-fixes-after-signature", Impact.SKIPPED, "fixes follow the signature"
)
RECORD_COUNTS = FindingType("igc-records", Impact.NOTE, "records", "{counts}")

NEAR_ORIGIN = 1.0  # degrees; the nearest land is five away
_MOST_APART = 500.0  # metres that weather can put between the two altitudes at sea level
_MOST_SUDDEN = 100.0  # metres between an altitude and what those around it lead one to expect
BASE_LENGTH = 35
_ALTITUDES = (25, 30)  # where the two begin in a record
_LONGEST = 99  # an I record has two digits for a place
_LONGEST_STRAY = 10  # fixes
_DAY = 86_400
_FEW_FIXES = 10  # so many damaged ones, or 1 % of a long flight, leave no gap that matters


def forget_positions(recordings: list[Columns]) -> None:
    """Some receivers wander about 0,0 until they find themselves, and call that valid."""
    aways = [np.maximum(np.abs(each["lat"]), np.abs(each["lon"])) for each in recordings]
    everywhere = np.concatenate(aways)
    if not (everywhere > 2 * NEAR_ORIGIN).any():
        return  # a made-up flight may really be there
    for columns, away in zip(recordings, aways, strict=True):
        never_found = not (away >= NEAR_ORIGIN).any()
        has_no_height = np.nan_to_num(columns["gnss_altitude"]) == 0
        nowhere = (away < NEAR_ORIGIN) & (never_found | has_no_height)
        columns["lat"][nowhere] = columns["lon"][nowhere] = np.nan


def forget_altitudes(columns: Columns, report: Report) -> None:
    pressure, gnss = columns["pressure_altitude"], columns["gnss_altitude"]
    for name, dropout, values, other in (
        ("pressure_altitude", PRESSURE_DROPOUT, pressure, gnss),
        ("gnss_altitude", GNSS_DROPOUT, gnss, pressure),
    ):
        if not np.nan_to_num(values).any():  # a recorder without the sensor writes zeros
            del columns[name]
        elif (false := _false_zeros(values, other)).any():
            columns[name] = np.where(false, np.nan, values)
            if count := int((false & ~np.isnan(columns["lat"])).sum()):
                report.add(dropout(fixes=count_of(count, "fixes")))


def _false_zeros(values: Column, other: Column) -> NDArray[np.bool_]:
    """Zeros that neither the `other` altitude nor the values around them bear out."""
    zero = values == 0
    if not zero.any():
        return np.asarray(zero)
    other = np.where(other == 0, np.nan, other)

    def bridged(column: Column) -> Column:
        known = np.flatnonzero(~zero & ~np.isnan(column))
        return np.interp(np.arange(len(zero)), known, column[known]) if len(known) else column

    expected = other + bridged(values - other)
    expected = np.where(np.isnan(expected), bridged(values), expected)
    return np.asarray(zero & ((np.abs(other) > _MOST_APART) | (np.abs(expected) > _MOST_SUDDEN)))


class Extension(NamedTuple):
    """An extra channel of the fixes, and the places that it takes in each."""

    code: str
    start: int
    stop: int


class Lines:
    """A text, with where each line starts."""

    def __init__(self, data: bytes) -> None:
        self._data = data + b"\n".ljust(_LONGEST + 3)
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
        self.lengths, self._shifted = lines.lengths[indices], np.zeros(len(indices), int)
        # One row for each place in the record, so that each is contiguous.
        self.places = sliding_window_view(lines.bytes, width + 2)[lines.starts[indices]].T.copy()
        self._close_up_altitudes(width)

    def _close_up_altitudes(self, width: int) -> None:
        """Some recorders put the minus before five digits, which shifts the rest of the record."""
        is_negative = (self.places[_ALTITUDES, :] == ord("-")).any(axis=0)
        if not is_negative.any():
            return
        usual = width if is_negative.all() else np.median(self.lengths[~is_negative])
        for at in _ALTITUDES:
            shifted = (self.lengths > usual) & self.letter(at, "-") & self.letter(at + 1, "0")
            self.places[at + 1 : -1, shifted] = self.places[at + 2 :, shifted]
            self.lengths = self.lengths - shifted
            self._shifted += shifted

    def keep(self, good: NDArray[np.bool_]) -> None:
        self.indices, self.lengths = self.indices[good], self.lengths[good]
        self.places, self._shifted = self.places[:, good], self._shifted[good]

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
            is_odd[row] = len(self._lines.text(self.indices[row])) != width + self._shifted[row]
        count, is_declared = int(is_odd.sum()), width > BASE_LENGTH
        if is_declared and count <= max(len(is_odd) / 2, 1):
            self.complain(FIX_LENGTH, is_odd)
        elif count:
            fault = ALL_FIXES_LENGTH if is_declared else UNDECLARED_CHANNELS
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
        records.complain(FIX_SKIPPED, ~sound)
        if (count := int((~sound).sum())) > max(_FEW_FIXES, len(sound) / 100):
            report.add(MANY_FIXES_SKIPPED(count=count, total=len(sound)))
        records.keep(sound)
        seconds, lat, lon = seconds[sound], lat[sound], lon[sound]
    valid = records.letter(24, "A")
    pressure, gnss = (records.number(at, at + 5, signed=True) for at in _ALTITUDES)
    for altitude in (pressure, gnss):  # some recorders write a negative one as 16 unsigned bits
        altitude[(altitude > 2**16 - 1000) & (altitude < 2**16)] -= 2**16
    damaged = np.isnan(pressure + gnss) | ~records.letter(24, "AV")
    records.complain(FIX_DAMAGED, damaged)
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
        "time": _in_order(seconds, unsure, valid, records, report),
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
    seconds: Column,
    nowhere: NDArray[np.bool_],
    valid: NDArray[np.bool_],
    records: _Records,
    report: Report,
) -> Column:
    """Seconds that go on counting past midnight.

    Stray times, and fixes without a position, cannot begin a new day. Nor can a small step back,
    or one of whole hours, by which a clock is set to another zone.
    """
    stray = _strays(seconds)
    has_say = ~stray if (stray | nowhere).all() else ~stray & ~nowhere
    steady = seconds[has_say]
    jumps = np.diff(steady, prepend=steady[:1])
    is_sure = valid[has_say] & np.roll(valid[has_say], 1)
    is_night = is_sure & (jumps < -3600) & (np.abs((jumps + 1800) % 3600 - 1800) > 60) | (
        jumps < -_DAY / 2
    )
    # A long pause is likelier than a leap back, unless that leap is just across midnight.
    steady += (is_night.astype(int) - (jumps > _DAY - 3600)).cumsum() * _DAY
    anchors = steady[np.maximum(has_say.cumsum() - 1, 0)]
    seconds = np.where(stray, anchors // _DAY * _DAY + seconds, anchors + _step(seconds, anchors))
    records.complain(STRAY_TIME, stray)
    backwards = np.zeros(len(seconds), bool)
    steps = np.diff(seconds[~stray], prepend=seconds[:1])
    backwards[~stray] = steps < 0
    records.complain(TIME_BACKWARDS, backwards)
    if repeats := int((steps[1:] == 0).sum()):
        report.add(REPEATED_TIMES(count=repeats))
    return np.asarray(seconds)
