"""Checks many flights in other processes, while this one reads the next."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from varioport._internal.infringements.checker import Checker
from varioport._internal.infringements.inputs import FlightInput, FlightReader
from varioport._internal.infringements.results import FlightCheck
from varioport.model import Track
from varioport.terrain import Terrain

_FEWEST_FOR_A_POOL = 24  # with fewer, starting the processes costs more than they save
_MOST_PROCESSES = 4  # more would wait for the reading
_MOST_WITH_LARGE_TILES, _LARGE_TILE = 2, 3_000_000  # bytes; no tile of three seconds has more
_AHEAD = 16  # flights in RAM at once
_checkers: list[Checker] = []  # a worker's own, which is handed over only once


def check_each(
    checker: Checker, flights: FlightReader, processes: int
) -> Iterator[tuple[FlightInput, FlightCheck | None]]:
    """The results in the order of the flights, with None for one that has no track."""
    if processes < 2 or flights.expected < _FEWEST_FOR_A_POOL:
        for each in flights:
            yield each, None if each.track is None else checker.check(each.track)
        return
    from concurrent.futures import Future, ProcessPoolExecutor

    waiting: deque[tuple[FlightInput, Future[FlightCheck] | None]] = deque()

    def finished(leaving: int) -> Iterator[tuple[FlightInput, FlightCheck | None]]:
        while len(waiting) > leaving:
            flight, future = waiting.popleft()
            yield flight, future.result() if future else None

    with ProcessPoolExecutor(processes, initializer=_adopt, initargs=(checker,)) as pool:
        for each in flights:
            waiting.append(
                (each, None if each.track is None else pool.submit(_check, _light(each.track)))
            )
            yield from finished(_AHEAD)
        yield from finished(0)


def processes_for(terrain: Terrain, wanted: int) -> int:
    """Each process holds its own copy of the tiles, and those of one second of arc are large."""
    if wanted > _MOST_WITH_LARGE_TILES and any(
        path.stat().st_size > _LARGE_TILE for path in terrain.tiles.values()
    ):
        return _MOST_WITH_LARGE_TILES
    return min(wanted, _MOST_PROCESSES)


def _light(track: Track) -> Track:
    """Without its channels and the bytes of its file, which a check does not read."""
    light = replace(track, channels={})
    return light.with_original(track.original._replace(data=b"")) if track.original else light


def _adopt(checker: Checker) -> None:
    _checkers.append(checker)


def _check(track: Track) -> FlightCheck:
    return _checkers[0].check(track)
