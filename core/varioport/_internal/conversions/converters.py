"""Makes items of one kind from those of another."""

from collections.abc import Iterator, Sequence

import numpy as np

from varioport._internal.reporting.report import Report
from varioport.findings import FindingType, Impact, Length
from varioport.model import (
    Airspace,
    Circle,
    Limit,
    Position,
    Reference,
    Route,
    RoutePoint,
    Shape,
    Track,
    Waypoint,
)
from varioport.toolkit import geoid, geometry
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
