"""The hooks, the registry of what plugins bring, and the checking of their options."""

import importlib
import os
import re
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property, reduce
from importlib.machinery import PathFinder
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import pluggy

from varioport.errors import UsageError
from varioport.findings import FindingType, Impact, Message, Text
from varioport.plugin import Command, Conversion, Device, Filter, Format, Option, yes_or_no

hookspec = pluggy.HookspecMarker("varioport")

Given = Mapping[str, object]
_UNKNOWN = FindingType("option-unknown", Impact.FAILURE, "{owner} has no option {name!r}; {known}")
_INVALID = FindingType("option-invalid", Impact.FAILURE, "{name}={value}: {cause}")

_OURS = ("varioport.", "varioport_plugins.")
_DEFERRED = ("format.", "device.", "command.", "conversion.")
_LOADING = threading.RLock()  # the page's jobs run in threads
_Record = TypeVar("_Record")
_Named = TypeVar("_Named", Format, Device, Filter, Command)


class EntryPoint(NamedTuple):
    name: str
    value: str

    def load(self) -> Any:
        module, _, path = self.value.partition("[")[0].partition(":")
        names = filter(None, path.strip().split("."))
        return reduce(getattr, names, importlib.import_module(module.strip()))


def entry_points(group: str) -> list[EntryPoint]:
    finders = [each for each in sys.meta_path if hasattr(each, "find_distributions")]
    is_packed = any(os.path.isfile(each) or str(each).endswith(".egg") for each in sys.path)
    if is_packed or finders != [PathFinder]:
        from importlib import metadata

        return [EntryPoint(each.name, each.value) for each in metadata.entry_points(group=group)]
    return [entry for folder in _distributions() for entry in _declared(folder, group)]


def _distributions() -> Iterator[str]:
    """Of two with one name, the first on the path counts."""
    seen = set()
    for folder in sys.path:
        try:
            children = os.listdir(folder or ".")
        except OSError:
            continue
        for child in children:
            if child.lower().endswith((".dist-info", ".egg-info")):
                name = re.sub(r"[_.]+", "_", child.rpartition(".")[0].partition("-")[0].lower())
                if name not in seen:
                    seen.add(name)
                    yield os.path.join(folder, child)


def _declared(distribution: str, group: str) -> Iterator[EntryPoint]:
    try:
        with open(os.path.join(distribution, "entry_points.txt"), encoding="utf-8") as stream:
            lines = [line.strip() for line in stream]
    except (OSError, UnicodeError):
        return
    section = None
    for line in lines:
        if line.startswith("[") and line.endswith("]"):
            section = line[1:-1]
        elif section == group and "=" in line and not line.startswith("#"):
            name, _, value = line.partition("=")
            yield EntryPoint(name.strip(), value.strip())


@hookspec
def varioport_formats() -> Iterable[Format]:
    """File formats."""
    raise NotImplementedError


@hookspec
def varioport_devices() -> Iterable[Device]:
    """Instruments."""
    raise NotImplementedError


@hookspec
def varioport_filters() -> Iterable[Filter]:
    """Selections between source and sink."""
    raise NotImplementedError


@hookspec
def varioport_conversions() -> Iterable[Conversion]:
    """Edges between kinds."""
    raise NotImplementedError


@hookspec
def varioport_commands() -> Iterable[Command]:
    """Subcommands."""
    raise NotImplementedError


def resolve(declared: Iterable[Option], given: Given) -> dict[str, Any]:
    """A value for each declared option. Keys that are not declared are passed over."""
    return {
        option.name: _parse(option, given[option.name]) if option.name in given else option.default
        for option in declared
    }


def is_switch(option: Option) -> bool:
    """Whether a filter's option is a flag without a value."""
    return option.parse is yes_or_no


def asks_for(declared: Iterable[Option], given: Given) -> bool:
    """Whether any of these options is given. A switch that is set as by default is not."""
    return any(
        option.name in given
        and (not is_switch(option) or _parse(option, given[option.name]) != option.default)
        for option in declared
    )


def refuse_unknown(declared: Iterable[Option], given: Given, owner: Text) -> None:
    names = sorted({option.name for option in declared})
    for key in given:
        if key not in names:
            known = Message("it takes {names}", names=names) if names else Message("it takes none")
            raise UsageError(_UNKNOWN(owner=Message.declared(owner), name=key, known=known))


def _parse(option: Option, value: object) -> Any:
    """Programs may pass numbers, flags and sequences; all go through the one text parser."""
    text = _option_text(option, value)
    try:
        if option.choices and (text := text.lower()) not in option.choices:
            raise ValueError(Message("choose from {choices}", choices=option.choices))
        return option.parse(text)
    except ValueError as error:
        raise UsageError(_INVALID(name=option.name, value=text, cause=error)) from None


def as_typed(declared: Iterable[Option], given: Given) -> dict[str, str]:
    """The given options as a user would type them, so that they can be stored."""
    return {o.name: _option_text(o, given[o.name]) for o in declared if o.name in given}


def _option_text(option: Option, value: object) -> str:
    text = ",".join(map(_as_text, value)) if isinstance(value, list | tuple) else _as_text(value)
    return text + option.unit if isinstance(value, Real) else text


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12f}".rstrip("0").rstrip(".")  # no parser expects an exponent
    if position := getattr(value, "position", None):  # a Waypoint
        return ",".join(map(_as_text, position))
    return str(value)


