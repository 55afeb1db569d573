"""Two-way sync of waypoints and routes."""

import os
from collections.abc import Mapping
from contextlib import ExitStack

from varioport._internal.reporting.report import Report, running
from varioport._internal.sync.job import SyncJob, SyncOptions
from varioport._internal.sync.result import Difference, SyncResult
from varioport.errors import UsageError
from varioport.findings import Message
from varioport.model import Kind

__all__ = ["Difference", "SyncResult", "sync"]


def sync(
    a: str | os.PathLike[str],
    b: str | os.PathLike[str],
    *,
    prefer: str | None = None,
    choices: Mapping[tuple[Kind, str], str] | None = None,
    route: str | None = None,
    source_options: Mapping[str, object] | None = None,
    track_changes: bool | None = None,
    yes: bool = False,
    dry_run: bool = False,
    report: Report | None = None,
) -> SyncResult:
    """Give both sides the same waypoints and routes. Either side may be a file.

    Conflicts are left alone and returned, unless `prefer` is "a" or "b". `choices` names the
    winner of single conflicts by their kind and name, and outranks `prefer`.

    What was changed or deleted on one side since the last sync follows on the other. A removal
    stays pending without `yes`, or the report's `confirm`. Only `confirm` lets a side that looks
    emptied empty the other. With `track_changes=False`, and for a unit that cannot be told from
    others, both sides get the union. `track_changes=True` refuses such a unit.

    If both instruments are on the same port, the report's `wait_for` guides the user through
    swapping them, and its `choose` is asked about each conflict.
    """
    for winner in [prefer or "a", *(choices or {}).values()]:
        if winner not in ("a", "b"):
            raise UsageError(Message("the side that wins is a or b, not {side!r}", side=winner))
    options = SyncOptions(
        prefer, choices or {}, route, source_options or {}, track_changes, yes, dry_run
    )
    with running(report) as job:
        with ExitStack() as stack:
            rows = SyncJob(os.fspath(a), os.fspath(b), options, job.report, stack).run()
        return SyncResult(tuple(rows), verdict=job.verdict())
