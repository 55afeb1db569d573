"""The two ways to reach the competition route's rules: by sentences, or in the settings memory."""

from functools import cached_property, partial
from typing import Literal, NamedTuple

from varioport import Report
from varioport.findings import FindingType, Hint, Impact
from varioport.instrument import Value
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.settings_memory import SettingsMemory
from varioport_plugins.devices.compeo.wire import CompeoWire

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
