"""Exchanges: a request, then XOFF, any lines, and XON."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from varioport import InstrumentError
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, Identity, Link, LinkTrouble
from varioport.toolkit.nmea import frame, unframe
from varioport_plugins.devices.compeo import codec
from varioport_plugins.protocols.flytec.feature_probe import Denied, if_known

_T = TypeVar("_T")
XON, XOFF = b"\x11", b"\x13"
_IDENTIFY = "PBRSNP,"
_PATIENCE = 3.0  # seconds; clients wait between 0.25 and 3
_WAIT = 1.0  # for XOFF, which takes a millisecond


class CompeoWire:
    def __init__(self, link: Link) -> None:
        self.link = link

    def lines(
        self, request: str, patience: float = _PATIENCE, wait: float = _WAIT
    ) -> Iterator[bytes]:
        try:
            self.link.write(frame(request))
        except ValueError as error:
            raise InstrumentError(str(error)) from None
        if not (first := self.link.read(min(patience, wait))):
            raise Denied("no answer")
        self.link.unread(first)
        self.link.read_until(XOFF, min(patience, _WAIT))
        size = 0
        while (line := self.link.read_until(b"\n" + XON, patience)) != XON:
            size += len(line)
            if line.endswith(XON) or XOFF in line or size > MAX_FLIGHT_BYTES:
                raise Garbled("the answer is damaged")
            yield line

    def once(
        self,
        request: str,
        decode: Callable[[Sequence[str]], _T],
        patience: float = _PATIENCE,
        wait: float = _WAIT,
    ) -> _T:
        try:
            lines = self.lines(request, patience, wait)
            return decode([unframe(line.lstrip(b"\0"), any_text=True) for line in lines])
        except (ValueError, IndexError) as error:
            raise Garbled(
                f"the answer to {request.partition(',')[0]} is damaged: {error}"
            ) from None

    def ask(
        self, request: str, decode: Callable[[Sequence[str]], _T], patience: float = _PATIENCE
    ) -> _T:
        return self.retry(lambda: self.once(request, decode, patience))

    def listing(self, request: str, decode: Callable[[Sequence[str]], _T]) -> _T:
        """An empty list must come twice, as one whose lines were lost looks just the same."""
        return self.ask(request, decode) or self.ask(request, decode)

    def ask_if_known(
        self, request: str, decode: Callable[[Sequence[str]], _T], *, may_be_empty: bool = False
    ) -> _T | None:
        """None if the unit lacks the request, which may show as silence, no lines or a refusal."""

        def decode_unless_denied(bodies: Sequence[str]) -> _T:
            if list(bodies) == [f"PBRANS,{codec.NO_MORE}"] or not (bodies or may_be_empty):
                raise Denied("it refuses to answer")
            return decode(bodies)

        def attempt(wait: float) -> _T:
            ask = partial(self.once, request, decode_unless_denied, wait=wait)
            return ask() or ask()  # as for a listing

        return if_known(attempt, self._identity, self.resynchronise)

    def tell(self, *requests: str, patience: float = _PATIENCE) -> None:
        """Requests that belong together are repeated together."""
        self.retry(lambda: [self.once(each, codec.decode_status, patience) for each in requests])

    def retry(self, attempt: Callable[[], _T]) -> _T:
        return self.link.retry(attempt, self.resynchronise)

    def identify(self) -> Identity:
        return self.link.greet(self._identity)

    def _identity(self) -> Identity:
        return self.once(_IDENTIFY, codec.decode_identity, 1.0)

    def resynchronise(self) -> None:
        if not self.link.resynchronise(frame(_IDENTIFY), lambda line: b"$PBRSNP," in line):
            raise InstrumentError("the instrument stopped answering. Is its menu still open?")


def probe(link: Link) -> bool:
    try:
        return bool(CompeoWire(link).once(_IDENTIFY, codec.decode_identity, 0.5))
    except LinkTrouble:
        return False
