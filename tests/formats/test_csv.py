import csv
import io
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varioport
from support.builders import point
from varioport.plugin import Source
from varioport.toolkit import tables


@pytest.mark.parametrize(
    "text",
    [
        "Name,Lat,Lon,Altitude (ft) / Top,-46.5,8.25,1000",
        "Sites /  / Longitude;Latitude;Title;Elevation / 8,25;-46,5;Top;304,8",
        "name\tlatitude\tlongitude\tele / Top\t46°30'S\t8°15'00\"E\t304.8m",
        'name,lat,lon,elev / Top,"-46,5",00815.000E,1000ft',
    ],
)
def test_csv_columns_by_header(load, text):
    assert load("a.csv", text).waypoints == (point("Top", -46.5, 8.25, 304.8),)


def test_csv_with_unquoted_decimal_commas_names_the_cause(load, told):
    assert len(load("a.csv", "name,lat,lon / A,46,5,8,25 / B,46.5,8.25").waypoints) == 1
    assert told("waypoint-unreadable") == [2]


@pytest.mark.parametrize("name", ["a.csv", "a.cup"])
def test_no_cell_is_a_formula(dump, name):
    dataset = varioport.Dataset.of(point(f"{sign}SUM(A1)", description="=1") for sign in "=+-@")
    dump(dataset, name)
    with Path(name).open(newline="") as stream:
        assert not [cell for row in csv.reader(stream) for cell in row if cell[:1] in set("=+-@")]
    assert varioport.read(name) == dataset


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon,Elevation (ft AMSL) / A,\N{EN DASH}33.5,-70.5,1000",
        "name,lat,NS,lon,EW,Altitude (feet MSL) / A,33.5,S,70.5,W,1000",
    ],
)
def test_csv_keeps_signs_and_units(load, text):
    [waypoint] = load("a.csv", text).waypoints
    assert (waypoint.position, waypoint.elevation) == ((-33.5, -70.5), 304.8)


def test_csv_does_not_guess_at_signs_and_units(load, told):
    text = "name,lat,lon,ele (ells) / A,33.5-,1 / B,(33.5),1 / C,1,1,5"
    assert [(w.name, w.elevation) for w in load("a.csv", text).waypoints] == [("C", None)]
    assert (told("waypoint-unreadable"), told("field-unreadable")) == ([2, 3], [4])


def test_numbers_as_spreadsheets_group_them(load, told):
    wide = "\uff14\uff16\uff0e\uff18"
    waypoints = load("a.csv", f"name;lat;lon;ele / A;{wide};8,2;1 650 / B;46,8;8,2;1.650").waypoints
    assert [(w.position, w.elevation) for w in waypoints] == [
        ((46.8, 8.2), 1650),
        ((46.8, 8.2), None),
    ]
    assert told("field-unreadable") == [3]


def test_a_line_break_in_a_cell_makes_no_waypoint(load, report):
    text = 'name,desc,lat,lon,ele / Top,"Park at 46.123, 8.123 / then walk",46.80000,8.20000,120'
    description = "Park at 46.123, 8.123\nthen walk"
    assert load("a.csv", text).waypoints == (point("Top", 46.8, 8.2, 120, description=description),)
    assert not report.entries


def test_a_row_that_a_quote_takes_in_is_told(load, told):
    text = 'name,lat,lon,desc / A,46.100,8.100,"open / B,46.200,8.200,x / C,46.300,8.300,12"'
    assert len(load("a.csv", text).waypoints) == 1
    assert told("table-row-in-quotes") == [2]


@settings(max_examples=300)
@given(st.lists(st.lists(st.text('a1.," \n', max_size=7), min_size=1, max_size=4), max_size=4))
def test_whatever_the_csv_module_writes_is_read_back(table):
    table = [[*row, "end"] for row in table]
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(table)
    found = tables.rows(Source("a", stream.getvalue().encode(), {}, varioport.Report()), ",")
    assert [row.cells for row in found] == [[cell.strip() for cell in row] for row in table]


