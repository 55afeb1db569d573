"""The open sources: files, and what was read from instruments."""

import hashlib
import shutil
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from pathlib import Path

import varioport
from varioport import Dataset, Kind, Report, Track, VarioportError
from varioport.findings import FindingType, Hint, Impact, Message, OptionRef, Outcome, Verdict
from varioport.toolkit.altitudes import believable
from varioport.toolkit.files import atomic_write, safe_stem
from varioport.toolkit.flight import Flight, analyse
from varioport_plugins.logbook import Entry, entry_of
from varioport_plugins.ui.jobs import JobRunner, PageReport, attempt
from varioport_plugins.ui.serializers import AirspaceGroup, MapLayer, group_of, layer_of
from varioport_plugins.ui.state.preferences import KeptFile

HANDED_TASK = "the task of the Task screen"  # the key of its source
_MOST_KEPT = 300
_UNUSED_COPY = 7 * 86_400  # seconds; another page may be running, and have it open
_SIMULATED = FindingType(
    "page-simulated-source",
    Impact.CAUTION,
    "this was read from a simulator, so it may be made up",
    "{instrument}",
)
_READ_ANOTHER_WAY = Hint(
    "Click the red sign beside the file, and choose its format under {option}.",
    option=OptionRef("from"),
)


@dataclass(frozen=True, eq=False)
class OpenFlight:
    """One track of a source. `stem` names the file that it is exported to."""

    name: str
    stem: str
    track: Track
    figures: Flight
    layer: MapLayer
    entry: Entry | None


@dataclass(frozen=True, eq=False)
class OpenSource:
    """A file, or what was read from an instrument, with the verdict on reading it.

    One that could not be read stays open, so that it can be read another way.
    """

    name: str
    stem: str
    dataset: Dataset
    verdict: Verdict = field(default_factory=Verdict)
    path: Path | None = None
    format: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    fixed_key: str = ""

    @property
    def key(self) -> object:
        """What stays the same when it is read again. Each flight of an instrument stays open."""
        return self.fixed_key or self.path or (self if self.dataset.tracks else self.name)

    @property
    def has_failed(self) -> bool:
        return self.verdict.outcome is Outcome.FAILED

    @cached_property
    def flights(self) -> tuple[OpenFlight, ...]:
        is_alone = len(self.dataset.tracks) == 1
        return tuple(
            OpenFlight(
                self.name if is_alone else f"{self.name}: {track.name}",
                self.stem if is_alone else f"{self.stem} {track.name}",
                track,
                figures := analyse(track),
                layer_of(Dataset(tracks=(believable(track),))),
                entry_of(self.name, track, figures),
            )
            for track in self.dataset.tracks
        )

    @cached_property
    def layers(self) -> Mapping[Kind, MapLayer]:
        """A layer for each kind but the flights, which have their own."""
        kinds = (kind for kind in self.dataset.kinds if kind is not Kind.TRACKS)
        return {kind: layer_of(self.dataset.only([kind])) for kind in kinds}

    @cached_property
    def groups(self) -> Counter[AirspaceGroup]:
        return Counter(map(group_of, self.dataset.airspaces))

    def prepared(self) -> "OpenSource":
        """Compute its layers now, in a worker thread, so that no tab has to wait for them."""
        _ = self.flights, self.layers, self.groups
        return self


