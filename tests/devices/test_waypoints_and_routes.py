from dataclasses import replace
from datetime import UTC, time

import pytest

import varioport
from support.builders import memory, names, point, points, sent
from support.places import SAMPLES
from varioport import Dataset
from varioport.model import Role, Route, RoutePoint, Shape, Zone

COMPEO, BASIC = "compeo:sim=c.json", "6015:sim=s.json"
both = pytest.mark.parametrize("address", [COMPEO, BASIC])
GATES = (time(11, 0, tzinfo=UTC), time(11, 15, tzinfo=UTC), time(11, 30, tzinfo=UTC))
TASK = Route(
    "Day 1",
    (
        RoutePoint(point("Launch", 46.0), Role.TAKEOFF, Zone(400)),
        RoutePoint(point("Start", 46.1), Role.START, Zone(3000)),
        RoutePoint(point("Goal", 46.2), Role.GOAL, Zone(200, Shape.LINE)),
    ),
    gates=GATES,
    start_direction="enter",
)


def send_task(simulator="", report=None, task=TASK):
    varioport.write(
        Dataset.of([task]), COMPEO + simulator, options={"competition": "yes"}, report=report
    )
    return next(route for route in varioport.read(COMPEO).routes if route.competition)


@both
def test_names_are_fitted_and_routes_follow(address):
    long = [point(f"Südhang* Landeplatz, Wiese {n}", 46 + n) for n in (1, 2)]
    varioport.write(Dataset(tuple(long), (Route("R", tuple(map(RoutePoint, long))),)), address)
    stored = varioport.read(address)
    first, second = stored.waypoints[-2:]
    assert first.name.startswith("Sued")
    assert (first.name[-2:], second.name[-2:], second.position) == (" 1", " 2", (48, 8))
    assert [each.name for each in stored.routes[-1].waypoints] == [first.name, second.name]


@both
def test_namesakes_in_one_upload_are_all_stored(address):
    varioport.write(
        Dataset.of([point("Top", 46), point("TOP", 47), point("Top", 48), point("Top", 46)]),
        address,
    )
    assert sorted(names(address)[-3:]) == ["TOP(2)", "Top", "Top(3)"]


@both
def test_a_shortened_name_does_not_land_on_another_stored_point(address):
    for lat in (46, 47, 47):
        varioport.write(Dataset.of([point(f"Landingfieldbytheriver{'x' * lat}", lat)]), address)
    assert [
        each.position.lat for each in varioport.read(address).waypoints if each.name[:3] == "Lan"
    ] == [46, 47]


@both
def test_an_update_is_backed_up_first_and_only_differences_are_written(run, address):
    varioport.write(Dataset.of([point("Eagle Launch", 45)]), "a.cup")
    path = run("convert", "a.cup", address).stderr.partition("Backup saved to ")[2].splitlines()[0]
    assert varioport.read(address).waypoints[0].position.lat == 45
    run("convert", "a.cup", address, "--trace", "t")
    assert not [
        line for line in sent("t") if "WPR" in line or line.startswith(("ACT_30", "ACT_32"))
    ]
    run("restore", path, address)
    assert varioport.read(address).waypoints[0].position.lat == 46.8


def test_the_6015_keeps_a_radius_that_the_source_does_not_know():
    varioport.write(Dataset.of([point("Larch Col", 45)]), BASIC)
    assert (
        memory("s.json")["waypoints"][1]
        == "Larch Col       ;N  45'00.000;E   8'00.000;   500;  1000"
    )


def test_elevations_out_of_range_are_reported(report, told):
    varioport.write(Dataset.of([point("Dead Sea", elevation=-400)]), COMPEO, report=report)
    assert told("elevation-out-of-range")


