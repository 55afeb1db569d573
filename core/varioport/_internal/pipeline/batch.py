"""A folder as the sink: each source becomes its own file, and a bad one stops nothing."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from varioport._internal.basics.report import Entry, Report
from varioport._internal.files import disk, writing
from varioport._internal.links.address import address_of
from varioport._internal.pipeline import sinks, sources
from varioport._internal.pipeline.sinks import Delivery, Result
from varioport._internal.pipeline.sources import OneSource, Selection
from varioport._internal.plugins.options import refuse_unknown
from varioport.errors import UsageError, VarioportError
from varioport.model import Dataset, Kind
from varioport.plugin import Format
from varioport.toolkit.units import counted

_FEWEST_FOR_A_POOL = 8  # with fewer, starting the processes costs more than they save


class _Job(NamedTuple):
    source: OneSource
    stem: str


class _Outcome(NamedTuple):
    results: list[Result]
    entries: list[Entry]
    failed: bool


def is_folder(sink: str) -> bool:
    return not address_of(sink) and (sink.endswith(("/", os.sep)) or os.path.isdir(sink))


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
    jobs = _with_unique_stems(list(_jobs(given, selection, report)))
    report.enforce()
    if not delivery.dry_run:
        disk.make_folder(Path(folder))
    work = partial(_convert_one, folder, selection, delivery, report.strict)
    results: list[Result] = []
    failures = 0
    for done, outcome in enumerate(_run(work, jobs, processes), 1):
        results += outcome.results
        report.entries += outcome.entries
        failures += outcome.failed
        report.progress("Converting", done, len(jobs))
    if failures:
        wrote = f"{'would write' if delivery.dry_run else 'wrote'} {counted(len(results), 'file')}"
        raise VarioportError(f"{failures} of {len(jobs)} sources failed; {wrote} to {folder}")
    totals = Counter(Dataset().counts)
    for result in results:
        totals.update(result.counts)
    return Result(folder, dict(totals), files=tuple(result.sink for result in results))


def _jobs(given: Sequence[OneSource], selection: Selection, report: Report) -> Iterator[_Job]:
    """Instruments are read here, as a port serves one process at a time."""
    for source in given:
        if isinstance(source, Dataset):
            yield _Job(source, "data")
        elif address := address_of(name := os.fspath(source)):
            dataset = sources.merge([source], selection, report)
            for track in dataset.tracks:
                yield _Job(Dataset(tracks=(track,)), disk.safe_name(track.name))
            if rest := dataset.with_items(Kind.TRACKS, ()):
                yield _Job(rest, disk.safe_name(address.device))
        elif name == disk.STANDARD_STREAM:
            yield _Job(sources.merge([source], selection, report), "input")
        else:
            yield _Job(name, Path(name).stem)


def _with_unique_stems(jobs: list[_Job]) -> list[_Job]:
    taken: set[str] = set()
    unique = []
    for job in jobs:
        stems = (job.stem if number == 1 else f"{job.stem}-{number}" for number in count(1))
        stem = next(stem for stem in stems if stem.lower() not in taken)
        taken.add(stem.lower())
        unique.append(job._replace(stem=stem))
    return unique


def _run(work: "partial[_Outcome]", jobs: list[_Job], processes: int) -> Iterator[_Outcome]:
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
    folder: str, selection: Selection, delivery: Delivery, strict: bool, job: _Job
) -> _Outcome:
    report = Report(strict=strict)
    format = writing.sink_format(folder, delivery.format, report)
    results = []
    try:
        if isinstance(job.source, Dataset):
            dataset = sources.select(job.source, selection, report)
        else:
            dataset = sources.gather([job.source], selection, report)
        for mark, part in _parts(dataset, format):
            name = os.path.join(folder, f"{job.stem}{mark}{format.extensions[0]}")
            results.append(sinks.to_file(name, format, delivery, report, part))
    except VarioportError as error:
        report.error(f"{job.stem} was not converted", str(error))
        return _Outcome(results, report.entries, True)
    return _Outcome(results, report.entries, False)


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
