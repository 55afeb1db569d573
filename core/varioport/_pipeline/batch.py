"""A folder as the sink: each source becomes its own file, and a bad one stops nothing."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from varioport._arguments import Delivery, address_of
from varioport._files import disk
from varioport._files.formats import sink_format
from varioport._pipeline import sinks, sources
from varioport._pipeline.adaptation import NOTHING_TO_WRITE
from varioport._pipeline.sinks import Written
from varioport._pipeline.sources import OneSource, ReadOptions, files_in, is_folder
from varioport._plugins import asks_for, refuse_unknown, registry
from varioport._report import Report
from varioport._streams import Content
from varioport.errors import UsageError, VarioportError
from varioport.findings import (
    Finding,
    FindingType,
    Hint,
    Impact,
    Message,
    OptionRef,
    count_of,
    counts_of,
)
from varioport.model import Dataset, Kind
from varioport.plugin import Format
from varioport.toolkit.files import safe_stem, unique_stem

_EARLIER_RESULT = FindingType(
    "earlier-result",
    Impact.NOTICE,
    "passed over, as it may be the result of an earlier run",
    "{path}",
)

_FEWEST_FOR_A_POOL = 8  # with fewer, starting the processes costs more than they save
_NO_FORMAT = FindingType(
    "batch-format-needed",
    Impact.FAILURE,
    "a folder as the sink does not tell the format",
    hints=[Hint("Name the format with {option}.", option=OptionRef("to"))],
)
_UP_TO_DATE = FindingType("up-to-date", Impact.NOTICE, "skipped {files} in {folder}: up to date")
_ALL_UP_TO_DATE = FindingType(
    "all-up-to-date", Impact.DONE, "Nothing to write: {folder} is up to date"
)
_NOT_REPLACED = FindingType(
    "file-not-replaced",
    Impact.SKIPPED,
    "not replaced, as it exists with other content",
    "{path}",
    hints=[Hint("To replace files, give {option}.", option=OptionRef("force", True))],
)
_NOT_CONVERTED = FindingType("source-not-converted", Impact.SKIPPED, "not converted", "{cause}")
_SOURCES_FAILED = FindingType("sources-failed", Impact.FAILURE, "{count} of {total} sources failed")
_FILES_KEPT = FindingType(
    "files-not-replaced",
    Impact.FAILURE,
    ("{count} file was not replaced", "{count} files were not replaced"),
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
        elif is_folder(name):
            sink = Path(folder).resolve()
            holds_sink = sink.is_relative_to(Path(name).resolve())
            for file in files_in(name, format=selection.format, report=report):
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


@dataclass
class _BatchResult:
    """What one source led to. `current` and `outdated` name existing files that were left alone."""

    entries: list[Finding] = field(default_factory=list)
    shown: list[Finding] = field(default_factory=list)
    written: list[Written] = field(default_factory=list)
    current: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)
    failures: int = 0


def convert_each(
    given: Sequence[OneSource],
    folder: str,
    selection: ReadOptions,
    delivery: Delivery,
    report: Report,
    processes: int,
) -> Written:
    if not delivery.format:
        raise UsageError(_NO_FORMAT())
    sinks.refuse_upload_flags(delivery)
    format = _checked_format(folder, delivery, report)
    jobs = jobs_for(given, selection, folder, format, report)
    return _run_batch(jobs, folder, selection, delivery, report, processes)


def write_named(
    parts: Iterable[tuple[str, Dataset]], folder: str, delivery: Delivery, report: Report
) -> Written:
    jobs = jobs_named(parts, _checked_format(folder, delivery, report))
    return _run_batch(jobs, folder, ReadOptions(), delivery, report, processes=1)


def _checked_format(folder: str, delivery: Delivery, report: Report) -> Format:
    format = sink_format(folder, delivery.format, report)
    refuse_unknown(format.write_options, delivery.options, format.title)
    return format


def _run_batch(
    jobs: list[BatchJob],
    folder: str,
    selection: ReadOptions,
    delivery: Delivery,
    report: Report,
    processes: int,
) -> Written:
    report.enforce()
    if not delivery.dry_run:
        disk.make_folder(Path(folder))
    work = partial(_convert_one, folder, selection, delivery, report.strict)
    total = _BatchResult()
    for done, part in enumerate(_run(work, jobs, processes), 1):
        shown = set(map(id, part.shown))
        for finding in part.entries:
            report.add(finding, selected=id(finding) in shown)
        total.written += part.written
        total.current += part.current
        total.outdated += part.outdated
        total.failures += part.failures
        report.show_progress(Message("Converting"), done, len(jobs))
    return _conclude(total, len(jobs), folder, delivery, report)


def _conclude(
    total: _BatchResult, jobs: int, folder: str, delivery: Delivery, report: Report
) -> Written:
    counts = Counter(Dataset().counts)
    for result in total.written:
        counts.update(result.counts)
    if total.written:
        files = count_of(len(total.written), "files")
        sink = Message("{files} in {folder}", files=files, folder=Path(folder))
        written = sinks.WOULD_WRITE if delivery.dry_run else sinks.WRITTEN
        report.add(written(items=counts_of(counts), sink=sink))
    if total.current:
        report.add(_UP_TO_DATE(files=count_of(len(total.current), "files"), folder=Path(folder)))
    report.extend(_NOT_REPLACED(path=Path(name)) for name in total.outdated)
    if total.failures:
        raise VarioportError(_SOURCES_FAILED(count=total.failures, total=jobs))
    if total.outdated:
        raise VarioportError(_FILES_KEPT(count=len(total.outdated)))
    if not total.written:
        if not total.current:
            raise VarioportError(NOTHING_TO_WRITE())
        report.add(_ALL_UP_TO_DATE(folder=Path(folder)))
    return Written(folder, dict(counts), files=tuple(result.sink for result in total.written))


def _run(
    work: "partial[_BatchResult]", jobs: list[BatchJob], processes: int
) -> Iterator[_BatchResult]:
    if processes < 2 or len(jobs) < _FEWEST_FOR_A_POOL:
        yield from map(work, jobs)
        return
    from concurrent.futures import ProcessPoolExecutor

    first = work(jobs[0])  # imports the plugins once, where the workers can inherit them
    pool = ProcessPoolExecutor(min(processes, len(jobs), 32))
    try:
        rest = pool.map(work, jobs[1:], chunksize=min(len(jobs) // (8 * processes) + 1, 8))
        yield first
        yield from rest
    finally:
        pool.shutdown(cancel_futures=True)


def _convert_one(
    folder: str, selection: ReadOptions, delivery: Delivery, strict: bool, job: BatchJob
) -> _BatchResult:
    report, part = Report(strict=strict), _BatchResult()
    format = sink_format(folder, delivery.format, report)
    try:
        for stem, dataset in files_of(job, selection, format, report):
            name = os.path.join(folder, stem + format.extensions[0])
            if delivery.force or not os.path.isfile(name):
                if not delivery.dry_run:
                    disk.make_folder(Path(name).parent)
                part.written.append(sinks.to_file(name, format, delivery, report, dataset))
            elif _is_up_to_date(name, format, delivery, report, dataset):
                part.current.append(name)
            else:
                part.outdated.append(name)
    except VarioportError as error:
        names_its_file = error.finding.source == job.label or "path" in error.finding.data
        cause = error if names_its_file else Message("{name}: {cause}", name=job.label, cause=error)
        report.add(_NOT_CONVERTED(cause=cause, code=error.code, hints=error.finding.hints))
        part.failures = 1
    # What there is to say of a file that stays as it is was said when it was written.
    if part.written or part.failures or not (part.current or part.outdated):
        part.entries, part.shown = report.entries, report.verdict().findings
    return part


def _is_up_to_date(
    name: str, format: Format, delivery: Delivery, report: Report, dataset: Dataset
) -> bool:
    """Compares content, as a file's age shows neither other flags nor another origin."""
    from filecmp import cmpfiles
    from tempfile import TemporaryDirectory

    report.enforce()
    folder, file = os.path.split(name)
    with TemporaryDirectory() as scratch:
        draft, trial = os.path.join(scratch, file), Report(strict=report.strict)
        sinks.to_file(draft, format, replace(delivery, dry_run=False), trial, dataset)
        same, _, _ = cmpfiles(scratch, folder, [file], shallow=False)  # unreadable is not the same
    return bool(same)
