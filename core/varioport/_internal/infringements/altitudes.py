"""A flight's pressure and GNSS altitudes, checked against each other, and the ground under it."""

from collections.abc import Iterable
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from varioport._internal.infringements.ecef import Array
from varioport._internal.infringements.flight_path import FlightPath, at
from varioport.model import Reference
from varioport.terrain import Terrain
from varioport.toolkit import geoid

_LONGEST_DROPOUT = 10.0  # seconds without a height that a line may bridge, as it does between fixes
# Pressure altitude differs from the true one by 500 m at a QNH of 955 or 1075 hPa, and by a tenth
# in air that is 30 K off the standard.
_WEATHER_OFFSET, _WEATHER_SHARE = 500.0, 0.1
_STUCK_FIXES, _STUCK_CLIMB = 10, 200.0  # one altitude stays the same while the other moves by this
_MOST_DISPUTED = 0.25  # of the fixes; a barometer that is wrong more often is not trusted at all
_GROUND_STEP = 60.0  # metres between looks at the ground along a leg
_LONGEST_LEG = 100_000.0  # metres; the ground along a longer one is unknown

Marks = NDArray[np.bool_]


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
        # An invalid fix has no true height, whatever it states.
        gnss = path.column(geoid.at_sea_level(path.track).gnss_altitude)
        gnss = np.where(path.valid, gnss, np.nan)
        pressure = path.column(path.track.pressure_altitude)
        self.bad_gnss, is_stuck = _stuck(gnss, pressure), _stuck(pressure, gnss)
        self.gnss = self._bridged(np.where(self.bad_gnss, np.nan, gnss))
        disputed = ~self.bad_gnss & (np.abs(pressure - gnss) > _weather(gnss))
        self.bad_pressure = is_stuck | disputed
        if disputed.mean() > _MOST_DISPUTED:
            self.bad_pressure = ~np.isnan(pressure)
        self.pressure = self._bridged(np.where(self.bad_pressure, np.nan, pressure))
        # Unless the barometer is plainly stuck, the fault may as well be the GNSS receiver's.
        self._disputed_pressure = np.where(self.bad_pressure & ~is_stuck, pressure, np.nan)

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
        is_missing, swing = np.isnan(self.pressure), _weather(self.gnss)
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


def _weather(altitudes: Array) -> Array:
    """The most by which any weather can part pressure altitude from these true ones."""
    return _WEATHER_OFFSET + _WEATHER_SHARE * np.abs(altitudes)


def _stuck(heights: Array, others: Array) -> Marks:
    """Marks the runs in which one altitude does not change at all, although the other does."""
    starts = np.flatnonzero(np.diff(heights, prepend=np.nan) != 0)
    counts = np.diff(starts, append=len(heights))
    climbs = np.fmax.reduceat(others, starts) - np.fmin.reduceat(others, starts)
    is_stuck = (counts >= _STUCK_FIXES) & (climbs > _STUCK_CLIMB)
    for run in np.flatnonzero(is_stuck):  # a few wild values of the other are no climb
        low, high = np.nanpercentile(
            others[starts[run] :][: counts[run]], [10, 90], method="nearest"
        )
        is_stuck[run] = high - low > _STUCK_CLIMB
    return np.repeat(is_stuck, counts)


def _standard_altitude(hectopascals: float) -> float:
    """Where the ICAO standard atmosphere has this pressure."""
    return float(44_330.77 * (1 - (hectopascals / 1013.25) ** 0.190263))
