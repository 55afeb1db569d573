"""Text mode: requests whose answers come mixed with periodic sentences."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeVar

from varioport import InstrumentError
from varioport.findings import Message
from varioport.instrument import Garbled, Link, LinkTrouble, Silence
from varioport.toolkit.nmea import frame
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.decoding import Decoder, NmeaLine

_M = TypeVar("_M", bound=m.Sentence)
_T = TypeVar("_T")
BAUDS = (19_200, 57_600, 115_200, 230_400, 38_400, 9600, 4800, 28_800)  # likeliest first
_PATIENCE = 2.0
_LONGEST_SENTENCE = 83


class TextMode:
    """Sends sentences to a FLARM, and picks their answers out of its output."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.heartbeat: m.Heartbeat | None = None
        self.damage = 0  # counts lines that may have been sentences
        self._decoder = Decoder()
        self._waiting: Iterator[NmeaLine] = iter(())

    def send(self, body: str) -> None:
        sentence = frame(body)
        if len(sentence) > _LONGEST_SENTENCE:
            raise InstrumentError(
                Message(
                    "${body} is longer than FLARM's {most} characters",
                    body=body,
                    most=_LONGEST_SENTENCE,
                )
            )
        self.link.write(b"\n" + sentence)  # the line feed ends whatever noise came before

    def lines(self, seconds: float) -> Iterator[NmeaLine]:
        deadline = self.link.now() + seconds
        while True:
            for line in self._waiting:
                self.damage += line.body is None and b"," in line.raw
                if isinstance(line.message, m.Heartbeat):
                    self.heartbeat = line.message
                yield line
            if (left := deadline - self.link.now()) <= 0:
                return
            self._waiting = self._decoder.feed(self.link.read(left))

    def expect(
        self, sentence_type: type[_M] | tuple[type[_M], ...], seconds: float = _PATIENCE
    ) -> _M:
        for line in self.lines(seconds):
            if isinstance(line.message, sentence_type):
                return line.message
        raise Silence(Message("no answer"))

    def exchange(
        self, body: str, sentence_type: type[_M] | tuple[type[_M], ...], seconds: float = _PATIENCE
    ) -> _M:
        self.send(body)
        return self.expect(sentence_type, seconds)

    def ask(self, body: str, sentence_type: type[_M] | tuple[type[_M], ...]) -> _M:
        return self.retry(lambda: self.exchange(body, sentence_type))

    def retry(self, attempt: Callable[[], _T]) -> _T:
        return self.link.retry(attempt, self._resynchronise)

    def _resynchronise(self) -> None:
        """A refusal names no item, so a late one must be out of the way before the next request."""
        if not self.answers(3 * _PATIENCE):
            raise InstrumentError(Message("the instrument stopped answering"))

    def answers(self, seconds: float) -> bool:
        deadline = self.link.now() + seconds
        while self.link.now() < deadline:
            with suppress(LinkTrouble):
                return bool(self.exchange("PFLAV,R", m.Versions, min(seconds, _PATIENCE)))
        return False

    def find_baud(self, before: bytes = b"") -> bool:
        """Try each rate with a request, as periodic output may be off. `before` is sent first."""
        for number, baud in enumerate(dict.fromkeys((self.link.baud, *BAUDS))):
            self.link.set_baud(baud)
            if before:
                self.link.write(before)
            self.send("PFLAV,R")
            is_heard = False  # a sentence of any type will do, should the answer be lost
            for line in self.lines(0.7 if number else _PATIENCE):
                is_heard |= (line.body or "").upper().startswith("PFLA")
                if isinstance(line.message, m.Versions):
                    break
            if is_heard:
                return True
        return False

    def configure(self, verb: str, item_and_value: str) -> str | None:
        """One try. The acknowledged value, or None for a refusal."""
        answer = self.exchange(f"PFLAC,{verb},{item_and_value}", m.Configuration)
        item = item_and_value.partition(",")[0]
        if (answer.item or "").upper() not in (item, "ERROR"):
            raise Garbled(
                Message("the answer is about {found}, not {wanted}", found=answer.item, wanted=item)
            )
        return (answer.value or "") if answer.item != "ERROR" else None

    def read_item(self, item: str) -> str | None:
        return self.retry(lambda: self.configure("R", item))

    def set_item(self, item_and_value: str, tidy: Callable[[str], object] = str) -> None:
        """One try, as adding a task point cannot be repeated. `tidy` makes values comparable."""
        echo = self.configure("S", item_and_value)
        if echo is None:
            raise InstrumentError(
                Message("FLARM refuses $PFLAC,S,{request}", request=item_and_value)
            )
        if tidy(echo) != tidy(item_and_value.partition(",")[2]):
            raise Garbled(
                Message(
                    "FLARM acknowledges {echo!r} for $PFLAC,S,{request}",
                    echo=echo,
                    request=item_and_value,
                )
            )


def probe(link: Link) -> bool:
    return TextMode(link).find_baud()
