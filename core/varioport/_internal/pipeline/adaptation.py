"""Fits a Dataset to what a sink can hold, and counts what it cannot."""

from collections.abc import Iterator

from varioport._internal.kinds import describe
from varioport._internal.plugins.kept_details import DETAILS
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.model import Dataset, Item, Kind
from varioport.plugin import Conversion, Device, Format
from varioport.toolkit.units import counted

_HOW_TO_CHOOSE = {
    Kind.ROUTES: "choose one with --route NAME",
    Kind.TRACKS: "choose one with --name, or give a folder as the sink to get a file for each",
}


def derive(dataset: Dataset, targets: list[Kind], report: Report) -> Dataset:
    """Make one of the target kinds by the shortest path from what there is."""
    others = [kind for kind in dataset.kinds if kind not in targets]
    refusal = None
    for path in _paths(others, targets):
        source, target = Kind(path[0].source), Kind(path[-1].target)
        items: tuple[Item, ...] = dataset.items(source)
        try:
            for edge in path:
                items = tuple(edge.apply(items, report)) if items else ()
        except VarioportError as error:  # another kind may still serve
            refusal = refusal or error
            continue
        if items:
            for edge in path:
                report.note(f"made {edge.target} from {edge.source}: {edge.how}")
            unused = [kind for kind in others if kind is not source]
            _report_left_out(dataset, unused, f"only the {source} became {target}", report)
            merged = dict.fromkeys(dataset.items(target) + items)
            return dataset.only(targets).with_items(target, merged)
    if not dataset.only(targets):
        nothing = f"no {' or '.join(targets)} can be made from {describe(dataset)}"
        raise refusal or VarioportError(nothing)
    _report_left_out(dataset, others, f"they do not convert to {' or '.join(targets)}", report)
    return dataset.only(targets)


def _paths(sources: list[Kind], targets: list[Kind]) -> Iterator[tuple[Conversion, ...]]:
    """Paths without loops, shortest first; among equals, in the order of registration.

    None goes round a direct edge: what that declines, a detour could only make wrongly.
    """
    edges = registry().conversions
    direct = {(edge.source, edge.target) for edge in edges}
    paths: list[tuple[Conversion, ...]] = [(edge,) for edge in edges if edge.source in sources]
    while paths:
        yield from (path for path in paths if path[-1].target in targets)
        paths = [
            (*path, edge)
            for path in paths
            for edge in edges
            if edge.source == path[-1].target
            and all(edge.target != e.source and (e.source, edge.target) not in direct for e in path)
        ]


def adapt(dataset: Dataset, sink: Format | Device, report: Report) -> Dataset:
    held = [kind for kind in Kind if kind in sink.writes]
    if not dataset:
        raise VarioportError("there is nothing to write")
    if not dataset.only(held):
        if isinstance(sink, Device):
            likeliest = Kind.ROUTES if Kind.ROUTES in held else held[-1]
            raise VarioportError(
                f"{sink.title} takes only {', '.join(held)}, and the source has "
                f"{describe(dataset)}. To send data derived from that, give --as {likeliest}"
            )
        dataset = derive(dataset, held, report)
    dataset = _keep_single(dataset, sink, report)
    others = [kind for kind in dataset.kinds if kind not in held]
    _report_left_out(dataset, others, f"{sink.title} cannot hold them", report)
    dataset = dataset.only(held)
    lost = [
        f"{detail.phrase} ({count:,})"
        for name, detail in DETAILS.items()
        if name not in sink.keeps and (count := detail.lost(dataset, sink.name))
    ]
    if lost:
        report.note(f"{sink.title} has no place for", ", ".join(lost))
    return dataset


def _keep_single(dataset: Dataset, sink: Format | Device, report: Report) -> Dataset:
    for kind in map(Kind, sink.single):
        items = dataset.items(kind)
        if len(items) < 2:
            continue
        problem = f"{sink.title} holds one {kind.singular}, and there are {len(items)}"
        advice = _HOW_TO_CHOOSE.get(kind, "choose one with --name")
        flown = [route for route in dataset.routes if route.competition and kind is Kind.ROUTES]
        dataset = dataset.with_items(kind, flown if len(flown) == 1 else ())
        if kind is Kind.TRACKS or not dataset.only([Kind(name) for name in sink.writes]):
            raise VarioportError(f"{problem}; {advice}")
        skipped = "all but the competition route" if len(flown) == 1 else "all"
        report.error(f"{problem}, so {skipped} are left out; {advice}")
    return dataset


def _report_left_out(dataset: Dataset, kinds: list[Kind], why: str, report: Report) -> None:
    in_routes = {(w.name, w.position) for route in dataset.routes for w in route.waypoints}
    for kind in kinds:
        items = dataset.items(kind)
        if kind is Kind.WAYPOINTS and Kind.ROUTES not in kinds:
            items = tuple(w for w in dataset.waypoints if (w.name, w.position) not in in_routes)
        if items:
            report.error(f"left out {counted(len(items), kind.singular)}: {why}")