class OpenSources:
    """All open sources. Each job has its own ticks, and starts with what was opened for it.

    A job is named by its screen. What is opened on the first screen has the job "", and goes to
    the next job that can use it.
    """

    def __init__(self, jobs: JobRunner) -> None:
        self._jobs = jobs
        self.all: tuple[OpenSource, ...] = ()
        self.ticks: defaultdict[str, set[object]] = defaultdict(set)  # keys of sources, by job
        self.on_close: list[Callable[[OpenSource], None]] = []
        self._opened_for: dict[object, str] = {}
        self._batches: dict[object, int] = {}  # files that were opened together share a number

    @property
    def flights(self) -> list[OpenFlight]:
        return [flight for source in self.all for flight in source.flights]

    def holding(self, *kinds: Kind) -> tuple[OpenSource, ...]:
        return tuple(each for each in self.all if any(map(each.dataset.items, kinds)))

    def ticked(self, job: str, *kinds: Kind) -> tuple[OpenSource, ...]:
        """Those that are ticked for this job, and hold any of these kinds."""
        return tuple(each for each in self.holding(*kinds) if each.key in self.ticks[job])

    def listed(self, job: str, *kinds: Kind) -> list[OpenSource]:
        """Those that a job could use, that were opened for it, or that could not be read.

        Its own are on top, with the newest first.
        """
        usable = set(self.holding(*kinds))
        usable.update(each for each in self.all if self._opened_for.get(each.key) == job)
        found = [each for each in self.all if each in usable or not each.dataset]
        return sorted(
            found,
            key=lambda each: (
                self._opened_for.get(each.key) != job,
                -self._batches.get(each.key, 0),
            ),
        )

    def claim(self, job: str, kinds: Collection[Kind]) -> None:
        """If sources of these kinds were opened for no job yet, start this job with just those.

        Airspace files add up, as each covers only its own country.
        """
        if keys := {each.key for each in self.ticked("", *kinds)}:
            self.ticks[""] -= keys
            staying = self.ticked(job, Kind.AIRSPACES) if job in ("airspace", "desk") else ()
            self.start_with(job, keys | {each.key for each in staying})

    def start_with(self, job: str, keys: Collection[object]) -> None:
        """Tick just these sources for a job."""
        self.ticks[job].clear()
        self.ticks[job].update(keys)
        self._opened_for = {key: other for key, other in self._opened_for.items() if other != job}
        self._opened_for |= dict.fromkeys(keys, job)

    def add(self, new: OpenSource, job: str | None) -> None:
        """What is opened again takes its old place. With None for `job`, its ticks stay."""
        if job is not None:
            self.ticks[job].add(new.key)
            self._opened_for[new.key] = job
        same = [old for old in self.all if old.key == new.key and old is not new]
        kept = tuple(new if old in same else old for old in self.all)
        self.all = kept if new in kept else (*kept, new)
        self._tell_closed(same)

    def close(self, *closed: OpenSource) -> None:
        self.all = tuple(each for each in self.all if each not in closed)
        for source in closed:
            self._opened_for.pop(source.key, None)
            for keys in self.ticks.values():
                keys.discard(source.key)
        self._tell_closed(closed)

    def _tell_closed(self, closed: Sequence[OpenSource]) -> None:
        for source, listener in product(closed, self.on_close):
            listener(source)

    @property
    def to_keep(self) -> list[KeptFile]:
        """The files that the next run opens again."""
        files = (s for s in self.all if s.path and self._jobs.scratch not in s.path.parents)
        return [
            KeptFile(
                str(each.path),
                each.format,
                dict(each.options),
                sorted(job for job, keys in self.ticks.items() if each.key in keys),
            )
            for each in files
        ][-_MOST_KEPT:]

    def reopen(self, files: Sequence[KeptFile]) -> None:
        """Open those of the last run that are still there, and delete the copies of old ones."""

        def work(report: PageReport) -> None:
            for done, each in enumerate(files):
                report.show_progress((path := Path(each.path)).name, done, len(files))
                if path.is_file():
                    self.add(source := _read(path, each.format, each.options), None)
                    for job in each.jobs:
                        self.add(source, job)

        needed = {Path(each.path).parent for each in files}
        for folder in set(copies_folder().glob("*")) - needed:
            if folder.stat().st_mtime < time.time() - _UNUSED_COPY:
                shutil.rmtree(folder, ignore_errors=True)
        if files:
            self._jobs.start(self._jobs.local, Message("Opening files"), work, is_minor=True)

    def open_files(self, paths: Sequence[Path], job: str = "") -> None:
        work = partial(self.read_files, paths, job)
        self._jobs.start(self._jobs.local, Message("Opening files"), work, is_minor=True)

    def open_folder(self, folder: Path, job: str = "") -> None:
        def work(report: PageReport) -> None:
            if not (paths := varioport.files_in(folder, report=report)):
                nothing = Message("{folder} has no file that Varioport reads", folder=folder)
                raise VarioportError(nothing)
            self.read_files(list(map(Path, paths)), job, report)

        self._jobs.start(self._jobs.local, Message("Opening a folder"), work, is_minor=True)

    def open_instrument(self, address: str, job: str = "", flight: str | None = None) -> None:
        def work(report: PageReport) -> None:
            reading = report.branch()  # its findings come up in each job that uses the source
            dataset = varioport.read(address, flight=flight, report=reading)
            [name] = report.instruments.values()
            if varioport.is_simulator(address):
                reading.add(_SIMULATED(instrument=name))
            self.add(OpenSource(str(name), str(name), dataset, reading.verdict()).prepared(), job)

        self._jobs.start(self._jobs.cable, Message("Reading the instrument"), work, is_minor=True)

    def read_again(self, path: Path, format: str | None, options: Mapping[str, str]) -> None:
        def work(_: PageReport) -> None:
            self.add(_read(path, format, options), None)

        self._jobs.start(self._jobs.local, Message("Opening files"), work, is_minor=True)

    def read_files(self, paths: Sequence[Path], job: str, report: Report) -> None:
        """Each file keeps its own findings, so `report` gets only the failures."""
        self._batches |= dict.fromkeys(paths, max(self._batches.values(), default=0) + 1)
        for done, path in enumerate(paths):
            report.show_progress(path.name, done, len(paths))
            self.add(source := _read(path, None, {}), job)
            for each in source.verdict.findings:
                if each.impact is Impact.FAILURE:
                    report.add(each.with_hints(_READ_ANOTHER_WAY))


def copies_folder() -> Path:
    """A browser does not tell where a file lies, so one that is handed over is kept here."""
    return varioport.data_folder() / "opened"


def keep_copy(filename: str, content: bytes) -> Path:
    """In a folder named for its content, so that a file that is dropped twice is open once."""
    stem, dot, suffix = filename.rpartition(".")
    name = f"{safe_stem(stem)}.{safe_stem(suffix)}" if dot else safe_stem(suffix)
    path = copies_folder() / hashlib.sha256(content).hexdigest()[:24] / name
    varioport.data_folder(create=True)
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    with atomic_write(path, private=True) as stream:
        stream.write(content)
    return path


def _read(path: Path, format: str | None, options: Mapping[str, str]) -> OpenSource:
    empty = OpenSource(path.name, path.stem, Dataset(), Verdict(), path, format, options)

    def read(report: Report) -> OpenSource:
        dataset = varioport.read(path, format=format, options=options, report=report)
        if copies_folder() in path.parents:  # an update must not take the copy for today's file
            dataset = dataset.noting(origins=tuple(replace(o, path=None) for o in dataset.origins))
        return replace(empty, dataset=dataset, verdict=report.verdict(everything=True)).prepared()

    source, result = attempt(read, PageReport())
    return source or replace(empty, verdict=result.verdict)
