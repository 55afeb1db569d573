"""Takes fixes out of tracks, by their times."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from varioport import Dataset, Report, Track, UsageError
from varioport.findings import FindingType, Impact, Message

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
    days = (datetime.fromtimestamp(each, moment.tzinfo) for each in (first, last))
    candidates = (datetime.combine(day, moment).timestamp() for day in days)
    return min(candidates, key=lambda each: abs(each - middle))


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
