import re
from datetime import time
from pathlib import Path

import aerofiles.seeyou
import pytest
from hypothesis import given
from hypothesis import strategies as st

import varioport
from support.builders import point
from support.places import SAMPLES
from varioport.model import Airfield, Facing, Role, Route, RoutePoint, Shape, Zone
from varioport.toolkit.coordinates import pack, unpack

HEADER = "name,code,country,lat,lon,elev,style,rwdir,rwlen,rwwidth,freq,desc,userdata,pics"
POINTS = f'{HEADER} / "A",,,4700.000N,00800.000E,1m,1 / "B",,,4710.000N,00800.000E,1m,1'
TASKS = f"{POINTS} / -----Related Tasks-----"


@pytest.mark.parametrize(
    "text",
    [
        f'{HEADER} / "F",C,CH,4730.000S,00815.000W,1000ft,5,090,0.5nm,30m,"123.500","Home, sweet"',
        (
            "Frequency,Longitude,Latitude,Title,Code,Country,Elevation,Style,Direction,Length,"
            'rwwidth,Description / 123.500,00815.000W,4730.000S,F,C,CH,1000FT,5,90,926,30M,"Home,'
            ' sweet"'
        ),
        '"F",C,CH,4730.000S,00815.000W,304.8,5,090,926m,30m,"123.500","Home, sweet"',
        (
            f"My points / {HEADER.replace(',', ';')} / ;;; / "
            "F;C;CH;4730,000S;00815,000W;304,8m;5;90;926,0m;30m;123,500;Home, sweet;;"
        ),
    ],
    ids=["standard", "other order", "no header", "spreadsheet"],
)
def test_layouts(load, text):
    [waypoint] = load("a.cup", text).waypoints
    details = {"code": "C", "country": "CH", "kind": "paved airfield", "description": "Home, sweet"}
    assert waypoint == point(
        "F", -47.5, -8.25, 304.8, airfield=Airfield(90, 926, 30, "123.500"), **details
    )


def test_without_a_header_the_older_layout_is_recognised_and_a_header_is_written(load, dump):
    dataset = load("a.cup", '"F",,,4730.000N,00815.000E,1m,5,090,900m,"123.500","Home"')
    assert (dataset.waypoints[0].airfield.frequency, dataset.waypoints[0].description) == (
        "123.500",
        "Home",
    )
    assert dump(dataset, "b.cup").splitlines()[0] == HEADER


def test_nameless_points_get_unique_names(load):
    row = ",,CH,4700.000N,00800.000E,500.0M,8,,,,"
    first, second = load("a.cup", f"{HEADER} / {row} / {row}").waypoints
    assert (first.name, second.name, first.elevation) == ("WP001", "WP002", 500)


def test_junk_costs_a_field_and_no_position_costs_a_row(load, told):
    rows = (
        '"J",,,4700.000N,00800.000E,high,1 / "K",,,4790.000N,00800.000E,1m,1 / * note / '
        '"L", , ,4700.000N ,00800.000E,,1,,,,, "a 20" ditch"'
    )
    junk, quoted = load("a.cup", f"{HEADER} / {rows}").waypoints
    assert (junk.elevation, quoted.description) == (None, 'a 20" ditch')
    assert (told("field-unreadable"), told("waypoint-unreadable")) == ([2], [3])


def test_an_open_quote_spans_lines_but_swallows_no_waypoint(load):
    rows = (
        '"A",,,4700.000N,00800.000E,1m,1,,,,,"one / two" / "B,,,4700.000N,00800.000E / '
        '"C,,,4701.000N,00800.000E'
    )
    waypoints = load("a.cup", f"{HEADER} / {rows}").waypoints
    assert [(each.name, each.description) for each in waypoints] == [
        ("A", "one\ntwo"),
        ("B", None),
        ("C", None),
    ]


def test_unset_ends_are_no_error_but_unknown_names_are(load, told):
    [task] = load("a.cup", f'{TASKS} / "T","???","A","Nowhere","B","???"').routes
    assert [(p.waypoint.name, p.role) for p in task.points] == [("A", Role.START), ("B", Role.GOAL)]
    assert told("cup-task-point-unknown") == [5]


