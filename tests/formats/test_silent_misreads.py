"""Spellings that a reader could pass over, and that must be understood or reported."""

import pytest

import varioport
from support.codes import coded
from support.places import SAMPLES
from varioport import FormatError

TASK = (
    "name,code,country,lat,lon / A,A,,4700.000N,00800.000E / B,B,,4720.000N,00830.000E / "
    "-----Related Tasks----- / T,???,A,B,A,??? / "
)
RING = "<LinearRing><coordinates>{0},46 {0},47 {0}.5,47 {0},46</coordinates></LinearRing>"


@pytest.mark.parametrize(
    "table",
    [
        "name,lat,Hemisphere,lon,Hemisphere / A,33.5,S,70.25,W",
        "name,LAT_DEG,LAT_MIN,LAT_HEMIS,LAT_DECIMAL,LONG_DEG,LONG_MIN,LONG_HEMIS,LONG_DECIMAL / "
        "A,33,30,S,-33.5,70,15,W,-70.25",
        'name,"Coordinates (East, North)" / A,"-70.25, -33.5"',
        'name,Coordinates (longitude first) / A,"-70.25, -33.5"',
    ],
)
def test_a_position_is_taken_whole_from_a_table(table, load):
    assert [each.position for each in load("a.csv", table).waypoints] == [(-33.5, -70.25)]


def test_minutes_in_their_own_column_are_never_dropped(load):
    with pytest.raises(FormatError, check=coded("csv-angle-split")):
        load("a.csv", "name,lat,min,lon,min / A,46,30,8,15")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "name,lat,lon (east negative) / A,40,105.3"),
        ("a.csv", "name,Latitude (DD.MMSS),lon / A,33.3030,8"),
        ("a.csv", "name,lat,lon,elevation / A,46.8,12.25,1000 / B,46.8,1"),
        ("a.gpx", '<gpx><wpt lat="1" lon="2"/><waypoint lat="3" lon="4"/></gpx>'),
    ],
)
def test_a_doubtful_point_needs_attention(name, content, load, report):
    load(name, content)
    assert report.verdict().outcome == "attention"


def test_a_second_ring_or_a_second_ceiling_is_not_lost(load):
    rings = "".join(f"<outerBoundaryIs>{RING.format(lon)}</outerBoundaryIs>" for lon in (8, 9))
    assert (
        len(
            load("a.kml", f"<kml><Placemark><Polygon>{rings}</Polygon></Placemark></kml>").airspaces
        )
        == 2
    )
    feature = (
        '{"type":"Feature","properties":{"name":"A","floor":"GND","ceiling":"FL95","upper":"FL195"},'
        '"geometry":{"type":"Polygon","coordinates":[[[8,46],[8,47],[9,47],[8,46]]]}}'
    )
    assert str(load("a.geojson", feature).airspaces[0].ceiling) == "FL195"


def test_a_task_time_is_carried_over_or_reported(load, dump, report):
    assert 'aat_min_time="7200"' in dump(load("a.cup", f"{TASK}Options,TaskTime=7200s"), "a.tsk")
    dump(load("b.cup", f"{TASK}Options,TaskTime=long"), "b.tsk")
    [lost] = [each for each in report.entries if each.code == "task-rule-lost"]
    assert [each.value for each in lost.data["details"]] == ["unknown"]


def test_a_decimal_comma_in_a_radius_is_read(load):
    (task,) = load("a.cup", f"{TASK}ObsZone=1,Style=1,R1=2,5km,A1=180").routes
    assert task.points[1].zone.radius == 2500


def test_a_task_that_a_file_holds_only_in_part_is_no_conflict():
    unit = "compeo:sim=a.json,model=6030"
    varioport.convert(SAMPLES / "task.xctsk", unit, sink_options={"competition": "yes"})
    varioport.sync(unit, "a.cup")
    assert varioport.sync(unit, "a.cup", prefer="b").differences == ()
    synced = varioport.sync(unit, "6015:sim", prefer="a")
    assert "task-rules-not-kept" in [finding.code for finding in synced.findings]
