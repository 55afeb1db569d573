"""`sync`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from varioport import flags
from varioport._jobs.sync import sync
from varioport._report import Report
from varioport.toolkit.terminal import job, print_table, trace_flag, verdict_flag

_HAS_CONFLICTS = f"{__name__}.has_conflicts"
_GROUPS = {
    "What follows on the other side": ["--track-changes", "--prefer", "--route"],
    "Reading": ["-I"],
    "Writing": ["--dry-run", "--yes", "--strict"],
}
_EXAMPLES = {
    "See what two instruments would get from each other": "sync compeo:COM3 6015:COM4 --dry-run",
    "Two instruments on one cable, which you swap when asked": "sync compeo:COM3 6015:COM3",
    "Keep an instrument and a file alike": "sync compeo:COM3 club.cup",
    "Let the file win all conflicts": "sync compeo:COM3 club.cup --prefer b",
}


def sync_command() -> click.Command:
    @click.command("sync", cls=flags.GroupedCommand, groups=_GROUPS, examples=_EXAMPLES)
    @click.argument("a", type=click.Path())
    @click.argument("b", type=click.Path())
    @click.option("--prefer", type=click.Choice(["a", "b"]), help="The side that wins conflicts.")
    @click.option("--route", metavar="NAME", help="The route to pair with a side's only route.")
    @click.option(
        "--track-changes/--no-track-changes",
        default=None,
        help="Let changes and deletions follow, as by default; or give both sides the union.",
    )
    @flags.pairs_option("-I", "source_options", "An option for reading a file.")
    @flags.yes_flag
    @flags.dry_run_flag
    @flags.strict_flag
    @trace_flag
    @verdict_flag
    @_exit_1_on_conflicts
    @job
    def command(report: Report, a: str, b: str, **options: Any) -> None:
        """Give A and B the same waypoints and routes. A deletion follows once you agree.

        Either may be a file. The same name at two positions or elevations is a conflict. It is
        left alone, and the exit code is 1.
        """
        rows = sync(a, b, report=report, **options)
        names = {"a": a, "b": b, None: ""}
        print_table(
            ["Action", "Kind", "Name", "On", "Detail"],
            [[d.action, d.kind.singular, d.name, names[d.side], d.detail] for d in rows],
        )
        click.get_current_context().meta[_HAS_CONFLICTS] = any(d.action == "conflict" for d in rows)

    return command


def _exit_1_on_conflicts(command: Callable[..., None]) -> Callable[..., None]:
    """All else was written, so the verdict is shown first, and is no failure."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        command(**arguments)
        if click.get_current_context().meta.get(_HAS_CONFLICTS):
            raise click.exceptions.Exit(1)

    return run
