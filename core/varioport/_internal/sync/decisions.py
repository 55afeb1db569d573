"""What a sync has decided so far: edits for each side, conflicts, and which items agree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple

from varioport._internal.sync.matching import Named
from varioport._internal.sync.sides import Edit, Side, edited, kind_of
from varioport.model import Kind, Route, Waypoint
from varioport.toolkit.names import fit_names


class Difference(NamedTuple):
    """One row of a sync. `side` is the one written to, "a" or "b"; a conflict has none."""

    action: Literal["add", "update", "remove", "conflict"]
    kind: Kind
    name: str
    side: str | None = None
    detail: str = ""


@dataclass(eq=False)
class Match(Generic[Named]):
    """One item, as each side that has it holds it `now`, and held it when they last agreed.

    `doubts` says why a side's change may not be the pilot's wish. `agreed` is what the sides hold
    once this sync is written, and stays None if the item is left alone.
    """

    now: dict[Side, Named]
    then: dict[Side, Named] = field(default_factory=dict)
    doubts: dict[Side, str] = field(default_factory=dict)
    agreed: dict[Side, Named] | None = None

    @property
    def item(self) -> Named:
        return next(iter(self.now.values()))


class Ledger:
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
        self._prefer, self._choices = prefer, choices

    def meet(self, ours: Named | None, theirs: Named | None) -> Match[Named]:
        """A match that has no past."""
        both = zip(self.sides, (ours, theirs), strict=True)
        match = Match({side: item for side, item in both if item})
        self.matches[kind_of(match.item)].append(match)
        return match

    def unmatched(self, side: Side, items: list[Named]) -> list[Named]:
        taken = {match.now.get(side) for matches in self.matches.values() for match in matches}
        return [item for item in items if item not in taken]

    def preferred(self, match: Match[Named]) -> Side | None:
        letter = self._choices.get((kind_of(match.item), match.item.name), self._prefer)
        return {"a": self.a, "b": self.b}.get(letter or "")

    def winner(self, match: Match[Named], changes: Mapping[Side, str], detail: str) -> Side | None:
        """The one side that changed, else the one preferred. With neither, it is a conflict."""
        doubts = [match.doubts[side] for side in changes if side in match.doubts]
        if len(changes) == 1 and not doubts:
            return next(iter(changes))
        side = self.preferred(match)
        if side and (side in match.now or side not in match.doubts):  # no doubtful removal
            return side
        told = [f"{change} on {side.name}" for side, change in changes.items()]
        self.conflict(match, "; ".join(filter(None, [" and ".join(told), *doubts, detail])))
        return None

    def conflict(self, match: Match[Named], detail: str) -> None:
        item = match.item
        self.differences.append(Difference("conflict", kind_of(item), item.name, None, detail))

    def is_blocked(self, match: Match[Named], side: Side, new: Named | None) -> bool:
        """It is a conflict if the side cannot turn its item into `new`, or remove it."""
        if obstacle := side.obstacle(match.now[side], new):
            what = "updated" if new else "removed"
            self.conflict(match, f"to be {what} on {side.name}, but {obstacle}")
        return bool(obstacle)

    def put(self, side: Side, old: Named | None, new: Named | None, detail: str = "") -> None:
        item = new or old
        assert item
        letter = "a" if side is self.a else "b"
        if old and Edit(None, old) in self.edits[side]:  # what was to be added has lost a conflict
            self.edits[side].remove(Edit(None, old))
            row = ("add", kind_of(old), old.name, letter)
            self.differences.remove(next(each for each in self.differences if each[:4] == row))
            old = None
        self.edits[side].append(Edit(old, new))
        self.differences.append(
            Difference(
                "add" if not old else "update" if new else "remove",
                kind_of(item),
                item.name,
                letter,
                detail,
            )
        )

    def removed(self, side: Side, kind: Kind) -> list[Waypoint | Route]:
        return [old for old, new in self.edits[side] if old and not new and kind_of(old) is kind]

    def free_names(self, names: list[str], kind: Kind, side: Side) -> list[str]:
        """As the side can hold them, beside all that it will hold already."""
        if side.names is None or not names:
            return names
        used = [item.name for item in edited(side.dataset, self.edits[side]).items(kind)]
        return fit_names(used + names, side.names)[len(used) :]

    def new_name(self, side: Side, old: Named, wish: str) -> str:
        """What to call `old` there. It keeps its name if the wish comes to the same."""
        if side.names and side.names.fit(wish).lower() == old.name.lower():
            return old.name
        return self.free_names([wish], kind_of(old), side)[0]
