"""`sync --track-changes`: what follows, what is a conflict, and that nothing is lost."""

from dataclasses import replace
from datetime import UTC, time
from pathlib import Path

import pytest

import varioport
from support.builders import names, point, points
from support.syncing import (
    BARN,
    BASIC,
    COMPEO,
    HUT,
    MAST,
    Answering,
    assert_settled,
    course,
    edit,
    files,
    go_back_to,
    held,
    read,
    route,
    stores,
    sync,
)
from varioport import Report
from varioport.model import Role, Route, RoutePoint, Shape, Zone

LONG = "Grünhorn Hütte am oberen See"
PAIRS = [(COMPEO, BASIC), ("a.cup", COMPEO), ("a.gpx", BASIC), ("a.cup", "b.gpx")]


@pytest.fixture(params=[*PAIRS, *(pair[::-1] for pair in PAIRS)], ids="-".join)
def pair(request):
    edit(request.param[0], HUT, BARN, MAST)
    sync(*request.param)
    return request.param


def test_a_move_a_rename_and_a_deletion_follow(pair):
    ours, theirs = pair
    others = {name: lat for name, lat in held(theirs).items() if lat > 46}
    edit(ours, point("Hut", 45.5), point("Shed", 44), without=["Barn", "Mast"])
    assert sorted(sync(theirs, ours, yes=True)) == [
        ("remove", "Mast"),
        ("update", "Hut"),
        ("update", "Shed"),
    ]
    assert held(theirs) == others | {"Hut": 45.5, "Shed": 44}
    assert_settled(*pair)


def test_changes_cross_in_one_run(pair):
    ours, theirs = pair
    edit(ours, point("Hut", 45.5), without=["Mast"])
    edit(theirs, point("Barn", 44, elevation=900), point("New", 42))
    sync(*pair, yes=True)
    for side in pair:
        found = {w.name: (w.position.lat, w.elevation) for w in read(side).waypoints}
        assert {name: found[name] for name in found if found[name][0] < 46} == {
            "Hut": (45.5, 500),
            "Barn": (44, 900),
            "New": (42, 500),
        }


def test_without_consent_a_deletion_is_pending_and_all_else_is_synced(run, run_json):
    edit(COMPEO, HUT, BARN)
    run("sync", COMPEO, BASIC)
    edit(COMPEO, point("Hut", 45.5), without=["Barn"])
    assert "remove  waypoint  Barn" in run("sync", COMPEO, BASIC, "--dry-run").stdout
    for _ in range(2):
        told = run_json("sync", COMPEO, BASIC)
        assert told["outcome"] == "attention"
        assert "sync-removal-pending" in [each["code"] for each in told["findings"]]
        assert held(BASIC).items() >= {("Hut", 45.5), ("Barn", 44)}
        assert "Barn" not in held(COMPEO)
    assert run_json("sync", COMPEO, BASIC, "--yes")["outcome"] == "done"
    assert "Barn" not in held(BASIC)


def test_a_route_and_its_waypoint_are_pending_together():
    edit("a.cup", HUT, BARN, MAST, route("Tour", HUT, BARN))
    sync("a.cup", "b.gpx")
    edit("a.cup", without=["Tour", "Barn"])
    assert sorted(sync("a.cup", "b.gpx")) == [("pending", "Barn"), ("pending", "Tour")]
    assert sorted(sync("a.cup", "b.gpx", yes=True)) == [("remove", "Barn"), ("remove", "Tour")]


def test_tracking_starts_on_equal_sides():
    for name in ("a.cup", "b.cup"):
        edit(name, HUT, BARN)
    assert not varioport.sync("a.cup", "b.cup").differences
    edit("a.cup", without=["Barn"])
    varioport.sync("a.cup", "b.cup", yes=True)
    assert held("b.cup") == held("a.cup") == {"Hut": 45}


def test_a_simulator_without_a_memory_file_is_not_tracked():
    edit("a.cup", HUT)
    for _ in range(2):
        result = varioport.sync("a.cup", "compeo:sim", yes=True, report=Report())
        assert [(row.action, row.name) for row in result if row.side == "b"] == [("add", "Hut")]
    assert not Path("data/sync").exists()


