"""Writes a boundary as OpenAir geometry records."""

import math

from varioport.model import Arc, Circle, Position, Ring
from varioport.toolkit.units import NAUTICAL_MILE

_HUNDREDTHS = 360_000  # of a second, in a degree; a thousandth of a minute is exactly six
_DEGREES = [f"{degrees:03}" for degrees in range(181)]
_DIGITS = [f"{number:02}" for number in range(100)]
_CLOCK = [f"{minutes}:{seconds}" for minutes in _DIGITS[:60] for seconds in _DIGITS[:60]]
_FRACTIONS = tuple(f".{digits}" for digits in _DIGITS)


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
    """Format a position from lookup tables, as a national file has 100,000 points."""
    north, east = round(position[0] * _HUNDREDTHS), round(position[1] * _HUNDREDTHS)
    lat, lon = abs(north), abs(east)
    # The Strato drops a point with one fraction only.
    fractions = _FRACTIONS if lat % 100 or lon % 100 else ("",)
    return (
        f"{_DIGITS[lat // _HUNDREDTHS]}:{_CLOCK[lat // 100 % 3600]}{fractions[lat % 100]} "
        f"{'NS'[north < 0]} "
        f"{_DEGREES[lon // _HUNDREDTHS]}:{_CLOCK[lon // 100 % 3600]}{fractions[lon % 100]} "
        f"{'EW'[east < 0]}"
    )
