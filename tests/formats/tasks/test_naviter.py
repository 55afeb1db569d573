"""Naviter's extension of XCTrack's format, by the keys of its specification."""

import json
from xml.etree import ElementTree as ET

import pytest

import varioport
from support.builders import point
from support.zones import sector
from varioport.model import Facing, Role, Route, RoutePoint, Shape, Zone

# 10 km around 46,8; 5 km around 46.5,8; and 3 km around 46,8.5.
PLACES = ("_oyo@_kwwG?_pR", "_oyo@_`yzG?owH", "_d{r@_kwwG?ozD")
KEYHOLE = {"a1": 45, "a2": 180, "r2": 500}


def code(start, turn, **task):
    points = [{"z": z, "n": name} for z, name in zip(PLACES, "ABC", strict=True)]
    turnpoints = [points[0] | {"t": 2} | start, points[1] | turn, points[2] | {"t": 3}]
    return "XCTSK:" + json.dumps({"taskType": "CLASSIC", "version": 2, "t": turnpoints} | task)


def current(turn, **options):
    return code({"x": [{"l": 1}]}, {"x": [turn]}, x=[{"id": "NAV", "v": 3} | options])


def content(text):
    return json.loads(text.removeprefix("XCTSK:"))


@pytest.mark.parametrize(
    "text",
    [
        current(KEYHOLE),
        code({"o": {"l": 1}}, {"o": KEYHOLE}, o={"v": 2}),
        code({"na_o": {"l": 1}}, {"na_o": KEYHOLE}, na_o={"v": 2}),
        code(
            {"x": [{}, {"l": 1}], "o": {"a1": 10}},
            {"x": [{"l": 1}, KEYHOLE]},
            x=[{"id": "OTHER"}, {"id": "NAV", "v": 3}],
        ),
    ],
    ids=["x", "o", "na_o", "second of two, and before o"],
)
def test_zones_are_found_under_each_key(load, report, text):
    zones = [each.zone for each in load("a.txt", text).routes[0].points]
    assert zones == [Zone(10_000, Shape.LINE), sector(5000, 45, 500, 180), Zone(3000)]
    assert not report.entries


@pytest.mark.parametrize(
    ("options", "zone"),
    [
        ({"a1": 30, "a12": 253.5}, sector(5000, 30, facing=Facing.FIXED, bearing=253.5)),
        ({"a1": 30, "dt": "toStart"}, sector(5000, 30, facing=Facing.START)),
        ({"a1": 45, "r2": 900, "dt": "toNext"}, sector(5000, 45, 900, facing=Facing.NEXT)),
        ({"l": 1, "dt": "toPrevious"}, Zone(5000, Shape.LINE, facing=Facing.PREVIOUS)),
    ],
)
@pytest.mark.parametrize("sink", ["b.qr.txt", "b.xctsk"])
def test_a_zone_is_read_and_written_back(load, dump, report, options, zone, sink):
    dataset = load("a.txt", current(options, tt=7200, hf=1))
    assert dataset.routes[0].points[1].zone == zone
    task = content(dump(dataset, sink))
    points, key = (task["t"], "x") if "t" in task else (task["turnpoints"], "extensions")
    assert (points[1][key], task[key]) == ([options], [{"id": "NAV", "v": 3, "tt": 7200, "hf": 1}])
    # A file is mostly for XCTrack, which does not read the extension.
    assert report.verdict().outcome == ("done" if sink == "b.qr.txt" else "attention")


def test_another_makers_extension_keeps_its_position(load, dump):
    text = code({"x": [{"l": 1}]}, {"x": [{}, {"k": 1}]}, x=[{"id": "NAV"}, {"id": "OTHER"}])
    task = content(dump(load("a.txt", text), "b.qr.txt"))
    assert [each["id"] for each in task["x"]] == ["OTHER", "NAV"]
    assert [each.get("x") for each in task["t"]] == [[{}, {"l": 1}], [{"k": 1}], None]


def test_the_task_time_and_the_finish_height_carry_over(load, dump, told):
    dataset = load("a.txt", current({"a1": 30}, tt=10_800, fa=900, bgi=600))
    task = ET.fromstring(dump(dataset, "b.tsk"))
    assert task.attrib == {
        "type": "AAT",
        "aat_min_time": "10800",
        "finish_min_height": "900",
        "finish_min_height_ref": "MSL",
    }
    # XCSoar would replace a symmetric sector in an area task by a cylinder.
    assert task[1].find("ObservationZone").get("type") == "Sector"
    assert told("task-rules-not-kept")
    assert not told("task-rules-not-kept", "900 m")
    assert "TaskTime=03:00:00" in dump(dataset, "b.cup")
    assert told("task-rules-not-kept", "900 m")
    again = content(dump(varioport.read("b.tsk"), "c.qr.txt"))
    assert again["x"] == [{"id": "NAV", "tt": 10_800, "fa": 900, "v": 3}]


@pytest.mark.parametrize("turn", [{"a1": 45, "r3": 9}, {"a1": 45, "dt": "toMoon"}, {"s": "oval"}])
def test_an_unknown_key_or_word_in_a_zone_is_refused_by_a_strict_job(load, run, report, turn):
    load("a.txt", current(turn))
    assert [each.code for each in report.entries] == ["unknown-critical-field"]
    run("convert", "a.txt", "b.cup", "--strict", code=1)


@pytest.mark.parametrize(
    ("sink", "zones", "radius", "outcome"),
    [
        ("a.qr.txt", "auto", 500, "done"),
        ("a.qr.txt", "naviter", 10_000, "done"),
        ("a.xctsk", "auto", 500, "done"),
        ("a.xctsk", "naviter", 10_000, "done"),
    ],
)
def test_xctrack_is_never_given_a_large_cylinder_unawares(
    dump, report, sink, zones, radius, outcome
):
    roles, keyhole = (Role.START, Role.TURN, Role.GOAL), sector(10_000, 45, 500, 180)
    places = [point(name, 46 + n) for n, name in enumerate("ABC")]
    route = Route("T", tuple(map(RoutePoint, places, roles, (Zone(400), keyhole, Zone(400)))))
    dump(varioport.Dataset.of([route]), sink, zones=zones)
    assert varioport.read(sink).routes[0].points[1].radius == radius
    assert report.verdict().outcome == outcome
