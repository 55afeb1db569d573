"""What the headings and cells of a table say about its positions."""

from pathlib import Path

import pytest

import varioport
from support.codes import coded


def positions(dataset):
    return [tuple(round(value, 4) for value in each.position) for each in dataset.waypoints]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Latitude (N),Longitude (W)", "40.0,105.3", (40, -105.3)),
        ("Latitude (°N),Longitude (°W)", "40.0,-105.3", (40, -105.3)),
        ("lat_s,lon_w", "33.5,70.25", (-33.5, -70.25)),
        ("Latitude deg South,Longitude [degrees_west]", "33.5,70.25", (-33.5, -70.25)),
        ("Latitude (S),Longitude (W)", "33.5N,70°15'E", (33.5, 70.25)),
        ("Lat (south negative),Lon (+E/-W)", "33.5,70.25", (33.5, 70.25)),
        ("Lat (DD MM SS),Lon (west positive)", "33 30 00,70.25", (33.5, -70.25)),
        ("LATITUDE N/S,LONGITUDE E/W", "47.000000S,008.000000E\0\0", (-47, 8)),
        ("Breite,Länge", "46.8,8.2", (46.8, 8.2)),
        ('"Coordinates (lon,lat)"', '"108.2, 46.8"', (46.8, 108.2)),
        ("Lng/Lat", "8.2 46.8", (46.8, 8.2)),
        ("lat_lon", "46.8 8.2", (46.8, 8.2)),
        ('"Position (x, y)"', "46.8N 8.2E", (46.8, 8.2)),
        ("WKT", "POINT (8.2 46.8)", (46.8, 8.2)),
        ("lat,lon", '"=""-33.5""",~-70.25', (-33.5, -70.25)),
        ("lat,lon", "46.00.30N,8.30.00E", (46.0083, 8.5)),
        ("lat,lon,zone,x,y", "46.8,8.2,32T,1,2", (46.8, 8.2)),
        ("x,y,Länge,lat,lon", "600000,200000,12,46.8,8.2", (46.8, 8.2)),
        ("zone,x,y", "North ridge,8.2,46.8", (46.8, 8.2)),
        # On its central meridian, 45° lies 0.9996 times the meridian arc of 4,984,944 m north.
        ("UTM zone,Easting (m),Northing (m)", "32T,500000,4982950", (45, 9)),
        ("zone,band,x,y", "19,G,500 000,5 017 050", (-45, -69)),
    ],
)
def test_a_position_is_read_as_its_heading_says(load, report, headings, cells, expected):
    assert positions(load("a.csv", f"name,{headings} / A,{cells}")) == [expected]
    assert not report.entries


def test_both_signs_under_a_western_heading_are_reported(load, report):
    dataset = load("a.csv", "name,lat,lon (W) / A,51,1.5 / B,51,-0.5")
    assert positions(dataset) == [(51, -1.5), (51, 0.5)]
    assert [entry.code for entry in report.entries] == ["csv-signs-against-heading"]


def test_a_remark_that_is_not_understood_is_reported(load, told):
    load("a.csv", "name,lat (radians),lon / A,0.8,0.1")
    assert told("csv-heading-remark") == [1]


def test_a_utm_table_is_found_under_any_name(load):
    text = "NOM\tZONE\tX\tY\tZ\tCOMMENTAIRE / D01\t32T\t500000\t4982950\t1200\tLAUNCH"
    [launch] = load("a.wpt", text).waypoints
    assert (launch.name, launch.elevation, launch.description) == ("D01", 1200, "LAUNCH")
    assert launch.position == pytest.approx((45, 9), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "header", "row"),
    [("a.wpt", "$FormatUTM", "A 32{} 0500000 {}"), ("a.csv", "name,zone,x,y", "A,32{},500000,{}")],
)
def test_a_northing_far_from_its_band_is_skipped(load, told, name, header, row):
    cells = [("T", 4982950), ("N", 4982950), ("T", 49), ("T", 498295), ("G", 501705)]
    dataset = load(name, " / ".join([header, *(row.format(*each) for each in cells)]))
    assert positions(dataset) == [(45, 9)] * 2
    assert told("waypoint-unreadable") == [4, 5, 6]


def test_a_program_that_mentions_columns_is_no_table():
    Path("a.py").write_text(
        '"""It takes name,lat,lon"""\nfor name,lat,lon in rows:\n    f(1,2,3)\n'
    )
    with pytest.raises(varioport.FormatError, check=coded("source-format-unknown")):
        varioport.read("a.py")
