"""Whole jobs with each simulated Flymaster, on a good line and on a bad one."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from aerofiles.igc import Reader

import varioport
from support.builders import edit_memory, memory, names, point, points, sent
from support.places import ROOT
from varioport import Dataset, Report
from varioport._plugins import registry
from varioport._sessions import transports
from varioport._sessions.simulation import SimulatedLine, SimulatedPort
from varioport.testing import check_device

UNIT = "flymaster:sim=m.json"
MODELS = ["gpssd", "navsd", "gps", "b1nav", "f1"]


def put(address, *items, **options):
    return varioport.write(Dataset.of(items), address, force=True, report=Report(), **options)


def held():
    return [(name, north / 60_000) for name, north, *_ in memory("m.json")["waypoints"][3:]]


def test_the_contract():
    check_device("flymaster")


@pytest.mark.parametrize(
    "model", [*MODELS, "gpssd,sectors=no,burst=yes", "b1nav,burst=yes", "navsd,unknown_record=yes"]
)
def test_flights_come_whole_and_unsigned(run, model):
    told = run("flights", f"{UNIT},model={model}", "out").stderr
    assert told.count("download them with Flymaster's own program") == 1
    paths = sorted(Path("out").iterdir(), reverse=True)
    for path, flight in zip(paths, memory("m.json")["flights"], strict=True):
        with path.open() as stream:
            found = Reader().read(stream)
        assert [
            [round(fix["lat"] * 60_000), round(fix["lon"] * 60_000), fix["gps_alt"]]
            for fix in found["fix_records"][1]
        ] == [fix[1:4] for fix in flight["fixes"]]
        assert found["fix_records"][1][0]["datetime"].isoformat()[:19] == flight["start"]
        assert found["logger_id"][1]["manufacturer"] == "XVP"
        assert b"\nG" not in path.read_bytes()
    assert "Downloaded 0 flights" in run("flights", UNIT, "out").stderr


def test_a_flight_listed_in_local_time_is_not_taken_for_a_later_one(run):
    run("info", f"{UNIT},model=b1nav")
    early = memory("m.json")["flights"][0]
    fixes = [[time + 7200, *rest] for time, *rest in early["fixes"]]
    late = {"start": "2026-07-19T12:42:10", "fixes": fixes}
    for flights in ([late], [late, early]):
        edit_memory("m.json", flights=flights)
        assert "Downloaded 1 flight" in run("flights", UNIT, "out").stderr


@pytest.mark.parametrize("is_on", [False, True])
def test_the_habits_that_stop_other_clients_come_only_on_request(is_on):
    options = {"lenient": "yes"} | ({"burst": "yes", "unknown_record": "yes"} if is_on else {})
    simulator = SimulatedLine(registry().device("flymaster"), None, options).simulator

    def answer(mode):
        request = f"\xb3$PFMDNL,260718150530,{mode}*00\r\n".encode("latin-1")
        return b"".join(reply.data for reply in simulator.receive(request, 57_600, 0))

    assert answer("").startswith(b"\xa0\xa0")
    assert answer("").startswith(b"\0\0\x01\x02" if is_on else b"\xa0\xa0")
    assert (b"\x6c" + b"\xff" * 11 + b"\x88" in answer("2")) == is_on


def test_two_flights_of_one_start_are_not_both_counted_as_saved(run, run_json):
    run("info", f"{UNIT},model=b1nav")
    first = memory("m.json")["flights"][0]
    edit_memory("m.json", flights=[first, first | {"fixes": first["fixes"][:50]}])
    verdict = run_json("flights", UNIT, "out")
    assert (verdict["outcome"], verdict["done"]) == ("attention", ["Downloaded 1 flight to out"])
    assert "flight-not-distinct" in [finding["code"] for finding in verdict["findings"]]
    assert len(list(Path("out").iterdir())) == 1


@pytest.mark.parametrize(("model", "flag"), [("gpssd", 0), ("b1nav", 1)])
def test_a_restore_keeps_the_landing_flag_or_says_that_it_cannot(run, run_json, model, flag):
    run("backup", f"{UNIT},model={model}", "b.json")
    assert run_json("restore", "b.json", UNIT)["outcome"] == "done"
    edit_memory("m.json", waypoints=[])
    verdict = run_json("restore", "b.json", UNIT)
    assert {name: landing for name, *_, landing in memory("m.json")["waypoints"]}[
        "MEADOW LANDING"
    ] == flag
    lost = [f["data"]["name"] for f in verdict["findings"] if "landing-flag" in f["code"]]
    assert lost == ([] if flag else ["MEADOW LANDING"])


def test_a_new_elevation_does_not_move_a_waypoint_on_an_old_model():
    before = varioport.read(f"{UNIT},model=gps").waypoints[0]
    put(UNIT, replace(before, elevation=1700.0))
    assert varioport.read(UNIT).waypoints[0] == replace(before, elevation=1700.0)


def test_an_f1_streams_again_afterwards(run):
    run("list", "flymaster:sim,model=f1", "--trace", "t")
    assert (sent("t")[1], sent("t")[-1]) == ("$PFMDNL,*31\r\n", "$PFMNAV,*2E\r\n")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("before", [b"", b"$PFMDNL,260718150530,*1F\r\n"])
def test_it_is_found_even_within_a_download(monkeypatch, model, before):
    line = SimulatedLine(registry().device("flymaster"), None, {"model": model, "lenient": "yes"})
    line.put(before, 0)
    monkeypatch.setattr(transports, "_transport", lambda *_: SimulatedPort(line, real_time=False))
    with varioport.connect("device:somewhere", report=Report()) as instrument:
        assert instrument.identity.model.lower().endswith(model)
        assert len(instrument.flights()) == 2


def test_a_compeo_is_not_taken_for_one(monkeypatch, run):
    line = SimulatedLine(registry().device("compeo"), None, {})
    monkeypatch.setattr(transports, "_transport", lambda *_: SimulatedPort(line, real_time=False))
    assert "wrong-answer" in run("info", "flymaster:somewhere", code=1).stderr.codes


def test_names_and_heights_are_made_to_fit(run):
    put("p.gpx", point("St-Hilaire (Süd)", 45, elevation=-20), point("Twin", 44), point("Twin", 43))
    assert "became 0 m" in run("convert", "p.gpx", UNIT).stderr
    assert held() == [("ST HILAIRE SUED", 45), ("TWIN", 44), ("TWIN 2", 43)]
    run("convert", "p.gpx", UNIT, "--trace", "t")
    assert not [line for line in sent("t") if "PFMWPR" in line]


@pytest.mark.parametrize("model", ["gpssd", "b1nav"])
@pytest.mark.parametrize("other", ["compeo:sim=o.json", "6015:sim=o.json", "o.cup"])
@pytest.mark.parametrize("flags", [[], ["--track-changes"]])
def test_sync_settles_in_one_run(run, model, other, flags):
    put(
        other,
        point("Col-du-Lac nord 2", 0.000095, -70.000095),
        point("Twin", 44),
        point("Twin", 43),
    )
    run("sync", f"{UNIT},model={model}", other, *flags)
    assert len(names(UNIT)) == len(names(other))
    assert "Already in sync" in run("sync", other, UNIT, *flags).stderr
    assert "Already in sync" in run("sync", other, UNIT).stderr


def test_what_it_cannot_delete_does_not_come_back(run):
    put("p.cup", point("Hut", 45), point("Barn", 44), point("Mast", 43))
    words = "sync", "p.cup", UNIT, "--track-changes", "--yes"
    run(*words)
    others = varioport.read("p.cup").waypoints[3:]
    put("p.cup", point("Hut", 45.5), point("Shed", 44), *others)
    result = run(*words, code=1)
    assert "BARN is now Shed" in result.stderr
    assert "cannot be told to delete" in run(*words, code=1).stdout
    assert held() == [("HUT", 45.5), ("BARN", 44), ("MAST", 43)]
    edit_memory("m.json", waypoints=memory("m.json")["waypoints"][:-1])
    assert "Already in sync" in run(*words).stderr
    assert names("p.cup")[:2] == ["Hut", "Shed"]


def test_a_unit_that_keeps_both_of_a_name_is_told_and_sent_it_once(run):
    put("p.cup", point("Hut", 45))
    words = "sync", "p.cup", f"{UNIT},equal_name=add", "--track-changes", "--yes"
    run(*words)
    put("p.cup", point("Hut", 44), *varioport.read("p.cup").waypoints[1:])
    assert "the one sent is at 44.00000" in run(*words).stderr
    run(*words, code=1)
    run("convert", "p.cup", UNIT)
    assert held() == [("HUT", 45), ("HUT", 44)]
    assert len(names("p.cup")) == 4


def test_a_unit_that_keeps_its_own_of_a_name_fails(run):
    put("p.cup", point("Mirror Lake", 45))
    told = run("convert", "p.cup", f"{UNIT},equal_name=ignore", code=1).stderr
    assert "Delete the old waypoint in the instrument's menu" in told


def test_a_unit_that_alters_a_waypoint_is_not_sent_it_again(run, monkeypatch):
    put("p.cup", point("Hut", 45))
    put_bytes = SimulatedLine.put

    def altering(line, data, now):
        put_bytes(line, data.replace(b"HUT", b"TUH"), now)

    monkeypatch.setattr(SimulatedLine, "put", altering)
    assert "stored TUH otherwise" in run("convert", "p.cup", UNIT, code=1).stderr
    assert held() == [("TUH", 45)]


@pytest.mark.parametrize(("options", "taken"), [("max_waypoints=5", 2), ("model=f1", 0)])
def test_a_unit_that_takes_no_more_says_so(run, options, taken):
    put("p.cup", *points(50).waypoints)
    assert "flymaster-full" in run("convert", "p.cup", f"{UNIT},{options}", code=1).stderr.codes
    assert len(held()) == taken


def test_replace_names_what_stays_and_a_backup_keeps_odd_names(run):
    run("info", f"{UNIT},model=b1nav")
    odd = [["A*B, C", 60_000, 60_000, -5, 0], ["ST-LUC", 120_000, 60_000, 9, 1]]
    edit_memory("m.json", waypoints=odd)
    run("backup", UNIT, "b.json")
    run("restore", "b.json", UNIT)
    assert memory("m.json")["waypoints"] == odd
    put("p.cup", point("St-Luc", 3, 1))
    assert "menu: A*B, C" in run("convert", "p.cup", UNIT, "--replace", "--yes").stderr
    assert memory("m.json")["waypoints"] == [odd[0], ["ST-LUC", 180_000, 60_000, 500, 1]]


def test_its_stored_memory_and_trace_still_open(run_json):
    stored = ROOT / "tests" / "stored" / "flymaster-1"
    shutil.copy(stored / "memory.json", "m.json")
    listed = run_json("list", f"{UNIT},serial=1")
    assert (len(listed["waypoints"]), len(listed["flights"])) == (3, 1)
    assert run_json("list", f"flymaster:replay={stored / 'list.trace'}") == listed


JOBS = {
    "sync": ["sync", UNIT, "out/p.cup", "--track-changes"],
    "flights": ["flights", UNIT, "out"],
}


@pytest.fixture(
    params=[
        ("gpssd", "flights"),
        ("b1nav", "flights"),
        ("gps", "sync"),
    ],
    ids="-".join,
)
def attempt(request, run):
    """Runs the job from the same start. A unit that adds shows anything that is sent twice."""
    model, job = request.param
    put("p.cup", point("Hut", 45), point("Barn", 44))
    run("info", f"{UNIT},model={model},equal_name=add,burst=yes,unknown_record=yes")
    flights = [each | {"fixes": each["fixes"][:40]} for each in memory("m.json")["flights"]]
    edit_memory("m.json", flights=flights)
    start = Path("m.json").read_bytes()

    def attempt(fault, afresh=True):
        if afresh:
            Path("m.json").write_bytes(start)
            shutil.rmtree("data", ignore_errors=True)
            shutil.rmtree("out", ignore_errors=True)
            Path("out").mkdir()
            shutil.copy("p.cup", "out")
        words = [word + fault if word == UNIT else word for word in JOBS[job]]
        code = run(*words, code=None).exit_code
        return (
            code,
            sorted(held()),
            {path.name: path.read_bytes() for path in Path("out").iterdir()},
        )

    attempt.right = attempt("")
    assert attempt.right[0] == 0
    attempt.steps = range(1, next(n for n in range(1, 99) if attempt(f",hangup={n}")[0] == 0))
    assert len(attempt.steps) > 3
    return attempt


def test_a_single_fault_is_overcome_and_a_lasting_one_loses_nothing(attempt):
    for step in attempt.steps:
        for fault in ("garble", "drop", "cut", "mute", "late", "lose"):
            assert attempt(f",{fault}={step}") == attempt.right, f"{fault}={step}"
        for fault in (f",hangup={step}", f",mute={step}-", f",garble={step}-"):
            outcome = attempt(fault)
            assert outcome[0] == 1 or outcome == attempt.right, fault
            assert attempt("", afresh=False) == attempt.right, fault
