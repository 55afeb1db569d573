"""Which files a batch makes of its sources, and what it calls them."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from varioport._internal.files import disk
from varioport._internal.io.file_objects import Content
from varioport._internal.links.address import address_of
from varioport._internal.pipeline import folders, sources
from varioport._internal.pipeline.sources import OneSource, ReadOptions
from varioport._internal.plugins.options import asks_for
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.findings import FindingType, Impact
from varioport.model import Dataset, Kind
from varioport.plugin import Format
from varioport.toolkit.files import safe_stem, unique_stem

_EARLIER_RESULT = FindingType(
    "earlier-result",
    Impact.NOTICE,
    "passed over, as it may be the result of an earlier run",
    "{path}",
)


class BatchJob(NamedTuple):
    """`stem` is the file's name within the sink, without its ending."""

    source: OneSource
    stem: str

    @property
    def label(self) -> str:
        return self.source if isinstance(self.source, str) else self.stem


def jobs_for(
    given: Sequence[OneSource], selection: ReadOptions, folder: str, format: Format, report: Report
) -> list[BatchJob]:
    jobs = list(_jobs(given, selection, folder, format, report))
    if _is_anonymous(selection):
        jobs = [job._replace(stem="data") for job in jobs]
    return _with_unique_stems(jobs)


def jobs_named(parts: Iterable[tuple[str, Dataset]], format: Format) -> list[BatchJob]:
    """Several flights, or several items of which the format holds one, each get their own file."""
    jobs = []
    for name, dataset in parts:
        for kind in dataset.kinds:
            if kind in (Kind.TRACKS, *format.single) and len(items := dataset.items(kind)) > 1:
                jobs += [
                    BatchJob(
                        dataset.only(()).with_items(kind, [item]), safe_stem(f"{name} {item.name}")
                    )
                    for item in items
                ]
                dataset = dataset.with_items(kind, ())
        if dataset:
            jobs.append(BatchJob(dataset, safe_stem(name)))
    return _with_unique_stems(jobs)


def files_of(
    job: BatchJob, selection: ReadOptions, format: Format, report: Report
) -> list[tuple[str, Dataset]]:
    """The stems and the contents of a job's files."""
    whole = job.source
    if not isinstance(whole, Dataset):
        whole = sources.merge([whole], selection, report)
    dataset = sources.select(whole, selection, report, one_of_many=job.label)
    if whole and not dataset:
        return []
    stem = job.stem
    if dataset.tracks and _is_anonymous(selection):
        stem = safe_stem(dataset.tracks[0].name)
    return [(stem + mark, part) for mark, part in _parts(dataset, format)]


def _is_anonymous(selection: ReadOptions) -> bool:
    """A filter of this name takes the names out of the data, and we keep them out of the files'."""
    found = registry().filters.get("anonymous")
    return found is not None and asks_for(found.options, selection.filters)


def _jobs(
    given: Sequence[OneSource], selection: ReadOptions, folder: str, format: Format, report: Report
) -> Iterator[BatchJob]:
    """Instruments are read here, as a port serves one process at a time."""
    for source in given:
        if isinstance(source, Dataset):
            yield BatchJob(source, "data")
        elif isinstance(source, Content):
            yield BatchJob(source, safe_stem(Path(source.name).stem))
        elif address := address_of(name := os.fspath(source)):
            dataset = sources.merge([source], selection, report)
            for track in dataset.tracks:
                yield BatchJob(Dataset(tracks=(track,)), _stem_for(track.name, folder, format))
            if rest := dataset.with_items(Kind.TRACKS, ()):
                yield BatchJob(rest, safe_stem(address.device))
        elif name == disk.STANDARD_STREAM:
            yield BatchJob(sources.merge([source], selection, report), "input")
        elif folders.is_folder(name):
            sink = Path(folder).resolve()
            holds_sink = sink.is_relative_to(Path(name).resolve())
            for file in folders.files_in(name, format=selection.format, report=report):
                is_ours = (
                    file.endswith(format.extensions[0]) and sink in Path(file).resolve().parents
                )
                if holds_sink and is_ours:
                    report.add(_EARLIER_RESULT(path=Path(file)))
                else:
                    yield BatchJob(file, os.path.splitext(os.path.relpath(file, name))[0])
        else:
            yield BatchJob(name, Path(name).stem)


def _with_unique_stems(jobs: list[BatchJob]) -> list[BatchJob]:
    taken: set[str] = set()
    return [job._replace(stem=unique_stem(job.stem, taken)) for job in jobs]


def _parts(dataset: Dataset, format: Format) -> list[tuple[str, Dataset]]:
    """Where a file holds only one item of a kind, each gets a numbered file."""
    for kind in map(Kind, format.single):
        items = dataset.items(kind)
        if len(items) > 1:
            return [
                (f".{number}", (dataset if number == 1 else Dataset()).with_items(kind, [item]))
                for number, item in enumerate(items, 1)
            ]
    return [("", dataset)]


def _stem_for(name: str, folder: str, format: Format) -> str:
    """A file that an earlier release named differently keeps its name, so it is not saved twice."""
    legacy = disk.legacy_stem(name)
    return legacy if Path(folder, legacy + format.extensions[0]).exists() else safe_stem(name)
