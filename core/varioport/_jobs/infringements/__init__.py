"""Checks flights against airspace: reads both, checks each flight, and draws it."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from varioport._files.disk import TerrainSource, with_terrain
from varioport._jobs.infringements import checker
from varioport._jobs.infringements.checker import (
    BAD_QNH,
    BASIS,
    NO_FLIGHT,
    NOTHING_SELECTED,
    UNREADABLE,
    BlindSpots,
    Checker,
)
from varioport._jobs.infringements.results import (
    AirspaceBand,
    Approach,
    FlightCheck,
    FlightOutcome,
    Infringement,
)
from varioport._pipeline.api import read, write
from varioport._pipeline.sources import OneSource, Sources, as_given, files_in, listed
from varioport._plugins import formats, registry
from varioport._report import Report, running
from varioport._streams import Content
from varioport.errors import FormatError, UsageError, VarioportError
from varioport.findings import Finding, Message, count_of
from varioport.model import Airspace, Dataset, Kind, Track
from varioport.terrain import Terrain
from varioport.toolkit.classes import Effect, effect_of
from varioport.toolkit.files import safe_stem, unique_stem

__all__ = [
    "AirspaceBand",
    "Approach",
    "FlightCheck",
    "FlightOutcome",
    "Infringement",
    "infringements",
]

# All other filters choose airspace, so that a filter by name drops no flight.
_FLIGHT_FILTERS = ("airborne", "since", "until", "every", "anonymous")
_REGION_FILTERS = ("near", "radius", "bbox", "below")

_FEWEST_FOR_A_POOL = 24  # with fewer, starting the processes costs more than they save
_MOST_PROCESSES = 4  # more would wait for the reading
_MOST_WITH_LARGE_TILES, _LARGE_TILE = 2, 3_000_000  # bytes; no tile of three seconds has more
_BATCH, _BATCH_WITH_LARGE_TILES = 80_000, 500_000  # fixes; two batches are in RAM at once
_checkers: list[Checker] = []  # a worker's own, which is handed over only once

# These are about the whole job, and so are reported once and without a flight's file.
_SHARED_CODES = ("terrain-", "airspace-old", NOTHING_SELECTED.code)


class FlightInput(NamedTuple):
    """A flight to check, or else the `obstacle` that keeps it from being checked."""

    file: str | None
    name: str
    track: Track | None = None
    obstacle: Finding | None = None


def read_airspace(
    sources: Sources, filters: Mapping[str, object], report: Report
) -> tuple[Dataset, list[Airspace]]:
    """Merge the sources, and apply the filters that are not for flights.

    Also returns the airspace that was left out only for its place or its height.
    """
    whole = Dataset()
    for source in listed(sources):
        if isinstance(source, Dataset):
            whole += source
        elif (dataset := read(source, report=report)).airspaces:
            whole += dataset
        else:
            raise FormatError(checker.NO_AIRSPACE(file=Path(_name_of(source))))
    chosen = {key: value for key, value in filters.items() if key not in _FLIGHT_FILTERS}
    selected = read(whole, filters=chosen, report=report) if chosen else whole
    others = {key: value for key, value in chosen.items() if key not in _REGION_FILTERS}
    if others == chosen:
        return selected, []
    kept = {id(each.boundary) for each in selected.airspaces}
    anywhere = read(whole, filters=others, report=Report()).airspaces
    return selected, [each for each in anywhere if id(each.boundary) not in kept]


def _is_flight_log(file: str) -> bool:
    """A folder may hold the task too, but a recorder's file without fixes is a pilot's flight."""
    formats = registry().formats_by_extension(file)
    return any(Kind.TRACKS in each.single or tuple(each.reads) == ("tracks",) for each in formats)


class FlightReader:
    """Yields each flight in turn. `expected` counts a file that is not read yet as one flight."""

    def __init__(
        self,
        sources: Sources,
        format: str | None,
        options: Mapping[str, object] | None,
        filters: Mapping[str, object],
        report: Report,
    ) -> None:
        self._format, self._options, self._report = format, options, report
        self._filters = {key: value for key, value in filters.items() if key in _FLIGHT_FILTERS}
        self._sources: list[str | Content | Track] = []
        self._found_in_folders: set[str] = set()
        for source in _in_order(sources):
            if isinstance(source, Dataset):
                self._sources += source.tracks
            elif isinstance(source, Content):
                self._sources.append(source)
            else:
                files = files_in(source, format=format, report=report)
                self._sources += files
                self._found_in_folders |= set(files) - {os.fspath(source)}
        self.expected = len(self._sources)

    def __iter__(self) -> Iterator[FlightInput]:
        for done, source in enumerate(self._sources, 1):
            if isinstance(source, Track):
                yield self._filtered(None, source)
            else:
                yield from self._read(source)
            self._report.show_progress(Message("Checking"), done, len(self._sources))

    def _read(self, source: str | Content) -> list[FlightInput]:
        file = _name_of(source)
        try:
            tracks = read(
                source,
                format=self._format,
                options=self._options,
                only="tracks",
                report=self._report,
            ).tracks
        except UsageError:
            raise
        except VarioportError as error:
            return [FlightInput(file, Path(file).stem, obstacle=checker.UNREADABLE(cause=error))]
        if not tracks and (file not in self._found_in_folders or _is_flight_log(file)):
            return [FlightInput(file, Path(file).stem, obstacle=checker.NO_FIXES())]
        if not tracks:
            self._report.add(checker.PASSED_OVER(file=Path(file)))
        self.expected += max(len(tracks) - 1, 0)
        return [self._filtered(file, track) for track in tracks]

    def _filtered(self, file: str | None, track: Track) -> FlightInput:
        if not len(track.located()):
            return FlightInput(file, track.name, obstacle=checker.NO_FIXES())
        if not self._filters:
            return FlightInput(file, track.name, track)
        left = read(Dataset(tracks=(track,)), filters=self._filters, report=self._report).tracks
        if not left or not len(left[0].located()):
            return FlightInput(file, track.name, obstacle=checker.FILTERED_AWAY())
        return FlightInput(file, left[0].name, left[0])


def _in_order(sources: Sources) -> list[OneSource]:
    """`listed` would put all loose tracks last, but results keep the order of the flights."""
    return [source for each in as_given(sources) for source in listed(each)]


def _name_of(source: str | os.PathLike[str] | Content) -> str:
    return source.name if isinstance(source, Content) else os.fspath(source)


def check_each(
    checker: Checker, flights: FlightReader, processes: int, fixes_at_once: int
) -> Iterator[tuple[FlightInput, FlightCheck | None]]:
    """The results in the order of the flights, with None for one that has no track.

    Each process gets flights that lie together, so that it seldom loads a tile of terrain twice.
    """
    with ExitStack() as stack:
        spread: Callable[..., Iterable[list[FlightCheck]]] = map
        check: Callable[[list[Track]], list[FlightCheck]] = partial(_check_all, checker)
        if processes > 1 and flights.expected >= _FEWEST_FOR_A_POOL:
            from concurrent.futures import ProcessPoolExecutor

            pool = ProcessPoolExecutor(processes, initializer=_adopt, initargs=(checker,))
            spread, check = stack.enter_context(pool).map, _check_in_worker
        earlier: Iterable[tuple[FlightInput, FlightCheck | None]] = ()
        for batch in _batches(flights, fixes_at_once):
            tracks = {at: _light(each.track) for at, each in enumerate(batch) if each.track}
            order = sorted(tracks, key=lambda at: _place(tracks[at]))
            size = len(order) // processes + 1
            shares = [
                [tracks[at] for at in order[n : n + size]] for n in range(0, len(order), size)
            ]
            begun = _in_their_order(batch, order, spread(check, shares))
            yield from earlier  # the workers go on meanwhile
            earlier = begun
        yield from earlier


def _batches(flights: Iterable[FlightInput], fixes: int) -> Iterator[list[FlightInput]]:
    batch, held = [], 0
    for flight in flights:
        batch.append(flight)
        if (held := held + len(flight.track or ())) >= fixes:
            yield batch
            batch, held = [], 0
    yield batch


def _place(track: Track) -> tuple[int, float]:
    """Sorts flights along bands of longitude, north in one and south in the next."""
    located = track.located()
    band = int(located.lon.mean() // 1)
    return band, located.lat.mean() * (-1) ** band


def _in_their_order(
    batch: list[FlightInput], order: list[int], shares: Iterable[list[FlightCheck]]
) -> Iterator[tuple[FlightInput, FlightCheck | None]]:
    checks = dict(zip(order, chain.from_iterable(shares), strict=True))
    yield from ((flight, checks.get(at)) for at, flight in enumerate(batch))


def _work_for(terrain: Terrain, processes: int) -> tuple[int, int]:
    """The processes, and the fixes in a batch. Each process holds its own copy of the tiles."""
    if any(path.stat().st_size > _LARGE_TILE for path in terrain.tiles.values()):
        return min(processes, _MOST_WITH_LARGE_TILES), _BATCH_WITH_LARGE_TILES
    return min(processes, _MOST_PROCESSES), _BATCH


def _light(track: Track) -> Track:
    """Without its channels and the bytes of its file, which a check does not read."""
    light = replace(track, channels={})
    return light.with_original(track.original._replace(data=b"")) if track.original else light


def _adopt(checker: Checker) -> None:
    _checkers.append(checker)


def _check_all(checker: Checker, tracks: list[Track]) -> list[FlightCheck]:
    return list(map(checker.check, tracks))


def _check_in_worker(tracks: list[Track]) -> list[FlightCheck]:
    return _check_all(_checkers[0], tracks)


class Pictures:
    """With several flights, each file gets its flight's name added."""

    def __init__(self, path: str | os.PathLike[str], qnh: float | None, *, force: bool) -> None:
        self._path, self._force = Path(path), force
        self._options = {"infringements": True} | ({"qnh": qnh} if qnh else {})
        self._stems: set[str] = set()
        endings = [ending for each in formats() if each.preview for ending in each.extensions]
        if not self._path.name.lower().endswith(tuple(endings)):
            raise UsageError(checker.NOT_A_PICTURE(endings=endings))

    def save(self, track: Track, airspace: Dataset, *, one_of_many: bool) -> Finding:
        """Returns the finding that says where the picture is, or why there is none."""
        path = self._path
        if one_of_many:
            path = path.with_stem(unique_stem(f"{path.stem}-{safe_stem(track.name)}", self._stems))
        restricting = tuple(a for a in airspace.airspaces if effect_of(a) <= Effect.RESTRICTING)
        shown = replace(airspace.only(()), airspaces=restricting, tracks=(track,))
        shown = shown.noting(focus=None, unfiltered=airspace.whole)
        try:
            write(shown, path, options=self._options, force=self._force, report=Report())
        except VarioportError as error:
            return checker.PICTURE_FAILED(cause=error)
        return checker.PICTURE_SAVED(path=path)


