"""From a stream of bytes to messages. Nothing in the stream can stop it, or grow memory."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import NamedTuple, get_type_hints

from varioport.toolkit.nmea import unframe
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.messages import (
    FieldParser,
    Heartbeat,
    Messaging,
    Sentence,
    Traffic,
)

_LONGEST_LINE = 512  # the standard says 83, but range statistics are longer
_PIECES = re.compile(rb"[\r\n]+|(?=\$)")
# By the start of the body, which the message's fields follow.
_TYPES: dict[str, type[m.Sentence]] = {
    "PFLAU": m.Heartbeat,
    "PFLAA": m.Traffic,
    "PFLAE,A": m.SelfTest,
    "PFLAV,A": m.Versions,
    "PFLAQ": m.Progress,
    "PFLAO": m.AlertZone,
    "PFLAJ,A": m.FlightState,
    "PFLAN,A,RANGE,STATS": m.RangePoints,
    "PFLAN,A,RANGE,TIMESPAN": m.RangePeriod,
    "PFLAN,A,RANGE(?=,.)": m.RangeSectors,
    "PFLAN,A": m.RangeDone,
    "PFLAF,A,ERROR": m.ScenarioRefusal,
    "PFLAF,A": m.Scenario,
    "PFLAI": m.RecorderAnswer,
    "PFLAC,A": m.Configuration,
    "PFLAX,A": m.BinaryMode,
    "PFLAL": m.Debug,
    "PFLAM": m.Messaging,
    "G.RMC(?=(?:,[^,]*){17}$)": m.FixWithGlide,
    "G.RMC": m.Fix,
    "G.GGA": m.FixQuality,
    "G.ZDA": m.Calendar,
    "G.GSA": m.Satellites,
    "PGRMZ": m.PressureAltitude,
    "BRSF": m.Glide,
    "VMVABD": m.Vario,
}
_START = re.compile(f"(?i)(?:{'|'.join(f'({start})' for start in _TYPES)})(?:,|$)")

_MOST_REMEMBERED = 10_000
_ABOUT_OTHERS = re.compile(
    rb"(?i)PFLA[AUM]|(?:^|,)[0-9A-F]{6}(?:!\w+)?(?:,[^,]*){5}|,[0-9A-F]{6}\*"
)


class SkipReason(StrEnum):
    """Why the decoder could not use a line or a field."""

    NOT_A_SENTENCE = "lines that are no sentences, such as boot text"
    CHECKSUM = "sentences with a missing or wrong checksum"
    UNKNOWN = "unknown sentences"
    MALFORMED_FIELD = "fields that are malformed or out of range"


class NmeaLine(NamedTuple):
    """`message` is None for a line that was skipped; `body` is None if it was no sound sentence."""

    raw: bytes
    body: str | None
    message: m.Sentence | None


def _layout(sentence_type: type) -> list[FieldParser]:
    return [
        hint.__metadata__[0] for hint in get_type_hints(sentence_type, include_extras=True).values()
    ]


_LAYOUTS = [(sentence_type, _layout(sentence_type)) for sentence_type in _TYPES.values()]


def pieces(data: bytes) -> list[bytes]:
    """What may be sentences, in text that is complete."""
    return [piece[:_LONGEST_LINE] for piece in _PIECES.split(data) if piece.strip()]


class Decoder:
    """Decodes bytes that come in any pieces. `skipped` counts what it could not use, by reason."""

    def __init__(self, *, checksums: bool = True) -> None:
        self.skipped: Counter[SkipReason] = Counter()
        self._checksums = checksums
        self._rest = b""

    def feed(self, data: bytes) -> Iterator[NmeaLine]:
        data = self._rest + data
        self._rest = _PIECES.split(data)[-1]
        if len(self._rest) > _LONGEST_LINE:
            self._rest = b""
        return map(self.line, pieces(data.removesuffix(self._rest)))

    def line(self, raw: bytes) -> NmeaLine:
        if not raw.startswith(b"$"):
            self.skipped[SkipReason.NOT_A_SENTENCE] += 1
            return NmeaLine(raw, None, None)
        try:
            body = unframe(raw) if self._checksums else raw[1:].partition(b"*")[0].decode("latin-1")
        except ValueError:
            self.skipped[SkipReason.CHECKSUM] += 1
            return NmeaLine(raw, None, None)
        return NmeaLine(raw, body, self.message(body.strip()))

    def message(self, body: str) -> m.Sentence | None:
        start = _START.match(body)
        if not start or not start.lastindex:
            self.skipped[SkipReason.UNKNOWN] += 1
            return None
        (sentence_type, layout), texts = (
            _LAYOUTS[start.lastindex - 1],
            body[start.end() :].split(","),
        )
        if (
            sentence_type is m.Progress and len(texts) == 2
        ):  # a Classic FLARM omits the middle field
            texts.insert(1, "")
        values = []
        for parse, width in layout:
            taken, texts = (texts[:width], texts[width:]) if width else (texts, [])
            # A value that spans fields has its unit or hemisphere after it.
            is_empty = not any(taken[:1] if width in (2, 4) else taken)
            try:
                values.append(None if is_empty else parse(",".join(taken)))
            except (ValueError, OverflowError):
                self.skipped[SkipReason.MALFORMED_FIELD] += 1
                values.append(None)
        return sentence_type(*values)


class Privacy:
    """Only a Traffic message tells an aircraft's wish. Until one has, it counts as private."""

    def __init__(self) -> None:
        self._is_public: dict[str | None, bool] = {}

    def allows(self, message: Sentence | None) -> bool:
        if isinstance(message, Traffic):
            is_public = self._is_public.pop(message.id, True) and not message.no_track
            self._is_public[message.id] = is_public
            if len(self._is_public) > _MOST_REMEMBERED:
                del self._is_public[next(iter(self._is_public))]
            return is_public
        if isinstance(message, Heartbeat):
            is_aircraft = message.alarm_type in (None, 0, 2, 4)
            has_target = message.id is not None or message.relative_distance is not None
            return not (is_aircraft and has_target) or self._is_public.get(message.id, False)
        if isinstance(message, Messaging):
            return any(self._is_public.get(item.upper()) for item in message.items or ())
        return True


def trace_judge() -> Callable[[bytes], bool]:
    """Calls a line private if it is, or if it is damaged and may have been."""
    privacy = Privacy()

    def is_private(data: bytes) -> bool:
        verdicts = [
            not privacy.allows(line.message) if line.body else bool(_ABOUT_OTHERS.search(line.raw))
            for line in Decoder().feed(data + b"\n")
        ]
        return any(verdicts)

    return is_private
