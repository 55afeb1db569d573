import shutil
import sys
import textwrap
from contextlib import closing, suppress
from typing import Any

import click

from varioport import flags
from varioport._internal.desk import Visit, desk
from varioport.toolkit.terminal import _TerminalReport, job, plain, tell
from varioport.toolkit.units import counted

_COLOURS = {"ok": "green", "partial": "yellow", "failed": "red"}


def desk_command() -> click.Command:
    @click.command("desk")
    @click.argument("device")
    @click.argument("folder", type=click.Path())
    @click.option(
        "--load",
        metavar="FILE",
        multiple=True,
        type=click.Path(),
        help="Waypoints, a task or airspace for every instrument.",
    )
    @click.option("--date", "day", metavar="DAY", help="The flights' local day.  [default: today]")
    @click.option("--once", is_flag=True, help="Serve one instrument; exit 1 if that fails.")
    @click.option("--replace", is_flag=True, help="Remove the instrument's others of these kinds.")
    @flags.yes_flag
    @flags.filter_flags
    @job
    def command(
        report: _TerminalReport, device: str, folder: str, once: bool, **arguments: Any
    ) -> str:
        """Serve one instrument after another, until Ctrl-C.

        The day's flights go into FOLDER, under the pilot's name, and each visit into its desk.csv.
        As DEVICE, device: watches all USB cables and drives. Filters apply to what is loaded.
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
        if once and (failed or not outcomes):
            raise click.exceptions.Exit(1)
        return "" if once else f"Served {counted(len(outcomes), 'instrument')}; {failed} failed."

    return command


def _show(visit: Visit) -> None:
    """The verdict comes last, and on a terminal as a band that can be read across the table."""
    for note in visit.notes:
        tell(note, "note", "cyan")
    for problem in visit.problems:
        tell(problem, "error", "red")
    line = plain(visit.headline)
    if not sys.stdout.isatty():
        click.echo(line)
        return
    width = shutil.get_terminal_size().columns - 1
    for row in ["", *textwrap.wrap(line, width - 4), ""]:
        click.secho(row.center(width), fg="black", bg=_COLOURS[visit.outcome], bold=True)