class Registry:
    """A plugin that fails costs only itself: the cause goes to `failures`.

    An entry point such as `format.gpx` says what its plugin brings, so it is loaded only once that
    is asked for. Start-up is most of a typical job.
    """

    def __init__(self) -> None:
        self._failures: list[str] = []
        self._manager = pluggy.PluginManager("varioport")
        self._manager.add_hookspecs(sys.modules[__name__])
        # Ours first, so that a stranger's plugin cannot take over a built-in name.
        found = entry_points("varioport")
        self._entries = sorted(found, key=lambda entry: not entry.value.startswith(_OURS))
        self._tried: set[EntryPoint] = set()
        self._records: dict[tuple[str, str], list[Any]] = {}
        self._load(*(each.name for each in found if not each.name.startswith(_DEFERRED)))

    @property
    def failures(self) -> list[str]:
        """With a stranger's plugin, all is loaded, so that none of its faults goes untold."""
        if not all(entry.value.startswith(_OURS) for entry in self._entries):
            _ = self.formats, self.devices, self.commands, self.filters, self.conversions
        return self._failures

    @cached_property
    def formats(self) -> dict[str, Format]:
        self._load("format.")
        return self._by_name("formats", Format)

    @cached_property
    def devices(self) -> dict[str, Device]:
        self._load("device.")
        return self._by_name("devices", Device)

    @cached_property
    def commands(self) -> dict[str, Command]:
        self._load("command.", "device.")
        return self._by_name("commands", Command)

    @cached_property
    def filters(self) -> dict[str, Filter]:
        return self._by_name("filters", Filter)

    @cached_property
    def conversions(self) -> list[Conversion]:
        self._load("conversion.")
        return [each for _, each in self._collect("conversions", Conversion)]

    def format(self, name: str) -> Format:
        if found := self._formats_of(name.lower()).get(name.lower()) or self.formats.get(
            name.lower()
        ):
            return found
        raise UsageError(
            Message(
                "unknown format {name!r}; choose from {known}", name=name, known=[*self.formats]
            )
        )

    def formats_by_extension(self, file_name: str) -> list[Format]:
        """Those with the longest extension that the name ends in."""
        name = file_name.rstrip("/").lower()
        likely = self._formats_of(name.rpartition(".")[2])
        return _by_extension(name, likely.values()) or _by_extension(name, self.formats.values())

    def device(self, name: str) -> Device:
        if name.lower() not in self.devices:
            raise UsageError(
                Message(
                    "unknown instrument {name!r}; choose from {known}",
                    name=name,
                    known=list(self.devices),
                )
            )
        return self.devices[name.lower()]

    def _formats_of(self, name: str) -> dict[str, Format]:
        """The formats that are known once the plugin of this name is loaded, if there is one."""
        if "formats" in vars(self) or all(e.name != f"format.{name}" for e in self._entries):
            return self.formats
        self._load(f"format.{name}")
        return self._by_name("formats", Format)

    def _load(self, *starts: str) -> None:
        with _LOADING:
            for entry in self._entries:
                if entry.name.startswith(starts) and entry not in self._tried:
                    self._tried.add(entry)
                    try:
                        self._manager.register(entry.load(), entry.name)
                    except Exception as error:  # a plugin can fail in any way
                        self._fail(f"plugin {entry.name} failed to load: {error!r}")

    def _by_name(self, hook: str, record_type: type[_Named]) -> dict[str, _Named]:
        records: dict[str, _Named] = {}
        for plugin, record in self._collect(hook, record_type):
            if records.setdefault(record.name, record) is not record:
                self._fail(f"plugin {plugin}: the name {record.name} is taken; ignored")
        return records

    def _collect(self, hook: str, record_type: type[_Record]) -> Iterator[tuple[str, _Record]]:
        # One at a time, as calling the hook would let one exception silence every plugin.
        found = getattr(self._manager.hook, f"varioport_{hook}").get_hookimpls()
        order = [entry.name for entry in self._entries]
        for implementation in sorted(found, key=lambda each: order.index(each.plugin_name)):
            plugin = implementation.plugin_name
            if (plugin, hook) not in self._records:
                try:
                    records = list(implementation.function())
                    if not all(isinstance(record, record_type) for record in records):
                        raise TypeError(f"expected {record_type.__name__} records")
                except Exception as error:  # a plugin can fail in any way
                    records = []
                    self._fail(f"plugin {plugin} failed in varioport_{hook}: {error!r}")
                self._records[plugin, hook] = records
            yield from ((plugin, record) for record in self._records[plugin, hook])

    def _fail(self, failure: str) -> None:
        if failure not in self._failures:
            self._failures.append(failure)


def _by_extension(name: str, formats: Iterable[Format]) -> list[Format]:
    matches = [
        (len(end), each) for each in formats for end in each.extensions if name.endswith(end)
    ]
    longest = max((length for length, _ in matches), default=0)
    return [format for length, format in matches if length == longest]


@cache
def registry() -> Registry:
    return Registry()


def formats() -> list[Format]:
    """The file formats that plugins have registered."""
    return list(registry().formats.values())


def filters() -> list[Filter]:
    """The filters that plugins have registered."""
    return list(registry().filters.values())


def devices() -> list[Device]:
    """The instruments that plugins have registered."""
    return list(registry().devices.values())
