"""Chooses the airspaces that fit, or else finds the options with which all would."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from varioport._report import Report
from varioport.errors import CapacityError
from varioport.findings import Hint, Message, OptionRef
from varioport.model import Coverage, Dataset
from varioport.toolkit.classes import is_excluded, may_reach_below, words_of
from varioport.toolkit.fitting._candidates import FITTING, NONE_STORED, Candidates
from varioport.toolkit.fitting._claim import Choice, too_many
from varioport.toolkit.fitting._drawing import NotContainedError, coverage_of, draw
from varioport.toolkit.fitting._ranking import HIGH_FLOOR, NEAR, Rank, Room, Storage
from varioport.toolkit.fitting._shapes import FEWEST_SIDES, fits, least_need, preferred_need
from varioport.toolkit.terminal import CommandLineWording

if TYPE_CHECKING:
    from varioport.toolkit.fitting._widest import RadiusSearch

_KEPT_REACH = 0.85  # the share of the radius that is never given up for closer borders

_COARSER = (2000, 5000, 10_000)


def nearest_first(
    candidates: Candidates, room: Room, stored: Mapping[int, Room] = NONE_STORED
) -> tuple[list[int], list[int]]:
    """The airspaces that are taken, and those that are neither taken nor `stored`, by priority."""
    order = candidates.by_priority
    as_many_as_fit = partial(candidates.as_many_as_fit, room=room, stored=stored)
    if (
        order
        and not stored
        and room.shapes > 0
        and not as_many_as_fit(order[:1], need_of=least_need)
    ):
        candidates.enclose(order[0], room.elements - candidates.storage.header)
    count = as_many_as_fit(order, need_of=preferred_need)
    restricting = sum(rank.restricts for rank in candidates.ranks) or len(order)
    if count < restricting:
        most = as_many_as_fit(order[:restricting], need_of=least_need)
        count = max(count, _fewest(candidates, order[:most], is_all=most == restricting))
    return order[:count], [index for index in order[count:] if index not in stored]


def _fewest(candidates: Candidates, possible: Sequence[int], *, is_all: bool) -> int:
    """How many of those that fit with coarse borders are taken even if borders nearby suffer."""
    by_distance = [index for index in possible if index not in candidates.required]
    low = [index for index in by_distance if candidates.ranks[index] is Rank.LOW] or possible
    reach = max((candidates.distances[index] for index in low), default=0)
    if is_all and (candidates.radius is not None or reach <= NEAR):
        return len(possible)
    kept = {index for index in low if candidates.distances[index] <= reach * _KEPT_REACH}
    last = max((count for count, index in enumerate(possible, 1) if index in kept), default=1)
    return min(last, len(possible))


def radius_of(
    candidates: Candidates, taken: Sequence[int], left_out: Sequence[int]
) -> float | None:
    """The radius within which no low restricting airspace is missing. None if nothing limits it."""
    if low := [index for index in left_out if candidates.ranks[index] is Rank.LOW]:
        return candidates.radius_without(low)
    if candidates.radius is not None or not left_out:
        return candidates.radius
    # All that matters most is there, as far as the source reaches.
    farthest = max((candidates.distances[index] for index in taken), default=0)
    return max(candidates.radius_without(left_out[:1]), farthest // 100 * 100)


def remedies(candidates: Candidates, room: Room) -> Iterator[Hint]:
    """Hints for airspace that does not all fit. Those that give up the least come first."""
    yield from _coarser(candidates, room)
    yield from _narrower(candidates, room)
    # Both fits fall back on one box around the nearest airspace, so this much room is enough.
    if room.holds(Room(1, candidates.storage.header + FEWEST_SIDES)):
        near = [] if candidates.dataset.focus else [OptionRef("near", scope="filter")]
        yield Hint(
            "To keep what matters most around your site, use {options}.",
            options=_together([*near, OptionRef("fit", "nearest")]),
        )
        yield Hint(
            "To cover the widest radius by cutting and merging, use {options}.",
            options=_together([*near, OptionRef("fit", "widest")]),
        )


def as_flags(hint: Hint) -> tuple[str, str]:
    """A hint's options as flags, and its sentence."""
    wording = CommandLineWording()
    flags = " ".join(map(wording.render, hint.references))
    return flags.replace("--near", "--near LAT,LON"), wording.render(hint)


