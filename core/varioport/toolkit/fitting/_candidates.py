"""The airspaces that are to be fitted, with what is worked out about each only once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from varioport._internal.reporting.report import Report
from varioport.errors import CapacityError, VarioportError
from varioport.model import Airspace, Dataset, Position
from varioport.toolkit.fitting._ranking import rank_of
from varioport.toolkit.fitting._simplification.allocation import least_need, present_need
from varioport.toolkit.fitting._simplification.shapes import Fitting
from varioport.toolkit.fitting._storage import Room, Storage
from varioport.toolkit.geometry import distance_to_course


@dataclass(frozen=True)
class Draft:
    """What will be stored under one name. Only if `is_true` is that the one source, whole."""

    airspace: Airspace
    sources: tuple[Airspace, ...]
    fittings: Sequence[Fitting]
    is_true: bool = True


def fittings_of(drafts: Iterable[Draft]) -> list[Fitting]:
    return [fitting for draft in drafts for fitting in draft.fittings]


def fits(drafts: Iterable[Draft], room: Room) -> bool:
    fittings = fittings_of(drafts)
    for fitting in fittings:
        fitting.start_again()
    need = present_need(fittings)
    return room.holds(need) or (need.shapes <= room.shapes and room.holds(least_need(fittings)))


class Stock:
    """Airspaces are known by their indices, since equal ones may come twice."""

    def __init__(
        self, dataset: Dataset, storage: Storage, tolerance: float, report: Report
    ) -> None:
        self.dataset, self.airspaces = dataset, dataset.airspaces
        self.storage, self.tolerance, self.report = storage, tolerance, report
        self.ranks = [rank_of(each, dataset.below) for each in self.airspaces]
        self.radius = dataset.focus.radius if dataset.focus else None
        self._drafts: dict[tuple[int, bool], Draft] = {}

    @property
    def course(self) -> tuple[Position, ...]:
        assert self.dataset.focus
        return self.dataset.corridor or (self.dataset.focus.centre,)

    @cached_property
    def distances(self) -> list[float]:
        return [distance_to_course(each.boundary, self.course) for each in self.airspaces]

    def draft(self, index: int, *, may_round: bool = False) -> Draft:
        """The airspace with its own borders."""
        if (index, may_round) not in self._drafts:
            airspace = self.airspaces[index]
            try:
                fitting = Fitting(airspace, self.storage, self.tolerance, may_round=may_round)
            except CapacityError:
                raise
            except VarioportError as error:
                raise VarioportError(f"{airspace.name}: {error}") from None
            self._drafts[index, may_round] = Draft(airspace, (airspace,), [fitting])
        return self._drafts[index, may_round]

    def as_many_as_fit(self, order: Sequence[int], room: Room) -> int:
        need = Room()
        for count, index in enumerate(order):
            self.report.progress("Fitting airspace", count, min(len(order), room.shapes))
            if need.shapes >= room.shapes:
                return count
            [fitting] = self.draft(index).fittings
            fitting.start_again()
            need += least_need([fitting])
            if not room.holds(need):
                return count
        return len(order)
