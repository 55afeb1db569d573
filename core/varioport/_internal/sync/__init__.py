"""Two-way sync of waypoints and routes. Unless it tracks changes, it never removes."""

import os
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from functools import partial

from varioport._internal.reporting.report import Report, reporting
from varioport._internal.sync.decisions import Difference, Ledger
from varioport._internal.sync.history import History
from varioport._internal.sync.routes import Routes
from varioport._internal.sync.sides import NewObstacle, Side, Write, open_side
from varioport._internal.sync.waypoints import Waypoints
from varioport.errors import UsageError, VarioportError
from varioport.model import Kind
from varioport.toolkit.units import counted

__all__ = ["Difference", "sync"]

_NAMES_SHOWN = 20


def sync(
    a: str | os.PathLike[str],
    b: str | os.PathLike[str],
    *,
    prefer: str | None = None,
    choices: Mapping[tuple[Kind, str], str] | None = None,
    route: str | None = None,
    track_changes: bool = False,
    yes: bool = False,
    dry_run: bool = False,
    report: Report | None = None,
) -> list[Difference]:
    """Give both sides the union of their waypoints and routes. Either side may be a file.

    Conflicts are left alone and returned, unless `prefer` is "a" or "b". `choices` names the
    winner of single conflicts by their kind and name, and outranks `prefer`.

    With `track_changes`, what was moved, renamed or deleted on one side since the last such sync
    follows on the other. Removal needs `yes`, or the report's `confirm`. Only `confirm` lets a side
    that looks emptied empty the other.
    """
    if prefer not in (None, "a", "b"):
        raise UsageError(f"prefer takes a or b, not {prefer!r}")
    for winner in (choices or {}).values():
        if winner not in ("a", "b"):
            raise UsageError(f"a choice is a or b, not {winner!r}")
    with reporting(report) as report, ExitStack() as stack:
        sides = []
        for name in (a, b):
            sides.append(open_side(os.fspath(name), report, stack))
            stack.enter_context(report.about(""))  # what follows is not about this side
        if not any(side.exists for side in sides):
            raise UsageError("neither side exists")
        history = History(sides, route, report, may_ask=not dry_run) if track_changes else None
        new_ledger = partial(Ledger, sides[0], sides[1], prefer, choices or {})
        ledger, writes = _plan(new_ledger, history, route, report)
        report.enforce()
        if dry_run:
            return ledger.differences
        if not yes:
            _ask(ledger, writes, history.may_empty if history else (), report)
        if history:
            history.begin(writes)
        for write in writes.values():
            write.apply()
        if history:
            history.end()
        return ledger.differences


def _plan(
    new_ledger: Callable[[], Ledger], history: History | None, route: str | None, report: Report
) -> tuple[Ledger, dict[Side, Write]]:
    """Both sides plan before either writes, so that a refusal changes nothing."""
    while True:
        ledger = new_ledger()
        if history:
            history.recall(ledger)
        known = len(report.entries)
        _compare(ledger, route, report)
        try:
            return ledger, {side: side.prepare(ledger.edits[side]) for side in ledger.sides}
        except NewObstacle:
            del report.entries[known:]


def _compare(ledger: Ledger, route_name: str | None, report: Report) -> None:
    """Routes need their waypoints, so those come first and go last."""
    waypoints = Waypoints(ledger, report)
    routes = Routes(ledger, waypoints, report)
    waypoints.follow_changes()
    routes.decide(route_name)
    waypoints.bring_back(routes.needing)
    waypoints.merge_new()
    routes.copy()
    waypoints.remove(routes.needing)


def _ask(
    ledger: Ledger, writes: Mapping[Side, Write], asked: Collection[Side], report: Report
) -> None:
    """One question for both sides, but for the removals that were `asked` about already."""
    parts = []
    for side, write in writes.items():
        for kind in () if side in asked else ledger.matches:
            if names := [item.name for item in ledger.removed(side, kind)]:
                shown = ", ".join(names[:_NAMES_SHOWN] + ["..."] * (len(names) > _NAMES_SHOWN))
                count = counted(len(names), kind.singular)
                parts.append(f"remove {count} ({shown}) from {side.name}")
        if write.replaces:
            parts.append(f"replace {', '.join(write.replaces)} on {side.name}")
    what = " and ".join(parts)
    if what and not report.confirm(f"{what[0].upper()}{what[1:]}?"):
        raise VarioportError(f"nothing was changed. To {what}, confirm or give --yes")
