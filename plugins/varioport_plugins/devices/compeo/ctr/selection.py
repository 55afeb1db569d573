"""Decides which airspace becomes which CTRs, in the room that the stored ones leave."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from varioport import Airspace, CapacityError, Dataset, Report
from varioport.findings import Hint
from varioport.instrument import RENAMED, Request
from varioport.toolkit.fitting import Choice, Fitter, Room, Storage
from varioport_plugins.devices.compeo.codec import Ctr
from varioport_plugins.devices.compeo.ctr import findings, matching, records, remarks
from varioport_plugins.devices.compeo.ctr.naming import CtrNamer
from varioport_plugins.devices.compeo.ctr.stale import StaleCtrs
from varioport_plugins.devices.compeo.models import CompeoModel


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
        self._namer = CtrNamer(dataset, staying, self._reach)

    def choose(self) -> tuple[list[Wanted], Choice]:
        """The CTRs to store, and the Choice that they come from. All findings are reported.

        Stored CTRs that the upload updates take no room, but which those are depends on what is
        chosen. So this starts with all the room, and gives up what the others prove to need.
        """
        others: dict[str, Ctr] = {}
        while True:
            choice = self._fit(self._capacity - size(others.values()))
            names = self._namer.names(choice.fitted)
            of_remarks = Report()
            wanted = list(self._ctrs(choice, names, of_remarks))
            ours = {each.ctr.name for each in wanted}
            untouched = {name: ctr for name, ctr in self._staying.items() if name not in ours}
            if self._capacity.holds(size([*(w.ctr for w in wanted), *untouched.values()])):
                break
            others |= untouched
        self._report.extend(of_remarks.entries)
        self._tell(choice, names, list(untouched.values()))
        return wanted, choice

    def _choice(self, room: Room) -> Choice:
        if self._request.fit_widest:
            return self._fitter.widest(room)
        return self._fitter.nearest(room) if self._request.fit_nearest else self._fitter.all(room)

    def _fit(self, room: Room) -> Choice:
        try:
            return self._choice(room)
        except CapacityError as error:
            raise error.with_hints(*self._remedies(room)) from None

    def _remedies(self, room: Room) -> Iterator[Hint]:
        """Only what has been found to fit."""
        if room != self._capacity:  # so all of it did fit when the first round had all the room
            yield Hint(
                (
                    "To remove the stored CTR, use {option}.",
                    "To remove the {count} stored CTRs, use {option}.",
                ),
                count=len(self._staying),
                option=findings.REPLACE,
            )
        elif not self._request.fit_nearest and (hints := self._fitter.remedies(room)):
            yield from hints
            if self._staying:  # the remedies were tried with all the room
                yield Hint(
                    "With any of these, also use {option}, which removes the other stored CTRs.",
                    option=findings.REPLACE,
                )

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
            report.extend(StaleCtrs(self._dataset, choice.coverage, self._reach).among(untouched))
        if untouched and choice.left_out:
            report.add(findings.OTHERS_STAY(count=len(untouched)))
        choice.tell(self._dataset, report)


def _storage(model: CompeoModel, request: Request) -> Storage:
    arcs = request.options["arcs"] or ("exact" if model.trusts_arcs else "polygon")
    has_circles = model.warns or arcs == "native"  # a 5020's manual knows only polygons
    largest = records.MAX_RADIUS if has_circles else 0
    return Storage(records.MAX_MEMBERS, arcs, largest, records.HEADER_ELEMENTS, "CTR")
