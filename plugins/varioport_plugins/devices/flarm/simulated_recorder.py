"""The simulator's binary mode, with framing and a CRC of its own."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

from varioport.instrument import Reply

_ACK, _NACK = 0xA0, 0xB7
_CHUNK = 500


def _crc(data: bytes) -> bytes:
    crc = 0
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 * (crc >> 15)) & 0xFFFF
    return crc.to_bytes(2, "little")


class SimulatedRecorder:
    def __init__(
        self, flights: Sequence[Mapping[str, Any]], names_files: bool, ready_at: float
    ) -> None:
        self.has_exited = False
        self._flights, self._names_files, self._ready_at = flights, names_files, ready_at
        self._frame: bytearray | None = None
        self._is_escaped = False
        self._selected: Mapping[str, Any] | None = None
        self._sent = self._sequence = 0

    def receive(self, data: bytes, now: float) -> Iterator[Reply]:
        for byte in data if now >= self._ready_at else b"":
            if byte == 0x73:
                self._frame, self._is_escaped = bytearray(), False
            elif byte == 0x78:
                self._is_escaped = True
            elif self._frame is not None:
                self._frame.append(
                    {0x31: 0x73, 0x55: 0x78}.get(byte, 0) if self._is_escaped else byte
                )
                self._is_escaped = False
                if len(self._frame) >= max(int.from_bytes(self._frame[:2], "little"), 8):
                    frame, self._frame = bytes(self._frame), None
                    if frame[2] in (0, 1) and _crc(frame[:6] + frame[8:]) == frame[6:8]:
                        answer = self._answer(frame[5], frame[8:])
                        yield self._reply(
                            _NACK if answer is None else _ACK, frame[3:5] + (answer or b"")
                        )

    def _reply(self, kind: int, payload: bytes) -> Reply:
        self._sequence = (self._sequence + 1) % 65_536
        header = (
            (8 + len(payload)).to_bytes(2, "little")
            + b"\0"
            + self._sequence.to_bytes(2, "little")
            + bytes([kind])
        )
        plain = header + _crc(header + payload) + payload
        return Reply(
            b"\x73" + plain.replace(b"\x78", b"\x78\x55").replace(b"\x73", b"\x78\x31"), 0.005
        )

    def _answer(self, kind: int, payload: bytes) -> bytes | None:
        flight = self._selected
        if kind in (0x01, 0x12):
            self.has_exited = kind == 0x12
            return b""
        if kind == 0x20 and len(payload) == 1 and payload[0] < len(self._flights):
            self._selected, self._sent = self._flights[payload[0]], 0
            return b""
        if kind == 0x21 and flight:
            duration = f"{timedelta(seconds=flight['seconds'])!s:0>8}"
            name = "67JGSIM1.IGC|" * self._names_files
            return f"{name}{flight['start'].replace('T', '|')}|{duration}|||".encode()
        if kind == 0x22 and flight and self._sent <= len(flight["igc"]):
            whole: bytes = flight["igc"].encode("latin-1") + b"\x1a"
            self._sent += _CHUNK
            return (
                bytes([min(100 * self._sent // len(whole), 100)])
                + whole[self._sent - _CHUNK : self._sent]
            )
        return None
