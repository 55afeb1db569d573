"""The radii and start of the competition route: in memory on a 50x0, by sentence on a 60x0."""

from dataclasses import replace
from datetime import UTC, time
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

from varioport import Report, Route
from varioport.instrument import Silence, Value, fit_radius
from varioport.model import Role, Shape, Zone
from varioport.toolkit.zones import USUAL_RADIUS
from varioport_plugins.devices.compeo import codec
from varioport_plugins.devices.compeo.memory import Memory
from varioport_plugins.devices.compeo.wire import Wire

_DAY = 24 * 60
_GAPS = range(5, 61)
_DIRECTIONS: dict[str, Literal["enter", "exit"]] = {"E": "enter", "X": "exit"}


class Rules(NamedTuple):
    """`gates` are local minutes of the day; `start` and `lines` index the route's points."""

    radii: tuple[int, ...]
    gates: tuple[int, ...] = ()
    start: int | None = None
    direction: Literal["enter", "exit"] | None = None
    lines: frozenset[int] = frozenset()

    @property
    def gap(self) -> int:
        return (self.gates[1] - self.gates[0]) % _DAY if len(self.gates) > 1 else 15


def _gates(first: int, count: int, gap: int) -> tuple[int, ...]:
    return tuple((first + number * gap) % _DAY for number in range(count))


class InMemory:
    largest_radius, radius_step, holds_start_point = 50_000, 1, False

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        # Where the 5030 counts its gates, the 5020 switches its emergency SMS.
        self.most_gates = 9 if "start_gates" in memory.registers else 1

    def read(self, count: int) -> Rules:
        radii = [f"task_radius_{number + 1}" for number in range(count)]
        gating = ["start_gates", "start_gate_gap"] if self.most_gates > 1 else []
        values = {k: int(v) for k, v in self._memory.read([*radii, "start_time", *gating]).items()}
        gates = values.get("start_gates", int(values["start_time"] > 0))
        return Rules(
            tuple(values[name] for name in radii),
            _gates(values["start_time"], min(gates, 9), values.get("start_gate_gap", 0)),
        )

    def _values(self, rules: Rules) -> dict[str, Value]:
        values: dict[str, Value] = {f"task_radius_{n}": r for n, r in enumerate(rules.radii, 1)}
        values["start_time"] = rules.gates[0] if rules.gates else 0
        if self.most_gates > 1:
            values |= {"start_gates": len(rules.gates), "start_gate_gap": rules.gap}
        return values

    def check(self, rules: Rules) -> None:
        self._memory.check(self._values(rules))

    def write(self, rules: Rules) -> None:
        self._memory.write(self._values(rules))


class BySentence:
    largest_radius, radius_step, holds_start_point, most_gates = 200_000, 10, True, 10

    def __init__(self, wire: Wire) -> None:
        self._wire = wire

    def _per_point(self, identifier: str) -> dict[int, str]:
        return self._wire.ask(
            f"{identifier},", partial(codec.decode_per_point, identifier=identifier)
        )

    def _modes(self) -> dict[int, str]:
        try:
            return self._per_point("PBRRTMR")
        except Silence:  # firmware from before 2012 does not know the request
            return {}

    def read(self, count: int) -> Rules:
        radii = self._per_point("PBRRTLR")
        base = min(radii, default=0)  # no document says whether indices start at 0 or 1
        lines = frozenset(index - base for index, mode in self._modes().items() if mode == "L")
        rules = Rules(tuple(int(radius) * 10 for radius in radii.values()), lines=lines)
        index, minute, gates, gap, direction = self._wire.ask("PBRRTSL,", codec.decode_start)
        if index < 0 or direction not in _DIRECTIONS:
            return rules
        return rules._replace(
            gates=_gates(minute, gates, gap), start=index - base, direction=_DIRECTIONS[direction]
        )

    def check(self, rules: Rules) -> None:
        """Sentences need no test of byte order."""

    def write(self, rules: Rules) -> None:
        base = min(self._per_point("PBRRTLR"), default=0)
        for index, radius in enumerate(rules.radii, base):
            self._wire.tell(f"PBRRTRR,{index:02},{radius // 10:05}")
        for index, mode in self._modes().items():
            if (mode == "L") != (index - base in rules.lines):
                self._wire.tell(f"PBRRTMS,{index:02},{'E' if mode == 'L' else 'L'}")
        letter = {"enter": "E", "exit": "X", None: "N"}[rules.direction]
        gates = rules.gates or (0,)
        index = base + (rules.start or 0)
        self._wire.tell(codec.encode_start(index, gates[0], len(gates), rules.gap, letter))


Store = InMemory | BySentence


def rules_for(route: Route, store: Store, utc_offset: int, report: Report) -> Rules:
    radii, lines = [], set()
    for index, point in enumerate(route.points):
        name, shape = point.waypoint.name, point.zone.shape if point.zone else Shape.CYLINDER
        if point.radius is None:
            report.note(f"task points without a radius get {USUAL_RADIUS} m", name)
        radius = point.radius or USUAL_RADIUS
        radii.append(fit_radius(name, radius, store.largest_radius, store.radius_step, report))
        if shape is Shape.LINE and store.holds_start_point:
            lines.add(index)
        elif shape is not Shape.CYLINDER:
            report.warn(f"a {shape} became a cylinder of its radius", name)
    gates = _fit_gates(route, store.most_gates, utc_offset, report)
    rules = Rules(tuple(radii), gates, lines=frozenset(lines))
    start = next((i for i, point in enumerate(route.points) if point.role is Role.START), None)
    if not (gates and store.holds_start_point):
        if start or route.start_direction:
            problem = (
                "the start cylinder and its direction cannot be sent; set them on the instrument"
            )
            report.warn(problem, route.points[start or 0].waypoint.name)
        return rules
    if route.start_direction is None:
        report.warn("the task gives no start direction, so it is set to exit", route.name)
    return rules._replace(start=start or 0, direction=route.start_direction or "exit")


def _fit_gates(route: Route, most: int, utc_offset: int, report: Report) -> tuple[int, ...]:
    wanted = tuple(
        (gate.hour * 60 + gate.minute + (gate.second > 0) + _shift(gate, utc_offset)) % _DAY
        for gate in route.gates
    )
    if any(gate.second for gate in route.gates):
        report.warn("start times are rounded up to whole minutes", route.name)
    gaps = {(later - earlier) % _DAY for earlier, later in pairwise(wanted)}
    gates = wanted[: most if len(gaps) == 1 and gaps <= set(_GAPS) else 1]
    if gates != wanted:
        report.warn(
            f"only {len(gates)} of {len(wanted)} start gates are set: this model holds {most}, "
            "evenly 5 to 60 minutes apart"
        )
    return gates


def _shift(gate: time, utc_offset: int) -> int:
    """Minutes from the gate's zone to the instrument's. Without a zone it is local already."""
    zone = gate.utcoffset()
    return 0 if zone is None else utc_offset * 60 - round(zone.total_seconds() / 60)


def with_rules(route: Route, rules: Rules, utc_offset: int) -> Route:
    points = list(route.points)
    for index, radius in enumerate(rules.radii[: len(points)]):
        zone = Zone(float(radius), Shape.LINE if index in rules.lines else Shape.CYLINDER)
        role = Role.START if index == rules.start else None
        points[index] = replace(points[index], zone=zone if radius >= 20 else None, role=role)
    gates = tuple(time(*divmod((m - utc_offset * 60) % _DAY, 60), tzinfo=UTC) for m in rules.gates)
    return replace(route, points=tuple(points), gates=gates, start_direction=rules.direction)
