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
from support.builders import edit_memory, memory, names, points
from support.cable import cable
from support.drives import contents
from support.places import SAMPLES
from varioport import Dataset, Position, Waypoint
from varioport._jobs import desk
from varioport._plugins import registry
from varioport._sessions.simulation import SimulatedLine

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals and TZ")
DAY = "2026-07-19"
TASK, AIRSPACE = SAMPLES / "task.xctsk", SAMPLES / "airspace.openair"
ONCE = ("out", "--once", "--date", DAY)


@pytest.fixture(autouse=True)
def zone(monkeypatch):
    def move(name):
        monkeypatch.setenv("TZ", name)
        getattr(time, "tzset", lambda: None)()

    monkeypatch.setattr(desk, "_PAUSE", 0.01)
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
def opened(address, **arguments):
    stop = threading.Event()
    timer = threading.Timer(60, stop.set)  # a desk that misses a unit fails, and does not hang
    timer.start()
    try:
        yield varioport.desk(address, "out", day=DAY, stop=stop, **arguments), stop
    finally:
        timer.cancel()


class PulledAtTheDownload(SimulatedLine):
    def put(self, data, now):
        self.hung_up = b"$PBRTR," in data
        super().put(data, now)


def unit(device, pilot, line=SimulatedLine):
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
    assert [row["pilot"] for row in rows] == ["Ann", "Bob", "Cy", "Di", "Ed"]
    assert [row["pilot"] for row in rows if row["outcome"] == "failed"] == ["Cy"]
    assert (rows[1]["outcome"], "12:45 UTC" in rows[1]["notes"]) == ("ok", True)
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
    assert (first.outcome, second.outcome, second.loaded) == ("partial", "partial", {})
    assert "Enter the task on the instrument itself." in second.next_steps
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
    assert f"the latest is of {DAY}" in str(once("drive:sim", day=None).notes[0])
    assert len(once("drive:sim").flights) == 1
    zone("AEST-10")  # the flight of 15:05 UTC on the 18th is then of the 19th
    assert len(once("drive:sim").flights) == 2


def test_airspace_that_does_not_fit_is_no_plain_success(run):
    line = run("desk", "compeo:sim=c.json,max_ctrs=3", *ONCE, "--load", TASK, "--load", AIRSPACE)
    left_out = 7 - len(varioport.read("compeo:sim=c.json").airspaces)
    assert 0 < left_out < 7
    assert line.stdout.startswith("PARTLY")
    assert log()[0]["problems"]


@pytest.mark.parametrize("address", ["compeo:sim=s.json", "6015:sim=s.json,max_waypoints=20"])
def test_the_task_and_the_nearest_waypoints_go_first(address):
    far_first = (Waypoint(f"P{n}", Position(47 + n / 100, 8.2), 0) for n in range(250, 0, -1))
    visit = once(address, load=[Dataset(tuple(far_first)), TASK], yes=True)
    stored = varioport.read(address)
    numbers = sorted(int(w.name[1:]) for w in stored.waypoints if w.name[1:].isdigit())
    assert numbers == list(range(1, len(numbers) + 1))
    assert varioport.read(TASK).routes[0].waypoints[-1].name == stored.routes[-1].waypoints[-1].name
    assert visit.loaded["routes"] == 1
    assert {"waypoints-left-out", "desk-instrument-full"} & {f.code for f in visit.verdict.findings}


def test_a_task_that_is_refused_keeps_nothing_else_out():
    dataset = varioport.read([TASK, AIRSPACE])
    [route] = dataset.routes
    long = replace(dataset, routes=(replace(route, points=route.points * 12),))
    visit = once("drive:sim,model=lk8000", load=long)
    assert (visit.outcome, visit.loaded) == ("failed", {"waypoints": 4, "airspaces": 7})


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
    assert visit.outcome != "failed"
    [flown] = [route for route in varioport.read(address).routes if route.competition]
    assert [point.radius for point in flown.points] == [point.radius for point in task.points]


@pytest.mark.parametrize("address", ["compeo:sim,protocol=2003", "flymaster:sim,max_waypoints=6"])
def test_an_old_or_full_unit_is_partly_served(address):
    visit = once(address, load=points(5))
    assert (visit.outcome, "waypoints" in visit.loaded) == ("partial", True)


def codes(visit):
    return {finding.code for finding in visit.verdict.findings if finding.needs_attention}


def test_a_step_that_remains_is_told_on_every_visit_until_it_is_taken(run):
    words = "desk", "drive:sim=d", *ONCE, "--load", AIRSPACE
    lines = [run(*words, "-O", "activate=no").stdout for _ in range(2)]
    for told in (*lines, *(row["notes"] for row in log())):
        assert "add varioport.openair under Config > Configuration > Site Files" in told
    assert run(*words, "-O", "activate=yes").stdout.startswith("OK")
    assert run(*words).stdout.startswith("OK")
    assert [row["outcome"] for row in log()] == ["partial", "partial", "ok", "ok"]


