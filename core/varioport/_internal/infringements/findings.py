"""What a check finds. Lengths are metres; `first` and `last` are indices of the track's fixes."""

from dataclasses import dataclass
from datetime import datetime

from varioport.model import Airspace, Position
from varioport.toolkit.units import counted, distance_text

CAUTION = "This is an aid, not a ruling: it knows no terrain, clearances or NOTAMs."
REACH = 100_000.0  # farther off than this, airspace is no closest approach


@dataclass(frozen=True)
class Infringement:
    """One entry into an airspace, which is only possible if there are `doubts`.

    `sideways` and `height` are each the greatest depth of the entry, and `position` is where the
    first of them is reached. It enters after fix `first`, and leaves before fix `last`.
    """

    airspace: Airspace
    doubts: tuple[str, ...]
    first: int
    last: int
    start: datetime | None
    end: datetime | None
    enters: Position
    leaves: Position
    position: Position
    sideways: float
    height: float | None

    @property
    def certain(self) -> bool:
        return not self.doubts

    @property
    def title(self) -> str:
        return _titled(self.airspace)

    @property
    def times(self) -> str:
        return f"{self.start:%H:%M:%S} to {self.end:%H:%M:%S} UTC" if self.start else ""

    @property
    def depth(self) -> str:
        return _lengths(self.sideways, self.height)

    def __str__(self) -> str:
        told = ", ".join(filter(None, [self.title, self.times, f"by {self.depth}"]))
        return f"Inside {told}" if self.certain else f"Possibly in {told}: {'; '.join(self.doubts)}"


@dataclass(frozen=True)
class Approach:
    """Where a flight came closest. `height` is None if it cannot be told."""

    airspace: Airspace
    time: datetime | None
    position: Position
    sideways: float
    height: float | None

    @property
    def gap(self) -> str:
        return _lengths(self.sideways or None, self.height or None) or "0 m"

    def __str__(self) -> str:
        when = f" at {self.time:%H:%M:%S} UTC" if self.time else ""
        return f"Closest to {_titled(self.airspace)}{when}: {self.gap}"


@dataclass(frozen=True)
class Verdict:
    """`closest` is None if there are infringements, or nothing within `REACH`. `inactive` has the
    entries that fall outside the times of activity that an airspace lists.
    """

    infringements: tuple[Infringement, ...]
    closest: Approach | None
    inactive: tuple[Infringement, ...]

    def __str__(self) -> str:
        certain = sum(entry.certain for entry in self.infringements)
        counts = {
            "infringement": certain,
            "possible infringement": len(self.infringements) - certain,
        }
        told = ", ".join(counted(count, what) for what, count in counts.items() if count)
        return told or "no infringement found"


@dataclass(frozen=True)
class Band:
    """An airspace above, below or around a stretch of a flight, for a barogram.

    The limits are on the scale of `Track.altitude`: infinite for GND and UNL, and None if unknown.
    """

    airspace: Airspace
    first: int
    last: int
    floor: float | None
    ceiling: float | None


def _titled(airspace: Airspace) -> str:
    facts = filter(None, [airspace.category, f"{airspace.floor} - {airspace.ceiling}"])
    return f"{airspace.name} ({', '.join(facts)})"


def _lengths(sideways: float | None, height: float | None) -> str:
    parts = [] if sideways is None else [f"{distance_text(sideways)} sideways"]
    return " and ".join(parts + ([] if height is None else [f"{height:.0f} m in height"]))
