"""Exchanges of plain lines. With no checksum, an answer counts once it has come twice."""

from collections.abc import Callable
from typing import TypeVar

from varioport import CapacityError, InstrumentError
from varioport.instrument import MAX_FLIGHT_BYTES, Garbled, Link, LinkTrouble
from varioport_plugins.devices.flytec6015 import codec

_T = TypeVar("_T")
_IDENTIFY = "ACT_BD_00"
_PATIENCE = 2.0  # seconds; clients wait between 0.1 and 2
_QUIET = 0.2
_LONGEST_LIST = 5000


class Wire:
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
                raise Garbled(f"the answer is damaged: {error}") from None

        return self._link.retry(checked, self.resynchronise)

    def confirmed(self, read: Callable[[], _T]) -> _T:
        answers = [read()]
        for _ in range(4):
            answers.append(read())
            if answers[-1] in answers[:-1]:
                return answers[-1]
        raise InstrumentError("no two readings agree; check the cable")

    def model(self, patience: float = 1.0) -> str:
        self.send(_IDENTIFY)
        if (answer := self._line(patience).strip()) not in codec.MODELS:
            raise Garbled(f"{answer[:40]!r} is not a 6015's answer")
        return answer

    def identify(self) -> str:
        return self._link.greet(self.model)

    def listing(self, request: str, decode: Callable[[str], _T]) -> list[_T]:
        def attempt() -> list[_T]:
            self.send(request)
            items: list[_T] = []
            while (line := self._line()).lower().split() not in (["done"], ["no", "data"]):
                items.append(decode(line))
                if len(items) > _LONGEST_LIST:
                    raise ValueError("the list does not end")
            return items

        return self.retry(attempt)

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
            raise CapacityError("the instrument's list is full")
        if answer.endswith(" fail"):
            raise InstrumentError(f"the instrument could not carry out {lines[0]}")
        if not answer.endswith("done") and answer not in ("already exist", lines[0].lower()):
            raise Garbled(f"the instrument answers {answer[:40]!r} to {lines[-1].strip()}")

    def flight(self, index: int, watch: Callable[[bytes], None]) -> bytes:
        """It has no end mark: a flight is over when silence follows a G line."""
        self.send(f"ACT_21_{index:02X}")
        data = bytearray()
        while len(data) < MAX_FLIGHT_BYTES:
            line = self._link.read_until(b"\n", _PATIENCE)
            data += line
            watch(line)
            if line.startswith(b"G"):
                if not (more := self._link.read(_QUIET)):
                    return bytes(data)
                self._link.unread(more)
        raise Garbled("the flight does not end")

    def resynchronise(self) -> None:
        request, answers = f"{_IDENTIFY}\r\n".encode(), tuple(map(str.encode, codec.MODELS))
        if not self._link.resynchronise(request, lambda line: line.strip().endswith(answers)):
            raise InstrumentError("the instrument stopped answering. Is it still switched on?")


def probe(link: Link) -> bool:
    try:
        return bool(Wire(link).model(0.5))
    except LinkTrouble:
        return False
