"""Exchanges: a request, then XOFF, any lines, and XON."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from varioport import InstrumentError
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, Identity, Link, LinkTrouble
from varioport_plugins.devices.compeo import codec
from varioport_plugins.families.nmea.sentences import frame, unframe

_T = TypeVar("_T")
XON, XOFF = b"\x11", b"\x13"
_IDENTIFY = "PBRSNP,"
_PATIENCE = 3.0  # seconds; clients wait between 0.25 and 3


class Wire:
    def __init__(self, link: Link) -> None:
        self.link = link

    def lines(self, request: str, patience: float = _PATIENCE) -> Iterator[bytes]:
        try:
            self.link.write(frame(request))
        except ValueError as error:
            raise InstrumentError(str(error)) from None
        self.link.read_until(XOFF, min(patience, 1.0))
        size = 0
        while (line := self.link.read_until(b"\n" + XON, patience)) != XON:
            size += len(line)
            if line.endswith(XON) or XOFF in line or size > MAX_FLIGHT_BYTES:
                raise Garbled("the answer is damaged")
            yield line

    def once(
        self, request: str, decode: Callable[[Sequence[str]], _T], patience: float = _PATIENCE
    ) -> _T:
        try:
            return decode([unframe(line.lstrip(b"\0")) for line in self.lines(request, patience)])
        except (ValueError, IndexError) as error:
            raise Garbled(
                f"the answer to {request.partition(',')[0]} is damaged: {error}"
            ) from None

    def ask(
        self, request: str, decode: Callable[[Sequence[str]], _T], patience: float = _PATIENCE
    ) -> _T:
        return self.retry(lambda: self.once(request, decode, patience))

    def tell(self, *requests: str, patience: float = _PATIENCE) -> None:
        """Requests that belong together are repeated together."""
        self.retry(lambda: [self.once(each, codec.decode_status, patience) for each in requests])

    def retry(self, attempt: Callable[[], _T]) -> _T:
        return self.link.retry(attempt, self.resynchronise)

    def identify(self) -> Identity:
        return self.link.greet(lambda: self.once(_IDENTIFY, codec.decode_identity, 1.0))

    def resynchronise(self) -> None:
        if not self.link.resynchronise(frame(_IDENTIFY), lambda line: b"$PBRSNP," in line):
            raise InstrumentError("the instrument stopped answering. Is its menu still open?")


def probe(link: Link) -> bool:
    try:
        return bool(Wire(link).once(_IDENTIFY, codec.decode_identity, 0.5))
    except LinkTrouble:
        return False
