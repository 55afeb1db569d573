"""Turns items into what the page shows: map layers, barograms, and groups of airspace."""

import json
import math
import secrets
import struct
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, NamedTuple
from weakref import WeakValueDictionary

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

import varioport
from varioport import Airspace, AirspaceBand, Dataset, FlightCheck, Route, Track, Waypoint, borders
from varioport.findings import Message, Text, Wording
from varioport.model import Coverage
from varioport.toolkit.classes import Effect, effect_of, in_words, type_in_name
from varioport.toolkit.flight import analyse
from varioport.toolkit.geometry import along_geodesics, outline
from varioport.toolkit.xc import CrossCountry
from varioport.toolkit.zones import shortest_line, zone_outlines
from varioport_plugins.cartography.colours import (
    CLIMB_COLOURS,
    CLIMB_STEPS,
    CROSS_COUNTRY,
    airspace_colour,
)

EFFECTS = {
    Effect.UNKNOWN: Message("Not known, so it could be anything"),
    Effect.RESTRICTING: Message("Closed, dangerous, or needs a clearance"),
    Effect.OPEN: Message("Open to you"),
    Effect.INFORMATION: Message("For information only"),
}

_OVERVIEW_FIXES = 1500
_UNSEEN = 0.00005  # degrees; about 5 m

_METRES_PER_DEGREE = 111_000
_MARGIN = 2.5  # radii around the selection that are shaded, so that it fills the view

_SHADOW, _LIGHT = 95, 130  # the opacity of each, for a shade of 1

_MOST_FIXES = 20_000
_MOST_BAND_POINTS = 300
_PLAIN = "#e4572e"


class AirspaceGroup(NamedTuple):
    """Each airspace is in just one, so unticking class G cannot take a zone within it along."""

    effect: Effect
    label: Text

    @property
    def restricts(self) -> bool:
        """Whether it can be infringed. These groups are ticked at first."""
        return self.effect <= Effect.RESTRICTING


def group_of(airspace: Airspace) -> AirspaceGroup:
    """The group is named for the class, the type or the name, whichever decides the effect."""
    effect = effect_of(airspace)
    is_type_decisive = airspace.type and effect_of(replace(airspace, type=None)) is not effect
    word = airspace.type if is_type_decisive else airspace.category
    if effect_of(replace(airspace, name="", extras={})) is not effect:
        return AirspaceGroup(effect, _by_its_name(type_in_name(airspace) or word))
    return AirspaceGroup(effect, _in_words(word))


@cache
def _in_words(word: str | None) -> Text:
    return in_words(word) if word else Message("no class given")


@cache
def _by_its_name(word: str | None) -> Text:
    return Message("{kind}, going by its name", kind=_in_words(word))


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


def ring_of(dataset: Dataset, coverage: Coverage) -> MapLayer | None:
    """The area in which no airspace is missing. It ends where the files do."""
    polygons = borders.covered_part(dataset, coverage)
    return MapLayer([list(map(line, rings)) for rings in polygons]) if polygons else None


def uncovered_around(dataset: Dataset) -> MapLayer | None:
    """The land around a selection's site or task that its airspace files do not cover."""
    if not dataset.focus or not dataset.whole.airspaces:
        return None
    lats, lons = line(dataset.focus.course).T
    reach = _MARGIN * (dataset.focus.radius or 50_000) / _METRES_PER_DEGREE
    across = min(reach / max(math.cos(math.radians(lats[0])), 0.1), 60)
    south, north = max(lats.min() - reach, -85), min(lats.max() + reach, 85)
    return uncovered_in(dataset, south, lons.min() - across, north, lons.max() + across)


def uncovered_in(dataset: Dataset, *box: float) -> MapLayer | None:
    """The same for a box, which is given as south, west, north and east."""
    polygons = borders.uncovered_land(dataset, *box)
    return MapLayer([list(map(line, rings)) for rings in polygons]) if polygons else None


def hill_shading(south: float, west: float, north: float, east: float) -> bytes:
    """A damaged tile only leaves the map plain here. The jobs that need it report it."""
    shade = None
    with suppress(varioport.VarioportError):
        if terrain := varioport.find_terrain():
            shade = terrain.hill_shade(
                south, west, north, east, rows=700, columns=700, mercator=True
            )
    known = np.zeros((1, 1)) if shade is None else np.nan_to_num(shade)
    opacity = np.where(known > 0, known * _LIGHT, -known * _SHADOW)
    return _png(np.dstack([np.where(known > 0, 255, 0), opacity]).astype(np.uint8))


