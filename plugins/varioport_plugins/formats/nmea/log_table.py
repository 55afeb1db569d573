"""Reads a log as a table, with a row for each sentence that says something of our own flight.

The pattern admits only values in range, and leaves all else to the Decoder. A property test holds
the two equal.
"""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import time
from math import nan

import numpy as np
from numpy.typing import NDArray

from varioport.findings import FindingType, Impact
from varioport.toolkit import fixes
from varioport.toolkit.coordinates import THOUSANDTHS
from varioport.toolkit.fixes import Column, Columns
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.decoding import Decoder, pieces
from varioport_plugins.protocols.nmea.messages import DAY, KNOT

_DECIMALS = r"(?:\.\d{0,9})?+"
_SENTENCE = re.compile(
    rf"""(?P<whole> \$G[A-Z] (?: (?P<rmc>R)MC | GGA ),
    (?P<time> (?:[01]\d|2[0-3]) [0-5]\d [0-5]\d (?:\.\d{{1,3}})?+ ),
    (?(rmc) (?P<status>[AV]), )
    (?P<lat> [0-8]\d [0-5]\d \.\d{{1,8}}+ ), (?P<ns>[NS]),
    (?P<lon> (?:0\d|1[0-7])\d [0-5]\d \.\d{{1,8}}+ ), (?P<ew>[EW]),
    (?(rmc)
        (?P<speed> \d{{1,3}}+{_DECIMALS} )?,
        (?P<course> (?:3[0-5]\d|[0-2]?\d?\d){_DECIMALS} )?,
        (?P<day> \d{{6}} )
    |   (?P<quality>\d), \d{{0,2}}+, (?:\d{{1,3}}+{_DECIMALS})?,
        (?P<height> (?:-\d{{1,3}}+|\d{{1,4}}+){_DECIMALS} )?, M?, (?:-?1?\d?\d{_DECIMALS})?
    )
    (?:,[\w.]{{0,8}}+){{0,4}}+ \*[0-9A-F][0-9A-F] ) [\r\n]++""",
    re.VERBOSE | re.ASCII,
)

MEASURES = ("valid", "gnss_altitude", "pressure_altitude", "speed", "course", "climb", "airspeed")
# `place` sorts rows as the log has them. `is_fix` marks those that have, or lack, a position.
_COLUMNS = ("place", "is_fix", "seconds", "day", "lat", "lon", *MEASURES)
_CHUNK = 1 << 20
_SENTENCE_START = re.compile(rb"\$|\Z")
_NOT_A_SENTENCE = FindingType(
    "nmea-log-other-text",
    Impact.NOTE,
    "skipped lines that are no sentences, such as boot text",
    "{count}",
)
_CHECKSUM = FindingType(
    "nmea-log-checksum",
    Impact.MINOR,
    "skipped sentences with a missing or wrong checksum",
    "{count}",
)
_UNKNOWN = FindingType("nmea-log-unknown", Impact.NOTE, "skipped unknown sentences", "{count}")
_MALFORMED = FindingType(
    "nmea-log-malformed",
    Impact.MINOR,
    "skipped fields that are malformed or out of range",
    "{count}",
)


def split_usual(data: bytes, *, checksums: bool) -> tuple[Columns, list[str]]:
    """A row for each such sentence, and the text before, between and after them."""
    parts, stride = _SENTENCE.split(data.decode("latin-1")), _SENTENCE.groups + 1
    texts = {name: parts[group::stride] for name, group in _SENTENCE.groupindex.items()}
    gaps = parts[::stride]

    def numbers(name: str) -> Column:
        return np.array(texts[name], float)

    def letters(name: str) -> NDArray[np.bytes_]:
        return np.frombuffer("".join([text or " " for text in texts[name]]).encode(), "S1")

    days = {text: _ordinal(text) for text in set(texts["day"])}
    clock, status = numbers("time"), letters("status")
    is_rmc = status != b" "
    columns = {
        "seconds": clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100,
        "day": np.array(list(map(days.get, texts["day"])), float),
        "lat": _degrees(numbers("lat"), letters("ns") == b"S"),
        "lon": _degrees(numbers("lon"), letters("ew") == b"W"),
        "valid": np.where(is_rmc, status == b"A", np.where(letters("quality") == b"0", 0, nan)),
        "gnss_altitude": numbers("height").round(7),
        "speed": (numbers("speed") * KNOT).round(7),
        "course": numbers("course").round(7),
    }
    valid = ~(is_rmc & np.isnan(columns["day"]))
    if checksums and len(valid):
        valid &= _have_right_checksums(texts["whole"])
    if valid.all():
        return columns, gaps
    kept = {name: column[valid] for name, column in columns.items()}
    return kept, _given_back(gaps, texts["whole"], valid.tolist())


def _ordinal(text: str | None) -> float:
    try:
        return float(DAY.parse(text or "").toordinal())
    except ValueError:
        return nan


