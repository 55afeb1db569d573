"""Units that lack commands do all the rest, and say what was missing."""

import json
from pathlib import Path

import pytest

import varioport
from support.builders import memory, names, point, sent
from support.places import SAMPLES
from varioport import Dataset
from varioport._sessions.simulation import SimulatedLine
from varioport.toolkit.nmea import frame

FIRST = "compeo:sim=m.json,model=galileo,protocol=2003"
WITHOUT_CTRS = [
    f"{unit},unknown={answer}"
    for unit in (
        FIRST,
        "compeo:sim=m.json,model=5020,firmware=1.14",
        "compeo:sim=m.json,licence=no",
    )
    for answer in ("silence", "empty", "refusal")
]
LACKING = [
    *((address, "airspaces") for address in (*WITHOUT_CTRS, "compeo:sim=m.json,max_ctrs=0")),
    ("6015:sim=m.json,firmware=1.1.20", "routes"),
    ("6015:sim=m.json,firmware=1.1.19", "routes"),
]


@pytest.fixture
def lose_lines(monkeypatch):
    """Makes the Compeo's first answers to a request a bare XOFF XON."""

    def lose_lines(request, times):
        def losing(line, data, now):
            if data == frame(request) and left:
                left.pop()
                line._enqueue(b"\x13\x11", now, 0)
            else:
                put(line, data, now)

        put, left = SimulatedLine.put, [request] * times
        monkeypatch.setattr(SimulatedLine, "put", losing)

    return lose_lines


@pytest.mark.parametrize(("address", "kind"), LACKING)
def test_all_else_is_read_backed_up_and_written(run, run_json, address, kind):
    assert "lacks" in run_json("info", address)["status"]
    listed = run("list", address)
    assert "Eagle Launch" in listed.stdout
    assert f"holds no {kind}" in listed.stderr
    assert f"the backup has no {kind}" in run("backup", address, "b.json").stderr
    assert kind not in json.loads(Path("b.json").read_text())
    both = (SAMPLES / "task.cup", SAMPLES / "airspace.openair")
    assert "flytec-kind-not-sent" in run("convert", *both, address).stderr.codes
    assert "Gruenhorn Huette" in names(address)
    run("restore", "b.json", address, "--yes")
    assert ("Gruenhorn Huette" in names(address)) == ("2003" in address)
    assert f"holds no {kind}" in run("convert", *both, address, "--only", kind, code=1).stderr
    assert (
        "flytec-kind-unsupported"
        in run("delete", address, kind, "--all", "--yes", code=1).stderr.codes
    )


@pytest.mark.parametrize("answer", ["silence", "empty", "refusal"])
def test_the_first_compeo_with_an_fai_route(run, answer):
    address = f"{FIRST},unknown={answer}"
    told = run("convert", SAMPLES / "task.xctsk", address, "-O", "competition=yes").stderr
    assert "12:45 UTC" in told
    varioport.write(Dataset.of([point("New")]), address)
    assert "New              " in memory("m.json")["waypoints"]
    assert "COMPETITION-ROUTE" in names(address, "routes")
    assert "cannot delete" in run("delete", address, "waypoints", "New", "--yes", code=1).stderr
    assert "--flight shown" in run("flights", address, "out", code=1).stderr
    run("convert", address, "a.igc", "--flight", "shown")
    assert Path("a.igc").read_bytes() == memory("m.json")["flights"][0]["igc"].encode()


def test_what_is_lacking_is_found_out_once_and_soon(run):
    run("convert", SAMPLES / "task.xctsk", FIRST, "-O", "competition=yes")
    run("info", FIRST, "--trace", "t")
    unknown = [
        line for line in sent("t") if not line.startswith(("$PBRSNP", "$PBRWPS", "$PBRRTS,"))
    ]
    assert {unknown.count(line) for line in unknown} == {3}
    assert json.loads(Path("t").read_text().splitlines()[-1])["t"] < 6


def test_the_oldest_6015_still_gives_its_flights(run, run_json):
    address = "6015:sim=m.json,firmware=1.1.06"
    assert run_json("info", address)["status"]["lacks"] == "waypoints, routes"
    run("flights", address, "out")
    assert len(list(Path("out").iterdir())) == 2
    assert "cannot erase" in run("delete", address, "flights", "--all", "--yes", code=1).stderr


@pytest.mark.parametrize("request_", ["PBRWPS,", "PBRRTS,", "PBRCTR,", "PBRCTRI"])
def test_a_list_whose_lines_were_lost_is_not_backed_up_as_empty(run, lose_lines, request_):
    run("convert", SAMPLES / "airspace.openair", "compeo:sim=m.json")
    lose_lines(request_, 3 if request_ == "PBRCTRI" else 1)
    run("backup", "compeo:sim=m.json", "b.json")
    saved = json.loads(Path("b.json").read_text())
    assert [len(saved[kind]) for kind in ("waypoints", "routes", "airspaces")] == [5, 1, 7]


def test_ctrs_that_are_counted_but_never_listed_fail_the_backup(run, lose_lines):
    run("convert", SAMPLES / "airspace.openair", "compeo:sim=m.json")
    lose_lines("PBRCTR,", 99)
    assert "none of its 7 CTRs" in run("backup", "compeo:sim=m.json", "b.json", code=1).stderr
