"""A flight's cross-country distance, by XContest's rules. It is unofficial."""

from typing import Any, Literal, NamedTuple

import numpy as np

from varioport.findings import Length, Message
from varioport.model import Position, Track
from varioport.toolkit import fixes
from varioport.toolkit.flight import Flight, analyse
from varioport.toolkit.xc._search import Course, TooSlowError, best_course

__all__ = ["CrossCountry", "cross_country"]

_SHAPES = {
    ("free", False): Message("free distance"),
    ("flat", False): Message("flat triangle"),
    ("flat", True): Message("closed flat triangle"),
    ("fai", False): Message("FAI triangle"),
    ("fai", True): Message("closed FAI triangle"),
}


class CrossCountry(NamedTuple):
    """The course through a flight that scores most.

    `distance` is in metres; for a triangle, it is the perimeter less the gap from `start` to
    `finish`. A triangle `is_closed` if that gap is at most 5 % of the perimeter.
    """

    shape: Literal["free", "flat", "fai"]
    distance: float
    points: float
    is_closed: bool
    start: Position
    turnpoints: tuple[Position, ...]
    finish: Position

    @property
    def title(self) -> Message:
        """Its shape in words."""
        return _SHAPES[self.shape, self.is_closed]

    @property
    def summary(self) -> Message:
        """Its distance, shape and points in one line."""
        return Message(
            "{distance} as {shape}, {points:.2f} points (unofficial)",
            distance=Length(self.distance),
            shape=self.title,
            points=self.points,
        )

    @property
    def line(self) -> tuple[Position, ...]:
        """The positions to draw."""
        if self.shape == "free":
            return self.start, *self.turnpoints, self.finish
        return *self.turnpoints, self.turnpoints[0]

    def to_json(self) -> dict[str, Any]:
        """As the commands print it."""
        start, *turns, finish = (
            {"lat": round(lat, 6), "lon": round(lon, 6)}
            for lat, lon in (self.start, *self.turnpoints, self.finish)
        )
        return {
            "shape": self.shape,
            "closed": self.is_closed,
            "distance": round(self.distance),
            "points": round(self.points, 2),
            "start": start,
            "turnpoints": turns,
            "finish": finish,
        }


def cross_country(
    track: Track, flight: Flight | None = None, *, quick: bool = False
) -> CrossCountry | None:
    """The best course from take-off to landing, or None if the track goes nowhere.

    Give the result of `analyse` as `flight` if you have it. No course spans a leap or a landing.
    With `quick`, it is also None where so many courses tie that the search would take long.
    """
    flight = flight or analyse(track)
    usable = fixes.without_strays(track, fixes.valid_in_order(track))
    usable = usable[(flight.takeoff <= usable) & (usable <= flight.landing)]
    pauses = np.flatnonzero(fixes.between_flights(track, usable))
    cuts = sorted({*fixes.find_leaps(track, usable) + 1, *pauses + 1})
    try:
        found = [
            _placed(course, track, part)
            for part in np.split(usable, cuts)
            if len(part) > 1
            and (course := best_course(track.lat[part], track.lon[part], quick=quick))
        ]
    except TooSlowError:
        return None
    return max(found, key=lambda each: each.points, default=None)


def _placed(course: Course, track: Track, part: fixes.Indices) -> CrossCountry:
    chosen = part[list(course.fixes)]
    start, *turns, finish = map(Position, track.lat[chosen].tolist(), track.lon[chosen].tolist())
    points = course.score / 1000
    return CrossCountry(
        course.shape, course.distance, points, course.is_closed, start, tuple(turns), finish
    )