@settings(max_examples=500)
@given(st.text('a,;" \t\xa0', max_size=12), st.sampled_from(",;\t"))
def test_a_row_has_the_same_cells_whether_the_csv_module_reads_it_or_not(line, delimiter):
    line += delimiter + "end"
    [(_, _, cells)] = tables.records([line], delimiter)
    assert cells == tables._cells(line, delimiter)[0]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("altft", "1000"),
        ("ElevationFeet", "1000"),
        ("elevation_ft_msl", "1000"),
        ("Height in feet", "1000"),
        ("ele [ft]", "304.8 metres"),
        ("altm", "304.8"),
        ("alt msl", "304.8"),
        ("alt", "1000 feet"),
        ("alt", "1000'"),
        ("alt", "1 000 FT AMSL"),
    ],
)
def test_units_in_the_heading_or_the_cell(load, heading, cell):
    [waypoint] = load("a.csv", f"name,lat,lon,{heading},prox / A,1,2,{cell},1km").waypoints
    assert (waypoint.elevation, waypoint.radius) == (304.8, 1000)


def test_a_height_above_ground_is_no_elevation(load, told):
    [waypoint] = load("a.csv", "name,lat,lon,alt,height_agl / A,1,2,50 ft AGL,7").waypoints
    assert (waypoint.elevation, waypoint.extras) == (None, {"csv.height_agl": "7"})
    assert told("field-unreadable") == [2]


@pytest.mark.parametrize(
    "row",
    [
        "Old Mast,OLD,A,450,52 30.000N 101 15.000W,",
        "52.5000,-101.2500,Old Mast",
        "-101.25,52.5,Old Mast",
        "7;Old Mast;W101°15';N52°30'",
        'Old Mast,"52.5, -101.25"',
    ],
)
def test_without_a_header_the_columns_are_guessed(load, report, row):
    waypoints = load("a.csv", f"{row} / {row.replace('Old', 'New')}").waypoints
    assert [(w.name, w.position, w.elevation) for w in waypoints] == [
        (name, (52.5, -101.25), None) for name in ("Old Mast", "New Mast")
    ]
    [entry] = report.entries
    assert (entry.level, "guessed" in entry.problem) == ("warning", True)


def test_one_stray_row_does_not_swap_the_coordinates(load, told):
    text = "Aa,50.25,101.25 / Bb,51.25,101.25 / Total,101.50,2.50"
    assert [w.position.lat for w in load("a.csv", text).waypoints] == [50.25, 51.25]
    assert told("waypoint-unreadable") == [3]


def test_columns_can_be_given(load, report):
    dataset = load("a.csv", "8.25,46.5,Top,1000", columns="lon,lat,name,elev ft")
    assert (dataset.waypoints, report.entries) == ((point("Top", 46.5, 8.25, 304.8),), [])


def test_a_table_without_positions_gets_advice(load):
    with pytest.raises(varioport.FormatError, match="Name the columns"):
        load("a.csv", "Apples,3,4 / Pears,5,6")


@pytest.mark.parametrize("heading", ["Altitude [ft a.s.l.]", "Elevation (ft MSL)", "alt (in ft)"])
def test_a_datum_beside_the_unit(load, heading):
    [waypoint] = load("a.csv", f"name,lat,lon,{heading} / A,47,8,1000").waypoints
    assert waypoint.elevation == pytest.approx(304.8)


@pytest.mark.parametrize("name", ["long.csv", "long.cup"])
def test_a_long_table_loses_no_row_between_its_parts(load, told, monkeypatch, name):
    monkeypatch.setattr("varioport.toolkit.tables._ROWS_AT_ONCE", 7)
    rows = [f"P{n},,,{'bad' if n == 1001 else '4630.000N'},00815.000E,{n}m" for n in range(1100)]
    waypoints = load(name, " / ".join(["name,code,country,lat,lon,elev", *rows])).waypoints
    expected = [(f"P{n}", n) for n in range(1100) if n != 1001]
    assert [(each.name, each.elevation) for each in waypoints] == expected
    assert told("waypoint-unreadable") == [1003]
