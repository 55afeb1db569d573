"""Writes GeoJSON as RFC 7946 defines it."""

import io
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from varioport import Airspace, Dataset, Route, Track, Waypoint
from varioport.plugin import Target
from varioport.toolkit import fixes
from varioport.toolkit.extracts import header_lines
from varioport.toolkit.geometry import along_geodesics, outline
from varioport.toolkit.writing import columns
from varioport_plugins.cartography.colours import airspace_colour
from varioport_plugins.formats.geojson.polygons import airspace_properties
from varioport_plugins.protocols.properties import MARK, header_properties, spare, track_properties

_Array = NDArray[np.float64]

_Pieces = Callable[[slice], Sequence[columns.Piece]]


def cut_ring(lon: _Array, lat: _Array) -> list[_Array]:
    """The rings on each side, as rows of longitude and latitude."""
    east = np.unwrap(np.append(lon, lon[0]), period=360)
    if np.abs(east).max() <= 180 and east[0] == east[-1]:
        return [np.column_stack([east[:-1], lat])]
    import shapely

    corners = np.column_stack([east, np.append(lat, lat[0])])
    if abs(east[0] - east[-1]) > 180:  # it goes around a pole
        pole = np.copysign(90, lat.mean())
        corners = np.vstack([corners, [east[-1], pole], [east[0], pole]])
    area = shapely.make_valid(shapely.Polygon(corners), method="structure")
    return [
        np.array(part.exterior.coords)[:-1] - (middle, 0)
        for middle in (-360, 0, 360)
        for part in shapely.get_parts(area & shapely.box(middle - 180, -90, middle + 180, 90))
        if part.area
    ]


def cut_line(line: Sequence[list[float]]) -> list[list[list[float]]]:
    """The parts of a line of positions. Each that is cut ends on the antimeridian."""
    parts = [list(line[:1])]
    for before, after in pairwise(line):
        if abs(after[0] - before[0]) > 180:
            edge = 180.0 if before[0] > 0 else -180.0
            share = (edge - before[0]) / (after[0] + 2 * edge - before[0] or 1)
            lat = round(before[1] + share * (after[1] - before[1]), 7)
            parts[-1].append([edge, lat])
            parts.append([[-edge, lat]])
        parts[-1].append(after)
    return parts


def joined(parts: Sequence[Sequence[list[float]]]) -> list[list[float]]:
    """The line that `cut_line` made these parts of."""
    last = len(parts) - 1
    return [each for n, part in enumerate(parts) for each in part[n > 0 : len(part) - (n < last)]]


def cut_track(track: Track) -> Track:
    """The track with a new segment after each crossing. No fix is made up for the gap."""
    crossings = np.flatnonzero(np.abs(np.diff(track.lon)) > 180) + 1
    breaks = tuple(sorted({*track.breaks, *crossings.tolist()}))
    return replace(track, breaks=breaks) if len(crossings) else track


def write(dataset: Dataset, target: Target) -> None:
    features = [
        *map(_waypoint, dataset.waypoints),
        *map(_route, dataset.routes),
        *map(_airspace, dataset.airspaces),
    ]
    target.stream.write(b'{"type":"FeatureCollection",')
    if header := header_lines(dataset):
        target.stream.write(b'"varioport":' + _dumps(header) + b",")
    target.stream.write(b'"features":[\n' + b",\n".join(features))
    tracks = [
        track
        for whole in dataset.tracks
        if len(track := fixes.for_map(whole, target.report, left_out=target.left_out))
    ]
    for number, track in enumerate(tracks):
        target.stream.write(b",\n" if features or number else b"")
        _write_track(cut_track(track), target)
    target.stream.write(b"\n]}\n")


