"""The built-in steps between kinds, registered like a plugin's."""

from collections.abc import Iterator, Sequence

import numpy as np

from varioport._report import Report
from varioport.errors import VarioportError
from varioport.findings import FindingType, Hint, Impact, Length, OptionRef
from varioport.model import (
    Airspace,
    Circle,
    Limit,
    Position,
    Reference,
    Ring,
    Route,
    RoutePoint,
    Shape,
    Track,
    Waypoint,
)
from varioport.plugin import Conversion, hookimpl
from varioport.toolkit import geoid, geometry
from varioport.toolkit.geodesy import distance
from varioport.toolkit.geometry import Plane
from varioport.toolkit.limits import parse_limit
from varioport.toolkit.zones import USUAL_RADIUS

_MOST_ROUTE_POINTS = 30  # what flight instruments commonly hold
_GROUND = Limit(Reference.GROUND, 0, "ft")
_UNLIMITED = Limit(Reference.UNLIMITED)
_ZONE_AS_CYLINDER = FindingType(
    "zone-became-airspace-cylinder",
    Impact.MINOR,
    "a sector or line became the cylinder around it",
    "{name}",
)
_RADIUS_ASSUMED = FindingType(
    "airspace-radius-assumed", Impact.ALTERED, "no radius given, so {radius} is used", "{name}"
)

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


def routes_to_waypoints(routes: Sequence[Route], report: Report) -> list[Waypoint]:
    return list(dict.fromkeys(waypoint for route in routes for waypoint in route.waypoints))


def routes_to_tracks(routes: Sequence[Route], report: Report) -> Iterator[Track]:
    for route in routes:
        if route.points:
            lat, lon = np.array([waypoint.position for waypoint in route.waypoints], float).T
            heights = np.array([waypoint.elevation for waypoint in route.waypoints], float)
            known = None if np.isnan(heights).all() else heights
            yield Track(route.name, lat, lon, gnss_altitude=known)


def routes_to_airspaces(routes: Sequence[Route], report: Report) -> list[Airspace]:
    points = [point for route in routes for point in route.points]
    for point in points:
        if point.zone and point.zone.shape is not Shape.CYLINDER:
            report.add(_ZONE_AS_CYLINDER(name=point.waypoint.name))
    return list(dict.fromkeys(_cylinder(point.waypoint, point.radius, report) for point in points))


def waypoints_to_airspaces(waypoints: Sequence[Waypoint], report: Report) -> list[Airspace]:
    return [_cylinder(waypoint, waypoint.radius, report) for waypoint in waypoints]


def _cylinder(waypoint: Waypoint, radius: float | None, report: Report) -> Airspace:
    circle = Circle(waypoint.position, radius or float(USUAL_RADIUS))
    airspace = Airspace(waypoint.name, circle, _GROUND, _UNLIMITED)
    if not radius:
        report.add(_RADIUS_ASSUMED(item=airspace, name=airspace.name, radius=Length(USUAL_RADIUS)))
    return airspace


def waypoints_to_routes(waypoints: Sequence[Waypoint], report: Report) -> list[Route]:
    return [Route("Waypoints", tuple(map(RoutePoint, waypoints)))]


def tracks_to_routes(tracks: Sequence[Track], report: Report) -> Iterator[Route]:
    number = 0  # runs on through all tracks, so that the points' names are unique
    for track in (geoid.at_sea_level(track.located()) for track in tracks):
        if track.task:
            yield track.task
        elif len(track):
            points = []
            for index in _corners(track):
                number += 1
                height = np.nan if track.altitude is None else float(track.altitude[index])
                position = Position(float(track.lat[index]), float(track.lon[index]))
                elevation = None if np.isnan(height) else height
                points.append(RoutePoint(Waypoint(f"P{number:02}", position, elevation)))
            yield Route(track.name, tuple(points))


def _corners(track: Track) -> list[int]:
    """Douglas-Peucker by count: keep adding the fix that lies farthest from the line so far."""
    north = np.radians(track.lat)
    east = np.unwrap(np.radians(track.lon)) * np.cos(north.mean())
    points = (east + 1j * north) * geometry.EARTH_RADIUS
    kept = {0, len(points) - 1}
    distances = _distances_from_chord(points)
    while len(kept) < _MOST_ROUTE_POINTS and distances.max() > 50:
        new = int(distances.argmax())
        before, after = max(i for i in kept if i < new), min(i for i in kept if i > new)
        kept.add(new)
        for leg in (slice(before, new + 1), slice(new, after + 1)):
            distances[leg] = _distances_from_chord(points[leg])
    return sorted(kept)


def _distances_from_chord(
    points: "np.typing.NDArray[np.complex128]",
) -> "np.typing.NDArray[np.float64]":
    """Each point's distance from the segment between the first and the last."""
    offsets, chord = points - points[0], points[-1] - points[0]
    along = np.clip((offsets / chord).real, 0, 1) if chord else 0
    return np.asarray(np.abs(offsets - along * chord))


def airspaces_to_tracks(airspaces: Sequence[Airspace], report: Report) -> Iterator[Track]:
    for airspace in airspaces:
        outline = geometry.outline(airspace.boundary)
        lat, lon = np.vstack([outline, outline[:1]]).T
        limits = f"{airspace.category or ''} {airspace.floor} - {airspace.ceiling}".strip()
        yield Track(airspace.name, lat, lon, description=limits)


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


@hookimpl
def varioport_conversions() -> Iterator[Conversion]:
    yield Conversion("routes", "waypoints", "their points", routes_to_waypoints)
    yield Conversion("routes", "tracks", "a line through their points", routes_to_tracks)
    yield Conversion("routes", "airspaces", "their cylinders", routes_to_airspaces)
    yield Conversion(
        "tracks", "routes", "the declared task, else a simplified line", tracks_to_routes
    )
    yield Conversion(
        "tracks",
        "airspaces",
        "the declared task's cylinders, else the area inside a closed line",
        tracks_to_airspaces,
    )
    yield Conversion("airspaces", "tracks", "their outlines", airspaces_to_tracks)
    yield Conversion("waypoints", "routes", "all points in order", waypoints_to_routes)
    yield Conversion("waypoints", "airspaces", "a cylinder around each", waypoints_to_airspaces)
