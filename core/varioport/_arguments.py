"""What users type to name an instrument or a kind of item."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

from varioport._plugins import Given, refuse_unknown, registry, resolve
from varioport.errors import UsageError
from varioport.findings import FindingType, Hint, Impact, InstrumentAddress, Message, counts_of
from varioport.model import Dataset, Kind
from varioport.plugin import Device, Format

_SYNONYMS = {"ctr": "airspace", "flight": "track", "task": "route"}

ANY_DEVICE = "device"
REPLAY = "replay="
_OPTIONS = re.compile(r"(?P<place>.*?)(?P<options>(?:,\w+=[^,]*)*)", re.DOTALL)
_IS_A_PORT = FindingType("address-is-a-port", Impact.FAILURE, "{text} is a serial port")
_NOT_AN_INSTRUMENT = FindingType("not-an-instrument", Impact.FAILURE, "{text} is not an instrument")


def kind_named(word: str) -> Kind:
    singular = word.strip().lower().removesuffix("s")
    try:
        return Kind(_SYNONYMS.get(singular, singular) + "s")
    except ValueError:
        problem = Message("unknown kind {word!r}; choose from {kinds}", word=word, kinds=list(Kind))
        raise UsageError(problem) from None


def kinds_named(words: str | Iterable[str] | None) -> tuple[Kind, ...]:
    return tuple(map(kind_named, words.split(",") if isinstance(words, str) else words or ()))


def describe(dataset: Dataset) -> Message:
    """`3 waypoints, 1 track (1,400 fixes)`."""
    return counts_of(dataset.counts)


class Address(NamedTuple):
    """Where an instrument is: the name of its device plugin, and its port or folder."""

    device: str
    port: str

    def __str__(self) -> str:
        return f"{self.device}:{self.port}"

    @property
    def fact(self) -> InstrumentAddress:
        """The address as a fact of a message."""
        return InstrumentAddress(self)

    def split(self) -> tuple[str, dict[str, str]]:
        """The place, and the options that follow it after commas."""
        parts = _OPTIONS.fullmatch(self.port)
        assert parts
        return parts["place"], dict(pair.split("=", 1) for pair in parts["options"].split(",")[1:])

    @property
    def is_simulator(self) -> bool:
        return re.fullmatch(r"sim(=.+)?", self.split()[0]) is not None

    @property
    def memory(self) -> str | None:
        """Where a simulator keeps its memory, if anywhere."""
        return os.path.expanduser(self.split()[0].partition("=")[2]) or None


def address_of(text: str) -> Address | None:
    """The instrument's address that the text spells, or None if it names a file."""
    prefix, colon, port = text.partition(":")
    if colon and prefix.lower() in (ANY_DEVICE, *registry().devices):
        return Address(prefix.lower(), port)
    if re.fullmatch(r"(?i)/dev/(tty\w|cu\.|pts/|serial/).*|com\d+", text):
        hint = Hint("Write {address} instead.", address=f"{ANY_DEVICE}:{text}")
        raise UsageError(_IS_A_PORT(text=text, hints=[hint]))
    if re.match(r"(?i)\w{2,}:(sim\b|/dev/|com\d|$)", text) and not os.path.exists(text):
        registry().device(prefix)  # raises, with the names to choose from
    return None


def is_simulator(address: str) -> bool:
    """Whether this names a built-in simulator or a replayed trace, and so no real instrument.

    A port that `varioport simulate` serves cannot be told from a real one.
    """
    found = address_of(address)
    return found is not None and (found.is_simulator or found.port.startswith(REPLAY))


def required_address(text: str) -> Address:
    address = address_of(text)
    if address is None:
        forms = [f"{name}:PORT" for name in (*registry().devices, ANY_DEVICE)]
        hint = Hint("Write one of {forms}.", forms=forms)
        raise UsageError(_NOT_AN_INSTRUMENT(text=text, hints=[hint]))
    return address


@dataclass(frozen=True, eq=False, repr=False)
class Delivery:
    """How to write."""

    format: str | None = None
    options: Given = field(default_factory=dict)
    force: bool = False
    dry_run: bool = False
    replace: bool = False
    yes: bool = False
    tolerance: float | None = None
    fit: str | None = None
    preview: str | None = None
    file_object: IO[Any] | None = None

    @property
    def needs_site(self) -> bool:
        return self.fit not in (None, "all")


def check_options(sink: Format | Device, delivery: Delivery) -> None:
    refuse_unknown(sink.write_options, delivery.options, sink.title)
    resolve(sink.write_options, delivery.options)