def _dumps(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode("utf-8", "replace")


def _feature(shape: str, coordinates: Any, properties: dict[str, Any]) -> bytes:
    geometry = {"type": shape, "coordinates": coordinates}
    return _dumps({"type": "Feature", "properties": properties, "geometry": geometry})


def _place(waypoint: Waypoint) -> list[float]:
    values = (waypoint.position.lon, waypoint.position.lat, waypoint.elevation)
    return [round(value, 7) for value in values if value is not None]


def _waypoint(waypoint: Waypoint) -> bytes:
    return _feature("Point", _place(waypoint), spare(waypoint, "position", "elevation"))


def _route(route: Route) -> bytes:
    line = list(map(_place, route.waypoints))
    if len(parts := cut_line(line)) > 1:
        return _feature("MultiLineString", parts, {MARK: "route"} | spare(route))
    return _feature("LineString", line * _repeats(len(line)), {MARK: "route"} | spare(route))


def _repeats(positions: int) -> int:
    """RFC 7946 wants two positions in a line, so a single one is written twice."""
    return 2 if positions == 1 else 1


def _airspace(airspace: Airspace) -> bytes:
    lat, lon = along_geodesics(outline(airspace.boundary)).T  # GeoJSON's edges are no geodesics
    polygons = [[_closed(ring)] for ring in cut_ring(lon, lat)]
    looks = dict.fromkeys(("stroke", "fill"), airspace_colour(airspace)) | {"fill-opacity": 0.2}
    properties = {"name": airspace.name} | airspace_properties(airspace) | looks
    if len(polygons) > 1:
        return _feature("MultiPolygon", polygons, properties)
    return _feature("Polygon", polygons[0], properties)


def _closed(ring: NDArray[np.float64]) -> list[list[float]]:
    east, north = ring.T
    anticlockwise = np.dot(east, np.roll(north, -1)) >= np.dot(north, np.roll(east, -1))
    corners: list[list[float]] = ring.round(7).tolist()
    return [*corners, *corners[:1] * max(4 - len(corners), 1)][:: 1 if anticlockwise else -1]


def _write_track(track: Track, target: Target) -> None:
    stream, heights, times = target.stream, fixes.gapless_heights(track), track.time

    def array(pieces: _Pieces) -> None:
        """One list, or a list of them where there are several segments."""
        for number, segment in enumerate(track.segments):
            text = io.BytesIO()
            columns.write_rows(text, segment, lambda rows: [*pieces(rows), b","])
            opening = b"," if number else b"[" if track.breaks else b""
            rows = text.getvalue() * _repeats(len(track.lat[segment]))
            stream.writelines([opening, b"[", memoryview(rows)[:-1], b"]"])
        stream.write(b"]" if track.breaks else b"")

    def place(rows: slice) -> list[columns.Piece]:
        height: list[columns.Piece] = (
            [] if heights is None else [b",", columns.decimal(heights[rows], 4)]
        )
        return [
            b"[",
            columns.decimal(track.lon[rows], 7),
            b",",
            columns.decimal(track.lat[rows], 7),
            *height,
            b"]",
        ]

    def nullable(values: fixes.Column) -> _Pieces:
        return lambda rows: [
            columns.decimal(values[rows], 4),
            *columns.where(np.isnan(values[rows]), b"null"),
        ]

    per_fix = {name: nullable(values) for name, values in fixes.carried_columns(track).items()}
    if times is not None:
        per_fix["times"] = lambda rows: [b'"', *columns.timestamps(times[rows]), b'"']
    described = {"description": track.description} if track.description else {}
    properties = {MARK: "track", "name": track.name} | described
    recorder = target.options["recorder"]
    properties |= header_properties(track, recorder=recorder)
    properties |= track_properties(track, recorder=recorder)
    stream.write(
        b'{"type":"Feature","properties":' + _dumps(properties)[:-1] + b',"coordinateProperties":{'
    )
    for number, (name, pieces) in enumerate(per_fix.items()):
        stream.write(b"," * bool(number) + _dumps(name) + b":")
        array(pieces)
    shape = b"MultiLineString" if track.breaks else b"LineString"
    stream.write(b'}},"geometry":{"type":"' + shape + b'","coordinates":')
    array(place)
    stream.write(b"}}")