def infringements(
    flights: Sources,
    airspace: Sources,
    *,
    qnh: float | None = None,
    terrain: TerrainSource = None,
    filters: Mapping[str, object] | None = None,
    source_format: str | None = None,
    source_options: Mapping[str, object] | None = None,
    barogram: bool = False,
    picture: str | os.PathLike[str] | None = None,
    force: bool = False,
    processes: int = 1,
    report: Report | None = None,
) -> list[FlightCheck]:
    """Check flights against airspace, and return a result for each flight, in their order.

    Both arguments take what `read` does: files, folders, instruments, Datasets and items, alone or
    in a list. A flight that cannot be read stops nothing: its outcome is `unchecked`.

    With `qnh` in hPa, limits above sea level are judged by pressure and not by GNSS. The filters
    for tracks apply to the flights, and all others to the airspace. `source_format` and
    `source_options` apply to the flights. `barogram` adds the ground and the airspace's bands to
    each result. `picture` names a file to draw each flight in, and `force` lets it be replaced.
    """
    if qnh is not None and not 850 <= qnh <= 1100:
        raise UsageError(BAD_QNH(qnh=qnh))
    pictures = Pictures(picture, qnh, force=force) if picture else None
    filters = {key: value for key, value in (filters or {}).items() if value is not None}
    with running(report) as (report, _):
        with report.collect() as on_reading:
            dataset, unselected = read_airspace(airspace, filters, report)
        dataset = with_terrain(dataset, terrain)
        blind_spots = BlindSpots(unselected, _of_these_files(report, dataset))
        tiles = dataset.terrain or Terrain()
        checker = Checker(dataset, qnh, tiles, blind_spots, barogram=barogram)
        reader = FlightReader(flights, source_format, source_options, filters, report)
        checks: list[FlightCheck] = []
        shared: dict[Finding, None] = {}
        near: dict[int, Airspace] = {}
        for flight, found in check_each(checker, reader, *_work_for(tiles, max(processes, 1))):
            check = replace(found or _unchecked(flight), file=flight.file)
            _report(check, shared, report)
            if (track := flight.track) is not None:
                near |= {id(each): each for each in checker.index.near(track)}
                if pictures:
                    report.add(pictures.save(track, dataset, one_of_many=reader.expected > 1))
            checks.append(_anonymous(check, found) if filters.get("anonymous") else check)
        report.extend(_merged(shared, tiles))
        # What the reader found in an airspace far from every flight would only hide what matters.
        report.deselect(Dataset(airspaces=dataset.airspaces), Dataset.of(near.values()), on_reading)
        if not checks and reader.expected:
            raise VarioportError(NO_FLIGHT())
        if checker.restricting:
            report.add(_basis(dataset, checker.restricting))
        return checks


