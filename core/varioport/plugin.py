"""What a plugin registers, and what its code is given. See docs/plugins.md."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import pluggy

from varioport._report import Report
from varioport._streams import Source, Target
from varioport.findings import Message

if TYPE_CHECKING:
    from pathlib import Path

    import click

    from varioport.instrument import Driver, Link, Plan, Simulator
    from varioport.model import Dataset, Item
    from varioport.toolkit.names import NameRules

__all__ = [
    "Candidate",
    "Command",
    "Conversion",
    "Device",
    "Edit",
    "Filter",
    "Format",
    "Medium",
    "Option",
    "Source",
    "Target",
    "hookimpl",
    "lazy",
    "yes_or_no",
]

hookimpl = pluggy.HookimplMarker("varioport")


def lazy(reference: str) -> Callable[..., Any]:
    """A function that imports the callable at `module:name` on its first call, and calls it."""
    module, _, name = reference.partition(":")

    def call(*args: Any, **kwargs: Any) -> Any:
        return getattr(importlib.import_module(module), name)(*args, **kwargs)

    return call


def yes_or_no(text: str) -> bool:
    """The parser for an option that is on or off."""
    word = text.strip().lower()
    if word not in {"yes", "true", "on", "1", "no", "false", "off", "0"}:
        raise ValueError(Message("expected yes or no"))
    return word in {"yes", "true", "on", "1"}


class Option(NamedTuple):
    """A typed option. `parse` turns the user's text into its value, or raises ValueError.

    A filter's `yes_or_no` option is a flag without a value. People must write the unit of a length,
    while a program's plain number has the option's `unit`. `metavar` only shows in the help.
    """

    name: str
    help: str
    parse: Callable[[str], Any] = str
    default: Any = None
    choices: tuple[str, ...] = ()
    metavar: str = "VALUE"
    unit: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class _Endpoint:
    """What formats and devices have in common.

    `reads` and `writes` name kinds, and `single` those of which it holds only one. `keeps` names
    the optional details that it holds (see docs/plugins.md); the core reports the others.
    With `one_kind`, it is given only the first kind of `writes` that the source has.
    """

    name: str
    title: str
    _: KW_ONLY
    reads: Collection[str] = ()
    writes: Collection[str] = ()
    single: Collection[str] = ()
    one_kind: bool = False
    keeps: Collection[str] = ()
    write_options: Sequence[Option] = ()


class Edit(NamedTuple):
    """A change to one waypoint or route. An addition has no `old`, and a removal no `new`."""

    old: Any
    new: Any


@dataclass(frozen=True, kw_only=True, eq=False)
class Format(_Endpoint):
    """A file format.

    `names` tells `sync` how the writer shortens names, if it does. `preview` draws an upload:
    what was sent, and the plan for it.

    With `edit`, a sync changes a file in place instead of writing it anew. It gets the file, its
    items and the edits, and returns the new content. New items follow the last one of their kind.
    `encoding` is the one that the format's own programs expect.

    A file beyond `max_megabytes` or `max_lines` is refused unread. Choose them so that reading
    takes at most 2 GB of memory.
    """

    extensions: Sequence[str] = ()
    sniff: Callable[[Source], bool] | None = None
    read: Callable[[Source], Dataset] | None = None
    write: Callable[[Dataset, Target], None] | None = None
    preview: Callable[[Dataset, Plan, Target], None] | None = None
    read_options: Sequence[Option] = ()
    names: NameRules | None = None
    edit: Callable[[Source, Dataset, Sequence[Edit]], bytes] | None = None
    encoding: str = "utf-8"
    max_megabytes: int = 48
    max_lines: int | None = 1_000_000


@dataclass(frozen=True)
class Candidate:
    """Where an instrument may be attached. A search tries those that are `likely`."""

    address: str
    description: str
    likely: bool = True


@dataclass(frozen=True, kw_only=True, eq=False)
class Medium:
    """How an instrument without a serial line is reached, at `NAME:PLACE,OPTION=VALUE`.

    `open` takes the place and the values of `options`, and yields what the driver is handed in
    place of a Link. `simulate` does so for a folder to keep its memory in, and also gets the
    device's `simulator_options`; `faults` names those that spoil step N, for `check_device`.
    """

    open: Callable[[str, Mapping[str, Any]], AbstractContextManager[Any]]
    find: Callable[[], Iterable[Candidate]] = tuple
    options: Sequence[Option] = ()
    simulate: Callable[[Path, Mapping[str, Any]], AbstractContextManager[Any]] | None = None
    faults: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Device(_Endpoint):
    """An instrument, on a serial line at `baud` or else reached through a `medium`.

    `probe` tells with read-only requests whether this instrument is on the link; lower
    `probe_order` goes first. `advice` says what to do when it is silent. `privacy` returns a test
    for received lines; those that it finds private are blanked in traces.

    A trace of an earlier release lacks the probes that the driver has gained since.
    `assumed_answer` gets such a request and all that the unit sent. It returns the answer that the
    release took for granted, or None.
    """

    driver: Callable[[Any, Report], Driver]
    baud: int = 0
    medium: Medium | None = None
    probe: Callable[[Link], bool] | None = None
    probe_order: int = 50
    advice: str = ""
    simulator: Callable[[Mapping[str, Any]], Simulator] | None = None
    simulator_options: Sequence[Option] = ()
    privacy: Callable[[], Callable[[bytes], bool]] | None = None
    assumed_answer: Callable[[bytes, bytes], bytes | None] | None = None

    def __post_init__(self) -> None:
        if not (self.baud or self.medium):
            raise TypeError(f"the device {self.name} needs a baud rate or a medium")

    @property
    def can_simulate(self) -> bool:
        """Whether `NAME:sim` works."""
        return bool(self.medium.simulate if self.medium else self.simulator)


class Filter(NamedTuple):
    """A filter. Its options become flags, and it runs, by `order`, when one of them is given."""

    name: str
    options: Sequence[Option]
    apply: Callable[[Dataset, Mapping[str, Any], Report], Dataset]
    order: int = 50


class Conversion(NamedTuple):
    """A step from one kind to another. `how` completes 'made airspaces from routes: ...'."""

    source: str
    target: str
    how: str
    apply: Callable[[Sequence[Any], Report], Iterable[Item]]


class Command(NamedTuple):
    """A subcommand of `varioport`."""

    name: str
    help: str
    load: Callable[[], click.Command]
