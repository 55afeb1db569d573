"""Chooses the airspace that a memory gets, and the form that each takes there."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from varioport._internal.reporting.report import Report
from varioport.errors import CapacityError
from varioport.model import Coverage, Dataset
from varioport.toolkit.fitting._candidates import Draft, Stock, fits, fittings_of
from varioport.toolkit.fitting._choice import Choice, Fitted
from varioport.toolkit.fitting._ranking import Rank, scope_without
from varioport.toolkit.fitting._remedies import ways_to_fit
from varioport.toolkit.fitting._simplification.allocation import coarsen, least_need, split_loose
from varioport.toolkit.fitting._simplification.shapes import crosses_itself
from varioport.toolkit.fitting._storage import Room, Storage
from varioport.toolkit.fitting._widest.search import Widening
from varioport.toolkit.units import distance_text


class Fitter:
    """Each way of choosing may be tried again with less room. It raises CapacityError, or returns
    a Choice that has not been told yet. `report` only gets the progress.
    """

    def __init__(
        self, dataset: Dataset, storage: Storage, tolerance: float, report: Report
    ) -> None:
        self._stock = Stock(dataset, storage, tolerance, report)

    def all(self, room: Room) -> Choice:
        stock, count = self._stock, len(self._stock.airspaces)
        if count > room.shapes:  # hopeless, so spare the pilot the wait for exact figures
            raise self._refusal(f"{count:,} {stock.storage.noun}s", room)
        drafts = []
        for index in range(count):
            stock.report.progress("Fitting airspace", index, count)
            drafts.append(stock.draft(index))
        if not fits(drafts, room):
            need = self._words(least_need(fittings_of(drafts)))
            raise self._refusal(
                f"{need} with borders moved by up to {distance_text(stock.tolerance)}", room
            )
        return Choice(self._finish(drafts, room))

    def nearest(self, room: Room) -> Choice:
        """By rank, and within a rank by distance. The Dataset needs a focus."""
        taken, left_out, coverage = self._by_rank(room)
        if not taken:
            need = self._words(least_need(self._stock.draft(left_out[0]).fittings))
            raise self._refusal(f"{need} for the nearest alone", room)
        drafts = [self._stock.draft(index) for index in taken]
        return self._choice(self._finish(drafts, room), left_out, coverage)

    def widest(self, room: Room) -> Choice:
        """All within the largest radius. The Dataset needs a focus.

        Low ranks are left out only where they would make it smaller than the radius of `nearest`,
        and never from what the pilot has narrowed down by class and by height.
        """
        stock = self._stock
        _, left_out, usual = self._by_rank(room)
        for chosen, least in (
            self._ever_fewer(left_out, usual) if left_out and room.shapes > 0 else ()
        ):
            found = self._widening.widest(chosen, room, least)
            if not found or not found[1]:
                continue
            radius, drafts = found
            stored = {id(source) for draft in drafts for source in draft.sources}
            missing = [i for i, each in enumerate(stock.airspaces) if id(each) not in stored]
            coverage = self._coverage(radius, missing, cut=not all(each.is_true for each in drafts))
            if usual and radius <= usual.radius and coverage.scope == usual.scope:
                break  # nothing is gained, so the borders may as well be true
            fitted = self._finish(drafts, room)
            for draft, each in zip(drafts, fitted, strict=True):
                if not draft.is_true:
                    self._widening.check(draft, each.boundaries, radius)
            return self._choice(fitted, missing, coverage)
        return self.nearest(room)

    def advice(self, room: Room) -> list[tuple[str, str]]:
        """Flags with which the airspace would fit the room, and what each set of them does."""
        return list(ways_to_fit(self._stock, room))

    def _ever_fewer(
        self, left_out: Sequence[int], usual: Coverage | None
    ) -> Iterator[tuple[list[int], float]]:
        """What `widest` tries to cover, each with the radius that `nearest` reaches for it."""
        stock, least = self._stock, usual.radius if usual else 0
        ranks = set(stock.ranks)
        is_all_wanted = stock.dataset.by_class and Rank.HIGH not in ranks
        droppable = () if is_all_wanted else sorted(ranks - {Rank.LOW}, reverse=True)
        for dropped in [*droppable, None]:
            if dropped is None and (missing := [i for i in left_out if stock.ranks[i] in ranks]):
                least = min(least, self._short_of(missing))
            yield [index for index, rank in enumerate(stock.ranks) if rank in ranks], least
            ranks -= {dropped}

    def _short_of(self, missing: Sequence[int]) -> float:
        """The radius that just leaves these outside, in whole hundreds of metres."""
        return max(min(self._stock.distances[index] for index in missing) - 1, 0) // 100 * 100

    @cached_property
    def _widening(self) -> Widening:
        return Widening(self._stock)

    def _by_rank(self, room: Room) -> tuple[list[int], list[int], Coverage | None]:
        stock = self._stock
        order = sorted(range(len(stock.ranks)), key=lambda i: (stock.ranks[i], stock.distances[i]))
        count = stock.as_many_as_fit(order, room)
        taken, left_out = order[:count], order[count:]
        radius = stock.radius
        if left_out:
            nearest = self._short_of(left_out[:1])
            if stock.ranks[left_out[0]] is Rank.LOW:
                radius = nearest
            elif radius is None:  # all that matters most is there, as far as the source reaches
                radius = max(
                    nearest, *(stock.distances[i] // 100 * 100 for i in order[: count or 1])
                )
        return taken, left_out, None if radius is None else self._coverage(radius, left_out)

    def _coverage(self, radius: float, left_out: Sequence[int], *, cut: bool = False) -> Coverage:
        stock = self._stock
        near = (i for i in left_out if stock.distances[i] <= radius and radius > 0)
        scope = scope_without([(stock.ranks[i], stock.airspaces[i]) for i in near])
        return Coverage(stock.course, radius, cut, scope)

    def _choice(
        self, fitted: list[Fitted], left_out: Sequence[int], coverage: Coverage | None
    ) -> Choice:
        nearest_first = sorted(left_out, key=self._stock.distances.__getitem__)
        airspaces = [self._stock.airspaces[index] for index in nearest_first]
        whole_radius = self._short_of(left_out) if left_out else 0
        return Choice(fitted, airspaces, coverage, whole_radius, min(self._stock.distances))

    def _finish(self, drafts: Sequence[Draft], room: Room) -> list[Fitted]:
        fittings = fittings_of(drafts)
        for fitting in fittings:
            fitting.start_again()
        coarsen(fittings, room.elements)
        split_loose(fittings, room)
        fitted = []
        for number, draft in enumerate(drafts, 1):
            boundaries = [boundary for each in draft.fittings for boundary in each.boundaries()]
            shifts = [shift for each in draft.fittings for shift in each.shifts]
            was_tangled = (
                draft.fittings[0].is_tangled
                if draft.is_true
                else any(map(crosses_itself, draft.sources))
            )
            fitted.append(
                Fitted(
                    draft.airspace, draft.sources, boundaries, shifts, draft.is_true, was_tangled
                )
            )
            self._stock.report.progress("Checking the shapes", number, len(drafts))
        return fitted

    def _words(self, room: Room) -> str:
        return f"{room.shapes:,} {self._stock.storage.noun}s and {room.elements:,} elements"

    def _refusal(self, need: str, room: Room) -> CapacityError:
        return CapacityError(
            f"the airspace does not fit, so nothing was written. It needs {need}; there is room "
            f"for {self._words(room)}"
        )
