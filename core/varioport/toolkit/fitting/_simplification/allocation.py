"""Shares a sink's elements out among airspaces, with the most detail nearest to the site."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from varioport.model import Airspace
from varioport.toolkit.classes import Effect, effect_of
from varioport.toolkit.fitting._ranking import NEAR, NEAR_TOLERANCE
from varioport.toolkit.fitting._simplification.parts import ShapePart
from varioport.toolkit.fitting._simplification.shapes import AirspaceFitting
from varioport.toolkit.fitting._storage import Room

_MOST_GROWTH = 0.05
_WORTH_SPLITTING = 20.0  # metres; a border that moves less gains nothing on the wire's grid
_AT_THE_SITE = 10_000.0  # metres added to each distance, so that no border counts infinitely


@dataclass(frozen=True)
class Draft:
    """What will be stored under one name, for the airspaces at `indices` of the dataset.

    `distance` is from the site, if there is one. Unless `is_true`, it was cut or merged. If
    `is_coarse`, it could not be drawn within the tolerance.
    """

    airspace: Airspace
    indices: tuple[int, ...]
    fittings: Sequence[AirspaceFitting]
    distance: float | None = None
    is_true: bool = True
    is_coarse: bool = False

    def preferred_corners(self, part: ShapePart) -> int:
        """The fewest corners that a part keeps while there is a choice.

        Near the site, that is enough for NEAR_TOLERANCE. If no number of points is, it keeps all
        that it may have, unless it only informs.
        """
        levels = part.levels
        if self.distance is None or self.distance > NEAR:
            return levels[-1].corners
        close = [level for level in levels if level.shift <= NEAR_TOLERANCE]
        if not close and effect_of(self.airspace) is not Effect.INFORMATION:
            return levels[0].corners
        return (close or levels)[-1].corners


def _parts(drafts: Iterable[Draft]) -> Iterator[tuple[Draft, ShapePart]]:
    return ((d, part) for d in drafts for fitting in d.fittings for part in fitting.parts)


def _room_for(corners: Sequence[int]) -> Room:
    return Room(len(corners), sum(corners))


def _need(parts: Iterable[ShapePart]) -> Room:
    return _room_for([part.storage.header + part.level.corners for part in parts if part.level])


def start_again(drafts: Iterable[Draft]) -> None:
    """Undo what an earlier allocation did to these."""
    for draft in drafts:
        for fitting in draft.fittings:
            fitting.start_again()


def present_need(drafts: Iterable[Draft]) -> Room:
    """The room that they take at their present levels."""
    return _need(part for _, part in _parts(drafts))


def least_need(drafts: Iterable[Draft]) -> Room:
    """The room that they take with every border moved as far as the tolerance allows."""
    return _room_for([p.storage.header + p.levels[-1].corners for _, p in _parts(drafts)])


def preferred_need(drafts: Iterable[Draft]) -> Room:
    """Like `least_need`, but with the borders near the site kept close."""
    return _room_for([p.storage.header + d.preferred_corners(p) for d, p in _parts(drafts)])


def fits(drafts: Sequence[Draft], room: Room) -> bool:
    """Whether the room holds them within the tolerance."""
    start_again(drafts)
    need = present_need(drafts)
    return room.holds(need) or (need.shapes <= room.shapes and room.holds(least_need(drafts)))


def coarsen(drafts: Sequence[Draft], elements: int) -> None:
    """Remove corners until all fit, first where the shift is least for its distance from the site.

    A border loses its preferred corners only when no other has a corner to give.
    """
    excess = present_need(drafts).elements - elements
    if excess <= 0:
        return
    parts = list(_parts(drafts))
    fewest = [draft.preferred_corners(part) for draft, part in parts]

    def offer(index: int, step: int) -> tuple[bool, float, int, int]:
        draft, part = parts[index]
        level = part.levels[step]
        cost = level.shift / ((draft.distance or 0) + _AT_THE_SITE)
        return level.corners < fewest[index], cost, index, step

    offers = [offer(index, 1) for index, (_, part) in enumerate(parts) if part.levels[1:]]
    heapq.heapify(offers)
    while excess > 0:
        *_, index, step = heapq.heappop(offers)
        part = parts[index][1]
        excess -= part.levels[step - 1].corners - part.levels[step].corners
        part.level = part.levels[step]
        if step + 1 < len(part.levels):
            heapq.heappush(offers, offer(index, step + 1))


def split_loose(drafts: Sequence[Draft], room: Room) -> None:
    """Halve the shapes that too few points make too large, while there is room to spare."""
    loose = [each for draft in drafts for each in draft.fittings if each.growth > _MOST_GROWTH]
    while loose:
        worst = max(loose, key=lambda fitting: fitting.growth)
        if not _halve(worst, room - present_need(drafts)) or worst.growth <= _MOST_GROWTH:
            loose.remove(worst)


def _halve(fitting: AirspaceFitting, spare: Room) -> bool:
    """Cut its loosest part in two, if that is short of points and the spare room allows."""
    whole, storage = fitting.parts, fitting.storage
    capped = {
        part: part.level.added
        for part in whole
        if part.level
        and part.level.corners > storage.most_points * 0.9
        and part.level.shift > _WORTH_SPLITTING
    }
    if not capped or not spare.holds(Room(1, storage.header + 3)):
        return False
    halved = fitting.with_halved(max(capped, key=capped.__getitem__))
    if not all(part.level for part in halved) or not spare.holds(_need(halved) - _need(whole)):
        return False
    fitting.parts = halved
    return True
