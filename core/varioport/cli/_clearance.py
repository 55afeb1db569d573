"""A flight's lowest height above the ground, as `info` shows it."""

from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from varioport.model import Position, Track
from varioport.terrain import Terrain
from varioport.toolkit.flight import analyse
from varioport.toolkit.geoid import at_sea_level

_NEAR_GROUND = 100.0  # metres; a flight that begins or ends higher was recorded only in part
_DIP = 50.0  # metres of lost height that end the first climb, and are more than the noise of GNSS


class Clearance(NamedTuple):
    """`height` may be wrong by `allowance`. With `is_partial`, some of the ground is unknown."""

    height: float
    allowance: float
    position: Position
    time: datetime | None
    is_partial: bool

    def __str__(self) -> str:
        when = f" at {self.time:%H:%M:%S} UTC" if self.time else ""
        where = ", of the part where the ground is known" if self.is_partial else ""
        doubt = "; the altitude or the terrain is wrong" if self.height < -self.allowance else ""
        margin = f"\N{PLUS-MINUS SIGN}{self.allowance:.0f} m"
        return f"{self.height:.0f} m ({margin}){when}{where}{doubt}"


def lowest_clearance(track: Track, terrain: Terrain) -> tuple[Clearance | None, list[str]]:
    """The lowest GNSS altitude above the ground, and the tiles that leave gaps under the flight.

    The first climb away from the ground and the final descent to it do not count.
    """
    track, flight = at_sea_level(track), analyse(track)
    if track.gnss_altitude is None:
        return None, []
    usable = ~np.isnan(track.gnss_altitude + track.lat)
    if track.valid is not None and (usable & track.valid).any():
        usable &= track.valid
    fixes = flight.takeoff + np.flatnonzero(usable[flight.takeoff : flight.landing + 1])
    heights = track.gnss_altitude[fixes] - terrain.heights(track.lat[fixes], track.lon[fixes])
    unknown = np.isnan(heights)
    gaps = terrain.gaps(track.lat[fixes[unknown]], track.lon[fixes[unknown]])
    if unknown.all():
        return None, gaps
    fixes, heights = fixes[~unknown], heights[~unknown]
    first = 0 if unknown[0] else _end_of_climb(heights)
    last = len(heights) - 1 - (0 if unknown[-1] else _end_of_climb(heights[::-1]))
    lowest = first + int(heights[first : max(first, last) + 1].argmin())
    position = Position(float(track.lat[fixes[lowest]]), float(track.lon[fixes[lowest]]))
    moment = None if track.time is None else track.time[fixes[lowest]].item()
    time = moment.replace(tzinfo=UTC) if isinstance(moment, datetime) else None
    allowance = float(terrain.allowance(*position))
    return Clearance(float(heights[lowest]), allowance, position, time, bool(gaps)), gaps


def _end_of_climb(heights: NDArray[np.float64]) -> int:
    """The index of the first peak above the ground, or 0 if the heights begin in the air."""
    peaks = np.maximum.accumulate(heights)
    if heights[0] > _NEAR_GROUND or peaks[-1] - heights[0] < _DIP:
        return 0
    dips = np.flatnonzero((peaks - heights >= _DIP) & (peaks - heights[0] >= _DIP))
    return int(heights[: dips[0] if len(dips) else None].argmax())
