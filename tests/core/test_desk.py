import csv
import os
import shutil
import sys
import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

import varioport
from support.builders import points
from support.places import SAMPLES
from varioport import Dataset, Position, Waypoint
from varioport._internal.desk import detection
from varioport._internal.links import server
from varioport._internal.links.simulation import Line
from varioport._internal.plugins.registry import registry

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals and TZ")
DAY = "2026-07-19"
TASK, AIRSPACE = SAMPLES / "task.xctsk", SAMPLES / "airspace.openair"
ONCE = ("out", "--once", "--date", DAY)


@pytest.fixture(autouse=True)
def zone(monkeypatch):
    def move(name):
        monkeypatch.setenv("TZ", name)
        getattr(time, "tzset", lambda: None)()

    monkeypatch.setattr(detection, "_PAUSE", 0.01)
    move("UTC0")
    yield move
    monkeypatch.undo()
    getattr(time, "tzset", lambda: None)()


def log(name="desk.csv"):
    with Path("out", name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def once(address, **arguments):
    return next(varioport.desk(address, "out", **{"day": DAY} | arguments))


@contextmanager
def cable(lines):
    """One pty, on which each line takes over the moment that the one before hangs up."""
    import tty

    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)

    def pump():
        for line in lines:
            line.paced = False
            ends = (lambda size: os.read(near, size)), (lambda data: os.write(near, data))
            server._pump(line, near, *ends, lambda line=line: line.baud)

    thread = threading.Thread(target=pump)
    thread.start()
    try:
        yield os.ttyname(far)
    finally:
        for line in lines:
            line.hung_up = True
        thread.join()
        os.close(near)
        os.close(far)


@contextmanager
def opened(address, **arguments):
    stop = threading.Event()
    timer = threading.Timer(60, stop.set)  # a desk that misses a unit fails, and does not hang
    timer.start()
    try:
        yield varioport.desk(address, "out", day=DAY, stop=stop, **arguments), stop
    finally:
        timer.cancel()


class PulledAtTheDownload(Line):
    def put(self, data, now):
        self.hung_up = b"$PBRTR," in data
        super().put(data, now)


def unit(device, pilot, line=Line):
    with varioport.connect(f"{device}:sim={pilot}.json") as instrument:
        instrument.configure({"pilot": pilot})
    return line(registry().device(device), f"{pilot}.json", {})


@posix
def test_a_mixed_field_on_one_cable():
    # Cy is pulled at the download, and Di answers before the driver has given up.
    field = [unit("compeo", "Ann"), unit("6015", "Bob"), unit("compeo", "Cy", PulledAtTheDownload)]
    field += [unit("compeo", "Di"), unit("flarm", "Ed")]
    with cable(field) as port, opened(f"device:{port}", load=[TASK, AIRSPACE]) as (visits, _):
        for line in field:
            next(visits)
            line.hung_up = True
    rows = log()
    assert [(row["pilot"], row["outcome"]) for row in rows] == [
        ("Ann", "ok"),
        ("Bob", "ok"),
        ("Cy", "failed"),
        ("Di", "ok"),
        ("Ed", "ok"),
    ]
    assert "unplugged" in rows[2]["problems"]
    assert "7 airspaces not loaded" in rows[1]["notes"]
    saved = sorted(path.name for path in Path("out").glob("*.igc"))
    assert [name.partition(f"-{DAY}")[0] for name in saved] == ["Ann", "Bob", "Di", "Ed"]
    assert saved == [row["flights"] for row in rows if row["flights"]]
    stored = varioport.read("compeo:sim=Di.json")
    assert (len(stored.airspaces), sum(route.competition for route in stored.routes)) == (7, 1)
    assert not varioport.read("compeo:sim=Cy.json").airspaces


def test_drives_come_and_go_and_one_that_stays_is_served_once():
    def plug(model, pilot):
        with varioport.connect(f"drive:sim=new,model={model},pilot={pilot}"):
            shutil.rmtree("volumes/a", ignore_errors=True)
            os.renames("new", "volumes/a")

    with opened("device:", load=TASK) as (visits, stop):
        plug("skytraxx3", "Jürg Müller")
        first = next(visits)
        assert len(varioport.read("drive:volumes/a").waypoints) == 4
        plug("xctracer", "=1+1")
        second = next(visits)
        threading.Timer(0.3, stop.set).start()
        assert list(visits) == []
    assert first.flights[0].name.startswith(f"Juerg_Mueller-{DAY}")
    assert (first.outcome, second.outcome, second.loaded) == ("ok", "ok", [])
    assert [row["pilot"] for row in log()] == ["Jürg Müller", "'=1+1"]


def test_once_tells_by_its_exit_code(run):
    assert run("desk", "6015:sim", *ONCE, "--load", AIRSPACE).stdout.startswith("OK")
    assert run("desk", "compeo:sim,hangup=3", *ONCE, code=1).stdout.startswith("FAILED")
    run("desk", "compeo:sim,menu=no", *ONCE, code=1)
    assert [bool(row["problems"]) for row in log()] == [False, True, True]


