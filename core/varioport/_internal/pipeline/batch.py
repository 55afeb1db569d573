"""A folder as the sink: each source becomes its own file, and a bad one stops nothing."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from varioport._internal.files import disk, writing
from varioport._internal.pipeline import sinks
from varioport._internal.pipeline.adaptation import NOTHING_TO_WRITE
from varioport._internal.pipeline.batch_jobs import BatchJob, files_of, jobs_for, jobs_named
from varioport._internal.pipeline.sinks import Delivery, Written
from varioport._internal.pipeline.sources import OneSource, ReadOptions
from varioport._internal.plugins.options import refuse_unknown
from varioport._internal.reporting.report import Report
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
from varioport.model import Dataset
from varioport.plugin import Format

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
    format = writing.sink_format(folder, delivery.format, report)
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
    format = writing.sink_format(folder, delivery.format, report)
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