def test_in_a_union_the_past_is_neither_kept_nor_used():
    varioport.sync(COMPEO, BASIC, track_changes=False)
    sync(COMPEO, BASIC, dry_run=True)
    assert not Path("data/sync").exists()
    sync(COMPEO, BASIC)
    edit(BASIC, without=["Goat Ridge"])
    varioport.sync(COMPEO, BASIC, track_changes=False, yes=True)
    assert "Goat Ridge" in held(BASIC)


@pytest.mark.parametrize(
    ("change", "on_b"),
    [
        ({"added": [point("Hut", 45.2)]}, {"Hut": 45.2}),
        ({"added": [point("Cabin", 45)], "without": ["Hut"]}, {"Cabin": 45}),
        ({"added": [], "without": ["Hut"]}, {}),
    ],
)
@pytest.mark.parametrize("winner", "ab")
def test_a_change_on_both_sides_is_a_conflict_until_settled(change, on_b, winner):
    edit(COMPEO, HUT)
    sync(COMPEO, BASIC)
    edit(COMPEO, point("Hut", 45.1))
    edit(BASIC, *change["added"], without=change.get("without", ()))
    before = stores()
    assert sync(COMPEO, BASIC, yes=True) == sync(COMPEO, BASIC, yes=True) == [("conflict", "Hut")]
    assert stores() == before
    sync(COMPEO, BASIC, yes=True, choices={("waypoints", "Hut"): winner})
    for side in (COMPEO, BASIC):
        found = {name: lat for name, lat in held(side).items() if lat < 46}
        assert found == ({"Hut": 45.1} if winner == "a" else on_b)
    assert_settled(COMPEO, BASIC)


def test_the_same_change_on_both_sides_is_none(pair):
    for side in pair:
        edit(side, point("Hut", 45.5), point("Shed", 44), without=["Barn", "Mast"])
    assert_settled(*pair)
    edit(pair[0], MAST)
    assert sync(*pair) == [("add", "Mast")]


def test_a_side_keeps_its_long_names_and_its_details():
    edit("a.cup", point(LONG, 45.123456, description="Keep me"), point(LONG + " 2", 44))
    sync("a.cup", BASIC)
    assert_settled("a.cup", BASIC)
    [short] = [name for name, lat in held(BASIC).items() if 45 < lat < 46]
    edit(BASIC, point(short, 45.5, radius=700))
    sync("a.cup", BASIC)
    assert held("a.cup")[LONG] == 45.5
    assert read("a.cup").waypoints[0].description == "Keep me"
    edit("a.cup", point("Obere Alpe hinter dem Wald", 45.5), without=[LONG, LONG + " 2"])
    sync("a.cup", BASIC, yes=True)
    [left] = [w for w in read(BASIC).waypoints if w.position.lat < 46]
    assert (left.name[:4], left.radius) == ("Ober", 700)
    assert_settled("a.cup", BASIC)


def test_duplicate_names_of_a_file_are_told_apart():
    edit("a.gpx", point("Twin", 44), point("Twin", 43), HUT)
    sync("a.gpx", COMPEO)
    edit("a.gpx", point("Twin", 43))
    sync("a.gpx", COMPEO, yes=True)
    assert sorted(lat for lat in held(COMPEO).values() if lat < 46) == [43, 45]
    assert_settled("a.gpx", COMPEO)


def test_a_rename_onto_another_waypoint_is_a_conflict(pair):
    edit(pair[0], point("Cabin", 45), without=["Hut"])
    edit(pair[1], point("Cabin", 40))
    before = stores()
    assert sync(*pair, yes=True) == [("conflict", "Cabin")]
    assert stores() == before


def test_a_full_instrument_takes_a_rename_and_an_exchange():
    sync("a.cup", COMPEO)
    edit("a.cup", *points(195).waypoints)
    sync("a.cup", COMPEO)
    edit("a.cup", point("First", 46), HUT, without=["P0", "P1"])
    sync("a.cup", COMPEO, yes=True)
    assert held(COMPEO) == held("a.cup")


def test_another_unit_on_the_same_port_has_no_past():
    edit(COMPEO, HUT)
    sync(COMPEO, BASIC)
    edit(BASIC, without=["Hut"])
    assert sync(COMPEO, f"{BASIC},serial=7", yes=True) == [("add", "Hut")]


