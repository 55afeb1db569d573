import shutil
from dataclasses import replace
from datetime import UTC, time
from pathlib import Path

import pytest

import varioport
from support.builders import memory, names, point, points, sent
from support.places import ROOT, SAMPLES
from varioport import Dataset
from varioport.model import Route, RoutePoint, Shape, Zone

COMPEO, BASIC = "compeo:sim=c.json", "6015:sim=s.json"


def put(address, *items):
    varioport.write(Dataset.of(items), address, force=True)


def place(address, name):
    return next(each for each in varioport.read(address).waypoints if each.name == name)


def assert_settled(run, a, b, *words):
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    assert "Already in sync" in run("sync", a, b, *words).stderr
    assert "Already in sync" in run("sync", b, a, *words).stderr
    assert {path: path.read_bytes() for path in before} == before


def test_both_get_the_union_and_a_second_run_writes_nothing(run):
    assert "Old Mill Crossin" in run("sync", COMPEO, BASIC, "--dry-run").stdout
    assert len(names(BASIC)) == 3
    run("sync", COMPEO, BASIC)
    assert {name[:16] for name in names(COMPEO)} == set(names(BASIC))
    assert (len(names(BASIC)), place(BASIC, "Larch Col").radius) == (6, 1000)
    assert_settled(run, COMPEO, BASIC)
    run("sync", COMPEO, BASIC, "--trace", "t")
    assert not [
        line
        for line in sent("t")
        if line.startswith(("$PBRWPR", "$PBRRTR", "ACT_30", "ACT_32", "ACT_40"))
    ]


def test_names_that_collide_or_lose_characters_stay_paired(run):
    put(
        COMPEO,
        point("Landing Meadow Aa", 45.1),
        point("Landing Meadow Ab", 45.2),
        point("St. John's #1", 45.3),
        point("###", 45.4),
    )
    put(COMPEO, point("Abcdefghijklmnopq", 45.5), point("Abcdefghijklmnopr", 45.6))
    run("sync", COMPEO, BASIC)
    assert len(names(COMPEO)) == len(set(names(BASIC))) == 12
    assert_settled(run, COMPEO, BASIC)


def test_a_name_that_another_program_cut_off_is_the_same_point(run):
    put(COMPEO, point("Landing Field Top", 45))
    put(BASIC, point("Landing Field To", 45 + 1 / 60_000))
    run("sync", COMPEO, BASIC)
    assert len(names(COMPEO)) == len(names(BASIC)) == 7


@pytest.mark.parametrize(("prefer", "lat"), [("a", 45), ("b", 44)])
def test_a_conflict_is_left_alone_until_a_side_is_preferred(run, prefer, lat):
    put(COMPEO, point("Hut", 45))
    put(BASIC, point("Hut", 44, radius=2000))
    assert "conflict  waypoint  Hut" in run("sync", COMPEO, BASIC, code=1).stdout
    assert (
        place(COMPEO, "Hut").position.lat,
        place(BASIC, "Hut").position.lat,
        len(names(BASIC)),
    ) == (45, 44, 7)
    run("sync", COMPEO, BASIC, "--prefer", prefer)
    assert (place(COMPEO, "Hut").position.lat, place(BASIC, "Hut").position.lat) == (lat, lat)
    assert place(BASIC, "Hut").radius == 2000
    assert_settled(run, COMPEO, BASIC)


def test_the_6015s_route_pairs_with_the_competition_route(run):
    run("sync", COMPEO, BASIC)
    [flown] = [route for route in varioport.read(COMPEO).routes if route.competition]
    assert [(p.waypoint.name, p.radius) for p in flown.points] == [
        ("Eagle Launch", 400),
        ("Larch Col", 1000),
        ("Meadow Landing", 200),
    ]


def test_or_with_the_named_one(run):
    assert "conflict  route" in run("sync", COMPEO, BASIC, "--route", "Lake Tour", code=1).stdout
    run("sync", COMPEO, BASIC, "--route", "Lake Tour", "--prefer", "a")
    assert [line[:4] for line in memory("s.json")["route"]] == ["Eagl", "Goat", "Mirr", "Mead"]
    assert_settled(run, COMPEO, BASIC, "--route", "Lake Tour")


def test_route_points_that_are_no_waypoints_settle_in_one_run(run):
    put(BASIC, Route("R", (RoutePoint(point("Only here", 45)), RoutePoint(point("Larch Col", 44)))))
    run("sync", COMPEO, BASIC)
    assert place(COMPEO, "Larch Col").position.lat == 46.74
    assert [w.position.lat for w in varioport.read(COMPEO).routes[-1].waypoints] == [45, 44]
    assert_settled(run, COMPEO, BASIC)


def test_a_route_over_a_conflicting_waypoint_moves_nothing(run):
    put(COMPEO, point("Larch Col", 45))
    assert "its waypoint Larch Col is in conflict" in run("sync", COMPEO, BASIC, code=1).stdout
    assert place(COMPEO, "Larch Col").position.lat == 45


@pytest.mark.parametrize("address", [COMPEO, BASIC, "other.gpx"])
@pytest.mark.parametrize("name", ["a.cup", "a.gpx", "a.kml", "a.csv", "a.wpt"])
def test_either_side_may_be_a_file(run, name, address):
    long = point("Grünhorn Hütte am oberen See", 45.123456, description="Keep me")
    put(name, long, point("Twin", 44), point("Twin", 43))
    put("other.gpx", point("Elsewhere in the hills", 42))
    run("sync", name, address)
    assert "Keep me" in varioport.read(name).waypoints[0].description
    assert len(names(name)) == len(names(address)) > 3
    assert_settled(run, name, address)


