"""`varioport ui`: a page on this computer for the three main jobs."""

from collections.abc import Iterator

from varioport.plugin import Command, hookimpl, lazy


@hookimpl
def varioport_commands() -> Iterator[Command]:
    yield Command(
        "ui",
        "Open a page for the main jobs in your browser.",
        lazy(f"{__name__}.command:ui_command"),
    )
