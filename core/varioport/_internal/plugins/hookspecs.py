"""The hooks. They only register things; behaviour lives in what is registered."""

from collections.abc import Iterable

import pluggy

from varioport.plugin import Command, Conversion, Device, Filter, Format

hookspec = pluggy.HookspecMarker("varioport")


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
