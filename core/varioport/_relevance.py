"""Tells which findings concern items that were not selected. In doubt, a finding is kept."""

from collections.abc import Hashable, Iterable, Iterator
from math import acos, cos, degrees, radians, sin

from varioport.findings import Finding, SkippedRecord
from varioport.model import Airspace, Dataset, Item, Kind, Ring, Route, Track, Waypoint

_METRES_PER_DEGREE = 111_700  # the most that one degree of a great circle can measure


def unselected(findings: Iterable[Finding], whole: Dataset, selected: Dataset) -> Iterator[Finding]:
    dropped = _identities(whole) - _identities(selected)

    def is_dropped(item: object) -> bool:
        if isinstance(item, SkippedRecord):
            return _is_outside(item, whole, selected)
        if isinstance(item, list):  # a finding that is told once for several items
            return bool(item) and all(map(is_dropped, item))
        return isinstance(item, Item) and _identity(item) in dropped

    yield from (finding for finding in findings if is_dropped(finding.item))


def _identities(dataset: Dataset) -> set[Hashable]:
    in_routes = (waypoint for route in dataset.routes for waypoint in route.waypoints)
    return {_identity(item) for kind in Kind for item in dataset.items(kind)} | {
        _identity(waypoint) for waypoint in in_routes
    }


def _identity(item: Item) -> Hashable:
    """What stays the same when a reader or a filter makes a changed copy of an item."""
    match item:
        case Waypoint():
            return Kind.WAYPOINTS, item.position
        case Route():
            return Kind.ROUTES, tuple(waypoint.position for waypoint in item.waypoints)
        case Airspace(line=int()):
            return Kind.AIRSPACES, item.line, item.name, item.floor
        case Airspace(boundary=Ring(parts=parts)):
            return Kind.AIRSPACES, item.line, item.name, parts[:2]
        case Airspace():
            return Kind.AIRSPACES, item.line, item.name, item.boundary
        case Track():
            return Kind.TRACKS  # filters cut and rename them, so only the whole kind can go


def _is_outside(record: SkippedRecord, whole: Dataset, selected: Dataset) -> bool:
    kind, focus = Kind(record.kind), selected.focus
    if whole.items(kind) and not selected.items(kind) and not focus and selected:
        return kind is not Kind.WAYPOINTS or not selected.routes
    if not (record.positions and focus and focus.radius) or focus.corridor:
        return False
    first = record.positions[0]
    extent = max(_degrees_apart(first, each) for each in record.positions)
    gap = _degrees_apart(focus.centre, first) * 0.98 - extent
    return gap * _METRES_PER_DEGREE > focus.radius


def _degrees_apart(a: tuple[float, float], b: tuple[float, float]) -> float:
    """The angle on a sphere. `toolkit.geodesy` lies above this layer, and would load pyproj."""
    (lat_a, lon_a), (lat_b, lon_b) = map(radians, a), map(radians, b)
    cosine = sin(lat_a) * sin(lat_b) + cos(lat_a) * cos(lat_b) * cos(lon_a - lon_b)
    return degrees(acos(max(-1.0, min(1.0, cosine))))
