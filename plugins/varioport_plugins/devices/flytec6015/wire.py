"""Exchanges of plain lines. With no checksum, an answer counts once it has come twice."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from varioport import CapacityError, InstrumentError
from varioport.findings import Message
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, Link, LinkTrouble, Refused
from varioport_plugins.devices.flytec6015 import codec
from varioport_plugins.protocols.flytec import Denied, if_known

_T = TypeVar("_T")
_IDENTIFY = "ACT_BD_00"
_PATIENCE = 2.0  # seconds; clients wait between 0.1 and 2
_QUIET = 0.2
_LONGEST_LIST = 5000


class Flytec6015Wire:
    """Sends requests to a 6015, and reads their replies."""

    def __init__(self, link: Link) -> None:
        self._link = link

    def send(self, *lines: str) -> None:
        """In one write, as a point must follow its request within 100 ms."""
        self._link.write("".join(f"{line}\r\n" for line in lines).encode("ascii"))

    def _line(self, patience: float = _PATIENCE) -> str:
        return self._link.read_until(b"\n", patience).decode("latin-1").rstrip("\r\n")

    def retry(self, attempt: Callable[[], _T]) -> _T:
        def checked() -> _T:
            try:
                return attempt()
            except ValueError as error:
                raise Garbled(Message("the answer is damaged: {cause}", cause=error)) from None

        return self._link.retry(checked, self.resynchronise)

    def confirmed(self, read: Callable[[], _T]) -> _T:
        """Read until two answers agree."""
        answers = [read()]
        for _ in range(4):
            answers.append(read())
            if answers[-1] in answers[:-1]:
                return answers[-1]
        raise InstrumentError(Message("no two readings agree; check the cable"))

    def model(self, patience: float = 1.0) -> str:
        self.send(_IDENTIFY)
        if (answer := self._line(patience).strip()) not in codec.MODELS:
            raise Garbled(Message("{answer!r} is not a 6015's answer", answer=answer[:40]))
        return answer

    def identify(self) -> str:
        return self._link.greet(self.model)

    def _is_quiet(self, seconds: float) -> bool:
        more = self._link.read(seconds)
        self._link.unread(more)
        return not more

    def _lines(
        self, request: str, wait: float = _PATIENCE, *, has_end: bool = True
    ) -> Iterator[str]:
        self.send(request)
        if self._is_quiet(wait):
            raise Denied(Message("no answer"))
        for _ in range(_LONGEST_LIST):
            if (line := self._line()).lower().split() in (["done"], ["no", "data"]):
                return
            yield line
            if not has_end and self._is_quiet(_PATIENCE / 2):
                return
        raise Garbled(Message("the list does not end"))

    def listing(self, request: str, decode: Callable[[str], _T]) -> list[_T]:
        return self.retry(lambda: [decode(line) for line in self._lines(request)])

    def table(self, request: str, decode: Callable[[str], _T]) -> list[_T]:
        """A listing of the oldest firmware, which has a header and ends in silence."""

        def attempt() -> list[_T]:
            lines = self._lines(request, has_end=False)
            return [decode(line) for line in lines if line.lstrip()[:1].isdigit()]

        return self.retry(attempt)

    def knows(self, request: str) -> bool:
        """Whether it has that listing."""
        lines = if_known(lambda wait: [*self._lines(request, wait)], self.model, self.resynchronise)
        return lines is not None

    def parameter(self, request: str) -> bytes | None:
        def attempt() -> bytes | None:
            self.send(request)
            return codec.decode_parameter(self._line(), request)

        return self.confirmed(lambda: self.retry(attempt))

    def act(self, *lines: str, patience: float = _PATIENCE) -> None:
        """One try, as some actions must not be repeated blindly."""
        self.send(*lines)
        answer = self._line(patience).strip().lower()
        if answer == "full list":
            raise CapacityError(Message("the instrument's list is full"))
        if answer == "syntax error":
            name = lines[-1].partition(";")[0].strip()
            raise Refused(Message("the instrument refuses {name}", name=name))
        if answer.endswith(" fail"):
            raise InstrumentError(
                Message("the instrument could not carry out {request}", request=lines[0])
            )
        if not answer.endswith("done") and answer not in ("already exist", lines[0].lower()):
            raise Garbled(
                Message(
                    "the instrument answers {answer!r} to {request}",
                    answer=answer[:40],
                    request=lines[-1].strip(),
                )
            )

    def flight(self, index: int, watch: Callable[[bytes], None]) -> bytes:
        """One try. A flight has no end mark, so silence ends it, and a short one after a G line."""
        self.send(f"ACT_21_{index:02X}")
        data = bytearray()
        while len(data) < MAX_FLIGHT_BYTES:
            line = self._link.read_until(b"\n", _PATIENCE)
            data += line
            watch(line)
            if self._is_quiet(_QUIET if line.startswith(b"G") else _PATIENCE):
                return bytes(data)
        raise Garbled(Message("the flight does not end"))

    def resynchronise(self) -> None:
        request, answers = f"{_IDENTIFY}\r\n".encode(), tuple(map(str.encode, codec.MODELS))
        if not self._link.resynchronise(request, lambda line: line.strip().endswith(answers)):
            raise InstrumentError(
                Message("the instrument stopped answering. Is it still switched on?")
            )


def probe(link: Link) -> bool:
    try:
        return bool(Flytec6015Wire(link).model(0.5))
    except LinkTrouble:
        return False
