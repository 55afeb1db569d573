from typing import Any

import click

from varioport import Report, flags
from varioport.toolkit.terminal import job, tell, trace_flag
from varioport.toolkit.units import number


def infringements_command() -> click.Command:
    @click.command("infringements")
    @click.argument("flights", metavar="FLIGHT...", nargs=-1, required=True, type=click.Path())
    @click.option(
        "--airspace",
        metavar="FILE",
        type=click.Path(),
        multiple=True,
        required=True,
        help="The airspace to check against; give it again for more files.",
    )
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
    def command(report: Report, **arguments: Any) -> None:
        """List each entry into restricting airspace, or else the closest approach.

        A FLIGHT is a file, a folder, or an instrument for its latest flight; --from and -I apply to
        these. It exits with 1 on any infringement, even a possible one, and if a flight cannot be
        checked. This is an aid, not a ruling.
        """
        from varioport_plugins.commands.infringements.run import Run

        is_clear, summary = Run(report, filters=flags.take_filters(arguments), **arguments).check()
        context = click.get_current_context()
        context.find_root().call_on_close(lambda: tell(summary))  # after the warnings
        raise click.exceptions.Exit(0 if is_clear else 1)

    return command
