"""The state of `sync --track-changes`, when a run is cut off and when it is stored."""

import json
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

import varioport
from support.builders import memory, point
from support.places import ROOT
from support.syncing import (
    BARN,
    BASIC,
    COMPEO,
    HUT,
    MAST,
    Answering,
    course,
    edit,
    files,
    go_back_to,
    held,
    read,
    route,
    sync,
)
from varioport.model import Route, RoutePoint, Zone


@pytest.mark.parametrize(
    "sides", [("a.cup", COMPEO), (COMPEO, BASIC), (BASIC, COMPEO)], ids="-".join
)
def test_a_run_that_is_cut_off_at_any_step_is_finished_by_the_next(sides):
    ours, theirs = sides
    edit(ours, HUT, BARN, MAST, route("R", HUT, BARN, competition=True))
    sync(*sides, prefer="a")
    shed = point("Shed", 44)
    task = Route("R", (RoutePoint(HUT, zone=Zone(900)), RoutePoint(shed)), competition=True)
    edit(ours, shed, task, without=["Mast"])
    edit(ours, without=["Barn"])
    edit(theirs, point("Eagle Launch", 46.9), point("New", 42))
    start = files()

    def outcome():
        return [(held(s), {r.name: course(s, r.name) for r in read(s).routes}) for s in sides]

    sync(*sides, yes=True)
    right = outcome()
    for waypoints, _ in right:
        assert waypoints.keys() & {"Shed", "New", "Barn", "Mast"} == {"Shed", "New"}
    before = start
    for step in range(1, 500):
        go_back_to(start)
        try:
            sync(ours, f"{theirs},hangup={step}", yes=True)
            break
        except varioport.InstrumentError as error:
            for finding in error.verdict.findings:
                if finding.code == "rewrite-unfinished":
                    with varioport.connect(theirs, report=varioport.Report()) as instrument:
                        instrument.restore(finding.data["after"], yes=True)
        if (left := files()) == before:  # as after the last cut, so nothing new can follow
            continue
        before = left
        assert "conflict" not in dict(sync(*sides, yes=True)), step
        assert outcome() == right, step
        assert sync(*sides) == [], step
    assert 10 < step < 499


def test_what_an_abandoned_rewrite_erased_is_no_deletion():
    edit("a.cup", HUT, BARN, MAST)
    sync("a.cup", BASIC)
    edit("a.cup", point("Hut", 45.5))
    start = files()
    right, sizes = held("a.cup"), set()
    for step in range(1, 60):
        go_back_to(start)
        with suppress(varioport.InstrumentError):
            sync("a.cup", f"{BASIC},hangup={step}")
            break
        shutil.rmtree("data/unfinished", ignore_errors=True)
        sizes.add(len(memory("s.json")["waypoints"]))
        sync("a.cup", BASIC, report=Answering(True))
        assert held("a.cup") == held(BASIC) == right
    assert sizes == set(range(7))


def test_what_a_cut_off_run_wrote_is_not_taken_for_the_pilots_change(monkeypatch):
    edit("a.cup", HUT)
    sync("a.cup", COMPEO)
    edit("a.cup", point("Hut", 45.5))
    with monkeypatch.context() as patch, suppress(ZeroDivisionError):
        patch.setattr("varioport._jobs.sync.history.History.end", lambda _: 1 / 0)
        sync("a.cup", COMPEO)
    edit("a.cup", HUT)
    assert sync("a.cup", COMPEO) == sync("a.cup", COMPEO) == [("conflict", "Hut")]


def test_a_state_of_version_1_still_opens():
    shutil.copytree(ROOT / "tests" / "stored" / "sync-1", ".", dirs_exist_ok=True)
    shutil.copytree("sync", "data/sync")
    sides = f"{COMPEO},serial=1", f"{BASIC},serial=2"
    edit(sides[0], without=["Old Mill Crossing"])
    assert sync(*sides, yes=True) == [("remove", "Old Mill Crossin")]


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"version": 99}, "upgrade"),
        ({"waypoints": [{"a": 1}]}, "damaged"),
        ({"sides": 0}, "damaged"),
    ],
)
def test_a_state_that_cannot_be_read_stops_the_sync(run, change, told):
    sync(COMPEO, BASIC)
    [path] = Path("data/sync").iterdir()
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    error = run("sync", COMPEO, BASIC, "--track-changes", code=1).stderr
    assert told in error
    assert path.name in error


def test_an_emptied_side_stays_in_doubt_when_it_has_got_other_items():
    edit("a.cup", HUT, BARN)
    sync("a.cup", "b.gpx")
    edit("a.cup", MAST, point("New", 42), without=["Hut", "Barn"])
    sync("a.cup", "b.gpx", yes=True)
    assert sync("a.cup", "b.gpx", yes=True) == [("conflict", "Hut"), ("conflict", "Barn")]
    sync("a.cup", "b.gpx", prefer="b")
    edit("a.cup", without=["Hut"])
    assert sync("a.cup", "b.gpx", yes=True) == [("remove", "Hut")]


def test_a_state_of_version_1_clears_no_detail_unasked():
    edit("a.cup", replace(HUT, description="CLOSED: wires"))
    sync("a.cup", "b.cup")
    [path] = Path("data/sync").iterdir()
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 1}))
    edit("a.cup", HUT)
    assert sync("a.cup", "b.cup") == [("conflict", "Hut")]