def test_wrong_usage_shows_before_anyone_is_served(run):
    run("desk", "compeo:sim", "out", "--date", "soon", code=2)
    run("desk", "compeo:sim", "out", "--load", "absent.cup", code=1)
    run("desk", "file.cup", "out", code=2)
    assert not Path("out").exists()


@posix
def test_the_day_is_the_local_one(zone):
    assert f"the latest is of {DAY}" in once("drive:sim", day=None).notes[0]
    assert len(once("drive:sim").flights) == 1
    zone("AEST-10")  # the flight of 15:05 UTC on the 18th is then of the 19th
    assert len(once("drive:sim").flights) == 2


def test_airspace_that_does_not_fit_is_no_plain_success(run):
    line = run("desk", "compeo:sim=c.json,max_ctrs=3", *ONCE, "--load", TASK, "--load", AIRSPACE)
    left_out = 7 - len(varioport.read("compeo:sim=c.json").airspaces)
    assert 0 < left_out < 7
    assert line.stdout.startswith("PARTLY")
    for told in (line.stdout, log()[0]["problems"]):
        assert f"left out {left_out} of 7 airspaces" in told


@pytest.mark.parametrize("address", ["compeo:sim=s.json", "6015:sim=s.json,max_waypoints=20"])
def test_the_task_and_the_nearest_waypoints_go_first(address):
    far_first = (Waypoint(f"P{n}", Position(47 + n / 100, 8.2), 0) for n in range(250, 0, -1))
    visit = once(address, load=[Dataset(tuple(far_first)), TASK], yes=True)
    stored = varioport.read(address)
    numbers = sorted(int(w.name[1:]) for w in stored.waypoints if w.name[1:].isdigit())
    assert numbers == list(range(1, len(numbers) + 1))
    assert varioport.read(TASK).routes[0].waypoints[-1].name == stored.routes[-1].waypoints[-1].name
    assert (visit.outcome, visit.loaded[1:]) == ("partial", ["the task"])
    assert f" {250 - len(numbers)} " in visit.left_out[0]


def test_a_task_that_is_refused_keeps_nothing_else_out():
    dataset = varioport.read([TASK, AIRSPACE])
    [route] = dataset.routes
    long = replace(dataset, routes=(replace(route, points=route.points * 12),))
    visit = once("drive:sim,model=lk8000", load=long)
    assert (visit.outcome, visit.loaded) == ("failed", ["4 waypoints", "7 airspaces"])


def test_another_log_is_left_alone_and_a_locked_one_loses_no_row():
    Path("out").mkdir()
    Path("out/desk.csv").write_text("mine")
    visits = varioport.desk("drive:sim", "out")
    Path("out/desk-2.csv").unlink()
    Path("out/desk-2.csv").mkdir()
    next(visits)
    Path("out/desk-2.csv").rmdir()
    visits.close()
    assert (Path("out/desk.csv").read_text(), len(log("desk-2.csv"))) == ("mine", 1)


def test_a_log_of_the_first_layout_is_continued():
    shutil.copytree(Path(__file__).parents[1] / "stored" / "desk-1", "out")
    once("drive:sim")
    assert [row["pilot"] for row in log()] == ["Ann", "Test Pilot"]


def test_ctrl_c_in_a_visit_is_logged_and_closes_the_desk():
    class Impatient(varioport.Report):
        def progress(self, label, done, total):
            if label.startswith("Downloading"):
                raise KeyboardInterrupt

    [visit] = varioport.desk("compeo:sim", "out", day=DAY, load=TASK, report=Impatient())
    assert not visit.loaded
    assert "interrupted" in log()[0]["problems"]


@posix
def test_a_flight_listed_in_local_time_is_of_that_day(zone):
    address = "flymaster:sim,model=b1nav"
    with varioport.connect(address) as instrument:
        listed = instrument.flights()[0].start
    zone("LOCAL-14")
    assert listed.astimezone().date() > listed.date()
    assert len(once(address, day=listed.date()).flights) == 1


def test_a_flymasters_flight_is_saved_under_the_pilot_in_it():
    visit, again = once("flymaster:sim"), once("flymaster:sim")
    [flight] = varioport.read(visit.flights).tracks
    assert visit.pilot == flight.header.pilot
    assert visit.flights[0].name.startswith(visit.pilot.replace(" ", "_"))
    assert again.flights == visit.flights


@pytest.mark.parametrize("address", ["compeo:sim=m.json,model=6030", "6015:sim=m.json"])
def test_the_task_is_found_among_plain_routes(address):
    [task] = varioport.read(TASK).routes
    plain = tuple(varioport.model.RoutePoint(waypoint) for waypoint in task.waypoints[:2])
    visit = once(address, load=[Dataset.of([varioport.Route("Old", plain)]), TASK], yes=True)
    assert not visit.problems
    [flown] = [route for route in varioport.read(address).routes if route.competition]
    assert [point.radius for point in flown.points] == [point.radius for point in task.points]


@pytest.mark.parametrize("address", ["compeo:sim,protocol=2003", "flymaster:sim,max_waypoints=6"])
def test_an_old_or_full_unit_is_partly_served(address):
    visit = once(address, load=points(5))
    assert (visit.outcome, "waypoint" in visit.loaded[0]) == ("partial", True)
