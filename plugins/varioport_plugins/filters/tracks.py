"""Trims, thins and anonymises tracks.

Pauses divide a track into stretches of movement. A stretch is flown if it circles, comes down more
steeply than roads do, or is too fast for them. Climbing proves nothing: cable cars climb too.
"""

import re
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from functools import partial
from typing import Any

import numpy as np
from anyascii import anyascii
from numpy.typing import NDArray

from varioport import Dataset, Report, Route, Track, UsageError, Waypoint
from varioport.findings import FindingType, Impact, Message
from varioport.model import FlightHeader
from varioport.toolkit.geometry import EARTH_RADIUS

Mask = NDArray[np.bool_]
Seconds = NDArray[np.float64]
_SIGNATURE_LOST = FindingType(
    "filter-loses-signature",
    Impact.NOTICE,
    "a changed flight loses its signature; keep the original",
)
_NO_TIMES = FindingType(
    "filter-needs-times", Impact.ALTERED, "a track without times cannot be cut or thinned", "{item}"
)

_STEP = 2.0  # seconds between the samples that are judged
_MOST_SAMPLES = 500_000
_WINDOW, _LONG_WINDOW = 20.0, 90.0
_MOVING_SPEED, _MOVING_CLIMB = 3.5, 0.5  # m/s; more than a runner's
_FASTEST_CAR = 45.0
_PAUSE, _SHORTEST, _MARGIN = 40.0, 30.0, 6.0
_CIRCLING = 1.75 * 2 * np.pi  # within the long window; a roundabout makes one turn
_GLIDE_SINK, _GLIDE_SLOPE = 0.5, 0.07
# Soaring into a strong wind looks like a pause, but what follows it is slower than a car.
_LONGEST_HOVER, _SOARING_SPEED = 300.0, 12.0
_NO_TAKEOFF = FindingType(
    "airborne-no-takeoff",
    Impact.ALTERED,
    "no take-off is found, so the track is kept whole",
    "{item}",
)
_UNSURE = FindingType(
    "airborne-unsure",
    Impact.ALTERED,
    "a flight cannot be told from a ride, so only standing is cut off",
    "{item}",
)
_RIDE = FindingType(
    "airborne-ride-cut",
    Impact.NOTE,
    "cut off as a ride on the ground",
    "{item}, {start:%H:%M} to {end:%H:%M %Z}",
)

_ANONYMISED = FindingType(
    "anonymised",
    Impact.NOTICE,
    "headers, descriptions and extras are left out; positions and times stay",
)


def report_lost_signature(track: Track, report: Report) -> None:
    """Call this for a track that is about to be changed. It reports only if the track is signed."""
    if track.original and track.original.signed:
        report.add(_SIGNATURE_LOST())


