"""Arcs that an instrument can draw: both ends equally far from the centre."""

from collections.abc import Iterator

from varioport.model import Arc, Position, Ring
from varioport.toolkit.coordinates import snapped
from varioport.toolkit.geodesy import bearing, destination, distance

_ROUNDING = 3.0  # metres by which the wire's own precision can make two radii differ


def mismatch(ring: Ring) -> float:
    """The most by which the two ends of one arc differ in their distance from its centre."""
    arcs = (part for part in ring.parts if isinstance(part, Arc))
    return max(
        (abs(distance(a.centre, a.start) - distance(a.centre, a.end)) for a in arcs), default=0
    )


def circular(ring: Ring, clockwise: bool, padding: float) -> Ring:
    """The ring on the wire's grid, each arc at whichever of its radii encloses more.

    With `padding`, arcs move out by that much too, and short steps join them to their old ends.
    """
    parts = [
        new for part in _without_repeats(ring.parts) for new in _circular(part, clockwise, padding)
    ]
    return Ring(tuple(_without_repeats(tuple(parts))))


def _circular(part: Position | Arc, clockwise: bool, padding: float) -> Iterator[Position | Arc]:
    if not isinstance(part, Arc):
        yield snapped(part)
        return
    centre, ends = part.centre, [part.start, part.end]
    radii = [distance(centre, end) for end in ends]
    if padding or max(radii) - min(radii) > _ROUNDING:
        bulges = part.clockwise == clockwise
        radius = max(radii) + padding if bulges else max(min(radii) - padding, 0)
        ends = [destination(centre, bearing(centre, end), radius) for end in ends]
    arc = Arc(snapped(centre), snapped(ends[0]), snapped(ends[1]), part.clockwise)
    middle = arc if arc.start != arc.end else arc.start  # it could be drawn as a full turn
    yield from (snapped(part.start), middle, snapped(part.end)) if padding else (middle,)


def _without_repeats(parts: tuple[Position | Arc, ...]) -> Iterator[Position | Arc]:
    """A point that only repeats its neighbour's end would waste an element."""
    for index, part in enumerate(parts):
        before, after = parts[index - 1], parts[(index + 1) % len(parts)]
        repeated = [after.start if isinstance(after, Arc) else after]
        repeated += [before.end] if isinstance(before, Arc) else []
        if isinstance(part, Arc) or part not in repeated:
            yield part
