"""The ground and the limits of airspace, on the scale of a track's own altitude."""

from functools import cached_property
from math import ceil

import numpy as np

from varioport._internal.infringements.altitudes import Altitudes
from varioport._internal.infringements.ecef import Array
from varioport._internal.infringements.flight_path import FlightPath
from varioport._internal.infringements.results import AirspaceBand
from varioport._internal.infringements.vertical_limits import BoundingLimit, flaw_of, sides_of
from varioport.model import Airspace, Reference
from varioport.terrain import Terrain


class Barogram:
    """What a chart of `Track.altitude` over time shows beside the flight."""

    def __init__(self, path: FlightPath, altitudes: Altitudes, terrain: Terrain) -> None:
        self._path, self._altitudes, self._terrain = path, altitudes, terrain
        self._scale = path.column(path.track.altitude)

    @cached_property
    def ground(self) -> Array | None:
        """The ground under each fix of the track, or None if it is unknown everywhere."""
        track = self._path.track
        if not self._terrain:
            return None
        heights = self._terrain.heights(track.lat, track.lon)
        offset = _median(self._scale - self._altitudes.gnss)
        return None if np.isnan(heights).all() else heights + np.nan_to_num(offset)

    def band(self, airspace: Airspace, start: float, end: float) -> AirspaceBand:
        """The limits of an airspace along a stretch that lies within its footprint."""
        fixes = slice(int(start), ceil(end) + 1)
        first, last = self._path.rows[fixes][[0, -1]].tolist()
        floor, ceiling = (
            np.zeros(last - first + 1) + self._level(airspace, side, fixes, slice(first, last + 1))
            for side in sides_of(airspace)
        )
        return AirspaceBand(airspace, first, last, floor, ceiling)

    def _level(
        self, airspace: Airspace, side: BoundingLimit, fixes: slice, rows: slice
    ) -> Array | float:
        if side.is_open:
            return -side.inward * np.inf
        if flaw_of(airspace, side) or side.limit.metres is None:
            return np.nan
        if side.limit.reference is Reference.GROUND:
            return np.nan if self.ground is None else self.ground[rows] + side.limit.metres
        offsets = (self._scale - self._altitudes.above(side.limit.reference).best)[fixes]
        # Without the altitude that the limit is judged by, its own figure is the best guess.
        return side.limit.metres + float(np.nan_to_num(_median(offsets)))


def _median(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
