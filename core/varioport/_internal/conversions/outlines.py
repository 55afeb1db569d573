"""Airspace from lines that were drawn around it."""

from collections.abc import Iterator, Sequence

import numpy as np

from varioport._internal.conversions.converters import routes_to_airspaces
from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.model import Airspace, Limit, Position, Ring, Track
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import Plane
from varioport.toolkit.limits import parse_limit
from varioport.toolkit.units import distance_text

_SLOPPY = 0.05  # the gap that a hand leaves, as a share of the drawing's size
_THINNEST = 5.0  # metres, as the mean width
_ADVICE = "end the line where it starts, or draw a polygon"


def tracks_to_airspaces(tracks: Sequence[Track], report: Report) -> list[Airspace]:
    airspaces = routes_to_airspaces([track.task for track in tracks if track.task], report)
    refused = []
    for track in (track.located() for track in tracks if not track.task):
        if made := list(_enclosed(track, report)):
            airspaces += made
        else:
            refused.append(track)
    if refused and not airspaces:
        others = f" (nor do {len(refused) - 1:,} more)" if refused[1:] else ""
        raise VarioportError(
            f"the line {refused[0].name!r} encloses no area{others}, so it makes no airspace; "
            + _ADVICE
        )
    for track in refused:
        report.error(f"skipped a line that encloses no area; {_ADVICE}", track.name, track.line)
    return airspaces


def _enclosed(track: Track, report: Report) -> Iterator[Airspace]:
    """One for each of its pieces if all are closed; else one for the whole, if that is."""
    points = np.column_stack([track.lat, track.lon])
    slack = _SLOPPY if track.time is None else 0  # many a flight lands near its launch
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
        problem = "a line has no limits; -I floor= and -I ceiling= give them to KML and GeoJSON"
        report.warn(problem, track.name)
    for line in lines:
        corners = tuple(map(Position._make, line.tolist()))
        if gap := distance(corners[0], corners[-1]):
            detail = f"{track.name}: {distance_text(gap)}"
            report.warn("the gap between a line's ends is closed", detail, track.line)
        ring = Ring(corners if gap else corners[:-1])
        yield Airspace(track.name, ring, floor, ceiling, line=track.line)


def _is_closed(line: "np.typing.NDArray[np.float64]", slack: float) -> bool:
    if len(line) < 4:
        return False
    plane = Plane.around(line)
    xy = plane.project(line)
    size, gap = np.hypot(*np.ptp(xy, axis=0)), np.hypot(*(xy[0] - xy[-1]))
    return bool(gap <= max(slack * size, 1) and plane.area(line).area > _THINNEST * size)