def _png(pixels: NDArray[np.uint8]) -> bytes:
    """Encode rows of (grey, alpha) pairs. An imaging library would be a large dependency for it."""

    def chunk(name: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        )

    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # each starts with filter type 0
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 4, 0, 0, 0))
    data = chunk(b"IDAT", zlib.compress(rows.tobytes(), 1))
    return b"\x89PNG\r\n\x1a\n" + header + data + chunk(b"IEND", b"")


def profile_of(
    name: str, track: Track, check: FlightCheck, xc: CrossCountry | None = None
) -> MapLayer | None:
    """`fixes` in it has the index that each drawn fix has in the track."""
    climb = analyse(track).climb
    good = ~np.isnan(track.lat)
    is_timed = track.time is not None and bool((good & ~np.isnat(track.time)).any())
    if track.time is not None and is_timed:
        good &= ~np.isnat(track.time)
    fixes = np.flatnonzero(good)[:: len(track) // _MOST_FIXES + 1]
    if not len(fixes):
        return None
    times = (
        track.time[fixes].astype(np.int64) // 1000 if track.time is not None and is_timed else fixes
    )

    def stretch(first: int, last: int) -> dict[str, int]:
        ends = fixes.searchsorted([first, last]).clip(max=len(fixes) - 1).tolist()
        return {"first": ends[0], "last": ends[1]}

    marks = [
        {"name": each.airspace.name, "certain": each.certain, **stretch(each.first, each.last)}
        for each in check.infringements
    ]
    climbs = None if climb is None else np.nan_to_num(climb[fixes])
    breaks = fixes.searchsorted(track.breaks).tolist()
    return MapLayer(
        {
            "name": name,
            "fixes": fixes,
            "places": line(np.column_stack([track.lat[fixes], track.lon[fixes]])),
            "timed": is_timed,
            "times": times,
            "localOffset": _local_offset(int(times[0])),
            "heights": None if track.altitude is None else _heights(track.altitude[fixes]),
            "ground": None if check.ground is None else _heights(check.ground[fixes]),
            "climbs": None if climbs is None else climbs.round(1),
            "colours": _runs(climbs, len(fixes), set(breaks)),
            "marks": marks,
            "xc": xc and {"places": line(np.array(xc.line)), "colour": CROSS_COUNTRY},
            "bands": [_band(each, fixes) for each in check.bands],
        }
    )


def _local_offset(timestamp: int) -> int:
    """Seconds from UTC to this computer's time, which the browser's need not be."""
    return time.localtime(max(timestamp, 86_400)).tm_gmtoff  # Windows refuses earlier times


def _band(band: AirspaceBand, fixes: Any) -> dict[str, Any]:
    """An airspace's floor and ceiling at some of the drawn fixes, as they may follow the ground."""
    inside = np.flatnonzero((fixes >= band.first) & (fixes <= band.last))
    at = np.union1d(inside[:: len(inside) // _MOST_BAND_POINTS + 1], inside[-1:])
    return {
        "colour": airspace_colour(band.airspace),
        "at": at,
        "floor": _heights(band.floor[fixes[at] - band.first]),
        "ceiling": _heights(band.ceiling[fixes[at] - band.first]),
    }


def _heights(metres: Any) -> list[int | None] | None:
    """JSON has no infinity, so GND and UNL become heights that no flight reaches."""
    if np.isnan(metres).all():
        return None
    return [None if each != each else round(each) for each in metres.clip(-9999, 99_999).tolist()]


def _runs(climbs: Any, count: int, breaks: set[int]) -> list[dict[str, Any]]:
    """For each colour, the first and last fix of the stretches that have it."""
    shades = np.zeros(count, int) if climbs is None else np.digitize(climbs, CLIMB_STEPS)
    starts = sorted({0, *(np.flatnonzero(np.diff(shades)) + 1).tolist(), *breaks} - {count})
    runs: dict[str, list[tuple[int, int]]] = {}
    for first, following in zip(starts, [*starts[1:], count], strict=True):
        colour = _PLAIN if climbs is None else CLIMB_COLOURS[shades[first]]
        runs.setdefault(colour, []).append((first, following - (following in breaks)))
    return [{"colour": colour, "runs": each} for colour, each in runs.items()]
