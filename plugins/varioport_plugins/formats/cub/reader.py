"""Reads a CUB file."""

import math
import re
import struct
from collections.abc import Iterator
from typing import Any

from varioport import Airspace, Dataset, FormatError, Position
from varioport.findings import FindingType, Hint, Impact, Message, SkippedRecord
from varioport.model import Limit, Reference, Ring
from varioport.plugin import Source
from varioport.toolkit.extracts import origin_of
from varioport.toolkit.reading.dates import stated_date
from varioport.toolkit.reading.findings import NAME_MADE_UP, TOO_FEW_POINTS
from varioport.toolkit.text import decoded
from varioport.toolkit.units import FOOT
from varioport_plugins.formats.cub import MAGIC, layout

_ENCRYPTED = FindingType(
    "cub-encrypted",
    Impact.FAILURE,
    "it is encrypted, and only the instruments that it was made for can read it",
    hints=[Hint("Get the same airspace as an OpenAir file.")],
)
_DAMAGED = FindingType(
    "cub-item-damaged", Impact.SKIPPED, "airspace skipped: it is damaged or cut off", "{number:d}"
)
_UNKNOWN_LIMIT = FindingType(
    "cub-limit-unknown",
    Impact.ALTERED,
    "a limit is unknown, so the airspace counts at any height on that side",
    "{name}",
)
_TIMES = FindingType(
    "cub-times-not-read", Impact.NOTE, "times of activity are not read, so all airspace is active"
)
_SHAPE = re.compile(rb"(?:[\x01\x81].{4})*+", re.DOTALL)
_MOST_POINTS = 5_000_000
_BY_NOTAM = 5
_REMARKS = {0: "cub.icao", 2: "cub.exceptions", 3: "cub.remarks", 4: "cub.notam"}


def read(source: Source) -> Dataset:
    data = source.data
    if not data.startswith(MAGIC) or len(data) < struct.calcsize(f"<{layout.HEADER}"):
        raise FormatError(Message("it is cut off, or is no CUB file"))
    reader = _Reader(source)
    airspaces = tuple(reader.airspaces())
    ours = data.partition(layout.TRAILER)[2].decode(errors="replace")
    origin = origin_of(source, ours, stated_date(reader.title))
    return Dataset(airspaces=airspaces).noting(origins=(origin,))


