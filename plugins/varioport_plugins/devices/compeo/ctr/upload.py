"""Plans a CTR upload whole, before the first write."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from varioport import CapacityError, Dataset, Kind, Report
from varioport.findings import Finding, FindingType, Length, Message, Text, translatable
from varioport.instrument import (
    Action,
    Change,
    Gauge,
    Plan,
    Request,
    State,
    Step,
    action_for,
    deliver,
    needed,
)
from varioport.toolkit.fitting import Choice, Room
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.codec import NAMES, Ctr
from varioport_plugins.devices.compeo.ctr import (
    BACKUP_TOO_LARGE,
    NEVER_WARNS,
    OVERWRITTEN,
    TEXT_CHANGED,
    UPDATED,
    naming,
    records,
)
from varioport_plugins.devices.compeo.ctr.records import spellings
from varioport_plugins.devices.compeo.ctr.selection import CtrSelection, Wanted, size
from varioport_plugins.devices.compeo.navigation import Removal
from varioport_plugins.devices.compeo.unit import DUPLICATE_STAYS, CompeoUnit


class CtrPlanner:
    """Works out the writes and removals that bring a dataset's airspace onto one instrument."""

    def __init__(self, unit: CompeoUnit, dataset: Dataset, request: Request) -> None:
        self._unit, self._dataset, self._request, self._report = unit, dataset, request, unit.report
        self._old = unit.ctrs()
        memory = unit.ctr_memory()
        self._capacity = Room(memory.most, memory.free_elements + size(self._old.values()).elements)
        self._dropped: list[str] = []
        self._claims: list[Finding] = []

    def plan(self) -> Plan:
        wanted, choice, staying = self._choose()
        new = {each.ctr.name: each.ctr for each in wanted}
        untouched = [ctr for name, ctr in staying.items() if name not in new]
        final = size([*new.values(), *untouched])
        if not self._capacity.holds(final):
            raise CapacityError(
                BACKUP_TOO_LARGE(
                    ctrs=final.shapes,
                    elements=final.elements,
                    most_ctrs=self._capacity.shapes,
                    most_elements=self._capacity.elements,
                )
            )
        self._dropped = [name for name in self._old if name not in new and name not in staying]
        removals = Removal(self._unit, Kind.AIRSPACES, self._dropped).steps()
        writes = [self._step(each, is_overwritten=each.ctr.name in staying) for each in wanted]
        in_order = list(self._adding_first(needed(writes), removals, new))
        result = _as_dataset(new.values())
        held = (result + _as_dataset(untouched)).airspaces
        if wanted and not self._unit.model.warns:
            self._report.add(NEVER_WARNS())
        return Plan(
            [step.change for step in (*removals, *writes)],
            partial(deliver, in_order, self._unit.ctrs, self._report),
            result=result,
            untouched=_as_dataset(untouched),
            left_out=Dataset(airspaces=tuple(choice.left_out)),
            coverage=choice.coverage,
            claims=self._claims,
            memory=[
                Gauge(translatable("CTRs"), final.shapes, self._capacity.shapes),
                Gauge(translatable("elements"), final.elements, self._capacity.elements),
            ],
            rewrites={Kind.AIRSPACES: held} if removals and needed(writes) else {},
        )

    def _choose(self) -> tuple[list[Wanted], Choice, Mapping[str, Ctr]]:
        """What is to be stored, and the stored CTRs that are not to be removed."""
        request, staying = self._request, self._old
        restored = list(self._verbatim()) if request.restoring else []
        superseded = {each.name for each in request.superseded}
        if Kind.AIRSPACES in request.replace or superseded:
            kept = {each.ctr.name for each in restored}
            names = [n for n in self._old if n in superseded or not (superseded or n in kept)]
            going = self._unit.deletable(Kind.AIRSPACES, names)
            staying = {n: ctr for n, ctr in self._old.items() if n not in going and n not in kept}
        if request.restoring:
            return restored, Choice(()), staying
        selection = CtrSelection(
            self._dataset, request, self._unit.model, self._capacity, staying, self._report
        )
        wanted, choice = selection.choose()
        self._claims = selection.claims
        return wanted, choice, staying

    def _verbatim(self) -> Iterator[Wanted]:
        taken: dict[str, Ctr] = {}
        for airspace in self._dataset.airspaces:
            ctr = records.restored(airspace)
            if taken.get(ctr.name) == ctr:  # one CTR with several shapes
                continue
            if self._old.get(ctr.name) != ctr or ctr.name in taken:
                ctr = self._sendable(ctr, taken)
            taken[ctr.name] = ctr
            yield Wanted(ctr, airspace, (airspace,))

    def _sendable(self, ctr: Ctr, taken: Mapping[str, Ctr]) -> Ctr:
        name, remark = ctr.name, ctr.remark
        if not codec.can_send(name) or len(name) > NAMES.length or name in taken:
            name = next(form for form in NAMES.forms(name) if form not in taken)
        if not codec.can_send(remark) or len(remark) > NAMES.length:
            remark = NAMES.clean(remark)[: NAMES.length].rstrip()
        if (name, remark) != (ctr.name, ctr.remark):
            self._report.add(
                TEXT_CHANGED(name=ctr.name, remark=ctr.remark, new_name=name, new_remark=remark)
            )
        return ctr._replace(name=name, remark=remark)

    def _adding_first(
        self, writes: Sequence[Step], removals: Sequence[Step], new: Mapping[str, Ctr]
    ) -> Iterator[Step]:
        """An old CTR goes only when its room is needed, so that a break leaves the most."""

        def room(ctrs: Mapping[str, Ctr], step: Step) -> Room:
            return size([ctrs[step.change.name]] if step.change.name in ctrs else [])

        def growth(step: Step) -> Room:
            return room(new, step) - room(self._old, step)

        used, waiting = size(self._old.values()), list(removals)
        # Those that shrink go first, as they make room too.
        for step in sorted(writes, key=lambda step: growth(step).elements >= 0):
            used += growth(step)
            while waiting and not self._capacity.holds(used):
                used += growth(waiting[-1])
                yield waiting.pop()
            yield step
        yield from waiting

    def _step(self, wanted: Wanted, *, is_overwritten: bool) -> Step:
        ctr, old = wanted.ctr, self._old.get(wanted.ctr.name)
        if old != ctr and self._unit.is_label(Kind.AIRSPACES, ctr.name):
            self._report.add(DUPLICATE_STAYS(name=ctr.name))
            old = None
        if old and is_overwritten and old != ctr and (lost := self._overwriting(wanted, old)):
            self._report.add(lost(name=ctr.name, before=old.remark, now=ctr.remark))
        facts: dict[str, Text] = {
            "remark": ctr.remark,
            "elements": str(records.elements(ctr)),
            "shift": Message("{distance}", distance=Length(wanted.shift)),
        }
        action = action_for(old, ctr)
        state = State.DONE if action is Action.KEEP else State.NOT_SENT
        change = Change(action, Kind.AIRSPACES, ctr.name, facts, state, wanted.sources)
        return Step(
            change, partial(self._send, ctr), lambda found: bool(found.get(ctr.name) == ctr)
        )

    def _overwriting(self, wanted: Wanted, old: Ctr) -> FindingType | None:
        """What must be said when the stored CTR gives way. None if it warned of nothing more."""
        has_its_limits = old.remark == wanted.ctr.remark or old.remark in spellings(wanted.airspace)
        if has_its_limits and naming.covers(wanted.ctr, old):
            return None
        reach = naming.reach(self._request.tolerance)
        is_within = naming.lies_within(old, [each.boundary for each in wanted.sources], reach)
        is_contained = has_its_limits or naming.has_limits_within(old, wanted.ctr)
        is_as_large = wanted.is_true or naming.covers(wanted.ctr, old)
        is_update = is_within and is_contained and is_as_large
        return UPDATED if is_update else OVERWRITTEN

    def _send(self, ctr: Ctr) -> None:
        while True:
            try:
                return self._unit.write_ctr(ctr)
            except CapacityError:
                if not self._make_room(ctr):
                    raise

    def _make_room(self, ctr: Ctr) -> bool:
        """The instrument may count otherwise than we do, or have lost a request to delete."""
        stored = self._unit.ctrs()
        going = [name for name in self._dropped if name in stored]
        # It may also want room for the new CTR before it frees the old one.
        if not going and (old := stored.get(ctr.name)):
            free = self._unit.ctr_memory().free_elements + records.elements(old)
            going = [ctr.name] if free >= records.elements(ctr) else []
        Removal(self._unit, Kind.AIRSPACES, going[-1:]).apply()
        return bool(going)


def _as_dataset(ctrs: Iterable[Ctr]) -> Dataset:
    return Dataset.of(each for ctr in ctrs for each in records.airspaces(ctr, Report()))
