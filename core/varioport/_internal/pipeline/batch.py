"""A folder as the sink: each source becomes its own file, and a bad one stops nothing."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from varioport._internal.basics.report import Entry, Report
from varioport._internal.files import disk, writing
from varioport._internal.links.address import address_of
from varioport._internal.pipeline import folders, sinks, sources
from varioport._internal.pipeline.sinks import Delivery, Result
from varioport._internal.pipeline.sources import OneSource, Selection
from varioport._internal.plugins.options import asks_for, refuse_unknown
from varioport._internal.plugins.registry import registry
from varioport.errors import UsageError, VarioportError
from varioport.model import Dataset, Kind
from varioport.plugin import Format
from varioport.toolkit.units import counted

_FEWEST_FOR_A_POOL = 8  # with fewer, starting the processes costs more than they save


class _Job(NamedTuple):
    """`stem` is the file's name within the sink, without its ending."""

    source: OneSource
    stem: str


class _Outcome(NamedTuple):
    entries: list[Entry]
    written: list[Result]
    current: list[str]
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
    jobs = list(_jobs(given, selection, folder, format, report))
    if _is_anonymous(selection):
        jobs = [job._replace(stem="data") for job in jobs]
    jobs = _with_unique_stems(jobs)
    report.enforce()
    if not delivery.dry_run:
        disk.make_folder(Path(folder))
    work = partial(_convert_one, folder, selection, delivery, report.strict)
    results: list[Result] = []
    current = failures = 0
    for done, outcome in enumerate(_run(work, jobs, processes), 1):
        results += outcome.written
        current += len(outcome.current)
        report.entries += outcome.entries
        failures += outcome.failed
        report.progress("Converting", done, len(jobs))
    if current:
        report.note(f"skipped {counted(current, 'file')} in {folder}: up to date")
    if failures:
        wrote = f"{'would write' if delivery.dry_run else 'wrote'} {counted(len(results), 'file')}"
        raise VarioportError(f"{failures} of {len(jobs)} sources failed; {wrote} to {folder}")
    if not (results or current):
        raise VarioportError("there is nothing to write")
    totals = Counter(Dataset().counts)
    for result in results:
        totals.update(result.counts)
    return Result(folder, dict(totals), files=tuple(result.sink for result in results))


def _is_anonymous(selection: Selection) -> bool:
    """A filter of this name takes the names out of the data, and we keep them out of the files'."""
    found = registry().filters.get("anonymous")
    return found is not None and asks_for(found.options, selection.filters)


def _jobs(
    given: Sequence[OneSource], selection: Selection, folder: str, format: Format, report: Report
) -> Iterator[_Job]:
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
        elif folders.is_folder(name):
            sink = Path(folder).resolve()
            holds_sink = sink.is_relative_to(Path(name).resolve())
            for file in folders.files_in(name, format=selection.format, report=report):
                is_ours = (
                    file.endswith(format.extensions[0]) and sink in Path(file).resolve().parents
                )
                if not (holds_sink and is_ours):  # else an earlier run wrote it
                    yield _Job(file, os.path.splitext(os.path.relpath(file, name))[0])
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
    written, current = [], []
    label = job.source if isinstance(job.source, str) else job.stem
    try:
        whole = job.source
        if not isinstance(whole, Dataset):
            whole = sources.merge([whole], selection, report)
        dataset = sources.select(whole, selection, report)
        if whole and not dataset:
            report.note("passed over, as nothing in it is selected", label)
            return _Outcome(report.entries, [], [], False)
        stem = job.stem
        if dataset.tracks and _is_anonymous(selection):
            stem = disk.safe_name(dataset.tracks[0].name)
        for mark, part in _parts(dataset, format):
            name = os.path.join(folder, f"{stem}{mark}{format.extensions[0]}")
            if not delivery.force and os.path.isfile(name):
                _refuse_outdated(name, format, delivery, report, part)
                current.append(name)
                continue
            if not delivery.dry_run:
                disk.make_folder(Path(name).parent)
            written.append(sinks.to_file(name, format, delivery, report, part))
    except VarioportError as error:
        report.error("not converted", str(error) if label in str(error) else f"{label}: {error}")
        return _Outcome(report.entries, written, current, True)
    # What there is to say of a file that is up to date was said when it was written.
    return _Outcome(report.entries if written else [], written, current, False)


def _refuse_outdated(
    name: str, format: Format, delivery: Delivery, report: Report, dataset: Dataset
) -> None:
    """Compares content, as a file's age shows neither other flags nor another origin."""
    from tempfile import TemporaryDirectory

    report.enforce()
    with TemporaryDirectory() as scratch:
        draft = os.path.join(scratch, os.path.basename(name))
        trial = Report(strict=report.strict)
        sinks.to_file(draft, format, replace(delivery, dry_run=False), trial, dataset)
        if Path(draft).read_bytes() != Path(name).read_bytes():
            raise VarioportError(f"{name} exists and differs; give --force to replace it")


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
