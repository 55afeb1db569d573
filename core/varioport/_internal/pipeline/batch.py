"""A folder as the sink: each source becomes its own file, and a bad one stops nothing."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from varioport._internal.files import disk, writing
from varioport._internal.pipeline import sinks
from varioport._internal.pipeline.batch_jobs import Job, files_of, jobs_for
from varioport._internal.pipeline.sinks import Delivery, Result
from varioport._internal.pipeline.sources import OneSource, Selection
from varioport._internal.plugins.options import refuse_unknown
from varioport._internal.reporting.report import Report
from varioport.errors import UsageError, VarioportError
from varioport.findings import Finding
from varioport.model import Dataset
from varioport.plugin import Format
from varioport.toolkit.units import counted

_FEWEST_FOR_A_POOL = 8  # with fewer, starting the processes costs more than they save


@dataclass
class _Outcome:
    """`current` and `outdated` name files that were there, and stay as they are."""

    entries: list[Finding] = field(default_factory=list)
    written: list[Result] = field(default_factory=list)
    current: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)
    failures: int = 0


def convert_each(
    given: Sequence[OneSource],
    folder: str,
    selection: Selection,
    delivery: Delivery,
    report: Report,
    processes: int,
) -> Result:
    if not delivery.format:
        raise UsageError("with a folder as the sink, give the format with --to")
    sinks.refuse_upload_flags(delivery)
    format = writing.sink_format(folder, delivery.format, report)
    refuse_unknown(format.write_options, delivery.options, format.title)
    jobs = jobs_for(given, selection, folder, format, report)
    report.enforce()
    if not delivery.dry_run:
        disk.make_folder(Path(folder))
    work = partial(_convert_one, folder, selection, delivery, report.strict)
    total = _Outcome()
    for done, outcome in enumerate(_run(work, jobs, processes), 1):
        report.extend(outcome.entries)
        total.written += outcome.written
        total.current += outcome.current
        total.outdated += outcome.outdated
        total.failures += outcome.failures
        report.progress("Converting", done, len(jobs))
    return _conclude(total, len(jobs), folder, delivery, report)


def _conclude(
    total: _Outcome, jobs: int, folder: str, delivery: Delivery, report: Report
) -> Result:
    if total.current:
        report.note(f"skipped {counted(len(total.current), 'file')} in {folder}: up to date")
    for name in total.outdated:
        report.error("not replaced, as it exists with other content", name)
    troubles = [f"{total.failures} of {jobs} sources failed"] * bool(total.failures)
    if total.outdated:
        troubles.append(f"give --force to replace {counted(len(total.outdated), 'file')}")
    if troubles:
        verb, files = "would write" if delivery.dry_run else "wrote", len(total.written)
        raise VarioportError(f"{'; '.join(troubles)}; {verb} {counted(files, 'file')} to {folder}")
    if not (total.written or total.current):
        raise VarioportError("there is nothing to write")
    counts = Counter(Dataset().counts)
    for result in total.written:
        counts.update(result.counts)
    return Result(folder, dict(counts), files=tuple(result.sink for result in total.written))


def _run(work: "partial[_Outcome]", jobs: list[Job], processes: int) -> Iterator[_Outcome]:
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
    folder: str, selection: Selection, delivery: Delivery, strict: bool, job: Job
) -> _Outcome:
    report, outcome = Report(strict=strict), _Outcome()
    format = writing.sink_format(folder, delivery.format, report)
    try:
        for stem, part in files_of(job, selection, format, report):
            name = os.path.join(folder, stem + format.extensions[0])
            if delivery.force or not os.path.isfile(name):
                if not delivery.dry_run:
                    disk.make_folder(Path(name).parent)
                outcome.written.append(sinks.to_file(name, format, delivery, report, part))
            elif _is_up_to_date(name, format, delivery, report, part):
                outcome.current.append(name)
            else:
                outcome.outdated.append(name)
    except VarioportError as error:
        report.error(
            "not converted", str(error) if job.label in str(error) else f"{job.label}: {error}"
        )
        outcome.failures = 1
    # What there is to say of a file that stays as it is was said when it was written.
    if outcome.written or outcome.failures or not (outcome.current or outcome.outdated):
        outcome.entries = report.entries
    return outcome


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
