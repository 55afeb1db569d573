"""The options that would make these very airspaces fit, each tried before it is offered."""

from collections.abc import Iterator, Sequence

from varioport._internal.reporting.command_line import CommandLineWording
from varioport._internal.reporting.report import Report
from varioport.findings import Hint, Message, OptionRef
from varioport.toolkit.classes import is_excluded, may_reach_below, words_of
from varioport.toolkit.fitting._candidates import Candidates
from varioport.toolkit.fitting._ranking import HIGH_FLOOR
from varioport.toolkit.fitting._simplification.allocation import fits, least_need
from varioport.toolkit.fitting._simplification.enclosure import FEWEST_SIDES
from varioport.toolkit.fitting._storage import Room

_COARSER = (2000, 5000, 10_000)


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
