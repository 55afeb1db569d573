"""Items as the GeoJSON-like mappings of `__geo_interface__`, with longitude before latitude."""

from typing import Any

from varioport.model import Airspace, Item, Route, Track, Waypoint


def feature(item: Item) -> dict[str, Any]:
    match item:
        case Waypoint():
            geometry = {"type": "Point", "coordinates": item.position[::-1]}
            names = ("elevation", "code", "kind", "description", "radius", "country")
            properties = {name: getattr(item, name) for name in names}
        case Route():
            geometry = _lines([[waypoint.position[::-1] for waypoint in item.waypoints]])
            properties = {"description": item.description}
        case Airspace():
            geometry = _polygon(item)
            properties = {"class": item.class_, "type": item.type, "frequency": item.frequency}
            properties |= {"floor": str(item.floor), "ceiling": str(item.ceiling)}
        case Track():
            track = item.located()
            points = list(zip(track.lon.tolist(), track.lat.tolist(), strict=True))
            geometry = _lines([points[segment] for segment in track.segments])
            properties = {"pilot": item.header.pilot, "description": item.description}
    return {"type": "Feature", "geometry": geometry, "properties": {"name": item.name} | properties}


def _lines(lines: list[list[Any]]) -> dict[str, Any]:
    lines = [line * 2 if len(line) == 1 else line for line in lines]  # a line needs two positions
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def _polygon(airspace: Airspace) -> dict[str, Any]:
    """Longitudes run on past 180 degrees, so that a ring across the antimeridian stays whole."""
    import numpy as np

    from varioport.toolkit.geometry import along_geodesics, outline

    lat, lon = along_geodesics(outline(airspace.boundary)).T
    ring = list(zip(np.unwrap(lon, period=360).tolist(), lat.tolist(), strict=True))
    return {"type": "Polygon", "coordinates": [ring + ring[:1] * max(4 - len(ring), 1)]}
