"""Checks many flights on all processors, while this one reads the next."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import replace

from varioport import Track
from varioport._internal.infringements import Checker, Verdict

_FEWEST_FOR_A_POOL = 24  # with fewer, starting the processes costs more than they save
_MOST_PROCESSES = 4  # more would wait for the reading
_AHEAD = 16  # flights in memory at once
_checkers: list[Checker] = []  # a worker's own, which is handed over only once


def check_each(
    checker: Checker, flights: Iterable[tuple[str, Track]], qnh: float | None, expected: int
) -> Iterator[tuple[str, Track, Verdict]]:
    """In the order given."""
    processes = min(os.cpu_count() or 1, _MOST_PROCESSES)
    if processes < 2 or expected < _FEWEST_FOR_A_POOL:
        yield from ((file, track, checker.check(track, qnh)) for file, track in flights)
        return
    waiting: deque[tuple[str, Track, Future[Verdict]]] = deque()

    def finished(leaving: int) -> Iterator[tuple[str, Track, Verdict]]:
        while len(waiting) > leaving:
            file, track, future = waiting.popleft()
            yield file, track, future.result()

    with ProcessPoolExecutor(processes, initializer=_adopt, initargs=(checker,)) as pool:
        for file, track in flights:
            light = replace(track, channels={})  # and without its original
            waiting.append((file, track, pool.submit(_check, light, qnh)))
            yield from finished(_AHEAD)
        yield from finished(0)


def _adopt(checker: Checker) -> None:
    _checkers.append(checker)


def _check(track: Track, qnh: float | None) -> Verdict:
    return _checkers[0].check(track, qnh)
