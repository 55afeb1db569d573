"""The command `varioport ui`."""

import click

from varioport import Report
from varioport.toolkit.extras import require
from varioport.toolkit.terminal import job, say
from varioport_plugins.ui.shortcut import make_shortcut

_OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def ui_command() -> click.Command:
    @click.command("ui")
    @click.option(
        "--port", type=click.IntRange(0, 65535), default=0, help="[default: any free one]"
    )
    @click.option(
        "--browser/--no-browser", default=True, help="Open the page, or only print its address."
    )
    @click.option(
        "--tiles",
        default=_OPEN_STREET_MAP,
        metavar="URL|none",
        help="The background map.  [default: OpenStreetMap]",
    )
    @click.option(
        "--quit-after",
        type=click.FloatRange(0, min_open=True),
        metavar="SECONDS",
        help="End when no tab has been open for so long.",
    )
    @click.option("--shortcut", is_flag=True, help="Only add Varioport to the computer's programs.")
    @job
    def command(
        _: Report, port: int, browser: bool, tiles: str, quit_after: float | None, shortcut: bool
    ) -> None:
        """Serve a page that does every job, until Ctrl-C or its Quit button.

        It works offline, and only this computer can reach it.
        """
        require("nicegui", "ui")
        if shortcut:
            say(f"Varioport is now among your programs: {make_shortcut()}")
            return
        from varioport_plugins.ui.server import serve

        serve(port, browser, None if tiles == "none" else tiles, quit_after)

    return command
