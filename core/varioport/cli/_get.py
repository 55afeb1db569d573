"""The `get` commands, which download airspace, waypoints and terrain."""

from collections.abc import Callable
from typing import Any

import click

from varioport import downloads, flags
from varioport._report import Report
from varioport.toolkit.terminal import job, verdict_flag

_TERRAIN_EXAMPLES = {
    "Around a site": "get terrain --near Annecy --radius 60km",
    "Under a flight, into a folder of your own": "get terrain tiles/ --area-of flight.igc",
}


def get_command() -> click.Command:
    commands = [
        _file_command("airspace", downloads.get_airspace),
        _file_command("waypoints", downloads.get_waypoints),
        _terrain_command(),
    ]
    return click.Group("get", commands, help="Download airspace, waypoints or terrain.")


def _file_command(what: str, get: Callable[..., object]) -> click.Command:
    @click.command(
        what,
        cls=flags.GroupedCommand,
        groups={"Choosing": ["--name", "--catalogue"]},
        examples={"For Switzerland, into the current folder": f"get {what} CH"},
        short_help=f"Download or update a country's {what}.",
        help=f"""Download a country's {what} into FOLDER, or into the current folder.

        COUNTRY is a code such as CH, or a name. The files are not official. Running the command
        again updates the file, keeps the old one, and says what changed.
        """,
    )
    @click.argument("country")
    @click.argument("folder", default=".", type=click.Path())
    @click.option(
        "--name", metavar="NAME", help="Which file, if there are several; a part will do."
    )
    @click.option("--catalogue", metavar="URL", help="Use this catalogue instead of XCSoar's.")
    @verdict_flag
    @job
    def command(report: Report, **arguments: Any) -> None:
        get(report=report, **arguments)

    return command


def _terrain_command() -> click.Command:
    @click.command(
        "terrain",
        cls=flags.GroupedCommand,
        groups={"The area": ["--near", "--radius", "--area-of", "--tiles"]},
        examples=_TERRAIN_EXAMPLES,
        short_help="Download the terrain around a place, or under a flight.",
    )
    @click.argument("folder", required=False, type=click.Path())
    @click.option("--near", metavar="PLACE", help="A position, a town, or a flight or other file.")
    @click.option("--radius", metavar="LENGTH", help="How far around it, such as 50km.")
    @click.option(
        "--area-of",
        metavar="FILE",
        multiple=True,
        type=click.Path(),
        help="The area of a flight, another file or a folder. It can be given several times.",
    )
    @click.option("--tiles", metavar="NAMES", help="These tiles, such as N45E006,N46E006.")
    @click.option(
        "--server", metavar="URL", help="Use this server instead of Terrain Tiles on AWS."
    )
    @click.option("-y", "--yes", is_flag=True, help="Download more than 100 tiles without asking.")
    @verdict_flag
    @job
    def command(report: Report, tiles: str | None, **arguments: Any) -> None:
        """Download the terrain tiles of an area that FOLDER lacks.

        Without FOLDER they go into the data folder, where every command finds them. After an
        interruption, run the command again to go on.
        """
        downloads.get_terrain(tiles=tiles or (), report=report, **arguments)

    return command
