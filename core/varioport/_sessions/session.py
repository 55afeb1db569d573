"""The state of one connection to an instrument, and what is remembered of its capacity."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from varioport._arguments import Address, is_simulator
from varioport._files import disk
from varioport._report import Report
from varioport._sessions.transports import connection_hints
from varioport.errors import FormatError, InstrumentError
from varioport.findings import Finding, FindingType, Impact, Message, Text, kind_name
from varioport.instrument import (
    Configurable,
    Driver,
    Eraser,
    Identity,
    Limited,
    LinkTrouble,
    Live,
    Logger,
    Reader,
    ScreenLogger,
    Silence,
    Uploader,
)
from varioport.model import Dataset, Kind
from varioport.plugin import Device
from varioport.toolkit.files import safe_stem

_NO_ANSWER = FindingType("no-answer", Impact.FAILURE, "the instrument does not answer")
_WRONG_ANSWER = FindingType(
    "wrong-answer", Impact.FAILURE, "the instrument does not answer as {device} would ({cause})"
)

CAPACITY = disk.Layout("varioport-capacity", 1, "capacity of an instrument")


@dataclass
class Session:
    """An open instrument, with its driver and the report of the job."""

    address: Address
    device: Device
    link: Any  # a Link, or what the device's medium has opened
    driver: Driver
    report: Report
    unfinished: Finding | None = None  # a rewrite, which is reported if it stays so to the end
    capacity: dict[Kind, int] = field(default_factory=dict)  # as found out in this session

    @cached_property
    def identity(self) -> Identity:
        try:
            return self.driver.identify()
        except LinkTrouble as trouble:
            problem = _NO_ANSWER()
            if not isinstance(trouble, Silence):
                problem = _WRONG_ANSWER(device=Message.declared(self.device.title), cause=trouble)
            hints = connection_hints([self.device], self.address.port)
            raise InstrumentError(problem, hints=hints) from None

    @property
    def unit(self) -> str | None:
        """What tells this unit from all others on every run, if anything does."""
        model, serial, *_ = self.identity
        # A drive has only the ID in its flights, and three characters there are often a default.
        if not serial.strip("0 ") or (self.device.medium and len(serial) <= 3):
            return None
        is_lasting = self.address.memory or not is_simulator(str(self.address))
        return f"{self.device.name} {model} {serial}" if is_lasting else None

    @property
    def stored_kinds(self) -> list[Kind]:
        """The kinds that can be read at once, which leaves out flights."""
        return [kind for kind in Kind if kind in self.device.reads and kind is not Kind.TRACKS]

    def read(self, kinds: Collection[Kind]) -> Dataset:
        wanted = [kind for kind in self.stored_kinds if kind in kinds]
        return self.able_to(Reader).read(wanted) if wanted else Dataset()

    def lacks(self, kinds: Collection[Kind]) -> dict[Kind, Text]:
        """Those of `kinds` that this unit cannot be sent, each with the reason."""
        held = [kind for kind in kinds if kind in self.device.writes]
        title = Message.declared(self.device.title)
        never: dict[Kind, Text] = {
            kind: Message("{device} has no place for {kind}", device=title, kind=kind_name(kind))
            for kind in kinds
            if kind not in held
        }
        if held and isinstance(self.driver, Limited):
            return never | dict(self.driver.lacks(held))
        return never

    def able_to(self, capability: type) -> Any:
        """The driver, if it has the capability."""
        if not isinstance(self.driver, capability):
            raise InstrumentError(_inability(capability, Message.declared(self.device.title)))
        return self.driver

    @contextmanager
    def talking(self) -> Iterator[None]:
        """Findings and errors in this block come from the instrument's address."""
        with self.report.about(self.address.fact), located(self.address):
            yield


@contextmanager
def located(address: Address) -> Iterator[None]:
    """An instrument's error in this block gets the address, unless it has a source already."""
    try:
        yield
    except InstrumentError as error:
        error.at(address.fact)
        raise


def _inability(capability: type, device: Text) -> Message:
    reasons: dict[type, Message] = {
        Reader: Message("{device} cannot be read", device=device),
        Uploader: Message("{device} cannot be written to", device=device),
        Eraser: Message("{device} cannot delete anything", device=device),
        Logger: Message("{device} cannot send flights", device=device),
        ScreenLogger: Message("{device} cannot send the flight on its screen", device=device),
        Configurable: Message("{device} cannot be configured", device=device),
        Live: Message("{device} cannot send live data", device=device),
    }
    return reasons[capability]


def known_capacity(session: Session) -> dict[Kind, int]:
    """What has been found out. It is found out again if its file is damaged."""
    if not session.capacity and (path := _path(session)) and path.exists():
        with suppress(FormatError, KeyError, TypeError, ValueError):
            stored = dict(CAPACITY.load(path)["capacity"])
            session.capacity = {Kind(kind): int(most) for kind, most in stored.items()}
    return session.capacity


def remember_capacity(session: Session, kind: Kind, most: int) -> None:
    session.capacity = known_capacity(session) | {kind: most}
    if path := _path(session):
        disk.make_folder(path.parent)
        disk.save(path, CAPACITY.dumps({"capacity": session.capacity}), force=True)


def _path(session: Session) -> Path | None:
    """Another firmware may hold more."""
    name = session.unit and safe_stem(f"{session.unit} {session.identity.firmware}")
    return disk.data_folder() / "capacity" / f"{name}.json" if name else None
