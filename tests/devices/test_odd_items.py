"""What other programs leave on a unit blocks nothing, and is never lost."""

import json
import re
from pathlib import Path

import pytest

import varioport
from support.builders import edit_memory, memory, names, point, sent
from varioport import Dataset
from varioport.model import Route, RoutePoint

COMPEO, BASIC = "compeo:sim=m.json,odd=yes", "6015:sim=m.json,odd=yes"
both = pytest.mark.parametrize("address", [COMPEO, BASIC])


def places(name):
    stored = memory(name)["waypoints"]
    return sorted(stored.values() if isinstance(stored, dict) else (line[16:] for line in stored))


def test_names_are_read_as_they_are(report, told):
    odd = ["Top*Launch", "US$ Field", "A,B Ridge", "Grünhorn", "  Indented", "", "Twin", "Twin(2)"]
    stored = varioport.read(COMPEO, report=report)
    assert [each.name for each in stored.waypoints[5:]] == odd
    assert [each.name for each in stored.routes[1:]] == odd
    assert [each.name for each in stored.airspaces] == odd
    assert [route.waypoints[1].name for route in stored.routes[1:8]] == odd[:7]
    assert len(told("flytec-duplicate-name")) == 3


@both
def test_restoring_to_the_same_unit_writes_nothing(run, address):
    run("backup", address, "b.json")
    before = memory("m.json")
    assert "nothing to write" in run("restore", "b.json", address).stderr
    assert memory("m.json") == before


@both
def test_restoring_to_a_new_unit_loses_no_place(run, run_json, address):
    new = f"{address.partition(':')[0]}:sim=new.json"
    run("backup", address, "b.json")
    run("restore", "b.json", new, "--yes")
    assert places("new.json") == places("m.json")
    assert "  Indented" in names(new)
    old_routes, new_routes = (varioport.read(each).routes for each in (address, new))
    assert [[w.position for w in route.waypoints] for route in new_routes] == [
        [w.position for w in route.waypoints] for route in old_routes
    ]
    assert run_json("info", new)["identity"]["pilot"].startswith("Al*Star")
    assert "nothing to write" in run("restore", "b.json", new).stderr


@both
def test_an_upload_leaves_the_odd_ones_alone(address):
    before = names(address)
    varioport.write(varioport.read(address, only="waypoints") + Dataset.of([point("New")]), address)
    assert names(address) == [*before, "New"]


@pytest.mark.parametrize("index", [5, 12], ids=["unspellable", "twin"])
def test_a_new_route_can_use_a_point_that_no_request_can_name(index):
    waypoint = varioport.read(COMPEO).waypoints[index]
    varioport.write(Dataset.of([Route("New", (RoutePoint(waypoint),))]), COMPEO)
    assert varioport.read(COMPEO).routes[-1].waypoints[0].position == waypoint.position


def test_a_twin_that_cannot_be_overwritten_is_said_to_stay(report, told):
    route = Route("Twin(2)", (RoutePoint(point("Twin(2)", 45)),))
    plan = varioport.write(Dataset.of([route]), COMPEO, report=report).plan
    assert [change.action for change in plan.changes] == ["add", "add"]
    assert len(told("compeo-duplicate-stays")) == 2


def test_replace_removes_what_it_can_and_names_the_rest(run):
    run("delete", COMPEO, "routes", "--all", "--yes")
    varioport.write(Dataset.of([point("New")]), "a.cup")
    told = run("convert", "a.cup", COMPEO, "--replace", "--yes").stderr
    assert all(repr(name) in told for name in ("Top*Launch", "US$ Field", "A,B Ridge"))
    assert names(COMPEO) == ["Top*Launch", "US$ Field", "A,B Ridge", "New"]
    run("delete", COMPEO, "waypoints", "--all", "--yes")
    assert memory("m.json")["waypoints"] == {}


def test_one_twin_is_never_deleted_for_the_other(run):
    assert "tell apart" in run("delete", COMPEO, "routes", "Twin(2)", "--yes", code=1).stderr
    assert "spell" in run("delete", COMPEO, "routes", "A,B Ridge", "--yes", code=1).stderr
    run("delete", COMPEO, "routes", "Twin", "Twin(2)", "", "Grünhorn", "--yes")
    assert names(COMPEO, "routes")[1:] == ["Top*Launch", "US$ Field", "A,B Ridge", "  Indented"]


def test_a_6015_rewrite_renames_first_what_would_be_refused(run):
    run("info", BASIC)
    too_wide = "Wide            ;N  46'00.000;E   8'00.000; 12000;     0"
    edit_memory("m.json", waypoints=[*memory("m.json")["waypoints"], too_wide])
    told = run("delete", BASIC, "waypoints", "Larch Col", "--dry-run", "--trace", "t").stderr
    assert "6015-stored-name-changed" in told.codes
    assert "ACT_30_00\r\n" not in sent("t")
    told = run("delete", BASIC, "waypoints", "Larch Col", "--yes", "--verbose").stderr
    assert "Col d'Or > Col dOr" in told
    assert names(BASIC)[2:] == [
        *("Col dOr", "Top US 1", "Gruenhorn", "  Indented", "Unnamed", "Twin", "Twin(2)", "Wide")
    ]
    backup = re.search("Backup saved to (.*)", told)[1]
    assert len(json.loads(Path(backup).read_text())["waypoints"]) == 11
    run("restore", backup, BASIC)
    assert len(set(places("m.json"))) == 11


def test_a_6015_rewrite_goes_on_past_a_refusal(run):
    address = "6015:sim=m.json,refuse=Eagle Launch"
    told = run("delete", address, "waypoints", "Larch Col", "--yes", code=1).stderr
    assert "refused or lost: Eagle Launch" in told
    assert names(address) == ["Meadow Landing"]
    assert "interrupted" not in run("list", address).stderr


def test_a_refused_route_point_brings_the_old_route_back():
    address = "6015:sim=m.json,refuse=B"
    before = varioport.read(address).routes
    route = Route("R", (RoutePoint(point("A")), RoutePoint(point("B", 47))))
    with pytest.raises(varioport.InstrumentError, match="refuses B; the old route is back"):
        varioport.write(Dataset.of([route]), address)
    assert varioport.read(address).routes == before


@both
def test_undated_and_unsigned_flights_are_saved_as_they_are(run, run_json, address):
    assert run_json("list", address)["flights"][2]["facts"]["date"] == "unknown"
    for _ in range(2):
        told = run("flights", address, "out").stderr
    assert ("without a signature" in told) == (address == BASIC)
    saved = sorted(Path("out").iterdir(), reverse=True)
    assert [path.read_bytes() for path in saved] == [
        flight["igc"].encode() for flight in memory("m.json")["flights"]
    ]
    assert saved[-1].name.startswith("0000-00-00-FLY-")
