"""What a sync has decided: edits for each side, conflicts, and which items agree."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, Generic, Literal

from varioport._jobs.sync.matching import Named
from varioport._jobs.sync.sides import Side, kind_of
from varioport.findings import JobResult, Message, Text
from varioport.model import Kind, Route, Waypoint
from varioport.plugin import Edit
from varioport.toolkit import geodesy

DELETED, CHANGED, RENAMED = Message("deleted"), Message("changed"), Message("renamed")


@dataclass(frozen=True)
class Difference:
    """One row of a sync. `side` is the one written to, "a" or "b"; a conflict has none.

    Nor has a removal that is `pending` for want of consent. `a` and `b` are the item as each side
    held it before the sync, or None where it had none. `particulars` is for a Wording.
    """

    action: Literal["add", "update", "remove", "pending", "conflict"]
    kind: Kind
    name: str
    side: str | None = None
    particulars: Text = ""
    a: Waypoint | Route | None = field(default=None, repr=False)
    b: Waypoint | Route | None = field(default=None, repr=False)

    @property
    def detail(self) -> str:
        """What differs, in English."""
        return str(self.particulars)

    @property
    def distance(self) -> float | None:
        """The metres between the two waypoints, if both sides have one."""
        if isinstance(self.a, Waypoint) and isinstance(self.b, Waypoint):
            return geodesy.distance(self.a.position, self.b.position)
        return None


@dataclass(frozen=True)
class SyncResult(JobResult):
    """The rows of a sync. It can be iterated."""

    differences: tuple[Difference, ...]

    def __iter__(self) -> Iterator[Difference]:
        return iter(self.differences)

    def __len__(self) -> int:
        return len(self.differences)

    def __getitem__(self, index: int) -> Difference:
        return self.differences[index]


def change_on(change: object, side: Side) -> Message:
    """`moved on club.cup`."""
    return Message("{change} on {side}", change=change, side=side.label)


def all_of(parts: Sequence[Text]) -> Text:
    """`a and b and c`."""
    return reduce(lambda a, b: Message("{first} and {second}", first=a, second=b), parts or [""])


def listed(parts: Iterable[Text]) -> Text:
    """`a; b; c`."""
    return reduce(lambda a, b: Message("{first}; {second}", first=a, second=b), parts)


@dataclass(eq=False)
class Match(Generic[Named]):
    """One item, as each side that has it holds it `now`, and held it when they last agreed.

    `doubts` says why a side's change may not be the pilot's wish. `agreed` is what the sides hold
    once this sync is written, and stays None if the item is left alone.
    """

    now: dict[Side, Named]
    then: dict[Side, Named] = field(default_factory=dict)
    doubts: dict[Side, Text] = field(default_factory=dict)
    agreed: dict[Side, Named] | None = None

    @property
    def item(self) -> Named:
        return next(iter(self.now.values()))


class SyncLedger:
    """Collects the decisions, and settles conflicts by the user's preferences."""

    def __init__(
        self, a: Side, b: Side, prefer: str | None, choices: Mapping[tuple[Kind, str], str]
    ) -> None:
        self.a, self.b = self.sides = a, b
        self.other = {a: b, b: a}
        self.differences: list[Difference] = []
        self.edits: dict[Side, list[Edit]] = {a: [], b: []}
        self.matches: dict[Kind, list[Match[Any]]] = {Kind.WAYPOINTS: [], Kind.ROUTES: []}
        # The names of the routes that each side was being sent when a sync was cut off.
        self.half_sent: dict[Side, list[str]] = {a: [], b: []}
        # Outdated waypoints that a side cannot delete, and that the sync passes over.
        self.left_over: dict[Side, list[Waypoint]] = {a: [], b: []}
        self.may_remove = True
        self.may_clear = True  # a detail that one side no longer has
        # What waits for consent to its removal.
        self.pending: dict[Side, list[Waypoint | Route]] = {a: [], b: []}
        self._prefer, self._choices = prefer, choices
        self._added: dict[Side, set[Waypoint | Route]] = {a: set(), b: set()}
        self._names = {
            (side, kind): Counter(item.name for item in side.dataset.items(kind))
            for side in self.sides
            for kind in self.matches
        }

    def add_match(self, ours: Named | None, theirs: Named | None) -> Match[Named]:
        """Record a pair of items that no earlier sync has seen. Either may be missing."""
        both = zip(self.sides, (ours, theirs), strict=True)
        match = Match({side: item for side, item in both if item})
        self.matches[kind_of(match.item)].append(match)
        return match

    def unmatched(self, side: Side, items: list[Named]) -> list[Named]:
        taken = {match.now.get(side) for matches in self.matches.values() for match in matches}
        taken.update(self.left_over[side])
        return [item for item in items if item not in taken]

    def preferred(self, match: Match[Named]) -> Side | None:
        letter = self._choices.get((kind_of(match.item), match.item.name), self._prefer)
        return {"a": self.a, "b": self.b}.get(letter or "")

    def winner(
        self, match: Match[Named], changes: Mapping[Side, object], *details: Text
    ) -> Side | None:
        """The one side that changed, else the one preferred. With neither, it is a conflict."""
        doubts = [match.doubts[side] for side in changes if side in match.doubts]
        if len(changes) == 1 and not doubts:
            return next(iter(changes))
        side = self.preferred(match)
        if side and (side in match.now or side not in match.doubts):  # no doubtful removal
            return side
        told = all_of([change_on(change, side) for side, change in changes.items()])
        self.conflict(match, listed(filter(None, [told, *doubts, *details])))
        return None

    def conflict(self, match: Match[Named], detail: Text) -> None:
        row = Difference("conflict", kind_of(match.item), match.item.name, None, detail)
        self._record(row, match.now)

    def is_blocked(self, match: Match[Named], side: Side, new: Named | None) -> bool:
        """It is a conflict if the side cannot turn its item into `new`, or remove it."""
        if reason := side.obstacle(match.now[side], new):
            updating = Message(
                "to be updated on {side}, but {reason}", side=side.label, reason=reason
            )
            removing = Message(
                "to be removed on {side}, but {reason}", side=side.label, reason=reason
            )
            self.conflict(match, updating if new else removing)
        return bool(reason)

    def remove(self, match: Match[Named], side: Side, why: Text) -> bool:
        """Decide to remove the side's item. Returns False if it stays."""
        item = match.now[side]
        if self.is_blocked(match, side, None):
            return False
        if self.may_remove:
            self.put(side, item, None, why)
        else:
            self.pending[side].append(item)
            self._record(Difference("pending", kind_of(item), item.name, None, why), {side: item})
        return self.may_remove

    def put(
        self,
        side: Side,
        old: Named | None,
        new: Named | None,
        detail: Text = "",
        *,
        origin: Named | None = None,
    ) -> None:
        """Decide on one edit. `origin` is the other side's item that it follows."""
        item = new or old
        assert item
        letter = "a" if side is self.a else "b"
        names = self._names[side, kind_of(item)]
        names.subtract([old.name] if old else [])
        names.update([new.name] if new else [])
        if old and old in self._added[side]:  # what was to be added has lost a conflict
            self.edits[side].remove(Edit(None, old))
            self._added[side].remove(old)
            rows = (d for d in self.differences if (d.action, d.side) == ("add", letter))
            self.differences.remove(
                next(d for d in rows if (d.kind, d.name) == (kind_of(old), old.name))
            )
            old = None
        self.edits[side].append(Edit(old, new))
        if not old:
            self._added[side].add(item)
        action: Any = "add" if not old else "update" if new else "remove"
        difference = Difference(action, kind_of(item), item.name, letter, detail)
        self._record(difference, {side: old, self.other[side]: origin})

    def _record(self, row: Difference, held: Mapping[Side, Waypoint | Route | None]) -> None:
        self.differences.append(replace(row, a=held.get(self.a), b=held.get(self.b)))

    def removed(self, side: Side, kind: Kind) -> list[Waypoint | Route]:
        return [old for old, new in self.edits[side] if old and not new and kind_of(old) is kind]

    def free_names(self, items: Sequence[Named], side: Side) -> list[str]:
        """Their names within the side's rules, and distinct from all that it will hold."""
        if not items:
            return []
        return side.free_names(items, +self._names[side, kind_of(items[0])])

    def new_name(self, side: Side, old: Named, model: Named) -> str:
        """What to call `old` there. It keeps its name if that of the `model` comes to the same."""
        if side.names and side.names.fit(model.name).lower() == old.name.lower():
            return old.name
        return self.free_names([model], side)[0]
