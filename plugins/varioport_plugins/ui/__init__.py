"""`varioport ui`: a page on this computer that does every job."""

from collections.abc import Iterator

from varioport.plugin import Command, hookimpl, lazy

OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


@hookimpl
def varioport_commands() -> Iterator[Command]:
    yield Command(
        "ui",
        "Open a page for every job in your browser.",
        lazy(f"{__name__}.command:ui_command"),
    )
