"""What a sync needs of each of its two sides, whether that is a file or an instrument."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, count
from typing import Any, NamedTuple

from varioport._internal.sync.matching import SAME_PLACE, Named, distinct
from varioport.errors import UsageError, VarioportError
from varioport.findings import Finding, Level, Message
from varioport.model import Dataset, Item, Kind, Position, Route, RoutePoint, Waypoint
from varioport.plugin import Device, Edit, Format
from varioport.toolkit.names import NameRules, fit_names

KINDS = (Kind.WAYPOINTS, Kind.ROUTES)


class PendingWrite(NamedTuple):
    """`apply` erases the kinds in `rewrites` to write them again, and overwrites the instrument's
    files in `replaces`.
    """

    apply: Callable[[], object] = lambda: None
    rewrites: Collection[Kind] = ()
    replaces: Collection[str] = ()


class NewObstacle(Exception):
    """Planning has shown an edit to be impossible, which the side's `obstacle` tells from now."""


def kind_of(item: Waypoint | Route) -> Kind:
    return Kind.ROUTES if isinstance(item, Route) else Kind.WAYPOINTS


def edited(dataset: Dataset, edits: Sequence[Edit]) -> Dataset:
    """What the dataset becomes through these edits."""
    changes: dict[Item, Item | None] = {old: new for old, new in edits if old}
    kept = [changes.get(item, item) for kind in KINDS for item in dataset.items(kind)]
    items = filter(None, [*kept, *(new for old, new in edits if not old)])
    return Dataset.of(items) + dataset.only([Kind.AIRSPACES, Kind.TRACKS])


