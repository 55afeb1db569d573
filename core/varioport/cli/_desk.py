"""`desk`."""

import shutil
import sys
import textwrap
from contextlib import closing, suppress
from typing import Any

import click

from varioport import flags
from varioport._jobs.desk import Visit, desk
from varioport._pipeline.sinks import FITS
from varioport.toolkit.terminal import _TerminalReport, job, plain, tell
from varioport.toolkit.units import counted, length

_COLOURS = {"ok": "green", "partial": "yellow", "failed": "red"}
_GROUPS = {
    "Saving flights": ["--date"],
    "Loading": ["--load", "-I", "-O", "--fit", "--tolerance", "--terrain", "--replace", "--yes"],
    "Selecting what is loaded": ["filters"],
}
_EXAMPLES = {
    "Save today's flights from all cables and drives": "desk device: day3/",
    "Also load the task and the airspace along it": (
        "desk device: day3/ --load task.xctsk --load france.txt --yes"
    ),
}


def desk_command() -> click.Command:
    @click.command("desk", cls=flags.GroupedCommand, groups=_GROUPS, examples=_EXAMPLES)
    @click.argument("device")
    @click.argument("folder", type=click.Path())
    @click.option(
        "--load",
        metavar="FILE",
        multiple=True,
        type=click.Path(),
        help="Waypoints, a task or airspace for every instrument.",
    )
    @flags.pairs_option("-I", "source_options", "An option for the files.")
    @flags.pairs_option("-O", "sink_options", "An option for the instruments that know it.")
    @click.option(
        "--fit",
        type=click.Choice(FITS),
        help="What to do if not all airspaces fit, as for convert.  [default: nearest]",
    )
    @click.option(
        "--tolerance",
        type=length,
        metavar="LENGTH",
        help="How far a border may move outward on an instrument.  [default: 1km]",
    )
    @click.option("--date", "day", metavar="DAY", help="The flights' local day.  [default: today]")
    @click.option("--once", is_flag=True, help="Serve one instrument; exit 1 if that fails.")
    @click.option("--replace", is_flag=True, help="Remove the instrument's others of these kinds.")
    @flags.terrain_flag
    @flags.yes_flag
    @flags.filter_flags
    @job
    def command(
        report: _TerminalReport, device: str, folder: str, once: bool, **arguments: Any
    ) -> str:
        """Serve one instrument after another, until Ctrl-C.

        The day's flights go into FOLDER, under the pilot's name, and each visit into its desk.csv.
        As DEVICE, device: watches all USB cables and drives.
        """
        filters = flags.take_filters(arguments)
        visits = desk(device, folder, filters=filters, report=report, **arguments)
        report.flush()
        outcomes = []
        with suppress(KeyboardInterrupt), closing(visits):
            for visit in visits:
                report.flush()
                _show(visit)
                outcomes.append(visit.outcome)
                if once:
                    break
        failed = outcomes.count("failed")
        if not once:
            served, partly = counted(len(outcomes), "instrument"), outcomes.count("partial")
            tell(f"Served {served}; {partly} partly done, {failed} failed.")
        # Each visit has had its own verdict, which a closing one must not repeat.
        raise click.exceptions.Exit(int(once and bool(failed or not outcomes)))

    return command


def _show(visit: Visit) -> None:
    """The verdict comes last, and on a terminal as a band that can be read across the table."""
    line = plain(visit.headline)
    if not sys.stdout.isatty():
        click.echo(line)
        return
    width = shutil.get_terminal_size().columns - 1
    for row in ["", *textwrap.wrap(line, width - 4), ""]:
        click.secho(row.center(width), fg="black", bg=_COLOURS[visit.outcome], bold=True)
