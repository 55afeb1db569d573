"""Tells which airspace the stored CTRs stand for, and which of them are stale."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from varioport import Airspace, Dataset, VarioportError
from varioport.findings import Finding, Length
from varioport.model import Coverage
from varioport.toolkit.geometry import BoundingCircles, Plane, distance_to_course, outline
from varioport_plugins.devices.compeo.codec import Ctr
from varioport_plugins.devices.compeo.ctr import findings, matching, remarks

_AROUND_THE_FILES = 5000.0  # metres; a zone at their edge may be the one that has gone


class StoredCtrs:
    """Compares CTRs with a dataset. `reach` is how far an upload may have moved a border."""

    def __init__(self, dataset: Dataset, reach: float) -> None:
        self._dataset, self._reach = dataset, reach
        self._airspaces = dataset.whole.airspaces

    def whole_airspaces(self, ctrs: Iterable[Ctr]) -> dict[int, list[Ctr]]:
        """The selected airspaces that some of these hold whole, by index, each with its CTRs."""
        selected = self._dataset.airspaces
        bounds = BoundingCircles([each.boundary for each in selected])
        found: dict[int, list[Ctr]] = {}
        for ctr in ctrs:
            shapes, is_part = matching.boundaries(ctr), "#" in ctr.name
            near = np.flatnonzero(bounds.least_distances(shapes[0]) <= 0).tolist() if shapes else []
            for index in near:
                airspace = selected[index]
                if (
                    (is_part or index not in found)
                    and ctr.remark in remarks.spellings(airspace)
                    and matching.lies_within(ctr, [airspace.boundary], self._reach)
                    and (is_part or matching.contain([ctr], airspace.boundary))
                ):
                    found.setdefault(index, []).append(ctr)
                    break
        return {i: its for i, its in found.items() if matching.contain(its, selected[i].boundary)}

    def stale(self, ctrs: Iterable[Ctr], coverage: Coverage | None) -> Iterator[Finding]:
        """A finding for each that lies in the covered area, and matches nothing in the files."""
        radius = coverage.radius if coverage else math.inf
        for ctr in ctrs:
            if not (shapes := matching.boundaries(ctr)):
                continue
            distance = self._distance(shapes)
            if self._is_covered(shapes, distance, radius) and not self._matches(ctr, shapes[0]):
                away = None if distance is None else Length(distance)
                yield findings.STALE(name=ctr.name, remark=ctr.remark, distance=away, order=away)

    def _distance(self, shapes: Sequence[matching.Boundary]) -> float | None:
        if not (focus := self._dataset.focus):
            return None
        course = focus.course
        return min(distance_to_course(shape, course) for shape in shapes)

    def _is_covered(
        self, shapes: Sequence[matching.Boundary], distance: float | None, radius: float
    ) -> bool:
        """Within the radius that was asked for, or else within the one reached and the files."""
        focus = self._dataset.focus
        if focus and focus.radius is not None and distance is not None:
            return distance <= focus.radius
        if (distance or 0) > radius:
            return False
        try:
            plane, hull = self._extent
        except VarioportError:  # the files span half the Earth
            return True
        try:
            return any(hull.intersects(plane.area(outline(shape))) for shape in shapes)
        except VarioportError:
            return False

    @cached_property
    def _extent(self) -> tuple[Plane, BaseGeometry]:
        """The convex hull of the files' airspace."""
        points = np.vstack([outline(each.boundary) for each in self._airspaces])
        plane = Plane.around(points)
        hull = shapely.LineString(plane.project(np.vstack([points, points[:1]]))).convex_hull
        return plane, hull.buffer(_AROUND_THE_FILES)

    def _matches(self, ctr: Ctr, shape: matching.Boundary) -> bool:
        """Whether it stands for an airspace of the files, or for a part or a group of them."""
        near = self._touching(shape)
        stored = remarks.parse(ctr.remark)
        if stored is remarks.UNKNOWN:  # another program's, of which only the shape is known
            alike = near
        else:
            alike = [each for each in near if ctr.remark in remarks.spellings(each)]
        if "+" in ctr.name and stored is not remarks.UNKNOWN:
            alike += [each for each in near if _shares_a_limit(each, stored)]
        if "+" in ctr.name or "#" in ctr.name:
            return matching.lies_within(ctr, [each.boundary for each in alike], self._reach)
        return any(
            matching.contain([ctr], each.boundary)
            and matching.lies_within(ctr, [each.boundary], self._reach)
            for each in alike
        )

    def _touching(self, shape: matching.Boundary) -> list[Airspace]:
        """At least all the airspaces that reach into the shape."""
        gaps = self._bounds.least_distances(shape)
        return [self._airspaces[index] for index in np.flatnonzero(gaps <= 0)]

    @cached_property
    def _bounds(self) -> BoundingCircles:
        return BoundingCircles([each.boundary for each in self._airspaces])


def _shares_a_limit(airspace: Airspace, stored: remarks.Remark) -> bool:
    """A merged CTR has the floor of one of its airspaces and the ceiling of another."""
    return any(
        ours.reference is theirs.reference and abs((ours.metres or 0) - (theirs.metres or 0)) < 1
        for ours, theirs in ((airspace.floor, stored.floor), (airspace.ceiling, stored.ceiling))
    )
