"""An airspace seen from the side."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from varioport._internal.infringements.course import Course, at, corners
from varioport._internal.infringements.space import Array
from varioport.model import Airspace, Limit, Reference

_OPEN = 1e9  # the margin to GND or UNL; infinity cannot be interpolated
_COMPARABLE = (Reference.MSL, Reference.FLIGHT_LEVEL, Reference.ELLIPSOID)


class _Side(NamedTuple):
    """`inward` is 1 for a floor and -1 for a ceiling."""

    name: str
    limit: Limit
    inward: int

    @property
    def is_open(self) -> bool:
        if self.inward < 0:
            return self.limit.reference is Reference.UNLIMITED
        # Many files write the ground as 0 AMSL or FL0, which a pilot on it may be below.
        return self.limit.metres == 0

    def margin(self, heights: Array) -> Array:
        return self.inward * (heights - round(self.limit.metres or 0, 3))


class Layer:
    """How far inside its floor and its ceiling a course is; NaN where that cannot be told."""

    def __init__(self, airspace: Airspace, course: Course) -> None:
        self._course, self._is_upside_down = course, airspace.is_upside_down
        self._sides = _Side("floor", airspace.floor, 1), _Side("ceiling", airspace.ceiling, -1)
        self.margins = np.array([self._margin(side) for side in self._sides])

    def _margin(self, side: _Side) -> Array:
        if side.is_open or self._flaw(side):
            return np.full(len(self._course), _OPEN if side.is_open else np.nan)
        return side.margin(self._course.heights(side.limit.reference))

    def _flaw(self, side: _Side) -> str | None:
        if self._is_upside_down:
            return "its floor is above its ceiling"
        if side.limit.reference is Reference.GROUND:
            return "it depends on the terrain"
        if side.limit.reference not in _COMPARABLE or side.limit.metres is None:
            return f"its {side.name} is unknown"
        return None

    @property
    def clearance(self) -> float:
        """The course stays at least this far below or above."""
        gaps = np.where(np.isnan(self.margins), 0, -self.margins)
        return max(float(np.minimum(gaps[:, :-1], gaps[:, 1:]).max(axis=0).min()), 0)

    def cuts(self, start: float, end: float) -> Array:
        """Places that divide a stretch into pieces, each on one leg and on one side of a limit."""
        places = corners(start, end)
        margins = at(self.margins, places)
        side, piece = np.nonzero(margins[:, :-1] * margins[:, 1:] < 0)
        before, after = margins[side, piece], margins[side, piece + 1]
        passes = places[piece] + np.diff(places)[piece] * before / (before - after)
        return np.unique(np.concatenate([places, passes]))

    def depth(self, places: Array) -> float | None:
        """The most that the course would have had to climb or sink to be outside."""
        depths = at(self.margins, places).min(axis=0)
        deepest = float(np.fmax.reduce(depths))
        return deepest if 0 <= deepest < _OPEN / 2 else None

    def doubts(self, places: Array) -> Iterator[str]:
        for side, margin in zip(self._sides, at(self.margins, places), strict=True):
            if flaw := not side.is_open and self._flaw(side):
                yield flaw
            elif np.isnan(margin).any():
                yield from self._lack(side, places)

    def _lack(self, side: _Side, places: Array) -> Iterator[str]:
        """The other altitude decides nothing, but tells a near thing from a far one."""
        course, reference = self._course, side.limit.reference
        by_qnh = reference is Reference.MSL and course.qnh is not None
        needed, other, heights = "GNSS", "pressure", course.pressure
        if by_qnh or reference is Reference.FLIGHT_LEVEL:
            needed, other, heights = "pressure", "GNSS", course.gnss
        yield f"{needed} altitude is missing"
        if (margin := side.margin(at(heights, places)).max()) < 0:
            where = "below" if side.inward > 0 else "above"
            yield f"by {other} it stayed {-margin:.0f} m {where}"

    def limits(self, places: Array, scale: Array) -> list[float | None]:
        """The floor and the ceiling on another scale of heights, such as a barogram's."""
        found: list[float | None] = []
        for side, margin in zip(self._sides, self.margins, strict=True):
            levels = at(scale - side.inward * margin, places)
            if side.is_open:
                found.append(-side.inward * np.inf)
            elif len(known := levels[~np.isnan(levels)]):
                found.append(float(np.median(known)))
            else:
                found.append(None)
        return found
