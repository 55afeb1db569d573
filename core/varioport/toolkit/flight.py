"""The figures of a flight, such as its duration and thermals. docs/flights.md defines each."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from varioport.findings import Message, Text, translatable
from varioport.model import Track
from varioport.toolkit import fixes
from varioport.toolkit.altitudes import believable, is_too_steep
from varioport.toolkit.geoid import at_sea_level
from varioport.toolkit.units import distance_text

__all__ = ["Flight", "Thermal", "analyse"]

_Column = NDArray[np.float64]
_WINDOW = 20.0  # seconds; about one circle, over which climb is averaged
_FLYING_SPEED = 3.0  # m/s; faster than walking
_THERMAL_GAIN = 50.0
_THERMAL_PAUSE = 30.0
_STRAIGHT = 0.6  # above this share of the path made good, a climb is a tow or ridge lift


class Thermal(NamedTuple):
    """One climb in circles. `first` and `last` are indices of fixes, and `gain` is in metres."""

    first: int
    last: int
    gain: float
    seconds: float

    @property
    def climb(self) -> float:
        """The mean rate of climb, in m/s."""
        return self.gain / self.seconds


class Flight(NamedTuple):
    """The figures of one flight, in metres and m/s.

    `takeoff` and `landing` are indices of fixes, and `climb` has a value for each fix.
    """

    distance: float
    highest: float | None
    takeoff: int
    landing: int
    start: datetime | None = None
    duration: timedelta | None = None
    climb: _Column | None = None
    best_climb: float | None = None
    thermals: tuple[Thermal, ...] = ()

    def figures(self) -> dict[str, Text]:
        """The figures as text, by their English labels. What is unknown is left out."""
        figures: dict[str, Text] = {}
        if self.start and self.duration is not None:
            figures[translatable("Date")] = f"{self.start:%Y-%m-%d %H:%M} UTC"
            figures[translatable("Duration")] = str(self.duration)
        distance = Message("{distance} along the track", distance=distance_text(self.distance))
        figures[translatable("Distance")] = distance
        if self.highest is not None:
            figures[translatable("Highest point")] = f"{self.highest:.0f} m"
        if self.best_climb is not None:
            figures[translatable("Best climb")] = Message("{rate:.1f} m/s", rate=self.best_climb)
            figures[translatable("Thermals")] = self._thermals_text()
        return figures

    def _thermals_text(self) -> Text:
        if not self.thermals:
            return "0"
        gain = sum(thermal.gain for thermal in self.thermals)
        rate = gain / sum(thermal.seconds for thermal in self.thermals)
        count = len(self.thermals)
        return Message("{count}, {gain:.0f} m at {rate:.1f} m/s", count=count, gain=gain, rate=rate)


def analyse(track: Track) -> Flight:
    """Measure a flight. Only valid fixes in time order count, and no leaps of the position."""
    track = at_sea_level(believable(track))
    usable = fixes.without_strays(track, fixes.valid_in_order(track))
    if not len(usable):
        return Flight(0.0, None, 0, 0)
    legs = fixes.leg_lengths(track, usable)
    is_pause = fixes.between_flights(track, usable)
    legs[fixes.between_segments(track, usable) | is_pause] = legs[
        fixes.find_leaps(track, usable)
    ] = 0
    path = np.concatenate([[0], legs.cumsum()])
    heights = None if track.altitude is None else track.altitude[usable]
    highest = None if heights is None or np.isnan(heights).all() else float(np.nanmax(heights))
    if track.time is None or np.isnat(track.time[usable[0]]):
        return Flight(float(path[-1]), highest, int(usable[0]), int(usable[-1]))
    seconds = (track.time[usable] - track.time[usable[0]]) / np.timedelta64(1, "s")
    moving = np.flatnonzero(_rate(seconds, path) > _FLYING_SPEED)
    first, last = (moving[0], moving[-1]) if len(moving) else (0, len(usable) - 1)
    start = track.time[usable[first]].item()
    flight = Flight(
        float(path[last] - path[first]),
        highest,
        int(usable[first]),
        int(usable[last]),
        start.replace(tzinfo=UTC) if isinstance(start, datetime) else None,
        timedelta(seconds=round(np.diff(seconds)[first:last][~is_pause[first:last]].sum())),
    )
    heights = _steady_heights(track, usable, seconds)
    if heights is None:
        return flight
    leaps = np.diff(heights) * is_too_steep(heights, seconds)  # as where an altimeter is set anew
    heights = heights - np.concatenate([[0], leaps.cumsum()])
    climb = _rate(seconds, heights)
    thermals = []
    for begin, end in _climbs(seconds, climb):
        gain, ends = heights[end] - heights[begin], usable[[begin, end]]
        made_good = fixes.leg_lengths(track, ends)[0]
        if gain >= _THERMAL_GAIN and made_good < _STRAIGHT * (path[end] - path[begin]):
            span = float(seconds[end] - seconds[begin])
            thermals.append(Thermal(int(ends[0]), int(ends[1]), float(gain), span))
    return flight._replace(
        climb=np.interp(np.arange(len(track)), usable, climb),
        best_climb=float(climb[first : last + 1].max()),
        thermals=tuple(thermals),
    )


def _steady_heights(track: Track, usable: NDArray[np.intp], seconds: _Column) -> _Column | None:
    """Pressure is the steadier measure of a change in height; GNSS carries on where it fails."""

    def bridged(values: _Column) -> _Column | None:
        known = ~np.isnan(values)
        return np.interp(seconds, seconds[known], values[known]) if known.any() else None

    pressure, gnss = (
        np.full(len(usable), np.nan) if column is None else column[usable]
        for column in (track.pressure_altitude, track.gnss_altitude)
    )
    if np.isnan(pressure).all():
        return bridged(gnss)
    if (offset := bridged(pressure - gnss)) is not None:
        pressure = np.where(np.isnan(pressure), gnss + offset, pressure)
    return bridged(pressure)


def _rate(seconds: _Column, values: _Column) -> _Column:
    after, before = (np.interp(seconds + side * _WINDOW / 2, seconds, values) for side in (1, -1))
    return np.asarray((after - before) / _WINDOW)


def _climbs(seconds: _Column, climb: _Column) -> list[tuple[int, int]]:
    rising = np.flatnonzero(climb > 0.1)
    if not len(rising):
        return []
    pauses = (np.diff(seconds[rising]) > _THERMAL_PAUSE) & (np.diff(rising) > 1)
    return [(run[0], run[-1]) for run in np.split(rising, np.flatnonzero(pauses) + 1)]