@pytest.mark.parametrize(
    ("dataset", "cause"),
    [
        (points(196), "there would be 201"),
        (Dataset.of([Route("R", tuple(map(RoutePoint, points(31).waypoints)))]), "31 points"),
        (
            Dataset.of(Route(f"R{n}", (RoutePoint(point("A")),)) for n in range(20)),
            "there would be 21",
        ),
    ],
    ids=["waypoints", "route points", "routes"],
)
def test_the_compeo_refuses_too_much_before_any_write(dataset, cause):
    before = varioport.read(COMPEO)
    with pytest.raises(varioport.CapacityError, match=cause):
        varioport.write(dataset, COMPEO)
    assert varioport.read(COMPEO) == before


@pytest.mark.parametrize("replace", [False, True])
def test_a_full_6015_is_left_as_it_was_and_its_capacity_is_remembered(replace):
    before = varioport.read(f"{BASIC},max_waypoints=5")
    for dry_run in (False, True):
        with pytest.raises(varioport.CapacityError) as failure:
            varioport.write(points(7), BASIC, replace=replace, yes=True, dry_run=dry_run)
        assert failure.value.finding.data["most"] == 5
        assert varioport.read(BASIC) == before
    assert varioport.write(points(2), BASIC).plan.memory[0][1:] == (5, 5)


def test_a_full_6015_gets_the_nearest_waypoints_if_there_is_a_site():
    sent = points(9)
    varioport.write(sent, "many.cup")
    site = {"near": sent.waypoints[-1].position}
    before = names(f"{BASIC},max_waypoints=5")
    result = varioport.convert("many.cup", BASIC, filters=site, report=varioport.Report())
    assert sorted(names(BASIC)) == sorted([*before, "P7", "P8"])
    assert (result.outcome, result.counts["waypoints"]) == ("done", 2)


def test_a_route_too_long_for_the_6015_leaves_the_old_one():
    before = varioport.read(f"{BASIC},max_route_points=4").routes
    with pytest.raises(varioport.CapacityError, match="old route is back"):
        varioport.write(
            Dataset.of([Route("R", tuple(map(RoutePoint, points(5).waypoints)))]), BASIC
        )
    assert varioport.read(BASIC).routes == before
    varioport.write(points(1), BASIC)  # nothing is left unfinished


def test_replace_removes_the_others_but_not_those_that_a_route_needs(run):
    varioport.write(points(2), "a.cup")
    run("convert", "a.cup", COMPEO, "--replace", code=1)
    told = run("convert", "a.cup", COMPEO, "--replace", "--yes", "--verbose").stderr
    assert all(f"'{name}'" in told for name in names(COMPEO)[:4])
    assert "is used by Lake Tour" in told
    assert names(COMPEO) == [
        "Eagle Launch",
        "Goat Ridge",
        "Mirror Lake",
        "Meadow Landing",
        "P0",
        "P1",
    ]
    varioport.write(
        points(2) + Dataset.of([Route("Lake Tour", (RoutePoint(point("P0")),))]),
        COMPEO,
        replace=True,
        yes=True,
    )
    assert names(COMPEO) == ["P0", "P1"]


@pytest.mark.parametrize("order", ["big", "little"])
def test_a_task_on_the_5030_goes_into_memory(order):
    back = send_task(f",protocol=2005,order={order}")
    image = bytes.fromhex(memory("c.json")["eeprom"])
    words = [int.from_bytes(image[at : at + 2], order) for at in (256, 258, 260, 145)]
    assert (words, image[380], image[381]) == ([400, 3000, 200, 13 * 60], 3, 15)  # it is at UTC+2
    assert ([p.radius for p in back.points], back.gates) == ([400, 3000, 200], GATES)


def test_a_task_never_switches_the_5020s_emergency_sms(report):
    assert send_task(",model=5020", report).gates == GATES[:1]
    assert (bytes.fromhex(memory("c.json")["eeprom"])[380], memory("c.json").get("harmed")) == (
        0,
        None,
    )
    assert "task-rules-not-kept" in [each.code for each in report.entries]


