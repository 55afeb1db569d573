"""Compares the shape and limits of a stored CTR with those of airspaces."""

from collections.abc import Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from varioport import Report, VarioportError
from varioport.instrument import Request
from varioport.model import Circle, Limit, Reference, Ring
from varioport.toolkit.geometry import Plane, along_geodesics, outline
from varioport_plugins.devices.compeo.codec import Ctr
from varioport_plugins.devices.compeo.ctr import records, remarks

Boundary = Circle | Ring
_ROUNDING = 10.0  # metres


def reach(tolerance: float) -> float:
    """How far an earlier upload may have moved a border, given the tolerance of this one."""
    return max(tolerance, Request({}).tolerance) + _ROUNDING


def boundaries(ctr: Ctr) -> list[Boundary]:
    return list(records.boundaries(ctr, Report()))


def covers(new: Ctr, old: Ctr) -> bool:
    """Whether overwriting leaves no area without its warning."""
    return new.members == old.members or lies_within(old, boundaries(new), _ROUNDING)


def lies_within(ctr: Ctr, others: Sequence[Boundary], margin: float = _ROUNDING) -> bool:
    """Whether no point of the CTR is more than `margin` metres outside the others."""
    stored, theirs = _areas([ctr], others)
    return bool(theirs.buffer(margin * 1.01).covers(stored))


def contain(ctrs: Sequence[Ctr], boundary: Boundary) -> bool:
    """Whether the CTRs together hold the whole boundary, but for rounding."""
    stored, theirs = _areas(ctrs, [boundary])
    return bool(stored.buffer(_ROUNDING).covers(theirs))


def shares(ctr: Ctr, boundary: Boundary) -> tuple[float, float]:
    """Their common area, as a share of the CTR and as a share of the boundary."""
    stored, theirs = _areas([ctr], [boundary])
    theirs = theirs.buffer(0.5)  # a cable has no area of its own
    common = stored.intersection(theirs).area
    return (common / stored.area, common / theirs.area) if common else (0, 0)


def has_limits_within(old: Ctr, new: Ctr) -> bool:
    """Whether the new remark's floor is no higher than the old one's, and its ceiling no lower."""

    def is_at_most(lower: Limit, upper: Limit) -> bool:
        if lower.metres == 0 or upper.reference is Reference.UNLIMITED:
            return True
        if lower.metres is None or upper.metres is None:
            return False
        return lower.reference is upper.reference and lower.metres <= upper.metres

    before, now = remarks.parse(old.remark), remarks.parse(new.remark)
    return is_at_most(now.floor, before.floor) and is_at_most(before.ceiling, now.ceiling)


def _areas(ctrs: Sequence[Ctr], others: Sequence[Boundary]) -> tuple[BaseGeometry, BaseGeometry]:
    """The CTRs and the others on one plane, without what lies on the far side of the Earth."""
    if not (own := [boundary for ctr in ctrs for boundary in boundaries(ctr)]):
        return shapely.Polygon(), shapely.Polygon()
    plane = Plane.around(outline(own[0]))
    return _area(own, plane), _area(others, plane)


def _area(shapes: Sequence[Boundary], plane: Plane) -> BaseGeometry:
    """With the edges, as spikes and cables enclose nothing."""
    areas = []
    for ring in map(outline, shapes):
        try:
            xy = plane.project(along_geodesics(ring))
            areas.append(area := plane.area(ring))
        except VarioportError:
            continue
        edge = shapely.LineString([*xy, xy[0]])
        if not area.area or area.length < edge.length - _ROUNDING:
            areas.append(edge.buffer(0.5) if edge.length else shapely.Point(xy[0]).buffer(0.5))
    return shapely.union_all(areas)
