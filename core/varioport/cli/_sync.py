from typing import Any

import click

from varioport import flags
from varioport._internal.reporting.report import Report
from varioport._internal.sync import sync
from varioport.errors import VarioportError
from varioport.toolkit.terminal import job, print_table, trace_flag
from varioport.toolkit.units import counted


def sync_command() -> click.Command:
    @click.command("sync")
    @click.argument("a", type=click.Path())
    @click.argument("b", type=click.Path())
    @click.option("--prefer", type=click.Choice(["a", "b"]), help="The side that wins conflicts.")
    @click.option("--route", metavar="NAME", help="The route to pair with a side's only route.")
    @click.option(
        "--track-changes",
        is_flag=True,
        help="Remember this pair, and let moves, renames and deletions follow on the other side.",
    )
    @flags.yes_flag
    @flags.dry_run_flag
    @flags.strict_flag
    @trace_flag
    @job
    def command(report: Report, a: str, b: str, dry_run: bool, **options: Any) -> str:
        """Give A and B the union of their waypoints and routes. Only --track-changes removes any.

        Either may be a file. The same name at two positions is a conflict, and is left alone.
        """
        differences = sync(a, b, dry_run=dry_run, report=report, **options)
        names = {"a": a, "b": b, None: ""}
        print_table(
            ["Action", "Kind", "Name", "On", "Detail"],
            [[d.action, d.kind.singular, d.name, names[d.side], d.detail] for d in differences],
        )
        written = [d.side for d in differences if d.action != "remove"]
        removed = [d.side for d in differences if d.action == "remove"]
        write, remove = ("Dry run: would write", "remove") if dry_run else ("Wrote", "removed")
        summary = f"{write} {counted(written.count('a'), 'item')} to {a}"
        summary += f" and {written.count('b')} to {b}"
        for side in sorted(set(removed), key=str):
            summary += f", and {remove} {removed.count(side)} from {names[side]}"
        if conflicts := written.count(None):
            raise VarioportError(
                f"{counted(conflicts, 'conflict')} left alone; settle with --prefer a or "
                f"--prefer b. {summary}."
            )
        return f"{summary}." if differences else "Already in sync; nothing written."

    return command
