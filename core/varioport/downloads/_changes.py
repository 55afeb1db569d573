"""Compares two editions of an airspace or waypoint file."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from varioport.findings import Finding, FindingType, Impact, Message
from varioport.model import Airspace, Item, Waypoint

ADDED = FindingType("update-added", Impact.NOTICE, "added by the update", columns={"name": "Name"})
REMOVED = FindingType(
    "update-removed", Impact.NOTICE, "removed by the update", columns={"name": "Name"}
)
CHANGED = FindingType(
    "update-changed",
    Impact.NOTICE,
    "changed by the update",
    columns={"name": "Name", "change": "Change"},
)


def changes(old: Sequence[Item], new: Sequence[Item]) -> Iterator[Finding]:
    """A finding for each item that differs. Items are paired by name, and then by place."""
    before: dict[str, list[Item]] = defaultdict(list)
    for item in (Counter(old) - Counter(new)).elements():
        before[item.name].append(item)
    unpaired = []
    for item in (Counter(new) - Counter(old)).elements():
        same_place = [each for each in before[item.name] if _place(each) == _place(item)]
        if same_place:
            before[item.name].remove(same_place[0])
            yield CHANGED(name=item.name, change=_differences(same_place[0], item))
        else:
            unpaired.append(item)
    for item in unpaired:
        if before[item.name]:
            yield CHANGED(name=item.name, change=_differences(before[item.name].pop(0), item))
        else:
            yield ADDED(name=item.name)
    yield from (REMOVED(name=item.name) for items in before.values() for item in items)


def _place(item: Item) -> object:
    return item.boundary if isinstance(item, Airspace) else getattr(item, "position", None)


def _differences(old: Item, new: Item) -> list[Message]:
    found = []
    if _place(old) != _place(new):
        found.append(Message("position") if isinstance(new, Waypoint) else Message("border"))
    if isinstance(old, Airspace) and isinstance(new, Airspace):
        if old.floor != new.floor:
            found.append(Message("floor from {old} to {new}", old=old.floor, new=new.floor))
        if old.ceiling != new.ceiling:
            found.append(Message("ceiling from {old} to {new}", old=old.ceiling, new=new.ceiling))
        if (old.class_, old.type) != (new.class_, new.type):
            found.append(Message("class or type"))
        if old.activations != new.activations:
            found.append(Message("times of activation"))
    return found or [Message("other details")]
