"""Shares a sink's memory out among airspaces."""

import heapq
from collections.abc import Sequence

from varioport.toolkit.fitting._simplification.shapes import Fitting, Part
from varioport.toolkit.fitting._storage import Room

_MOST_GROWTH = 0.05


def _parts(fittings: Sequence[Fitting]) -> list[Part]:
    return [part for fitting in fittings for part in fitting.parts]


def present_need(fittings: Sequence[Fitting]) -> Room:
    parts = _parts(fittings)
    return Room(
        len(parts), sum(part.storage.header + part.rung.corners for part in parts if part.rung)
    )


def least_need(fittings: Sequence[Fitting]) -> Room:
    parts = _parts(fittings)
    return Room(len(parts), sum(part.storage.header + part.rungs[-1].corners for part in parts))


def coarsen(fittings: Sequence[Fitting], elements: int) -> None:
    """Give up corners until all fit, always where the border then has moved the least."""
    excess = present_need(fittings).elements - elements
    if excess <= 0:
        return
    parts = _parts(fittings)
    offers = [(part.rungs[1].shift, index, 1) for index, part in enumerate(parts) if part.rungs[1:]]
    heapq.heapify(offers)
    while excess > 0:
        _, index, step = heapq.heappop(offers)
        part = parts[index]
        excess -= part.rungs[step - 1].corners - part.rungs[step].corners
        part.rung = part.rungs[step]
        if step + 1 < len(part.rungs):
            heapq.heappush(offers, (part.rungs[step + 1].shift, index, step + 1))


def split_loose(fittings: Sequence[Fitting], room: Room) -> None:
    """Halve the shapes that too few points make too large, while memory is to spare."""
    loose = [fitting for fitting in fittings if fitting.growth > _MOST_GROWTH]
    while loose:
        worst = max(loose, key=lambda fitting: fitting.growth)
        whole, most = worst.parts, worst.storage.most_points
        capped = [part for part in whole if part.rung and part.rung.corners > most * 0.9]
        if capped:
            worst.parts = worst.with_halved(
                max(capped, key=lambda p: p.rung.added if p.rung else 0)
            )
        if not (
            capped and all(part.rung for part in worst.parts) and room.holds(present_need(fittings))
        ):
            worst.parts = whole
            loose.remove(worst)
        elif worst.growth <= _MOST_GROWTH:
            loose.remove(worst)
