"""Finds the course that scores most, by branch and bound.

Each point of a course is first known only as a ball of fixes. The balls' radii bound what any
course through them can score. Those that cannot beat the best course so far are dropped, and the
others are halved, until only fixes are left. The result is therefore the true optimum.

Only where countless courses tie, as on a ruler-straight line, are there too many candidates. Those
with the highest bounds are then kept.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise, zip_longest
from typing import Literal, NamedTuple

import numpy as np

from varioport.toolkit.xc._balls import Balls, Floats, Nodes

_FLAT, _FAI, _CLOSED_BONUS = 1.2, 1.4, 0.2
_WIDEST_GAP, _CLOSED_GAP, _SHORTEST_SIDE = 0.2, 0.05, 0.28  # shares of the perimeter
_TIE = 0.05  # metres
_SHRINK = 0.5
_MOST_BALLS, _MOST_ROWS, _LARGEST_TABLE = 1500, 200_000, 4_000_000
_SAMPLES = 10_000  # triangles that are tried with real fixes in each round
_QUICK_LEGS, _QUICK_ROWS = 7_000_000, 50_000  # more than any flight that we have seen needs
_Merit = Callable[[Nodes, Floats], Floats]


class Course(NamedTuple):
    """`fixes` are the start, three turn points and the finish. The others are in metres."""

    score: float
    distance: float
    shape: Literal["free", "flat", "fai"]
    is_closed: bool
    fixes: tuple[int, ...]


class TooSlowError(Exception):
    """A search that must be quick has met too many candidates."""


def best_course(lat: Floats, lon: Floats, *, quick: bool) -> Course | None:
    search = _Search(Balls(lat, lon), quick)
    for _ in zip_longest(search.free_distances(), search.triangles()):
        pass  # in step, so that each can drop what the other has beaten
    return search.best if search.best.score else None


def _score(perimeter: Floats, gap: Floats, factor: float) -> Floats:
    bonus = _CLOSED_BONUS * (gap <= _CLOSED_GAP * perimeter)
    return np.where(gap <= _WIDEST_GAP * perimeter, (perimeter - gap) * (factor + bonus), 0)


def _highest(merits: Floats, most: int) -> Nodes:
    """The rows with a merit above 0, in order. Of too many, those with the highest."""
    rows = np.flatnonzero(merits > 0)
    return np.sort(rows[merits[rows].argpartition(-most)[-most:]]) if len(rows) > most else rows


class _Search:
    """Each search yields once for each size of the balls."""

    def __init__(self, balls: Balls, quick: bool) -> None:
        self._balls, self._quick, self._legs = balls, quick, 0
        self.best = Course(0.0, 0.0, "free", False, ())

    def _reaches(self) -> Iterator[float]:
        reach = float(self._balls.radii[1])
        while (reach := reach * _SHRINK) > 2:
            yield reach
        yield 0

    def _fixes(self, leaves: Nodes) -> tuple[int, ...]:
        return tuple((leaves - self._balls.leaves).tolist())

    def free_distances(self) -> Iterator[None]:
        """The five points have a list of balls each, and dynamic programming links the lists."""
        balls, lists = self._balls, [np.ones(1, np.intp)] * 5
        for reach in self._reaches():
            while any(splits := [balls.split(each, reach) for each in lists]):
                lists = [
                    split[0] if split else old for split, old in zip(splits, lists, strict=True)
                ]
                if max(map(len, lists)) > _MOST_BALLS and not (lists := self._promising(lists)):
                    return
            if not (lists := self._promising(lists)):
                return
            yield

    def _promising(self, lists: list[Nodes]) -> list[Nodes]:
        """The lists without the balls that cannot be on a better course; empty if none can."""
        self._legs += sum(len(these) * len(those) for these, those in pairwise(lists))
        if self._quick and self._legs > _QUICK_LEGS:
            raise TooSlowError
        legs = [self._balls.onward(*pair) for pair in pairwise(lists)]
        self._try_free(lists, legs)
        # A turn point can lengthen two legs.
        slack = [
            self._balls.radii[each] * n for each, n in zip(lists, (1, 2, 2, 2, 1), strict=True)
        ]
        before, after = [slack[0]], [np.zeros(len(lists[-1]))]
        for at in range(4):
            before.append((before[-1][:, None] + legs[at]).max(axis=0) + slack[at + 1])
            after.append((legs[3 - at] + (after[-1] + slack[4 - at])).max(axis=1))
        kept = [
            each[_highest(to + on - self.best.score - _TIE, _MOST_BALLS)]
            for each, to, on in zip(lists, before, reversed(after), strict=True)
        ]
        return kept if all(map(len, kept)) else []

    def _try_free(self, lists: list[Nodes], legs: list[Floats]) -> None:
        totals = [np.zeros(len(lists[0]))]
        for leg in legs:
            totals.append((totals[-1][:, None] + leg).max(axis=0))
        path = [int(totals[-1].argmax())]
        for total, leg in zip(totals[-2::-1], legs[::-1], strict=True):
            path.insert(0, int((total + leg[:, path[0]]).argmax()))
        leaves = np.sort(
            self._balls.sample[[each[at] for each, at in zip(lists, path, strict=True)]]
        )
        if (metres := float(self._balls.apart(leaves[:-1], leaves[1:]).sum())) > self.best.score:
            self.best = Course(metres, metres, "free", False, self._fixes(leaves))

    def triangles(self) -> Iterator[None]:
        """Triangles are columns of three balls, and the gaps that may close them of two.

        Each triangle carries the least gap that it can have, and each gap the most that is of use.
        """
        balls = self._balls
        corners, least = np.ones((3, 1), np.intp), np.zeros(1)
        gaps, useful = np.ones((2, 1), np.intp), np.full(1, np.inf)
        for reach in self._reaches():
            corners, least = self._refined(corners, least, reach, self._gain)
            gaps, useful = self._refined(gaps, useful, reach, self._room)
            if not (len(least) and len(useful)):
                return
            while (table := _GapTable(balls, corners, gaps)).size > _LARGEST_TABLE:
                rows = _highest(self._gain(corners, least), len(least) // 2)
                corners, least = corners[:, rows], least[rows]
            apart, slack = balls.apart(*gaps), balls.radii[gaps].sum(axis=0)
            least = table.least(np.maximum(apart - slack, 0))
            gain = self._gain(corners, least)
            self._try_triangles(corners, gaps, table, _highest(gain, _SAMPLES))
            is_kept = self._gain(corners, least) > 0
            useful = table.greatest(np.where(is_kept, table.least(apart + slack), -np.inf))
            corners, least = corners[:, is_kept], least[is_kept]
            rows = np.flatnonzero(self._room(gaps, useful) > 0)
            gaps, useful = gaps[:, rows], useful[rows]
            yield

    def _refined(
        self, nodes: Nodes, carried: Floats, reach: float, merit: _Merit
    ) -> tuple[Nodes, Floats]:
        """Halve the balls down to `reach`, and keep only the columns that have a merit."""
        while (self._balls.radii[nodes] > reach).any():
            for place in range(len(nodes)):
                if split := self._balls.split(nodes[place], reach):
                    nodes, carried = nodes.take(split[1], axis=1), carried[split[1]]
                    nodes[place] = split[0]
                    if self._quick and len(carried) > _QUICK_ROWS:
                        raise TooSlowError
                    rows = _highest(merit(nodes, carried), _MOST_ROWS)
                    nodes, carried = nodes.take(rows, axis=1), carried[rows]
        return nodes, carried

    def _room(self, gaps: Nodes, useful: Floats) -> Floats:
        """By how much each gap can be shorter than the most that is of use."""
        balls = self._balls
        shortest = balls.apart(*gaps) - balls.radii[gaps].sum(axis=0)
        return np.where(balls.first[gaps[0]] <= balls.last[gaps[1]], useful - shortest + _TIE, 0)

    def _gain(self, corners: Nodes, gap: Floats) -> Floats:
        """By how much each triangle can beat the best course."""
        is_in_order = (self._balls.first[corners[:-1]] <= self._balls.last[corners[1:]]).all(axis=0)
        return np.where(is_in_order, np.maximum(*self._bounds(corners, gap)), 0) - (
            self.best.score + _TIE
        )

    def _bounds(self, corners: Nodes, gap: Floats) -> tuple[Floats, Floats]:
        """The most that each can score as a flat and as an FAI triangle. For leaves it is exact."""
        balls, following = self._balls, corners[[1, 2, 0]]
        sides = balls.apart(corners.ravel(), following.ravel()).reshape(3, -1)
        slack = balls.radii[corners] + balls.radii[following]
        longest, shortest = sides + slack, sides - slack
        perimeter, others = longest.sum(axis=0), shortest.sum(axis=0) - shortest
        may_be_fai = (longest * (1 - _SHORTEST_SIDE) >= others * _SHORTEST_SIDE).all(axis=0)
        fai_perimeter = np.minimum(perimeter, longest.min(axis=0) / _SHORTEST_SIDE) * may_be_fai
        return _score(perimeter, gap, _FLAT), _score(fai_perimeter, gap, _FAI)

    def _try_triangles(self, corners: Nodes, gaps: Nodes, table: "_GapTable", rows: Nodes) -> None:
        if not len(rows):
            return
        balls = self._balls
        turns, ends = balls.sample[corners[:, rows]], balls.sample[gaps]
        apart = balls.apart(*ends)
        gap = table.least(apart)[rows]
        flat, fai = self._bounds(turns, gap)
        at = int((scores := np.maximum(flat, fai)).argmax())
        if scores[at] > self.best.score:
            first, second, third = turn = turns[:, at]
            closing = np.where((ends[0] <= first) & (ends[1] >= third), apart, np.inf).argmin()
            perimeter = balls.apart(turn, turn[[1, 2, 0]]).sum()
            self.best = Course(
                float(scores[at]),
                float(perimeter - gap[at]),
                "fai" if fai[at] > flat[at] else "flat",
                bool(gap[at] <= _CLOSED_GAP * perimeter),
                self._fixes(np.array([ends[0, closing], first, second, third, ends[1, closing]])),
            )


class _GapTable:
    """A gap closes each triangle that begins after its start and ends before its finish.

    The table has a row for each first corner, and a column for each third one, latest first. A gap
    then serves all the cells below and to the right of its own.
    """

    def __init__(self, balls: Balls, corners: Nodes, gaps: Nodes) -> None:
        firsts, rows = np.unique(balls.last[corners[0]], return_inverse=True)
        thirds, columns = np.unique(-balls.first[corners[2]], return_inverse=True)
        self._shape = len(firsts) + 1, len(thirds) + 1  # with a margin for gaps that serve none
        self.size = self._shape[0] * self._shape[1]
        self._of_triangles = rows * self._shape[1] + columns
        self._of_gaps = firsts.searchsorted(balls.first[gaps[0]]) * self._shape[1]
        self._of_gaps += thirds.searchsorted(-balls.last[gaps[1]])

    def least(self, of_gaps: Floats) -> Floats:
        """For each triangle, the least value of the gaps that close it."""
        return self._spread(of_gaps, self._of_gaps, self._of_triangles)

    def greatest(self, of_triangles: Floats) -> Floats:
        """For each gap, the greatest value of the triangles that it closes."""
        end = self.size - 1
        return -self._spread(-of_triangles, end - self._of_triangles, end - self._of_gaps)

    def _spread(self, values: Floats, given: Nodes, asked: Nodes) -> Floats:
        cells = np.full(self.size, np.inf)
        np.minimum.at(cells, given, values)
        table = np.minimum.accumulate(np.minimum.accumulate(cells.reshape(self._shape)), axis=1)
        return table.ravel()[asked]