def test_zones_and_options_survive(load, dump):
    lines = (
        "Options,NoStart=12:30:00,WpDis=False / "
        "ObsZone=1,Style=0,R1=1.5nm,A1=30,R2=500m,A2=180,A12=123.4,Reduce=1 / "
        "ObsZone=0,R1=1km,Line=1,Style=2"
    )
    dataset = load("a.cup", f'{TASKS} / "T","A","A","B","A" / {lines} / STARTS=A,B')
    [task] = dataset.routes
    sector = Zone(
        2778,
        Shape.SECTOR,
        half_angle=30,
        inner_radius=500,
        inner_half_angle=180,
        facing=Facing.FIXED,
        bearing=123.4,
    )
    assert [p.zone for p in task.points] == [
        None,
        Zone(1000, Shape.LINE, facing=Facing.NEXT),
        sector,
        None,
    ]
    assert task.gates == (time(12, 30),)
    assert task.points[2].waypoint is dataset.waypoints[1]
    assert load("c.cup", dump(dataset, "b.cup")) == dataset


def test_a_point_defined_in_its_task(load):
    text = f'{TASKS} / "T","???","A",,"B","???" / Point=2,"Own",,,4705.000N,00800.000E,1m,1'
    assert [each.name for each in load("a.cup", text).routes[0].waypoints] == ["A", "Own", "B"]


def test_a_task_keeps_its_points_when_their_names_clash(load, dump):
    route = Route("T", (RoutePoint(point("A", 1, 1)), RoutePoint(point("A", 2, 2))))
    again = load("c.cup", dump(varioport.Dataset((point("A", 3, 3),), (route,)), "b.cup"))
    assert [each.position.lat for each in again.routes[0].waypoints] == [1, 2]


def test_minutes_carry_and_aerofiles_reads_the_task(dump):
    dataset = varioport.read(SAMPLES / "task.cup") + varioport.Dataset.of(
        [point("Edge", 46.9999999, -7.9999999)]
    )
    assert "4700.000N,00800.000W" in dump(dataset, "b.cup")
    with Path("b.cup").open(encoding="utf-8") as stream:
        [task] = aerofiles.seeyou.Reader().read(stream)["tasks"]
    assert [zone["r1"]["value"] for zone in task["obs_zones"]] == [1000, 800, 1200, 400]


def test_cupx_is_read_after_pictures_and_a_prefix(load):
    points = (SAMPLES / "task.cupx").read_bytes()
    joined = b"CUPX" + bytes(252) + (SAMPLES / "site.kmz").read_bytes() + points
    assert load("a.cupx", joined) == varioport.read(SAMPLES / "task.cup")


def test_decimal_degrees_are_not_taken_for_minutes(load, told):
    [waypoint] = load("a.cup", f'{HEADER} / "A",,,46.8523N,9.5312W,1m,1').waypoints
    assert (waypoint.position, told("cup-decimal-degrees")) == ((46.8523, -9.5312), [2])


def test_an_empty_landing_is_no_landing(load):
    [route] = load("a.cup", f'{TASKS} / "T","A","A","B","A",""').routes
    assert [p.role for p in route.points] == [Role.TAKEOFF, Role.START, Role.TURN, Role.GOAL]


def test_two_files_joined(load):
    text = f'{TASKS} / "T","","A","C","" / {HEADER} / "C",,,4720.000N,00800.000E,1m,1'
    dataset = load("a.cup", text)
    assert [waypoint.name for waypoint in dataset.waypoints] == ["A", "B", "C"]
    assert [[w.name for w in route.waypoints] for route in dataset.routes] == [["A", "C"]]


@pytest.mark.parametrize(
    ("cells", "first"), [('"A","B","A"', 0), ('"A","B","A","???"', 0), ('"","A","B","A",""', 1)]
)
def test_with_a_zone_for_each_point_the_first_is_the_start(load, told, cells, first):
    zones = " / ".join(f"ObsZone={first + n},R1={n + 1}km,A1=180" for n in range(3))
    [route] = load("a.cup", f'{TASKS} / "T",{cells} / {zones}').routes
    assert [(p.role, p.radius) for p in route.points] == [
        (Role.START, 1000),
        (Role.TURN, 2000),
        (Role.GOAL, 3000),
    ]
    assert told("cup-task-without-takeoff") == [5]


def test_a_line_break_before_the_position_makes_no_waypoint(load):
    text = 'name,desc,lat,lon,elev,style / "A","one / two",4700.000N,00800.000E,1000 feet,1'
    assert load("a.cup", text).waypoints == (point("A", 47, 8, 304.8, description="one\ntwo"),)


