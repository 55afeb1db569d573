"""Tells a flight from the ride to the launch and the packing. When in doubt, fixes are kept.

Pauses divide a track into stretches of movement. A stretch is flown if it circles, comes down more
steeply than roads do, or is too fast for them. Climbing proves nothing: cable cars climb too.
"""

from collections.abc import Mapping
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np

from varioport import Dataset, Report, Track
from varioport.findings import FindingType, Impact
from varioport.toolkit.geometry import EARTH_RADIUS
from varioport_plugins.filters.tracks import Mask, Seconds, keep_fixes

_STEP = 2.0  # seconds between the samples that are judged
_MOST_SAMPLES = 500_000
_WINDOW, _LONG_WINDOW = 20.0, 90.0
_MOVING_SPEED, _MOVING_CLIMB = 3.5, 0.5  # m/s; more than a runner's
_FASTEST_CAR = 45.0
_PAUSE, _SHORTEST, _MARGIN = 40.0, 30.0, 6.0
_CIRCLING = 1.75 * 2 * np.pi  # within the long window; a roundabout makes one turn
_GLIDE_SINK, _GLIDE_SLOPE = 0.5, 0.07
# Soaring into a strong wind looks like a pause, but what follows it is slower than a car.
_LONGEST_HOVER, _SOARING_SPEED = 300.0, 12.0

_NO_TAKEOFF = FindingType(
    "airborne-no-takeoff",
    Impact.ALTERED,
    "no take-off is found, so the track is kept whole",
    "{item}",
)
_UNSURE = FindingType(
    "airborne-unsure",
    Impact.ALTERED,
    "a flight cannot be told from a ride, so only standing is cut off",
    "{item}",
)
_RIDE = FindingType(
    "airborne-ride-cut",
    Impact.NOTE,
    "cut off as a ride on the ground",
    "{item}, {start:%H:%M} to {end:%H:%M %Z}",
)


def airborne(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Cut each track down to the time from take-off to landing."""
    return keep_fixes(dataset, partial(_in_the_air, report), report)


def _in_the_air(report: Report, track: Track, seconds: Seconds) -> Mask:
    motion = _Motion(track, seconds)
    stretches = motion.stretches()
    flown = [number for number, each in enumerate(stretches) if motion.is_flown(each)]
    if not stretches:
        report.add(_NO_TAKEOFF(item=track))
        return np.ones(len(track), bool)
    if not flown:
        report.add(_UNSURE(item=track))
    first, last = (flown[0], flown[-1]) if flown else (0, len(stretches) - 1)
    while first > 0 and motion.is_same_flight(stretches[first], stretches[first - 1]):
        first -= 1
    while last + 1 < len(stretches) and motion.is_same_flight(stretches[last], stretches[last + 1]):
        last += 1
    for ride in stretches[:first] + stretches[last + 1 :]:
        start, end = (
            datetime.fromtimestamp(each, UTC) for each in seconds[motion.fixes(ride)][[0, -1]]
        )
        report.add(_RIDE(item=track, start=start, end=end))
    return motion.fixes(slice(stretches[first].start, stretches[last].stop))


class _Motion:
    """A track resampled at even steps of time, so that recorders of any rate are judged alike."""

    def __init__(self, track: Track, seconds: Seconds) -> None:
        # Neither a clock that steps back nor days between two recordings may distort the steps.
        self._clock = np.append(0, np.diff(seconds).clip(0, 2 * _LONGEST_HOVER).cumsum())
        self._step = max(_STEP, self._clock[-1] / _MOST_SAMPLES)
        self._times = np.arange(0, self._clock[-1] + self._step, self._step)
        good = ~np.isnan(track.lat)
        if track.valid is not None and (good & track.valid).any():
            good &= track.valid
        lat, lon = np.radians([track.lat[good], track.lon[good]])
        lat, lon = self._sampled(good, lat), self._sampled(good, np.unwrap(lon))
        steps = np.diff(lon, prepend=lon[0]) * np.cos(lat) + 1j * np.diff(lat, prepend=lat[0])
        path = np.abs(steps).cumsum() * EARTH_RADIUS
        heights = np.zeros(len(self._times))
        for column in (track.gnss_altitude, track.pressure_altitude):  # the steadier comes last
            if column is not None and len(np.unique(known := column[~np.isnan(column)])) > 1:
                heights = self._sampled(~np.isnan(column), known)
        self._speed = self._rate(path, _WINDOW)
        climb = self._rate(heights, _WINDOW)
        self._moving = (self._speed > _MOVING_SPEED) | (np.abs(climb) > _MOVING_CLIMB)
        turns = np.angle(steps * np.roll(steps, 1).conjugate()) * (self._speed > _MOVING_SPEED)
        circles = np.abs(self._rate(turns.cumsum(), _LONG_WINDOW)) * _LONG_WINDOW > _CIRCLING
        sink, speed = -self._rate(heights, _LONG_WINDOW), self._rate(path, _LONG_WINDOW)
        glides = (sink > _GLIDE_SINK) & (sink > _GLIDE_SLOPE * speed) & (speed > _MOVING_SPEED)
        self._flying = circles | glides | (speed > _FASTEST_CAR)

    def _sampled(self, rows: Mask, values: Seconds) -> Seconds:
        if not len(values):
            return np.zeros(len(self._times))
        return np.asarray(np.interp(self._times, self._clock[rows], values))

    def _rate(self, values: Seconds, window: float) -> Seconds:
        after, before = (
            np.interp(self._times + by, self._times, values) for by in (window / 2, -window / 2)
        )
        return np.asarray((after - before) / window)

    def stretches(self) -> list[slice]:
        moving = np.flatnonzero(self._moving)
        runs = np.split(moving, np.flatnonzero(np.diff(moving) * self._step > _PAUSE) + 1)
        return [slice(run[0], run[-1] + 1) for run in runs if len(run) * self._step >= _SHORTEST]

    def is_flown(self, stretch: slice) -> bool:
        return bool(self._flying[stretch].any())

    def is_same_flight(self, flown: slice, beside: slice) -> bool:
        pause = max(beside.start - flown.stop, flown.start - beside.stop) * self._step
        return bool(pause < _LONGEST_HOVER and self._speed[beside].max() < _SOARING_SPEED)

    def fixes(self, stretch: slice) -> Mask:
        """Marks the fixes from the last one before a stretch to the first one after it."""
        start = np.searchsorted(self._clock, self._times[stretch.start] - _MARGIN, "right") - 1
        stop = np.searchsorted(self._clock, self._times[stretch.stop - 1] + _MARGIN, "left")
        rows = np.arange(len(self._clock))
        return np.asarray((start <= rows) & (rows <= stop))
