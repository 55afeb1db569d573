import os
from typing import Any

import click

from varioport import flags
from varioport._internal.pipeline.api import convert
from varioport._internal.pipeline.sinks import FITS
from varioport._internal.reporting.report import Report
from varioport.model import Kind
from varioport.toolkit.terminal import job, trace_flag
from varioport.toolkit.units import counted, length


def convert_command() -> click.Command:
    @click.command("convert")
    @click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=click.Path())
    @click.argument("sink", type=click.Path())
    @flags.source_flags
    @flags.format_option("--to", "sink_format", "The sink's format.")
    @flags.pairs_option("-O", "sink_options", "An option for the sink.")
    @click.option("--only", metavar="KINDS", help="Any of waypoints,routes,airspaces,tracks.")
    @click.option("--as", "as_kind", metavar="KIND", help="Turn the data into this kind.")
    @click.option("--flight", metavar="N|latest|all|shown", help="Download these; 0 is the latest.")
    @flags.filter_flags
    @click.option(
        "--tolerance",
        type=length,
        metavar="LENGTH",
        help="How far a border may move outward on an instrument.  [default: 1km]",
    )
    @click.option(
        "--fit",
        type=click.Choice(FITS),
        default="all",
        help="If not all airspaces fit: fail; keep what matters most around --near; or cover the "
        "widest radius around it, cutting and merging them.",
    )
    @click.option("--preview", metavar="PICTURE", help="Draw what the instrument will hold.")
    @click.option("--replace", is_flag=True, help="Remove the instrument's others of these kinds.")
    @flags.dry_run_flag
    @flags.yes_flag
    @flags.force_flag
    @flags.strict_flag
    @trace_flag
    @job
    def command(report: Report, sources: tuple[str, ...], sink: str, **arguments: Any) -> str:
        """Merge the sources, filter, and write to the sink.

        Each is a file, a folder, - for stdin or stdout, or an instrument. With a folder as the sink
        (out/) and --to, each source becomes its own file. `varioport formats` and
        `varioport devices` list the options for -I and -O.
        """
        filters = flags.take_filters(arguments)
        processes = os.cpu_count() or 1
        result = convert(
            sources, sink, filters=filters, processes=processes, report=report, **arguments
        )
        if result.plan:
            from varioport.cli._plan_summary import conclude  # files need no instrument code

            return conclude(result.plan, result.sink, dry_run=arguments["dry_run"])
        if not result.files:
            return f"Nothing to write: {sink} is up to date."
        what = [counted(result.counts[k], k.singular) for k in Kind if result.counts[k]]
        fixes = f" ({counted(n, 'fix', 'fixes')})" if (n := result.counts["fixes"]) else ""
        files = "" if result.files == (sink,) else f"{counted(len(result.files), 'file')} in "
        verb = "Dry run: would write" if arguments["dry_run"] else "Wrote"
        return f"{verb} {', '.join(what)}{fixes} to {files}{'stdout' if sink == '-' else sink}."

    return command
