"""Every task format and instrument to every other, with seeded tasks.

What the target can hold must survive. Whatever does not must be reported, and then the outcome is
not `done`. `HOLDS` is from the specifications, and not from what the plugins declare.
"""

import itertools
import os
import random
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import pytest
import shapely
import tzfpy

import varioport
from support.builders import point
from support.oracle import GEOD
from support.zones import sector
from varioport import Dataset, Report
from varioport.model import Facing, Role, Route, RoutePoint, Shape, Zone
from varioport.toolkit.zones import zone_outlines

SEEDS = int(os.environ.get("VARIOPORT_SEEDS", "2"))
ZONES = {"cylinders", "goal line", "other zones"}
ALL = ZONES | {"entry start", "exits", "gate", "later gates", "deadline", "task time"}
HOLDS = {
    "a.cup": ZONES | {"exits", "gate", "task time"},
    "a.igc": ZONES | {"exits", "gate", "task time"},
    "a.tsk": ZONES | {"entry start", "exits", "gate", "task time"},
    "a.xctsk": ALL - {"other zones"},
    "a.qr.txt": ALL - {"other zones"},
    "a.gpx": ALL,
    "a.kml": ALL,
    "a.geojson": ALL,
    "flarmcfg.txt": set(),
    "compeo:sim={}.json,model=6030": {"cylinders", "goal line", "exits", "gate", "later gates"},
    "compeo:sim={}.json,model=5020": {"cylinders"},
    "6015:sim={}.json": {"cylinders"},
    "drive:sim={},model=xcsoar": ZONES | {"entry start", "exits", "gate", "task time"},
    "drive:sim={},model=lk8000": ZONES,
    "drive:sim={},model=6030": set(),
}
FRESH = itertools.count()  # so that each upload finds an empty instrument
SHAPES = (
    Zone(3000, Shape.LINE),
    sector(10_000, 45, 500, 180),
    sector(8000, 30),
    sector(9000, 20, 2000, facing=Facing.FIXED, bearing=250),
    sector(6000, 60, facing=Facing.PREVIOUS),
)


def random_task(chance):
    """A task from a start to a goal, in which each difficulty is there or not."""

    def maybe(value, otherwise=None):
        return value if chance.random() < 0.4 else otherwise

    origin, count = (chance.uniform(-170, 170), chance.uniform(-60, 60)), chance.randint(3, 6)
    places = [GEOD.fwd(*origin, 360 * n / count, chance.uniform(30e3, 50e3)) for n in range(count)]
    waypoints = [point(f"P{n}", lat, lon) for n, (lon, lat, _) in enumerate(places)]
    zones = [Zone(100 * chance.randint(4, 30)) for _ in waypoints]
    zones[-1] = maybe(Zone(200, Shape.LINE), zones[-1])
    is_area_task = maybe(True)
    if maybe(True):
        zones[0] = maybe(SHAPES[0], zones[0])
        zones[-2] = chance.choice(SHAPES[1:])
    elif not is_area_task and maybe(True):  # an exit cylinder around the start
        waypoints[1], zones[1] = waypoints[0], Zone(15_000)
    roles = [Role.START, *[Role.TURN] * (count - 2), Role.GOAL]
    gates = [time(12, 15 * n, tzinfo=UTC) for n in range(chance.choice([0, 1, 1, 3]))]
    return Route(
        "Task",
        tuple(map(RoutePoint, waypoints, roles, zones)),
        gates=tuple(gates),
        start_direction=maybe("enter", "exit") if zones[0].shape is Shape.CYLINDER else None,
        deadline=maybe(time(18, tzinfo=UTC)),
        minimum_time=12_600 if is_area_task else None,
    )


def through(task, address):
    """The task as it reads back, and the outcome of writing it."""
    address = address.format(next(FRESH))
    report, is_compeo = Report(), address.startswith("compeo")
    options = {"competition": "yes"} if is_compeo else {}
    sent = Dataset(routes=(task,))
    result = varioport.write(sent, address, options=options, force=True, yes=True, report=report)
    routes = varioport.read(address, report=Report()).routes
    return next(route for route in routes if route.competition or not is_compeo), result


