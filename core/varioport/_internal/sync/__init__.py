"""Two-way sync of waypoints and routes. It adds, and updates on request, but never removes."""

import os
from collections.abc import Mapping
from contextlib import ExitStack

from varioport._internal.basics.report import Report, reporting
from varioport._internal.sync.compare import Comparison, Difference
from varioport._internal.sync.sides import open_side
from varioport.errors import UsageError
from varioport.model import Kind

__all__ = ["Difference", "sync"]


def sync(
    a: str | os.PathLike[str],
    b: str | os.PathLike[str],
    *,
    prefer: str | None = None,
    choices: Mapping[tuple[Kind, str], str] | None = None,
    route: str | None = None,
    dry_run: bool = False,
    report: Report | None = None,
) -> list[Difference]:
    """Give both sides the union of their waypoints and routes. Either side may be a file.

    Conflicts are left alone and returned, unless `prefer` is "a" or "b". `choices` names the
    winner of single conflicts by their kind and name, and outranks `prefer`.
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
        comparison = Comparison(sides[0], sides[1], prefer, choices or {}, report)
        comparison.compare(route)
        # Both sides plan before either writes, so that a refusal changes nothing.
        writes = [side.prepare(comparison.incoming(side)) for side in sides]
        report.enforce()
        if not dry_run:
            for write in writes:
                write()
        return comparison.differences
