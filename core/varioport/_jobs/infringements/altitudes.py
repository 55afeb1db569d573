"""What is known of a flight's altitudes, and how they lie to an airspace's limits."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from varioport._jobs.infringements.flight_path import Array, FlightPath, at, vertices
from varioport.findings import Height, Message
from varioport.model import Airspace, Limit, Reference
from varioport.terrain import Terrain
from varioport.toolkit import geoid
from varioport.toolkit.altitudes import find_faults, weather

_LONGEST_DROPOUT = 10.0  # seconds without a height that a line may bridge, as it does between fixes
_GROUND_STEP = 60.0  # metres between looks at the ground along a leg
_LONGEST_LEG = 100_000.0  # metres; the ground along a longer one is unknown
Marks = NDArray[np.bool_]

_OPEN = 1e9  # the margin to GND or UNL; infinity cannot be interpolated
_COMPARABLE = (Reference.MSL, Reference.FLIGHT_LEVEL, Reference.ELLIPSOID, Reference.GROUND)
DATUM_DOUBT = Message("it depends on the altitude's datum, which the recorder omits")


class Estimate(NamedTuple):
    """A height at each fix, and the range in which the true one lies. NaN is unknown.

    Where `best` is unknown, the other altitude may still give the range.
    """

    best: Array
    low: Array
    high: Array


class Altitudes:
    """`pressure` and `gnss` are NaN where they are missing or cannot be true.

    `bad_pressure` and `bad_gnss` mark the fixes at which a recorded value was rejected.
    """

    def __init__(self, path: FlightPath, qnh: float | None, terrain: Terrain) -> None:
        self._path, self.qnh, self._terrain = path, qnh, terrain
        self.is_datum_in_doubt = bool(path.track.original and not path.track.datum)
        gnss = path.column(geoid.at_sea_level(path.track).gnss_altitude)
        pressure = path.column(path.track.pressure_altitude)
        faults = find_faults(gnss, pressure, path.seconds, path.valid)
        self.bad_gnss, self.bad_pressure = faults.gnss, faults.pressure
        # An invalid fix has no true height, whatever it states.
        self.gnss = self._bridged(np.where(self.bad_gnss | ~path.valid, np.nan, gnss))
        self.pressure = self._bridged(np.where(self.bad_pressure, np.nan, pressure))
        self._disputed_pressure = np.where(faults.disputed, pressure, np.nan)

    def is_by_pressure(self, reference: Reference) -> bool:
        """Whether limits of this reference are judged by pressure, and not by GNSS."""
        by_qnh = self.qnh is not None and reference is not Reference.ELLIPSOID
        return by_qnh or reference is Reference.FLIGHT_LEVEL

    def above(self, reference: Reference) -> Estimate:
        """The flight's height as a flight level, above the ellipsoid, or else above sea level."""
        if reference is Reference.FLIGHT_LEVEL:
            return self._standard
        if reference is Reference.ELLIPSOID:
            sea = geoid.height(self._path.lat, self._path.lon)
            return Estimate(*(each + sea for each in self._above_sea))
        if self.qnh is None:
            return self._above_sea
        return Estimate(*(each - _standard_altitude(self.qnh) for each in self._standard))

    @cached_property
    def _above_sea(self) -> Estimate:
        """A recorder that names no datum probably means sea level, but may mean the ellipsoid."""
        if not self.is_datum_in_doubt:
            return Estimate(self.gnss, self.gnss, self.gnss)
        other = self.gnss - geoid.height(self._path.lat, self._path.lon)
        return Estimate(self.gnss, np.minimum(self.gnss, other), np.maximum(self.gnss, other))

    def above_ground(self, stretches: Iterable[tuple[float, float]]) -> Estimate:
        """The flight's height above the ground. It is looked up only along `stretches`."""
        ground, allowance = np.full((2, len(self._path)), np.nan)
        needed = np.zeros(len(self._path), bool)
        for start, end in stretches if self._terrain else ():
            needed[int(start) : ceil(end) + 1] = True
        if needed.any():
            lat, lon = self._path.lat[needed], self._path.lon[needed]
            ground[needed] = self._terrain.heights(lat, lon)
            allowance[needed] = self._terrain.allowance(lat, lon)
            self._allow_for_long_legs(ground, allowance)
        best, low, high = self.above(Reference.MSL)
        return Estimate(best - ground, low - ground - allowance, high - ground + allowance)

    def _allow_for_long_legs(self, ground: Array, allowance: Array) -> None:
        """Widen the allowance at both ends of a leg by the ridges and valleys between them."""
        metres = self._path.legs
        legs = np.flatnonzero((metres > _GROUND_STEP) & ~np.isnan(ground[:-1] + ground[1:]))
        if not len(legs):
            return
        counts = (np.minimum(metres[legs], _LONGEST_LEG) / _GROUND_STEP).astype(int)
        firsts = counts.cumsum() - counts
        own = np.repeat(np.arange(len(legs)), counts)
        places = legs[own] + (np.arange(len(own)) - firsts[own] + 1) / (counts[own] + 1)
        positions = self._path.positions_at(places)
        errors = np.abs(self._terrain.heights(*positions) - at(ground, places))
        worst = np.maximum.reduceat(errors + self._terrain.allowance(*positions), firsts)
        worst[metres[legs] > _LONGEST_LEG] = np.nan
        for ends in (legs, legs + 1):
            allowance[ends] = np.maximum(allowance[ends], worst)

    @cached_property
    def _standard(self) -> Estimate:
        """Pressure altitude. Where it is missing, it is as near to GNSS as the weather allows."""
        is_missing, swing = np.isnan(self.pressure), weather(self.gnss)
        low, high = self.gnss - swing, self.gnss + swing
        other = self._disputed_pressure
        low, high = np.where(other < low, other, low), np.where(other > high, other, high)
        return Estimate(self.pressure, *np.where(is_missing, [low, high], self.pressure))

    def _bridged(self, heights: Array) -> Array:
        """Interpolate across brief dropouts."""
        known, unknown = np.flatnonzero(~np.isnan(heights)), np.flatnonzero(np.isnan(heights))
        if len(known) and len(unknown):
            ends, after = np.r_[0, known, len(heights) - 1], np.searchsorted(known, unknown) + 1
            seconds = np.abs(self._path.seconds[ends[after]] - self._path.seconds[ends[after - 1]])
            brief = unknown[seconds <= _LONGEST_DROPOUT]
            heights[brief] = np.interp(brief, known, heights[known])
        return heights


def _standard_altitude(hectopascals: float) -> float:
    """Where the ICAO standard atmosphere has this pressure."""
    return float(44_330.77 * (1 - (hectopascals / 1013.25) ** 0.190263))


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
