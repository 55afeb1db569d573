"""Cuts shapes at the antimeridian, as RFC 7946 asks. Maps would draw them around the Earth."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from varioport import Track

_Array = NDArray[np.float64]


def cut_ring(lon: _Array, lat: _Array) -> list[_Array]:
    """The rings on each side, as rows of longitude and latitude."""
    east = np.unwrap(np.append(lon, lon[0]), period=360)
    if np.abs(east).max() <= 180 and east[0] == east[-1]:
        return [np.column_stack([east[:-1], lat])]
    import shapely

    corners = np.column_stack([east, np.append(lat, lat[0])])
    if abs(east[0] - east[-1]) > 180:  # it goes around a pole
        pole = np.copysign(90, lat.mean())
        corners = np.vstack([corners, [east[-1], pole], [east[0], pole]])
    area = shapely.make_valid(shapely.Polygon(corners), method="structure")
    return [
        np.array(part.exterior.coords)[:-1] - (middle, 0)
        for middle in (-360, 0, 360)
        for part in shapely.get_parts(area & shapely.box(middle - 180, -90, middle + 180, 90))
        if part.area
    ]


def cut_line(line: Sequence[list[float]]) -> list[list[list[float]]]:
    """The parts of a line of positions. Each that is cut ends on the antimeridian."""
    parts = [list(line[:1])]
    for before, after in pairwise(line):
        if abs(after[0] - before[0]) > 180:
            edge = 180.0 if before[0] > 0 else -180.0
            share = (edge - before[0]) / (after[0] + 2 * edge - before[0] or 1)
            lat = round(before[1] + share * (after[1] - before[1]), 7)
            parts[-1].append([edge, lat])
            parts.append([[-edge, lat]])
        parts[-1].append(after)
    return parts


def joined(parts: Sequence[Sequence[list[float]]]) -> list[list[float]]:
    """The line that `cut_line` made these parts of."""
    last = len(parts) - 1
    return [each for n, part in enumerate(parts) for each in part[n > 0 : len(part) - (n < last)]]


def cut_track(track: Track) -> Track:
    """The track with a new segment after each crossing. No fix is made up for the gap."""
    crossings = np.flatnonzero(np.abs(np.diff(track.lon)) > 180) + 1
    breaks = tuple(sorted({*track.breaks, *crossings.tolist()}))
    return replace(track, breaks=breaks) if len(crossings) else track