def test_the_skydrop_gets_what_its_narrow_reader_takes(dump, told):
    field = point('Grün, "the" very long landing field', elevation=None, kind="outlanding")
    dataset = varioport.Dataset.of([field, Route("T", (RoutePoint(point("Top", code="T" * 60)),))])
    _, *lines = dump(dataset, "a.cup", dialect="skydrop").splitlines()
    form = r'"[^",]{1,20}","[^",]*",,4600\.000N,00800\.000E,(\d+)m,1,,,,'
    assert [re.fullmatch(form, line, re.ASCII)[1] for line in lines] == ["0", "500"]
    assert all(line.isascii() and len(line) <= 99 for line in lines)
    assert all(
        map(
            told,
            [
                "skydrop-task-lost",
                "skydrop-renamed",
                "elevation-set-to-zero",
                "skydrop-details-lost",
            ],
        )
    )


def test_a_task_by_codes_with_an_end_of_speed_section(load):
    points = " / ".join(
        f"Place {code},{code},,470{n}.000N,00800.000E,1m" for n, code in enumerate("ABC")
    )
    task = (
        "-----Related Tasks----- / T,???,A,B,C,??? / ObsZone=1,Style=1,R1=2000m,A1=180,SpeedStyle=2"
    )
    [route] = load("a.cup", f"name,code,country,lat,lon,elev / {points} / {task}").routes
    assert [(point.waypoint.name, point.role) for point in route.points] == [
        ("Place A", "start"),
        ("Place B", "end_of_speed"),
        ("Place C", "goal"),
    ]


def test_an_end_of_speed_section_is_written_with_seeyous_mark(dump):
    roles = (Role.START, Role.END_OF_SPEED, Role.GOAL)
    points = tuple(RoutePoint(point(role, 46 + n), role, Zone(400)) for n, role in enumerate(roles))
    text = dump(varioport.Dataset.of([Route("T", points)]), "a.cup")
    assert "ObsZone=1,Style=1,R1=400m,A1=180,SpeedStyle=2" in text


@pytest.mark.parametrize("cell", ["123.505 (TOWN INFO)", '"Town 123,505 MHz"', "123.505/122.1"])
def test_a_frequency_is_parted_from_the_text_beside_it(load, dump, cell):
    dataset = load("a.cup", f'{HEADER} / "A",,,4700.000N,00800.000E,1m,2,090,800m,,{cell},"Home"')
    words = cell.strip('"')
    assert f'"123.505","Home Frequency: {words}"' in dump(dataset, "b.cup")


def test_an_unknown_row_of_a_task_is_named_and_takes_no_zones(load, report):
    rows = '"T","???","A","B","???" / Penalty=0,Points=5 / ObsZone=0,R1=1km / ObsZone=0,Line=1'
    [route] = load("a.cup", f"{TASKS} / {rows}").routes
    assert route.points[0].zone == Zone(1000, Shape.LINE)
    [finding] = report.entries
    assert (finding.data["field"], finding.line, finding.needs_attention) == ("Penalty", 6, True)


@pytest.mark.parametrize("order", [1, -1], ids=["waypoints first", "task first"])
@pytest.mark.parametrize("task_file", ["task.qr.txt", "task.tsk"])
def test_waypoints_that_come_with_their_task_are_listed_once(dump, report, order, task_file):
    places = [point(name, 46.123456 + n, 8.654321, code=name) for n, name in enumerate("ABC")]
    dump(varioport.Dataset.of([*places, point("Other")]), "points.cup")
    dump(varioport.Dataset.of([Route("T", tuple(map(RoutePoint, places)))]), task_file)
    result = varioport.convert(["points.cup", task_file][::order], "out.cup", report=report)
    written = varioport.read("out.cup")
    listed = [(each.name, each.code) for each in written.waypoints]
    assert listed == [("A", "A"), ("B", "B"), ("C", "C"), ("Other", None)]
    assert [each.name for each in written.routes[0].waypoints] == ["A", "B", "C"]
    assert "4 waypoints" in str(result.verdict.done[-1])


@pytest.mark.parametrize(("elevation", "count"), [("30000m", 1), ("-9999m", 1), ("-430m", 0)])
def test_an_elevation_that_no_ground_has_is_reported(load, report, elevation, count):
    load("a.cup", f'{HEADER} / "A",,,4700.000N,00800.000E,{elevation},1')
    assert [each.code for each in report.entries] == ["elevation-impossible"] * count


@given(st.lists(st.tuples(st.floats(-90, 90), st.floats(-180, 180)), min_size=1, max_size=5))
def test_whole_columns_give_the_same_positions_as_single_cells(load, places):
    cells = [pack(varioport.Position(*place)) for place in places]
    rows = " / ".join(f"P,,,{lat},{lon}" for lat, lon in cells)
    found = [each.position for each in load("a.cup", f"{HEADER} / {rows}").waypoints]
    assert found == [unpack(lat, lon) for lat, lon in cells]
