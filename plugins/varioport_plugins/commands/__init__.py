"""Registers the commands `infringements` and `logbook`."""

from collections.abc import Iterator

from varioport.plugin import Command, hookimpl, lazy


@hookimpl
def varioport_commands() -> Iterator[Command]:
    yield Command(
        "infringements",
        "Check flights against airspace.",
        lazy(f"{__name__}.infringements:infringements_command"),
    )
    yield Command(
        "logbook",
        "List flights by date, with totals by year.",
        lazy(f"{__name__}.logbook:logbook_command"),
    )
