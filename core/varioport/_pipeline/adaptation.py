"""Fits a Dataset to what a sink declares that it can hold, and reports what it cannot."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from varioport._arguments import describe
from varioport._files.disk import with_terrain
from varioport._plugins import registry
from varioport._report import Report
from varioport._streams import require_memory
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
from varioport.model import Arc, Circle, Coverage, Dataset, FlightHeader, Item, Kind, Role, Shape
from varioport.plugin import Conversion, Device, Format
from varioport.toolkit.details import TASK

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
_EMPTY_ROUTE = FindingType(
    "route-without-points", Impact.SKIPPED, "a route without points is left out", "{item}"
)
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


class Detail(NamedTuple):
    """One optional detail. `of` gives an item's value for it, or None if the item has none."""

    kind: Kind
    phrase: Text
    of: Callable[[Any], Any]

    def lost(self, dataset: Dataset, sink: str) -> list[Item]:
        """The items that have this detail, and so would lose it.

        Extras under the sink's own name are never lost.
        """
        own = own_prefixes(sink)
        return [
            item
            for item in dataset.items(self.kind)
            if (value := self.of(item)) is not None
            and (not isinstance(value, Mapping) or any(not key.startswith(own) for key in value))
        ]


def own_prefixes(sink: str) -> tuple[str, ...]:
    """How the keys of a sink's own extras begin. `xctsk-qr` also keeps those of `xctsk`."""
    return f"{sink}.", f"{sink.partition('-')[0]}."


def _each(values: list[Any]) -> list[Any] | None:
    return values if any(values) else None


def _curves(airspace: Any) -> list[str] | None:
    boundary = airspace.boundary
    if isinstance(boundary, Circle):
        return ["circle"]
    return ["arc"] if Arc in map(type, boundary.parts) else None


def _sectors(route: Any) -> list[Any] | None:
    zones = [point.zone for point in route.points]
    return [zone.shape for zone in zones if zone and zone.shape is not Shape.CYLINDER] or None


