"""The tasks that IGC files declare."""

from datetime import UTC, time

import pytest

import varioport
from support.oracle import GEOD
from varioport.model import Role, Shape, Zone
from varioport.toolkit.zones import zone_outlines

NOWHERE = "C0000000N00000000E"


def declaration(turns, *texts):
    points = (f"C47{n:02}000N00800000E{text}" for n, text in enumerate(texts))
    return [f"C1506251000001506250001{turns:02}", *points]


def between_nowheres(*texts):
    header, *points = declaration(len(texts) - 2, *texts)
    return [header, NOWHERE, *points, NOWHERE]


@pytest.fixture
def task(load):
    def task(*lines):
        text = "\n".join(["AXXX", "HFDTE150625", *lines, "B1200004700000N00800000EA0100001050"])
        return load("f.igc", text).tracks[0].task

    return task


def names(route):
    return [waypoint.name for waypoint in route.waypoints]


def course(route):
    return [p.waypoint.name for p in route.points if p.role not in (Role.TAKEOFF, Role.LANDING)]


def test_areas_are_zones(task):
    route = task(
        *between_nowheres(
            "00000000003000000000360000STARTAREA A",
            "00120000032000350000030000TURN AREA B",
            "00000000000400000000000000FINISHAREA",
        )
    )
    assert names(route) == ["A", "B", "FINISHAREA"]
    assert (route.points[0].zone, route.points[2].zone) == (Zone(3000), Zone(400))
    lat, lon = route.waypoints[1].position
    seen = [GEOD.inv(lon, lat, p.lon, p.lat) for p in dict(zone_outlines(route))["B"]]
    bearings, _, reaches = zip(*seen, strict=True)
    assert (min(bearings), max(bearings)) == pytest.approx((-10, 30))
    assert (min(reaches), max(reaches)) == pytest.approx((12_000, 32_000))


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("TAKEOFF H|START A|TURN B|FINISH C|LANDING D", "H|A|B|C|D"),
        ("TAKEOFF|START|TURN 1|FINISH|LANDING", None),
        ("Home|START NORTH|Turnberry|FINISH LINE|Landing field", None),
    ],
)
def test_role_words_are_no_part_of_names(task, texts, expected):
    route = task(*declaration(1, *texts.split("|")))
    assert names(route) == (expected or texts).split("|")
    assert [p.role for p in route.points] == ["takeoff", "start", "turn", "goal", "landing"]


def test_the_start_is_where_the_words_say(task):
    route = task(*between_nowheres("TURN A", "START B", "FINISH C"))
    assert [point.role for point in route.points] == ["turn", "start", "goal"]


@pytest.mark.parametrize(
    ("turns", "texts", "is_guess"),
    [
        (2, "Home|A|B|C|C", True),
        (0, "Home|A|B|C|C", True),
        (2, "TAKEOFF|A|B|C|LANDING", False),
        (1, "A|B|C", False),
        (1, "TAKEOFF|A|B|C", False),
    ],
)
def test_a_wrong_count_of_turn_points(load, report, turns, texts, is_guess):
    [task] = load("task.igc", " / ".join(declaration(turns, *texts.split("|")))).routes
    assert course(task) == ["A", "B", "C"]
    assert any(entry.level == "warning" for entry in report.entries) == is_guess


def test_the_contests_task_wins_and_has_its_zones(task, told):
    route = task(
        *between_nowheres("Own", "Old"),
        "LLXVOZ=-1,Style=2,R1=1m,A1=180",
        *(f"LCU::{record}" for record in between_nowheres("A", "B", "C")),
        "LSEEYOU OZ=-1,Style=2,R1=5000m,A1=180,Line=1",
        "LSEEYOU OZ=1,Style=3,R1=3km,A1=180",
        "LSEEYOU OZ=7,Style=3,R1=3km,A1=180",
        "LSEEYOU OZ=x",
        "LSEEYOU OZ=8,Style=3,R1=3km,A1=180",
        "LSEEYOU TSK,NoStart=12:30:00,TaskTime=02:00:00",
    )
    assert names(route) == ["A", "B", "C"]
    assert [point.radius for point in route.points] == [5000, None, 3000]
    assert (route.points[0].zone.shape, route.gates) == (Shape.LINE, (time(10, 30, tzinfo=UTC),))
    assert told("igc-contest-task")
    assert (len(told("task-zone-without-point")), len(told("task-zone-skipped"))) == (2, 1)


