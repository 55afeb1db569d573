"""Items as the map's script draws them. These are pictures, and never go to an instrument."""

import json
import secrets
from collections.abc import Sequence
from typing import Any, ClassVar
from weakref import WeakValueDictionary

import numpy as np
import shapely
from numpy.typing import ArrayLike

from varioport import Airspace, Dataset, Position, Route, Track, Waypoint
from varioport.model import Circle, Coverage
from varioport.toolkit.geometry import along_geodesics, outline
from varioport.toolkit.zones import shortest_line, zone_outlines
from varioport_plugins.cartography.colours import airspace_colour
from varioport_plugins.ui.serializers.airspace_groups import sort_of

_OVERVIEW_FIXES = 1500
_UNSEEN = 0.00005  # degrees; about 5 m


class Layer:
    """JSON that the browser can fetch for as long as something holds on to it."""

    served: ClassVar[WeakValueDictionary[str, "Layer"]] = WeakValueDictionary()

    def __init__(self, content: object) -> None:
        key = secrets.token_hex(8)
        self.url = f"/layers/{key}"
        self.json = json.dumps(content, separators=(",", ":"), allow_nan=False)
        self.served[key] = self


def layer_of(dataset: Dataset) -> Layer:
    shapes = [_airspace(each) for each in dataset.airspaces]
    shapes.sort(key=lambda shape: -shape.pop("area"))  # small ones on top, to be pointed at
    return Layer(
        {
            "airspaces": shapes,
            "routes": [_route(each) for each in dataset.routes if each.points],
            "waypoints": [_waypoint(each) for each in dataset.waypoints],
            "tracks": [_track(each.located()) for each in dataset.tracks],
        }
    )


def line(points: ArrayLike) -> list[list[float]]:
    """Rows of latitude and longitude, with no jump at the antimeridian."""
    rows = np.array(points, float).reshape(-1, 2)
    rows[:, 1] = np.unwrap(rows[:, 1], period=360)
    rounded: list[list[float]] = rows.round(5).tolist()
    return rounded


def limits(airspace: Airspace) -> str:
    return f"{airspace.floor} to {airspace.ceiling}"


def has_zones(route: Route) -> bool:
    return any(point.radius for point in route.points[1:])


def _airspace(airspace: Airspace) -> dict[str, Any]:
    ring = along_geodesics(outline(airspace.boundary))
    if len(ring) > 100:
        plain = shapely.simplify(shapely.LineString(ring), _UNSEEN, preserve_topology=False)
        ring = shapely.get_coordinates(plain)
    return {
        "name": f"{airspace.name} · {sort_of(airspace).words} · {limits(airspace)}",
        "colour": airspace_colour(airspace),
        "ring": line(ring),
        "area": np.ptp(ring, axis=0).prod(),
    }


def _waypoint(waypoint: Waypoint) -> dict[str, Any]:
    return {"name": waypoint.name, "at": waypoint.position}


def _route(route: Route) -> dict[str, Any]:
    return {
        "name": route.name,
        "points": [_waypoint(each) for each in route.waypoints],
        "zones": [{"name": name, "line": line(points)} for name, points in zone_outlines(route)],
        "shortest": line(shortest_line(route)) if has_zones(route) else None,
    }


def _track(track: Track) -> dict[str, Any]:
    places, step = np.column_stack([track.lat, track.lon]), len(track) // _OVERVIEW_FIXES + 1
    parts = (places[segment] for segment in track.segments)
    lines = [line(np.vstack([part[::step], part[-1:]])) for part in parts if len(part)]
    return {"name": track.name, "lines": lines}


def reach_of(coverage: Coverage) -> list[list[float]]:
    """The outline of all that lies within the radius of a place, or of a course."""

    def around(places: Sequence[Position]) -> shapely.Geometry:
        circles = [outline(Circle(place, max(coverage.radius, 1))) for place in places]
        return shapely.MultiPoint(line(np.vstack(circles))).convex_hull

    course = coverage.course
    whole = shapely.union_all([around(course[at : at + 2]) for at in range(len(course))])
    return line(shapely.get_coordinates(shapely.get_exterior_ring(shapely.get_parts(whole)[0])))
