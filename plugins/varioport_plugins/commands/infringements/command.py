"""The flags of `varioport infringements`, and its exit code."""

import os
from typing import Any

import click

import varioport
from varioport import Report, flags
from varioport.toolkit.terminal import job, print_json, say, tell, trace_flag
from varioport.toolkit.units import number

_GROUPS = {
    "What to check against": ["--airspace", "--covers", "--terrain", "--qnh"],
    "Reading the flights": ["--from", "-I", "--airborne", "--since", "--until", "--every"],
    "Choosing airspace": ["filters"],
    "Output": ["--json", "--picture", "--force", "--anonymous"],
}
_EXAMPLES = {
    "One flight, with a picture": "infringements flight.igc --airspace fr.txt --picture check.png",
    "A flight across a border": "infringements flight.igc --airspace fr.txt --airspace ch.txt",
    "Limits above ground": "infringements flight.igc --airspace fr.txt --terrain tiles/",
    "A competition day": "infringements day3/ --airspace comp.txt --qnh 1021 --airborne --json",
}


def infringements_command() -> click.Command:
    @click.command("infringements", cls=flags.GroupedCommand, groups=_GROUPS, examples=_EXAMPLES)
    @click.argument("flights", metavar="FLIGHT...", nargs=-1, required=True, type=click.Path())
    @click.option(
        "--airspace",
        metavar="FILE",
        type=click.Path(),
        multiple=True,
        required=True,
        help="The airspace to check against; give it again for more files.",
    )
    @flags.terrain_flag
    @click.option(
        "--qnh",
        type=number,
        metavar="HPA",
        help="Judge limits above sea level by pressure, not by GNSS altitude.",
    )
    @click.option("--picture", metavar="PICTURE", help="Draw each flight, as PNG, SVG or PDF.")
    @flags.source_flags
    @flags.filter_flags
    @flags.json_flag
    @flags.force_flag
    @trace_flag
    @job
    def command(report: Report, as_json: bool, **arguments: Any) -> None:
        """List each entry into restricting airspace, or else the closest approach.

        A FLIGHT is a file, a folder, or an instrument for its latest flight. The command exits
        with 1 on any infringement, even a possible one, and if a flight cannot be checked or leaves
        the area that the airspace files cover. This is an aid, not a ruling.
        """
        from varioport_plugins.commands.infringements import output

        filters = flags.take_filters(arguments)
        checks = varioport.infringements(
            **arguments, filters=filters, processes=os.cpu_count() or 1, report=report
        )
        if as_json:
            print_json(list(map(output.record, checks)))
        else:
            say("\n".join([*map(output.text, checks), str(checks[0].caution)]))
        context = click.get_current_context()
        context.find_root().call_on_close(lambda: tell(output.tally(checks)))  # after the warnings
        raise click.exceptions.Exit(_exit_code(checks, {each.code for each in report.entries}))

    return command


def _exit_code(checks: "list[varioport.FlightCheck]", codes: set[str]) -> int:
    are_clear = all(check.outcome is varioport.FlightOutcome.CLEAR for check in checks)
    return 0 if are_clear and "picture-not-saved" not in codes else 1
