import io
from datetime import UTC, time
from xml.etree import ElementTree as ET

import aerofiles.xcsoar
import pytest

import varioport
from support.builders import point
from support.zones import sector
from varioport.model import Facing, Role, Route, RoutePoint, Shape, Zone


def their_task(zone, sorts=("Start", "Turn", "Finish"), **rules):
    """Three points northwards, as aerofiles writes them. `zone` is that of the middle ones."""
    stream = io.BytesIO()
    writer = aerofiles.xcsoar.Writer(stream)
    with writer.write_task(**rules):
        for number, sort in enumerate(sorts):
            with writer.write_point(type=sort):
                writer.write_waypoint(name=f"P{number}", latitude=46 + number, longitude=8)
                is_end = sort in ("Start", "Finish")
                writer.write_observation_zone(
                    **{"type": "Line", "length": 2000} if is_end else zone
                )
    return stream.getvalue()


def our_task(zone):
    """The course turns from north to east, so a symmetric sector opens to the north-west."""
    points = (
        RoutePoint(point("S", 0, 8), Role.START, Zone(1000)),
        RoutePoint(point("T", 0.1, 8), Role.TURN, zone),
        RoutePoint(point("F", 0.1, 8.1), Role.GOAL, Zone(1000)),
    )
    return varioport.Dataset.of([Route("T", points)])


def zones_in(text):
    return [each.attrib for each in ET.fromstring(text).iter("ObservationZone")]


@pytest.mark.parametrize(
    ("attributes", "zone"),
    [
        ({"type": "Cylinder", "radius": 700}, Zone(700)),
        ({"type": "Line", "length": 700}, Zone(350, Shape.LINE)),
        ({"type": "MatCylinder"}, Zone(1609.344)),
        ({"type": "FAISector"}, sector(10_000, 45)),
        ({"type": "BGAStartSector"}, sector(5000, 90)),
        ({"type": "Keyhole"}, sector(10_000, 45, 500, 180)),
        ({"type": "BGAFixedCourse"}, sector(20_000, 45, 500, 180)),
        ({"type": "BGAEnhancedOption"}, sector(10_000, 90, 500, 180)),
        ({"type": "SymmetricQuadrant", "radius": 8000, "angle": 60}, sector(8000, 30)),
        (
            {"type": "CustomKeyhole", "radius": 8000, "inner_radius": 750, "angle": 60},
            sector(8000, 30, 750, 180),
        ),
        (
            {
                "type": "Sector",
                "radius": 90,
                "start_radial": 350,
                "end_radial": 30,
                "inner_radius": 9,
            },
            sector(90, 20, 9, facing=Facing.FIXED, bearing=190),
        ),
    ],
    ids=lambda value: value["type"] if isinstance(value, dict) else "",
)
def test_every_zone_is_read_and_written_back(load, dump, told, attributes, zone):
    dataset = load("a.tsk", their_task(attributes, type="RT"))
    assert dataset.routes[0].points[1].zone == zone
    assert zones_in(dump(dataset, "b.tsk"))[1] == {k: str(v) for k, v in attributes.items()}
    assert not told("tsk-zone-reduced")


def test_a_sector_that_does_not_follow_the_legs_gets_radials(dump):
    _, turn, _ = zones_in(dump(our_task(sector(5000, 30, facing=Facing.PREVIOUS)), "a.tsk"))
    assert (turn["type"], turn["start_radial"], turn["end_radial"]) == ("Sector", "330", "30")


def test_a_zone_that_xcsoar_lacks_becomes_one_inside_it(dump, told):
    _, turn, _ = zones_in(dump(our_task(sector(9000, 40, 2000, 10)), "a.tsk"))
    assert (turn["radius"], turn["inner_radius"]) == ("9000", "2000")
    assert float(turn["start_radial"]) == pytest.approx(315 - 40, abs=0.1)
    assert told("tsk-zone-reduced")


def test_assigned_areas_stay_so_through_cup(load, dump):
    data = their_task(
        {"type": "Cylinder", "radius": 9000},
        ("Start", "Area", "Turn", "Finish"),
        type="Mixed",
        aat_min_time=12_600,
    )
    assert "TaskTime=03:30:00" in dump(load("a.tsk", data), "b.cup")
    task = ET.fromstring(dump(varioport.read("b.cup"), "c.tsk"))
    assert task.attrib == {"type": "Mixed", "aat_min_time": "12600"}
    assert [each.get("type") for each in task] == ["Start", "Area", "Turn", "Finish"]