@pytest.mark.parametrize(("other", "why"), [(f"{BASIC},serial=0", "serial"), (COMPEO, "told from")])
def test_sides_that_cannot_be_told_apart_are_refused(run, other, why):
    assert why in run("sync", COMPEO, other, "--track-changes", code=2).stderr


@pytest.mark.parametrize("emptied", [BASIC, COMPEO, "a.cup"])
def test_an_emptied_side_has_a_question_of_its_own(run, emptied):
    edit("b.gpx", HUT, BARN, MAST)
    sync("b.gpx", emptied)
    full = held("b.gpx")
    if ":" in emptied:
        for kind in ("routes", "waypoints"):
            run("delete", emptied, kind, "--all", "--yes")
    else:
        Path(emptied).write_text("name,code,country,lat,lon,elev,style\n")
    for words in ([], ["--prefer", "b"]):
        told = run("sync", "b.gpx", emptied, "--track-changes", "--yes", *words, code=1)
        assert "looks emptied or reset" in told.stdout
        assert held("b.gpx") == full
    start = files()
    asked = Answering(True)
    sync("b.gpx", emptied, report=asked)
    assert ["emptied or reset" in question for question in asked.questions] == [True]
    assert held("b.gpx") == held(emptied)
    go_back_to(start)
    sync("b.gpx", emptied, prefer="a", report=asked)
    assert (held(emptied), len(asked.questions)) == (full, 1)
    assert_settled("b.gpx", emptied)


def test_a_reset_to_the_makers_examples_counts_as_emptied():
    edit("a.cup", *points(20).waypoints)
    sync("a.cup", COMPEO)
    Path("c.json").unlink()
    assert {action for action, _ in sync("a.cup", COMPEO, yes=True)} == {"conflict"}
    assert len(held("a.cup")) == 25


def test_a_file_that_is_gone_is_made_again():
    sync("a.cup", COMPEO)
    Path("a.cup").unlink()
    sync("a.cup", COMPEO, yes=True)
    assert len(held("a.cup")) == len(held(COMPEO)) == 5


def test_an_unreadable_record_is_no_deletion():
    edit("a.cup", HUT, BARN)
    sync("a.cup", BASIC)
    whole = Path("a.cup").read_text()
    Path("a.cup").write_text(whole.replace("4500.000N", "45?0.000N"))
    for prefer in (None, "a", None):
        assert sync("a.cup", BASIC, prefer=prefer, report=Answering(True)) == [("conflict", "Hut")]
    Path("a.cup").write_text(whole)
    assert_settled("a.cup", BASIC)


def test_a_waypoint_stays_while_a_route_uses_it():
    sync(COMPEO, BASIC)
    edit(BASIC, without=["Goat Ridge"])
    for prefer in (None, "b"):
        [row] = varioport.sync(COMPEO, BASIC, track_changes=True, yes=True, prefer=prefer)
        assert (row.action, "Lake Tour uses it" in row.detail) == ("conflict", True)
    assert sync(COMPEO, BASIC, prefer="a", dry_run=True) == [("add", "Goat Ridge")]
    edit(COMPEO, without=["Lake Tour"])
    assert sync(COMPEO, BASIC, yes=True) == [("remove", "Goat Ridge")]


@pytest.mark.parametrize("sides", [("a.gpx", COMPEO), (COMPEO, "a.cup"), ("a.cup", "b.gpx")])
def test_routes_follow(sides):
    ours, theirs = sides
    tour, hop, old = route("Tour", HUT, BARN), route("Hop", BARN, HUT), route("Old", HUT, MAST)
    edit(ours, HUT, BARN, MAST, point("Spare", 41), tour, hop, old)
    sync(*sides)
    longer = route("Tour", HUT, BARN, point("Far", 42))
    edit(ours, longer, replace(hop, name="Jump"), without=["Hop", "Old", "Mast"])
    sync(*sides, yes=True)
    assert set(names(theirs, "routes")) & {"Tour", "Hop", "Jump", "Old"} == {"Tour", "Jump"}
    assert course(theirs, "Tour") == [("Hut", 45), ("Barn", 44), ("Far", 42)]
    assert "Mast" not in held(theirs)
    assert_settled(*sides)
    edit(ours, route("Tour", HUT, BARN))
    edit(theirs, route("Tour", BARN, HUT, BARN))
    assert sync(*sides) == [("conflict", "Tour")]


