"""A simulator on a line: its memory file, its timing, its faults, and serving it to others."""

import json
import math
import os
import select
import socket
import sys
import time
import zlib
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from varioport._files import disk
from varioport._plugins import Given, refuse_unknown, resolve
from varioport._sessions.serial_port import CONNECTION_LOST
from varioport.errors import FormatError, InstrumentError, UsageError, VarioportError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef
from varioport.instrument import Simulator
from varioport.plugin import Device, Option, yes_or_no
from varioport.toolkit.units import number

MEMORY = disk.Layout("varioport-simulator", 1, "simulator memory")
_BITS_PER_BYTE = 10
_BURST = 64  # bytes that a USB bridge hands over at once

_NO_PTY = FindingType(
    "no-pseudo-terminals",
    Impact.FAILURE,
    "Windows has no pseudo-terminals",
    hints=[Hint("Serve on a TCP port with {option}.", option=OptionRef("tcp", 0))],
)


def _numbers(text: str) -> range:
    first, dash, last = text.partition("-")
    return range(int(first), (int(last) if last else 10**9 if dash else int(first)) + 1)


OPTIONS = (
    Option("serial", "serial number", int, metavar="N"),
    Option("paced", "take as long as a real line and instrument", yes_or_no, metavar="yes|no"),
    Option(
        "lose",
        "silently lose upload number N (or N-M, or N- for all from N)",
        _numbers,
        (),
        metavar="N",
    ),
    Option("garble", "damage a byte of reply N", _numbers, (), metavar="N"),
    Option("drop", "drop a byte of reply N", _numbers, (), metavar="N"),
    Option("cut", "break reply N off halfway", _numbers, (), metavar="N"),
    Option("mute", "leave request N unanswered", _numbers, (), metavar="N"),
    Option("late", "send reply N late", _numbers, (), metavar="N"),
    Option("delay", "seconds by which a late reply is late", number, 3.0, metavar="SECONDS"),
    Option("hangup", "pull the cable after request N", _numbers, (), metavar="N"),
)


