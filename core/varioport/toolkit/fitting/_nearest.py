"""Takes airspace by priority until the room is full, and keeps room for true borders nearby."""

from collections.abc import Mapping, Sequence
from functools import partial

from varioport.toolkit.fitting._candidates import NONE_STORED, Candidates
from varioport.toolkit.fitting._ranking import NEAR, Rank
from varioport.toolkit.fitting._simplification.allocation import least_need, preferred_need
from varioport.toolkit.fitting._storage import Room

_KEPT_REACH = 0.85  # the share of the radius that is never given up for closer borders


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
    low = [i for i in possible if candidates.ranks[i] is Rank.LOW] or possible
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