def gates_in_utc(task):
    start = task.points[0].waypoint.position
    zone = ZoneInfo(tzfpy.get_tz(start.lon, start.lat))
    moments = (datetime.combine(date.today(), gate, gate.tzinfo or zone) for gate in task.gates)
    return [f"{each.astimezone(UTC):%X}" for each in moments]


def is_exit(task, index):
    """As the target states it, or else by the rule of the sport."""
    before, here = task.points[index - 1 : index + 1]
    if here.direction:
        return here.direction == "exit"
    is_around = before.waypoint.position == here.waypoint.position
    return is_around and (here.radius or 0) > (before.radius or 0)


def losses(sent, found):
    """The names, as in `HOLDS`, of all that differs."""
    assert len(found.points) == len(sent.points)
    outlines = [iter(zone_outlines(task)) for task in (sent, found)]
    for index, (old, new) in enumerate(zip(sent.points, found.points, strict=True)):
        assert new.waypoint.position == pytest.approx(old.waypoint.position, abs=2e-4)
        a, b = (p.radius and next(each)[1] for p, each in zip((old, new), outlines, strict=True))
        if a and not (b and shapely.hausdorff_distance(*map(shapely.LineString, (a, b))) < 1e-3):
            shape = old.zone.shape if old.zone else Shape.CYLINDER
            is_goal_line = shape is Shape.LINE and new is found.points[-1]
            yield {Shape.CYLINDER: "cylinders"}.get(
                shape, "goal line" if is_goal_line else "other zones"
            )
        if index and is_exit(sent, index) != is_exit(found, index):
            yield "exits"
    old_gates, new_gates = gates_in_utc(sent), gates_in_utc(found)
    differences = {
        "entry start": sent.start_direction == "enter" != found.start_direction,
        "gate": old_gates[:1] != new_gates[:1],
        "later gates": old_gates[1:] != new_gates[1:],
        "deadline": sent.deadline != found.deadline,
        "task time": sent.minimum_time != found.minimum_time,
    }
    yield from (name for name, differs in differences.items() if differs)


@pytest.mark.parametrize("source", HOLDS)
def test_what_a_target_holds_survives_and_any_loss_is_told(source):
    for seed in range(SEEDS):
        task, _ = through(random_task(random.Random(f"{source} {seed}")), source)
        for target, holds in HOLDS.items():
            found, result = through(task, target)
            lost = set(losses(task, found))
            assert not lost & holds, f"{target}, seed {seed}"
            is_told = any(
                f.needs_attention or f.impact.value == "unsupported" for f in result.findings
            )
            assert is_told or not lost, f"{target} lost {lost}, seed {seed}"


def test_flarm_which_cannot_be_read_back_tells_of_the_same_losses_as_its_file():
    task = Dataset(routes=(random_task(random.Random(0)),))
    results = [
        varioport.write(task, sink, report=Report()) for sink in ("flarm:sim", "flarmcfg.txt")
    ]
    wired, filed = ({f.code for f in each.findings if f.level != "note"} for each in results)
    assert wired >= filed > set()


def plain_race(**rules):
    roles, radii = (Role.START, Role.TURN, Role.GOAL), (2000, 400, 1000)
    waypoints = [point(name, 46 + n / 5, 8 + n * n / 9) for n, name in enumerate("ABC")]
    return Route("Task", tuple(map(RoutePoint, waypoints, roles, map(Zone, radii))), **rules)


CLEAN = ("a.tsk", "a.xctsk", "a.qr.txt", "a.gpx", "a.kml", "a.geojson")
RACE = {"gates": (time(12, tzinfo=UTC),), "start_direction": "exit"}


@pytest.mark.parametrize(
    ("addresses", "rules"),
    [((*CLEAN, "a.cup"), {}), ((*CLEAN, "compeo:sim={}.json,model=6030"), RACE)],
    ids=["without a start time", "with one"],
)
def test_a_task_that_both_sides_hold_is_done(addresses, rules):
    tasks = [through(plain_race(**rules), source)[0] for source in addresses]
    for (source, task), target in itertools.product(zip(addresses, tasks, strict=True), addresses):
        result = through(task, target)[1]
        assert result.outcome == "done", (source, target, list(map(str, result.findings)))
