from varioport.model import Arc, Position
from varioport.toolkit.geodesy import bearing, destination, distance


def arcs_between(
    centre: Position, start: Position, end: Position, clockwise: bool, *, alone: bool
) -> list[Arc]:
    """An arc that ends where it starts, and is `alone` in its boundary, means a full turn."""
    if start != end or not alone:
        return [Arc(centre, start, end, clockwise)]
    opposite = destination(centre, bearing(centre, start) + 180, distance(centre, start))
    return [Arc(centre, start, opposite, clockwise), Arc(centre, opposite, end, clockwise)]
