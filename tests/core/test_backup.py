import json
import re
import shutil
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import varioport
from support.builders import memory, names, point, points
from support.places import ROOT, SAMPLES
from varioport._sessions.flights import FlightFolder
from varioport.instrument import FlightEntry
from varioport_plugins.devices.flytec6015.driver import Flytec6015

COMPEO, BASIC = "compeo:sim=c.json", "6015:sim=s.json"
STORED = ROOT / "tests" / "stored"
# Dies without any clean-up once the simulator has had so many writes.
KILLED = """import os, sys, varioport
from varioport._sessions.simulation import SimulatedLine
put, left = SimulatedLine.put, int(sys.argv[1])
def dying(line, data, now):
    global left
    put(line, data, now)
    left -= data.startswith((b"ACT_30", b"ACT_32"))
    left or os._exit(9)
SimulatedLine.put = dying
varioport.convert("moved.cup", "6015:sim=s.json")"""


@pytest.mark.parametrize("address", [COMPEO, f"{COMPEO},model=6030", BASIC])
def test_restoring_gives_back_the_very_same_memory(run, address):
    name = address.partition("=")[2][:6]
    if "compeo" in address:
        run(
            "convert",
            SAMPLES / "airspace.openair",
            SAMPLES / "task.cup",
            address,
            "-O",
            "competition=yes",
            "-O",
            "warning=750m",
            "-O",
            "arcs=native",
        )
    run("settings", address, "pilot=Al", "utc_offset=-3")
    run("backup", address, "b.json")
    before = memory(name)
    Path(name).unlink()
    varioport.write(points(3), address)
    run("restore", "b.json", address, code=1)  # it would remove those three
    run("restore", "b.json", address, "--yes")
    assert memory(name) == before


def test_restore_can_keep_the_others_and_refuses_foreign_files(run):
    run("backup", BASIC, "b.json")
    run("backup", BASIC, "b.json", code=1)
    varioport.write(points(1), BASIC)
    run("restore", "b.json", BASIC, "--keep")
    assert "P0" in names(BASIC)
    assert "backup of a 6015" in run("restore", "b.json", COMPEO, code=2).stderr
    assert "not a Varioport backup" in run("restore", "s.json", BASIC, code=1).stderr
    Path("new.json").write_text(
        json.dumps(json.loads(Path("b.json").read_text()) | {"version": 99})
    )
    assert "upgrade Varioport" in run("restore", "new.json", BASIC, code=1).stderr


@pytest.mark.parametrize("writes", [1, 2, 3])
@pytest.mark.parametrize(("way", "lat"), [("finish", 45), ("undo", 46.8)])
def test_after_a_kill_the_next_run_says_how_to_finish_or_undo(run, writes, way, lat):
    varioport.write(varioport.Dataset.of([point("Eagle Launch", 45)]), "moved.cup")
    assert subprocess.run([sys.executable, "-c", KILLED, str(writes)], check=False).returncode == 9
    assert len(memory("s.json")["waypoints"]) == writes - 1
    notice = run("list", BASIC).stderr
    assert "interrupted" in run("sync", BASIC, COMPEO, code=1).stderr
    command = re.search(rf"To {way} it, use `varioport (.*?)`", notice)[1]
    assert json.loads(run(*command.split(), "--json").stdout)["outcome"] == "done"
    assert sorted(names(BASIC)) == ["Eagle Launch", "Larch Col", "Meadow Landing"]
    assert {w.name: w.position.lat for w in varioport.read(BASIC).waypoints}["Eagle Launch"] == lat
    assert "interrupted" not in run("list", BASIC).stderr


@pytest.mark.parametrize("device", ["compeo", "6015", "flarm"])
def test_files_stored_in_version_1_still_open(run, run_json, device):
    shutil.copy(STORED / "1" / f"{device}-memory.json", "old.json")
    assert run_json("settings", f"{device}:sim=old.json", "pilot") == {"pilot": "Version One"}
    new = f"{device}:sim=new.json" + ",protocol=2005" * (device == "compeo")
    run("restore", STORED / "1" / f"{device}-backup.json", new, "--yes")
    assert run_json("settings", f"{device}:sim=new.json", "pilot") == {"pilot": "Version One"}
    assert varioport.read(f"{device}:sim=new.json") == varioport.read(f"{device}:sim=old.json")
    replayed = run_json("list", f"{device}:replay={STORED / '1' / device}.trace")
    assert replayed == run_json("list", f"{device}:sim=old.json")


def test_a_backup_of_other_kinds_does_not_settle_a_rewrite(run):
    printed = run("delete", BASIC, "routes", "--all", "--yes").stderr
    routes_only = re.search("Backup saved to (.*)", printed)[1]
    varioport.write(varioport.Dataset.of([point("Eagle Launch")]), "moved.cup")
    subprocess.run([sys.executable, "-c", KILLED, "2"], check=False)
    assert "interrupted" in run("restore", routes_only, BASIC, code=1).stderr
    assert "interrupted" in run("list", BASIC).stderr


def test_a_rewrite_that_fills_the_instrument_leaves_it_usable(run):
    varioport.write(varioport.Dataset.of([point("Eagle Launch")]) + points(2), "more.cup")
    before = varioport.read(BASIC)
    run("convert", "more.cup", f"{BASIC},max_waypoints=4", code=1)
    assert varioport.read(BASIC) == before
    run("delete", BASIC, "waypoints", before.waypoints[0].name, "--yes")


