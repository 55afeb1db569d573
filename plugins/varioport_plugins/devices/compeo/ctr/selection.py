"""Which airspace becomes which CTRs, in the memory that the stored ones leave."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from varioport import Airspace, CapacityError, Dataset, Report
from varioport.instrument import Request
from varioport.toolkit.fitting import Choice, Fitter, Room, Storage
from varioport.toolkit.units import counted
from varioport_plugins.devices.compeo.codec import Ctr
from varioport_plugins.devices.compeo.ctr import records, remarks
from varioport_plugins.devices.compeo.ctr.naming import Namer
from varioport_plugins.devices.compeo.models import Model


class Wanted(NamedTuple):
    """A CTR to be stored, what it stands for, and how far its border may lie outside that."""

    ctr: Ctr
    sources: tuple[Airspace, ...]
    shift: float = 0


def size(ctrs: Iterable[Ctr]) -> Room:
    sizes = [records.elements(ctr) for ctr in ctrs]
    return Room(len(sizes), sum(sizes))


class Selection:
    def __init__(
        self,
        dataset: Dataset,
        request: Request,
        model: Model,
        capacity: Room,
        staying: Mapping[str, Ctr],
        report: Report,
    ) -> None:
        self._dataset, self._request, self._report = dataset, request, report
        self._capacity, self._staying = capacity, staying
        self._fitter = Fitter(dataset, _storage(model, request), request.tolerance, report)
        self._namer = Namer(dataset, staying, max(request.tolerance, Request({}).tolerance))

    def choose(self) -> tuple[list[Wanted], Choice]:
        """Stored CTRs that the upload updates take no room, but which those are depends on what
        is chosen. So this starts with all the memory, and gives up what the others prove to need.
        """
        others: dict[str, Ctr] = {}
        while True:
            choice = self._fit(self._capacity - size(others.values()))
            names = self._namer.names(choice.fitted)
            wanted = list(self._ctrs(choice, names, Report()))
            ours = {each.ctr.name for each in wanted}
            untouched = {name: ctr for name, ctr in self._staying.items() if name not in ours}
            if self._capacity.holds(size([*(w.ctr for w in wanted), *untouched.values()])):
                break
            others |= untouched
        self._tell(choice, names, len(untouched))
        return wanted, choice

    def _fit(self, room: Room) -> Choice:
        fitter, request = self._fitter, self._request
        fit = (
            fitter.widest
            if request.fit_widest
            else fitter.nearest
            if request.fit_nearest
            else fitter.all
        )
        try:
            return fit(room)
        except CapacityError as error:
            raise CapacityError(f"{error}{self._advice(room)}") from None

    def _advice(self, room: Room) -> str:
        if room != self._capacity:
            ways = [("--replace", f"removes the {counted(len(self._staying), 'stored CTR')}")]
            ways += (
                []
                if self._request.fit_nearest or room.shapes < 1
                else self._fitter.advice(room)[-2:]
            )
        elif self._request.fit_widest:
            ways = [("a larger --tolerance", "allows coarser borders")]
        elif self._request.fit_nearest:
            ways = [("--fit widest", "cuts airspace off outside a radius")]
        else:
            replace = " --replace" if self._staying else ""
            ways = [(flags + replace, effect) for flags, effect in self._fitter.advice(room)]
        return ". Try:" + "".join(f"\n  {flags}\n      {effect}" for flags, effect in ways)

    def _ctrs(self, choice: Choice, names: list[list[str]], report: Report) -> Iterator[Wanted]:
        options = self._request.options
        for each, its_names in zip(choice.fitted, names, strict=True):
            warning = records.warning(each.airspace, options["warning"])
            for name, boundary, shift in zip(its_names, each.boundaries, each.shifts, strict=True):
                old = self._staying.get(name)
                remark = remarks.compose(each.airspace, report, options["unit"], old and old.remark)
                yield Wanted(
                    Ctr(name, remark, warning, records.members(boundary)), each.sources, shift
                )

    def _tell(self, choice: Choice, names: list[list[str]], others: int) -> None:
        report = self._report
        list(self._ctrs(choice, names, report))
        for each, its_names in zip(choice.fitted, names, strict=True):
            renaming = f"{each.airspace.name} > {', '.join(its_names)}"
            if len(its_names) > 1:
                report.adjust("split into overlapping parts", renaming)
            elif its_names != [each.airspace.name]:
                report.adjust("renamed to fit the instrument", renaming)
        if others and choice.left_out:
            report.warn(
                f"{counted(others, 'other CTR')} stay and take up memory; --replace frees it"
            )
        choice.tell(self._dataset, report)


def _storage(model: Model, request: Request) -> Storage:
    arcs = request.options["arcs"] or ("exact" if model.trusts_arcs else "polygon")
    has_circles = model.warns or arcs == "native"  # a 5020's manual knows only polygons
    largest = records.MAX_RADIUS if has_circles else 0
    return Storage(records.MAX_MEMBERS, arcs, largest, records.HEADER_ELEMENTS, "CTR")
