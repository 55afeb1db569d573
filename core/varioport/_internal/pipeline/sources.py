"""The reading half of the pipeline: sources in, one filtered Dataset out."""

import os
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from varioport._internal.files import disk, reading
from varioport._internal.kinds import describe
from varioport._internal.links.address import Address, address_of
from varioport._internal.pipeline import folders
from varioport._internal.pipeline.adaptation import derive
from varioport._internal.plugins.options import Given, asks_for, refuse_unknown, resolve
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import UsageError, VarioportError
from varioport.model import Dataset, Kind
from varioport.toolkit.units import counted

OneSource = str | os.PathLike[str] | Dataset
Sources = OneSource | Sequence[OneSource]


def listed(sources: Sources) -> list[OneSource]:
    return [sources] if isinstance(sources, str | os.PathLike | Dataset) else list(sources)


@dataclass(frozen=True)
class Selection:
    """How to read the sources, and what to take from them."""

    format: str | None = None
    options: Given = field(default_factory=dict)
    flight: str | None = None
    only: Collection[Kind] = ()
    as_kind: Kind | None = None
    filters: Given = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Wrong usage shows before any slow reading starts."""
        declared = [option for each in registry().filters.values() for option in each.options]
        refuse_unknown(declared, self.filters, "the selection")
        resolve(declared, self.filters)
        if self.format:
            registry().format(self.format)


def gather(
    sources: Sequence[OneSource], selection: Selection, report: Report, sink: str | None = None
) -> Dataset:
    """A folder does not stand for the `sink` in it, which an earlier run may have left."""
    return select(
        merge(_unfolded(sources, selection, report, sink), selection, report), selection, report
    )


def _unfolded(
    sources: Sequence[OneSource], selection: Selection, report: Report, sink: str | None
) -> list[OneSource]:
    unfolded: list[OneSource] = []
    for source in sources:
        if isinstance(source, Dataset) or not folders.is_folder(os.fspath(source)):
            unfolded.append(source)
        else:
            files = folders.files_in(source, format=selection.format, report=report)
            unfolded += [
                f for f in files if not sink or os.path.realpath(f) != os.path.realpath(sink)
            ]
    return unfolded


def merge(sources: Sequence[OneSource], selection: Selection, report: Report) -> Dataset:
    merged = Dataset()
    declared = [reading.ENCODING]
    instruments = 0
    for done, source in enumerate(sources, 1):
        if isinstance(source, Dataset):
            merged += source
        elif address := address_of(name := os.fspath(source)):
            instruments += 1
            merged += _from_instrument(address, selection, report)
        else:
            format, dataset = reading.parse(
                name, disk.load(name), report, selection.format, selection.options
            )
            if not dataset:
                report.warn("it holds no waypoints, routes, airspaces or tracks", name)
            declared += format.read_options
            merged += dataset
            report.progress("Reading", done, len(sources))
    refuse_unknown(declared, selection.options, "the source")
    if selection.flight and not instruments:
        raise UsageError("--flight applies to instruments only")
    return merged


def _from_instrument(address: Address, selection: Selection, report: Report) -> Dataset:
    from varioport._internal.instruments import flights
    from varioport._internal.instruments.connection import connected

    with connected(address, report) as session:
        if selection.flight:
            return flights.read(session, selection.flight)
        wanted = set(selection.only or Kind)
        # A filter may name a waypoint, whatever kinds are asked for.
        dataset = session.read(wanted | {Kind.WAYPOINTS} if selection.filters else wanted)
        if Kind.TRACKS in selection.only:
            return dataset + flights.read(session, "latest")
        if not selection.only and (count := len(flights.book(session))):
            report.note(
                f"{counted(count, 'flight')} not read; give --flight latest (or a number, or all), "
                "or use `varioport flights`"
            )
        return dataset


def select(
    dataset: Dataset, selection: Selection, report: Report, *, one_of_many: str | None = None
) -> Dataset:
    """`one_of_many` names a source of a batch, whose notes are all of one sort."""
    uses = Counter(airspace.name for airspace in dataset.airspaces)
    shared = dataset.shared_names | {name for name, count in uses.items() if count > 1}
    chosen = replace(dataset, shared_names=shared)
    if selection.filters or selection.only:
        chosen = replace(chosen, unfiltered=dataset.whole)
    for each in sorted(registry().filters.values(), key=lambda each: each.order):
        if asks_for(each.options, selection.filters):
            chosen = each.apply(chosen, resolve(each.options, selection.filters), report)
    if selection.only:
        chosen = chosen.only(selection.only)
    if chosen.counts != dataset.counts:
        share = f"{describe(chosen)} of {describe(dataset)}"
        if one_of_many:
            problem = "a part is selected" if chosen else "passed over, as nothing is selected"
            report.note(problem, f"{one_of_many}: {share}")
        else:
            report.note(f"selected {share}")
    if selection.as_kind:
        if not chosen:
            raise VarioportError(f"there is nothing to make {selection.as_kind} from")
        chosen = derive(chosen, [selection.as_kind], report)
    return chosen
