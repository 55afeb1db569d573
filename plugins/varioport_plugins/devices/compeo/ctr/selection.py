"""Decides which airspace becomes which CTRs, in the room that the stored ones leave."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from varioport import Airspace, CapacityError, Dataset, Report, VarioportError
from varioport.findings import Finding, Hint, Length
from varioport.instrument import RENAMED, Request
from varioport.model import Coverage
from varioport.toolkit.fitting import Choice, Fitter, Room, Storage
from varioport.toolkit.geometry import BoundingCircles, Plane, distance_to_course, outline
from varioport_plugins.devices.compeo.codec import CompeoModel, Ctr
from varioport_plugins.devices.compeo.ctr import OTHERS_STAY, REPLACE, SPLIT, STALE, naming, records
from varioport_plugins.devices.compeo.ctr.naming import CtrNamer

_AROUND_THE_FILES = 5000.0  # metres; a zone at their edge may be the one that has gone

_ALSO_REPLACE = Hint(
    "With any of these, also use {option}, which removes the other stored CTRs.",
    option=REPLACE,
)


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
            shapes, is_part = naming.boundaries(ctr), "#" in ctr.name
            near = np.flatnonzero(bounds.least_distances(shapes[0]) <= 0).tolist() if shapes else []
            for index in near:
                airspace = selected[index]
                if (
                    (is_part or index not in found)
                    and ctr.remark in records.spellings(airspace)
                    and naming.lies_within(ctr, [airspace.boundary], self._reach)
                    and (is_part or naming.contain([ctr], airspace.boundary))
                ):
                    found.setdefault(index, []).append(ctr)
                    break
        return {i: its for i, its in found.items() if naming.contain(its, selected[i].boundary)}

    def stale(self, ctrs: Iterable[Ctr], coverage: Coverage | None) -> Iterator[Finding]:
        """A finding for each that lies in the covered area, and matches nothing in the files."""
        radius = coverage.radius if coverage else math.inf
        for ctr in ctrs:
            if not (shapes := naming.boundaries(ctr)):
                continue
            distance = self._distance(shapes)
            if self._is_covered(shapes, distance, radius) and not self._matches(ctr, shapes[0]):
                away = None if distance is None else Length(distance)
                yield STALE(name=ctr.name, remark=ctr.remark, distance=away, order=away)

    def _distance(self, shapes: Sequence[naming.Boundary]) -> float | None:
        if not (focus := self._dataset.focus):
            return None
        course = focus.course
        return min(distance_to_course(shape, course) for shape in shapes)

    def _is_covered(
        self, shapes: Sequence[naming.Boundary], distance: float | None, radius: float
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

    def _matches(self, ctr: Ctr, shape: naming.Boundary) -> bool:
        """Whether it stands for an airspace of the files, or for a part or a group of them."""
        near = self._touching(shape)
        stored = records.parse(ctr.remark)
        if stored is records.UNKNOWN:  # another program's, of which only the shape is known
            alike = near
        else:
            alike = [each for each in near if ctr.remark in records.spellings(each)]
        if "+" in ctr.name and stored is not records.UNKNOWN:
            alike += [each for each in near if _shares_a_limit(each, stored)]
        if "+" in ctr.name or "#" in ctr.name:
            return naming.lies_within(ctr, [each.boundary for each in alike], self._reach)
        return any(
            naming.contain([ctr], each.boundary)
            and naming.lies_within(ctr, [each.boundary], self._reach)
            for each in alike
        )

    def _touching(self, shape: naming.Boundary) -> list[Airspace]:
        """At least all the airspaces that reach into the shape."""
        gaps = self._bounds.least_distances(shape)
        return [self._airspaces[index] for index in np.flatnonzero(gaps <= 0)]

    @cached_property
    def _bounds(self) -> BoundingCircles:
        return BoundingCircles([each.boundary for each in self._airspaces])


def _shares_a_limit(airspace: Airspace, stored: records.Remark) -> bool:
    """A merged CTR has the floor of one of its airspaces and the ceiling of another."""
    return any(
        ours.reference is theirs.reference and abs((ours.metres or 0) - (theirs.metres or 0)) < 1
        for ours, theirs in ((airspace.floor, stored.floor), (airspace.ceiling, stored.ceiling))
    )


class Wanted(NamedTuple):
    """A CTR to be stored, with the limits of `airspace`, and the `sources` that it stands for.

    Its border lies at most `shift` metres outside them. Unless `is_true`, it is cut or merged.
    """

    ctr: Ctr
    airspace: Airspace
    sources: tuple[Airspace, ...]
    shift: float = 0
    is_true: bool = True


def size(ctrs: Iterable[Ctr]) -> Room:
    """The room that these take."""
    sizes = [records.elements(ctr) for ctr in ctrs]
    return Room(len(sizes), sum(sizes))


class CtrSelection:
    """Fits and names the airspace of one upload. `staying` are the CTRs that it may not remove."""

    def __init__(
        self,
        dataset: Dataset,
        request: Request,
        model: CompeoModel,
        capacity: Room,
        staying: Mapping[str, Ctr],
        report: Report,
    ) -> None:
        self._dataset, self._request, self._report = dataset, request, report
        self._capacity, self._staying = capacity, staying
        self._fitter = Fitter(dataset, _storage(model, request), request.tolerance, report)
        self._reach = naming.reach(request.tolerance)
        self._recognition = StoredCtrs(dataset, self._reach)
        self._namer = CtrNamer(dataset, staying, self._reach)
        self.claims: list[Finding] = []

    def choose(self) -> tuple[list[Wanted], Choice]:
        """The CTRs to store, and the Choice that they come from. All findings are reported.

        Stored CTRs that the upload updates take no room, but which those are depends on what is
        chosen. So this starts with all the room, and gives up what the others prove to need.
        """
        others: dict[str, Ctr] = {}
        while True:
            choice = self._fit_beside(others) if others else self._fit()
            names = self._namer.names(choice.fitted)
            of_remarks = Report()
            wanted = list(self._ctrs(choice, names, of_remarks))
            ours = {each.ctr.name for each in wanted}
            untouched = {name: ctr for name, ctr in self._staying.items() if name not in ours}
            if self._capacity.holds(size([*(w.ctr for w in wanted), *untouched.values()])):
                break
            if others and untouched.keys() <= others.keys():
                self._forget_unrecognised(choice, untouched)
            others |= untouched
        self._report.extend(of_remarks.entries)
        self._tell(choice, names, list(untouched.values()))
        return wanted, choice

    @cached_property
    def _stored(self) -> dict[int, list[Ctr]]:
        return self._recognition.whole_airspaces(self._staying.values())

    def _forget_unrecognised(self, choice: Choice, untouched: Mapping[str, Ctr]) -> None:
        """A CTR that its airspace would not overwrite, as its name is foreign, frees no room."""
        chosen = {id(each.airspace) for each in choice.fitted}
        foreign = [
            index
            for index, ctrs in self._stored.items()
            if id(self._dataset.airspaces[index]) in chosen
            and any(ctr.name in untouched for ctr in ctrs)
        ]
        for index in foreign or list(self._stored):  # so that every round gives something up
            del self._stored[index]

    def _all_if_it_fits(self, room: Room) -> Choice | None:
        """`nearest` would give up distant airspace for truer borders, which nobody asked for."""
        with suppress(CapacityError):
            return self._fitter.all(room) if self._request.fit == "auto" else None
        return None

    def _fit(self) -> Choice:
        """The choice for all the room. A refusal offers only what has been found to fit."""
        request, fitter, room = self._request, self._fitter, self._capacity
        if whole := self._all_if_it_fits(room):
            return whole
        if request.fit_nearest:
            return fitter.widest(room) if request.fit_widest else fitter.nearest(room)
        try:
            return fitter.all(room)
        except CapacityError as error:
            hints = fitter.remedies(room)
            if hints and self._staying:  # they were tried with all the room
                hints.append(_ALSO_REPLACE)
            raise error.with_hints(*hints) from None

    def _fit_beside(self, others: Mapping[str, Ctr]) -> Choice:
        """The choice for the room that these leave. With all the room, it did fit."""
        room = self._capacity - size(others.values())
        if whole := self._all_if_it_fits(room):
            return whole
        try:
            if self._request.fit_widest:
                return self._widest_beside(others, room)
            if self._request.fit_nearest:
                return self._nearest_beside(others)
            return self._fitter.all(room)
        except CapacityError as error:
            hint = Hint(
                (
                    "Varioport did not load the stored CTR. To remove it, use {option}.",
                    "Varioport has no record of the {count} stored CTRs. Send their files together "
                    "with this one, with your site, and with {option}, which removes all others.",
                ),
                count=len(self._staying),
                option=REPLACE,
            )
            raise error.with_hints(hint) from None

    def _nearest_beside(self, others: Mapping[str, Ctr]) -> Choice:
        """Airspace that is stored whole counts as loaded.

        Otherwise each round would displace a few more of them, until nothing is left to choose.
        """
        known = {ctr.name for ctrs in self._stored.values() for ctr in ctrs}
        room = self._capacity - size(others[name] for name in others.keys() - known)
        return self._fitter.nearest(room, {i: size(ctrs) for i, ctrs in self._stored.items()})

    def _widest_beside(self, others: Mapping[str, Ctr], room: Room) -> Choice:
        """What reaches farther: cutting in the room that is left, or building on what is stored."""
        try:
            widest = self._fitter.widest(room)
        except CapacityError:
            return self._nearest_beside(others)
        with suppress(CapacityError):
            return max(self._nearest_beside(others), widest, key=_radius)
        return widest

    def _ctrs(self, choice: Choice, names: list[list[str]], report: Report) -> Iterator[Wanted]:
        options = self._request.options
        for each, its_names in zip(choice.fitted, names, strict=True):
            warning = records.warning(each.airspace, options["warning"])
            for name, boundary, shift in zip(its_names, each.boundaries, each.shifts, strict=True):
                old = self._staying.get(name)
                remark = records.compose(each.airspace, report, options["unit"], old and old.remark)
                ctr = Ctr(name, remark, warning, records.members(boundary))
                yield Wanted(ctr, each.airspace, each.sources, shift, each.is_true)

    def _tell(self, choice: Choice, names: list[list[str]], untouched: list[Ctr]) -> None:
        report = self._report
        for each, its_names in zip(choice.fitted, names, strict=True):
            if len(its_names) > 1:
                report.add(SPLIT(item=each.airspace, parts=its_names))
            elif its_names != [each.airspace.name]:
                report.add(RENAMED(item=each.airspace, new_name=its_names[0]))
        if choice.fitted or choice.left_out:
            report.extend(self._recognition.stale(untouched, choice.coverage))
        if untouched and choice.left_out:
            report.add(OTHERS_STAY(count=len(untouched)))
        self.claims = choice.tell(self._dataset, report)


def _radius(choice: Choice) -> float:
    return choice.coverage.radius if choice.coverage else math.inf


def _storage(model: CompeoModel, request: Request) -> Storage:
    arcs = request.options["arcs"] or ("exact" if model.trusts_arcs else "polygon")
    has_circles = model.warns or arcs == "native"  # a 5020's manual knows only polygons
    largest = records.MAX_RADIUS if has_circles else 0
    return Storage(records.MAX_MEMBERS, arcs, largest, records.HEADER_ELEMENTS, "CTR")