@pytest.mark.parametrize("mark", ["LLXVOZ", "LNAVOZN", "LSEEYOU OZ"])
def test_a_recorders_zones_belong_to_its_declaration(task, mark):
    route = task(
        *between_nowheres("A", "B"),
        f"{mark}=-1,Style=2,R1=500m,A1=180,R2=0m,A2=0,Lat=4700.000N,Lon=00800.000E",
        f"{mark}=0,Style=1,R1=10000m,A1=45,R2=500m,A2=180",
    )
    start, goal = (point.zone for point in route.points)
    assert (start.shape, start.radius, goal.inner_radius) == (Shape.CYLINDER, 500, 500)


def test_a_task_from_strepla(task):
    route = task(
        "LSCSCS:A:N4700000:E00800000",
        "LSCSCT:B:S4730000:W00815000",
        "LSCSCF:C:N4700000:E00800000",
        "LSCSRSLINE:8000",
        "LSCSRTKEYHOLE:500:10000:90",
        "LSCSRFCYLINDER:2000",
    )
    assert (names(route), route.waypoints[1].position) == (["A", "B", "C"], (-47.5, -8.25))
    assert [point.radius for point in route.points] == [4000, 10_000, 2000]


def test_a_contests_zones_and_time_zone(task):
    contest = [f"LCU::{line}" for line in between_nowheres("Start", "Finish")]
    zones = ["LSEEYOU OZ=-1,Style=2SpeedStyle=0,R1=5000m,A1=180,Line=1", "LSEEYOU OZ=0,R1=3km"]
    route = task("LCU::HPTZNTIMEZONE:2", *contest, *zones, "LSEEYOU TSK,NoStart=13:29:00")
    assert [point.zone.radius for point in route.points] == [5000, 3000]
    assert route.gates == (time(11, 29, tzinfo=UTC),)


def test_assigned_areas_keep_their_time(task, run, run_json):
    points = ["LSCSCS:A:N4700000:E00800000", "LSCSCT:B:N4730000:E00800000", "LSCSA0:10000:0:0"]
    task("LSCSDGate open:10:49", "LSCSDTime window:03:30", *points, "LSCSCF:C:N4701000:E00800000")
    text = run("convert", "f.igc", "-", "--to", "tsk").stdout
    assert 'type="AAT" aat_min_time="12600" start_open_time="08:49"' in text  # in summer
    [route] = run_json("info", "f.igc")["routes"]
    assert route["optimised_distance"] == pytest.approx(59 * 1853 - 20_000, abs=100)
    own = task(*between_nowheres("A", "B"), "LLXVTSK,TaskTime=7200s")
    assert own.minimum_time == 7200


def oudie(number, radius, place, more=""):
    return (
        f"LNAVOZN={number},Style=1,R1={radius}.000km,A1=180,R2=0.000km,A2=0,A12=90.0",
        f"LNAVOZN={number},SpeedStyle=3,Maxa=0m{more},Autonext=1",
        f"LNAVOZN={number},Lat=47{place:02}.000N,Lon=00800.000E",
    )


def test_an_oudie_takes_three_lines_for_each_zone(task, dump, report):
    zones = [*oudie(-1, 5, 0, ",Line=1"), *oudie(0, 3, 1), *oudie(1, 1, 2, ",Line=1")]
    route = task(*between_nowheres("A", "B", "C"), *zones)
    found = [(point.zone.shape, point.zone.radius) for point in route.points]
    assert found == [("line", 5000), ("cylinder", 3000), ("line", 1000)]
    dump(varioport.Dataset.of([route]), "a.tsk")
    assert report.verdict().outcome == "done"


def test_zones_that_are_numbered_otherwise_are_placed_by_their_positions(task):
    zones = [line for place in range(4) for line in oudie(place - 1, place + 1, place)]
    route = task(*declaration(1, "Home", "A", "B", "C", "Field"), *zones)
    assert [point.radius for point in route.points] == [1000, 2000, 3000, 4000, None]


@pytest.mark.parametrize(
    ("turns", "texts"), [(0, "0000Takeoff|0000Landing"), (0, "Take off|Landing"), (-2, "Home|Home")]
)
def test_take_off_and_landing_alone_are_no_task(task, turns, texts):
    assert task(*declaration(turns, *texts.split("|"))) is None
