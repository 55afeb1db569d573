"""The reading half of the pipeline: sources in, one filtered Dataset out."""

import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from varioport._arguments import Address, address_of, describe
from varioport._files import disk
from varioport._files.disk import TerrainSource, with_terrain
from varioport._files.formats import ENCODING, parse
from varioport._pipeline.adaptation import derive
from varioport._plugins import Given, as_typed, asks_for, refuse_unknown, registry, resolve
from varioport._report import Report, running
from varioport._streams import Content
from varioport.errors import FormatError, UsageError, VarioportError
from varioport.findings import (
    CommandRef,
    FindingType,
    Hint,
    Impact,
    Message,
    OptionRef,
    count_of,
    kind_name,
)
from varioport.model import Dataset, Item, Kind, Origin
from varioport.plugin import Format, Source

# Anything may end in these, so only the content can tell.
_VAGUE = {".csv", ".json", ".log", ".tsv", ".txt", ".xml", ".zip"}
_SNIFFED_BYTES = 2**16
_NOT_DATA = FindingType(
    "file-passed-over", Impact.NOTE, "passed over, as its format is not read", "{file}"
)
_NO_DATA = FindingType(
    "folder-empty", Impact.FAILURE, "{path}: the folder holds no file that can be read"
)
_UNREADABLE = FindingType(
    "folder-unreadable", Impact.SKIPPED, "a folder cannot be read", "{path}: {cause}"
)
_LINK = FindingType("folder-link", Impact.NOTICE, "a link to a folder is not followed", "{path}")

OneSource = str | os.PathLike[str] | Dataset | Content
_Given = str | os.PathLike[str] | Dataset | Item | IO[Any] | bytes
Sources = _Given | Iterable[_Given]
_EMPTY = FindingType(
    "source-empty", Impact.ALTERED, "it holds no waypoints, routes, airspaces or tracks", "{file}"
)
_FLIGHTS_NOT_READ = FindingType(
    "flights-not-read",
    Impact.NOTICE,
    "{flights} not read",
    hints=[
        Hint(
            "To get flights, give {option} (or a number, or all), or use {command}.",
            option=OptionRef("flight", "latest"),
            command=CommandRef("flights"),
        )
    ],
)
_SELECTED = FindingType("selected", Impact.CHOSEN, "selected {selected} of {whole}")
_PARTLY_SELECTED = FindingType(
    "partly-selected", Impact.CHOSEN, "a part is selected", "{name}: {selected} of {whole}"
)
_NOT_SELECTED = FindingType(
    "not-selected",
    Impact.CHOSEN,
    "passed over, as nothing is selected",
    "{name}: {selected} of {whole}",
)


def is_folder(source: str) -> bool:
    return source != disk.STANDARD_STREAM and not address_of(source) and os.path.isdir(source)


def files_in(
    source: str | os.PathLike[str], *, format: str | None = None, report: Report | None = None
) -> list[str]:
    """The files that a folder stands for, in order. Any other source stands for itself."""
    name = os.fspath(source)
    if not is_folder(name):
        return [name]
    known = [registry().format(format)] if format else list(registry().formats.values())
    readable = [each for each in known if each.read]
    files = []
    with running(report) as (report, _), report.about(name):
        for file in _walk(name, report):
            if _is_data(file, readable):
                files.append(file)
            else:
                report.add(_NOT_DATA(file=os.path.relpath(file, name)))
    if not files:
        raise FormatError(_NO_DATA(path=Path(name)))
    return files


def _walk(folder: str, report: Report) -> Iterator[str]:
    """Hidden files are left out. They are the system's, such as macOS's AppleDouble files."""

    def complain(error: OSError) -> None:
        report.add(_UNREADABLE(path=Path(error.filename), cause=error.strerror))

    for parent, folders, files in os.walk(folder, onerror=complain):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in folders:
            if os.path.islink(path := os.path.join(parent, name)):
                report.add(_LINK(path=Path(path)))
        yield from (os.path.join(parent, name) for name in sorted(files) if name[0] != ".")