def keep_fixes(
    dataset: Dataset, choose: Callable[[Track, Seconds], Mask], report: Report
) -> Dataset:
    """Keep the fixes that `choose` marks. It gets the time of each in seconds since 1970."""
    tracks = []
    for track in dataset.tracks:
        if track.time is None or not (timed := ~np.isnat(track.time)).any():
            report.add(_NO_TIMES(item=track))
            tracks.append(track)
            continue
        known = (track.time[timed] - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        keep = choose(track, np.interp(np.arange(len(track)), np.flatnonzero(timed), known))
        if keep.any():
            tracks.append(track.take(keep))
            if not keep.all():
                report_lost_signature(track, report)
    return replace(dataset, tracks=tuple(tracks))


def period(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Keep the fixes between two moments."""
    since, until = options["since"], options["until"]
    if isinstance(since, datetime) and isinstance(until, datetime) and since > until:
        raise UsageError(Message("the start of the period lies after its end"))

    def within(_: Track, seconds: Seconds) -> Mask:
        first = -np.inf if since is None else _timestamp(since, seconds)
        last = np.inf if until is None else _timestamp(until, seconds)
        return (first <= seconds) & (seconds <= last)

    return keep_fixes(dataset, within, report)


def _timestamp(moment: datetime | time, seconds: Seconds) -> float:
    """A time of day is on the flight's own day; if it spans midnight, on the nearer of the two."""
    if isinstance(moment, datetime):
        return moment.timestamp()
    first, middle, last = np.quantile(seconds, [0, 0.5, 1]).tolist()
    days = (_utc(each).astimezone(moment.tzinfo) for each in (first, last))
    candidates = (datetime.combine(day, moment).timestamp() for day in days)
    return min(candidates, key=lambda each: abs(each - middle))


def _utc(seconds: float) -> datetime:
    """On Windows, `fromtimestamp` refuses a time before 1970, which a recorder without GPS has."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def every(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Thin each track, so that its fixes are at least a given time apart."""
    step = options["every"].total_seconds() - 0.0005  # times are whole milliseconds

    def spaced(track: Track, seconds: Seconds) -> Mask:
        keep = np.zeros(len(track), bool)
        for segment in track.segments:
            last = -np.inf
            for index, now in enumerate(seconds[segment].tolist(), segment.start):
                if abs(now - last) >= step:
                    keep[index], last = True, now
        return keep

    return keep_fixes(dataset, spaced, report)


def airborne(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Cut each track down to the time from take-off to landing."""
    return keep_fixes(dataset, partial(_in_the_air, report), report)


def _in_the_air(report: Report, track: Track, seconds: Seconds) -> Mask:
    motion = _Motion(track, seconds)
    stretches = motion.stretches()
    flown = [number for number, each in enumerate(stretches) if motion.is_flown(each)]
    if not stretches:
        report.add(_NO_TAKEOFF(item=track))
        return np.ones(len(track), bool)
    if not flown:
        report.add(_UNSURE(item=track))
    first, last = (flown[0], flown[-1]) if flown else (0, len(stretches) - 1)
    while first > 0 and motion.is_same_flight(stretches[first], stretches[first - 1]):
        first -= 1
    while last + 1 < len(stretches) and motion.is_same_flight(stretches[last], stretches[last + 1]):
        last += 1
    for ride in stretches[:first] + stretches[last + 1 :]:
        start, end = map(_utc, seconds[motion.fixes(ride)][[0, -1]])
        report.add(_RIDE(item=track, start=start, end=end))
    return motion.fixes(slice(stretches[first].start, stretches[last].stop))


class _Motion:
    """A track resampled at even steps of time, so that recorders of any rate are judged alike."""

    def __init__(self, track: Track, seconds: Seconds) -> None:
        # Neither a clock that steps back nor days between two recordings may distort the steps.
        self._clock = np.append(0, np.diff(seconds).clip(0, 2 * _LONGEST_HOVER).cumsum())
        self._step = max(_STEP, self._clock[-1] / _MOST_SAMPLES)
        self._times = np.arange(0, self._clock[-1] + self._step, self._step)
        good = ~np.isnan(track.lat)
        if track.valid is not None and (good & track.valid).any():
            good &= track.valid
        lat, lon = np.radians([track.lat[good], track.lon[good]])
        lat, lon = self._sampled(good, lat), self._sampled(good, np.unwrap(lon))
        steps = np.diff(lon, prepend=lon[0]) * np.cos(lat) + 1j * np.diff(lat, prepend=lat[0])
        path = np.abs(steps).cumsum() * EARTH_RADIUS
        heights = np.zeros(len(self._times))
        for column in (track.gnss_altitude, track.pressure_altitude):  # the steadier comes last
            if column is not None and len(np.unique(known := column[~np.isnan(column)])) > 1:
                heights = self._sampled(~np.isnan(column), known)
        self._speed = self._rate(path, _WINDOW)
        climb = self._rate(heights, _WINDOW)
        self._moving = (self._speed > _MOVING_SPEED) | (np.abs(climb) > _MOVING_CLIMB)
        turns = np.angle(steps * np.roll(steps, 1).conjugate()) * (self._speed > _MOVING_SPEED)
        circles = np.abs(self._rate(turns.cumsum(), _LONG_WINDOW)) * _LONG_WINDOW > _CIRCLING
        sink, speed = -self._rate(heights, _LONG_WINDOW), self._rate(path, _LONG_WINDOW)
        glides = (sink > _GLIDE_SINK) & (sink > _GLIDE_SLOPE * speed) & (speed > _MOVING_SPEED)
        self._flying = circles | glides | (speed > _FASTEST_CAR)

    def _sampled(self, rows: Mask, values: Seconds) -> Seconds:
        if not len(values):
            return np.zeros(len(self._times))
        return np.asarray(np.interp(self._times, self._clock[rows], values))

    def _rate(self, values: Seconds, window: float) -> Seconds:
        after, before = (
            np.interp(self._times + by, self._times, values) for by in (window / 2, -window / 2)
        )
        return np.asarray((after - before) / window)

    def stretches(self) -> list[slice]:
        moving = np.flatnonzero(self._moving)
        runs = np.split(moving, np.flatnonzero(np.diff(moving) * self._step > _PAUSE) + 1)
        return [slice(run[0], run[-1] + 1) for run in runs if len(run) * self._step >= _SHORTEST]

    def is_flown(self, stretch: slice) -> bool:
        return bool(self._flying[stretch].any())

    def is_same_flight(self, flown: slice, beside: slice) -> bool:
        pause = max(beside.start - flown.stop, flown.start - beside.stop) * self._step
        return bool(pause < _LONGEST_HOVER and self._speed[beside].max() < _SOARING_SPEED)

    def fixes(self, stretch: slice) -> Mask:
        """Marks the fixes from the last one before a stretch to the first one after it."""
        start = np.searchsorted(self._clock, self._times[stretch.start] - _MARGIN, "right") - 1
        stop = np.searchsorted(self._clock, self._times[stretch.stop - 1] + _MARGIN, "left")
        rows = np.arange(len(self._clock))
        return np.asarray((start <= rows) & (rows <= stop))


def anonymous(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    """Remove headers and free text, and rename tracks and tasks."""
    anonymiser = _Anonymiser(dataset.tracks)
    for track in dataset.tracks:
        report_lost_signature(track, report)
    report.add(_ANONYMISED())
    several = len(dataset.routes) > 1
    return replace(
        dataset.noting(unfiltered=None),
        waypoints=tuple(map(anonymiser.waypoint, dataset.waypoints)),
        routes=tuple(
            anonymiser.route(route, f"Task {number}" if several else "Task")
            for number, route in enumerate(dataset.routes, 1)
        ),
        tracks=tuple(map(anonymiser.track, dataset.tracks)),
    )


class _Anonymiser:
    """Waypoints name places, so they keep their names unless these repeat a flight's header."""

    def __init__(self, tracks: Iterable[Track]) -> None:
        self._identifiers: set[str] = set()
        for track in tracks:
            header = track.header
            people = _words(f"{header.pilot or ''} {header.copilot or ''}")
            self._identifiers |= {f" {word} " for word in people.split() if len(word) > 2}
            whole = track.name, header.glider_id, header.competition_id, header.recorder
            self._identifiers |= {_words(text) for text in whole if text}
        self._pseudonyms: dict[str, str] = {}

    def _name(self, name: str) -> str:
        words = _words(name)
        if not any(each in words for each in self._identifiers):
            return name
        return self._pseudonyms.setdefault(name, f"Point {len(self._pseudonyms) + 1}")

    def waypoint(self, waypoint: Waypoint) -> Waypoint:
        code = waypoint.code and self._name(waypoint.code)
        return replace(
            waypoint, name=self._name(waypoint.name), code=code, description=None, extras={}
        )

    def route(self, route: Route, name: str) -> Route:
        points = (replace(p, waypoint=self.waypoint(p.waypoint), extras={}) for p in route.points)
        return replace(
            route, name=name, points=tuple(points), description=None, extras={}, other_rules={}
        )

    def track(self, track: Track) -> Track:
        task = track.task and self.route(track.task, "Task")
        return replace(
            track,
            name=_pseudonym(track),
            description=None,
            header=FlightHeader(),
            task=task,
            extras={},
        )


def _words(text: str) -> str:
    """Plain words, with a space on each side of each. An umlaut is one, however it is spelled."""
    plain = re.sub(r"(?<=[aou])e", "", anyascii(text).lower())
    return f" {' '.join(re.findall(r'[a-z0-9]+', plain))} "


def _pseudonym(track: Track) -> str:
    """A name from a checksum of the fixes. A batch names its files by it, so it must be stable."""
    checksum = 0
    for column in (track.lat, track.lon, track.time, track.gnss_altitude, track.pressure_altitude):
        checksum = checksum if column is None else zlib.crc32(column.tobytes(), checksum)
    days = (
        () if track.time is None else track.time[~np.isnat(track.time)][:1].astype("datetime64[D]")
    )
    return "-".join(["flight", *map(str, days), f"{checksum:08x}"])
