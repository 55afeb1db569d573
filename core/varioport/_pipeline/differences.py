"""What differs between two editions of a file."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeVar

from varioport.findings import Finding, FindingType, Impact, Message
from varioport.model import Airspace, Item, Waypoint

_Item = TypeVar("_Item", bound=Item)

ADDED = FindingType("update-added", Impact.NOTICE, "new in this edition", columns={"name": "Name"})
REMOVED = FindingType(
    "update-removed",
    Impact.NOTICE,
    "withdrawn in this edition",
    columns={"name": "Name"},
    names_all=True,
)
CHANGED = FindingType(
    "update-changed",
    Impact.NOTICE,
    "changed in this edition",
    columns={"name": "Name", "change": "Change"},
)


def pairs(
    old: Sequence[_Item], new: Sequence[_Item]
) -> Iterator[tuple[_Item | None, _Item | None]]:
    """Each item that differs, before and after. Items are paired by name, and then by place."""
    were, are = Counter(old), Counter(new)
    before: dict[str, list[_Item]] = defaultdict(list)
    for item in (were - are).elements():
        before[item.name].append(item)
    unpaired = []
    for item in (are - were).elements():
        if same_place := [each for each in before[item.name] if _place(each) == _place(item)]:
            before[item.name].remove(same_place[0])
            yield same_place[0], item
        else:
            unpaired.append(item)
    for item in unpaired:
        yield before[item.name].pop(0) if before[item.name] else None, item
    yield from ((item, None) for items in before.values() for item in items)


def difference(old: Item | None, new: Item | None) -> Finding:
    if old is None or new is None:
        [name] = (each.name for each in (old, new) if each is not None)
        return (ADDED if old is None else REMOVED)(name=name)
    return CHANGED(name=new.name, change=_changes(old, new))


def _place(item: Item) -> object:
    return item.boundary if isinstance(item, Airspace) else getattr(item, "position", None)


def _changes(old: Item, new: Item) -> list[Message]:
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
