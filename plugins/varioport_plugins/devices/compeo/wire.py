"""Exchanges with a Compeo: a request, then XOFF, any lines, and XON.

The document of 2003 promises neither XOFF nor XON. On a unit of that time, silence ends a reply.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from varioport import InstrumentError
from varioport.findings import Message
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, Identity, Link, LinkTrouble, Silence
from varioport.toolkit.nmea import frame, unframe
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.codec import NO_MORE, may_be_of_2003
from varioport_plugins.protocols.flytec import Denied, ends_with_signature, if_known

_T = TypeVar("_T")
XON, XOFF = b"\x11", b"\x13"
_IDENTIFY = "PBRSNP,"
_PATIENCE = 3.0  # seconds; clients wait between 0.25 and 3
_WAIT = 1.0  # for XOFF, which takes a millisecond
_SILENCE = 0.5  # that ends a reply, as the document of 2003 suggests
_WRITE_TIME = 0.3  # that clients leave a unit for a request without a reply
_MOST_COPIES = 5

_ZEROS = ",00" * 8
_ON_ALL = {
    b"PBRCTRI": ["PBRCTRI,000,150,0999"],
    b"PBRMEMR,0000": [f"PBRMEMR,0000{_ZEROS}"],
    b"PBRMEMR,0180": [f"PBRMEMR,0180{_ZEROS}"],  # no half hour in the UTC offset
    b"PBRRTLR,": [f"PBRANS,{NO_MORE}"],
}
_ON_60X0 = {b"PBRRTLR,": [], b"PBRRTMR,": [], b"PBRRTSL,": ["PBRRTSL,-1,0000,01,15,N"]}


class CompeoWire:
    """Sends requests and decodes their replies. Unless `is_framed`, silence ends a reply."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.is_framed = True
        self._ended_with_xon = False

    def _send(self, request: str) -> None:
        try:
            self.link.write(frame(request))
        except ValueError as error:
            raise InstrumentError(error.args[0]) from None

    def _await_reply(self, wait: float) -> None:
        if not (first := self.link.read(wait)):
            raise Denied(Message("no answer"))
        self.link.unread(first)

    def _framed_lines(self, patience: float, wait: float) -> Iterator[bytes]:
        self._await_reply(min(patience, wait))
        self.link.read_until(XOFF, min(patience, _WAIT))
        size = 0
        while (line := self.link.read_until(b"\n" + XON, patience)) != XON:
            size += len(line)
            if line.endswith(XON) or XOFF in line or size > MAX_FLIGHT_BYTES:
                raise Garbled(Message("the answer is damaged"))
            yield line

    def _unframed_lines(self, patience: float, wait: float, silence: float) -> Iterator[bytes]:
        """The lines until the unit falls silent. After XOFF it is busy, and has `patience`."""
        rest, size, is_busy = b"", 0, False
        self._ended_with_xon = False
        while data := self.link.read(patience if is_busy else silence if size else wait):
            if XON in data or XOFF in data:
                is_busy = data.rfind(XOFF) > data.rfind(XON)
            text = data.translate(None, XON + XOFF)
            self._ended_with_xon = data.endswith(XON)
            if (size := size + len(data)) > MAX_FLIGHT_BYTES:
                raise Garbled(Message("the answer is damaged"))
            *lines, rest = (rest + text).split(b"\n")
            yield from (line + b"\n" for line in lines)
        if rest.strip(b"\0"):
            raise Silence(Message("the answer broke off"))

    def _lines(self, request: str, patience: float, wait: float) -> Iterator[bytes]:
        self._send(request)
        if self.is_framed:
            return self._framed_lines(patience, wait)
        return self._unframed_lines(patience, wait, _SILENCE)

    def flight(self, request: str, watch: Callable[[bytes], None]) -> bytes:
        """One try. A flight that ends in silence is whole only if its signature is."""
        self._send(request)
        lines = []
        for line in (
            self._framed_lines(_PATIENCE, _WAIT)
            if self.is_framed
            else self._unframed_lines(_PATIENCE, _PATIENCE, _PATIENCE)
        ):
            lines.append(line)
            watch(line)
        data = b"".join(lines)
        if data and not (self.is_framed or self._ended_with_xon or ends_with_signature(data)):
            raise Silence(Message("the flight broke off before the end of its signature"))
        return data

    def once(
        self,
        request: str,
        decode: Callable[[Sequence[str]], _T],
        patience: float = _PATIENCE,
        wait: float = _WAIT,
    ) -> _T:
        """One try. `wait` is the time for the reply to begin, and `patience` its longest pause."""
        return _decoded(request, self._lines(request, patience, wait), decode)

    def ask(
        self, request: str, decode: Callable[[Sequence[str]], _T], patience: float = _PATIENCE
    ) -> _T:
        return self.retry(lambda: self.once(request, decode, patience))

    def listing(
        self, request: str, decode: Callable[[Sequence[str]], _T], *, twice: bool = False
    ) -> _T:
        """A list. With `twice`, two copies must agree, as a line that is lost leaves no trace.

        So must the copies of an empty list, and of one that ends in silence.
        """

        def attempt() -> _T:
            found = self.once(request, decode)
            if not self.is_framed:  # the silence may have been a pause, or a pulled cable
                self._identity()
            return found

        copies = [self.retry(attempt)]
        if self.is_framed and not twice:
            return copies[0] or self.retry(attempt)
        while len(copies) < _MOST_COPIES:
            if (copy := self.retry(attempt)) in copies:
                return copy
            copies.append(copy)
        raise InstrumentError(Message("no two readings agree; check the cable"))

    def ask_if_known(
        self, request: str, decode: Callable[[Sequence[str]], _T], *, may_be_empty: bool = False
    ) -> _T | None:
        """None if the unit lacks the request, which may show as silence, no lines or a refusal."""

        def decode_unless_denied(bodies: Sequence[str]) -> _T:
            is_empty_list = may_be_empty and self.is_framed
            if list(bodies) == [f"PBRANS,{codec.NO_MORE}"] or not (bodies or is_empty_list):
                raise Denied(Message("it refuses to answer"))
            return decode(bodies)

        def attempt(wait: float) -> _T:
            ask = partial(self.once, request, decode_unless_denied, wait=wait)
            return ask() or ask()  # as for a listing

        return if_known(attempt, self._identity, self.resynchronise)

    def tell(self, *requests: str, patience: float = _PATIENCE) -> None:
        """Send requests that have no reply. They belong together, and are repeated together."""
        wait = _WAIT if self.is_framed else _WRITE_TIME
        send = partial(self.once, decode=codec.decode_status, patience=patience, wait=wait)
        self.retry(lambda: [send(request) for request in requests])

    def retry(self, attempt: Callable[[], _T]) -> _T:
        return self.link.retry(attempt, self.resynchronise)

    def identify(self, *, must_be_framed: bool = False) -> Identity:
        """The first exchange. It clears `is_framed` if a unit that may be of 2003 shows none."""
        self.is_framed = True
        return self.link.greet(self._identity if must_be_framed else self.first_identity)

    def first_identity(self, patience: float = 1.0) -> Identity:
        """One try at the identity, before it is known whether the unit frames its replies."""
        self._send(_IDENTIFY)
        self._await_reply(patience)
        line = self.link.read_until(b"\n", patience)
        with suppress(Garbled):
            identity = _decoded(
                _IDENTIFY, [line.translate(None, XON + XOFF)], codec.decode_identity
            )
            if may_be_of_2003(identity):
                after = self.link.read(_SILENCE)
                if not (line.rfind(XOFF) > line.rfind(XON) and after.startswith(XON)):
                    self.is_framed = False
                    if after:  # late answers to earlier tries may follow
                        self.link.drain(_SILENCE, _PATIENCE)
                    return identity
                line += after
        self.link.unread(line)
        return _decoded(_IDENTIFY, self._framed_lines(patience, patience), codec.decode_identity)

    def _identity(self) -> Identity:
        return self.once(_IDENTIFY, codec.decode_identity, 1.0)

    def resynchronise(self) -> None:
        if not self.link.resynchronise(frame(_IDENTIFY), lambda line: b"$PBRSNP," in line):
            raise InstrumentError(
                Message("the instrument stopped answering. Is its menu still open?")
            )


def _decoded(request: str, lines: Iterable[bytes], decode: Callable[[Sequence[str]], _T]) -> _T:
    try:
        return decode([unframe(line.lstrip(b"\0"), any_text=True) for line in lines])
    except (ValueError, IndexError) as error:
        name = request.partition(",")[0]
        raise Garbled(
            Message("the answer to {request} is damaged: {cause}", request=name, cause=error)
        ) from None


def probe(link: Link) -> bool:
    try:
        return bool(CompeoWire(link).first_identity(0.5))
    except LinkTrouble:
        return False


def assumed_answer(request: bytes, heard: bytes) -> bytes | None:
    is_60x0 = re.search(rb"PBRSNP,(60[23]0|COMPE\w*\+)", heard)
    bodies = (_ON_ALL | _ON_60X0 if is_60x0 else _ON_ALL).get(request[1:].partition(b"*")[0])
    return None if bodies is None else XOFF + b"".join(map(frame, bodies)) + XON
