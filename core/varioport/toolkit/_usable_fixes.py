"""Which fixes of a track can be trusted: valid, in time order, and where an aircraft could be."""

import numpy as np
from numpy.typing import NDArray

from varioport.model import Track

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]

_EARTH_RADIUS = 6_371_000.0  # the FAI sphere
_FASTEST = 400.0  # m/s over the ground; more than an airliner in a jet stream
_LEAST_LEAP = 1000.0  # metres; a receiver that finds itself often moves less than this
_LONGEST_STRAY = 100  # fixes


def valid_in_order(track: Track) -> Indices:
    """The fixes that have a position and are valid, with times that only increase."""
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


def leg_lengths(track: Track, fixes: Indices) -> Floats:
    """Metres from each of these fixes to the next."""
    lat, lon = np.radians(track.lat[fixes]), np.radians(track.lon[fixes])
    cosines = np.cos(lat)
    across = cosines[1:] * cosines[:-1] * np.sin(np.diff(lon) / 2) ** 2
    haversine = np.minimum(np.sin(np.diff(lat) / 2) ** 2 + across, 1)
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine)))


def leaps(track: Track, fixes: Indices) -> Indices:
    """The legs between these fixes that no aircraft could fly, other than those between segments.

    If most legs are so fast, then the times are made up, and say nothing about the positions.
    """
    is_leap = _is_too_fast(track, fixes) & ~between_segments(track, fixes)
    return np.flatnonzero(is_leap & (is_leap.sum() <= max(len(is_leap) / 2, 2)))


def between_segments(track: Track, fixes: Indices) -> NDArray[np.bool_]:
    """For each leg between these fixes: whether the recording was interrupted on it."""
    return np.asarray(np.diff(np.searchsorted(track.breaks, fixes, "right")) > 0)


def without_strays(track: Track, fixes: Indices) -> Indices:
    """Leaps cut the fixes into runs. Outward from the longest, a short run is left out if it
    cannot be reached from the last one that was kept.
    """
    if not len(cuts := leaps(track, fixes)):
        return fixes
    runs = np.split(fixes, cuts + 1)
    longest = max(range(len(runs)), key=lambda number: len(runs[number]))
    kept = [runs[longest]]
    for side, near_end, far_end in ((runs[:longest][::-1], -1, 0), (runs[longest + 1 :], 0, -1)):
        last = runs[longest][far_end]
        for run in side:
            gap = np.array([last, run[near_end]])
            if len(run) > _LONGEST_STRAY or not _is_too_fast(track, gap)[0]:
                kept.append(run)
                last = run[far_end]
    return np.sort(np.concatenate(kept))


def _is_too_fast(track: Track, fixes: Indices) -> NDArray[np.bool_]:
    if track.time is None:
        return np.zeros(max(len(fixes) - 1, 0), bool)
    seconds = np.abs(np.diff(track.time[fixes]) / np.timedelta64(1, "s"))
    return np.asarray(leg_lengths(track, fixes) > np.maximum(_FASTEST * seconds, _LEAST_LEAP))
