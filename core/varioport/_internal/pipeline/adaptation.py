"""Fits a Dataset to what a sink can hold, and counts what it cannot."""

from collections.abc import Iterator
from typing import Any

from varioport._internal.files.default_terrain import with_terrain
from varioport._internal.io import memory_limit
from varioport._internal.kinds import describe
from varioport._internal.plugins.kept_details import DETAILS, TASK_RULES, own_prefixes
from varioport._internal.plugins.registry import registry
from varioport._internal.reporting.report import Report
from varioport.errors import VarioportError
from varioport.findings import (
    FindingType,
    Hint,
    Impact,
    Labelled,
    Message,
    OptionRef,
    Text,
    count_of,
    kind_name,
)
from varioport.model import Dataset, Item, Kind
from varioport.plugin import Conversion, Device, Format

_BYTES_PER_POINT = 1000  # of memory, for each point that an arc becomes; KML gives each a wall
_CHOOSE_BY_NAME = Hint("Choose one with {option}.", option=OptionRef("name", scope="filter"))
_HOW_TO_CHOOSE = {
    Kind.ROUTES: Hint("Choose one with {option}.", option=OptionRef("route", scope="filter")),
    Kind.TRACKS: Hint(
        "Choose one with {option}, or save to a folder to get a file for each.",
        option=OptionRef("name", scope="filter"),
    ),
}
_ONE = {Kind.ROUTES: Message("one route"), Kind.TRACKS: Message("one track")}
_DERIVED = FindingType("kind-derived", Impact.NOTICE, "made {target} from {origin}: {how}")
_NOT_DERIVABLE = FindingType(
    "kind-not-derivable", Impact.FAILURE, "no {targets} can be made from {items}"
)
_TOO_FAR = FindingType(
    "kind-not-derived",
    Impact.FAILURE,
    "this format holds {targets}, which could only be made up from {items}",
)
NOTHING_TO_WRITE = FindingType("nothing-to-write", Impact.FAILURE, "there is nothing to write")
_WRONG_KIND = FindingType(
    "kind-not-taken", Impact.FAILURE, "{sink} takes only {kinds}, and the source has {items}"
)
_LEFT_OUT = FindingType(
    "kind-left-out",
    Impact.SKIPPED,
    "left out {items}: {reason}",
    hints=[
        Hint(
            "Send the rest somewhere else, or choose the kinds with {option}.",
            option=OptionRef("only"),
        )
    ],
)
_HOLDS_ONE = FindingType(
    "sink-holds-one", Impact.FAILURE, "{sink} holds {one}, and there are {count}"
)
_ALL_LEFT_OUT = FindingType(
    "sink-holds-one-left-out",
    Impact.SKIPPED,
    "{sink} holds {one}, and there are {count}, so all are left out",
)
_OTHERS_LEFT_OUT = FindingType(
    "sink-holds-one-task",
    Impact.SKIPPED,
    "{sink} holds {one}, and there are {count}, so all but the competition route are left out",
)
_DETAILS_LOST = FindingType("details-not-kept", Impact.NOTE, "{sink} has no place for", "{details}")


def derive(dataset: Dataset, targets: list[Kind], report: Report, *, is_asked: bool) -> Dataset:
    """Make one of the target kinds by the shortest path. Unless it `is_asked`, that is one step."""
    others = [kind for kind in dataset.kinds if kind not in targets]
    refusal = None
    for path in _paths(others, targets):
        if len(path) > 1 and not is_asked:
            hint = _derive_hint(Kind(path[-1].target))
            raise refusal or VarioportError(
                _TOO_FAR(targets=kind_name(path[-1].target), items=describe(dataset), hints=[hint])
            )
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
                made, origin = kind_name(edge.target), kind_name(edge.source)
                report.add(_DERIVED(target=made, origin=origin, how=Message.declared(edge.how)))
            unused = [kind for kind in others if kind is not source]
            reason = Message(
                "only the {origin} became {target}",
                origin=kind_name(source),
                target=kind_name(target),
            )
            _report_left_out(dataset, unused, reason, report)
            merged = dict.fromkeys(dataset.items(target) + items)
            return dataset.only(targets).with_items(target, merged)
    names = [kind_name(kind) for kind in targets]
    if not dataset.only(targets):
        raise refusal or VarioportError(_NOT_DERIVABLE(targets=names, items=describe(dataset)))
    _report_left_out(
        dataset, others, Message("they do not convert to {kinds}", kinds=names), report
    )
    return dataset.only(targets)


