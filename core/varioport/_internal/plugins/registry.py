"""Finds the plugins and holds what they register."""

import threading
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import Any, TypeVar

import pluggy

from varioport._internal.plugins import hookspecs
from varioport._internal.plugins.discovery import EntryPoint, entry_points
from varioport.errors import UsageError
from varioport.findings import Message
from varioport.plugin import Command, Conversion, Device, Filter, Format

_OURS = ("varioport.", "varioport_plugins.")
_DEFERRED = ("format.", "device.", "command.", "conversion.")
_LOADING = threading.RLock()  # the page's jobs run in threads
_Record = TypeVar("_Record")
_Named = TypeVar("_Named", Format, Device, Filter, Command)


class Registry:
    """A plugin that fails costs only itself: the cause goes to `failures`.

    An entry point such as `format.gpx` says what its plugin brings, so it is loaded only once that
    is asked for. Start-up is most of a typical job.
    """

    def __init__(self) -> None:
        self._failures: list[str] = []
        self._manager = pluggy.PluginManager("varioport")
        self._manager.add_hookspecs(hookspecs)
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
