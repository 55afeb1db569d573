"""The shortest line through the zones of a task.

Moving one touch at a time can settle on the wrong side of a large cylinder. So each border is
sampled, the best of all combinations is found, and the sampling is refined around it.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from varioport.model import Facing, Position, Role, Route, RoutePoint, Shape
from varioport.toolkit.geodesy import distance, wgs84
from varioport.toolkit.zones._shapes import corners

Border = Sequence[tuple[float, float]]
Floats = NDArray[np.float64]
# Samples in the first round, and rounds. The samples are a multiple of any border's edges, so that
# its corners are among them. A route that is far longer than any task gets the coarse search.
_FINE, _COARSE = (288, 10), (24, 4)
_LONGEST_TASK = 100  # points
_LATER_SAMPLES = 25
_NARROWING = 3
_EARTH_DIAMETER = 2 * 6_371_000


def shortest_path(centres: Sequence[Position], borders: Sequence[Border | None]) -> list[Position]:
    """Borders are corners by bearing and distance from their centres; None is the centre itself."""
    rings = [np.array(_closed(border or [(0, 0), (0, 0)]), float) for border in borders]
    centre_lat, centre_lon = np.array(centres).T[:, :, None]
    stops = np.arange(len(centres))
    best = np.zeros(len(centres))  # as a fraction of the way around each border
    samples, rounds = _FINE if len(centres) <= _LONGEST_TASK else _COARSE
    offsets = np.linspace(0, 1, samples, endpoint=False)
    for turn in range(rounds):
        fractions = (best[:, None] + offsets) % 1
        bearings, reaches = np.stack(list(map(_along, rings, fractions)), axis=1)
        lon, lat = (np.repeat(each, len(offsets), axis=1) for each in (centre_lon, centre_lat))
        lons, lats, _ = wgs84().fwd(lon, lat, bearings, reaches)
        chosen = _best_samples(_geocentric(lats, lons))
        best = fractions[stops, chosen]
        offsets = np.linspace(-1, 1, _LATER_SAMPLES) * 8 / samples / _NARROWING**turn
    found = map(Position, lats[stops, chosen].tolist(), lons[stops, chosen].tolist())
    return [
        touch if border else centre
        for touch, centre, border in zip(found, centres, borders, strict=True)
    ]


def _closed(border: Border) -> Border:
    """An open border, such as a line, is followed there and back."""
    return border if border[0][1] == border[-1][1] else [*border, border[0]]


def _along(ring: Floats, fractions: Floats) -> Floats:
    knots = np.arange(len(ring)) / (len(ring) - 1)
    return np.array([np.interp(fractions, knots, column) for column in ring.T])


def _geocentric(lat: Floats, lon: Floats) -> Floats:
    """Metres from the Earth's centre, where no projection distorts a long task."""
    lat, lon, earth = np.radians(lat), np.radians(lon), wgs84()
    normal = earth.a / np.sqrt(1 - earth.es * np.sin(lat) ** 2)
    across, up = normal * np.cos(lat), normal * (1 - earth.es) * np.sin(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), up], axis=1)


def _best_samples(places: Floats) -> list[int]:
    """The index of one sample of each border, such that the path through them is shortest."""
    totals, origins = np.zeros(places.shape[2]), []
    for here, there in pairwise(places):
        chords = np.sqrt(
            sum(np.subtract.outer(*axis) ** 2 for axis in zip(here, there, strict=True))
        )
        arcs = _EARTH_DIAMETER * np.arcsin(np.minimum(chords / _EARTH_DIAMETER, 1))
        ways = totals[:, None] + arcs
        origins.append(ways.argmin(axis=0))
        totals = ways.min(axis=0)
    chosen = [int(totals.argmin())]
    for origin in reversed(origins):
        chosen.append(int(origin[chosen[-1]]))
    return chosen[::-1]


class Leg(NamedTuple):
    """The way to a point, in metres: between the centres, and along the shortest line."""

    to: RoutePoint
    direct: float
    shortest: float


def shortest_line(route: Route) -> list[Position]:
    """Where the line touches each zone. It begins at the centre of the first point, and ends at
    the goal: a landing after it is left out.
    """
    points = route.points[: _course_length(route)]
    centres = [point.waypoint.position for point in points]
    is_fixed = [index == 0 or not point.radius for index, point in enumerate(points)]
    if points and (goal := points[-1].zone) and goal.shape is Shape.LINE:
        # It is turned square to the last leg, so its middle is nearest.
        is_fixed[-1] |= goal.facing is not Facing.FIXED
    if all(is_fixed):
        return centres

    borders = [None if fixed else corners(route, index) for index, fixed in enumerate(is_fixed)]
    return shortest_path(centres, borders)


def shortest_legs(route: Route) -> list[Leg]:
    """The legs of that line. Their sum is the task's optimised distance."""
    stops = zip(route.points, shortest_line(route), strict=False)
    return [
        Leg(to, distance(start.waypoint.position, to.waypoint.position), distance(here, there))
        for (start, here), (to, there) in pairwise(stops)
    ]


def _course_length(route: Route) -> int:
    ends_in_landing = len(route.points) > 2 and route.points[-1].role is Role.LANDING
    return len(route.points) - ends_in_landing
