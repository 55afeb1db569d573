"""`read`, `write` and `convert`. Their arguments mirror the flags of `varioport convert`."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace as replaced
from typing import IO, Any

from varioport._arguments import Delivery, address_of, kind_named, kinds_named
from varioport._files.disk import TerrainSource, with_terrain
from varioport._pipeline import sinks
from varioport._pipeline.sinks import Result
from varioport._pipeline.sources import OneSource, ReadOptions, Sources, gather, listed
from varioport._report import Report, running
from varioport._streams import name_of
from varioport.errors import UsageError
from varioport.model import Dataset, Item, Kind

FileName = str | os.PathLike[str]


def read(
    source: Sources,
    *,
    format: str | None = None,
    options: Mapping[str, object] | None = None,
    flight: int | str | None = None,
    only: str | Iterable[str] | None = None,
    as_kind: str | None = None,
    filters: Mapping[str, object] | None = None,
    where: Callable[[Item], bool] | None = None,
    terrain: TerrainSource = None,
    report: Report | None = None,
) -> Dataset:
    """Read, merge and filter sources: paths, folders, instruments, file objects or Datasets.

    The arguments match the flags of `varioport convert`. `filters` maps a flag's name to its value:
    lengths may be numbers of metres, and a place may be a Position.
    `where` is a filter of your own.
    """
    selection = _selection(format, options, flight, only, as_kind, filters, terrain)
    with running(report) as (report, _):
        dataset = gather(listed(source), replaced(selection, where=where), report)
        report.enforce()
        return dataset


def write(
    dataset: Dataset | Item | Iterable[Item],
    sink: FileName | IO[Any],
    *,
    format: str | None = None,
    options: Mapping[str, object] | None = None,
    force: bool = False,
    dry_run: bool = False,
    replace: bool = False,
    yes: bool = False,
    terrain: TerrainSource = None,
    report: Report | None = None,
) -> Result:
    """Write a Dataset or some items to a file, a file object or an instrument.

    `convert` takes a Dataset too, and can also filter it and fit airspace.
    """
    if isinstance(dataset, str | os.PathLike):
        raise UsageError("write takes the data first and the sink second; convert takes two paths")
    if not isinstance(dataset, Dataset):
        dataset = Dataset.of([dataset] if isinstance(dataset, Item) else dataset)
    if dataset.airspaces or terrain is not None:
        dataset = with_terrain(dataset, terrain)
    name, file_object = _sink(sink)
    with running(report) as job:
        report = job.report
        delivery = Delivery(
            format, options or {}, force, dry_run, replace, yes, file_object=file_object
        )
        result = sinks.prepare(name, delivery, report).write(dataset)
        return Result(*result, verdict=job.verdict())


def write_each(
    datasets: Mapping[str, Dataset] | Iterable[tuple[str, Dataset]],
    folder: FileName,
    *,
    format: str,
    options: Mapping[str, object] | None = None,
    force: bool = False,
    report: Report | None = None,
) -> Result:
    """Write each named Dataset to its own file in a folder. One that fails stops no other.

    The names are made safe and unique. If a Dataset has several flights, or several items of which
    the format holds only one, each of them gets a file.
    """
    from varioport._pipeline.batch import write_named

    parts = datasets.items() if isinstance(datasets, Mapping) else datasets
    with running(report) as job:
        report = job.report
        result = write_named(
            parts, os.fspath(folder), Delivery(format, options or {}, force), report
        )
        return Result(*result, verdict=job.verdict())


def convert(
    source: Sources,
    sink: FileName | IO[Any],
    *,
    source_format: str | None = None,
    sink_format: str | None = None,
    source_options: Mapping[str, object] | None = None,
    sink_options: Mapping[str, object] | None = None,
    flight: int | str | None = None,
    only: str | Iterable[str] | None = None,
    as_kind: str | None = None,
    filters: Mapping[str, object] | None = None,
    terrain: TerrainSource = None,
    force: bool = False,
    dry_run: bool = False,
    replace: bool = False,
    yes: bool = False,
    tolerance: float | None = None,
    fit: str | None = None,
    preview: FileName | None = None,
    processes: int = 1,
    report: Report | None = None,
) -> Result:
    """Merge the sources, filter, and write. A folder as the sink gets a file for each source."""
    selection = _selection(source_format, source_options, flight, only, as_kind, filters, terrain)
    name, file_object = _sink(sink)
    picture = None if preview is None else os.fspath(preview)
    delivery = Delivery(
        sink_format,
        sink_options or {},
        force,
        dry_run,
        replace,
        yes,
        tolerance,
        fit,
        picture,
        file_object,
    )
    with running(report) as job:
        report = job.report
        result = _convert(listed(source), name, selection, delivery, processes, report)
        return Result(*result, verdict=job.verdict())


def _convert(
    sources: list[OneSource],
    name: str,
    selection: ReadOptions,
    delivery: Delivery,
    processes: int,
    report: Report,
) -> sinks.Written:
    if not address_of(name) and (name.endswith(("/", os.sep)) or os.path.isdir(name)):
        from varioport._pipeline.batch import convert_each

        return convert_each(sources, name, selection, delivery, report, processes)
    prepared = sinks.prepare(name, delivery, report)
    is_flight_log = prepared.format and Kind.TRACKS in prepared.format.single
    from_instrument = any(isinstance(each, str) and address_of(each) for each in sources)
    if is_flight_log and from_instrument and not (selection.flight or selection.only):
        selection = replaced(selection, flight="latest")
    return prepared.write(gather(sources, selection, report, name))


def _sink(sink: Any) -> tuple[str, IO[Any] | None]:
    """Its name, and the file object if it is one."""
    if isinstance(sink, str | os.PathLike):
        return os.fspath(sink), None
    if not hasattr(sink, "write"):
        raise UsageError(
            f"a sink is a path, an address or a file object, not a {type(sink).__name__}"
        )
    return name_of(sink), sink


def _selection(
    format: str | None,
    options: Mapping[str, object] | None,
    flight: int | str | None,
    only: str | Iterable[str] | None,
    as_kind: str | None,
    filters: Mapping[str, object] | None,
    terrain: TerrainSource,
) -> ReadOptions:
    return ReadOptions(
        format,
        options or {},
        None if flight is None else str(flight).lower(),
        kinds_named(only),
        kind_named(as_kind) if as_kind else None,
        {
            key.replace("_", "-"): value
            for key, value in (filters or {}).items()
            if value is not None
        },
        terrain,
    )