def _coarser(candidates: Candidates, room: Room) -> Iterator[Hint]:
    for tolerance in (each for each in _COARSER if each > candidates.tolerance):
        coarser = Candidates(candidates.dataset, candidates.storage, tolerance, Report())
        if _all_fit(coarser, range(len(candidates.airspaces)), room):
            yield Hint(
                "To keep all of it, with coarser borders, use {options}.",
                options=OptionRef("tolerance", tolerance),
            )
            return


def _narrower(candidates: Candidates, room: Room) -> Iterator[Hint]:
    options: list[OptionRef] = []
    kept: Sequence[int] = range(len(candidates.airspaces))
    for option, kept in _selections(candidates):
        options.append(option)
        if kept and _all_fit(candidates, kept, room):
            yield Hint(
                "To keep all that restricts a low flight ({count} of {total}), use {options}.",
                count=len(kept),
                total=len(candidates.airspaces),
                options=_together(options),
            )
            return
    if not candidates.dataset.focus:
        return
    order = sorted(kept, key=candidates.distances.__getitem__)
    beyond = order[candidates.as_many_as_fit(order, room, least_need) :]
    radius = candidates.radius_without(beyond) if beyond else 0
    radius -= radius % 1000 if radius > 10_000 else 0
    if radius > 0 and (count := sum(candidates.distances[index] <= radius for index in kept)):
        yield Hint(
            "To keep the nearest ({count} of {total}), use {options}.",
            count=count,
            total=len(candidates.airspaces),
            options=_together([OptionRef("radius", f"{radius / 1000:g}km", "filter"), *options]),
        )


def _selections(candidates: Candidates) -> Iterator[tuple[OptionRef, list[int]]]:
    """Ever narrower filters with what they keep. None drops what a low flight can infringe."""
    airspaces, ranked = (
        candidates.airspaces,
        list(zip(candidates.airspaces, candidates.ranks, strict=True)),
    )
    grave = [each for each, rank in ranked if rank.restricts]
    slight = (each for each, rank in ranked if not rank.restricts)
    words = set().union(*(words_of(each.class_, each.type) for each in slight)) - {"UNC"}
    words = {word for word in words if not any(is_excluded(each, {word}) for each in grave)}
    kept = [index for index, each in enumerate(airspaces) if not is_excluded(each, words)]
    # The option would replace the user's own choice of classes, and that has not been tried.
    if words and not candidates.dataset.selection.by_class:
        yield OptionRef("exclude-class", ",".join(sorted(words)), "filter"), kept
    else:
        kept = list(range(len(airspaces)))
    low = [index for index in kept if may_reach_below(airspaces[index], HIGH_FLOOR)]
    if len(low) < len(kept):
        yield OptionRef("below", f"{HIGH_FLOOR:.0f}m", "filter"), low


def _together(options: Sequence[OptionRef]) -> Message | OptionRef:
    *first, last = options
    return Message("{first} and {last}", first=first, last=last) if first else last


def _all_fit(candidates: Candidates, chosen: Sequence[int], room: Room) -> bool:
    return len(chosen) <= room.shapes and fits(list(map(candidates.draft, chosen)), room)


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
            raise CapacityError(too_many(Room(count), room, noun))
        drafts = []
        for index in range(count):
            candidates.report.show_progress(FITTING, index, count)
            drafts.append(candidates.draft(index))
        if not fits(drafts, room):
            need = least_need(drafts)
            raise CapacityError(too_many(need, room, noun, candidates.tolerance))
        return draw(candidates, drafts, room, candidates.radius)

    def _nearest(self, room: Room, stored: Mapping[int, Room] = NONE_STORED) -> Choice:
        candidates = self._rounded
        taken, left_out = nearest_first(candidates, room, stored)
        staying = stored.keys() - taken
        room -= sum((stored[index] for index in staying), Room())
        if left_out and not taken and candidates.by_priority[0] not in staying:
            need = least_need([candidates.draft(left_out[0])])
            raise CapacityError(too_many(need, room, candidates.storage.noun, first=True))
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
        from varioport.toolkit.fitting._widest import RadiusSearch

        return RadiusSearch(self._rounded)


def _until_contained(choose: Callable[[Room], Choice], room: Room) -> Choice:
    """Each failed check moves an airspace on to a safer form, of which it has only a few."""
    while True:
        try:
            return choose(room)
        except NotContainedError:
            continue