def test_rules_and_optional_starts_survive(load, dump):
    data = their_task(
        {"type": "Keyhole"},
        ("Start", "Finish", "OptionalStart"),
        type="RT",
        start_open_time=time(11, 30),
        start_max_height=1500,
    )
    [route] = (dataset := load("a.tsk", data)).routes
    assert (route.gates, len(route.points)) == ((time(11, 30, tzinfo=UTC),), 2)
    task = ET.fromstring(dump(dataset, "b.tsk"))
    assert task.attrib == ET.fromstring(data).attrib | {"start_max_height_ref": "AGL"}
    assert [each.get("type") for each in task] == ["Start", "Finish", "OptionalStart"]


def test_what_a_race_loses_is_told(dump, report):
    roles = (Role.TAKEOFF, Role.START, Role.END_OF_SPEED, Role.GOAL)
    points = tuple(RoutePoint(point(role, 46 + n), role, Zone(400)) for n, role in enumerate(roles))
    gates = (time(12, tzinfo=UTC), time(13, tzinfo=UTC))
    route = Route("T", points, gates=gates, start_direction="enter")
    assert len(zones_in(dump(varioport.Dataset.of([route]), "a.tsk"))) == 3
    found = {each.code: each.data for each in report.entries}
    assert [each.value for each in found["task-rules-not-kept"]["details"]] == [
        "gates",
        "speed section",
    ]
    assert found["tsk-takeoff-lost"]["name"] == "takeoff"


def test_a_broken_zone_or_place_costs_only_itself(load, told):
    data = their_task({"type": "Star"}).replace(b'latitude="48"', b'latitude="480"')
    assert [p.zone for p in load("a.tsk", data).routes[0].points] == [Zone(1000, Shape.LINE), None]
    assert told("task-zone-skipped", "Star")
    assert told("task-point-skipped")


def race(*radii_and_latitudes, **rules):
    roles = (Role.START, Role.TURN, Role.GOAL)
    points = (
        RoutePoint(point(role, lat), role, Zone(radius))
        for role, (radius, lat) in zip(roles, radii_and_latitudes, strict=True)
    )
    return varioport.Dataset.of([Route("T", tuple(points), **rules)])


def test_an_exit_cylinder_is_scored_on_exit(dump):
    task = ET.fromstring(dump(race((2000, 46), (20_000, 46), (400, 46.02)), "a.tsk"))
    assert [each.get("score_exit") for each in task] == [None, "1", None]


@pytest.mark.parametrize(
    ("stated", "turn_latitude", "written", "outcome"),
    [
        ("enter", 46, "0", "done"),
        ("exit", 47, "1", "done"),
        (None, 47, None, "done"),
        (None, 46, "0", "done"),
        ("exit", 46, "1", "attention"),  # XCTrack writes `EXIT` for any start
    ],
)
def test_the_direction_of_the_start(dump, report, stated, turn_latitude, written, outcome):
    dataset = race((5000, 46), (400, turn_latitude), (400, 48), start_direction=stated)
    assert ET.fromstring(dump(dataset, "a.tsk")).get("start_score_exit") == written
    assert report.verdict().outcome == outcome
    read = varioport.read("a.tsk").routes[0].start_direction
    assert read == {"0": "enter", "1": "exit", None: None}[written]


def test_a_start_line_has_no_direction_but_keeps_its_attribute(load, dump):
    dataset = load("a.tsk", their_task({"type": "Keyhole"}, type="RT", start_score_exit=0))
    assert dataset.routes[0].start_direction is None
    assert ET.fromstring(dump(dataset, "b.tsk")).get("start_score_exit") == "0"


@pytest.mark.parametrize(("radius", "score_exit"), [(400, "1"), (300_000, None)])
def test_a_direction_against_the_course_stays_in_tsk_and_is_missed_elsewhere(
    load, dump, told, radius, score_exit
):
    data = their_task({"type": "Cylinder", "radius": radius}, type="RT")
    dataset = load("a.tsk", data.replace(b'"Turn"', b'"Turn" score_exit="%d"' % bool(score_exit)))
    assert ET.fromstring(dump(dataset, "b.tsk"))[1].get("score_exit") == score_exit
    assert not told("task-rule-lost")
    dump(dataset, "b.cup")
    assert told("task-rule-lost", "P1")


def test_an_unknown_attribute_of_a_point_is_kept_in_tsk_and_refused_elsewhere(load, run):
    data = their_task({"type": "Keyhole"}, type="RT").replace(b'"Turn"', b'"Turn" floor="900"')
    load("a.tsk", data)
    assert 'floor="900"' in run("convert", "a.tsk", "-", "--to", "tsk", "--strict").stdout
    assert "floor" in run("convert", "a.tsk", "b.cup", "--strict", code=1).stderr