def test_a_missing_file_is_made_and_a_damaged_one_is_not_rewritten(run):
    run("sync", "new.cup", COMPEO)
    assert names("new.cup") == names(COMPEO)
    Path("bad.cup").write_text('"A",,,4700.000N,00800.000E,1m,1\n"B",,,somewhere,,1m,1\n')
    assert "bad.cup:2" in run("sync", "bad.cup", COMPEO, code=1).stderr
    assert "A" not in names(COMPEO)


def test_neither_side_is_written_if_one_has_no_room(run):
    varioport.write(points(198), "many.cup")
    run("sync", "many.cup", COMPEO, code=1)
    assert len(names("many.cup")) == 198


def test_another_start_time_is_a_conflict(run):
    [task] = varioport.read(SAMPLES / "task.xctsk").routes
    sides = [f"compeo:sim={name}.json,model=6030" for name in "ab"]
    for side, hour in zip(sides, (10, 13), strict=True):
        timed = Dataset.of([replace(task, gates=(time(hour, tzinfo=UTC),))])
        varioport.write(timed, side, options={"competition": "yes"})
    assert "conflict  route" in run("sync", *sides, code=1).output
    run("sync", *sides, "--prefer", "a")
    assert varioport.read(sides[1]).routes[-1].gates == (time(10, tzinfo=UTC),)
    assert_settled(run, *sides)


def test_the_route_follows_a_waypoint_that_moves(run):
    put("p.cup", point("Eagle Launch", 46.9, 8.2))
    run("sync", "p.cup", BASIC, "--prefer", "a")
    assert varioport.read(BASIC).routes[0].waypoints[0].position == (46.9, 8.2)
    assert_settled(run, "p.cup", BASIC)


@pytest.mark.filterwarnings("ignore::varioport.VarioportWarning")
def test_rewriting_a_file_of_another_program_is_told():
    Path("p.geojson").write_text('{"type": "Point", "coordinates": [8, 47], "note": "mine"}')
    assert "sync-file-rewritten" in [f.code for f in varioport.sync("p.geojson", BASIC).findings]
    assert "sync-file-rewritten" not in [
        f.code for f in varioport.sync("p.geojson", COMPEO).findings
    ]


def test_each_conflict_can_have_its_own_winner():
    put(COMPEO, point("Hut", 45), point("Barn", 43), point("Mast", 41))
    put(BASIC, point("Hut", 44), point("Barn", 42), point("Mast", 40))
    conflicts = [d for d in varioport.sync(COMPEO, BASIC, dry_run=True) if d.action == "conflict"]
    choices = {(d.kind, d.name): side for d, side in zip(conflicts, "ab", strict=False)}
    left = [d.name for d in varioport.sync(COMPEO, BASIC, choices=choices) if not d.side]
    assert left == ["Mast"]
    for side in (COMPEO, BASIC):
        assert [place(side, name).position.lat for name in ("Hut", "Barn")] == [45, 42]
    varioport.sync(COMPEO, BASIC, prefer="a", choices={("waypoints", "Mast"): "b"})
    assert place(COMPEO, "Mast").position.lat == 40
    with pytest.raises(varioport.UsageError, match="a or b"):
        varioport.sync(COMPEO, BASIC, choices={("waypoints", "Mast"): "both"})


@pytest.mark.parametrize("device", ["compeo", "6015"])
def test_short_names_that_the_first_release_stored_are_recognised(device):
    shutil.copytree(ROOT / "tests" / "stored" / "short-names-1", ".", dirs_exist_ok=True)
    rows = varioport.sync("long.gpx", f"{device}:sim={device}.json", dry_run=True)
    assert len(names("long.gpx")) == len(memory(f"{device}.json")["waypoints"]) == 8
    assert not rows.differences


@pytest.mark.parametrize("address", [COMPEO, BASIC])
@pytest.mark.parametrize("name", ["a.cup", "a.gpx"])
def test_blank_and_indented_names_stay_paired(run, name, address):
    run("sync", f"{address},odd=yes", name)
    assert_settled(run, address, name)


def test_a_keyhole_agrees_with_the_cylinder_that_stands_in_for_it(run):
    keyhole = Zone(10_000, Shape.SECTOR, half_angle=45, inner_radius=500, inner_half_angle=180)
    course = [RoutePoint(point(f"P{n}", 45 + n), zone=keyhole) for n in range(3)]
    put("a.cup", Route("Race", tuple(course)))
    run("sync", "a.cup", BASIC, "--prefer", "a")
    assert varioport.read(BASIC).routes[0].points[1].radius == 500
    assert_settled(run, "a.cup", BASIC)


def test_a_task_agrees_with_itself_without_take_off_and_landing(run):
    shutil.copy(SAMPLES / "task.cup", "a.cup")
    run("sync", "a.cup", "drive:sim=card")
    assert len(varioport.read("drive:sim=card").routes[0].points) < len(
        varioport.read("a.cup").routes[0].points
    )
    assert "Already in sync" in run("sync", "a.cup", "drive:sim=card").stderr


def test_a_route_point_that_is_no_waypoint_can_lose_a_conflict(run):
    put("a.gpx", point("Hut", 45))
    put("b.gpx", Route("R", (RoutePoint(point("Hut", 44)), RoutePoint(point("Barn", 43)))))
    run("sync", "a.gpx", "b.gpx", "--prefer", "a")
    assert place("b.gpx", "Hut").position.lat == 45
    assert_settled(run, "a.gpx", "b.gpx")
