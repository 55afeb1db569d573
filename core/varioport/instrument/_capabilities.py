"""What a driver can do, and the types in which it tells of flights and settings."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

from varioport.findings import Message, Text
from varioport.instrument._link import Identity
from varioport.instrument._plan import Gauge, Plan, Request
from varioport.model import Dataset, Kind
from varioport.toolkit.names import NameRules
from varioport.toolkit.units import number

MAX_FLIGHT_BYTES = 32 * 2**20  # a download that gets longer will never end

Value = int | float | str


def parse_duration(text: str) -> timedelta:
    """From a flight book's `hh:mm:ss`. Raises ValueError."""
    hours, minutes, seconds = map(int, text.split(":"))
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def long_names(starts: Sequence[datetime], maker: str, serial: str) -> list[str]:
    """IGC long file names for a flight book that lists the newest first."""
    that_day: Counter[object] = Counter()
    names = []
    for start in reversed(starts):
        that_day[start.date()] += 1
        names.append(f"{start:%Y-%m-%d}-{maker}-{serial}-{that_day[start.date()]:02}.igc")
    return names[::-1]


class SettingGroup:
    """The headings under which a front end lists settings, in this order."""

    PILOT = Message("Pilot and glider")
    UNITS = Message("Units and time")
    SOUND = Message("Sound")
    VARIO = Message("Vario and altitude")
    SPEED = Message("Speed and polar")
    DISPLAY = Message("Display")
    RECORDING = Message("Recording")
    TASK = Message("Task")
    RADIO = Message("Radio and data")
    SYSTEM = Message("Instrument")


@dataclass(frozen=True)
class Setting:
    """A setting as the user sees it: one of `choices`, a number within `limits`, or text.

    Beside `limits`, choices are further numbers. `check` raises ValueError for text that the
    instrument cannot take. One that is `per_unit`, such as a calibration or a radio address, is
    never restored to another unit. Text that it `takes_back` is restored in spite of `check`.

    `group` is its heading, usually one of `SettingGroup`. The value of one that `is_time_of_day`
    counts minutes from local midnight, and may also be given as `13:30`.
    """

    name: str
    help: Text
    _: KW_ONLY
    unit: str = ""
    limits: tuple[float, float] | None = None
    step: float = 1
    choices: Sequence[str] = ()
    check: Callable[[str], str] = str
    writable: bool = True
    per_unit: bool = False
    takes_back: Callable[[str], bool] = lambda text: False
    group: Text = ""
    is_time_of_day: bool = False

    @property
    def allowed(self) -> Text:
        """The values that it takes, in words."""
        if not self.writable:
            return Message("read-only")
        words = list[Text](self.choices)
        if self.limits:
            low, high = map(float, self.limits)
            span = Message("{low} to {high}", low=low, high=high)
            if self.step != 1:
                span = Message("{span} in steps of {step}", span=span, step=float(self.step))
            words.insert(0, span)
        return Message("{values}", values=words) if words else Message("text")

    def parse(self, text: str) -> Value:
        """The value that the text spells. Raises ValueError unless the setting takes it."""
        if not self.writable:
            raise ValueError(Message("it is read-only"))
        if self.is_time_of_day and (clock := re.fullmatch(r"\s*(\d\d?):([0-5]\d)\s*", text)):
            text = str(int(clock[1]) * 60 + int(clock[2]))
        for choice in self.choices:
            if choice.lower() == text.strip().lower():
                return int(choice) if self.limits else choice
        if not self.limits and not self.choices:
            return self.check(text)
        if self.limits:
            value = number(text.strip().removesuffix(self.unit))
            steps = (value - self.limits[0]) / self.step
            on_a_step = math.isclose(steps, round(steps), abs_tol=1e-6)
            if self.limits[0] <= value <= self.limits[1] and on_a_step:
                return int(value) if value.is_integer() else value
        if self.unit:
            raise ValueError(
                Message("it takes {values} {unit}", values=self.allowed, unit=self.unit)
            )
        raise ValueError(Message("it takes {values}", values=self.allowed))


def text_check(rules: NameRules) -> Callable[[str], str]:
    """A `check` for a setting that holds a name."""

    def check(given: str) -> str:
        if given.strip() and not rules.allows(given.strip()):
            raise ValueError(
                Message(
                    "it takes at most {length} plain characters, and none of {barred}; "
                    "{example!r} would do",
                    length=rules.length,
                    barred=rules.barred,
                    example=rules.fit(given),
                )
            )
        return given.strip()

    return check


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
