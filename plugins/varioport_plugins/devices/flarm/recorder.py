"""FLARM's binary mode, in which it lists and sends its flights."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from itertools import count

from varioport import InstrumentError, Report
from varioport.findings import FindingType, Hint, Impact, Message
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, LinkTrouble, Silence
from varioport_plugins.devices.flarm import frames
from varioport_plugins.devices.flarm.frames import Frame, FrameType
from varioport_plugins.devices.flarm.text import TextMode
from varioport_plugins.protocols.nmea.messages import BinaryMode

EXIT = frames.encode(Frame(FrameType.EXIT, 0))
_END_OF_FILE = b"\x1a"
_LONGEST_FRAME = 8192
_RESTART = 20.0  # seconds; leaving binary mode may restart the unit


_STILL_BINARY = FindingType(
    "flarm-still-binary",
    Impact.CAUTION,
    "FLARM may still be in binary mode, and give no warnings",
    hints=[Hint("Before you fly, switch it off and on.")],
    strict=True,
)
_ENTRY_UNREADABLE = FindingType(
    "flarm-flight-skipped",
    Impact.SKIPPED,
    "a flight is left out: its entry is not understood",
    "{text}",
)


class FlightRecorder:
    """Lists and downloads flights.

    It stays in binary mode from its first use until `leave`, as each switch takes seconds.
    """

    def __init__(self, text: TextMode, report: Report) -> None:
        self._text, self._link, self._report = text, text.link, report
        self._sequence = 0
        self._is_active = False
        self._unread = b""

    def _enter(self) -> None:
        if self._is_active:
            return
        self._is_active = True  # from here on it may have switched, whatever we hear
        for _ in range(2):
            with suppress(Silence):
                if refusal := self._text.exchange("PFLAX", BinaryMode).refusal:
                    self._is_active = False
                    raise InstrumentError(
                        Message("FLARM refuses to send flights: {reason}", reason=refusal)
                    )
            for _ in range(10):
                with suppress(LinkTrouble):
                    self._request(FrameType.PING, patience=0.5)
                    return
        raise InstrumentError(
            Message("FLARM does not switch to binary mode; over Bluetooth it may not")
        )

    def leave(self) -> None:
        if not self._is_active:
            return
        self._is_active = False
        for _ in range(3):
            with suppress(LinkTrouble):
                self._request(FrameType.EXIT, patience=3)
            if self._text.answers(_RESTART):
                return
        self._report.add(_STILL_BINARY())

    def _request(self, kind: FrameType, payload: bytes = b"", patience: float = 5) -> bytes | None:
        """The answer's payload, or None for a NACK."""
        self._sequence = (self._sequence + 1) % 0x10000
        self._link.write(frames.encode(Frame(kind, self._sequence, payload)))
        ours, deadline = self._sequence.to_bytes(2, "little"), self._link.now() + patience
        while True:
            answer = self._next_frame(deadline)
            if answer.type == FrameType.ACK and answer.payload[:2] == ours:
                return answer.payload[2:]
            # A PowerMouse can get the high byte wrong in a NACK.
            if answer.type == FrameType.NACK and answer.payload[:1] == ours[:1]:
                return None

    def _next_frame(self, deadline: float) -> Frame:
        while True:
            _, start, rest = self._unread.partition(frames.START)
            body, following, rest = rest.partition(frames.START)
            self._unread = following + rest
            try:
                if frame := frames.decode(body):
                    return frame
            except ValueError as error:
                raise Garbled(Message("{cause}", cause=error)) from None
            if not following:
                if (left := deadline - self._link.now()) <= 0:
                    raise Silence(Message("no answer"))
                self._unread = (start + body)[:_LONGEST_FRAME] + self._link.read(left)

    def _describe(self, number: int) -> str | None:
        if self._request(FrameType.SELECT, bytes([number])) is None:
            return None
        return (self._request(FrameType.INFO) or b"").decode("latin-1")

    def book(self) -> dict[int, tuple[datetime, timedelta, dict[str, str]]]:
        """Each flight's start, duration and other facts, by its record number."""
        self._enter()
        records = {}
        for number in range(256):
            text = self._link.retry(partial(self._describe, number), lambda: None)
            if text is None:
                break
            try:
                records[number] = frames.decode_record(text)
            except (ValueError, OverflowError):
                self._report.add(_ENTRY_UNREADABLE(text=text))
        return records

    def download(self, number: int, progress: Callable[[float], None]) -> bytes:
        """Asking again for a chunk might skip one, so any failure starts the flight over."""

        def attempt() -> bytes:
            if self._request(FrameType.SELECT, bytes([number])) is None:
                raise Garbled(Message("the flight cannot be selected"))
            data = bytearray()
            for chunks in count():
                if not (chunk := self._request(FrameType.DATA, patience=10)):
                    raise Garbled(Message("FLARM broke the flight off"))
                data += chunk[1:]
                if data.endswith(_END_OF_FILE):
                    return bytes(data[:-1])
                if len(data) + chunks * 100 > MAX_FLIGHT_BYTES:
                    break
                progress(min(chunk[0], 99) / 100)
            raise Garbled(Message("the flight does not end"))

        self._enter()
        return self._link.retry(attempt, lambda: self._link.drain(0.3, 10), tries=4)
