"""Finds where a flight is inside an airspace's footprint and its layer at once."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from math import ceil, hypot

import numpy as np

from varioport._internal.infringements.course import Course, at, corners
from varioport._internal.infringements.findings import (
    REACH,
    Approach,
    Band,
    Infringement,
    Verdict,
)
from varioport._internal.infringements.footprint import Footprint, balls_around, runs
from varioport._internal.infringements.layer import Layer
from varioport._internal.infringements.space import Array, lengths
from varioport.model import Airspace, Track
from varioport.toolkit.classes import Effect, effect_of

_SLACK = 100.0  # metres, for what the balls make of the Earth's flattening


class Checker:
    """Make one for many flights. It keeps the airspaces that restrict, or that could."""

    def __init__(self, airspaces: Iterable[Airspace]) -> None:
        self.airspaces = [each for each in airspaces if effect_of(each) <= Effect.RESTRICTING]
        self._centres, self._radii = np.empty((3, 0)), np.empty(0)
        if self.airspaces:
            self._centres, self._radii = balls_around([each.boundary for each in self.airspaces])
        self._footprints: dict[int, Footprint] = {}

    def check(self, track: Track, qnh: float | None = None) -> Verdict:
        """With `qnh` in hPa, limits above sea level are judged by pressure too."""
        course = Course(track, qnh)
        distances = self._distances(course)
        entries: list[Infringement] = []
        for index in np.flatnonzero(distances <= 0).tolist():
            layer = Layer(self.airspaces[index], course)
            if not layer.clearance:
                entries += _entries(self.airspaces[index], self._footprint(index), layer, course)
        entries.sort(key=lambda entry: entry.first)
        found = tuple(entry for entry in entries if _may_be_active(entry))
        inactive = tuple(entry for entry in entries if not _may_be_active(entry))
        passed_over = {entry.airspace for entry in inactive}
        closest = None if found else self._closest(course, distances, passed_over)
        return Verdict(found, closest, inactive)

    def bands(self, track: Track, qnh: float | None = None) -> list[Band]:
        course = Course(track, qnh)
        scale, bands = course.column(track.altitude), []
        for index in np.flatnonzero(self._distances(course) <= 0).tolist():
            airspace, footprint = self.airspaces[index], self._footprint(index)
            for start, end in footprint.stretches(footprint.project(course.points)):
                floor, ceiling = Layer(airspace, course).limits(corners(start, end), scale)
                bands.append(Band(airspace, *_fixes(course, start, end), floor, ceiling))
        return bands

    def _footprint(self, index: int) -> Footprint:
        if index not in self._footprints:
            boundary = self.airspaces[index].boundary
            self._footprints[index] = Footprint(boundary, self._centres[:, index])
        return self._footprints[index]

    def _distances(self, course: Course) -> Array:
        """For each airspace, how far off the course stays at least."""
        centres, radii = course.chunks
        middle = centres[:, [len(radii) // 2]]
        gaps = lengths(self._centres - middle) - (lengths(centres - middle) + radii).max()
        near = gaps <= self._radii + _SLACK  # these are worth a look at each chunk
        gaps[near] = (lengths(self._centres[:, near, None] - centres[:, None]) - radii).min(axis=1)
        return np.asarray(gaps - self._radii - _SLACK)

    def _closest(
        self, course: Course, distances: Array, passed_over: set[Airspace]
    ) -> Approach | None:
        places = course.samples(0, len(course) - 1)
        closest, least = None, REACH
        for index in distances.argsort().tolist():
            if distances[index] >= least:
                break
            airspace = self.airspaces[index]
            layer = Layer(airspace, course)
            if hypot(max(distances[index], 0), layer.clearance) < least and not (
                passed_over and airspace in passed_over
            ):
                found = _approach(airspace, self._footprint(index), layer, course, places)
                if (metres := hypot(found.sideways, found.height or 0)) < least:
                    closest, least = found, metres
        return closest


def _entries(
    airspace: Airspace, footprint: Footprint, layer: Layer, course: Course
) -> Iterator[Infringement]:
    line = footprint.project(course.points)
    for stretch in footprint.stretches(line):
        cuts = layer.cuts(*stretch)
        middles = (cuts[:-1] + cuts[1:]) / 2
        is_outside = (at(layer.margins, middles) <= 0).any(axis=0)
        for first, stop in runs(~is_outside):
            start, end = float(cuts[first]), float(cuts[stop])
            places = course.samples(start, end)
            deepest, metres = footprint.least(at(line, places))
            times = course.time_at(start), course.time_at(end)
            doubts = *_doubts(airspace, all(times)), *_unsure(layer, course, middles[first:stop])
            yield Infringement(
                airspace,
                tuple(dict.fromkeys(doubts)),
                *_fixes(course, start, end),
                *(times if all(times) else (None, None)),
                course.position_at(start),
                course.position_at(end),
                course.position_at(places[deepest]),
                abs(metres),
                layer.depth(places),
            )


def _fixes(course: Course, start: float, end: float) -> tuple[int, int]:
    return int(course.rows[int(start)]), int(course.rows[ceil(end)])


def _doubts(airspace: Airspace, is_timed: bool) -> Iterator[str]:
    if effect_of(airspace) is Effect.UNKNOWN:
        yield "its class does not say whether it restricts"
    if airspace.incomplete:
        yield "a piece of its border could not be read"
    if any(not (is_timed and (each.start or each.end)) for each in airspace.activations):
        yield "it may not have been active"


def _unsure(layer: Layer, course: Course, places: Array) -> list[str]:
    """Why no piece of an entry is beyond doubt, if none is."""
    marks = {doubt: legs[places.astype(int)] for doubt, legs in course.doubts.items()}
    if not np.vstack([np.isnan(at(layer.margins, places)), *marks.values()]).any(axis=0).all():
        return []
    return [*layer.doubts(places), *(doubt for doubt, marked in marks.items() if marked.any())]


def _may_be_active(entry: Infringement) -> bool:
    def utc(moment: datetime) -> datetime:
        return moment.replace(tzinfo=moment.tzinfo or UTC)

    if not (entry.airspace.activations and entry.start and entry.end):
        return True
    return any(
        utc(each.start or entry.end) <= entry.end and entry.start <= utc(each.end or entry.start)
        for each in entry.airspace.activations
    )


def _approach(
    airspace: Airspace, footprint: Footprint, layer: Layer, course: Course, places: Array
) -> Approach:
    margins = at(layer.margins, places)
    heights = np.fmax(np.fmax(-margins[0], -margins[1]), 0)
    nearest, metres = footprint.least(
        at(footprint.project(course.points), places),
        lambda metres, rows: np.hypot(np.maximum(metres, 0), heights[rows]),
    )
    is_known = heights[nearest] > 0 or not np.isnan(margins[:, nearest]).any()
    return Approach(
        airspace,
        course.time_at(places[nearest]),
        course.position_at(places[nearest]),
        max(metres, 0),
        float(heights[nearest]) if is_known else None,
    )
