"""Reports facts of waypoints that cannot be right, whichever format they were read from."""

import re
from collections.abc import Sequence

from varioport._internal.reporting.report import Report
from varioport.findings import FindingType, Height, Hint, Impact
from varioport.model import Waypoint
from varioport.plugin import Source

_IMPOSSIBLE_ELEVATION = FindingType(
    "elevation-impossible",
    Impact.CAUTION,
    "no ground is at this elevation, so it cannot be right; it is kept as it is",
    columns={"item": "Waypoint", "elevation": "Elevation"},
    hints=[Hint("Correct the elevation in the file. It may be in feet, or stand for unknown.")],
)
_LOWEST, _HIGHEST = -500, 9000  # metres; just beyond the Dead Sea and Mount Everest
_MAY_BE_CUT = FindingType(
    "last-line-cut-off",
    Impact.ALTERED,
    "the file seems to be cut off inside the last position, which may be far from the true one",
    "{item}",
)


def check_waypoints(waypoints: Sequence[Waypoint], report: Report) -> None:
    """An instrument plans its final glide to a waypoint's elevation."""
    for waypoint in waypoints:
        if (metres := waypoint.elevation) and not _LOWEST <= metres <= _HIGHEST:
            line, height = waypoint.line, Height(metres)
            report.add(_IMPOSSIBLE_ELEVATION(item=waypoint, elevation=height, line=line))


def check_last_line(waypoints: Sequence[Waypoint], source: Source) -> None:
    """A file that was cut off inside its last longitude still reads, but far from the place."""
    if len(waypoints) < 2 or not source.data[-1:].isdigit() or waypoints[-1].line is None:
        return
    *_, before, last = ["", *source.text.rsplit("\n", 2)]
    number = re.search(r"(?<=[,;\t])\s*-?[\d.]+$", last)
    is_short = sum(map(last.count, ",;\t")) < sum(map(before.count, ",;\t"))
    if number and is_short and number[0].strip() == f"{waypoints[-1].position.lon:g}":
        source.report.add(_MAY_BE_CUT(item=waypoints[-1], line=waypoints[-1].line))