def test_a_route_follows_waypoints_that_change_on_either_side():
    edit("a.gpx", HUT, BARN, route("Tour", HUT, BARN))
    sync("a.gpx", COMPEO)
    edit("a.gpx", point("Cabin", 45), without=["Hut"])
    edit(COMPEO, point("Barn", 44.5))
    assert "conflict" not in dict(sync("a.gpx", COMPEO))
    assert course("a.gpx", "Tour") == course(COMPEO, "Tour") == [("Cabin", 45), ("Barn", 44.5)]
    assert "Hut" not in held(COMPEO)
    assert_settled("a.gpx", COMPEO)


def test_a_task_keeps_what_the_side_that_changed_it_cannot_hold():
    start = RoutePoint(HUT, Role.START, Zone(2000))
    goal = RoutePoint(BARN, Role.GOAL, Zone(300, Shape.LINE))
    edit("a.cup", HUT, BARN, Route("Race", (start, goal), gates=(time(12, tzinfo=UTC),)))
    edit(BASIC, without=["COMPETITION-ROUTE"])
    sync("a.cup", BASIC)
    [before], [flown] = read("a.cup").routes, read(BASIC).routes
    turn = RoutePoint(MAST, zone=Zone(700))
    edit(BASIC, replace(flown, points=(flown.points[0], turn, flown.points[1])))
    sync("a.cup", BASIC)
    [after] = read("a.cup").routes
    assert (after.name, after.gates, after.points[1].radius) == ("Race", before.gates, 700)
    assert [p.zone for p in after.points[::2]] == [p.zone for p in before.points]
    assert_settled("a.cup", BASIC)


def test_the_task_of_a_compeo_cannot_go_but_can_be_replaced():
    sync(COMPEO, BASIC)
    edit(BASIC, without=["COMPETITION-ROUTE"])
    assert sync(COMPEO, BASIC, yes=True) == [("conflict", "COMPETITION-ROUTE")]
    edit(BASIC, HUT, BARN, route("Next", HUT, BARN))
    sync(COMPEO, BASIC)
    assert course(COMPEO, "COMPETITION-ROUTE") == [("Hut", 45), ("Barn", 44)]


def test_the_past_of_one_route_is_not_taken_for_anothers():
    sync(COMPEO, BASIC, route="Lake Tour", prefer="a")
    tour = course(COMPEO, "Lake Tour")
    edit(BASIC, without=["COMPETITION-ROUTE"])
    assert sync(COMPEO, BASIC, yes=True) == []
    assert course(COMPEO, "Lake Tour") == tour


def test_what_a_compeo_cannot_address_blocks_nothing_else():
    odd = f"{COMPEO},odd=yes"
    sync("a.gpx", odd)
    assert_settled("a.gpx", odd)
    before = held(odd)
    edit("a.gpx", without=["Old Mill Crossing", "Twin(2)", "US$ Field"])  # the routes too
    rows = sync("a.gpx", odd, yes=True)
    assert {row for row in rows if row[0] != "conflict"} == {("remove", "Old Mill Crossing")}
    assert {name for action, name in rows if action == "conflict"} == {"Twin(2)", "US$ Field"}
    assert held(odd) | {"Old Mill Crossing": 46.87} == before


def test_names_that_a_rewrite_has_to_alter_are_no_renames():
    odd = f"{BASIC},odd=yes"
    sync("a.gpx", odd)
    edit("a.gpx", without=["Twin"])
    assert sync("a.gpx", odd, yes=True) == [("remove", "Twin")]
    assert ("Gruenhorn" in held(odd), "Grünhorn" in held("a.gpx")) == (True, True)
    assert_settled("a.gpx", odd)


def test_firmware_that_cannot_delete_still_takes_the_rest():
    old = f"{COMPEO},protocol=2003"
    edit("a.cup", HUT, BARN)
    sync("a.cup", old)
    edit("a.cup", MAST, without=["Hut"])
    assert sync("a.cup", old, yes=True) == [("add", "Mast"), ("conflict", "Hut")]
    assert sync("a.cup", old, prefer="b") == [("add", "Hut")]
