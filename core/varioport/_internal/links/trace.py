"""Records a line with times, and plays a recording back in place of the instrument."""

import json
import os
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from varioport._internal.basics.report import Report
from varioport._internal.files import disk, versioned
from varioport.errors import FormatError, InstrumentError, VarioportError
from varioport.instrument._link import Transport

TRACE = versioned.Layout("varioport-trace", 1, "trace")
_LONGEST_LINE = 4096
_LINGERING = 30.0  # seconds of silence after the last event, for drivers that wait for it
_links_recorded: WeakKeyDictionary[Report, int] = WeakKeyDictionary()


class Recorder:
    """Passes everything through, and appends it to the report's trace file.

    Received bytes are written only once their line is whole and has been judged. A private line
    is blanked byte for byte, so that the timing of a replay stays true.
    """

    def __init__(
        self,
        inner: Transport,
        device: str,
        report: Report,
        judges: Sequence[Callable[[bytes], bool]],
    ) -> None:
        self._inner, self._judges, self._path = inner, judges, Path(report.trace or "")
        self._number = _links_recorded[report] = _links_recorded.get(report, 0) + 1
        self._began = inner.now()
        self._held: list[dict[str, Any]] = []
        self._line: list[dict[str, Any]] = []
        if self._number == 1:
            _refuse_other_file(self._path)
            self._append([TRACE.stamp({})], "w")
        self._add("open", device)

    def send(self, data: bytes) -> None:
        self._add("tx", data.decode("latin-1"))
        self._inner.send(data)

    def receive(self, timeout: float) -> bytes:
        data = self._inner.receive(timeout)
        *whole, rest = data.decode("latin-1").split("\n")
        for piece in filter(None, [*(line + "\n" for line in whole), rest]):
            self._line.append(self._event("rx", piece))
            if piece.endswith("\n") or sum(len(e["rx"]) for e in self._line) > _LONGEST_LINE:
                self._release()
        return data

    def set_baud(self, baud: int) -> None:
        self._add("baud", baud)
        self._inner.set_baud(baud)

    def now(self) -> float:
        return self._inner.now()

    def close(self) -> None:
        self._inner.close()
        self._release()

    def _event(self, sort: str, value: object) -> dict[str, Any]:
        event = {"link": self._number, "t": round(self.now() - self._began, 4), sort: value}
        self._held.append(event)
        return event

    def _add(self, sort: str, value: object) -> None:
        self._event(sort, value)
        if not self._line:
            self._release()

    def _release(self) -> None:
        line = "".join(event["rx"] for event in self._line).encode("latin-1")
        if line and any([judge(line) for judge in self._judges]):  # noqa: C419 (all must see it)
            for event in self._line:
                event["rx"] = "".join(c if c in "\r\n" else "#" for c in event["rx"])
        self._append(self._held, "a")
        self._held, self._line = [], []

    def _append(self, events: list[dict[str, Any]], mode: str) -> None:
        try:
            with self._path.open(mode, encoding="ascii") as stream:
                stream.writelines(json.dumps(event) + "\n" for event in events)
        except OSError as error:
            raise VarioportError(f"cannot write {self._path}: {error.strerror}") from None


def _refuse_other_file(path: Path) -> None:
    if path.is_file() and os.path.getsize(path):
        with path.open("rb") as stream:
            if TRACE.name.encode() not in stream.read(100):
                raise VarioportError(f"{path} exists and is no trace; choose another name")


class Replay:
    """Answers as the recorded instrument did, for as long as it is asked the same."""

    def __init__(self, path: Path, device: str) -> None:
        header, *lines = disk.load(str(path)).splitlines() or [b""]
        TRACE.parse(header, path)
        try:
            events = [json.loads(line) for line in lines if line.strip()]
            opened = [event for event in events if event.get("open") in (device, "device")]
            if not opened:
                raise FormatError(f"{path} holds no recording of a {device}")
            self._events: deque[tuple[str, float, bytes]] = deque(
                (sort, float(event["t"]), event[sort].encode("latin-1"))
                for event in events
                for sort in ("tx", "rx")
                if sort in event and event["link"] == opened[-1]["link"]
            )
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise FormatError(f"{path} is damaged: {error}") from None
        self._clock = 0.0
        self._end = self._events[-1][1] if self._events else 0.0
        self._early = b""

    def send(self, data: bytes) -> None:
        while self._events and self._events[0][0] == "rx":
            self._early += self._events.popleft()[2]
        _, when, recorded = self._events.popleft() if self._events else ("", 0, b"")
        if data != recorded:
            raise InstrumentError(f"sent {data!r} where the trace has {recorded or 'its end'!r}")
        self._clock = when

    def receive(self, timeout: float) -> bytes:
        data, self._early = self._early, b""
        if data:
            return data
        sort, when, data = self._events[0] if self._events else ("", self._end, b"")
        if not sort and self._clock > when + _LINGERING:
            raise InstrumentError("the trace has ended")
        if sort == "rx" and when <= self._clock + timeout + 0.05:  # real timeouts overrun a little
            self._events.popleft()
            self._clock = max(when, self._clock)
            return data
        self._clock += timeout
        return b""

    def set_baud(self, baud: int) -> None:
        """The recording already holds what came at each rate."""

    def now(self) -> float:
        return self._clock

    def close(self) -> None:
        """Nothing is held open."""
