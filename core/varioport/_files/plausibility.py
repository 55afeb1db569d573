"""Checks what any reader gives for what can be true, and keeps the rest from passing as a fact."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import mul

from varioport._report import Report
from varioport.errors import VarioportError
from varioport.findings import FindingType, Height, Hint, Impact, Length
from varioport.model import Airspace, Arc, Circle, Dataset, Position, Ring, Route, Track, Waypoint
from varioport.plugin import Source
from varioport.toolkit.geodesy import distance

_THINNEST = 5.0  # metres, as the mean width
_SMALL = 0.05  # degrees; across so few, an edge is straight to about a metre
_DEGREE = 111_000.0  # metres
_STRIP = Length(100)
_LONGEST_CABLE = 10_000.0  # metres
_NAMED_FOR_CONTROL = re.compile(r"\b(CTR|CTA|TMA)\b")
_UPSIDE_DOWN = FindingType(
    "floor-above-ceiling",
    Impact.ALTERED,
    "floor above ceiling",
    "{item}: {floor} over {ceiling}",
    columns={"item": "Airspace", "floor": "Floor", "ceiling": "Ceiling"},
    invalid=True,
)
_SLIVER = FindingType(
    "airspace-without-area",
    Impact.MINOR,
    "a boundary has next to no area, so it became a strip {width} wide",
    "{item}",
)
_LONG_LINE = FindingType(
    "airspace-is-long-line",
    Impact.ALTERED,
    "a boundary is a line that is too long for a cable, so points may be missing",
    "{item}",
)
_IMPOSSIBLE_ELEVATION = FindingType(
    "elevation-impossible",
    Impact.CAUTION,
    "no ground is at this elevation, so it is left out",
    columns={"item": "Waypoint", "elevation": "Elevation"},
    hints=[Hint("Correct the elevation in the file. It may be in feet, or stand for unknown.")],
)
_IMPOSSIBLE_RADIUS = FindingType(
    "radius-impossible",
    Impact.ALTERED,
    "no turn point has this radius, so it is left out",
    "{item}: {radius}",
)
_LOWEST, _HIGHEST = -500, 9100  # metres; just beyond the Dead Sea and Mount Everest
_LARGEST_RADIUS = 1_000_000  # metres
_MAY_BE_CUT = FindingType(
    "last-line-cut-off",
    Impact.ALTERED,
    "the file seems to be cut off inside the last position, which may be far from the true one",
    "{item}",
)


def checked(dataset: Dataset, source: Source) -> Dataset:
    """A track stays as it was recorded. Its figures and its sinks take only what is believable."""
    report = source.report
    check_last_line(dataset.waypoints, source)
    for track in dataset.tracks:
        from varioport.toolkit.altitudes import report_faults

        report_faults(track, report)
    waypoints = _WaypointChecker(report)
    return replace(
        dataset,
        waypoints=tuple(map(waypoints.checked, dataset.waypoints)),
        routes=tuple(map(waypoints.in_route, dataset.routes)),
        airspaces=tuple(checked_airspaces(dataset.airspaces, report)),
        tracks=tuple(map(waypoints.in_track, dataset.tracks)),
    )


def checked_airspaces(airspaces: Sequence[Airspace], report: Report) -> Iterator[Airspace]:
    # Some files repeat the class as the type. In all others, the type D is a danger area.
    types_are_classes = any(each.type in ("A", "B", "C", "E", "F") for each in airspaces)
    for each in airspaces:
        if each.is_upside_down:
            report.add(
                _UPSIDE_DOWN(item=each, floor=each.floor, ceiling=each.ceiling, line=each.line)
            )
        if each.type == "D" and not (types_are_classes or _NAMED_FOR_CONTROL.search(each.name)):
            each = replace(each, type="Q")
        if _is_sliver(each.boundary):
            if _is_long_line(each.boundary):
                each = replace(each, incomplete=True)
                report.add(_LONG_LINE(item=each, line=each.line))
            each = replace(each, boundary=_widened(each.boundary))
            report.add(_SLIVER(item=each, width=_STRIP, line=each.line))
        yield each


def _is_long_line(boundary: Circle | Ring) -> bool:
    ends = boundary.parts if isinstance(boundary, Ring) else ()
    points = [each for each in ends if isinstance(each, Position)]
    return len(points) == 2 and distance(*points) > _LONGEST_CABLE


def _widened(boundary: Circle | Ring) -> Circle | Ring:
    """An instrument takes a fix each second, and would never find itself inside a line."""
    if isinstance(boundary, Circle):
        return Circle(boundary.centre, _STRIP / 2)
    from varioport.toolkit.geometry import outline, strip

    ring = outline(boundary)
    return strip(ring[[*range(len(ring)), 0]] if len(ring) > 2 else ring, _STRIP)


def _is_sliver(boundary: Circle | Ring) -> bool:
    if isinstance(boundary, Circle):
        return boundary.radius < _THINNEST
    if (estimate := _estimate_sliver(boundary)) is not None:
        return estimate
    from varioport.toolkit.geometry import Plane, outline  # slow to import, and rarely needed

    plane = Plane.around(ring := outline(boundary))
    if _estimate_sliver(Ring(ring.tolist())) is False:  # its arcs give it an area
        return False
    try:
        length = math.hypot(*(axis.max() - axis.min() for axis in plane.project(ring).T))
        return bool(plane.area(ring).area <= _THINNEST * length)
    except VarioportError:  # it spans half the Earth
        return False


def _estimate_sliver(ring: Ring) -> bool | None:
    """Decide by the shoelace formula in degrees, with a margin. None if it is too close."""
    corners, has_arcs = ring.parts, Arc in map(type, ring.parts)
    if has_arcs:
        corners = tuple(
            corner
            for part in corners
            for corner in ((part.start, part.end) if isinstance(part, Arc) else (part,))
        )
    if len(corners) < 3:
        return None
    lat, lon = zip(*corners, strict=True)
    squeeze, across = math.cos(math.radians(lat[0])), max(lon) - min(lon)
    length = math.hypot(max(lat) - min(lat), across * squeeze)
    least = 2 * _THINNEST * length / max(squeeze * _DEGREE, 1e-9)  # twice the area, in degrees
    margin = 1.2 if length < _SMALL else 4
    twice = sum(map(mul, lon, lat[1:] + lat[:1])) - sum(map(mul, lat, lon[1:] + lon[:1]))
    if across < 180 and abs(twice) > least * margin:
        return False
    # Where a ring crosses itself its parts cancel, but none holds more than its fan of triangles.
    spokes = [complex(x - lon[0], y - lat[0]) for y, x in zip(lat, lon, strict=True)]
    fan = sum(abs((a.conjugate() * b).imag) for a, b in pairwise(spokes))
    return True if not has_arcs and length < _SMALL and fan * margin < least else None


def _is_radius(metres: float | None) -> bool:
    return not metres or 0 < metres <= _LARGEST_RADIUS


class _WaypointChecker:
    """An instrument plans its final glide to a waypoint's elevation, and its course by radii."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._mended: dict[Waypoint, Waypoint] = {}  # so that each is reported once

    def checked(self, given: Waypoint) -> Waypoint:
        is_on_ground = _LOWEST <= (given.elevation or 0) <= _HIGHEST
        if is_on_ground and (not given.radius or _is_radius(given.radius)):
            return given
        if given not in self._mended:
            item = self._mended[given] = replace(
                given,
                elevation=given.elevation if is_on_ground else None,
                radius=given.radius if _is_radius(given.radius) else None,
            )
            if given.elevation and not item.elevation:
                height = Height(given.elevation)
                self._report.add(_IMPOSSIBLE_ELEVATION(item=item, elevation=height, line=item.line))
            if given.radius and not item.radius:
                radius = Length(given.radius)
                self._report.add(_IMPOSSIBLE_RADIUS(item=item, radius=radius, line=item.line))
        return self._mended[given]

    def in_route(self, route: Route) -> Route:
        points = list(route.points)
        for at, point in enumerate(points):
            if (waypoint := self.checked(point.waypoint)) is not point.waypoint:
                points[at] = replace(point, waypoint=waypoint)
            if point.zone and not _is_radius(point.zone.radius):
                points[at], radius = replace(points[at], zone=None), Length(point.zone.radius)
                self._report.add(_IMPOSSIBLE_RADIUS(item=waypoint, radius=radius, line=route.line))
        return route if tuple(points) == route.points else replace(route, points=tuple(points))

    def in_track(self, track: Track) -> Track:
        if not track.task or (task := self.in_route(track.task)) is track.task:
            return track
        mended = replace(track, task=task)
        return mended.with_original(track.original) if track.original else mended


def check_last_line(waypoints: Sequence[Waypoint], source: Source) -> None:
    """A file that was cut off inside its last longitude still reads, but far from the place."""
    if len(waypoints) < 2 or not source.data[-1:].isdigit() or waypoints[-1].line is None:
        return
    *_, before, last = ["", *source.text.rsplit("\n", 2)]
    number = re.search(r"(?<=[,;\t])\s*-?[\d.]+$", last)
    is_short = sum(map(last.count, ",;\t")) < sum(map(before.count, ",;\t"))
    if number and is_short and number[0].strip() == f"{waypoints[-1].position.lon:g}":
        source.report.add(_MAY_BE_CUT(item=waypoints[-1], line=waypoints[-1].line))
