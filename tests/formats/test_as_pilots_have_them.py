"""Waypoints, tasks and flights in the odd forms that real programs save."""

from dataclasses import replace
from pathlib import Path

import pytest

import varioport
from support.codes import coded
from support.places import SAMPLES
from varioport import Dataset, FormatError

FIX = "B1200004630000N00800000EA0100001000"
POINTS = (
    "name,code,country,lat,lon,elev,style / Home,H,IT,4530.000N,01100.000E,90m,2 / "
    "Tower,T,IT,4600.000N,01100.000E,500m,31"
)


def declared(load, count, *texts):
    records = (f"C46{n}0000N00800000E{text}" for n, text in enumerate(texts))
    content = f"AXXX / HFDTE150625 / C1506251100001506250001{count:02} / {' / '.join(records)}"
    return load("f.igc", f"{content} / {FIX}").tracks[0].task


def test_an_area_without_an_outer_edge_is_an_exit_cylinder(load):
    areas = ("00020009999999", "00050009999999", "00000000000400")
    task = declared(load, 1, "TAKEOFF", *(f"{each}000000360000P" for each in areas), "LANDING")
    assert task.start_direction == "exit"
    found = [(each.radius, each.direction) for each in task.points[1:-1]]
    assert found == [(2000, None), (5000, "exit"), (400, None)]


@pytest.mark.parametrize(
    ("texts", "names"),
    [
        (("STARTALPHA", "TURNBRAVO", "FINISHDELTA"), ["ALPHA", "BRAVO", "DELTA"]),
        (("START", "TURNAU", "FINISH"), ["START", "TURNAU", "FINISH"]),
    ],
)
def test_roles_that_are_glued_to_names(load, texts, names):
    task = declared(load, 1, "TAKEOFF", *texts, "LANDING")
    assert [each.name for each in task.waypoints[1:-1]] == names


def test_a_miscounted_declaration_of_a_flown_task_needs_no_attention(load, report):
    assert len(declared(load, 3, "Home", "A", "B", "C", "D", "Field").points) == 6
    assert not any(each.needs_attention for each in report.entries)


def test_a_rewritten_flight_has_the_required_headers(dump):
    [track] = varioport.read(SAMPLES / "watch.tcx").tracks
    codes = {line[2:5] for line in dump(track, "f.igc").splitlines() if line[0] == "H"}
    assert codes >= {"DTE", "PLT", "CM2", "GTY", "GID", "DTM", "RFW", "RHW", "FTY", "GPS", "PRS"}
    assert varioport.read("f.igc").tracks[0].header == track.header


@pytest.mark.parametrize("name", ["* Day 1", "Related tasks"])
def test_a_task_s_name_makes_it_no_comment(dump, name):
    task = replace(varioport.read(SAMPLES / "task.cup").routes[0], name=name)
    dump(Dataset(routes=(task,)), "t.cup")
    assert [each.name for each in varioport.read("t.cup").routes] == [name]


@pytest.mark.parametrize("order", [1, -1])
def test_tasks_find_their_waypoints_in_another_file(load, report, order):
    load("points.cup", POINTS)
    with pytest.raises(FormatError, check=coded("task-waypoints-missing")):
        load("tasks.cup", '-----Related Tasks----- / "Out","Home","Home","Tower","Home","Home"')
    found = varioport.read(["points.cup", "tasks.cup"][::order], report=report)
    assert [each.name for each in found.routes[0].waypoints[1:4]] == ["Home", "Tower", "Home"]
    assert len(found.waypoints) == 2
    assert not any(each.needs_attention for each in report.entries)


@pytest.mark.parametrize("name", ["task.cup", "waypoints.csv"])
def test_rows_that_a_spreadsheet_put_into_one_cell(name):
    lines = (SAMPLES / name).read_text("utf-8").splitlines()
    wrapped = ('"' + line.replace('"', '""') + '"' if "," in line else line for line in lines)
    Path(name).write_text("\n".join(wrapped), "utf-8")
    found, clean = varioport.read(name), varioport.read(SAMPLES / name)
    assert (found.waypoints, found.routes) == (clean.waypoints, clean.routes)


@pytest.mark.parametrize(("height", "metres"), [("950.0m", 950), ("950 m", 950), ("1000ft", 304.8)])
def test_a_kml_height_with_its_unit(load, height, metres):
    point = f"<Point><coordinates>11.5,46.5,{height}</coordinates></Point>"
    assert (
        load("p.kml", f"<kml><Placemark>{point}</Placemark></kml>").waypoints[0].elevation == metres
    )


def test_a_kml_flight_in_several_colourings_is_one_track(load):
    def line(first, last, rise=1):
        places = " ".join(f"8.{n:03},46.5,{1000 + rise * n}" for n in range(first, last + 1))
        return (
            f"<Placemark><LineString><coordinates>{places}</coordinates></LineString></Placemark>"
        )

    pieces = "".join(line(n, n + 1) for n in range(12))
    folders = (pieces, pieces, line(3, 6), line(0, 12, rise=2))
    found = load("f.kml", f"<kml>{''.join(f'<Folder>{each}</Folder>' for each in folders)}</kml>")
    assert [each.altitude[-1] for each in found.tracks] == [1012, 1024]


def test_pcx5_in_seconds(load):
    text = "I  PCX5 2.09 / U  LAT LON DMS / W  FIELD  N453015.000 W0101530.000 00120 Grass"
    [point] = load("p.wpt", text).waypoints
    assert (*point.position, point.elevation) == pytest.approx((45.504167, -10.258333, 120))


def test_polish_headings(load):
    text = "Nazwa;Długość;Szerokość;Wysokość / Żar;19,22;49,78;761"
    [point] = load("p.csv", text).waypoints
    assert (point.name, *point.position, point.elevation) == ("Żar", 49.78, 19.22, 761)


@pytest.mark.parametrize("header", ["", "Nimi;Pituus;Leveys / "])
def test_an_order_of_coordinates_that_is_open_is_not_guessed(load, report, header):
    text = f"{header}Levi;24,81;67,80 / Ruka;29,15;66,17"
    with pytest.raises(FormatError, check=coded("csv-order-open")):
        load("p.csv", text)
    assert load("p.csv", text, columns="name,lon,lat").waypoints[0].position == (67.8, 24.81)
    assert not report.entries
