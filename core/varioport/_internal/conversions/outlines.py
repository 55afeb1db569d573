"""Makes airspace from tracks that are closed lines, as people draw them around an area."""

from collections.abc import Iterator, Sequence

import numpy as np

from varioport._internal.conversions.converters import routes_to_airspaces
from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.findings import FindingType, Hint, Impact, Length, OptionRef
from varioport.model import Airspace, Limit, Position, Ring, Track
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import Plane
from varioport.toolkit.limits import parse_limit

_LARGEST_GAP = 0.05  # the gap that a hand leaves, as a share of the drawing's size
_THINNEST = 5.0  # metres, as the mean width
_CLOSE_IT = Hint("End the line where it starts, or draw a polygon.")

_NO_AREA = FindingType(
    "lines-enclose-no-area",
    Impact.FAILURE,
    (
        "the line encloses no area, so it makes no airspace",
        "none of the {count} lines encloses an area, so they make no airspace",
    ),
    "{name}",
    hints=[_CLOSE_IT],
)
_OPEN_LINE = FindingType(
    "open-line-skipped",
    Impact.SKIPPED,
    "skipped a line that encloses no area",
    "{name}",
    hints=[_CLOSE_IT],
)
_NO_LIMITS = FindingType(
    "line-without-limits",
    Impact.ALTERED,
    "a line has no limits",
    "{name}",
    hints=[
        Hint(
            "For a KML or GeoJSON file, give the limits with {floor} and {ceiling}.",
            floor=OptionRef("floor", scope="source"),
            ceiling=OptionRef("ceiling", scope="source"),
        )
    ],
)
_GAP_CLOSED = FindingType(
    "line-gap-closed",
    Impact.MINOR,
    "the gap between a line's ends is closed",
    columns={"name": "Line", "gap": "Gap"},
)


def tracks_to_airspaces(tracks: Sequence[Track], report: Report) -> list[Airspace]:
    airspaces = routes_to_airspaces([track.task for track in tracks if track.task], report)
    refused = []
    for track in (track.located() for track in tracks if not track.task):
        if made := list(_enclosed(track, report)):
            airspaces += made
        else:
            refused.append(track)
    if refused and not airspaces:
        raise VarioportError(_NO_AREA(name=refused[0].name, count=len(refused)))
    for track in refused:
        report.add(_OPEN_LINE(name=track.name, line=track.line))
    return airspaces


def _enclosed(track: Track, report: Report) -> Iterator[Airspace]:
    """An airspace for each segment if all are closed, or else one for the whole line if it is."""
    points = np.column_stack([track.lat, track.lon])
    slack = _LARGEST_GAP if track.time is None else 0  # many a flight lands near its launch
    lines = [points[segment] for segment in track.segments]
    if not all(_is_closed(line, slack) for line in lines):
        lines = [points] if _is_closed(points, slack) else []
    floor, ceiling = (
        parse_limit(text, floor=side == "floor").limit
        if (text := track.extras.get(side))
        else Limit()
        for side in ("floor", "ceiling")
    )
    if lines and Limit() in (floor, ceiling):
        report.add(_NO_LIMITS(name=track.name))
    for line in lines:
        corners = tuple(map(Position._make, line.tolist()))
        if gap := distance(corners[0], corners[-1]):
            report.add(_GAP_CLOSED(name=track.name, gap=Length(gap), order=-gap, line=track.line))
        ring = Ring(corners if gap else corners[:-1])
        yield Airspace(track.name, ring, floor, ceiling, line=track.line)


def _is_closed(line: "np.typing.NDArray[np.float64]", slack: float) -> bool:
    if len(line) < 4:
        return False
    plane = Plane.around(line)
    xy = plane.project(line)
    size, gap = np.hypot(*np.ptp(xy, axis=0)), np.hypot(*(xy[0] - xy[-1]))
    return bool(gap <= max(slack * size, 1) and plane.area(line).area > _THINNEST * size)
