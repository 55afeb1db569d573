"""Compares a flight's heights with the floor and the ceiling of one airspace."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from varioport._internal.infringements.altitudes import Altitudes, Marks
from varioport._internal.infringements.ecef import Array
from varioport._internal.infringements.flight_path import at, vertices
from varioport.findings import Height, Message
from varioport.model import Airspace, Limit, Reference

_OPEN = 1e9  # the margin to GND or UNL; infinity cannot be interpolated
_COMPARABLE = (Reference.MSL, Reference.FLIGHT_LEVEL, Reference.ELLIPSOID, Reference.GROUND)
DATUM_DOUBT = Message("it depends on the altitude's datum, which the recorder omits")


class BoundingLimit(NamedTuple):
    """A floor, for which `inward` is 1, or a ceiling, for which it is -1."""

    limit: Limit
    inward: int

    @property
    def is_open(self) -> bool:
        """Whether every height is on its inner side."""
        if self.inward < 0:
            return self.limit.reference is Reference.UNLIMITED
        # Many files write the ground as 0 AMSL or FL0, which a pilot on it may be below.
        return self.limit.metres == 0

    @property
    def is_above_ground(self) -> bool:
        return self.limit.reference is Reference.GROUND and not self.is_open

    def margin(self, heights: Array) -> Array:
        """How far inside this limit the heights are. It is negative outside."""
        return self.inward * (heights - round(self.limit.metres or 0, 3))


def sides_of(airspace: Airspace) -> tuple[BoundingLimit, BoundingLimit]:
    return BoundingLimit(airspace.floor, 1), BoundingLimit(airspace.ceiling, -1)


def flaw_of(airspace: Airspace, side: BoundingLimit) -> Message | None:
    """Why no height can be compared with this limit, if none can."""
    if airspace.is_upside_down:
        return Message("its floor is above its ceiling")
    if side.limit.reference in _COMPARABLE and side.limit.metres is not None:
        return None
    return Message("its floor is unknown") if side.inward > 0 else Message("its ceiling is unknown")


class VerticalLimits:
    """How far inside the floor and the ceiling each fix is, with a row for each of the two.

    `margins` has the best estimate. The true margin is at least `_least` and at most `_most`.
    NaN is unknown. Limits above ground are judged only along the stretches of `over_terrain`.
    """

    def __init__(
        self,
        airspace: Airspace,
        altitudes: Altitudes,
        over_terrain: Sequence[tuple[float, float]] = (),
    ) -> None:
        self._airspace, self._altitudes, self._over_terrain = airspace, altitudes, over_terrain
        self._sides = sides_of(airspace)
        margins = np.empty((3, 2, len(altitudes.gnss)))
        for row, side in enumerate(self._sides):
            for estimate, values in enumerate(self._margins(side)):
                margins[estimate, row] = values
        self.margins, self._least, self._most = margins
        self._bounds = margins[1:].reshape(4, -1)

    def _margins(self, side: BoundingLimit) -> Sequence[Array | float]:
        if side.is_open or flaw_of(self._airspace, side):
            return [_OPEN if side.is_open else np.nan] * 3
        if side.is_above_ground:
            best, low, high = self._altitudes.above_ground(self._over_terrain)
        else:
            best, low, high = self._altitudes.above(side.limit.reference)
        return list(map(side.margin, (best, low, high) if side.inward > 0 else (best, high, low)))

    @property
    def needs_terrain(self) -> bool:
        return any(side.is_above_ground for side in self._sides)

    @property
    def likely_margins(self) -> Array:
        """`margins`, filled in from the other altitude where that rules an entry out."""
        is_ruled_out = np.isnan(self.margins) & (self._most <= 0)
        return np.asarray(np.where(is_ruled_out, (self._least + self._most) / 2, self.margins))

    @property
    def clearance(self) -> float:
        """The flight surely stays at least this far below or above the airspace."""
        gaps = np.fmax(-self._most, 0)
        return float(np.minimum(gaps[:, :-1], gaps[:, 1:]).max(axis=0).min())

    def cuts(self, start: float, end: float) -> Array:
        """Places that divide a stretch into pieces, each on one leg and on one side of a limit."""
        places = vertices(start, end)
        margins = at(self._bounds, places)
        row, piece = np.nonzero(margins[:, :-1] * margins[:, 1:] < 0)
        before, after = margins[row, piece], margins[row, piece + 1]
        passes = places[piece] + np.diff(places)[piece] * before / (before - after)
        return np.unique(np.concatenate([places, passes]))

    def is_surely_outside(self, places: Array) -> Marks:
        return np.asarray((at(self._most, places) <= 0).any(axis=0))

    def is_surely_inside(self, places: Array) -> Marks:
        """Only an altitude that was measured can prove it."""
        is_inside = (at(self._least, places) > 0) & ~np.isnan(at(self.margins, places))
        return np.asarray(is_inside.all(axis=0))

    def depth(self, places: Array) -> float | None:
        """The most that the flight would have had to climb or sink to be outside."""
        depths = at(self.margins, places).min(axis=0)
        deepest = float(np.fmax.reduce(depths))
        return deepest if 0 <= deepest < _OPEN / 2 else None

    def doubts(self, places: Array) -> Iterator[Message]:
        """Why the heights at these places do not prove an entry."""
        rows = zip(self._sides, at(self.margins, places), at(self._least, places), strict=True)
        for side, margin, least in rows:
            if side.is_open:
                continue
            if flaw := flaw_of(self._airspace, side):
                yield flaw
            elif not side.is_above_ground:
                missing = list(self._missing_altitude(side, places))
                if not missing and (least <= 0).any():
                    yield DATUM_DOUBT
                yield from missing
            else:
                missing = list(self._missing_altitude(side, places))
                if np.isnan(margin if missing else least).any():
                    yield from missing or [Message("it depends on the terrain")]
                elif (least <= 0).any():
                    yield Message("it is so near the limit that the terrain data cannot decide")

    def _missing_altitude(self, side: BoundingLimit, places: Array) -> Iterator[Message]:
        """The other altitude does not decide here, but it shows how close a call it was."""
        altitudes, reference = self._altitudes, side.limit.reference
        if not np.isnan(at(altitudes.above(reference).best, places)).any():
            return
        fixes = slice(int(places[0]), int(places[-1]) + 2)
        if altitudes.is_by_pressure(reference):
            name, other = Message("GNSS"), altitudes.gnss
            missing, wrong = Message("pressure altitude is missing"), altitudes.bad_pressure
        else:
            name, other = Message("pressure"), altitudes.pressure
            missing, wrong = Message("GNSS altitude is missing"), altitudes.bad_gnss
        yield Message("pressure and GNSS altitude disagree") if wrong[fixes].any() else missing
        if not side.is_above_ground and (margin := side.margin(at(other, places)).max()) < 0:
            facts = {"altitude": name, "height": Height(-margin)}
            if side.inward > 0:
                yield Message("by {altitude} it stayed {height} below", **facts)
            else:
                yield Message("by {altitude} it stayed {height} above", **facts)
