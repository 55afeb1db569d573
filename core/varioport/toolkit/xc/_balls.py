"""A track as a binary tree of balls, each of which holds a run of its fixes."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Nodes = NDArray[np.intp]
_EQUATOR, _ECCENTRICITY = 6_378_137.0, 0.00669437999  # WGS 84; the latter is squared
_BULGE = 1 / (24 * 6_371_000.0**2)
_STRETCH = 1.05  # up to 4,000 km, an arc grows by at most so much more than its chord


def _in_space(lat: Floats, lon: Floats) -> Floats:
    """Rows of x, y and z in metres, from the first position."""
    sine, lon = np.sin(np.radians(lat)), np.radians(lon)
    normal = _EQUATOR / np.sqrt(1 - _ECCENTRICITY * sine**2)
    across = normal * np.sqrt(1 - sine**2)
    xyz = np.array(
        [across * np.cos(lon), across * np.sin(lon), normal * (1 - _ECCENTRICITY) * sine]
    )
    return np.asarray(xyz - xyz[:, :1])


def _arcs(squared_chords: Floats) -> Floats:
    """Metres along the ground. Up to 1,000 km, this is within a millionth or two of a geodesic."""
    return np.asarray(np.sqrt(squared_chords) * (1 + _BULGE * squared_chords))


class Balls:
    """Node 1 holds all fixes, and node n is split into 2n and 2n + 1. The leaves are the fixes.

    A node holds the fixes from `first` to `last`, and the leaf `sample` stands for them.
    """

    def __init__(self, lat: Floats, lon: Floats) -> None:
        self.leaves = size = 1 << (len(lat) - 1).bit_length()
        points = np.pad(_in_space(lat, lon), [(0, 0), (0, size - len(lat))], "edge")
        self.centres, self.radii = np.empty((3, 2 * size)), np.zeros(2 * size)
        self.first, self.last = np.zeros((2, 2 * size), np.intp)
        low = high = points
        for count in (size >> level for level in range(size.bit_length())):
            row, width = slice(count, 2 * count), size // count
            self.first[row] = np.arange(0, size, width)
            self.last[row] = self.first[row] + width - 1
            self.centres[:, row] = (low + high) / 2
            spokes = points.reshape(3, count, width) - self.centres[:, row, None]
            squares = np.einsum("ijk,ijk->jk", spokes, spokes).ravel()
            self.radii[row] = np.sqrt(np.maximum.reduceat(squares, self.first[row])) * _STRETCH
            low = np.minimum(low[:, :-1:2], low[:, 1::2])
            high = np.maximum(high[:, :-1:2], high[:, 1::2])
        self.sample = size + np.minimum((self.first + self.last) // 2, len(lat) - 1)

    def split(self, nodes: Nodes, reach: float) -> tuple[Nodes, Nodes] | None:
        """The nodes with each that is larger than `reach` halved, and the row that each came from.

        Returns None if none is larger.
        """
        is_large = self.radii[nodes] > reach
        if not is_large.any():
            return None
        rows = np.repeat(np.arange(len(nodes)), is_large + 1)
        halves = (nodes << is_large)[rows]
        halves[1:] += rows[1:] == rows[:-1]
        return halves, rows

    def apart(self, these: Nodes, those: Nodes) -> Floats:
        """The distance from each centre to its counterpart."""
        chords = self.centres.take(these, axis=1) - self.centres.take(those, axis=1)
        return _arcs(np.einsum("ij,ij->j", chords, chords))

    def onward(self, these: Nodes, those: Nodes) -> Floats:
        """The distance from each centre to each other, or -inf where that runs against the time."""
        rows, columns = self.centres[:, these], self.centres[:, those]
        squares = (rows**2).sum(axis=0)[:, None] + (columns**2).sum(axis=0) - 2 * rows.T @ columns
        table = _arcs(np.abs(squares))
        table[self.first[these, None] > self.last[those]] = -np.inf
        return table
