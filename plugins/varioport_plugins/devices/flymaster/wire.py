"""Text exchanges. No reply has an end mark, and other output may come between its lines."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import reduce
from operator import xor

from varioport import InstrumentError
from varioport.findings import Message
from varioport.instrument import Garbled, Identity, Link, LinkTrouble, Silence
from varioport.toolkit.nmea import frame
from varioport_plugins.devices.flymaster import codec

ABORT = b"\xb3"
_IDENTIFIERS = ("PFMSNP", "PBRSNP")  # no source shows every model answering either one
_SENTENCE = re.compile(rb"\$(P(?:FM|BR)[A-Z]{3}),(.*)\*([0-9A-Fa-f]{2})\s*$", re.DOTALL)
_LIVE = re.compile(rb"\$(GP[A-Z]{3}|VARIO),")
_PAUSE = 1.0  # seconds that end a list; clients wait between 0.1 and 1
_PATIENCE = 3.0
_TRIES = 5
_MOST_LINES = 20_000


class FlymasterWire:
    """Sends text requests to a Flymaster, and picks their replies out of its output."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.heard_live_data = False
        self._identifier = _IDENTIFIERS[0]

    def send(self, request: str) -> None:
        self.link.write(frame(request))

    def _sentences(self, pause: float) -> Iterator[tuple[str, str]]:
        """Identifier and fields of each reply, until none has come for `pause` seconds."""
        deadline = self.link.now() + pause
        for _ in range(_MOST_LINES):
            try:
                line = self.link.read_until(b"\n", max(deadline - self.link.now(), 0.1))
            except Silence:
                return
            if found := _SENTENCE.search(line):
                if reduce(xor, b"%s,%s" % found.group(1, 2)) != int(found[3], 16):
                    raise Garbled(Message("wrong checksum"))
                yield found[1].decode(), found[2].decode("latin-1")
                deadline = self.link.now() + pause
            self.heard_live_data |= bool(_LIVE.search(line))
            if self.link.now() > deadline:
                return
        raise Garbled(Message("the answer has no end"))

    def _answer(self, request: str, pause: float) -> str:
        self.send(request)
        for identifier, fields in self._sentences(pause):
            if request.startswith(identifier):
                return fields
        raise Silence(Message("no answer"))

    def ask_identity(self, pause: float) -> Identity:
        for identifier in _IDENTIFIERS:
            try:
                identity = codec.decode_identity(self._answer(f"{identifier},", pause))
            except Silence:
                self.link.write(ABORT)  # it may be waiting inside a download that was cut off
            except ValueError as error:
                raise Garbled(Message("{cause}", cause=error)) from None
            else:
                self._identifier = identifier
                return identity
        raise Silence(Message("no answer"))

    def identify(self) -> Identity:
        return self.link.greet(lambda: self.ask_identity(_PAUSE))

    def resynchronise(self) -> None:
        expected = f"${self._identifier},".encode()
        request = frame(f"{self._identifier},")
        if not self.link.resynchronise(request, lambda line: expected in line):
            raise InstrumentError(Message("the instrument stopped answering"))

    def _list(
        self, request: str, identifier: str, is_whole: Callable[[list[str]], bool]
    ) -> list[str]:
        self.send(request)
        lines = []
        for name, fields in self._sentences(_PAUSE):
            lines += [fields] if name == identifier else []
            if is_whole(lines):
                return lines
        # Silence may also be a slow unit or a pulled cable, which the next answer tells.
        self.send(f"{self._identifier},")
        for name, fields in self._sentences(_PATIENCE):
            if name == self._identifier:
                return lines
            lines += [fields] if name == identifier else []
        raise Silence(Message("no answer"))

    def listing(
        self, request: str, identifier: str, is_whole: Callable[[list[str]], bool] = lambda _: False
    ) -> list[str]:
        """A lost line leaves no trace, so a list that cannot show itself whole must come twice."""
        copies: list[list[str]] = []
        trouble: object = Message("the copies differ")
        for _ in range(_TRIES):
            try:
                lines = self._list(request, identifier, is_whole)
            except LinkTrouble as error:
                trouble = error
                self.resynchronise()
                continue
            if is_whole(lines) or lines in copies:
                return lines
            copies.append(lines)
        raise InstrumentError(
            Message(
                "its list did not come whole in {tries} tries ({cause})",
                tries=_TRIES,
                cause=trouble,
            )
        )

    def is_acknowledged(self, request: str) -> bool:
        """Never repeats the request, as the unit might then store it twice."""
        with suppress(LinkTrouble):
            return self._answer(request, _PAUSE).startswith("ACK,")
        self.resynchronise()
        return False


def probe(link: Link) -> bool:
    wire = FlymasterWire(link)
    for _ in range(2):  # the first try may only have ended a download
        with suppress(LinkTrouble):
            return bool(wire.ask_identity(0.25))
    return False
