"""Decides which airspace becomes which CTRs, in the room that the stored ones leave."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from varioport import Airspace, CapacityError, Dataset, Report
from varioport.findings import Finding, Hint
from varioport.instrument import RENAMED, Request
from varioport.toolkit.fitting import Choice, Fitter, Room, Storage
from varioport_plugins.devices.compeo.codec import Ctr
from varioport_plugins.devices.compeo.ctr import findings, matching, records, remarks
from varioport_plugins.devices.compeo.ctr.naming import CtrNamer
from varioport_plugins.devices.compeo.ctr.stored import StoredCtrs
from varioport_plugins.devices.compeo.models import CompeoModel

_ALSO_REPLACE = Hint(
    "With any of these, also use {option}, which removes the other stored CTRs.",
    option=findings.REPLACE,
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
        self._reach = matching.reach(request.tolerance)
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
                    "To remove the stored CTR, use {option}.",
                    "To remove the {count} stored CTRs, use {option}.",
                ),
                count=len(self._staying),
                option=findings.REPLACE,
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
                remark = remarks.compose(each.airspace, report, options["unit"], old and old.remark)
                ctr = Ctr(name, remark, warning, records.members(boundary))
                yield Wanted(ctr, each.airspace, each.sources, shift, each.is_true)

    def _tell(self, choice: Choice, names: list[list[str]], untouched: list[Ctr]) -> None:
        report = self._report
        for each, its_names in zip(choice.fitted, names, strict=True):
            if len(its_names) > 1:
                report.add(findings.SPLIT(item=each.airspace, parts=its_names))
            elif its_names != [each.airspace.name]:
                report.add(RENAMED(item=each.airspace, new_name=its_names[0]))
        if choice.fitted or choice.left_out:
            report.extend(self._recognition.stale(untouched, choice.coverage))
        if untouched and choice.left_out:
            report.add(findings.OTHERS_STAY(count=len(untouched)))
        self.claims = choice.tell(self._dataset, report)


def _radius(choice: Choice) -> float:
    return choice.coverage.radius if choice.coverage else math.inf


def _storage(model: CompeoModel, request: Request) -> Storage:
    arcs = request.options["arcs"] or ("exact" if model.trusts_arcs else "polygon")
    has_circles = model.warns or arcs == "native"  # a 5020's manual knows only polygons
    largest = records.MAX_RADIUS if has_circles else 0
    return Storage(records.MAX_MEMBERS, arcs, largest, records.HEADER_ELEMENTS, "CTR")
