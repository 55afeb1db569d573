"""Reports facts of waypoints that cannot be right, whichever format they were read from."""

from collections.abc import Sequence

from varioport._internal.reporting.report import Report
from varioport.findings import FindingType, Height, Hint, Impact
from varioport.model import Waypoint

_IMPOSSIBLE_ELEVATION = FindingType(
    "elevation-impossible",
    Impact.CAUTION,
    "no ground is at this elevation, so it cannot be right; it is kept as it is",
    columns={"item": "Waypoint", "elevation": "Elevation"},
    hints=[Hint("Correct the elevation in the file. It may be in feet, or stand for unknown.")],
)
_LOWEST, _HIGHEST = -500, 9000  # metres; just beyond the Dead Sea and Mount Everest


def check_waypoints(waypoints: Sequence[Waypoint], report: Report) -> None:
    """An instrument plans its final glide to a waypoint's elevation."""
    for waypoint in waypoints:
        if (metres := waypoint.elevation) and not _LOWEST <= metres <= _HIGHEST:
            line, height = waypoint.line, Height(metres)
            report.add(_IMPOSSIBLE_ELEVATION(item=waypoint, elevation=height, line=line))
