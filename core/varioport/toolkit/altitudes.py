"""The one test of which altitudes of a track can be true, and the track without the others."""

from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from varioport._report import Report
from varioport.findings import FindingType, Impact, count_of
from varioport.model import Track
from varioport.toolkit import fixes
from varioport.toolkit.fixes import Column, Indices

__all__ = ["believable"]

Marks = NDArray[np.bool_]
_LOWEST, _HIGHEST = -1000.0, 45_000.0  # metres; the Dead Sea in high pressure, and a balloon
_STEEPEST, _LEAST_LEAP = 100.0, 100.0  # m/s, which is faster than a free fall; metres
# Pressure altitude differs from the true one by 500 m at a QNH of 955 or 1075 hPa, and by a tenth
# in air that is 30 K off the standard.
_WEATHER_OFFSET, _WEATHER_SHARE = 500.0, 0.1
_STUCK_FIXES, _STUCK_CLIMB = 10, 200.0  # one altitude stays the same while the other moves by this
_MOST_DISPUTED = 0.25  # of the fixes; a barometer that is wrong more often is not trusted at all
_EPOCH = np.datetime64(0, "ms")

_BAD_PRESSURE = FindingType(
    "pressure-altitude-impossible",
    Impact.MINOR,
    "the pressure altitude cannot be right, so no figure and no other format takes it",
    "{item}: {fixes}",
)
_BAD_GNSS = FindingType(
    "gnss-altitude-impossible",
    Impact.MINOR,
    "the GNSS altitude cannot be right, so no figure and no other format takes it",
    "{item}: {fixes}",
)


class Faults(NamedTuple):
    """Marks for each fix. Where pressure is only `disputed`, the fault may as well be GNSS's."""

    gnss: Marks
    pressure: Marks
    disputed: Marks


def find_faults(gnss: Column, pressure: Column, seconds: Column, valid: Marks) -> Faults:
    """NaN is unknown. A fix that is not valid has no true height to dispute the barometer with."""
    bad_gnss, bad_pressure = _impossible(gnss, seconds), _impossible(pressure, seconds)
    gnss = np.where(bad_gnss | ~valid, np.nan, gnss)
    pressure = np.where(bad_pressure, np.nan, pressure)
    bad_gnss |= _stuck(gnss, pressure)
    bad_pressure |= _stuck(pressure, gnss)
    disputed = ~bad_gnss & (np.abs(pressure - gnss) > weather(gnss))
    if disputed.sum() > _MOST_DISPUTED * len(disputed):
        disputed = ~np.isnan(pressure)
    return Faults(bad_gnss, bad_pressure | disputed, disputed & ~bad_pressure)


def weather(altitudes: Column) -> Column:
    """The most by which any weather can part pressure altitude from these true ones."""
    return _WEATHER_OFFSET + _WEATHER_SHARE * np.abs(altitudes)


def is_too_steep(heights: Column, seconds: Column) -> Marks:
    """For each step from one height to the next: whether nothing can climb or fall so."""
    steps = np.abs(np.diff(seconds))
    most = np.maximum(_STEEPEST * steps, _LEAST_LEAP)
    return np.asarray((np.abs(np.diff(heights)) > most) & (steps > 0))  # equal times say nothing


def _impossible(heights: Column, seconds: Column) -> Marks:
    """Heights beyond any flight, and short runs that leap away from the others."""

    def too_steep(among: Indices) -> Marks:
        return is_too_steep(heights[among], seconds[among])

    usable = np.flatnonzero((heights >= _LOWEST) & (heights <= _HIGHEST))
    marks = ~np.isnan(heights)
    marks[fixes.reachable(usable, fixes.rare(too_steep(usable)), too_steep)] = False
    return marks


def _stuck(heights: Column, others: Column) -> Marks:
    """Marks the runs in which one altitude does not change at all, although the other does."""
    starts = np.flatnonzero(np.diff(heights, prepend=np.nan) != 0)
    counts = np.diff(starts, append=len(heights))
    is_stuck = counts >= _STUCK_FIXES
    if is_stuck.any():
        climbs = np.fmax.reduceat(others, starts) - np.fmin.reduceat(others, starts)
        is_stuck &= climbs > _STUCK_CLIMB
    for run in np.flatnonzero(is_stuck):  # a few wild values of the other are no climb
        low, high = np.nanpercentile(
            others[starts[run] :][: counts[run]], [10, 90], method="nearest"
        )
        is_stuck[run] = high - low > _STUCK_CLIMB
    return np.repeat(is_stuck, counts)


_found: WeakKeyDictionary[Track, Faults] = WeakKeyDictionary()  # each stage of a job asks


def _faults_of(track: Track) -> Faults:
    """With each dispute decided."""
    if track not in _found:
        unknown = np.full(len(track), np.nan)
        gnss = unknown if track.gnss_altitude is None else track.gnss_altitude
        pressure = unknown if track.pressure_altitude is None else track.pressure_altitude
        seconds = unknown if track.time is None else (track.time - _EPOCH) / np.timedelta64(1, "s")
        valid = np.ones(len(track), bool) if track.valid is None else track.valid
        faults = find_faults(gnss, pressure, seconds, valid)
        blamed = _blamed_on_gnss(faults.disputed, gnss, pressure)
        _found[track] = Faults(faults.gnss | blamed, faults.pressure & ~blamed, faults.disputed)
    return _found[track]


def _blamed_on_gnss(disputed: Marks, gnss: Column, pressure: Column) -> Marks:
    """The short disputes that GNSS moved into and out of, as it does while it finds itself."""
    blamed = np.zeros(len(disputed), bool)
    if 0 < disputed.sum() <= _MOST_DISPUTED * len(disputed):
        edges = np.flatnonzero(np.diff(disputed, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            around = slice(max(start - 1, 0), stop + 1)
            moved = [np.nansum(np.abs(np.diff(each[around]))) for each in (gnss, pressure)]
            blamed[start:stop] = moved[0] > moved[1]
    return blamed


def report_faults(track: Track, report: Report) -> None:
    faults = _faults_of(track)
    for finding, marks in ((_BAD_PRESSURE, faults.pressure), (_BAD_GNSS, faults.gnss)):
        if count := int(marks.sum()):
            report.add(finding(item=track, fixes=count_of(count, "fixes"), line=track.line))


def believable(track: Track) -> Track:
    """The track in which the altitudes and positions that cannot be true are unknown.

    It keeps its `original`, which is the recorder's word and not ours.
    """
    faults, changes = _faults_of(track), dict[str, Any]()
    strays = fixes.stray_positions(track)
    marked = {"gnss_altitude": faults.gnss, "pressure_altitude": faults.pressure}
    for name, marks in (marked | {"lat": strays, "lon": strays}).items():
        if marks.any():
            column = np.where(marks, np.nan, getattr(track, name))
            changes[name] = None if name in marked and np.isnan(column).all() else column
    if not changes:
        return track
    changed = replace(track, **changes)
    return changed.with_original(track.original) if track.original else changed
