"""The files that are open, and what was read from instruments."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from pathlib import Path

import varioport
from varioport import Dataset, Kind, Level, Report, Track, VarioportError
from varioport.toolkit.flight import Flight, analyse
from varioport.toolkit.units import counted
from varioport_plugins.ui.jobs.outcome import Message, Outcome, tally
from varioport_plugins.ui.jobs.report import PageReport
from varioport_plugins.ui.jobs.runner import Jobs, attempt
from varioport_plugins.ui.jobs.wording import sentence
from varioport_plugins.ui.serializers.airspace_groups import Sort, sort_of
from varioport_plugins.ui.serializers.layers import Layer, layer_of

_OTHER_FLIGHTS = "Its flights can be downloaded under “Flights”."


@dataclass(frozen=True, eq=False)
class OpenFlight:
    name: str
    stem: str
    track: Track
    figures: Flight
    layer: Layer


@dataclass(frozen=True, eq=False)
class Source:
    """One that could not be read has a `failure`, and stays so that it can be read another way."""

    name: str
    stem: str
    dataset: Dataset
    report: Report
    messages: tuple[Message, ...]
    flights: tuple[OpenFlight, ...]
    layers: Mapping[Kind, Layer]
    path: Path | None = None
    failure: str = ""
    format: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    is_simulated: bool = False

    @cached_property
    def sorts(self) -> Counter[Sort]:
        return Counter(map(sort_of, self.dataset.airspaces))

    def retell(self, report: Report) -> bool:
        """What its reader skipped or guessed holds for every job that uses it. True if any."""
        doubts = [e for e in self.report.entries if e.level is not Level.NOTE and not e.is_slight]
        report.entries += doubts
        return bool(doubts)

    @property
    def skipped(self) -> int:
        return sum(entry.level is Level.ERROR for entry in self.report.entries)


class Library:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self.sources: tuple[Source, ...] = ()
        self.on_close: list[Callable[[Source], None]] = []

    @property
    def flights(self) -> list[OpenFlight]:
        return [flight for source in self.sources for flight in source.flights]

    def holding(self, *kinds: Kind) -> tuple[Source, ...]:
        return tuple(each for each in self.sources if any(map(each.dataset.items, kinds)))

    def close(self, *closed: Source) -> None:
        self.sources = tuple(each for each in self.sources if each not in closed)
        for source, listener in product(closed, self.on_close):
            listener(source)

    def open_files(self, paths: Sequence[Path]) -> None:
        self._jobs.start(self._jobs.local, "Opening files", partial(self.read_files, paths))

    def open_folder(self, folder: Path) -> None:
        def work(report: PageReport) -> Outcome | None:
            if not (paths := varioport.files_in(folder, report=report)):
                raise VarioportError(f"{folder} has no file that Varioport reads")
            outcome = self.read_files(list(map(Path, paths)), report)
            return outcome or Outcome(f"Opened {counted(len(paths), 'file')} in {folder}")

        self._jobs.start(self._jobs.local, "Opening a folder", work)

    def open_instrument(self, address: str, flight: str | None = None) -> None:
        def work(report: PageReport) -> Outcome:
            dataset = varioport.read(address, flight=flight, report=report)
            [name] = report.units.values()
            findings, is_simulated = self._jobs.report(), varioport.is_simulator(address)
            if is_simulated:
                findings.warn("read from a simulator, so it may be made up", name)
            source = _source(sentence(name), name, dataset, findings)
            self._put(replace(source, is_simulated=is_simulated))
            return Outcome(f"Read {tally(dataset)} from {name}", "" if flight else _OTHER_FLIGHTS)

        self._jobs.start(self._jobs.cable, "Reading the instrument", work)

    def read_again(self, path: Path, format: str | None, options: Mapping[str, str]) -> None:
        def work(_: PageReport) -> None:
            self._put(self._read(path, format, options))

        self._jobs.start(self._jobs.local, f"Reading {path.name}", work)

    def read_files(self, paths: Sequence[Path], report: PageReport) -> Outcome | None:
        """Each file keeps its own findings, so only failures are told at the end."""
        failures = []
        for done, path in enumerate(paths):
            report.progress(f"{path.name} ({done + 1} of {len(paths)})", done, len(paths))
            self._put(source := self._read(path, None, {}))
            failures += [source.failure] if source.failure else []
        if not failures:
            return None
        detail = "\n".join([*failures, "Click the red sign beside a file to read it another way."])
        return Outcome(f"Could not read {counted(len(failures), 'file')}", detail, "bad")

    def _read(self, path: Path, format: str | None, options: Mapping[str, str]) -> Source:
        def read(report: Report) -> Source:
            dataset = varioport.read(path, format=format, options=options, report=report)
            return _source(path.name, path.stem, dataset, findings)

        findings = self._jobs.report(f"Reading {path.name}")
        source, failure = attempt(read, findings)
        source = source or _source(path.name, path.stem, Dataset(), findings)
        return replace(source, path=path, failure=failure, format=format, options=options)

    def _put(self, new: Source) -> None:
        """What is read again takes its old place."""
        same = [old for old in self.sources if _is_same(old, new)]
        kept = tuple(new if old in same else old for old in self.sources)
        self.sources = kept if same else (*kept, new)
        self.close(*same)


def _is_same(old: Source, new: Source) -> bool:
    if old.path or new.path:
        return old.path == new.path
    return old.name == new.name and not old.flights and not new.flights


def _source(name: str, stem: str, dataset: Dataset, report: PageReport) -> Source:
    is_alone = len(dataset.tracks) == 1
    flights = tuple(
        OpenFlight(
            name if is_alone else f"{name}: {track.name}",
            stem if is_alone else f"{stem} {track.name}",
            track,
            analyse(track),
            layer_of(Dataset(tracks=(track,))),
        )
        for track in dataset.tracks
    )
    kinds = (kind for kind in dataset.kinds if kind is not Kind.TRACKS)
    layers: dict[Kind, Layer] = {kind: layer_of(dataset.only([kind])) for kind in kinds}
    return Source(name, stem, dataset, report, report.messages(), flights, layers)
