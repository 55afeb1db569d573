"""Finds where a flight is within an airspace's footprint and its vertical limits at once."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import cached_property
from math import ceil

import numpy as np

from varioport._internal.infringements.altitudes import Altitudes
from varioport._internal.infringements.ecef import Array
from varioport._internal.infringements.flight_path import FlightPath, at
from varioport._internal.infringements.footprint import Footprint, runs
from varioport._internal.infringements.results import Approach, Infringement
from varioport._internal.infringements.vertical_limits import VerticalLimits
from varioport.findings import Message
from varioport.model import Airspace
from varioport.toolkit.classes import Effect, effect_of, is_part_time_by_name

_OUTDATED = timedelta(days=30)


class Encounter:
    """One flight and one airspace. In `stretches`, the flight is above, below or inside it."""

    def __init__(
        self, airspace: Airspace, footprint: Footprint, path: FlightPath, altitudes: Altitudes
    ) -> None:
        self.airspace, self._footprint = airspace, footprint
        self._path, self._altitudes = path, altitudes
        self._line = footprint.project(path.points)

    @cached_property
    def stretches(self) -> list[tuple[float, float]]:
        return self._footprint.stretches(self._line)

    @cached_property
    def _limits(self) -> VerticalLimits:
        return VerticalLimits(self.airspace, self._altitudes, self.stretches)

    def _passages(self) -> Iterator[Array]:
        """For each stretch that may be inside, the places that cut it into uniform pieces."""
        for stretch in self.stretches:
            cuts = self._limits.cuts(*stretch)
            for first, stop in runs(~self._limits.is_surely_outside(_middles(cuts))):
                yield cuts[first : stop + 1]

    def is_entered(self) -> bool:
        """Whether the flight may have been inside at all."""
        return any(True for _ in self._passages())

    def entries(self) -> Iterator[Infringement]:
        path = self._path
        for cuts in self._passages():
            start, end = float(cuts[0]), float(cuts[-1])
            places = path.samples(start, end)
            deepest, metres = self._footprint.least(at(self._line, places))
            times = path.time_at(start), path.time_at(end)
            doubts = (
                *_airspace_doubts(self.airspace, times[0] if all(times) else None),
                *self._doubts(_middles(cuts)),
            )
            yield Infringement(
                self.airspace,
                tuple(dict.fromkeys(doubts)),
                int(path.rows[int(start)]),
                int(path.rows[ceil(end)]),
                *(times if all(times) else (None, None)),
                path.position_at(start),
                path.position_at(end),
                path.position_at(places[deepest]),
                abs(metres),
                self._limits.depth(places),
            )

    def _doubts(self, places: Array) -> list[Message]:
        """Why the recording does not prove an entry. One piece that is beyond doubt proves it."""
        marks = {doubt: legs[places.astype(int)] for doubt, legs in self._path.doubts.items()}
        if (self._limits.is_surely_inside(places) & ~np.any(list(marks.values()), axis=0)).any():
            return []
        return [*self._limits.doubts(places), *(doubt for doubt in marks if marks[doubt].any())]

    def approach(self, limits: VerticalLimits, places: Array) -> Approach:
        """The place at which the flight is nearest, in three dimensions."""
        margins = at(limits.likely_margins, places)
        heights = np.fmax(np.fmax(-margins[0], -margins[1]), 0)
        nearest, metres = self._footprint.least(
            at(self._line, places),
            lambda metres, rows: np.hypot(np.maximum(metres, 0), heights[rows]),
        )
        is_known = heights[nearest] > 0 or not np.isnan(margins[:, nearest]).any()
        return Approach(
            self.airspace,
            self._path.time_at(places[nearest]),
            self._path.position_at(places[nearest]),
            max(metres, 0),
            float(heights[nearest]) if is_known else None,
        )


def may_be_active(entry: Infringement) -> bool:
    """False only if the entry is outside all the times that the airspace lists for this season."""
    if not (entry.airspace.activations and entry.start and entry.end):
        return True
    return _has_old_times(entry.airspace, entry.start) or any(
        _utc(each.start or entry.end) <= entry.end and entry.start <= _utc(each.end or entry.start)
        for each in entry.airspace.activations
    )


def _has_old_times(airspace: Airspace, moment: datetime) -> bool:
    """An old file says nothing of the days since, on which the airspace may be active again."""
    ends = [each.end for each in airspace.activations]
    return bool(ends) and all(end and _utc(end) + _OUTDATED < moment for end in ends)


def _utc(moment: datetime) -> datetime:
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def _middles(cuts: Array) -> Array:
    return (cuts[:-1] + cuts[1:]) / 2


def _airspace_doubts(airspace: Airspace, moment: datetime | None) -> Iterator[Message]:
    if effect_of(airspace) is Effect.UNKNOWN:
        yield Message("its class does not say whether it restricts")
    if airspace.incomplete:
        yield Message("a piece of its border could not be read")
    if moment and _has_old_times(airspace, moment):
        yield Message("its listed times ended long before the flight, and it may have new ones")
    elif any(not (moment and (each.start or each.end)) for each in airspace.activations):
        yield Message("it may not have been active")
    elif not airspace.activations and is_part_time_by_name(airspace):
        yield Message("its name says that it is not always active")