def test_a_task_on_the_6030_goes_by_sentence():
    back = send_task(",model=6030")
    assert memory("c.json")["task"] == {
        "radii": [40, 300, 20],
        "modes": ["E", "E", "L"],
        "start": "01,1300,03,15,E",
    }
    assert (back.gates, back.start_direction, back.points[1].role) == (GATES, "enter", Role.START)
    assert [p.zone for p in back.points] == [p.zone for p in TASK.points]
    assert send_task(task=replace(TASK, gates=())).gates == ()


def test_a_radius_beyond_the_instrument_is_refused():
    wide = replace(TASK, points=(replace(TASK.points[0], zone=Zone(61_600)),))
    with pytest.raises(varioport.CapacityError, match="at most 50,000 m"):
        send_task(",protocol=2005", task=wide)


def test_a_route_is_picked_by_name_and_is_the_6015s_route_with_radii(run):
    varioport.write(
        Dataset.of([TASK, replace(TASK, name="Day 2", points=TASK.points[:2])]), "t.gpx"
    )
    assert "--route" in run("convert", "t.gpx", BASIC, code=1).stderr
    assert "Day 1, Day 2" in run("convert", "t.gpx", BASIC, "--route", "Day 9", code=1).stderr
    run("convert", "t.gpx", BASIC, "--route", "day 2")
    assert [(line[:6], line[-4:]) for line in memory("s.json")["route"]] == [
        ("Launch", " 400"),
        ("Start ", "3000"),
    ]


def test_the_compeo_explains_what_it_will_not_delete(run):
    send_task()
    assert (
        "used by Lake Tour"
        in run("delete", COMPEO, "waypoints", "Goat Ridge", "--yes", code=1).stderr
    )
    assert (
        "not deleted"
        in run("delete", COMPEO, "routes", "COMPETITION-ROUTE", "--yes", code=1).stderr
    )
    assert (
        "Did you mean 'Lake Tour'"
        in run("delete", COMPEO, "routes", "Lake Tur", "--yes", code=1).stderr
    )
    varioport.write(points(90), COMPEO)  # enough that deleting all leaves some behind
    run("delete", COMPEO, "routes", "--all", "--yes")
    run("delete", COMPEO, "waypoints", "--all", "--yes")
    assert (names(COMPEO), names(COMPEO, "routes")) == (
        ["Launch", "Start", "Goal"],
        ["COMPETITION-ROUTE"],
    )


def test_ctrs_are_deleted_one_or_all(run):
    run("convert", SAMPLES / "airspace.openair", COMPEO)
    run("delete", COMPEO, "ctr", "tmz overpass", "--yes")
    assert len(memory("c.json")["ctrs"]) == 6
    run("delete", COMPEO, "airspaces", "--all", "--yes")
    assert memory("c.json")["ctrs"] == {}


@pytest.mark.parametrize(
    ("words", "key", "left"),
    [
        (["waypoints", "Larch Col"], "waypoints", 2),
        (["routes", "--all"], "route", 0),
        (["flights", "--all"], "flights", 0),
    ],
)
def test_deleting_from_the_6015_needs_consent(run, words, key, left):
    assert "--yes" in run("delete", BASIC, *words, code=1).stderr
    assert len(memory("s.json")[key]) > left
    run("delete", BASIC, *words, "--yes")
    assert len(memory("s.json")[key]) == left


@both
@pytest.mark.parametrize(
    ("lat", "level", "distance"), [(46.8005, "note", "56 m"), (46.801, "warning", "111 m")]
)
def test_a_stored_waypoint_that_moves_far_is_a_warning(report, address, lat, level, distance):
    varioport.write(Dataset.of([point("Eagle Launch", lat, 8.2)]), address, report=report)
    [moved] = [entry for entry in report.entries if "is moved" in entry.problem]
    assert (moved.level, moved.detail) == (level, f"Eagle Launch: by {distance}")


@both
def test_a_name_that_was_shortened_otherwise_is_not_stored_twice(address):
    varioport.write(Dataset.of([point("Lanfield river")]), address)
    before = names(address)
    varioport.write(Dataset.of([point("Landingfield by the river")]), address)
    assert names(address) == before
