"""What an upload changes in a file that is there already."""

from collections import Counter
from collections.abc import Collection, Sequence

from varioport import Dataset, Kind, Report, Waypoint
from varioport.instrument import Action, Change, Request, report_move
from varioport.model import Item
from varioport.toolkit.geodesy import distance
from varioport_plugins.devices.drive import findings

_SAME_PLACE = 3.0  # metres; formats round a position by up to half of this


def without_repeats(waypoints: Sequence[Waypoint]) -> list[Waypoint]:
    """A waypoint file and its task both bring the task's points. The fuller copy of each stays."""
    kept: list[Waypoint] = []
    by_name: dict[str, list[int]] = {}
    for waypoint in waypoints:
        namesakes = by_name.setdefault(waypoint.name, [])
        for index in namesakes:
            if distance(kept[index].position, waypoint.position) <= _SAME_PLACE:
                kept[index] = max(kept[index], waypoint, key=_detail_count)
                break
        else:
            namesakes.append(len(kept))
            kept.append(waypoint)
    return kept


def _detail_count(waypoint: Waypoint) -> int:
    details = waypoint.code, waypoint.kind, waypoint.airfield, waypoint.description
    return sum(map(bool, details)) + (waypoint.elevation is not None)


def missing_from(stored: Dataset, saved: Dataset) -> tuple[Dataset, Dataset]:
    """The items of a backup that a drive lacks, and those that it holds in another version.

    Sectors share a name, so a name counts as missing while the drive has fewer of it.
    """
    lacking: list[Item] = []
    superseded: list[Item] = []
    for kind in saved.kinds:
        there = set(stored.items(kind))
        shortfall = _uses(saved.items(kind)) - _uses(stored.items(kind))
        for item in saved.items(kind):
            if item not in there:
                (lacking if item.name in shortfall else superseded).append(item)
    return Dataset.of(lacking), Dataset.of(superseded)


def _uses(items: Sequence[Item]) -> Counter[str]:
    return Counter(item.name for item in items)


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
        identifying = _identifying_names(kind, before, after, sent)
        successors = {item.name: item for item in after if item.name in identifying}
        for item in after:
            action = Action.UPDATE if item.name in identifying else Action.ADD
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
                    report.add(findings.NAMESAKE_STAYS(name=item.name))
    return changes, Dataset.of(staying)


def _identifying_names(
    kind: Kind, before: Sequence[Item], after: Sequence[Item], sent: Dataset
) -> Collection[str]:
    """The names that say which item an upload updates. One that a format has cut does not."""

    def single(items: Sequence[Item]) -> set[str]:
        return {name for name, uses in _uses(items).items() if uses == 1}

    names = single(before) & single(after)
    return (
        names & single(sent.airspaces) - sent.selection.shared_names
        if kind is Kind.AIRSPACES
        else names
    )
