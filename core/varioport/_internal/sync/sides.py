"""What a sync needs of each of its two sides, whether that is a file or an instrument."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

from varioport._internal.sync.matching import SAME_PLACE, distinct
from varioport.errors import UsageError
from varioport.findings import Finding, Level, Message
from varioport.model import Dataset, Item, Kind, Route, Waypoint
from varioport.plugin import Device, Format
from varioport.toolkit.names import NameRules

KINDS = (Kind.WAYPOINTS, Kind.ROUTES)


class Edit(NamedTuple):
    """An addition has no `old`, and a removal no `new`."""

    old: Waypoint | Route | None
    new: Waypoint | Route | None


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

    @property
    def holds_one_route(self) -> bool:
        return Kind.ROUTES in self.holder.single

    @abstractmethod
    def identity(self) -> str:
        """The same on every run, and different for every other file or unit."""

    @abstractmethod
    def read(self) -> Dataset:
        """What it holds by now. The findings were told when it was opened."""

    def as_stored(self, route: Route) -> Route:
        """The route as this side would give it back, as far as that can be told without writing."""
        return route

    @abstractmethod
    def prepare(self, edits: Sequence[Edit]) -> PendingWrite:
        """Checks that the edits can be made, and writes nothing. May raise NewObstacle."""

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


def require_waypoints(holder: Format | Device) -> None:
    if Kind.WAYPOINTS not in holder.reads or Kind.WAYPOINTS not in holder.writes:
        title = Message.declared(holder.title)
        raise UsageError(
            Message("{title} cannot be synced: waypoints must be read and written", title=title)
        )


def unreadable_records(findings: Iterable[Finding]) -> list[str]:
    """A fingerprint of each skipped record, by which the next sync can tell new ones."""
    return [f"{each.problem}: {each.detail}" for each in findings if each.level is Level.ERROR]
