"""The figures of a flight. docs/flights.md defines each."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from varioport.model import Track
from varioport.toolkit.geoid import at_sea_level
from varioport.toolkit.geometry import EARTH_RADIUS
from varioport.toolkit.units import distance_text

__all__ = ["Flight", "Thermal", "analyse"]

_Column = NDArray[np.float64]
_WINDOW = 20.0  # seconds; about one circle, over which climb is averaged
_FLYING_SPEED = 3.0  # m/s; faster than walking
_THERMAL_GAIN = 50.0
_THERMAL_PAUSE = 30.0
_STRAIGHT = 0.6  # above this share of the path made good, a climb is a tow or ridge lift


class Thermal(NamedTuple):
    """`first` and `last` are indices of fixes."""

    first: int
    last: int
    gain: float
    seconds: float

    @property
    def climb(self) -> float:
        return self.gain / self.seconds


class Flight(NamedTuple):
    """`climb` has a value for each fix; `takeoff` and `landing` are indices."""

    distance: float
    highest: float | None
    takeoff: int
    landing: int
    start: datetime | None = None
    duration: timedelta | None = None
    climb: _Column | None = None
    best_climb: float | None = None
    thermals: tuple[Thermal, ...] = ()

    def figures(self) -> dict[str, str]:
        """For people; what is unknown is left out."""
        figures = {}
        if self.start and self.duration is not None:
            figures["Date"] = f"{self.start:%Y-%m-%d %H:%M} UTC"
            figures["Duration"] = str(self.duration)
        figures["Distance"] = f"{distance_text(self.distance)} along the track"
        if self.highest is not None:
            figures["Highest point"] = f"{self.highest:.0f} m"
        if self.best_climb is not None:
            figures["Best climb"] = f"{self.best_climb:.1f} m/s"
            figures["Thermals"] = str(len(self.thermals))
        if self.thermals:
            gain = sum(thermal.gain for thermal in self.thermals)
            seconds = sum(thermal.seconds for thermal in self.thermals)
            figures["Thermals"] += f", {gain:.0f} m at {gain / seconds:.1f} m/s"
        return figures


def analyse(track: Track) -> Flight:
    """Only valid fixes in time order count."""
    track = at_sea_level(track)
    usable = _usable(track)
    if not len(usable):
        return Flight(0.0, None, 0, 0)
    legs = _legs(track.lat[usable], track.lon[usable])
    legs[np.diff(np.searchsorted(track.breaks, usable, "right")) > 0] = 0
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
        timedelta(seconds=round(seconds[last] - seconds[first])),
    )
    heights = _steady_heights(track, usable, seconds)
    if heights is None:
        return flight
    climb = _rate(seconds, heights)
    thermals = []
    for begin, end in _climbs(seconds, climb):
        gain, ends = heights[end] - heights[begin], usable[[begin, end]]
        made_good = _legs(track.lat[ends], track.lon[ends])[0]
        if gain >= _THERMAL_GAIN and made_good < _STRAIGHT * (path[end] - path[begin]):
            span = float(seconds[end] - seconds[begin])
            thermals.append(Thermal(int(ends[0]), int(ends[1]), float(gain), span))
    return flight._replace(
        climb=np.interp(np.arange(len(track)), usable, climb),
        best_climb=float(climb[first : last + 1].max()),
        thermals=tuple(thermals),
    )


def _usable(track: Track) -> NDArray[np.intp]:
    good = ~np.isnan(track.lat)
    if track.valid is not None and (good & track.valid).any():
        good &= track.valid
    if track.time is None or not (good & ~np.isnat(track.time)).any():
        return np.flatnonzero(good)
    indices = np.flatnonzero(good & ~np.isnat(track.time))
    times = track.time[indices].astype(np.int64)
    ahead = np.zeros(len(times), bool)  # one stray fix must not hide all that follow it
    ahead[1:-1] = (times[1:-1] > times[2:]) & (times[:-2] <= times[2:])
    indices, times = indices[~ahead], times[~ahead]
    is_new: NDArray[np.bool_] = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
    return indices[is_new]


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


def _legs(lat: _Column, lon: _Column) -> _Column:
    """Metres between neighbours, on the FAI sphere."""
    lat, lon = np.radians(lat), np.radians(lon)
    across = np.cos(lat[1:]) * np.cos(lat[:-1]) * np.sin(np.diff(lon) / 2) ** 2
    haversine = np.minimum(np.sin(np.diff(lat) / 2) ** 2 + across, 1)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine)))


def _rate(seconds: _Column, values: _Column) -> _Column:
    after, before = (np.interp(seconds + side * _WINDOW / 2, seconds, values) for side in (1, -1))
    return np.asarray((after - before) / _WINDOW)


def _climbs(seconds: _Column, climb: _Column) -> list[tuple[int, int]]:
    rising = np.flatnonzero(climb > 0.1)
    if not len(rising):
        return []
    pauses = (np.diff(seconds[rising]) > _THERMAL_PAUSE) & (np.diff(rising) > 1)
    return [(run[0], run[-1]) for run in np.split(rising, np.flatnonzero(pauses) + 1)]
