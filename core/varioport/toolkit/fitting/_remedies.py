"""The flags that would make these very airspaces fit, each tried before it is offered."""

from collections.abc import Iterator, Sequence

from varioport._internal.reporting.report import Report
from varioport.errors import CapacityError
from varioport.toolkit.classes import is_excluded, may_reach_below, words_of
from varioport.toolkit.fitting._candidates import Stock, fits
from varioport.toolkit.fitting._ranking import HIGH_FLOOR, Rank
from varioport.toolkit.fitting._storage import Room

_COARSER = (2000, 5000, 10_000)


def ways_to_fit(stock: Stock, room: Room) -> Iterator[tuple[str, str]]:
    """Flags, and what they do; those that give up the least come first."""
    everything = range(len(stock.airspaces))
    for tolerance in (each for each in _COARSER if each > stock.tolerance):
        if _all_fit(Stock(stock.dataset, stock.storage, tolerance, Report()), everything, room):
            yield f"--tolerance {tolerance // 1000}km", "keeps all, with coarser borders"
            break
    flags: list[str] = []
    kept: Sequence[int] = everything
    for flag, fewer in _selections(stock):
        flags, kept = [*flags, flag], fewer
        if kept and _all_fit(stock, kept, room):
            yield " ".join(flags), f"keeps {len(kept):,}, with all that restricts a low flight"
            break
    else:
        if stock.dataset.focus:
            order = sorted(kept, key=stock.distances.__getitem__)
            beyond = order[stock.as_many_as_fit(order, room) :]
            radius = (stock.distances[beyond[0]] - 1) // 100 * 100 if beyond else 0
            radius -= radius % 1000 if radius > 10_000 else 0
            if radius > 0 and (count := sum(stock.distances[index] <= radius for index in kept)):
                yield " ".join([f"--radius {radius / 1000:g}km", *flags]), f"keeps {count:,}"
    near = "" if stock.dataset.focus else "--near LAT,LON "
    yield f"{near}--fit nearest", "keeps what matters most around your site"
    yield f"{near}--fit widest", "covers the widest radius, by cutting and merging"


def _selections(stock: Stock) -> Iterator[tuple[str, list[int]]]:
    """Ever narrower ones, none of which drops what a low flight can infringe."""
    airspaces = stock.airspaces
    grave = [each for each, rank in zip(airspaces, stock.ranks, strict=True) if rank < Rank.OPEN]
    slight = (each for each, rank in zip(airspaces, stock.ranks, strict=True) if rank >= Rank.OPEN)
    words = set().union(*(words_of(each.class_, each.type) for each in slight)) - {"UNC"}
    words = {word for word in words if not any(is_excluded(each, {word}) for each in grave)}
    kept = [index for index, each in enumerate(airspaces) if not is_excluded(each, words)]
    if words:
        yield f"--exclude-class {','.join(sorted(words))}", kept
    low = [index for index in kept if may_reach_below(airspaces[index], HIGH_FLOOR)]
    if len(low) < len(kept):
        yield f"--below {HIGH_FLOOR:.0f}m", low


def _all_fit(stock: Stock, chosen: Sequence[int], room: Room) -> bool:
    try:
        return len(chosen) <= room.shapes and fits(map(stock.draft, chosen), room)
    except CapacityError:
        return False
