"""A flight as a line. A place on it is a fraction: 7.5 lies halfway from fix 7 to fix 8."""

from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from varioport._internal.infringements.space import Array, balls, in_space, lengths, on_earth
from varioport.errors import UsageError, VarioportError
from varioport.model import Position, Reference, Track
from varioport.toolkit import geoid

CHUNK = 64  # legs that are ruled out together
_LONGEST_DROPOUT = 10.0  # seconds without a height that a line may bridge, as it does between fixes
_LONGEST_GAP = 120.0  # seconds without a fix, unless the recorder is always that slow
_FASTEST = 340.0  # m/s
_SAMPLE_STEP, _FEWEST_SAMPLES, _MOST_SAMPLES = 10.0, 64, 4000
_EPOCH = datetime.fromtimestamp(0, UTC)


class Course:
    """`rows` are the indices of its fixes in the track. `doubts` marks legs that may be untrue."""

    def __init__(self, track: Track, qnh: float | None) -> None:
        if qnh is not None and not 850 <= qnh <= 1100:
            raise UsageError(f"a QNH is in hPa, from 850 to 1100, and not {qnh:g}")
        self._track, self.qnh = track, qnh
        self.rows = rows = _telling(track)
        self.points = in_space(track.lat[rows], track.lon[rows])
        self._path = np.append(0, lengths(np.diff(self.points)).cumsum())
        self._seconds = np.full(len(rows), np.nan)
        if track.time is not None:
            self._seconds = (track.time[rows] - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        self._valid = np.ones(len(rows), bool) if track.valid is None else track.valid[rows]
        self.doubts = {
            "the fixes are marked invalid": ~(self._valid[:-1] & self._valid[1:]),
            "the recording has a gap": self._gaps(),
            "the position leaps": self._leaps(),
        }

    def __len__(self) -> int:
        return len(self.rows)

    def _gaps(self) -> NDArray[np.bool_]:
        steps = np.nan_to_num(np.abs(np.diff(self._seconds)))
        is_break = np.diff(np.searchsorted(self._track.breaks, self.rows, "right")) > 0
        return np.asarray(is_break | (steps > max(_LONGEST_GAP, 10 * float(np.median(steps)))))

    def _leaps(self) -> NDArray[np.bool_]:
        legs, seconds = np.diff(self._path), np.fmax(np.abs(np.diff(self._seconds)), 1)
        return np.asarray((legs > _FASTEST * seconds) & (legs > 10 * np.median(legs)))

    @cached_property
    def chunks(self) -> tuple[Array, Array]:
        """Balls that hold the whole line."""
        legs = np.diff(self._path)
        return balls(self.points[:, :-1], np.arange(0, len(legs), CHUNK), legs)

    @cached_property
    def pressure(self) -> Array:
        return self._bridged(self.column(self._track.pressure_altitude))

    @cached_property
    def gnss(self) -> Array:
        """Above sea level. An invalid fix has no true height, whatever it states."""
        heights = self.column(geoid.at_sea_level(self._track).gnss_altitude)
        return self._bridged(np.where(self._valid, heights, np.nan))

    def heights(self, reference: Reference) -> Array:
        """What a limit of this reference is judged by."""
        if reference is Reference.FLIGHT_LEVEL:
            return self.pressure
        if reference is Reference.ELLIPSOID:
            return self.gnss + geoid.height(self._track.lat[self.rows], self._track.lon[self.rows])
        return self.gnss if self.qnh is None else self.pressure - _standard_altitude(self.qnh)

    def column(self, values: Array | None) -> Array:
        return np.full(len(self), np.nan) if values is None else values[self.rows]

    def _bridged(self, heights: Array) -> Array:
        known, unknown = np.flatnonzero(~np.isnan(heights)), np.flatnonzero(np.isnan(heights))
        if len(known) and len(unknown):
            ends, after = np.r_[0, known, len(self) - 1], np.searchsorted(known, unknown) + 1
            seconds = np.abs(self._seconds[ends[after]] - self._seconds[ends[after - 1]])
            brief = unknown[seconds <= _LONGEST_DROPOUT]
            heights[brief] = np.interp(brief, known, heights[known])
        return heights

    def position_at(self, place: float) -> Position:
        return on_earth(at(self.points, np.array([place])))

    def time_at(self, place: float) -> datetime | None:
        seconds = float(at(self._seconds, np.array([place]))[0])
        return None if np.isnan(seconds) else _EPOCH + timedelta(seconds=round(seconds))

    def samples(self, start: float, end: float) -> Array:
        """The fixes of a stretch, and enough places between them to measure it by."""
        places = corners(start, end)
        legs = np.diff(at(self._path, places))
        step = max(_SAMPLE_STEP, legs.sum() / _MOST_SAMPLES)
        pieces = np.maximum(legs / step, _FEWEST_SAMPLES / len(legs)).astype(int) + 1
        counts = np.append(0, pieces.cumsum())
        return np.interp(np.arange(counts[-1] + 1), counts, places)


def corners(start: float, end: float) -> Array:
    """The ends of a stretch, and the fixes between them."""
    return np.concatenate([[start], np.arange(np.floor(start) + 1, end), [end]])


def at(values: Array, places: Array) -> Array:
    """Values between the fixes; unknown on a leg that has an unknown end."""
    legs = np.minimum(places.astype(np.intp), values.shape[-1] - 2)
    before = values.take(legs, axis=-1)
    return np.asarray(before + (values.take(legs + 1, axis=-1) - before) * (places - legs))


def _telling(track: Track) -> NDArray[np.intp]:
    """The fixes that say where the flight was; at least two, so that there is a leg."""
    rows = np.flatnonzero(~np.isnan(track.lat + track.lon))
    if not len(rows):
        raise VarioportError(f"{track.name} has no fix with a position")
    if track.valid is not None and track.valid[rows].any():
        # A recorder without reception repeats the last position that it knew.
        lat, lon = track.lat[rows], track.lon[rows]
        moved = (np.diff(lat, prepend=lat[0]) != 0) | (np.diff(lon, prepend=lon[0]) != 0)
        rows = rows[track.valid[rows] | moved]
    return rows if len(rows) > 1 else rows.repeat(2)


def _standard_altitude(hectopascals: float) -> float:
    """Where the ICAO standard atmosphere has this pressure."""
    return float(44_330.77 * (1 - (hectopascals / 1013.25) ** 0.190263))
