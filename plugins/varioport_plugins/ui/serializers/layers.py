"""Items as the map's script draws them. These are pictures, and never go to an instrument."""

import json
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar
from weakref import WeakValueDictionary

import numpy as np
import shapely
from numpy.typing import ArrayLike

from varioport import Airspace, Dataset, Route, Track, Waypoint
from varioport.findings import Message, Wording
from varioport.toolkit.geometry import along_geodesics, outline
from varioport.toolkit.zones import shortest_line, zone_outlines
from varioport_plugins.cartography.colours import airspace_colour
from varioport_plugins.ui.serializers.airspace_groups import group_of

_OVERVIEW_FIXES = 1500
_UNSEEN = 0.00005  # degrees; about 5 m


@dataclass(frozen=True)
class Translatable:
    """Marks a message in a layer's content, which is worded when a tab fetches the layer."""

    message: object


class MapLayer:
    """JSON that the browser can fetch for as long as something holds on to this object.

    `waypoints` are those that a click can choose, by their index.
    """

    served: ClassVar[WeakValueDictionary[str, "MapLayer"]] = WeakValueDictionary()

    def __init__(self, content: object, waypoints: Sequence[Waypoint] = ()) -> None:
        key = secrets.token_hex(8)
        self.url = f"/layers/{key}"
        self.waypoints = waypoints
        self._content = content
        self.served[key] = self

    def to_json(self, wording: Wording) -> str:
        def worded(value: object) -> object:
            if isinstance(value, Translatable):
                return wording.render(value.message)
            return np.asarray(value).tolist()

        return json.dumps(self._content, separators=(",", ":"), allow_nan=False, default=worded)


def layer_of(dataset: Dataset) -> MapLayer:
    """All items of the dataset."""
    shapes = [_airspace(each) for each in dataset.airspaces]
    shapes.sort(key=lambda shape: -shape.pop("area"))  # small ones on top, to be pointed at
    content = {
        "airspaces": shapes,
        "routes": [_route(each) for each in dataset.routes if each.points],
        "waypoints": [_waypoint(each) for each in dataset.waypoints],
        "tracks": [_track(each.located()) for each in dataset.tracks],
    }
    return MapLayer(content, dataset.waypoints)


def line(points: ArrayLike) -> Any:
    """Rows of latitude and longitude, with no jump at the antimeridian."""
    rows = np.array(points, float).reshape(-1, 2)
    rows[:, 1] = np.unwrap(rows[:, 1], period=360)
    return rows.round(5)


def limits(airspace: Airspace) -> Message:
    """Its floor and ceiling, in the units in which they were published."""
    return Message("{floor} to {ceiling}", floor=str(airspace.floor), ceiling=str(airspace.ceiling))


def has_zones(route: Route) -> bool:
    """Whether it is a task, whose optimised way differs from the line through its points."""
    return any(point.radius for point in route.points[1:])


def _airspace(airspace: Airspace) -> dict[str, Any]:
    ring = along_geodesics(outline(airspace.boundary))
    if len(ring) > 100:
        plain = shapely.simplify(shapely.LineString(ring), _UNSEEN, preserve_topology=False)
        ring = shapely.get_coordinates(plain)
    facts = [group_of(airspace).label, limits(airspace), airspace.station, airspace.frequency]
    return {
        "name": airspace.name,
        "facts": [Translatable(each) for each in facts if each],
        "colour": airspace_colour(airspace),
        "ring": line(ring),
        "area": np.ptp(ring, axis=0).prod(),
    }


def _waypoint(waypoint: Waypoint) -> dict[str, Any]:
    return {"name": waypoint.name, "at": waypoint.position}


def _route(route: Route) -> dict[str, Any]:
    zones = zone_outlines(route)
    return {
        "name": route.name,
        "points": [_waypoint(each) for each in route.waypoints],
        "zones": [{"name": Translatable(name), "line": line(points)} for name, points in zones],
        "shortest": line(shortest_line(route)) if has_zones(route) else None,
    }


def _track(track: Track) -> dict[str, Any]:
    places, step = np.column_stack([track.lat, track.lon]), len(track) // _OVERVIEW_FIXES + 1
    parts = (places[segment] for segment in track.segments)
    lines = [line(np.vstack([part[::step], part[-1:]])) for part in parts if len(part)]
    return {"name": track.name, "lines": lines}
