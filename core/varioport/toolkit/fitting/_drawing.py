"""Gives the chosen airspaces their final shapes, and checks each against its source."""

from collections.abc import Callable, Collection, Sequence

from varioport.findings import Message
from varioport.model import Circle, Coverage, Ring
from varioport.toolkit.fitting._candidates import Candidates
from varioport.toolkit.fitting._claim import Choice, Fitted
from varioport.toolkit.fitting._ranking import Rank, Room, scope_without
from varioport.toolkit.fitting._shapes import (
    Draft,
    coarsen,
    crosses_itself,
    split_loose,
    start_again,
)

_CHECKING = Message("Checking the shapes")
# Whether these shapes, or None, stand for a cut or merged draft within a radius.
CutCheck = Callable[[Draft, Sequence[Circle | Ring] | None, float], bool]


class NotContainedError(Exception):
    """A shape failed its check. Its airspace has a safer form now, so choose again."""


def draw(
    candidates: Candidates,
    drafts: Sequence[Draft],
    room: Room,
    radius: float | None,
    check_cut: CutCheck | None = None,
    staying: Collection[int] = (),
) -> Choice:
    """The Choice of these drafts, which must fit the room.

    `radius` is how far they reach, together with the airspaces that are `staying` in the sink.
    """
    undrawable = [draft.indices[0] for draft in drafts if not draft.fittings]
    drafts = [draft for draft in drafts if draft.fittings]
    start_again(drafts)
    coarsen(drafts, room.elements)
    split_loose(drafts, room)
    fitted = []
    for number, draft in enumerate(drafts, 1):
        boundaries = _boundaries(draft)
        if check_cut and not draft.is_true:
            boundaries = boundaries if check_cut(draft, boundaries, radius or 0) else None
        elif boundaries is None:
            candidates.give_up(draft.indices[0])
        if boundaries is not None:
            fitted.append(_fitted(candidates, draft, boundaries))
        candidates.report.show_progress(_CHECKING, number, len(drafts))
    if len(fitted) < len(drafts):
        raise NotContainedError
    stored = {*staying, *(index for draft in drafts for index in draft.indices)}
    return _choice(candidates, stored, fitted, undrawable, radius)


def _boundaries(draft: Draft) -> list[Circle | Ring] | None:
    drawn = [fitting.boundaries() for fitting in draft.fittings]
    return None if None in drawn else [boundary for each in drawn for boundary in each or ()]


def _fitted(candidates: Candidates, draft: Draft, boundaries: Sequence[Circle | Ring]) -> Fitted:
    sources = tuple(candidates.airspaces[index] for index in draft.indices)
    shifts = [shift for fitting in draft.fittings for shift in fitting.shifts]
    tangled = draft.fittings[0].is_tangled if draft.is_true else any(map(crosses_itself, sources))
    return Fitted(
        draft.airspace,
        sources,
        boundaries,
        shifts,
        draft.is_true,
        tangled,
        is_coarse=draft.is_coarse and max(shifts) > candidates.tolerance,
        distance=draft.distance,
    )


def _choice(
    candidates: Candidates,
    stored: set[int],
    fitted: Sequence[Fitted],
    undrawable: Sequence[int],
    radius: float | None,
) -> Choice:
    airspaces = candidates.airspaces
    too_large = [airspaces[index] for index in undrawable]
    if not candidates.dataset.focus:
        return Choice(fitted, too_large, too_large=too_large)
    distances = candidates.distances
    missing = sorted(set(range(len(airspaces))) - stored, key=lambda i: (distances[i], i))
    coverage = None
    if radius is not None:
        if low := [index for index in missing if candidates.ranks[index] is Rank.LOW]:
            radius = min(radius, candidates.radius_without(low)) if undrawable else radius
        is_cut = not all(each.is_true for each in fitted)
        coverage = coverage_of(candidates, radius, missing, cut=is_cut)
    return Choice(
        fitted,
        [airspaces[index] for index in missing],
        coverage,
        candidates.radius_without(missing) if missing else 0,
        min(distances, default=0),
        distances=[distances[index] for index in missing],
        too_large=too_large,
    )


def coverage_of(
    candidates: Candidates, radius: float, missing: Sequence[int], *, cut: bool = False
) -> Coverage:
    """The radius, with words for what is complete within it although these are missing."""
    near = (index for index in missing if candidates.distances[index] <= radius and radius > 0)
    scope = scope_without([(candidates.ranks[i], candidates.airspaces[i]) for i in near])
    return Coverage(candidates.course, radius, cut, str(scope) if scope else None)
