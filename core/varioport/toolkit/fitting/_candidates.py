"""The airspaces that are to be fitted, with what is worked out about each only once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray
from shapely.errors import ShapelyError

from varioport._report import Report
from varioport.errors import VarioportError
from varioport.findings import Message
from varioport.model import Dataset, Position
from varioport.toolkit.fitting._ranking import (
    NEAR,
    SITE_SPACING,
    Rank,
    Room,
    Storage,
    rank_of,
    weighted_distance,
)
from varioport.toolkit.fitting._shapes import (
    FEWEST_SIDES,
    AirspaceFitting,
    Draft,
    TooJaggedError,
    enclosure,
    start_again,
)
from varioport.toolkit.geodesy import bearing, destination, distance
from varioport.toolkit.geometry import distance_to_course

FITTING = Message("Fitting airspace")
NONE_STORED: Mapping[int, Room] = MappingProxyType({})
_COARSER = (4, 16)  # multiples of the tolerance, for a boundary that is too jagged
_ENCLOSURE_SIDES = 16


class Candidates:
    """Airspaces are known by their indices, since equal ones may come twice.

    With `may_round`, a polygon may be stored as a circle.
    """

    def __init__(
        self,
        dataset: Dataset,
        storage: Storage,
        tolerance: float,
        report: Report,
        *,
        may_round: bool = False,
    ) -> None:
        self.dataset, self.airspaces = dataset, dataset.airspaces
        self.storage, self.tolerance, self.report = storage, tolerance, report
        self.radius = dataset.focus.radius if dataset.focus else None
        self._may_round = may_round
        self._drafts: dict[int, Draft] = {}

    @property
    def course(self) -> tuple[Position, ...]:
        """The site, or the points of the route."""
        assert self.dataset.focus
        return self.dataset.focus.course

    @cached_property
    def ranks(self) -> list[Rank]:
        return [rank_of(each, self.dataset.selection.below) for each in self.airspaces]

    @cached_property
    def distances(self) -> list[float]:
        return [distance_to_course(each.boundary, self.course) for each in self.airspaces]

    @cached_property
    def required(self) -> set[int]:
        """Those that go before all others."""
        wanted = self.dataset.selection.required
        return {index for index, each in enumerate(self.airspaces) if wanted and each in wanted}

    @cached_property
    def by_priority(self) -> list[int]:
        """All that restricts, then open areas, then information areas; each nearest first."""

        def priority(index: int) -> tuple[Rank, float]:
            rank, airspace = self.ranks[index], self.airspaces[index]
            group = Rank.LOW if index in self.required else max(rank, Rank.HIGH)
            return group, weighted_distance(airspace, rank, self.distances[index])

        return sorted(range(len(self.airspaces)), key=priority)

    def sites_near(self, indices: Sequence[int]) -> NDArray[np.float64] | None:
        """The site, or places along the route, if any of these airspaces is near it."""
        if not self.dataset.focus or min(self.distances[index] for index in indices) > NEAR:
            return None
        return self._sites

    @cached_property
    def _sites(self) -> NDArray[np.float64]:
        places = [self.course[0]]
        for start, end in pairwise(self.course):
            course, length = bearing(start, end), distance(start, end)
            steps = np.arange(SITE_SPACING, length, SITE_SPACING).tolist()
            places += [*(destination(start, course, step) for step in steps), end]
        return np.array(places)

    def radius_without(self, missing: Iterable[int]) -> float:
        """The radius that just leaves these outside, in whole hundreds of metres."""
        return max(min(self.distances[index] for index in missing) - 1, 0) // 100 * 100

    def draft(self, index: int) -> Draft:
        """The airspace with its own borders, or failing that with coarser ones.

        It has no fittings if it spans so much of the Earth that nothing can enclose it.
        """
        if index not in self._drafts:
            self._draw(index)
        return self._drafts[index]

    def _draw(self, index: int) -> None:
        airspace = self.airspaces[index]
        for factor in (1, *_COARSER):
            try:
                fitting = AirspaceFitting(
                    airspace,
                    self.storage,
                    self.tolerance * factor,
                    may_round=self._may_round,
                    sites=self.sites_near([index]),
                )
            except TooJaggedError:
                continue
            except (VarioportError, ShapelyError):
                break
            return self._keep(index, [fitting], is_coarse=factor > 1)
        return self.enclose(index)

    def enclose(self, index: int, most_sides: int = _ENCLOSURE_SIDES) -> None:
        """From now on, a convex polygon around this airspace stands for it."""
        airspace = self.airspaces[index]
        sides = max(min(most_sides, self.storage.most_points, _ENCLOSURE_SIDES), FEWEST_SIDES)
        fittings = []
        if found := enclosure(airspace.boundary, sides) or enclosure(airspace.boundary, 64):
            ring, shift = found
            around = replace(airspace, boundary=ring)
            try:
                fittings = [AirspaceFitting(around, self.storage, shift, moved=shift)]
            except (TooJaggedError, VarioportError):
                fittings = []
        self._keep(index, fittings, is_coarse=True)

    def give_up(self, index: int) -> None:
        """The next resort for an airspace whose shapes turned out not to contain it."""
        if any(each.airspace is self.airspaces[index] for each in self._drafts[index].fittings):
            self.enclose(index)
        else:
            self._keep(index, [], is_coarse=True)

    def _keep(self, index: int, fittings: list[AirspaceFitting], *, is_coarse: bool) -> None:
        away = self.distances[index] if self.dataset.focus else None
        self._drafts[index] = Draft(
            self.airspaces[index], (index,), fittings, away, is_coarse=is_coarse
        )

    def as_many_as_fit(
        self,
        order: Sequence[int],
        room: Room,
        need_of: Callable[[Sequence[Draft]], Room],
        stored: Mapping[int, Room] = NONE_STORED,
    ) -> int:
        """How many of these the room holds, if they are taken from the first on.

        The airspaces in `stored` take that much room unless they are taken.
        """
        need = sum(stored.values(), Room())
        for count, index in enumerate(order):
            self.report.show_progress(FITTING, count, min(len(order), room.shapes))
            need -= stored.get(index, Room())
            if need.shapes >= room.shapes:
                return count
            drafts = [self.draft(index)]
            start_again(drafts)
            need += need_of(drafts)
            if not room.holds(need):
                return count
        return len(order)
