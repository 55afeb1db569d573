"""One Compeo: what it can do, what it holds, and where it keeps a task's rules."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import Literal, NamedTuple, TypeVar

from varioport import CapacityError, Kind, Report
from varioport.findings import FindingType, Hint, Impact, Message, Text, kind_name
from varioport.instrument import Garbled, Identity, Link, Refused, Value
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.codec import (
    CompeoModel,
    Ctr,
    CtrMemory,
    StoredPoint,
    StoredRoute,
    may_be_of_2003,
    model_of,
)
from varioport_plugins.devices.compeo.settings import SettingsMemory, answers_memory_requests
from varioport_plugins.devices.compeo.wire import CompeoWire
from varioport_plugins.protocols import flytec
from varioport_plugins.protocols.flytec import COMPETITION_ROUTE

DAY = 24 * 60
ENTER, EXIT, LINE, START = "EXLS"
DIRECTIONS: dict[str, Literal["enter", "exit"]] = {ENTER: "enter", EXIT: "exit"}
_RADII = partial(codec.decode_per_point, identifier="PBRRTLR")
_MODES = partial(codec.decode_per_point, identifier="PBRRTMR")
_RADII_UNSURE = FindingType(
    "compeo-radii-unsure",
    Impact.CAUTION,
    "this firmware takes radii only into its memory, which may count metres or tens of metres",
    hints=[Hint("Before you fly, check the radii on the instrument's screen.")],
)
_MODES_LOST = FindingType(
    "compeo-modes-lost",
    Impact.ALTERED,
    "this firmware took no exit cylinder or goal line",
    hints=[Hint("Set the exit cylinders and the goal line on the instrument.")],
)

DUPLICATE_STAYS = FindingType(
    "compeo-duplicate-stays",
    Impact.ALTERED,
    "the second of one name cannot be overwritten, so the old one stays beside the new",
    "{name}",
    hints=[Hint("Delete the old item of that name in the instrument's menu.")],
)
_Item = TypeVar("_Item", StoredPoint, StoredRoute, Ctr)
_DELETED_BY = {"PBRWPX": Kind.WAYPOINTS, "PBRRTX": Kind.ROUTES, "PBRCTRD": Kind.AIRSPACES}
CANNOT_DELETE = Message("its firmware cannot delete over the cable; use the instrument's menu")
_UNSPELLABLE = Message("no request can spell a name with * $ or a comma; use the instrument's menu")
_DUPLICATE = Message(
    "the instrument cannot tell apart those of one name; remove all of them, or use its menu"
)
_NOT_REMOVED = FindingType(
    "compeo-not-removed",
    Impact.ALTERED,
    "{kind} cannot be removed: {reason}",
    "{name!r}",
)


class TaskRules(NamedTuple):
    """What the competition route has besides its points.

    `gates` are local minutes of the day. `modes` has a letter for each point, or none at all.
    """

    radii: tuple[int, ...]
    gates: tuple[int, ...] = ()
    start: int | None = None
    direction: Literal["enter", "exit"] | None = None
    modes: str = ""

    @property
    def gap(self) -> int:
        return (self.gates[1] - self.gates[0]) % DAY if len(self.gates) > 1 else 15


def _gates(first: int, count: int, gap: int) -> tuple[int, ...]:
    return tuple((first + number * gap) % DAY for number in range(count))


class MemoryTaskStore:
    """For a 5020 or 5030 from before 2008, where the rules are settings."""

    largest_radius, radius_step, holds_start_point, holds_modes = 50_000, 1, False, False

    def __init__(self, memory: SettingsMemory, report: Report) -> None:
        self._memory, self._report = memory, report
        # Where the 5030 counts its gates, the 5020 switches its emergency SMS.
        self.most_gates = 9 if "start_gates" in memory.registers else 1

    def read(self, count: int) -> TaskRules:
        radii = [f"task_radius_{number + 1}" for number in range(count)]
        gating = ["start_gates", "start_gate_gap"] if self.most_gates > 1 else []
        values = {k: int(v) for k, v in self._memory.read([*radii, "start_time", *gating]).items()}
        gates = values.get("start_gates", int(values["start_time"] > 0))
        return TaskRules(
            tuple(values[name] for name in radii),
            _gates(values["start_time"], min(gates, 9), values.get("start_gate_gap", 0)),
        )

    def _values(self, rules: TaskRules) -> dict[str, Value]:
        values: dict[str, Value] = {f"task_radius_{n}": r for n, r in enumerate(rules.radii, 1)}
        values["start_time"] = rules.gates[0] if rules.gates else 0
        if self.most_gates > 1:
            values |= {"start_gates": len(rules.gates), "start_gate_gap": rules.gap}
        return values

    def check(self, rules: TaskRules) -> None:
        self._memory.check(self._values(rules))
        self._report.add(_RADII_UNSURE())

    def write(self, rules: TaskRules) -> None:
        self._memory.write(self._values(rules))


class SentenceTaskStore:
    """For firmware from 2008 on, which has sentences for the rules."""

    largest_radius, radius_step, holds_start_point, most_gates = 200_000, 10, True, 10

    def __init__(self, wire: CompeoWire, report: Report, *, may_hold_modes: bool) -> None:
        self._wire, self._report, self._may_hold_modes = wire, report, may_hold_modes
        self._has_shown_modes = False

    @staticmethod
    def is_spoken(wire: CompeoWire) -> bool:
        """Whether the unit knows these sentences. With no task, only the start has a reply."""
        radii = wire.ask_if_known("PBRRTLR,", _RADII, may_be_empty=True)
        return radii is not None and bool(
            radii or wire.ask_if_known("PBRRTSL,", codec.decode_start)
        )

    @cached_property
    def holds_modes(self) -> bool:
        """Whether it has exits and goal lines, as from 2012. Only with a task is that certain."""
        return (
            self._may_hold_modes
            and self._wire.ask_if_known("PBRRTMR,", _MODES, may_be_empty=True) is not None
        )

    def _modes(self) -> dict[int, str]:
        """The stored task's modes, by index. A start that was cleared may still be shown."""
        found = self._wire.ask_if_known("PBRRTMR,", _MODES) if self.holds_modes else None
        if found is None and self._has_shown_modes:
            found = self._wire.ask("PBRRTMR,", _MODES)
        self.holds_modes = self._has_shown_modes = found is not None
        return {index: mode.replace(START, ENTER) for index, mode in (found or {}).items()}

    def read(self, count: int) -> TaskRules:
        radii = self._wire.listing("PBRRTLR,", _RADII)
        base = min(radii, default=0)  # no real answer shows that indices start at 0
        modes = self._modes()
        index, minute, gates, gap, letter = self._wire.ask("PBRRTSL,", codec.decode_start)
        rules = TaskRules(tuple(int(radius) * 10 for radius in radii.values()))
        if index >= 0 and letter in DIRECTIONS:
            rules = TaskRules(
                rules.radii, _gates(minute, gates, gap), index - base, DIRECTIONS[letter]
            )
            modes = {at: START if at == index else mode for at, mode in modes.items()}
        return rules._replace(modes="".join(modes.values()))

    def check(self, rules: TaskRules) -> None:
        """Sentences leave no doubt of byte order or unit."""

    def write(self, rules: TaskRules) -> None:
        base = min(self._wire.listing("PBRRTLR,", _RADII), default=0)
        for index, radius in enumerate(rules.radii, base):
            self._wire.tell(f"PBRRTRR,{index:02},{radius // 10:05}")
        letter = {"enter": ENTER, "exit": EXIT, None: "N"}[rules.direction]
        gates, start = rules.gates or (0,), base + (rules.start or 0)
        self._wire.tell(codec.encode_start(start, gates[0], len(gates), rules.gap, letter))
        # Only now does the point that was the start show the mode that it has kept.
        found = self._modes()
        for index, mode in enumerate(rules.modes, base):
            if found and mode not in (START, found.get(index)):
                self._wire.tell(f"PBRRTMS,{index:02},{mode}")
        if not found and {EXIT, LINE} & set(rules.modes):
            self._report.add(_MODES_LOST())


