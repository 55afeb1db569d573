"""Plans a CTR upload whole, before the first write."""

from collections.abc import Iterable, Iterator
from functools import partial

from varioport import Airspace, CapacityError, Dataset, Kind, Level, Report, VarioportError
from varioport.instrument import Change, Gauge, Plan, Request, Step, action_for, deliver, needed
from varioport.model import Circle, Ring
from varioport.toolkit.fitting import (
    Fitting,
    Medium,
    Room,
    coarsen,
    least_need,
    present_need,
    split_loose,
)
from varioport.toolkit.geometry import distance_to
from varioport.toolkit.units import counted, distance_text
from varioport_plugins.devices.compeo.codec import NAMES, Ctr
from varioport_plugins.devices.compeo.ctr import records, remarks
from varioport_plugins.devices.compeo.ctr.naming import Namer, covers
from varioport_plugins.devices.compeo.removal import Removal
from varioport_plugins.devices.compeo.unit import Unit

_NOTICEABLE = 10.0  # metres; less is the wire's rounding


class CtrPlanner:
    def __init__(self, unit: Unit, dataset: Dataset, request: Request) -> None:
        self._unit, self._request, self._report = unit, request, unit.report
        self._focus, self._airspaces = dataset.focus, dataset.airspaces
        self._remarks = [_remark(airspace, self._report) for airspace in self._airspaces]
        self._old = unit.ctrs()
        memory = unit.ctr_memory()
        self._staying = {} if Kind.AIRSPACES in request.replace else self._old
        self._capacity = Room(
            memory.most, memory.free_elements + _size(self._old.values()).elements
        )
        reach = max(request.tolerance, Request({}).tolerance)
        self._namer = Namer(dataset, self._remarks, self._staying, reach)
        self._fittings: dict[int, Fitting] = {}
        self._left_out: list[Airspace] = []

    def plan(self) -> Plan:
        new = list(self._verbatim() if self._request.restoring else self._fitted())
        names = {ctr.name for ctr, _ in new}
        untouched = [ctr for ctr in self._staying.values() if ctr.name not in names]
        final = _size([*(ctr for ctr, _ in new), *untouched])
        if not self._capacity.holds(final):
            raise self._too_much(final, self._capacity, "")
        dropped = [name for name in self._old if name not in names and name not in self._staying]
        removal = Removal(self._unit, Kind.AIRSPACES, dropped)
        steps = [self._step(ctr, shift) for ctr, shift in new]
        # Those that shrink go first, so that memory is never fuller than in the end.
        shrinks = {
            ctr.name
            for ctr, _ in new
            if len(ctr.members) < len(self._old.get(ctr.name, ctr).members)
        }
        in_order = sorted(needed(steps), key=lambda step: step.change.name not in shrinks)

        def apply() -> None:
            removal.apply()
            deliver(in_order, self._unit.ctrs, self._report)

        return Plan(
            [*removal.changes, *(step.change for step in steps)],
            apply,
            result=_as_dataset(ctr for ctr, _ in new),
            untouched=_as_dataset(untouched),
            left_out=Dataset(airspaces=tuple(self._left_out)),
            memory=[
                Gauge("CTRs", final.shapes, self._capacity.shapes),
                Gauge("elements", final.elements, self._capacity.elements),
            ],
        )

    def _ctr(self, index: int, name: str, boundary: Circle | Ring) -> Ctr:
        warning, stated = (
            self._request.options["warning"],
            self._airspaces[index].extras.get(records.WARNING, ""),
        )
        if warning is None:
            warning = (
                int(stated) if stated.isdecimal() and len(stated) <= 4 else records.USUAL_WARNING
            )
        return Ctr(name, self._remarks[index], warning, records.members(boundary))

    def _verbatim(self) -> Iterator[tuple[Ctr, float]]:
        for index, airspace in enumerate(self._airspaces):
            yield self._ctr(index, self._namer.names(index, 1)[0], airspace.boundary), 0

    def _fitted(self) -> Iterator[tuple[Ctr, float]]:
        if self._request.fit_nearest:
            self._take_nearest()
        else:
            self._take_all()
        fittings = list(self._fittings.values())
        coarsen(fittings, self._room().elements)
        split_loose(fittings, self._room)
        shifts = {}
        for index, fitting in self._fittings.items():
            original, boundaries = fitting.airspace.name, fitting.boundaries()
            names = self._namer.names(index, len(boundaries))
            if len(names) > 1:
                self._report.warn(
                    "split into overlapping parts", f"{original} > {', '.join(names)}"
                )
            elif names != [original]:
                self._report.warn("renamed to fit the instrument", f"{original} > {names[0]}")
            if fitting.airspace.incomplete:
                problem = "MAY BE TOO SMALL, as a piece of its boundary could not be read"
                self._report.error(problem, original)
            for name, boundary, part in zip(names, boundaries, fitting.parts, strict=True):
                shifts[name] = part.rung.shift if part.rung else 0
                yield self._ctr(index, name, boundary), shifts[name]
        for name in sorted(shifts, key=lambda name: -shifts[name]):
            if shifts[name] > _NOTICEABLE:
                problem = "borders move outward to fit, and never inward"
                self._report.warn(problem, f"{name}: up to {distance_text(shifts[name])}")

    def _fit(self, index: int, report: Report) -> Fitting:
        airspace, style = self._airspaces[index], self._request.options["arcs"]
        style = style or ("exact" if self._unit.model.trusts_arcs else "polygon")
        medium = Medium(records.MAX_MEMBERS, style, records.MAX_RADIUS, records.HEADER_ELEMENTS)
        try:
            return Fitting(airspace, medium, self._request.tolerance, report)
        except CapacityError:
            raise
        except VarioportError as error:
            raise VarioportError(f"{airspace.name}: {error}") from None

    def _room(self) -> Room:
        """What the airspaces taken so far may fill: all that other CTRs do not."""
        counts = {i: len(fitting.parts) for i, fitting in self._fittings.items()}
        return self._room_for(counts if self._staying else {})

    def _room_for(self, parts: dict[int, int]) -> Room:
        ours = {name for index, count in parts.items() for name in self._namer.names(index, count)}
        others = _size([ctr for ctr in self._staying.values() if ctr.name not in ours])
        return Room(
            self._capacity.shapes - others.shapes, self._capacity.elements - others.elements
        )

    def _take_all(self) -> None:
        count = len(self._airspaces)
        if count > self._capacity.shapes:  # hopeless, so spare the pilot the wait for exact figures
            members = sum(len(records.members(each.boundary)) for each in self._airspaces)
            need = Room(count, members + count * records.HEADER_ELEMENTS)
            raise self._too_much(
                need, self._room_for(dict.fromkeys(range(count), 1)), " as they are"
            )
        self._fittings = {index: self._fit(index, self._report) for index in range(count)}
        fittings, room = list(self._fittings.values()), self._room()
        if not room.holds(present_need(fittings)) and not room.holds(need := least_need(fittings)):
            raise self._too_much(
                need, room, f" with borders moved by up to {distance_text(self._request.tolerance)}"
            )

    def _take_nearest(self) -> None:
        assert self._focus
        centre, radius = self._focus
        is_source_whole = all(entry.level is not Level.ERROR for entry in self._report.entries)
        distances = [distance_to(airspace.boundary, centre) for airspace in self._airspaces]
        order = sorted(range(len(distances)), key=distances.__getitem__)
        need = Room(0, 0)
        for index in order:
            findings = Report()
            self._fittings[index] = self._fit(index, findings)
            need = need.plus(least_need([self._fittings[index]]))
            if not self._room().holds(need):
                if len(self._fittings) == 1:
                    raise self._too_much(need, self._room(), " for the nearest alone")
                del self._fittings[index]
                break
            self._report.entries += findings.entries
        beyond = order[len(self._fittings) :]
        self._left_out = [self._airspaces[index] for index in beyond]
        if beyond:
            names = ", ".join(airspace.name for airspace in self._left_out)
            self._report.error(
                f"left out {counted(len(beyond), 'airspace')} that did not fit, nearest first",
                names,
            )
            radius = distances[beyond[0]] // 100 * 100
        if radius is not None:
            tell = self._report.warn if beyond else self._report.note
            where = f"{centre.lat:.4f},{centre.lon:.4f}"
            scope = "of what was selected" if is_source_whole else "but for what could not be read"
            reach = f"{distance_text(radius)} of {where}"
            tell(f"{scope}, coverage is complete within {reach}, and no farther")

    def _too_much(self, need: Room, room: Room, how: str) -> CapacityError:
        advice = [
            "--near PLACE --radius 50km, --bbox, --class, --exclude-class or --below to take fewer",
            "--near PLACE --fit nearest to keep the nearest that fit",
            *(["a larger --tolerance to allow coarser borders"] if self._fittings else []),
            *(
                [f"--replace to remove the {len(self._staying)} stored CTRs"]
                if self._staying
                else []
            ),
        ]
        return CapacityError(
            f"the airspace does not fit, so nothing was written. It needs {need.shapes:,} CTRs and "
            f"{need.elements:,} elements{how}; there is room for {room.shapes:,} CTRs and "
            f"{room.elements:,} elements. Try:" + "".join(f"\n  {line}" for line in advice)
        )

    def _step(self, ctr: Ctr, shift: float) -> Step:
        old = self._old.get(ctr.name)
        is_overwritten = old != ctr and ctr.name in self._staying
        if old and is_overwritten and not (old.remark == ctr.remark and covers(ctr, old)):
            problem = "overwrites a CTR of the same name that had other limits or reached farther"
            self._report.warn(problem, f"{ctr.name}, which was {old.remark}")
        facts = {
            "remark": ctr.remark,
            "elements": str(records.elements(ctr)),
            "shift": distance_text(shift),
        }
        change = Change(action_for(old, ctr), Kind.AIRSPACES, ctr.name, facts)
        return Step(
            change, partial(self._send, ctr), lambda found: bool(found.get(ctr.name) == ctr)
        )

    def _send(self, ctr: Ctr) -> None:
        try:
            self._unit.write_ctr(ctr)
        except CapacityError:
            old = self._old.get(ctr.name)
            if old is None or self._unit.ctr_memory().free_elements + records.elements(
                old
            ) < records.elements(ctr):
                raise
            # It may want room for the new CTR before it frees the old one.
            self._unit.delete("PBRCTRD", ctr.name)
            self._unit.write_ctr(ctr)


def _as_dataset(ctrs: Iterable[Ctr]) -> Dataset:
    return Dataset.of(each for ctr in ctrs for each in records.airspaces(ctr, Report()))


def _size(ctrs: Iterable[Ctr]) -> Room:
    sizes = [records.elements(ctr) for ctr in ctrs]
    return Room(len(sizes), sum(sizes))


def _remark(airspace: Airspace, report: Report) -> str:
    """Another program's remark is kept, as it may be all that tells the limits."""
    foreign = airspace.extras.get(records.REMARK)
    return (
        remarks.compose(airspace, report)
        if foreign is None
        else NAMES.clean(foreign)[: NAMES.length].rstrip()
    )
