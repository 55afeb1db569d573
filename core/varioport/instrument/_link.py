"""The line to an instrument, and the base of a simulator at its other end."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple, Protocol, TypeVar

from varioport.errors import InstrumentError
from varioport.findings import Message

_T = TypeVar("_T")
_QUIET = 0.3
_PATIENCE = 3.0
_LONGEST_LEFTOVER = 120.0  # seconds; an aborted download keeps coming until it is complete


class LinkTrouble(InstrumentError):
    """A fault on the line that another try may cure."""


class Silence(LinkTrouble):
    """No answer in time."""


class Garbled(LinkTrouble):
    """An answer that is damaged, or is not the one asked for."""


class Busy(InstrumentError):
    """The instrument is in no state for this, as in flight."""


class Identity(NamedTuple):
    """Who an instrument says it is. `pilot` is the name that is set in it, if any."""

    model: str
    serial: str
    firmware: str
    pilot: str | None = None


class Transport(Protocol):
    """A serial port, a simulator or a recording. Simulated ones keep their own clock."""

    def send(self, data: bytes) -> None: ...
    def receive(self, timeout: float) -> bytes: ...
    def set_baud(self, baud: int) -> None: ...
    def now(self) -> float: ...
    def close(self) -> None: ...


class Link:
    """An open line to an instrument. Every wait is bounded, and none is a fixed sleep."""

    def __init__(self, transport: Transport, baud: int) -> None:
        self.baud = baud
        self.is_closed = False
        self.received = 0  # bytes so far
        self.on_resynchronised: Callable[[bool], None] = lambda answers: None
        self._transport = transport
        self._unread = b""
        self._is_greeting = False

    def now(self) -> float:
        """Seconds on the line's clock, which drivers use for their deadlines."""
        return self._transport.now()

    def set_baud(self, baud: int) -> None:
        """Change the baud rate, and discard what has not been read."""
        self._transport.set_baud(baud)
        self.baud = baud
        self._unread = b""

    def write(self, data: bytes) -> None:
        """Send the bytes in one piece."""
        self._transport.send(data)

    def read(self, timeout: float) -> bytes:
        """Whatever has come, or nothing after `timeout` seconds."""
        data, self._unread = self._unread, b""
        return data or self._receive(timeout)

    def _receive(self, timeout: float) -> bytes:
        data = self._transport.receive(timeout)
        self.received += len(data)
        return data

    def unread(self, data: bytes) -> None:
        """Put back what was read too early."""
        self._unread = data + self._unread

    def read_until(self, ends: bytes, timeout: float, limit: int = 1024) -> bytes:
        """Up to and including any one byte of `ends`. `timeout` is the longest pause."""
        end = re.compile(b"[" + re.escape(ends) + b"]")
        # Another instrument's chatter at the wrong speed has no pauses, and no line ends either.
        deadline = self.now() + 2 * timeout if self._is_greeting else None
        while not (found := end.search(self._unread)):
            if len(self._unread) > limit or (deadline and self.now() > deadline):
                self._unread = b""
                raise Garbled(Message("a line without end"))
            more = self._receive(timeout)
            if not more:
                raise Silence(
                    Message("the answer broke off") if self._unread else Message("no answer")
                )
            self._unread += more
        line, self._unread = self._unread[: found.end()], self._unread[found.end() :]
        return line

    def drain(self, quiet: float, longest: float) -> bool:
        """Discard input until `quiet` seconds pass without any. False if it never stops."""
        deadline = self.now() + longest
        while self.read(quiet):
            if self.now() > deadline:
                return False
        return True

    def wait_out(self) -> bool:
        """Let a download that was cut off run to its end. False if it has none."""
        return self.drain(_QUIET, _LONGEST_LEFTOVER)

    def retry(self, attempt: Callable[[], _T], recover: Callable[[], object], tries: int = 3) -> _T:
        """Repeat an exchange after line trouble. `recover` gets both ends back in step."""
        for _ in range(tries - 1):
            try:
                return attempt()
            except LinkTrouble:
                recover()
        return attempt()

    def greet(self, attempt: Callable[[], _T]) -> _T:
        """The first exchange, which gives up soon if nothing is there."""
        self._is_greeting = True
        try:
            return self._greet(attempt)
        finally:
            self._is_greeting = False

    def _greet(self, attempt: Callable[[], _T]) -> _T:
        try:
            return attempt()
        except LinkTrouble:
            if not self.wait_out():
                raise Silence(Message("it keeps sending something else")) from None
        answer = self.retry(attempt, lambda: self.drain(_QUIET, _PATIENCE), tries=2)
        self.drain(_QUIET, _PATIENCE)  # that may have been the late answer to an earlier try
        return answer

    def resynchronise(self, request: bytes, is_answer: Callable[[bytes], bool]) -> bool:
        """Read up to the line that answers a harmless request, so that no late reply can pass
        for the next one. False if that line never comes.
        """
        answers = self._find_answer(request, is_answer)
        self.on_resynchronised(answers)  # where the core can ask who has answered
        return answers

    def _find_answer(self, request: bytes, is_answer: Callable[[bytes], bool]) -> bool:
        deadline = self.now() + _LONGEST_LEFTOVER
        for _ in range(3):
            self.drain(_QUIET, deadline - self.now())
            self.write(request)
            with suppress(LinkTrouble):
                while self.now() < deadline:
                    if is_answer(self.read_until(b"\n", _PATIENCE)):
                        return self.drain(_QUIET, _PATIENCE)
        return False

    def close(self) -> None:
        """Close the port. The core does this when the job ends."""
        self.is_closed = True
        self._transport.close()


class Reply(NamedTuple):
    """Bytes for the computer, after the instrument has worked for `delay` seconds."""

    data: bytes
    delay: float = 0.0


class Simulator(ABC):
    """An instrument that speaks bytes.

    `memory` must be fit for JSON: the core keeps it in a file, and adds timing and line faults.
    """

    def __init__(self, memory: dict[str, Any]) -> None:
        self.memory = memory
        self.on_change: Callable[[], None] = lambda: None
        self.loses_upload: Callable[[], bool] = lambda: False

    def load(self, stored: dict[str, Any]) -> None:
        """Take over a stored memory. A key that it lacks keeps the new instrument's value."""
        self.memory = self.memory | stored

    @abstractmethod
    def receive(self, data: bytes, baud: int, now: float) -> Iterator[Reply]:
        """Take bytes in any pieces, and answer each request as it completes.

        Ask `loses_upload()` before storing an item, and call `on_change()` after.
        """

    def each_second(self, baud: int, now: float) -> bytes:
        """What the instrument sends unasked."""
        return b""