def _degrees(packed: Column, is_negative: NDArray[np.bool_]) -> Column:
    whole, minutes = np.divmod(packed, 100)
    degrees = (whole * THOUSANDTHS + minutes * 1000).round(6) / THOUSANDTHS
    return np.asarray(np.where(is_negative, -degrees, degrees))


def _have_right_checksums(sentences: list[str]) -> NDArray[np.bool_]:
    text = np.frombuffer("".join(sentences).encode(), np.uint8)
    edges = np.flatnonzero((text == ord("$")) | (text == ord("*")))
    found = np.bitwise_xor.reduceat(text, edges)[::2] ^ ord("$")
    stated = bytes.fromhex(text[edges[1::2, None] + (1, 2)].tobytes().decode())
    return np.asarray(found == np.frombuffer(stated, np.uint8))


def _given_back(gaps: list[str], sentences: list[str], valid: list[bool]) -> list[str]:
    """The gaps, with the sentences that are not valid in them again."""
    runs = [[gaps[0]]]
    for sentence, is_valid, gap in zip(sentences, valid, gaps[1:], strict=True):
        if is_valid:
            runs.append([gap])
        else:
            runs[-1] += [sentence, "\n", gap]
    return ["".join(run) for run in runs]


class LogTable:
    """The rows of one log, in `columns`.

    `others` has the messages on other aircraft and on zones, each with its place in the log.
    `skipped` counts what could not be used, by the type of finding that tells of it.
    """

    def __init__(self, data: bytes, *, checksums: bool) -> None:
        self.skipped: Counter[FindingType] = Counter()
        self.others: list[tuple[int, m.Traffic | m.AlertZone]] = []
        self._checksums, self._count = checksums, 0
        table = fixes.concatenate([part for chunk in _chunks(data) for part in self._read(chunk)])
        order = table["place"].argsort()
        self.columns = {name: column[order] for name, column in table.items()}

    def _read(self, chunk: bytes) -> Iterator[fixes.Columns]:
        usual, gaps = split_usual(chunk, checksums=self._checksums)
        rest = [pieces(gap.encode("latin-1")) if gap else () for gap in gaps]
        is_usual = np.zeros(sum(map(len, rest)) + len(gaps) - 1, bool)
        is_usual[np.cumsum([len(raws) + 1 for raws in rest[:-1]], dtype=int) - 1] = True
        places = self._count + np.arange(len(is_usual))
        self._count += len(places)
        yield self._decode([raw for raws in rest for raw in raws], places[~is_usual].tolist())
        yield usual | {"place": places[is_usual], "is_fix": np.ones(len(gaps) - 1)}

    def _decode(self, raws: list[bytes], places: list[int]) -> fixes.Columns:
        """Decode each distinct sentence once, since most of them are repeated."""
        messages, rows = {}, {}
        for raw, count in Counter(raws).items():
            decoder = Decoder(checksums=self._checksums)
            line = decoder.line(raw)
            messages[raw] = line.message
            if line.message is None:
                no_body = _CHECKSUM if raw.startswith(b"$") else _NOT_A_SENTENCE
                self.skipped[no_body if line.body is None else _UNKNOWN] += count
            elif decoder.skipped:
                self.skipped[_MALFORMED] += decoder.skipped.total() * count
            if values := _values(messages[raw]):
                rows[raw] = [values.get(name, nan) for name in _COLUMNS[1:]]
        table = []
        for place, raw in zip(places, raws, strict=True):
            if raw in rows:
                table.append([place, *rows[raw]])
            elif isinstance(message := messages[raw], m.Traffic | m.AlertZone):
                self.others.append((place, message))
        return dict(zip(_COLUMNS, np.array(table, float).reshape(-1, len(_COLUMNS)).T, strict=True))


def _chunks(data: bytes) -> Iterator[bytes]:
    start = 0
    while (found := _SENTENCE_START.search(data, start + _CHUNK)) and found[0]:
        yield data[start : found.start()]
        start = found.start()
    yield data[start:]


def _values(message: m.Sentence | None) -> dict[str, float | None]:
    values: dict[str, float | None] = {}
    if isinstance(message, m.Fix | m.FixQuality):
        values.update(is_fix=1, seconds=_seconds(message.time), lat=message.lat, lon=message.lon)
    match message:
        case m.Fix():
            day = message.day.toordinal() if message.day else None
            values.update(day=day, valid=bool(message.valid))
            values.update(speed=message.speed, course=message.course)
        case m.FixQuality():
            values.update(gnss_altitude=message.altitude, valid=None if message.quality else False)
        case m.Calendar() if message.day:
            values.update(seconds=_seconds(message.time), day=message.day.toordinal())
        case m.PressureAltitude():
            values.update(pressure_altitude=message.altitude)
        case m.Vario():
            values.update(gnss_altitude=message.gnss_altitude or None)
            values.update(pressure_altitude=message.pressure_altitude)
    if isinstance(message, m.Glide | m.Vario):
        values.update(climb=message.climb, airspeed=message.airspeed)
    return values


def _seconds(clock: time | None) -> float | None:
    if clock is None:
        return None
    return clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6
