"""What a sync returns."""

from typing import Literal, NamedTuple

from varioport.findings import HasVerdict
from varioport.model import Kind, Route, Waypoint
from varioport.toolkit import geodesy


class _Row(NamedTuple):
    action: Literal["add", "update", "remove", "pending", "conflict"]
    kind: Kind
    name: str
    side: str | None = None
    detail: str = ""


class Difference(_Row):
    """One row of a sync. `side` is the one written to, "a" or "b"; a conflict has none.

    Nor has a removal that is `pending` for want of consent.

    `a` and `b` are the item as each side held it before the sync, or None where it had none.
    The row unpacks as (action, kind, name, side, detail).
    """

    a: Waypoint | Route | None = None
    b: Waypoint | Route | None = None

    @property
    def distance(self) -> float | None:
        """The metres between the two waypoints, if both sides have one."""
        if isinstance(self.a, Waypoint) and isinstance(self.b, Waypoint):
            return geodesy.distance(self.a.position, self.b.position)
        return None


class SyncResult(list[Difference], HasVerdict):
    """The rows of a sync, as a list. `outcome`, `next_steps` and `findings` give its verdict."""
