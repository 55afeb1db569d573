import click

from varioport import Report
from varioport.toolkit.terminal import job
from varioport_plugins.families.maps.extras import require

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
    @job
    def command(_: Report, port: int, browser: bool, tiles: str) -> None:
        """Serve a page for converting files, uploading airspace and syncing, until Ctrl-C.

        It works offline, and only this computer can reach it.
        """
        require("nicegui", "ui")
        from varioport_plugins.ui.server import serve

        serve(port, browser, None if tiles == "none" else tiles)

    return command
