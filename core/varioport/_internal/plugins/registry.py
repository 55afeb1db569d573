"""Finds the plugins and holds what they register."""

from collections.abc import Iterator
from functools import cache
from typing import TypeVar

import pluggy

from varioport._internal.plugins import hookspecs
from varioport._internal.plugins.discovery import entry_points
from varioport.errors import UsageError
from varioport.findings import Message
from varioport.plugin import Command, Conversion, Device, Filter, Format

_OURS = ("varioport.", "varioport_plugins.")
_Record = TypeVar("_Record")
_Named = TypeVar("_Named", Format, Device, Filter, Command)


class Registry:
    """A plugin that fails costs only itself: the cause goes to `failures`."""

    def __init__(self) -> None:
        self.failures: list[str] = []
        self._manager = pluggy.PluginManager("varioport")
        self._manager.add_hookspecs(hookspecs)
        # Ours first, so that a stranger's plugin cannot take over a built-in name.
        found = entry_points("varioport")
        for entry in sorted(found, key=lambda entry: not entry.value.startswith(_OURS)):
            try:
                self._manager.register(entry.load(), entry.name)
            except Exception as error:  # a plugin can fail in any way
                self.failures.append(f"plugin {entry.name} failed to load: {error!r}")
        self.formats = self._by_name("varioport_formats", Format)
        self.devices = self._by_name("varioport_devices", Device)
        self.filters = self._by_name("varioport_filters", Filter)
        self.commands = self._by_name("varioport_commands", Command)
        self.conversions = [each for _, each in self._collect("varioport_conversions", Conversion)]

    def format(self, name: str) -> Format:
        if name.lower() not in self.formats:
            raise UsageError(
                Message(
                    "unknown format {name!r}; choose from {known}",
                    name=name,
                    known=list(self.formats),
                )
            )
        return self.formats[name.lower()]

    def formats_by_extension(self, file_name: str) -> list[Format]:
        """Those with the longest extension that the name ends in."""
        matches = [
            (len(extension), format)
            for format in self.formats.values()
            for extension in format.extensions
            if file_name.rstrip("/").lower().endswith(extension)
        ]
        longest = max((length for length, _ in matches), default=0)
        return [format for length, format in matches if length == longest]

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

    def _by_name(self, hook: str, record_type: type[_Named]) -> dict[str, _Named]:
        records: dict[str, _Named] = {}
        for plugin, record in self._collect(hook, record_type):
            if records.setdefault(record.name, record) is not record:
                self.failures.append(f"plugin {plugin}: the name {record.name} is taken; ignored")
        return records

    def _collect(self, hook: str, record_type: type[_Record]) -> Iterator[tuple[str, _Record]]:
        # One at a time, as calling the hook would let one exception silence every plugin.
        for implementation in getattr(self._manager.hook, hook).get_hookimpls():
            plugin = implementation.plugin_name
            try:
                records = list(implementation.function())
                if not all(isinstance(record, record_type) for record in records):
                    raise TypeError(f"expected {record_type.__name__} records")
            except Exception as error:  # a plugin can fail in any way
                self.failures.append(f"plugin {plugin} failed in {hook}: {error!r}")
            else:
                yield from ((plugin, record) for record in records)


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
