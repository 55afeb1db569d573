"""One small protocol for each thing that an instrument may be able to do."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

from varioport.instrument._plan import Gauge, Plan, Request
from varioport.instrument._setting import Setting, Value
from varioport.model import Dataset, Kind
from varioport.toolkit.names import NameRules


class Identity(NamedTuple):
    model: str
    serial: str
    firmware: str
    pilot: str | None = None


class Status(NamedTuple):
    facts: Mapping[str, str]
    memory: Sequence[Gauge] = ()


@dataclass(frozen=True)
class FlightEntry:
    """A line of the flight book. Index 0 is the newest; `filename` is its name in a folder.

    `checksummed` says that the protocol guards every byte of its download. `is_file` says that it
    lies on a drive, where fetching takes no time and its name says nothing about the recorder.
    """

    index: int
    start: datetime
    duration: timedelta
    filename: str
    facts: Mapping[str, str] = field(default_factory=dict, hash=False)
    checksummed: bool = False
    is_file: bool = False


class Reading(NamedTuple):
    """One live message.

    A view shows the latest `text` for each topic and `key`. `record` is what a log may keep of
    it. A `private` reading may be shown, but never stored or passed on.
    """

    topic: Literal["fix", "vario", "traffic", "alarm", "error", "status", "other", "skipped"]
    key: str
    text: str
    data: Mapping[str, Any]
    record: bytes = b""
    heartbeat: bool = False
    private: bool = False


class Driver(Protocol):
    def identify(self) -> Identity:
        """Raises InstrumentError with advice if the instrument does not answer."""


@runtime_checkable
class Closing(Protocol):
    def close(self) -> None:
        """Put the instrument back into its normal mode. Called however the job ends."""


@runtime_checkable
class Inspectable(Protocol):
    def status(self) -> Status: ...


@runtime_checkable
class Reader(Protocol):
    def read(self, kinds: Collection[Kind]) -> Dataset: ...


@runtime_checkable
class Uploader(Protocol):
    names: NameRules

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        """Read what is there and decide what to write. Writes nothing."""


@runtime_checkable
class Limited(Protocol):
    def lacks(self, kinds: Collection[Kind]) -> Mapping[Kind, str]:
        """Those of `kinds` that this very unit cannot be sent, each with the reason."""


@runtime_checkable
class Eraser(Protocol):
    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        """None stands for all of that kind."""


@runtime_checkable
class Logger(Protocol):
    def flights(self) -> Sequence[FlightEntry]:
        """Raises Busy if they cannot be listed now."""

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        """The whole file or an error, never a part. Progress runs from 0 to 1."""


@runtime_checkable
class ScreenLogger(Protocol):
    def download_shown(self) -> bytes:
        """The flight that the instrument's screen shows."""


@runtime_checkable
class Configurable(Protocol):
    def settings(self) -> Sequence[Setting]: ...

    def read_settings(self, names: Sequence[str]) -> dict[str, Value]: ...

    def write_settings(self, values: Mapping[str, Value]) -> None:
        """The core checks the values before, and reads them back after."""


@runtime_checkable
class Live(Protocol):
    def stream(self) -> Iterator[Reading | None]:
        """Readings without end; None at least every second while there are none."""
