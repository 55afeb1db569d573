"""What an upload changes in a file that is there already."""

from collections import Counter
from collections.abc import Collection, Sequence

from varioport import Dataset, Kind, Report, Waypoint
from varioport.instrument import Action, Change, Request, report_move
from varioport.model import Item


def merge(
    old: Dataset, fresh: Dataset, sent: Dataset, request: Request, report: Report, is_alone: bool
) -> tuple[list[Change], Dataset]:
    """The changes, and the old items that stay. `fresh` is `sent` as the file would hold it.

    A route that `is_alone` in its file takes the place of whichever was there.
    """
    if is_alone:
        action = Action.ADD if not old.routes else Action.UPDATE
        action = Action.KEEP if old.routes == fresh.routes else action
        return [Change(action, Kind.ROUTES, route.name) for route in sent.routes], Dataset()
    changes: list[Change] = []
    staying: list[Item] = []
    for kind in Kind:
        before, after = old.items(kind), fresh.items(kind)
        unchanged = set(before) & set(after)
        telling = _telling_names(kind, before, after, sent)
        successors = {item.name: item for item in after if item.name in telling}
        for item in after:
            action = Action.UPDATE if item.name in telling else Action.ADD
            changes.append(Change(Action.KEEP if item in unchanged else action, kind, item.name))
        added = {item.name for item in after if item not in unchanged}
        for item in (item for item in before if item not in unchanged):
            if successor := successors.get(item.name):
                if isinstance(item, Waypoint) and isinstance(successor, Waypoint):
                    report_move(item.name, item.position, successor.position, report)
            elif kind in request.replace:
                changes.append(Change(Action.REMOVE, kind, item.name))
            else:
                staying.append(item)
                if item.name in added:
                    report.warn(
                        "an earlier one of this name stays, unless you give --replace", item.name
                    )
    return changes, Dataset.of(staying)


def _telling_names(
    kind: Kind, before: Sequence[Item], after: Sequence[Item], sent: Dataset
) -> Collection[str]:
    """The names that say which item an upload updates. One that a format has cut does not."""

    def single(items: Sequence[Item]) -> set[str]:
        return {name for name, uses in Counter(item.name for item in items).items() if uses == 1}

    names = single(before) & single(after)
    return names & single(sent.airspaces) - sent.shared_names if kind is Kind.AIRSPACES else names