def _derive_hint(kind: Kind) -> Hint:
    option = OptionRef("as", kind.value)
    return Hint("To send data derived from that, give {option}.", option=option)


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
        raise VarioportError(NOTHING_TO_WRITE())
    if not dataset.only(held):
        if isinstance(sink, Device):
            hint = _derive_hint(Kind.ROUTES if Kind.ROUTES in held else held[-1])
            kinds, items = [kind_name(kind) for kind in held], describe(dataset)
            raise VarioportError(
                _WRONG_KIND(
                    sink=Message.declared(sink.title), kinds=kinds, items=items, hints=[hint]
                )
            )
        dataset = derive(dataset, held, report, is_asked=False)
    dataset = _keep_single(dataset, sink, report)
    others = [kind for kind in dataset.kinds if kind not in held]
    _report_left_out(
        dataset,
        others,
        Message("{sink} cannot hold them", sink=Message.declared(sink.title)),
        report,
    )
    report.deselect(dataset, dataset := dataset.only(held))
    report_lost_details(dataset, sink, report)
    if dataset.airspaces and "curves" not in sink.keeps:
        from varioport.toolkit.geometry import points_of_curves

        memory_limit.require(_BYTES_PER_POINT * points_of_curves(dataset.airspaces))
    lacks_elevations = any(each.elevation is None for each in dataset.all_waypoints)
    return with_terrain(dataset) if lacks_elevations else dataset


def report_lost_details(dataset: Dataset, sink: Format | Device, report: Report) -> None:
    title = Message.declared(sink.title)
    lost = [
        Labelled(name, Message("{detail} ({count})", detail=detail.phrase, count=len(items)))
        for name, detail in DETAILS.items()
        if name not in (*sink.keeps, *TASK_RULES) and (items := detail.lost(dataset, sink.name))
    ]
    if lost:
        report.add(_DETAILS_LOST(sink=title, details=lost))
    for route in dataset.routes:
        from varioport.toolkit.tasks import report_lost_rules

        report_lost_rules(route, sink.keeps, title, report, own=own_prefixes(sink.name))


def _keep_single(dataset: Dataset, sink: Format | Device, report: Report) -> Dataset:
    for kind in map(Kind, sink.single):
        items = dataset.items(kind)
        if len(items) < 2:
            continue
        facts: dict[str, Any] = {
            "sink": Message.declared(sink.title),
            "one": _ONE.get(kind) or count_of(1, kind),
            "count": len(items),
        }
        facts["hints"] = [_HOW_TO_CHOOSE.get(kind, _CHOOSE_BY_NAME)]
        flown = [route for route in dataset.routes if route.competition and kind is Kind.ROUTES]
        dataset = dataset.with_items(kind, flown if len(flown) == 1 else ())
        if kind is Kind.TRACKS or not dataset.only([Kind(name) for name in sink.writes]):
            raise VarioportError(_HOLDS_ONE(**facts))
        report.add((_OTHERS_LEFT_OUT if len(flown) == 1 else _ALL_LEFT_OUT)(**facts))
    return dataset


def _report_left_out(dataset: Dataset, kinds: list[Kind], reason: Text, report: Report) -> None:
    in_routes = {(w.name, w.position) for route in dataset.routes for w in route.waypoints}
    for kind in kinds:
        items = dataset.items(kind)
        if kind is Kind.WAYPOINTS and Kind.ROUTES not in kinds:
            items = tuple(w for w in dataset.waypoints if (w.name, w.position) not in in_routes)
        if items:
            report.add(_LEFT_OUT(items=count_of(len(items), kind), kind=kind, reason=reason))