TaskStore = MemoryTaskStore | SentenceTaskStore


class CompeoUnit:
    """The low-level operations on one instrument.

    Listings give the second item of one name a numbered label. `real_names` maps each label to the
    stored name. Each feature is probed once. A replayed trace that lacks the probe is taken to have
    the feature.
    """

    def __init__(self, link: Link, report: Report) -> None:
        self.wire, self.report = CompeoWire(link), report
        self.real_names: dict[Kind, dict[str, str]] = {kind: {} for kind in Kind}
        self._lacks_flight_book = False

    @cached_property
    def identity(self) -> Identity:
        identity = self.wire.identify()
        if not self.wire.is_framed and not self._is_of_2003(identity):
            return self.wire.identify(must_be_framed=True)
        return identity

    def _is_of_2003(self, identity: Identity) -> bool:
        """Later firmware goes by the same names, but gives access to its memory."""
        return may_be_of_2003(identity) and not self.has_memory_access

    @cached_property
    def has_memory_access(self) -> bool:
        return answers_memory_requests(self.wire)

    def shown_flight(self) -> bytes:
        """One try at the flight on its screen, which a unit of 2003 may end by silence alone."""
        was_framed = self.wire.is_framed
        self.wire.is_framed = not self._is_of_2003(self.identity)
        try:
            return self.wire.flight("PBRIGC,", lambda line: None)
        finally:
            self.wire.is_framed = was_framed

    @cached_property
    def model(self) -> CompeoModel:
        return model_of(self.identity)

    @cached_property
    def memory(self) -> SettingsMemory:
        return SettingsMemory(self.wire, self.model.series, self.report)

    @cached_property
    def task(self) -> TaskStore | None:
        """Where it keeps the competition route's rules, or None if they cannot be reached."""
        is_60x0 = self.model.series == "60x0"
        if SentenceTaskStore.is_spoken(self.wire):
            return SentenceTaskStore(self.wire, self.report, may_hold_modes=is_60x0)
        return (
            MemoryTaskStore(self.memory, self.report)
            if not is_60x0 and self.has_memory_access
            else None
        )

    @cached_property
    def holds_ctrs(self) -> bool:
        """Two requests must both deny CTRs, because a backup would then leave them out."""
        if memory := self.wire.ask_if_known("PBRCTRI", codec.decode_ctr_memory):
            return bool(memory.most or memory.stored)
        return bool(self.wire.ask_if_known("PBRCTR,", codec.decode_ctrs))

    @cached_property
    def can_delete(self) -> bool:
        """Deleting cannot be probed safely, but it came with memory access and the flight book."""
        return self.has_memory_access or self.flight_book() is not None

    def flight_book(self) -> list[tuple[datetime, timedelta]] | None:
        """None if the firmware has none. If the answer is empty, memory access tells which."""
        if self._lacks_flight_book:
            return None
        book = self.wire.ask_if_known("PBRTL,", codec.decode_flights, may_be_empty=True)
        self._lacks_flight_book = book is None or not (book or self.has_memory_access)
        return None if self._lacks_flight_book else book

    def waypoints(self, *, twice: bool = False) -> dict[str, StoredPoint]:
        found = self.wire.listing("PBRWPS,", codec.decode_waypoints, twice=twice)
        return self._labelled(Kind.WAYPOINTS, found)

    def routes(self, *, twice: bool = False) -> dict[str, StoredRoute]:
        """Older firmware calls the competition route FAI-ROUTE; here it has one name."""
        routes = self.wire.listing("PBRRTS,", codec.decode_routes, twice=twice)
        names = [COMPETITION_ROUTE, *(route.name for route in routes if not route.competition)]
        labels = iter(flytec.labels(names, codec.NAMES)[1:])
        by_label = {}
        for route in routes:
            if not route.competition:
                by_label[next(labels)] = route
            elif route.points:
                by_label[COMPETITION_ROUTE] = route._replace(name=COMPETITION_ROUTE)
        return self._labelled(Kind.ROUTES, by_label)

    def ctrs(self) -> dict[str, Ctr]:
        """A list without even its acknowledgement is empty only if the count agrees."""
        found = self.wire.listing(
            "PBRCTR,", lambda lines: codec.decode_ctrs(lines) if lines else None
        )
        if found is None and (count := self.ctr_memory().stored):
            problem = Message(
                (
                    "it lists none of its {count} CTR; check the cable",
                    "it lists none of its {count} CTRs; check the cable",
                ),
                count=count,
            )
            raise Garbled(problem)
        return self._labelled(Kind.AIRSPACES, found or {})

    def _labelled(self, kind: Kind, items: Mapping[str, _Item]) -> dict[str, _Item]:
        self.real_names[kind] = {label: item.name for label, item in items.items()}
        return {label: item._replace(name=label) for label, item in items.items()}

    def is_label(self, kind: Kind, name: str) -> bool:
        """Whether the name stands for a duplicate, which no request can overwrite."""
        return self.real_names[kind].get(name, name) != name

    def ctr_memory(self) -> CtrMemory:
        return self.wire.ask("PBRCTRI", codec.decode_ctr_memory)

    def obstacles(self, kind: Kind, names: Collection[str]) -> dict[str, Text]:
        """For those of the listed items that cannot be deleted by name, the reason."""
        if names and not self.can_delete:
            return dict.fromkeys(names, CANNOT_DELETE)
        real = self.real_names[kind]
        staying = {name for label, name in real.items() if label not in names}
        return {
            name: _DUPLICATE if real[name] in staying else _UNSPELLABLE
            for name in names
            if real[name] in staying or not codec.can_send(real[name])
        }

    def deletable(self, kind: Kind, names: Collection[str]) -> list[str]:
        """Those that can be deleted by name. The others are reported."""
        obstacles = self.obstacles(kind, names)
        self.report_not_removed(kind, obstacles)
        return [name for name in names if name not in obstacles]

    def report_not_removed(self, kind: Kind, reasons: Mapping[str, Text]) -> None:
        for name, reason in reasons.items():
            self.report.add(_NOT_REMOVED(kind=kind_name(kind), name=name, reason=reason))

    def delete(self, identifier: str, name: str | None) -> None:
        """Delete the named item, or with None all of its kind, which takes tens of seconds."""
        if name is None:
            self.wire.tell(codec.encode_delete(identifier, None), patience=120)
            return
        name = self.real_names[_DELETED_BY[identifier]].get(name, name)
        if not codec.can_send(name):
            raise Refused(Message("{name} stays: {reason}", name=name, reason=_UNSPELLABLE))
        self.wire.tell(codec.encode_delete(identifier, name), patience=10)

    def write_ctr(self, ctr: Ctr) -> None:
        def attempt() -> int:
            # An error might come with any sentence, though it is only known from the last.
            for request in codec.encode_ctr(ctr):
                status = self.wire.once(request, codec.decode_status, 6)
                if status not in (None, codec.ACCEPTED):
                    break
            if status in (None, codec.SYNTAX_ERROR):
                raise Garbled(
                    Message("{name} was not acknowledged, or reached it damaged", name=ctr.name)
                )
            return status

        status = self.wire.retry(attempt)
        if status != codec.ACCEPTED:
            refusal = CapacityError if status in (codec.MEMORY_FULL, codec.NO_MORE) else Refused
            why = codec.STATUS_WORDS.get(status, Message("status {status}", status=status))
            raise refusal(
                Message("the instrument refuses {name}: {reason}", name=ctr.name, reason=why)
            )