class Side(ABC):
    """A file or an instrument, with the `dataset` that it held when the sync began."""

    label: object  # its path or address, as a fact of a message
    holder: Format | Device
    dataset: Dataset
    names: NameRules | None
    holds_routes: bool
    unreadable: Sequence[str] = ()
    precision = SAME_PLACE  # how many metres a position may be off when it is read back
    needs_elevation = False  # it stores 0 m for an unknown one, and often for a negative one
    is_connected = True  # false while the other side has the only cable
    exists = True
    has_code_page = False  # so that its accents may be read wrongly, or be lost

    def __init__(self) -> None:
        self._stored: dict[Waypoint | Route, Any] = {}

    @property
    def holds_one_route(self) -> bool:
        return Kind.ROUTES in self.holder.single

    @cached_property
    def lists_route_points(self) -> bool:
        """Whether the points of its routes must be among its waypoints."""
        if not isinstance(self.holder, Format):
            return True
        route = Route("A", tuple(RoutePoint(Waypoint(f"P{n}", Position(n, n))) for n in (1, 2)))
        return bool(self.round_trip(Dataset(routes=(route,))).waypoints)

    @abstractmethod
    def identity(self) -> str | None:
        """The same on every run, and different for every other file or unit, if it has one."""

    @abstractmethod
    def read(self) -> Dataset:
        """What it holds by now. The findings were told when it was opened."""

    def round_trip(self, items: Dataset) -> Dataset:
        """The items as it would give them back, as far as that is known without writing."""
        return items

    def try_out(self, waypoints: Sequence[Waypoint]) -> None:
        """Find out how this side would hold them, which is far quicker for many at once."""
        self._stored |= {each: each for each in self.dataset.waypoints}
        self._try_out([each for each in dict.fromkeys(waypoints) if each not in self._stored])

    def _try_out(self, waypoints: list[Waypoint]) -> None:
        found: Sequence[Waypoint] = ()
        with suppress(VarioportError):
            found = self.round_trip(Dataset(tuple(waypoints))).waypoints if waypoints else ()
        if len(found) == len(waypoints) or len(waypoints) == 1:
            self._stored.update(zip(waypoints, found or waypoints, strict=False))
        else:  # it leaves some out
            self._try_out(waypoints[::2])
            self._try_out(waypoints[1::2])

    def as_stored(self, item: Named) -> Named:
        """The item as this side would give it back."""
        if item not in self._stored and isinstance(item, Route):
            self._stored[item] = item
            with suppress(VarioportError, IndexError):
                self._stored[item] = self.round_trip(Dataset(item.waypoints, (item,))).routes[0]
        elif item not in self._stored and isinstance(item, Waypoint):
            self._try_out([item])
        stored: Named = self._stored[item]
        return stored

    def reads_alike(self, ours: object, stored: object) -> bool:
        """Whether a value of this side is what was stored, but for a wrongly guessed code page."""
        if self.has_code_page and isinstance(ours, str) and isinstance(stored, str):
            return ours.encode("ascii", "replace") == stored.encode("ascii", "replace")
        return ours == stored

    def forms(self, item: Waypoint | Route) -> list[str]:
        """The names that the other side's item may have here, in lower case."""
        return list(
            dict.fromkeys([*forms(item.name, self.names), self.as_stored(item).name.lower()])
        )

    def calls(self, item: Waypoint | Route, name: str) -> bool:
        """Whether this is the name that the item gets here."""
        if self.names:
            return name.lower() in self.forms(item)
        return self.reads_alike(name, self.as_stored(item).name)

    def may_call(self, item: Waypoint | Route, name: str) -> bool:
        """Whether it could have got this name here. For a blank one, any is made up."""
        if not item.name.strip() or (self.names and self.names.may_stand_for(name, item.name)):
            return True
        return self.calls(item, name) or self.calls(item, re.sub(r"\(\d+\)$", "", name))

    def free_names(self, items: Sequence[Waypoint | Route], used: Collection[str]) -> list[str]:
        """The names that new items get here, beside those that are `used`.

        A file may hold a name twice, but no name that is changed for it takes that of another item.
        """
        if self.names:
            return fit_names([*used, *(item.name for item in items)], self.names)[len(used) :]
        is_file = isinstance(self.holder, Format)
        if is_file and all(isinstance(item, Route) for item in items):
            return [item.name for item in items]
        taken, names = {*used, *(item.name for item in items if is_file)}, []
        for item in items:
            name = item.name if isinstance(item, Route) else self.as_stored(item).name
            if name != item.name or not is_file:
                numbered = (f"{name}({number})" for number in count(2))
                name = next(each for each in chain([name], numbered) if each not in taken)
            taken.add(name)
            names.append(name)
        return names

    @abstractmethod
    def prepare(self, edits: Sequence[Edit]) -> PendingWrite:
        """Checks that the edits can be made, and writes nothing. May raise NewObstacle."""

    def refuse_if_changed(self) -> None:
        """Raise if it no longer holds what was read, as far as that is cheap to tell."""
        return

    def confirm_listing(self) -> None:
        """Make sure that `dataset` lacks nothing, before a missing item is taken for deleted."""
        return

    def items(self, kind: Kind, dataset: Dataset | None = None) -> list[Any]:
        """The waypoints or routes to be matched, of its own dataset unless another is given."""
        dataset = self.dataset if dataset is None else dataset
        if kind is Kind.ROUTES:
            return [route for route in dataset.routes if route.points]
        return distinct(dataset.waypoints)

    def obstacle(self, old: Waypoint | Route, new: Waypoint | Route | None) -> Message | None:
        """Why it cannot make this one edit."""
        return None


def forms(name: str, rules: NameRules | None) -> list[str]:
    """What the name may be on a side with these rules, in lower case."""
    fitted = [rules.fit(name), rules.clean(name)[: rules.length].strip()] if rules else []
    return [form.lower() for form in dict.fromkeys([name, name.strip(), *fitted])]


def require_waypoints(holder: Format | Device) -> None:
    if Kind.WAYPOINTS not in holder.reads or Kind.WAYPOINTS not in holder.writes:
        title = Message.declared(holder.title)
        raise UsageError(
            Message("{title} cannot be synced: waypoints must be read and written", title=title)
        )


def unreadable_records(findings: Iterable[Finding]) -> list[str]:
    """A fingerprint of each skipped record, by which the next sync can tell new ones."""
    return [f"{each.problem}: {each.detail}" for each in findings if each.level is Level.ERROR]
