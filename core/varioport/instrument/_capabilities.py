"""One small protocol for each thing that an instrument may be able to do."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

from varioport.findings import Text
from varioport.instrument._link import Identity
from varioport.instrument._plan import Gauge, Plan, Request
from varioport.instrument._setting import Setting, Value
from varioport.model import Dataset, Kind
from varioport.toolkit.names import NameRules


class Status(NamedTuple):
    """Facts about an instrument's state, by their labels, and the use of its memory."""

    facts: Mapping[str, Text]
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
    """What every driver has. The other protocols of this package are optional."""

    def identify(self) -> Identity:
        """Raises InstrumentError with advice if the instrument does not answer."""


@runtime_checkable
class Closing(Protocol):
    """A driver that has to tidy up at the end of a job."""

    def close(self) -> None:
        """Put the instrument back into its normal mode. Called however the job ends."""


@runtime_checkable
class Inspectable(Protocol):
    """A driver that can describe its instrument's state."""

    def status(self) -> Status:
        """Ask the instrument for its state and the use of its memory."""


@runtime_checkable
class Reader(Protocol):
    """A driver that can read waypoints, routes or airspaces."""

    def read(self, kinds: Collection[Kind]) -> Dataset:
        """All stored items of these kinds."""


@runtime_checkable
class Uploader(Protocol):
    """A driver that can write items. `names` has the rules for their names, if there are any."""

    @property
    def names(self) -> NameRules | None:
        """The rules for the names of waypoints and routes."""

    def plan(self, dataset: Dataset, request: Request) -> Plan:
        """Read what is there and decide what to write. Writes nothing."""


@runtime_checkable
class Limited(Protocol):
    """A driver of which some units lack a kind, as with old firmware."""

    def lacks(self, kinds: Collection[Kind]) -> Mapping[Kind, Text]:
        """Those of `kinds` that this very unit cannot be sent, each with the reason."""


@runtime_checkable
class Eraser(Protocol):
    """A driver that can delete items."""

    def plan_delete(self, kind: Kind, names: Sequence[str] | None) -> Plan:
        """Plan the removal of the named items, or with None of all items of that kind."""


@runtime_checkable
class Logger(Protocol):
    """A driver that can list and download flights."""

    def flights(self) -> Sequence[FlightEntry]:
        """The flight book, with the newest first. Raises Busy if it cannot be listed now."""

    def download(self, flight: FlightEntry, progress: Callable[[float], None]) -> bytes:
        """The whole file or an error, never a part. Progress runs from 0 to 1."""


@runtime_checkable
class ScreenLogger(Protocol):
    """A driver that can download the flight which the pilot has opened on the instrument."""

    def download_shown(self) -> bytes:
        """The flight that the instrument's screen shows."""


@runtime_checkable
class Configurable(Protocol):
    """A driver that can read and change settings."""

    def settings(self) -> Sequence[Setting]:
        """The settings that this unit has."""

    def read_settings(self, names: Sequence[str]) -> dict[str, Value]:
        """The present values, by name."""

    def write_settings(self, values: Mapping[str, Value]) -> None:
        """Store the values. The core checks them before, and reads them back after."""


@runtime_checkable
class Live(Protocol):
    """A driver that can stream live data."""

    def stream(self) -> Iterator[Reading | None]:
        """Readings without end; None at least every second while there are none."""