class _Reader:
    """Only integers follow the file's byte order."""

    def __init__(self, source: Source) -> None:
        self._data, self._report = source.data, source.report
        _, title, is_little, is_encrypted, *numbers = struct.unpack_from(
            f"<{layout.HEADER}", self._data
        )
        if is_encrypted:
            raise FormatError(_ENCRYPTED())
        self.title, self._order = _text(title), "<" if is_little else ">"
        self._step = math.degrees(numbers[10])
        numbers = list(struct.unpack_from(self._order + layout.HEADER, self._data))[4:]
        self._item_size, record_size, self._count = numbers[:3]
        self._items, self._records = numbers[-2:]
        self._points = 0
        end = self._items + self._count * self._item_size
        is_sound = self._item_size >= struct.calcsize(f"<{layout.ITEM}") and self._items > 0
        if not (is_sound and record_size == layout.RECORD_SIZE and end <= len(self._data)):
            raise FormatError(Message("it is cut off, or is no CUB file"))

    def airspaces(self) -> Iterator[Airspace]:
        if self._item_size > layout.EXTENDED_TYPE_AT:
            self._report.add(_TIMES())
        for number in range(self._count):
            start = self._items + number * self._item_size
            try:
                yield from self._airspace(self._data[start : start + self._item_size], number + 1)
            except (ValueError, IndexError, struct.error):
                self._report.add(_DAMAGED(item=SkippedRecord("airspaces"), number=number + 1))

    def _airspace(self, item: bytes, number: int) -> Iterator[Airspace]:
        west, *_, south = struct.unpack_from("<4f", item)
        kind, references, low, high, offset = struct.unpack_from(self._order + layout.ITEM, item)[
            4:
        ]
        corners, end = self._corners(
            self._records + offset, math.degrees(south), math.degrees(west)
        )
        if self._data[end] & layout.FREQUENCY != layout.NAME:
            raise ValueError("the shape does not end in a name")
        name, end = self._counted_text(end)
        if not name:
            self._report.add(NAME_MADE_UP(name=(name := f"Airspace {number}")))
        if len(set(corners)) < 2:
            self._report.add(TOO_FEW_POINTS(item=SkippedRecord("airspaces", corners), name=name))
            return
        extended = item[layout.EXTENDED_TYPE_AT : layout.EXTENDED_TYPE_AT + 1] or b"\0"
        airspace = Airspace(
            name,
            Ring(tuple(corners[: -1 if corners[0] == corners[-1] else None])),
            _limit(references & 15, low),
            _limit(references >> 4, high),
            class_=layout.CLASSES[kind >> 4 & 7],
            type=layout.EXTENDED_TYPES.get(extended[0]) or layout.TYPES.get(kind & 0x8F),
            **self._details(end),
        )
        if Limit() in (airspace.floor, airspace.ceiling):
            self._report.add(_UNKNOWN_LIMIT(item=airspace, name=name))
        yield airspace

    def _corners(self, start: int, lat: float, lon: float) -> tuple[list[Position], int]:
        shape = _SHAPE.match(self._data, start)
        if start < 0 or not shape:
            raise ValueError("the shape is not in the file")
        self._points += len(shape[0]) // layout.RECORD_SIZE
        if self._points > _MOST_POINTS:
            raise FormatError(
                Message("it has more than the limit of {limit} points", limit=_MOST_POINTS)
            )
        corners = []
        for flag, east, north in struct.iter_unpack(f"{self._order}Bhh", shape[0]):
            place = lat + north * self._step, lon + east * self._step
            if flag == layout.MOVE:
                lat, lon = place
            else:
                corners.append(Position.checked(place[0], (place[1] + 180) % 360 - 180))
        return corners, shape.end()

    def _counted_text(self, at: int) -> tuple[str, int]:
        start = at + layout.RECORD_SIZE
        if (end := start + (self._data[at] & layout.LONGEST_TEXT)) > len(self._data):
            raise ValueError("the text is cut off")
        return _text(self._data[start:end]), end

    def _details(self, at: int) -> dict[str, Any]:
        data, extras = self._data, {}
        details: dict[str, Any] = {}
        if at < len(data) and data[at] >= layout.FREQUENCY:
            [kilohertz] = struct.unpack_from(f"{self._order}I", data, at + 1)
            details["frequency"] = f"{kilohertz / 1000:.3f}" if kilohertz else None
            details["station"], at = self._counted_text(at)
        while at < len(data) and data[at] == layout.OPTIONAL:
            kind, start = data[at + 1], at + layout.RECORD_SIZE
            size = int.from_bytes(data[start - (2 if kind in (2, 3) else 1) : start])
            at = start + (size if kind in _REMARKS else kind == 5)
            if kind in _REMARKS:
                extras[_REMARKS[kind]] = _text(data[start:at])
        return details | {"extras": extras}


def _text(data: bytes) -> str:
    """Naviter cuts a long name even inside a character."""
    whole = re.sub(rb"[\xc2-\xf4]\Z", b"", data) if len(data) == layout.LONGEST_TEXT else data
    return decoded(whole.partition(b"\0")[0]).strip()


def _limit(code: int, metres: int) -> Limit:
    """Most limits were published in hundreds of feet, and were rounded to metres."""
    reference = layout.REFERENCES[code if code < len(layout.REFERENCES) else 0]
    if reference in (Reference.UNKNOWN, Reference.UNLIMITED):
        return Limit(reference)
    hundreds = round(metres / FOOT / 100)
    is_round = abs(hundreds * 100 * FOOT - metres) < 1
    if is_round and reference is Reference.FLIGHT_LEVEL:
        return Limit(reference, hundreds, "FL")
    if is_round and (metres % 50 or not metres):
        return Limit(reference, hundreds * 100, "ft")
    return Limit(reference, metres, "m")
