"""A flight as a line through space.

From there, a whole flight gets onto any airspace's plane by one product of matrices. The toolkit's
Plane solves a geodesic for each point, which would take longer than all the rest of a check.

A place on the line is a fractional index: 7.5 lies halfway along the leg from fix 7 to fix 8.
"""

from datetime import UTC, datetime, timedelta
from functools import cached_property
from math import atan2, degrees, hypot

import numpy as np
from numpy.typing import NDArray

from varioport.findings import Message
from varioport.model import Position, Track
from varioport.toolkit.geodesy import wgs84

Array = NDArray[np.float64]

CHUNK = 64  # legs that are ruled out together
_LONGEST_GAP = 120.0  # seconds without a fix, unless the recorder is always that slow
_FASTEST = 340.0  # m/s
_SAMPLE_STEP, _FEWEST_SAMPLES, _MOST_SAMPLES = 10.0, 64, 4000
_GROUND_TRACK_STEP = 200.0  # metres
_EPOCH = datetime.fromtimestamp(0, UTC)


def to_ecef(lat: Array, lon: Array) -> Array:
    lat, lon, squared = np.radians(lat), np.radians(lon), wgs84().es
    sine = np.sin(lat)
    radius = wgs84().a / np.sqrt(1 - squared * sine**2)
    across = radius * np.cos(lat)
    return np.array([across * np.cos(lon), across * np.sin(lon), radius * (1 - squared) * sine])


def from_ecef(point: Array) -> Position:
    x, y, z = point.ravel().tolist()
    return Position(degrees(atan2(z, (1 - wgs84().es) * hypot(x, y))), degrees(atan2(y, x)))


def lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt((vectors**2).sum(axis=0)))


def bounding_spheres(points: Array, starts: NDArray[np.intp], reach: Array) -> tuple[Array, Array]:
    """The centre and the radius of a sphere for each run of points, with `reach` around each point.

    As its centre is on the Earth's surface, a sphere also holds the area that the points enclose.
    """
    middles = np.minimum.reduceat(points, starts, 1) + np.maximum.reduceat(points, starts, 1)
    centres = middles * lengths(points[:, starts]) / np.maximum(lengths(middles), 1)
    own = np.repeat(centres, np.diff(starts, append=points.shape[1]), axis=1)
    return centres, np.maximum.reduceat(lengths(points - own) + reach, starts)


class FlightPath:
    """`rows` are the indices of its fixes in the track. `doubts` marks legs that may be untrue."""

    def __init__(self, track: Track) -> None:
        self.track = track
        self.rows = rows = _usable_fixes(track)
        self.lat, self.lon = track.lat[rows], track.lon[rows]
        self.points = to_ecef(self.lat, self.lon)
        self.legs = lengths(np.diff(self.points))
        self._flown = np.append(0, self.legs.cumsum())
        self.seconds = np.full(len(rows), np.nan)
        if track.time is not None:
            self.seconds = (track.time[rows] - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        self.valid = np.ones(len(rows), bool) if track.valid is None else track.valid[rows]
        self.gaps = self._gaps()
        self.doubts = {
            Message("the fixes are marked invalid"): ~(self.valid[:-1] & self.valid[1:]),
            Message("the recording has a gap"): self.gaps,
            Message("the position leaps"): self._leaps,
        }

    def __len__(self) -> int:
        return len(self.rows)

    def _gaps(self) -> NDArray[np.bool_]:
        steps = np.nan_to_num(np.abs(np.diff(self.seconds)))
        is_break = np.diff(np.searchsorted(self.track.breaks, self.rows, "right")) > 0
        return np.asarray(is_break | (steps > max(_LONGEST_GAP, 10 * float(np.median(steps)))))

    @cached_property
    def _leaps(self) -> NDArray[np.bool_]:
        legs, seconds = self.legs, np.fmax(np.abs(np.diff(self.seconds)), 1)
        return np.asarray((legs > _FASTEST * seconds) & (legs > 10 * np.median(legs)))

    @cached_property
    def chunks(self) -> tuple[Array, Array]:
        """A bounding sphere for every `CHUNK` legs."""
        starts = np.arange(0, len(self.legs), CHUNK)
        return bounding_spheres(self.points[:, :-1], starts, self.legs)

    def column(self, values: Array | None) -> Array:
        """A column of the track, for the fixes of this path."""
        return np.full(len(self), np.nan) if values is None else values[self.rows]

    def position_at(self, place: float) -> Position:
        return from_ecef(at(self.points, np.array([place])))

    def positions_at(self, places: Array) -> tuple[Array, Array]:
        """Latitudes and longitudes. Unlike `position_at`, it takes legs as straight in degrees."""
        lon = at(np.unwrap(self.lon, period=360), places)
        return at(self.lat, places), (lon + 180) % 360 - 180

    def time_at(self, place: float) -> datetime | None:
        seconds = float(at(self.seconds, np.array([place]))[0])
        return None if np.isnan(seconds) else _EPOCH + timedelta(seconds=round(seconds))

    def samples(self, start: float, end: float) -> Array:
        """The fixes of a stretch, and enough places between them to measure it by."""
        places = vertices(start, end)
        legs = np.diff(at(self._flown, places))
        step = max(_SAMPLE_STEP, legs.sum() / _MOST_SAMPLES)
        pieces = np.maximum(legs / step, _FEWEST_SAMPLES / len(legs)).astype(int) + 1
        counts = np.append(0, pieces.cumsum())
        return np.interp(np.arange(counts[-1] + 1), counts, places)

    def ground_track(self) -> tuple[Array, Array]:
        """Evenly spaced positions along the way. A leap of the position was not flown."""
        legs = np.flatnonzero(~self._leaps)
        flown = np.append(0, self.legs[legs].cumsum())
        metres = np.linspace(0, flown[-1], int(flown[-1] / _GROUND_TRACK_STEP) + 2)
        steps = np.interp(metres, flown, np.arange(len(flown)))
        own = np.minimum(steps.astype(int), len(legs) - 1)
        return self.positions_at(legs[own] + steps - own)


def vertices(start: float, end: float) -> Array:
    """The ends of a stretch, and the fixes between them."""
    return np.concatenate([[start], np.arange(np.floor(start) + 1, end), [end]])


def at(values: Array, places: Array) -> Array:
    """Interpolate between the fixes. The result is NaN on a leg that has an unknown end."""
    legs = np.minimum(places.astype(np.intp), values.shape[-1] - 2)
    before = values.take(legs, axis=-1)
    return np.asarray(before + (values.take(legs + 1, axis=-1) - before) * (places - legs))


def _usable_fixes(track: Track) -> NDArray[np.intp]:
    """The fixes that say where the flight was. A single one is doubled, so that there is a leg."""
    rows = np.flatnonzero(~np.isnan(track.lat + track.lon))
    if track.valid is not None and track.valid[rows].any():
        # A recorder without reception repeats the last position that it knew.
        lat, lon = track.lat[rows], track.lon[rows]
        moved = (np.diff(lat, prepend=lat[0]) != 0) | (np.diff(lon, prepend=lon[0]) != 0)
        rows = rows[track.valid[rows] | moved]
    return rows if len(rows) > 1 else rows.repeat(2)
