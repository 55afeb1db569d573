"""Takes fixes out of tracks, by their times."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from varioport import Dataset, Report, Track, UsageError

Marks = NDArray[np.bool_]
Seconds = NDArray[np.float64]


def tell_of_signature(track: Track, report: Report) -> None:
    """For a track that is about to be changed."""
    if track.original and track.original.signed:
        report.note("a changed flight loses its signature; keep the original")


def keep_fixes(
    dataset: Dataset, flag: str, choose: Callable[[Track, Seconds], Marks], report: Report
) -> Dataset:
    """`choose` is handed the time of each fix in seconds since 1970, with any gaps filled."""
    tracks = []
    for track in dataset.tracks:
        if track.time is None or not (timed := ~np.isnat(track.time)).any():
            report.warn(f"{flag} passes over a track without times", track.name)
            tracks.append(track)
            continue
        known = (track.time[timed] - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        keep = choose(track, np.interp(np.arange(len(track)), np.flatnonzero(timed), known))
        if keep.any():
            tracks.append(track.take(keep))
            if not keep.all():
                tell_of_signature(track, report)
    return replace(dataset, tracks=tuple(tracks))


def period(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    since, until = options["since"], options["until"]
    if isinstance(since, datetime) and isinstance(until, datetime) and since > until:
        raise UsageError("--since lies after --until")

    def within(_: Track, seconds: Seconds) -> Marks:
        first = -np.inf if since is None else _timestamp(since, seconds)
        last = np.inf if until is None else _timestamp(until, seconds)
        return (first <= seconds) & (seconds <= last)

    return keep_fixes(dataset, "--since" if since else "--until", within, report)


def _timestamp(moment: datetime | time, seconds: Seconds) -> float:
    """A time of day is on the flight's own day; if it spans midnight, on the nearer of the two."""
    if isinstance(moment, datetime):
        return moment.timestamp()
    first, middle, last = np.quantile(seconds, [0, 0.5, 1]).tolist()
    days = (datetime.fromtimestamp(each, moment.tzinfo) for each in (first, last))
    candidates = (datetime.combine(day, moment).timestamp() for day in days)
    return min(candidates, key=lambda each: abs(each - middle))


def every(dataset: Dataset, options: Mapping[str, Any], report: Report) -> Dataset:
    step = options["every"].total_seconds() - 0.0005  # times are whole milliseconds

    def spaced(track: Track, seconds: Seconds) -> Marks:
        keep = np.zeros(len(track), bool)
        for segment in track.segments:
            last = -np.inf
            for index, now in enumerate(seconds[segment].tolist(), segment.start):
                if abs(now - last) >= step:
                    keep[index], last = True, now
        return keep

    return keep_fixes(dataset, "--every", spaced, report)