class SimulatedLine:
    """The cable between a simulator and the computer. It has no clock: callers pass the time."""

    def __init__(self, device: Device, memory_file: str | None, given: Given) -> None:
        if device.simulator is None:
            raise UsageError(Message("{device} has no simulator", device=device.title))
        declared = (*OPTIONS, *device.simulator_options)
        refuse_unknown(declared, given, Message("the {name} simulator", name=device.name))
        self.options = resolve(declared, given)
        if self.options["serial"] is None:  # each memory file is an instrument of its own
            path = os.fsencode(os.path.realpath(memory_file)) if memory_file else b""
            self.options["serial"] = 1001 + zlib.crc32(path) % 60_000
        self.simulator = device.simulator(self.options)
        self.simulator.loses_upload = self._loses_upload
        if memory_file:
            chosen = {name: self.options[name] for name in given}
            _keep_in_file(self.simulator, device.name, Path(memory_file), chosen)
        self.baud = device.baud
        self.paced = True
        self.hung_up = False
        self._replies = self._uploads = 0
        self._queue: deque[tuple[float, int, bytes]] = deque()
        self._free_at = self._sent_until = self._next_second = -math.inf

    def put(self, data: bytes, now: float) -> None:
        self._sent_until = arrival = max(now, self._sent_until) + self._wire_time(data)
        for reply in self.simulator.receive(data, self.baud, now):
            self._replies += 1
            if self._has("hangup"):
                self.hung_up = True
                return
            late = self.options["delay"] * self._has("late")
            self._enqueue(self._damaged(reply.data), arrival, reply.delay * self.paced + late)

    def take(self, now: float) -> bytes:
        if now >= self._next_second:
            self._next_second = now + 1
            self._enqueue(self.simulator.each_second(self.baud, now), now, 0)
        due = []
        while self._queue and self._queue[0][0] <= now:
            _, baud, data = self._queue.popleft()
            due.append(data if baud == self.baud else b"\xff" * (len(data) // 8))  # noise
        return b"".join(due)

    def next_event(self) -> float:
        return min(self._queue[0][0] if self._queue else math.inf, self._next_second)

    def _enqueue(self, data: bytes, earliest: float, delay: float) -> None:
        if data:
            self._free_at = max(self._free_at, earliest) + delay
        for start in range(0, len(data), _BURST):
            burst = data[start : start + _BURST]
            self._free_at += self._wire_time(burst)
            self._queue.append((self._free_at, self.baud, burst))

    def _wire_time(self, data: bytes) -> float:
        return len(data) * _BITS_PER_BYTE / self.baud * self.paced

    def _has(self, fault: str) -> bool:
        return self._replies in self.options[fault]

    def _damaged(self, data: bytes) -> bytes:
        middle = len(data) // 2
        if self._has("mute") or not data:
            return b""
        if self._has("cut"):
            return data[:middle]
        if self._has("drop"):
            return data[:middle] + data[middle + 1 :]
        if self._has("garble"):
            noise = 1 << self._replies % 8  # a different bit each time, as on a real line
            return data[:middle] + bytes([data[middle] ^ noise]) + data[middle + 1 :]
        return data

    def _loses_upload(self) -> bool:
        self._uploads += 1
        return self._uploads in self.options["lose"]


def _keep_in_file(simulator: Simulator, device: str, path: Path, chosen: Mapping[str, Any]) -> None:
    def save() -> None:
        content = MEMORY.stamp({"device": device, "memory": simulator.memory})
        with disk.saving(str(path), force=True) as stream:
            stream.write(json.dumps(content, indent=1).encode())

    simulator.on_change = save
    if not path.exists() or not path.stat().st_size:
        save()
        return
    content = MEMORY.load(path)
    if content.get("device") != device:
        raise FormatError(
            Message(
                "{path} is the memory of a simulated {device}",
                path=path,
                device=content.get("device"),
            )
        )
    stored, fresh = content.get("memory"), simulator.memory
    if not isinstance(stored, dict) or any(
        not isinstance(stored.get(key, value), type(value)) for key, value in fresh.items()
    ):
        raise FormatError(Message("{path} is damaged; delete it to get a new simulator", path=path))
    simulator.load(stored | {key: chosen[key] for key in chosen if key in fresh})
    if simulator.memory != stored:
        save()


class SimulatedPort:
    """The Transport for a simulator in this process.

    Without `real_time`, waiting only moves its own clock, so a job takes no time.
    """

    def __init__(self, line: SimulatedLine, *, real_time: bool) -> None:
        self.line = line
        self._real_time = real_time
        self._clock = 0.0

    def send(self, data: bytes) -> None:
        self._check_cable()
        self.line.put(data, self.now())

    def receive(self, timeout: float) -> bytes:
        self._check_cable()
        deadline = self.now() + timeout
        while not (data := self.line.take(self.now())) and self.now() < deadline:
            wake = min(self.line.next_event(), deadline)
            if self._real_time:
                time.sleep(max(wake - self.now(), 0))
            else:
                self._clock = wake
        return data

    def set_baud(self, baud: int) -> None:
        self.line.baud = baud

    def now(self) -> float:
        return time.monotonic() if self._real_time else self._clock

    def close(self) -> None:
        """Memory is saved as it changes, so there is nothing left to do."""

    def _check_cable(self) -> None:
        if self.line.hung_up:
            raise InstrumentError(CONNECTION_LOST(cause=None))


def serve_tcp(line: SimulatedLine, port: int, ready: Callable[[str], None]) -> None:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise VarioportError(
            Message("cannot listen on port {port:d}: {cause}", port=port, cause=error.strerror)
        ) from None
    with listener:
        ready(f"socket://127.0.0.1:{listener.getsockname()[1]}")
        while not line.hung_up:
            if not select.select([listener], [], [], 0.5)[0]:  # Ctrl-C on Windows needs a break
                continue
            client, _ = listener.accept()
            with client, suppress(ConnectionError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.setblocking(False)
                _pump(line, client, client.recv, client.send, lambda: line.baud)


def serve_pty(line: SimulatedLine, ready: Callable[[str], None]) -> None:
    if sys.platform == "win32":
        raise VarioportError(_NO_PTY())
    import termios
    import tty

    # Holding the far end open too keeps the line alive between clients.
    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)
    rates = {
        getattr(termios, name): int(name[1:])
        for name in dir(termios)
        if name[0] == "B" and name[1:].isdigit() and name != "B0"
    }
    ready(os.ttyname(far))
    try:
        _pump(
            line,
            near,
            lambda size: os.read(near, size),
            lambda data: os.write(near, data),
            lambda: rates.get(termios.tcgetattr(far)[4], line.baud),
        )
    finally:
        os.close(near)
        os.close(far)


def _pump(
    line: SimulatedLine,
    end: Any,
    read: Callable[[int], bytes],
    write: Callable[[bytes], int],
    baud: Callable[[], int],
) -> None:
    unsent = b""
    while not line.hung_up:
        line.baud = baud()
        unsent += line.take(time.monotonic())
        wait = 1.0 if unsent else max(line.next_event() - time.monotonic(), 0)
        readable, writable, _ = select.select([end], [end] if unsent else [], [], wait)
        if writable:
            with suppress(BlockingIOError):
                unsent = unsent[write(unsent) :]
        elif not readable:
            unsent = b""  # nobody listens, and a real line keeps nothing
        if readable:
            data = read(4096)
            if not data:
                return
            line.baud = baud()
            line.put(data, time.monotonic())
