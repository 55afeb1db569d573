"""Guesses from where a file's airspaces lie which countries, or which region, it was made for."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from varioport.borders._countries import Territory, territories_in
from varioport.borders._shapes import (
    METRES_PER_DEGREE,
    Points,
    clusters,
    near_meridian,
    widened,
    wrapped,
)
from varioport.model import Airspace, Arc, Circle
from varioport.toolkit.classes import Effect, effect_of
from varioport.toolkit.geometry import along_geodesics, outline

_SOME, _MANY = 3, 10  # airspaces; fewer say nothing about an island, or about a country
_MOSTLY = 0.9  # of a file's airspaces; with this share in one country, the others are strays
_SUBSTANTIAL = 0.1  # the share that a country needs, unless it has `_PLENTY`
_PLENTY = 30
# The share of a country that its airspaces must span: in any file, and in one that is mostly its.
_NATIONAL_SPAN, _SPARSE_NATIONAL_SPAN = 0.85, 0.68
# Margins around those airspaces, as shares of the country's size: to judge by, and to cover.
_JUDGED_MARGIN, _COVERED_MARGIN = 0.1, 0.25
_REGION_MARGIN = 10_000.0  # metres
_REGION_GAP = 2.0  # degrees between airspaces, beyond which they are in different regions
_THIN_NATIONAL = 100  # airspaces
_THIN_GAP, _THIN_MARGIN = 0.15, 0.02  # as shares of the width of all that such a file spans
_COASTAL, _LARGEST_ARCHIPELAGO = 0.3, 12.0  # degrees, and square degrees of its bounding box
_SAMPLED_CORNERS = 12
_REGION_NAME = re.compile(r"[FU]IR\b|.*\b[FU]IR$")


class Span(NamedTuple):
    """An area that a file covers: all of `shape`, or only the land of `country` within it."""

    shape: BaseGeometry
    country: str | None = None


def spans_of(airspaces: Sequence[Airspace]) -> list[Span]:
    """What one file covers."""
    effects = np.array([effect_of(each) for each in airspaces], int)
    # An information region is far larger than the area that a file is about.
    is_region = np.array([bool(_REGION_NAME.match(each.name)) for each in airspaces], bool)
    relevant = np.flatnonzero((effects < Effect.INFORMATION) & ~is_region)
    if not len(relevant):
        return []
    zones = [airspaces[index] for index in relevant.tolist()]
    middles = np.array([_middle(zone) for zone in zones])
    restricts = effects[relevant] <= Effect.RESTRICTING
    homes = _homes(middles)
    counts = Counter[str]()
    for territory, inside in homes.items():
        counts[territory.country] += len(inside)
    shares = {country: count / counts.total() for country, count in counts.items()}
    substantial = {c for c in counts if shares[c] >= _SUBSTANTIAL or counts[c] >= _PLENTY}
    national = {
        territory: span
        for territory, inside in homes.items()
        if territory.country in substantial
        if (span := _national(territory, middles[inside[restricts[inside]]], shares))
    }
    if not national:
        main = [c for c in counts if shares[c] >= _MOSTLY and counts[c] >= _MANY]
        is_thin = bool(main) and len(zones) >= _THIN_NATIONAL
        return [Span(shape, *main) for shape in _regions(zones, middles, is_thin=is_thin)]
    spans = list(national.values())
    home = shapely.union_all([span.shape for span in spans])
    for territory, inside in homes.items():
        if territory in national:
            continue
        is_substantial = territory.country in substantial and len(inside) >= _MANY
        if is_substantial or (len(inside) >= _SOME and not territory.land.intersects(home)):
            regions = _regions([zones[index] for index in inside], middles[inside])
            spans += [Span(shape, territory.country) for shape in regions]
    return spans + list(_distant_islands(middles, home))


def _distant_islands(middles: Points, home: BaseGeometry) -> Iterator[Span]:
    """The small territories far from a national file's `home` for which it has airspace too.

    The middle of an island's airspace is often at sea.
    """
    away = shapely.points(middles[~shapely.contains_xy(home, *middles.T)])
    for each in territories_in(
        *(middles.min(axis=0) - _COASTAL), *(middles.max(axis=0) + _COASTAL)
    ):
        box = shapely.box(each.west, each.south, each.east, each.north)
        is_candidate = box.area < _LARGEST_ARCHIPELAGO and not box.intersects(home)
        if is_candidate and shapely.dwithin(box, away, _COASTAL).sum() >= _SOME:
            yield Span(box.buffer(_COASTAL), each.country)


def _middle(airspace: Airspace) -> tuple[float, float]:
    """Longitude and latitude, from a few corners, which is quick enough for a national file."""
    if isinstance(boundary := airspace.boundary, Circle):
        return boundary.centre.lon, boundary.centre.lat
    parts = boundary.parts[:: len(boundary.parts) // _SAMPLED_CORNERS + 1]
    corners = [part.start if isinstance(part, Arc) else part for part in parts]
    first = corners[0].lon
    east = sum((corner.lon - first + 180) % 360 - 180 for corner in corners) / len(corners)
    return (first + east + 180) % 360 - 180, sum(corner.lat for corner in corners) / len(corners)


def _homes(middles: Points) -> dict[Territory, np.ndarray]:
    """The indices of the points that lie in each territory."""
    lon, lat = middles.T
    homes = {}
    for each in territories_in(*middles.min(axis=0), *middles.max(axis=0)):
        near = (each.west <= lon) & (lon <= each.east) & (each.south <= lat) & (lat <= each.north)
        if near.any() and len(inside := np.flatnonzero(shapely.contains_xy(each.land, lon, lat))):
            homes[each] = inside
    return homes


def _national(territory: Territory, middles: Points, shares: dict[str, float]) -> Span | None:
    """The territory, if the airspaces are spread over it. Parts far from all of them are not in."""
    if len(middles) < _MANY:
        return None
    land, hull = territory.land, shapely.MultiPoint(middles).convex_hull
    size = np.sqrt(land.area) * METRES_PER_DEGREE
    spanned = widened(hull, _JUDGED_MARGIN * size).intersection(land).area / land.area
    needed = _SPARSE_NATIONAL_SPAN if shares[territory.country] >= _MOSTLY else _NATIONAL_SPAN
    if spanned < needed:
        return None
    return Span(wrapped(widened(hull, _COVERED_MARGIN * size)), territory.country)


def _regions(
    zones: Sequence[Airspace], middles: Points, *, is_thin: bool = False
) -> Iterator[BaseGeometry]:
    """The convex hull of each cluster of airspaces, with a margin.

    `is_thin` is for a large file of one country, where wide areas may simply have no airspace.
    """
    middles = np.column_stack([near_meridian(middles[:, 0], middles[0, 0]), middles[:, 1]])
    size = np.ptp(middles, axis=0).max() if is_thin else 0
    gap = max(_REGION_GAP, _THIN_GAP * size)
    margin = max(_REGION_MARGIN, _THIN_MARGIN * size * METRES_PER_DEGREE)
    cells, cell_of = np.unique(np.round(middles * 4) / 4, axis=0, return_inverse=True)
    for group in clusters(list(map(shapely.Point, cells)), gap):
        members = np.flatnonzero(np.isin(cell_of.ravel(), group))
        corners = _corners([zones[index] for index in members.tolist()], middles[members])
        yield wrapped(widened(shapely.convex_hull(shapely.LineString(corners)), margin))


def _corners(zones: Sequence[Airspace], middles: Points) -> Points:
    """Their outlines. The largest tenth are shrunk, as they reach far beyond the file's subject."""
    spokes = []
    for zone, middle in zip(zones, middles, strict=True):
        lat, lon = along_geodesics(outline(zone.boundary)).T
        spokes.append(np.column_stack([near_meridian(lon, middle[0]), lat]) - middle)
    reaches = np.array([np.hypot(*each.T).max() for each in spokes])
    usual = np.quantile(reaches, 0.9, method="higher")
    scales = usual / np.maximum(reaches, usual) if usual else np.ones(len(reaches))
    return np.vstack([m + s * scale for m, s, scale in zip(middles, spokes, scales, strict=True)])