@pytest.mark.parametrize(
    ("source", "target", "members"),
    [
        ("5030", "5020", "P"),
        ("5030", "6030", "PC"),
        ("5030", "compeo", "PCXTZ"),
        ("6030", "compeo+", "PCXTZ"),
    ],
)
def test_a_restore_fits_curves_to_another_model(run, source, target, members):
    old, new = f"{COMPEO},model={source}", f"compeo:sim=new.json,model={target}"
    run("convert", SAMPLES / "airspace.openair", old, "-O", "arcs=native")
    run("backup", old, "b.json")
    run("restore", "b.json", new)
    before, after = memory("c.json")["ctrs"], memory("new.json")["ctrs"]
    assert {row[0] for rows in after.values() for row in rows[2:]} == set(members)
    assert [rows[:2] for rows in sorted(after.values())] == [
        rows[:2] for rows in sorted(before.values())
    ]
    run("convert", old, f"compeo:sim=converted.json,model={target}", "--only", "airspaces")
    assert after == (before if "X" in members else memory("converted.json")["ctrs"])


def test_backups_are_listed_with_the_pilots_own_told_from_automatic_ones(run):
    with varioport.connect(f"{COMPEO},serial=77") as instrument:
        own = instrument.backup()
        instrument.configure({"pilot": "Al"})
    own.with_name("other.json").write_text("[]")
    automatic, mine = varioport.backups()
    assert (mine.path, mine.automatic, automatic.automatic) == (own, False, True)
    assert (mine.device, mine.model, mine.serial, mine.simulated) == (
        "compeo",
        "5030",
        "00077",
        True,
    )
    assert (mine.counts, automatic.counts) == ({"waypoints": 5, "routes": 1, "airspaces": 0}, {})
    assert mine.settings == len(json.loads(own.read_text())["settings"])
    assert abs(datetime.now(UTC) - mine.made) < timedelta(minutes=5)


def test_the_summary_of_a_released_backup():
    summary = varioport.BackupSummary.read(STORED / "1" / "6015-backup.json")
    assert (summary.device, summary.model, summary.automatic) == ("6015", "Flytec 6015", False)
    with pytest.raises(varioport.FormatError):
        varioport.BackupSummary.read(STORED / "1" / "6015-memory.json")


def test_a_journal_that_a_release_named_is_still_found(run, monkeypatch):
    identify = Flytec6015.identify
    monkeypatch.setattr(Flytec6015, "identify", lambda self: identify(self)._replace(serial="Ø7"))
    varioport.write(varioport.Dataset.of([point("Eagle Launch")]), "moved.cup")
    run("convert", "moved.cup", f"{BASIC},lose=2-", code=1)
    [marker] = Path("data/unfinished").iterdir()
    marker.rename(marker.with_name("6015-_7.json"))
    assert "interrupted" in run("list", BASIC).stderr


def test_a_flight_that_a_release_named_is_still_found(run, report):
    run("flights", BASIC, "out")
    released = max(Path("out").iterdir()).rename("out/2026-07-19-FLY-_7-01.igc")
    start = datetime(2026, 7, 19, 10, 43, tzinfo=UTC)
    entry = FlightEntry(0, start, timedelta(minutes=5), "2026-07-19-FLY-Ø7-02.igc")
    assert FlightFolder(Path("out"), lambda _: "", report).find(entry) == released


def test_a_radio_address_is_not_copied_to_another_unit(run, run_json):
    run("settings", "flarm:sim=a.json", "id=3D1234", "compid=XY")
    run("backup", "flarm:sim=a.json", "a.bak")
    assert (
        "setting-of-other-unit" in run("restore", "a.bak", "flarm:sim=b.json,serial=7").stderr.codes
    )
    restored = str(run_json("settings", "flarm:sim=b.json", "id", "compid"))
    assert "XY" in restored
    assert "3D1234" not in restored


@pytest.mark.parametrize(("way", "count"), [("finish", 7), ("undo", 8)])
def test_a_replacement_of_ctrs_that_is_cut_off_is_remembered(run, way, count):
    cut_off = f"{COMPEO},odd=yes,hangup=40"
    run("convert", SAMPLES / "airspace.openair", cut_off, "--replace", "--yes", code=1)
    assert len(memory("c.json")["ctrs"]) > 8
    notice = run("info", COMPEO).stderr
    run(*re.search(rf"To {way} it, use `varioport (.*)`", notice)[1].split(), "--yes")
    undeletable = 3 if way == "finish" else 0
    assert len(memory("c.json")["ctrs"]) == count + undeletable
    assert "interrupted" not in run("info", COMPEO).stderr


def test_a_direction_in_a_backup_of_version_1_is_restored(run):
    places = [
        {"name": name, "position": {"lat": lat, "lon": 8}} for name, lat in (("A", 46), ("B", 47))
    ]
    course = [{"waypoint": place, "zone": {"radius": 400}} for place in places]
    course[1]["extras"] = {"compeo.direction": "exit"}
    task = {"name": "COMPETITION-ROUTE", "points": course, "competition": True}
    content = {"format": "varioport-backup", "version": 1, "device": "compeo", "routes": [task]}
    Path("b.json").write_text(json.dumps(content))
    run("restore", "b.json", "compeo:sim=m.json,model=6030", "--keep")
    assert varioport.read("compeo:sim=m.json").routes[-1].points[1].direction == "exit"


@pytest.mark.parametrize("consent", [(), ("--yes",)])
def test_a_backup_of_settings_changes_the_stored_task_only_with_consent(run, consent):
    run("settings", f"{COMPEO},protocol=2005", "pilot=Someone")
    [backup] = Path("data/backups").iterdir()
    run("convert", SAMPLES / "task.xctsk", COMPEO)
    before = varioport.read(COMPEO, only="routes")
    told = run("restore", backup, COMPEO, *consent).stderr.codes
    is_kept = varioport.read(COMPEO, only="routes") == before
    assert is_kept == ("settings-of-task-kept" in told) == (not consent)
