"""Progressive hulls: ever coarser polygons around a ring, each containing the one before.

Every step takes one corner away by adding the smallest triangle that it can: it cuts across a
notch, or lets two edges run on until they meet. Points are complex numbers, in metres.

The ring is cut into stretches, and each gives way to the narrowest box around it.
"""

import heapq
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

MANY_POINTS = 4000
_FEWEST_STRETCHES = 400
_MOST_STRETCHES = 8000
_MARGIN = 0.5  # metres; so that neighbouring boxes overlap

# The cost, the area added, the four corners concerned, and the new corner if there is one.
_Move = tuple[float, float, int, int, int, int, float, float]


def decimated(xy: NDArray[np.float64], widest: float) -> tuple[BaseGeometry, float] | None:
    """A shape that contains the ring, and how far it may lie outside it, which is `widest` at most.

    None if the ring is too jagged for that.
    """
    closed = np.append(points := xy[:, 0] + 1j * xy[:, 1], points[0])
    starts = np.linspace(0, len(xy), _FEWEST_STRETCHES, endpoint=False).astype(int)
    while len(starts) <= _MOST_STRETCHES:
        ends = np.append(starts[1:], len(xy))
        boxes, widths = _boxes(closed, starts, ends)
        if not (too_wide := widths > widest).any():
            core = shapely.make_valid(shapely.Polygon(xy[starts]), method="structure")
            return shapely.union_all([core, *map(shapely.Polygon, boxes)]), float(widths.max())
        starts = np.union1d(starts, (starts + ends)[too_wide] // 2)
    return None


def _boxes(
    ring: NDArray[np.complex128], starts: NDArray[np.intp], ends: NDArray[np.intp]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """No point of a box is farther from its stretch than the box is wide."""
    sizes = ends - starts + 1
    first = sizes.cumsum() - sizes
    stretch = np.repeat(np.arange(len(starts)), sizes)
    points = ring[np.arange(sizes.sum()) - first[stretch] + starts[stretch]]
    middle = np.add.reduceat(points, first) / sizes
    offsets = points - middle[stretch]
    axis = np.exp(0.5j * np.angle(np.add.reduceat(offsets**2, first)))  # of the greatest spread
    seen = offsets / axis[stretch]
    (back, ahead), (right, left) = (
        (np.minimum.reduceat(part, first) - _MARGIN, np.maximum.reduceat(part, first) + _MARGIN)
        for part in (seen.real, seen.imag)
    )
    corners = np.array([back + 1j * right, ahead + 1j * right, ahead + 1j * left, back + 1j * left])
    corners = (corners * axis + middle).T
    return np.stack([corners.real, corners.imag], axis=-1), left - right + _MARGIN


class DetailLevel(NamedTuple):
    """One polygon of the series. `shift` bounds how far the border has moved, in metres, and
    `added` is the area gained.
    """

    corners: int
    shift: float
    added: float


class OutwardSimplifier:
    """Works out all `levels` of a ring, which must be simple and run anticlockwise.

    No level moves the border by more than `tolerance`. The steps come in three stages, so that
    each is reached with few corners: those within the `close` tolerance, then the others that lie
    farther than `near` from all `sites`, and then the rest.
    """

    def __init__(
        self,
        ring: Sequence[complex],
        tolerance: float,
        longest_edge: float,
        *,
        close: float,
        sites: Sequence[complex] = (),
        near: float = 0,
    ) -> None:
        count = self._count = len(ring)
        self.levels = [DetailLevel(count, 0.0, 0.0)]
        self._longest_edge = longest_edge
        self._ring = [*ring, *ring, ring[0]]  # twice over, so that any stretch is a slice
        # Corners are numbered as they are made, and never move.
        self._at = list(ring)
        self._next = [(i + 1) % count for i in range(count)]
        self._previous = [(i - 1) % count for i in range(count)]
        self._place = list(range(count))  # sorts corners along the ring
        self._nearest = list(range(count))  # the edge of the original that a corner is nearest to
        self._born, self._died = [0] * count, [count] * count
        # For the edge from each corner: west, south, -east, -north.
        self._boxes = np.full((4, 2 * count), np.inf)
        self._reach = np.empty((4, 1))
        self._moves: list[_Move] = []
        for corner in range(count):
            self._note_edge(corner)
            self._offer_cut(corner)
            self._offer_meeting(corner)
        self._close, self._near = min(close, tolerance), near
        self._moves = self._simplify(self._close)
        if sites:
            self._moves = self._simplify(tolerance, sparing=sites)
        self._simplify(tolerance)

    def polygon(self, level: DetailLevel) -> list[complex]:
        """The corners at one of the `levels`."""
        step = self._count - level.corners
        alive = (i for i, born in enumerate(self._born) if born <= step < self._died[i])
        return [self._at[i] for i in sorted(alive, key=self._place.__getitem__)]

    def _offer_cut(self, b: int) -> None:
        """Drop b, if it is a notch."""
        a, c, at = self._previous[b], self._next[b], self._at
        area = -((at[b] - at[a]).conjugate() * (at[c] - at[b])).imag / 2
        if area >= 0:
            heapq.heappush(self._moves, (_cost(area, at[c] - at[a]), area, a, b, b, c, 0, 0))

    def _offer_meeting(self, b: int) -> None:
        """Replace b and the next corner by the point where the edges beside them meet."""
        a, c, at = self._previous[b], self._next[b], self._at
        d = self._next[c]
        before, edge, after = at[b] - at[a], at[c] - at[b], at[d] - at[c]
        if turn := (before.conjugate() * after).imag:
            on = (edge.conjugate() * after).imag / turn
            back = (edge.conjugate() * before).imag / turn
            area = on * (before.conjugate() * edge).imag / 2
            if area > 0 and on > -1 and back < 1:
                apex = at[b] + on * before
                heapq.heappush(
                    self._moves, (_cost(area, edge), area, a, b, c, d, apex.real, apex.imag)
                )

    def _simplify(self, tolerance: float, sparing: Sequence[complex] = ()) -> list[_Move]:
        """Make the cheapest move until none is left. Returns those that would go too far."""
        following, at = self._next, self._at
        too_far: list[_Move] = []
        while self._moves and self.levels[-1].corners > 3:
            _, area, a, b, c, d, x, y = move = heapq.heappop(self._moves)
            if following[a] != b or following[c] != d or (b != c and following[b] != c):
                continue  # an earlier move has changed these corners
            apex = None if b == c else complex(x, y)
            shift, nearest = self._measure(a, apex, d)
            if shift > tolerance or (
                shift > self._close
                and any(_farthest([site], at[a], at[d]) <= self._near + shift for site in sparing)
            ):
                heapq.heappush(too_far, move)
                continue
            path = (at[a], at[d]) if apex is None else (at[b], apex, at[c])
            longest = (
                abs(at[d] - at[a]) if apex is None else max(abs(apex - at[a]), abs(at[d] - apex))
            )
            if longest <= self._longest_edge and not self._crosses(path, (a, b, c)):
                self._take(a, b, c, d, apex, nearest)
                last = self.levels[-1]
                self.levels.append(
                    DetailLevel(last.corners - 1, max(shift, last.shift), last.added + area)
                )
        return too_far

    def _measure(self, a: int, apex: complex | None, d: int) -> tuple[float, int]:
        """The gap between new edges and the stretch of the original that they stand for."""
        first = self._nearest[a]
        last = first + (self._nearest[d] - first) % self._count
        ring, start, end = self._ring, self._at[a], self._at[d]
        if apex is None:
            return _farthest(ring[first + 1 : last + 1], start, end), 0
        gap, nearest = _nearest_edge(apex, ring[first : last + 2])
        nearest += first
        before = _farthest(ring[first + 1 : nearest + 1], start, apex)
        after = _farthest(ring[nearest + 1 : last + 1], apex, end)
        return max(gap, before, after), nearest % self._count

    def _crosses(self, path: tuple[complex, ...], replaced: tuple[int, ...]) -> bool:
        """Whether new edges would cross any but those that they replace."""
        xs, ys = [point.real for point in path], [point.imag for point in path]
        self._reach[:, 0] = max(xs), max(ys), -min(xs), -min(ys)
        at, following = self._at, self._next
        for corner in np.logical_and.reduce(self._boxes <= self._reach).nonzero()[0].tolist():
            if corner not in replaced:
                start, end = at[corner], at[following[corner]]
                if any(_intersect(a, b, start, end) for a, b in pairwise(path)):
                    return True
        return False

    def _take(self, a: int, b: int, c: int, d: int, apex: complex | None, nearest: int) -> None:
        step = len(self.levels)
        for gone in (b, c):
            self._died[gone], self._next[gone] = step, -1
            self._boxes[0, gone] = np.inf
        self._next[a], self._previous[d] = d, a
        changed = [a, d]
        if apex is not None:
            new = self._next[a] = self._previous[d] = len(self._at)
            self._at.append(apex)
            self._next.append(d)
            self._previous.append(a)
            self._place.append(self._place[b])
            self._nearest.append(nearest)
            self._born.append(step)
            self._died.append(self._count)
            self._note_edge(new)
            changed.append(new)
        self._note_edge(a)
        for corner in changed:
            self._offer_cut(corner)
        for corner in (*changed, self._previous[a]):
            self._offer_meeting(corner)

    def _note_edge(self, corner: int) -> None:
        a, b = self._at[corner], self._at[self._next[corner]]
        west, east = (a.real, b.real) if a.real < b.real else (b.real, a.real)
        south, north = (a.imag, b.imag) if a.imag < b.imag else (b.imag, a.imag)
        self._boxes[:, corner] = west, south, -east, -north


def _cost(area: float, base: complex) -> float:
    """The area, and the height squared, so that a thin spike is not mistaken for a trifle."""
    height = 2 * area / (abs(base) or 1e-9)
    return area + height * height


def _farthest(points: Sequence[complex], start: complex, end: complex) -> float:
    """The greatest distance of the points from a segment, which division maps onto 0 to 1."""
    edge, worst = (end - start) or 1e-9, 0.0
    for point in points:
        seen = (point - start) / edge
        gap = abs(seen if seen.real < 0 else seen - 1 if seen.real > 1 else seen.imag)
        if gap > worst:
            worst = gap
    return worst * abs(edge)


def _nearest_edge(point: complex, line: Sequence[complex]) -> tuple[float, int]:
    best, index, start = float("inf"), 0, line[0]
    for number, end in enumerate(line[1:]):
        edge = (end - start) or 1e-9
        seen = (point - start) / edge
        gap = abs((seen if seen.real < 0 else seen - 1 if seen.real > 1 else seen.imag) * edge)
        if gap < best:
            best, index = gap, number
        start = end
    return best, index


def _intersect(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Whether two segments cross; sharing an end does not count."""
    one, other = (b - a).conjugate(), (d - c).conjugate()
    return (
        (one * (c - a)).imag * (one * (d - a)).imag < 0
        and (other * (a - c)).imag * (other * (b - c)).imag < 0
        and a != d
        and b != c
    )