def _is_data(file: str, formats: Collection[Format]) -> bool:
    endings = [end for each in formats for end in each.extensions if file.lower().endswith(end)]
    if os.path.exists(file) and not os.path.isfile(file):
        return False  # a pipe could keep us waiting
    if set(endings) - _VAGUE:
        return True
    try:
        with Path(file).open("rb") as stream:
            sample = Source(file, stream.read(_SNIFFED_BYTES), {}, Report())
        if any(each.sniff and each.sniff(sample) for each in formats):
            return True
        # A long preamble may hide what a file is.
        return bool(endings and parse(file, disk.load(file), Report())[1])
    except FormatError:
        return False
    except OSError:
        return bool(endings)  # reading it will tell why not


def listed(sources: Sources) -> list[OneSource]:
    """The sources one by one. File objects are read, and loose items become one Dataset."""
    given = as_given(sources)
    loose = Dataset.of(each for each in given if isinstance(each, Item))
    others = [_one_source(each) for each in given if not isinstance(each, Item)]
    return [*others, loose] if loose else others


def as_given(sources: Sources) -> list[Any]:
    """A list of the sources, unchanged. Text and file objects are iterable, but count as one."""
    is_one = isinstance(sources, str | bytes | Content) or hasattr(sources, "read")
    return list(sources) if isinstance(sources, Iterable) and not is_one else [sources]


def _one_source(source: Any) -> OneSource:
    if isinstance(source, str | os.PathLike | Dataset | Content):
        return source
    if isinstance(source, bytes):
        return Content("the bytes", source)
    if hasattr(source, "read"):
        return disk.load_stream(source)
    raise UsageError(
        f"a source is a path, an address, a file object, a Dataset or an item, "
        f"not a {type(source).__name__}"
    )


@dataclass(frozen=True, eq=False, repr=False)
class ReadOptions:
    """How to read the sources, and what to take from them."""

    format: str | None = None
    options: Given = field(default_factory=dict)
    flight: str | None = None
    only: Collection[Kind] = ()
    as_kind: Kind | None = None
    filters: Given = field(default_factory=dict)
    terrain: TerrainSource = None
    where: Callable[[Item], bool] | None = None

    def __post_init__(self) -> None:
        """Wrong usage shows before any slow reading starts."""
        declared = [option for each in registry().filters.values() for option in each.options]
        refuse_unknown(declared, self.filters, Message("the selection"))
        resolve(declared, self.filters)
        if self.format:
            registry().format(self.format)


def gather(
    sources: Sequence[OneSource], selection: ReadOptions, report: Report, sink: str | None = None
) -> Dataset:
    """Read, merge and filter. If `sink` lies in a source folder, it is not read as a source."""
    return select(
        merge(_expand_folders(sources, selection, report, sink), selection, report),
        selection,
        report,
    )


def _expand_folders(
    sources: Sequence[OneSource], selection: ReadOptions, report: Report, sink: str | None
) -> list[OneSource]:
    expanded: list[OneSource] = []
    for source in sources:
        if isinstance(source, Dataset | Content) or not is_folder(os.fspath(source)):
            expanded.append(source)
        else:
            files = files_in(source, format=selection.format, report=report)
            expanded += [
                f for f in files if not sink or os.path.realpath(f) != os.path.realpath(sink)
            ]
    return expanded


