"""The logbook, for the command and for the page. It stores nothing: the flights' files are it."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from varioport import Position, Track, Waypoint
from varioport.toolkit.flight import Flight
from varioport.toolkit.geodesy import distance
from varioport.toolkit.xc import CrossCountry, cross_country
from varioport_plugins.cartography.gazetteer import nearest_town

_NEAR_WAYPOINT, _NEAR_TOWN = 2000.0, 50_000.0  # metres
_SAME_COURSE = 0.0005  # degrees by which two recordings of one flight differ, in the median


class Entry(NamedTuple):
    """One flight. `course` has its position at each whole minute, by which a copy is known.

    Its `rank` is highest for a signed file, and lowest for one that no recorder wrote.
    """

    source: str
    start: datetime
    duration: timedelta
    takeoff: Position
    pilot: str | None
    glider: str | None
    xc: CrossCountry | None
    highest: float | None
    rank: int
    course: dict[int, complex]

    @property
    def day(self) -> date:
        """By the sun at the take-off: in New Zealand, a morning is yesterday in UTC."""
        return (self.start + timedelta(hours=self.takeoff.lon / 15)).date()

    def site(self, waypoints: Sequence[Waypoint]) -> str:
        """A waypoint at the take-off, or else the nearest town, or else the position."""
        near = (each for each in waypoints if abs(each.position.lat - self.takeoff.lat) < 0.02)
        metres, name = min(
            ((distance(each.position, self.takeoff), each.name) for each in near),
            default=(np.inf, ""),
        )
        if metres <= _NEAR_WAYPOINT:
            return name
        town = nearest_town(self.takeoff, _NEAR_TOWN)
        return town.name if town else "{:.3f}, {:.3f}".format(*self.takeoff)


class Year(NamedTuple):
    year: int
    flights: int
    duration: timedelta
    distance: float


def entry_of(source: str, track: Track, flight: Flight) -> Entry | None:
    """None for a track without times."""
    if flight.start is None or flight.duration is None or track.time is None:
        return None
    flown = slice(flight.takeoff, flight.landing + 1)
    return Entry(
        source,
        flight.start,
        flight.duration,
        Position(float(track.lat[flight.takeoff]), float(track.lon[flight.takeoff])),
        track.header.pilot,
        track.header.glider_type or track.header.glider_id,
        cross_country(track, flight),
        flight.highest,
        1 + track.original.signed if track.original else 0,
        _course(track.time[flown], (track.lat + 1j * track.lon)[flown]),
    )


def _course(times: NDArray[np.datetime64], places: NDArray[np.complex128]) -> dict[int, complex]:
    known = ~np.isnat(times) & ~np.isnan(places)
    minutes = times[known].astype(np.int64) / 60_000
    whole = np.unique(np.rint(minutes)).astype(int)
    return dict(zip(whole.tolist(), np.interp(whole, minutes, places[known]).tolist(), strict=True))


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    """By their start, and each flight once. Of its copies, the best and longest counts."""
    kept: dict[date, list[Entry]] = {}
    for entry in sorted(entries, key=lambda e: (-e.rank, -e.duration, not e.glider)):
        others = kept.setdefault(entry.day, [])
        if not any(_is_copy(entry, other) for other in others):
            others.append(entry)
    return sorted((entry for day in kept.values() for entry in day), key=lambda each: each.start)


def _is_copy(entry: Entry, other: Entry) -> bool:
    """It may be in another format, or from the same pilot's second recorder."""
    shared = entry.course.keys() & other.course.keys()
    if 2 * len(shared) <= len(entry.course):
        return False
    apart = np.median([abs(entry.course[minute] - other.course[minute]) for minute in shared])
    return bool(apart < _SAME_COURSE)


def years_of(entries: Sequence[Entry]) -> list[Year]:
    years = [(year, list(own)) for year, own in groupby(entries, lambda each: each.day.year)]
    return [
        Year(
            year,
            len(own),
            sum((each.duration for each in own), timedelta()),
            sum(each.xc.distance for each in own if each.xc),
        )
        for year, own in years
    ]


def hours(duration: timedelta) -> str:
    """`27:05`."""
    return "{}:{:02}".format(*divmod(round(duration.total_seconds() / 60), 60))