def _of_these_files(report: Report, dataset: Dataset) -> list[Finding]:
    """The findings of the airspace files, also if the caller has read them with this report."""
    names = {origin.name for origin in dataset.origins}
    return [finding for finding in report.entries if finding.source in names]


def _report(check: FlightCheck, shared: dict[Finding, None], report: Report) -> None:
    """Report a flight's own findings under its name, and set the others aside in `shared`."""
    for finding in check.findings:
        if finding.code.startswith(_SHARED_CODES):
            shared[finding] = None
        elif finding.type is UNREADABLE:  # its cause names the file
            report.add(finding)
        else:
            report.add(finding.at(check.file or check.flight))


def _merged(shared: Collection[Finding], terrain: Terrain) -> list[Finding]:
    """Name the missing tiles of all flights together, so that one download gets them."""
    tiles = [each.data["tile"] for each in shared if "tile" in each.data]
    others = [each for each in shared if "tile" not in each.data]
    return list(dict.fromkeys([*others, *terrain.findings(tiles)]))


def _unchecked(flight: FlightInput) -> FlightCheck:
    assert flight.obstacle
    return FlightCheck(flight.name, FlightOutcome.UNCHECKED, findings=(flight.obstacle,))


def _anonymous(check: FlightCheck, found: FlightCheck | None) -> FlightCheck:
    """A file's name often has the pilot's. The filter has renamed only the flights that it saw."""
    return replace(check, file=None) if found else FlightCheck("flight", check.outcome)


def _basis(dataset: Dataset, restricting: int) -> Finding:
    """Name what the results rest on."""
    files = [
        Message("{file} of {date}", file=Path(each.name), date=each.date)
        if each.date
        else Path(each.name)
        for each in dataset.origins
    ]
    return BASIS(airspaces=count_of(restricting, "airspaces"), files=files)
