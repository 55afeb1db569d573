"""What a competition task becomes in each model's memory."""

from datetime import UTC, time

import pytest

import varioport
from support.builders import edit_memory, memory, point
from support.places import SAMPLES
from varioport import Dataset
from varioport.model import Role, Route, RoutePoint, Shape, Zone

UNIT = "compeo:sim=m.json"
GATE = (time(12, 45, tzinfo=UTC),)
HERE, FAR = point("Here", 46.0), point("Far", 46.5)


def task(*course, **more):
    points = (RoutePoint(waypoint, None, Zone(radius)) for waypoint, radius in course)
    return Route("Task", tuple(points), **more)


def send(route, options="", report=None):
    varioport.write(
        Dataset.of([route]), UNIT + options, options={"competition": "yes"}, report=report
    )
    return memory("m.json")["task"]


def test_a_later_5020_takes_its_task_by_sentence(report, told):
    route = task((HERE, 400), (FAR, 120_000), gates=GATE, start_direction="exit")
    stored = send(route, ",model=5020,protocol=2008", report)
    assert (stored["radii"], stored["start"]) == ([40, 12_000], "00,1445,01,15,X")
    assert not told("compeo-radii-unsure")
    assert told("flytec-exit-cylinder-lost")


def test_radii_in_memory_must_be_checked_yet_pass_strict(run):
    varioport.write(Dataset.of([task((HERE, 400), (FAR, 1000))]), "t.geojson")
    told = run("convert", "t.geojson", f"{UNIT},protocol=2005", "--strict").stderr
    assert "check the radii on the instrument's screen" in told


def test_the_half_hour_of_india(run):
    run("settings", f"{UNIT},model=6030,half_hour=yes", "utc_offset=5")
    assert send(task((HERE, 400), (FAR, 400), gates=GATE))["start"][3:7] == "1815"
    assert varioport.read(UNIT).routes[-1].gates == GATE


@pytest.mark.parametrize(
    ("course", "modes"),
    [
        (((HERE, 400), (HERE, 5000), (FAR, 400)), "EXE"),
        (((HERE, 400), (FAR, 60_000), (FAR, 400)), "EXE"),
        (((HERE, 400), (FAR, 50_000), (FAR, 400)), "EEE"),
        (((HERE, 400), (FAR, 2000), (FAR, 400)), "EEE"),
    ],
)
def test_a_cylinder_whose_leg_begins_inside_it_is_an_exit(course, modes):
    assert "".join(send(task(*course), ",model=6030")["modes"]) == modes


def test_yesterdays_exit_does_not_survive_even_behind_the_start():
    send(task((HERE, 400), (HERE, 5000), (HERE, 9000)), ",model=6030")
    start = RoutePoint(FAR, Role.START, Zone(400))
    today = task((HERE, 400), (FAR, 400), (HERE, 400), gates=GATE)
    send(Route("Task", (today.points[0], start, today.points[2]), gates=GATE))
    assert send(today)["modes"] == ["E", "E", "E"]


@pytest.mark.parametrize("modes", ["EXX", "EEE"])
def test_a_restore_keeps_modes_that_were_set_by_hand(run, modes):
    stored = send(task((HERE, 400), (HERE, 5000), (FAR, 400)), ",model=6030")
    edit_memory("m.json", task=stored | {"modes": list(modes)})
    run("backup", UNIT, "b.json")
    run("restore", "b.json", "compeo:sim=new.json,model=6030", "--yes")
    assert memory("new.json")["task"]["modes"] == list(modes)


def test_only_the_last_point_can_be_a_line(report, told):
    line = Zone(1000, Shape.LINE)
    course = (RoutePoint(HERE, Role.START, line), RoutePoint(FAR, Role.GOAL, line))
    stored = send(Route("Task", course, gates=GATE), ",model=6030", report)
    assert (stored["radii"], stored["modes"]) == ([100, 100], ["E", "L"])
    assert len(told("line-became-cylinder")) == 1


@pytest.mark.parametrize("answer", ["silence", "empty", "refusal"])
def test_a_6030_without_modes_says_that_the_line_is_not_set(report, told, answer):
    course = (RoutePoint(HERE), RoutePoint(FAR, Role.GOAL, Zone(200, Shape.LINE)))
    stored = send(Route("Task", course), f",model=6030,protocol=2008,unknown={answer}", report)
    assert stored["radii"] == [40, 20]
    assert told("line-became-cylinder") or told("compeo-modes-lost")


@pytest.mark.parametrize("address", [UNIT, "6015:sim=m.json"])
def test_a_keyhole_becomes_its_inner_cylinder(report, told, address):
    keyhole = Zone(10_000, Shape.SECTOR, half_angle=45, inner_radius=500, inner_half_angle=180)
    route = Route("Task", (RoutePoint(HERE), RoutePoint(FAR, Role.TURN, keyhole)))
    varioport.write(Dataset.of([route]), address, options={"competition": "yes"}, report=report)
    assert varioport.read(address).routes[-1].points[1].radius == 500
    assert told("sector-became-inner-cylinder", "10000 m", "cylinder of 500 m")


@pytest.mark.parametrize("device", ["compeo", "6015", "flarm"])
def test_one_command_serves_every_model(run, device):
    told = run("convert", SAMPLES / "task.xctsk", f"{device}:sim", "-O", "competition=yes").stderr
    assert "1 route" in told
