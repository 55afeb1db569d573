"""Registers the `infringements` command."""

from collections.abc import Iterator

from varioport.plugin import Command, hookimpl, lazy


@hookimpl
def varioport_commands() -> Iterator[Command]:
    yield Command(
        "infringements",
        "Check flights against airspace.",
        lazy(f"{__name__}.infringements:infringements_command"),
    )
