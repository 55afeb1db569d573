"""Records a line with times, and plays a recording back in place of the instrument."""

import json
import os
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from varioport._files import disk
from varioport._report import Report
from varioport.errors import FormatError, InstrumentError, VarioportError
from varioport.findings import Message
from varioport.instrument._link import Transport
from varioport.plugin import Device

TRACE = disk.Layout("varioport-trace", 1, "trace")
_LONGEST_LINE = 4096
_LINGERING = 30.0  # seconds of silence after the last event, for drivers that wait for it
_links_recorded: WeakKeyDictionary[Report, int] = WeakKeyDictionary()


class TraceRecorder:
    """A Transport that wraps another, and appends all traffic to the report's trace file.

    Received bytes are written only once their line is whole. If one of `judges` calls the line
    private, it is blanked byte for byte, so that the timing of a replay stays true.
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

    def _event(self, kind: str, value: object) -> dict[str, Any]:
        event = {"link": self._number, "t": round(self.now() - self._began, 4), kind: value}
        self._held.append(event)
        return event

    def _add(self, kind: str, value: object) -> None:
        self._event(kind, value)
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
            raise VarioportError(
                Message("cannot write {path}: {cause}", path=self._path, cause=error.strerror)
            ) from None


def _refuse_other_file(path: Path) -> None:
    if path.is_file() and os.path.getsize(path):
        with path.open("rb") as stream:
            if TRACE.name.encode() not in stream.read(100):
                raise VarioportError(
                    Message("{path} exists and is no trace; choose another name", path=path)
                )


class _Exchange(NamedTuple):
    """A request, and what came until the next one, with the times."""

    request: bytes
    when: float
    answers: list[tuple[float, bytes]]


def _exchanges(path: Path, device: str) -> list[_Exchange]:
    """The device's last recording in the file. Its first exchange holds what came unasked."""
    header, *lines = disk.load(str(path)).splitlines() or [b""]
    TRACE.parse(header, path)
    exchanges = [_Exchange(b"", 0.0, [])]
    try:
        events = [json.loads(line) for line in lines if line.strip()]
        opened = [event for event in events if event.get("open") in (device, "device")]
        if not opened:
            raise FormatError(
                Message("{path} holds no recording of a {device}", path=path, device=device)
            )
        for event in (event for event in events if event["link"] == opened[-1]["link"]):
            if "tx" in event:
                exchanges.append(_Exchange(event["tx"].encode("latin-1"), float(event["t"]), []))
            elif "rx" in event:
                exchanges[-1].answers.append((float(event["t"]), event["rx"].encode("latin-1")))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise FormatError(Message("{path} is damaged: {cause}", path=path, cause=error)) from None
    return exchanges


class TraceReplay:
    """A Transport that answers as the instrument in a trace did.

    A later driver may ask in another order, or twice, so a request need not be the next one.
    """

    def __init__(self, path: Path, name: str, device: Device) -> None:
        self._exchanges, self._assumed_answer = _exchanges(path, name), device.assumed_answer
        self._unplayed = set(range(1, len(self._exchanges)))
        self._position = 0
        self._coming = deque(self._exchanges[0].answers)
        self._early = b""
        self._clock = 0.0  # as in the recording
        self._rewound = 0.0

    def send(self, data: bytes) -> None:
        if (answer := self._assumed(data)) is not None:
            self._early += b"".join(late for _, late in self._coming) + answer
            self._coming.clear()
            return
        index = self._find(data)
        if index in self._unplayed:
            self._unplayed.remove(index)
            self._position = index
        exchange = self._exchanges[index]
        self._early += b"".join(answer for _, answer in self._coming)
        self._coming = deque(exchange.answers)
        self._rewound += max(self._clock - exchange.when, 0)
        self._clock = exchange.when

    def _assumed(self, request: bytes) -> bytes | None:
        if not self._assumed_answer or any(each.request == request for each in self._exchanges):
            return None
        heard = b"".join(answer for each in self._exchanges for _, answer in each.answers)
        return self._assumed_answer(request, heard)

    def _find(self, request: bytes) -> int:
        here = self._position
        if here + 1 in self._unplayed and self._exchanges[here + 1].request == request:
            return here + 1
        due = min(self._unplayed, default=0)
        same = [index for index, each in enumerate(self._exchanges) if each.request == request]
        if due in same:
            return due
        if not same or not (due or self._exchanges[-1].answers):  # or the line died at its end
            recorded = self._exchanges[due].request
            raise InstrumentError(
                Message(
                    "sent {request} where the trace has {recorded}",
                    request=repr(request),
                    recorded=repr(recorded) if recorded else Message("its end"),
                )
            )
        played = [index for index in same if index not in self._unplayed]
        ahead = [index for index in same if index >= here]
        # After a leap ahead, an earlier answer would not show what has been written since.
        return ahead[0] if ahead and 0 < due < here else played[-1] if played else same[0]

    def receive(self, timeout: float) -> bytes:
        data, self._early = self._early, b""
        if data:
            return data
        # Real timeouts overrun a little.
        if self._coming and self._coming[0][0] <= self._clock + timeout + 0.05:
            when, data = self._coming.popleft()
            self._clock = max(when, self._clock)
            return data
        last = self._exchanges[-1]
        if self._clock > (last.answers[-1][0] if last.answers else last.when) + _LINGERING:
            raise InstrumentError(Message("the trace has ended"))
        self._clock += timeout
        return b""

    def set_baud(self, baud: int) -> None:
        """The recording already holds what came at each rate."""

    def now(self) -> float:
        return self._clock + self._rewound

    def close(self) -> None:
        """Nothing is held open."""
