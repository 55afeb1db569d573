import click

from varioport import flags
from varioport._internal.basics.report import Report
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
    @flags.dry_run_flag
    @flags.strict_flag
    @trace_flag
    @job
    def command(
        report: Report, a: str, b: str, prefer: str | None, route: str | None, dry_run: bool
    ) -> str:
        """Give A and B the union of their waypoints and routes. Nothing is ever removed.

        Either may be a file. The same name at two positions is a conflict, and is left alone.
        """
        differences = sync(a, b, prefer=prefer, route=route, dry_run=dry_run, report=report)
        names = {"a": a, "b": b, None: ""}
        print_table(
            ["Action", "Kind", "Name", "On", "Detail"],
            [[d.action, d.kind.singular, d.name, names[d.side], d.detail] for d in differences],
        )
        to_a, to_b, conflicts = (sum(d.side == side for d in differences) for side in names)
        verb = "Dry run: would write" if dry_run else "Wrote"
        summary = f"{verb} {counted(to_a, 'item')} to {a} and {to_b} to {b}."
        if conflicts:
            raise VarioportError(
                f"{counted(conflicts, 'conflict')} left alone; settle with --prefer a or "
                f"--prefer b. {summary}"
            )
        return summary if differences else "Already in sync; nothing written."

    return command
