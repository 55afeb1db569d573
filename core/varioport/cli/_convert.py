"""`convert`, and the table of an upload's plan."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from varioport import flags
from varioport._pipeline.api import convert
from varioport._pipeline.sinks import FITS
from varioport._report import Report
from varioport.errors import UsageError
from varioport.toolkit.terminal import job, print_table, trace_flag, verdict_flag
from varioport.toolkit.units import length

if TYPE_CHECKING:
    from varioport.instrument import Change

_GROUPS = {
    "Reading": ["--from", "-I", "--flight", "--terrain"],
    "Selecting": ["--only", "--as", "filters"],
    "Writing": ["--to", "-O", "--force", "--dry-run", "--strict"],
    "Writing to an instrument": ["--fit", "--tolerance", "--preview", "--replace", "--yes"],
}
_EXAMPLES = {
    "Airspace around a site, into a Compeo": ("convert france.txt compeo:COM3 --near Annecy"),
    "A flight for Google Earth": "convert flight.igc flight.kml",
    "All flights of a folder as GPX files": "convert flights/ gpx/ --to gpx",
    "A task as a QR code for XCTrack": "convert task.cup task.png --to xctsk-qr",
    "Waypoints from one instrument to another": "convert compeo:COM3 6015:COM4 --only waypoints",
}


def print_changes(changes: Sequence[Change]) -> None:
    facts = list(dict.fromkeys(key for change in changes for key in change.facts))
    print_table(
        ["Action", "Kind", "Name", *map(str.capitalize, facts)],
        [[c.action, c.kind.singular, c.name, *map(c.facts.get, facts)] for c in changes],
    )


def convert_command() -> click.Command:
    @click.command("convert", cls=flags.GroupedCommand, groups=_GROUPS, examples=_EXAMPLES)
    @click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=click.Path())
    @click.argument("sink", type=click.Path())
    @flags.source_flags
    @flags.format_option("--to", "sink_format", "The sink's format.")
    @flags.pairs_option("-O", "sink_options", "An option for the sink.")
    @click.option("--only", metavar="KINDS", help="Any of waypoints,routes,airspaces,tracks.")
    @click.option("--as", "as_kind", metavar="KIND", help="Turn the data into this kind.")
    @click.option("--flight", metavar="N|latest|all|shown", help="Download these; 0 is the latest.")
    @flags.terrain_flag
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
        help="If not all fits: fail; keep what matters most around --near, as by default; or cover "
        "the widest radius around it, cutting and merging airspaces.",
    )
    @click.option("--preview", metavar="PICTURE", help="Draw what the instrument will hold.")
    @click.option("--replace", is_flag=True, help="Remove the instrument's others of these kinds.")
    @flags.dry_run_flag
    @flags.yes_flag
    @flags.force_flag
    @flags.strict_flag
    @trace_flag
    @verdict_flag
    @job
    def command(report: Report, sources: tuple[str, ...], sink: str, **arguments: Any) -> None:
        """Merge the sources, filter, and write to the sink.

        Each is a file, a folder, - for stdin or stdout, or an instrument. With a folder as the sink
        (out/) and --to, each source becomes its own file. `varioport formats` and
        `varioport devices` list the options for -I and -O.
        """
        if sink == "-" and click.get_current_context().params["verdict_as_json"]:
            raise UsageError("--json and the sink - would both write to stdout")
        filters = flags.take_filters(arguments)
        processes = os.cpu_count() or 1
        result = convert(
            sources, sink, filters=filters, processes=processes, report=report, **arguments
        )
        if result.plan and arguments["dry_run"]:
            print_changes(result.plan.changes)

    return command
