"""Many airspaces, prepared so that those near a flight are found quickly."""

from collections.abc import Sequence

import numpy as np

from varioport._internal.infringements.altitudes import Altitudes
from varioport._internal.infringements.ecef import Array, lengths, to_ecef
from varioport._internal.infringements.entries import Encounter
from varioport._internal.infringements.flight_path import FlightPath
from varioport._internal.infringements.footprint import Footprint, spheres_around
from varioport.model import Airspace, Track

_SLACK = 100.0  # metres, for what the bounding spheres make of the Earth's flattening
_NEAR, _SAMPLED_FIXES = 20_000.0, 500


class AirspaceIndex:
    """A bounding sphere for each airspace. Its footprint is made when a flight first comes near."""

    def __init__(self, airspaces: Sequence[Airspace]) -> None:
        self.airspaces = airspaces
        self._centres, self._radii = np.empty((3, 0)), np.empty(0)
        if airspaces:
            self._centres, self._radii = spheres_around([each.boundary for each in airspaces])
        self._footprints: dict[int, Footprint] = {}

    def near(self, track: Track) -> list[Airspace]:
        """The airspaces that may lie near a flight, by a quick and generous test."""
        located = track.located()
        step = len(located) // _SAMPLED_FIXES + 1
        points = to_ecef(located.lat[::step], located.lon[::step])
        reach = lengths(points - points[:, :1]).max() + _NEAR
        is_near = lengths(self._centres - points[:, :1]) - self._radii <= reach
        return [self.airspaces[index] for index in np.flatnonzero(is_near).tolist()]

    def distances(self, path: FlightPath) -> Array:
        """A lower bound on the flight's horizontal distance from each airspace."""
        centres, radii = path.chunks
        middle = centres[:, [len(radii) // 2]]
        gaps = lengths(self._centres - middle) - (lengths(centres - middle) + radii).max()
        near = gaps <= self._radii + _SLACK  # these are worth a look at each chunk
        gaps[near] = (lengths(self._centres[:, near, None] - centres[:, None]) - radii).min(axis=1)
        return np.asarray(gaps - self._radii - _SLACK)

    def encounter(self, index: int, path: FlightPath, altitudes: Altitudes) -> Encounter:
        airspace = self.airspaces[index]
        if index not in self._footprints:
            self._footprints[index] = Footprint(airspace.boundary, self._centres[:, index])
        return Encounter(airspace, self._footprints[index], path, altitudes)

    def entered(self, path: FlightPath, altitudes: Altitudes) -> list[Airspace]:
        """The airspaces that the flight may have been inside."""
        near = np.flatnonzero(self.distances(path) <= 0).tolist()
        return [self.airspaces[i] for i in near if self.encounter(i, path, altitudes).is_entered()]
