"""Chooses the airspace that an instrument gets, and the form that each takes there."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from varioport._internal.reporting.report import Report
from varioport.errors import CapacityError
from varioport.findings import Hint
from varioport.model import Coverage, Dataset
from varioport.toolkit.fitting import _findings
from varioport.toolkit.fitting._candidates import FITTING, NONE_STORED, Candidates
from varioport.toolkit.fitting._choice import Choice
from varioport.toolkit.fitting._drawing import NotContainedError, coverage_of, draw
from varioport.toolkit.fitting._nearest import nearest_first, radius_of
from varioport.toolkit.fitting._ranking import Rank
from varioport.toolkit.fitting._remedies import as_flags, remedies
from varioport.toolkit.fitting._simplification.allocation import fits, least_need
from varioport.toolkit.fitting._storage import Room, Storage

if TYPE_CHECKING:
    from varioport.toolkit.fitting._widest.search import RadiusSearch


class Fitter:
    """Fits a dataset's airspace into a sink's room, with borders moved by at most `tolerance`.

    `all`, `nearest` and `widest` return a Choice that has not been told yet, or raise
    CapacityError. Each may be called again with less room. `report` only gets the progress.
    """

    def __init__(
        self, dataset: Dataset, storage: Storage, tolerance: float, report: Report
    ) -> None:
        self._as_published = Candidates(dataset, storage, tolerance, report)
        self._rounded = Candidates(dataset, storage, tolerance, report, may_round=True)

    def all(self, room: Room) -> Choice:
        """Every airspace, or none."""
        return _until_contained(self._all, room)

    def nearest(self, room: Room, stored: Mapping[int, Room] = NONE_STORED) -> Choice:
        """What restricts first, from the nearest outward. The Dataset needs a focus.

        `stored` has the airspaces that the sink holds already and cannot give up, by their index
        in the dataset, each with the part of the room that it takes. They are never left out.
        """
        return _until_contained(partial(self._nearest, stored=stored), room)

    def widest(self, room: Room) -> Choice:
        """All within the largest radius, by cutting and merging. The Dataset needs a focus.

        Low ranks are left out only where they would make it smaller than the radius of `nearest`,
        and never from what the pilot has narrowed down by class and by height.
        """
        return _until_contained(self._widest, room)

    def remedies(self, room: Room) -> list[Hint]:
        """Options with which the airspace was found to fit. Those that give up least come first."""
        return list(remedies(self._as_published, room))

    def advice(self, room: Room) -> list[tuple[str, str]]:
        """The `remedies` as flags of the command line, each with a sentence on what they do."""
        return [as_flags(hint) for hint in self.remedies(room)]

    def _all(self, room: Room) -> Choice:
        candidates = self._as_published
        count, noun = len(candidates.airspaces), candidates.storage.noun
        if count > room.shapes:  # hopeless, so spare the pilot the wait for exact figures
            raise CapacityError(_findings.too_many(Room(count), room, noun))
        drafts = []
        for index in range(count):
            candidates.report.show_progress(FITTING, index, count)
            drafts.append(candidates.draft(index))
        if not fits(drafts, room):
            need = least_need(drafts)
            raise CapacityError(_findings.too_many(need, room, noun, candidates.tolerance))
        return draw(candidates, drafts, room, candidates.radius)

    def _nearest(self, room: Room, stored: Mapping[int, Room] = NONE_STORED) -> Choice:
        candidates = self._rounded
        taken, left_out = nearest_first(candidates, room, stored)
        staying = stored.keys() - taken
        room -= sum((stored[index] for index in staying), Room())
        if left_out and not taken and candidates.by_priority[0] not in staying:
            need = least_need([candidates.draft(left_out[0])])
            raise CapacityError(_findings.too_many(need, room, candidates.storage.noun, first=True))
        drafts = [candidates.draft(index) for index in taken]
        radius = radius_of(candidates, [*taken, *staying], left_out)
        return draw(candidates, drafts, room, radius, staying=staying)

    def _widest(self, room: Room) -> Choice:
        candidates = self._rounded
        taken, left_out = nearest_first(candidates, room)
        if not left_out or room.shapes < 1:
            return self._nearest(room)
        usual = coverage_of(candidates, radius_of(candidates, taken, left_out) or 0, left_out)
        for chosen, least in self._ever_fewer(left_out, usual):
            found = self._search.widest(chosen, room, least)
            if not found or not found.drafts:
                continue
            stored = {index for draft in found.drafts for index in draft.indices}
            missing = [index for index in range(len(candidates.airspaces)) if index not in stored]
            scope = coverage_of(candidates, found.radius, missing).scope
            if found.radius <= usual.radius and scope == usual.scope:
                break  # nothing is gained, so the borders may as well be true
            return draw(candidates, found.drafts, room, found.radius, self._search.check)
        return self._nearest(room)

    def _ever_fewer(
        self, left_out: Sequence[int], usual: Coverage
    ) -> Iterator[tuple[list[int], float]]:
        """What `widest` tries to cover, each with the radius that `nearest` reaches for it."""
        candidates, least = self._rounded, usual.radius
        ranks = set(candidates.ranks)
        is_all_wanted = candidates.dataset.selection.by_class and Rank.HIGH not in ranks
        droppable = () if is_all_wanted else sorted(ranks - {Rank.LOW}, reverse=True)
        # High airspace that `nearest` takes is near the site, and is never given up for reach.
        near_and_high = {i for i, rank in enumerate(candidates.ranks) if rank is Rank.HIGH}
        near_and_high -= set(left_out)
        for dropped in [*droppable, None]:
            missing = [index for index in left_out if candidates.ranks[index] in ranks]
            if dropped is None and missing:
                least = min(least, candidates.radius_without(missing))
            ranked = enumerate(candidates.ranks)
            yield [i for i, rank in ranked if rank in ranks or i in near_and_high], least
            ranks -= {dropped}

    @cached_property
    def _search(self) -> "RadiusSearch":
        from varioport.toolkit.fitting._widest.search import RadiusSearch

        return RadiusSearch(self._rounded)


def _until_contained(choose: Callable[[Room], Choice], room: Room) -> Choice:
    """Each failed check moves an airspace on to a safer form, of which it has only a few."""
    while True:
        try:
            return choose(room)
        except NotContainedError:
            continue