_W, _R, _A, _T = Kind
DETAILS = {
    "elevation": Detail(_W, Message("elevations"), lambda w: w.elevation),
    "code": Detail(_W, Message("waypoint codes"), lambda w: w.code),
    "kind": Detail(_W, Message("waypoint kinds"), lambda w: w.kind),
    "description": Detail(_W, Message("waypoint descriptions"), lambda w: w.description),
    "radius": Detail(_W, Message("waypoint radii"), lambda w: w.radius),
    "country": Detail(_W, Message("countries"), lambda w: w.country),
    "airfield": Detail(_W, Message("runways and frequencies"), lambda w: w.airfield),
    "waypoint extras": Detail(_W, Message("other waypoint fields"), lambda w: w.extras or None),
    "route name": Detail(_R, Message("route names"), lambda r: r.name or None),
    "route description": Detail(_R, Message("route descriptions"), lambda r: r.description),
    "roles": Detail(_R, Message("task roles"), lambda r: _each([p.role for p in r.points])),
    "cylinders": Detail(
        _R, Message("task radii"), lambda r: _each([p.zone and p.zone.radius for p in r.points])
    ),
    "sectors": Detail(_R, Message("task sectors and lines"), _sectors),
    "gates": Detail(_R, Message("start times"), lambda r: r.gates or None),
    "start direction": Detail(_R, Message("start directions"), lambda r: r.start_direction),
    "deadline": Detail(_R, Message("task deadlines"), lambda r: r.deadline),
    "first gate": Detail(_R, Message("the first start time"), lambda r: r.gates[:1] or None),
    "start": Detail(
        _R, Message("the start"), lambda r: _each([p.role is Role.START for p in r.points])
    ),
    "directions": Detail(
        _R, Message("exit cylinders"), lambda r: _each([p.direction for p in r.points])
    ),
    "minimum time": Detail(_R, Message("minimum times"), lambda r: r.minimum_time),
    "areas": Detail(_R, Message("assigned areas"), lambda r: _each([p.is_area for p in r.points])),
    "finish height": Detail(_R, Message("finish heights"), lambda r: r.finish_height),
    "start limits": Detail(
        _R,
        Message("start limits"),
        lambda r: _each([r.start_height, r.start_speed, r.start_closes]),
    ),
    "route extras": Detail(_R, Message("other task options"), lambda r: r.extras or None),
    "curves": Detail(_A, Message("true arcs and circles, which become points"), _curves),
    "type": Detail(_A, Message("airspace types"), lambda a: a.type),
    "radio": Detail(
        _A,
        Message("airspace radio details"),
        lambda a: _each([a.frequency, a.station, a.transponder]),
    ),
    "activations": Detail(_A, Message("activation times"), lambda a: a.activations or None),
    "airspace extras": Detail(_A, Message("other airspace fields"), lambda a: a.extras or None),
    "track name": Detail(
        _T, Message("track names"), lambda t: None if t.original else t.name or None
    ),
    "track description": Detail(_T, Message("track descriptions"), lambda t: t.description),
    "time": Detail(_T, Message("times of fixes"), lambda t: t.time),
    "pressure": Detail(_T, Message("pressure altitude"), lambda t: t.pressure_altitude),
    "channels": Detail(_T, Message("extra sensor channels"), lambda t: t.channels or None),
    "segments": Detail(
        _T, Message("track segments"), lambda t: None if t.original else t.breaks or None
    ),
    "header": Detail(
        _T, Message("pilot and glider"), lambda t: None if t.header == FlightHeader() else t.header
    ),
    "task": Detail(_T, Message("declared tasks"), lambda t: t.task),
    "track extras": Detail(_T, Message("other track fields"), lambda t: t.extras or None),
    "signature": Detail(
        _T,
        Message("the flight's signature, so keep the original"),
        lambda t: t.original.data if t.original and t.original.signed else None,
    ),
}
# `toolkit.tasks` tells the loss of these, with their values.
TASK_RULES = (*TASK, "first gate", "start")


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
    if empty := [route for route in dataset.routes if not route.points]:
        report.extend(_EMPTY_ROUTE(item=route) for route in empty)
        dataset = dataset.with_items(Kind.ROUTES, (each for each in dataset.routes if each.points))
    if not dataset:
        raise VarioportError(NOTHING_TO_WRITE())
    if dataset.tracks:
        from varioport.toolkit.altitudes import believable

        dataset = replace(dataset, tracks=tuple(map(believable, dataset.tracks)))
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
    reason = Message("{sink} cannot hold them", sink=Message.declared(sink.title))
    if sink.one_kind:
        held = [Kind(kind) for kind in sink.writes if kind in dataset.kinds][:1]
        reason = Message("{sink} holds one kind of item", sink=Message.declared(sink.title))
    _report_left_out(dataset, [kind for kind in dataset.kinds if kind not in held], reason, report)
    report.deselect(dataset, dataset := dataset.only(held))
    report_lost_details(dataset, sink, report)
    if dataset.airspaces and "curves" not in sink.keeps:
        from varioport.toolkit.geometry import points_of_curves

        require_memory(_BYTES_PER_POINT * points_of_curves(dataset.airspaces))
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


def adapted(dataset: Dataset, sink: Format | Device, report: Report) -> Dataset:
    if not dataset:  # the reason may be that the place lies in another country
        report_uncovered_land(dataset, None, report)
    is_cut = dataset.focus or dataset.selection.box or any(o.extract for o in dataset.origins)
    if dataset.airspaces and is_cut and (isinstance(sink, Format) or sink.medium):
        from varioport.borders._extract import extract_of

        dataset = dataset.noting(extract=extract_of(dataset))
    return adapt(dataset, sink, report)


def report_uncovered_land(dataset: Dataset, coverage: Coverage | None, report: Report) -> None:
    if (dataset.focus or dataset.selection.box) and (dataset.airspaces or not dataset):
        from varioport.borders import sources_end  # the borders are loaded only for such jobs

        if finding := sources_end(dataset, coverage):
            report.add(finding)