def test_each_instrument_gets_the_options_that_it_knows():
    assert once("compeo:sim", load=points(2), sink_options={"activate": True}).outcome == "ok"
    for wrong in (
        {"sink_options": {"activate": "maybe"}},
        {"sink_options": {"x": 1}},
        {"fit": "x"},
    ):
        with pytest.raises(varioport.UsageError):
            varioport.desk("compeo:sim", "out", load=points(2), **wrong)


def test_the_airspace_choices_are_those_of_convert():
    choices = {"filters": {"near": "46.8,8.2", "exclude_class": "R"}, "fit": "widest"}
    choices["tolerance"] = 300
    varioport.convert(
        AIRSPACE, "compeo:sim=a.json,max_ctrs=3", report=varioport.Report(), **choices
    )
    once("compeo:sim=b.json,max_ctrs=3", load=AIRSPACE, **choices)
    assert (
        varioport.read("compeo:sim=b.json").airspaces
        == varioport.read("compeo:sim=a.json").airspaces
        != ()
    )


def test_a_failure_names_what_was_done_all_the_same():
    once("drive:sim=d", load=AIRSPACE)
    Path("d/XCSoarData/airspace/varioport.openair").write_text("AC D\nAN Broken\nDP ?\n")
    visit = once("drive:sim=d", load=[TASK, AIRSPACE])
    assert visit.headline.startswith("FAILED")
    assert visit.summary.startswith(
        "1 flight saved; loaded 4 waypoints, the task; loading the airspace"
    )
    assert "nothing" not in visit.headline.lower()
    assert not any("openair" in step for step in visit.next_steps)


def test_a_skipped_record_concerns_only_those_who_get_its_kind():
    Path("a.txt").write_text(f"{AIRSPACE.read_text('utf-8')}\nAC D\nAN Broken\nDP ?\n", "utf-8")
    visits = [once(f"{device}:sim", load=[points(2), "a.txt"]) for device in ("compeo", "6015")]
    assert [visit.outcome for visit in visits] == ["partial", "ok"]


def test_a_pilots_own_task_file_is_never_overwritten():
    [route] = varioport.read(TASK).routes
    own = replace(route, name="Task", points=route.points[:3])
    varioport.write(Dataset(routes=(own,)), "drive:sim=d", report=varioport.Report())
    before = contents("d/XCSoarData/tasks")
    for _ in range(2):
        days = Dataset(routes=(replace(route, name="Task"),))
        visit = once("drive:sim=d", load=days, yes=True, replace=True)
        assert any("Task-2.tsk" in step for step in visit.next_steps)
    after = contents("d/XCSoarData/tasks")
    assert (sorted(after), after["Task.tsk"]) == (["Task-2.tsk", "Task.tsk"], before["Task.tsk"])


@pytest.mark.parametrize("load_on_return", [True, False])
def test_a_rewrite_that_was_cut_off_is_finished_when_the_unit_returns(monkeypatch, load_on_return):
    address, put, sent = "6015:sim=s.json", SimulatedLine.put, []
    varioport.write(points(20), address)
    own = names(address)
    moved = Dataset((Waypoint(own[-1], Position(45, 9), 100),))  # which takes a rewrite

    def pulled_at_the_fifth_waypoint(line, data, now):
        sent.extend([data] if b"ACT_32" in data else [])
        line.hung_up = len(sent) > 4
        put(line, data, now)

    with monkeypatch.context() as patch:
        patch.setattr(SimulatedLine, "put", pulled_at_the_fifth_waypoint)
        pulled = once(address, load=moved, yes=True)
    assert len(memory("s.json")["waypoints"]) < len(own)
    assert pulled.outcome == "failed"
    assert "waypoints are missing" in pulled.headline
    assert once("6015:sim=other.json").outcome == "ok"
    back = once(address, load=moved if load_on_return else ())
    assert (back.outcome, sorted(names(address))) == ("ok", sorted(own))


def test_two_flights_with_one_start_time_do_not_both_count_as_saved():
    address = "flymaster:sim=f.json,model=b1nav"
    names(address)
    flight = memory("f.json")["flights"][0]
    edit_memory("f.json", flights=[flight, flight | {"fixes": flight["fixes"][:-9]}])
    with varioport.connect(address, report=varioport.Report()) as instrument:
        day = instrument.flights()[0].start.date()
    visit = once(address, day=day)
    assert (len(visit.flights), visit.outcome) == (1, "partial")
    assert "1 flight saved" in visit.headline
