"""A boundary as records."""

import math
from functools import cache

from varioport.model import Arc, Circle, Position, Ring
from varioport.toolkit.units import NAUTICAL_MILE

_HUNDREDTHS = 360_000  # of a second, in a degree; a thousandth of a minute is exactly six
_DEGREES = [f"{degrees:03}" for degrees in range(181)]


def boundary_records(boundary: Circle | Ring) -> list[str]:
    if isinstance(boundary, Circle):
        miles = max(math.ceil(round(boundary.radius / NAUTICAL_MILE * 1e5, 2)), 1) / 1e5
        return [f"V X={_point(boundary.centre)}", f"DC {miles:.5f}".rstrip("0").rstrip(".")]
    lines = [
        f"V D={'+' if part.clockwise else '-'}\r\nV X={_point(part.centre)}\r\n"
        f"DB {_point(part.start)}, {_point(part.end)}"
        if isinstance(part, Arc)
        else f"DP {_point(part)}"
        for part in boundary.parts
    ]
    first, last = boundary.parts[0], boundary.parts[-1]
    start = _point(first.start if isinstance(first, Arc) else first)
    if not isinstance(last, Arc) or _point(last.end) != start:
        lines.append(f"DP {start}")
    return lines


def _point(position: Position) -> str:
    """In one go and from tables, as a national file has 100,000 points."""
    north, east = round(position[0] * _HUNDREDTHS), round(position[1] * _HUNDREDTHS)
    lat, lon = abs(north), abs(east)
    fine = bool(lat % 100 or lon % 100)  # the Strato drops a point with one fraction only
    return (
        f"{_DEGREES[lat // _HUNDREDTHS][1:]}:{_within_degree(lat % _HUNDREDTHS, fine)} "
        f"{'NS'[north < 0]} "
        f"{_DEGREES[lon // _HUNDREDTHS]}:{_within_degree(lon % _HUNDREDTHS, fine)} {'EW'[east < 0]}"
    )


@cache
def _within_degree(hundredths: int, fine: bool) -> str:
    seconds, fraction = divmod(hundredths, 100)
    return f"{seconds // 60:02}:{seconds % 60:02}" + (f".{fraction:02}" if fine else "")
