"""Reads heights off the grid of one tile: at points, and over a polygon."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from varioport.terrain._tiles import VOID, Grid

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_FINEST = 3600  # cells in a degree
_COARSEST = 1200
_EDGE = 1e-4  # degrees, about 10 m, by which an area may reach into a tile without needing it


def by_tile(lat: Floats, lon: Floats) -> Iterator[tuple[int, int, Indices]]:
    """The corner of each tile that has points in it, and the indices of those points."""
    located = np.flatnonzero((np.abs(lat) <= 90) & (np.abs(lon) < 1000))
    if not located.size:
        return
    south, west = np.floor(lat[located]).clip(max=89), np.floor(lon[located])
    keys = south * 2000 + west
    order = np.argsort(keys, kind="stable")
    for part in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        yield int(south[part[0]]), int(west[part[0]]), located[part]


def interpolate(grid: Grid, up: Floats, across: Floats) -> Floats:
    """Bilinear interpolation, at degrees from the south-west corner. NaN beside a void."""
    row, column, down, right = _cells(grid, up, across)
    nodes = _corners(grid, row, column)
    above = nodes[0] * (1 - right) + nodes[1] * right
    below = nodes[2] * (1 - right) + nodes[3] * right
    return np.where(nodes.min(axis=0) == VOID, np.nan, above * (1 - down) + below * down)


def relief(grid: Grid, up: Floats, across: Floats) -> Floats:
    """The highest minus the lowest ground within three seconds of arc, which is about 90 m."""
    last = len(grid) - 1
    steps = np.array([[-1], [0], [1]]) * (last // _COARSEST)
    rows = (np.rint((1 - up) * last).astype(np.intp) + steps).clip(0, last)
    columns = (np.rint(across * last).astype(np.intp) + steps).clip(0, last)
    nodes = grid.take(rows[:, None] * len(grid) + columns[None]).reshape(9, -1)
    highest = nodes.max(axis=0)
    spread = highest.astype(float) - np.where(nodes == VOID, highest, nodes).min(axis=0)
    return np.where(nodes[4] == VOID, np.nan, spread)


class ScannedPolygon:
    """A polygon whose edges are straight in degrees, scan-converted by the non-zero winding rule.

    Its longitudes run on past 180 where it crosses the antimeridian.
    """

    def __init__(self, outline: Floats) -> None:
        closed = np.vstack([outline, outline[:1]])
        self._lat, self._lon = closed[:, 0], np.unwrap(closed[:, 1], period=360)
        self.surrounds_pole = bool(abs(self._lon[-1] - self._lon[0]) > 180)
        along = np.append(0, np.hypot(np.diff(self._lat), np.diff(self._lon)).cumsum())
        steps = np.append(np.arange(0, along[-1], 1 / _FINEST), along)
        lat, lon = np.interp(steps, along, self._lat), np.interp(steps, along, self._lon)
        self._border = {
            (south, west): (lat[part] - south, lon[part] - west)
            for south, west, part in by_tile(lat, lon)
        }

    def tiles(self) -> list[tuple[int, int]]:
        """The corners of the tiles that it reaches into."""
        found = {
            corner
            for corner, (up, across) in self._border.items()
            if (np.maximum(abs(up - 0.5), abs(across - 0.5)) < 0.5 - _EDGE).any()
        }
        if not self.surrounds_pole:
            for row, first, last in zip(*_spans(self._lat - 0.5, self._lon - 0.5), strict=True):
                found |= {(int(row), west) for west in range(first, last + 1)}
        return sorted(found or self._border)

    def extremes(self, grid: Grid, south: int, west: int) -> tuple[int, int]:
        """The lowest and the highest node inside it, or of a cell that its border passes."""
        side = len(grid)
        y, x = (south + 1 - self._lat) * (side - 1), (self._lon - west) * (side - 1)
        row, first, last = _spans(y, x, side)
        first, last = first.clip(min=0), last.clip(max=side - 1)
        found = [
            np.array([span.min(), span.max()])
            for at, start, end in zip(row.tolist(), first.tolist(), last.tolist(), strict=True)
            if start <= end and (span := grid[at, start : end + 1]).size
        ]
        if border := self._border.get((south, west)):
            found.append(_corners(grid, *_cells(grid, *border)[:2]).ravel())
        nodes = np.concatenate(found)
        return int(nodes.min()), int(nodes.max())


def _cells(grid: Grid, up: Floats, across: Floats) -> tuple[Indices, Indices, Floats, Floats]:
    """The row and column of each point's cell, and the share of the way to the next ones."""
    last = len(grid) - 1
    y, x = (1 - up) * last, across * last
    row, column = y.astype(np.intp).clip(0, last - 1), x.astype(np.intp).clip(0, last - 1)
    return row, column, y - row, x - column


def _corners(grid: Grid, row: Indices, column: Indices) -> Grid:
    side = len(grid)
    return np.asarray(grid.take(row * side + column + np.array([[0], [1], [side], [side + 1]])))


def _spans(y: Floats, x: Floats, rows: int | None = None) -> tuple[Indices, Indices, Indices]:
    """The runs of whole numbers inside a closed ring: the row, and the first and last column.

    With `rows`, only those from 0 up to that number are scanned.
    """
    levels = np.ceil(y if rows is None else y.clip(0, rows)).astype(np.intp)
    counts = np.abs(np.diff(levels))
    edge = np.repeat(np.arange(len(counts)), counts)
    lowest = np.minimum(levels[:-1], levels[1:])
    row = (lowest - counts.cumsum() + counts)[edge] + np.arange(len(edge))
    rise = np.diff(y)[edge]
    crossing = x[edge] + (row - y[edge]) / rise * np.diff(x)[edge]
    order = np.lexsort((crossing, row))
    row, crossing = row[order], crossing[order]
    inside = np.flatnonzero(np.sign(rise[order]).cumsum())
    first, last = np.ceil(crossing[inside]), np.floor(crossing[inside + 1])
    return row[inside], first.astype(np.intp), last.astype(np.intp)