def merge(sources: Sequence[OneSource], selection: ReadOptions, report: Report) -> Dataset:
    merged = Dataset()
    declared = [ENCODING]
    instruments = 0
    queue = list(sources)
    for done, source in enumerate(queue, 1):
        if isinstance(source, Dataset):
            merged += source
        elif not isinstance(source, Content) and (address := address_of(os.fspath(source))):
            instruments += 1
            merged += _from_instrument(address, selection, report)
        else:
            name, data = source if isinstance(source, Content) else (os.fspath(source), None)
            try:
                format, dataset = parse(
                    name,
                    disk.load(name) if data is None else data,
                    report,
                    selection.format,
                    selection.options,
                    terrain=selection.terrain,
                    known_waypoints=merged.waypoints,
                )
            except FormatError as error:
                if error.code != "task-waypoints-missing" or done >= len(sources):
                    raise
                queue.append(source)  # a later source may hold them
                continue
            if not dataset:
                report.add(_EMPTY(file=Path(name)))
            path = os.path.abspath(name) if data is None and os.path.isfile(name) else None
            if dataset.origins:
                dataset = dataset.noting(origins=(_located(dataset.origins[0], path),))
            declared += format.read_options
            merged += dataset
            report.show_progress(Message("Reading"), done, len(queue))
    refuse_unknown(declared, selection.options, Message("the source"))
    if selection.flight and not instruments:
        raise UsageError(
            Message("choosing a flight applies to instruments only"),
            hints=[Hint("Leave out {options}.", options=OptionRef("flight"))],
        )
    return merged


def _located(origin: Origin, path: str | None) -> Origin:
    from varioport._files.downloaded import download_of

    return replace(origin, path=path, download=download_of(origin.content))


def _from_instrument(address: Address, selection: ReadOptions, report: Report) -> Dataset:
    from varioport._sessions import flights
    from varioport._sessions.instrument import connected

    with connected(address, report) as session:
        if selection.flight:
            return flights.read(session, selection.flight)
        wanted = set(selection.only or Kind)
        # A filter may name a waypoint, whatever kinds are asked for.
        dataset = session.read(wanted | {Kind.WAYPOINTS} if selection.filters else wanted)
        if Kind.TRACKS in selection.only:
            return dataset + flights.read(session, "latest")
        if not selection.only and (count := len(flights.book(session))):
            report.add(_FLIGHTS_NOT_READ(flights=count_of(count, "flights")))
        return dataset


def select(
    dataset: Dataset, selection: ReadOptions, report: Report, *, one_of_many: str | None = None
) -> Dataset:
    """Apply the filters. `one_of_many` names the source if it is one of a batch."""
    if dataset.airspaces or selection.filters or selection.terrain is not None:
        dataset = with_terrain(dataset, selection.terrain)  # other jobs need not look for tiles
    uses = Counter(airspace.name for airspace in dataset.airspaces)
    shared = dataset.selection.shared_names | {name for name, count in uses.items() if count > 1}
    declared = (option for each in registry().filters.values() for option in each.options)
    typed = {**dataset.selection.filters, **as_typed(declared, selection.filters)}
    chosen = dataset.noting(shared_names=shared, filters=typed)
    if selection.filters or selection.only or selection.where:
        chosen = chosen.noting(unfiltered=dataset.whole)
    if selection.where:
        chosen = _where(chosen, selection.where)
    for each in sorted(registry().filters.values(), key=lambda each: each.order):
        if asks_for(each.options, selection.filters):
            chosen = each.apply(chosen, resolve(each.options, selection.filters), report)
    if selection.only:
        chosen = chosen.only(selection.only)
    if chosen.counts != dataset.counts:
        report.deselect(dataset, chosen)
        told = _SELECTED if not one_of_many else _PARTLY_SELECTED if chosen else _NOT_SELECTED
        report.add(told(selected=describe(chosen), whole=describe(dataset), name=one_of_many))
    if selection.as_kind:
        if not chosen:
            raise VarioportError(
                Message("there is nothing to make {kind} from", kind=kind_name(selection.as_kind))
            )
        chosen = derive(chosen, [selection.as_kind], report, is_asked=True)
    return chosen


def _where(dataset: Dataset, is_wanted: Callable[[Item], bool]) -> Dataset:
    from varioport.toolkit.classes import Effect, effect_of

    dropped = (each for each in dataset.airspaces if not is_wanted(each))
    if any(effect_of(each) <= Effect.RESTRICTING for each in dropped):
        dataset = dataset.noting(by_class=True)
    for kind in dataset.kinds:
        dataset = dataset.with_items(kind, filter(is_wanted, dataset.items(kind)))
    return dataset
