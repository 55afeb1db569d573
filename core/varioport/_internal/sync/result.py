"""What a sync returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from varioport.findings import JobResult, Text
from varioport.model import Kind, Route, Waypoint
from varioport.toolkit import geodesy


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
