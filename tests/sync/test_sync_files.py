"""A sync changes a club's file only where it must, and never over another change."""

import threading
from dataclasses import replace
from pathlib import Path

import gpxpy
import pytest

import varioport
from support.builders import point
from support.syncing import BARN, COMPEO, HUT, edit, held, read, route, sync
from varioport import Dataset, Report, VarioportError
from varioport._jobs.sync import sides
from varioport.model import Airfield

CUP = """version=2
* Kept by the club. Männlichen is closed in winter.
name,code,country,lat,lon,elev,style,rwdir,rwlen,freq,desc,owner
"Zürich Süd",ZRH,CH,4700.000N,00800.000E,1500ft,1,,,,"first line
second line",Müller
* fields
Hut,HUT,CH,4500.000N,00800.000E,1000m,3,,,123.450,"fine",club
Barn,BARN,CH,4400.000N,00800.000E,3281ft,1,,,,,
-----Related Tasks-----
* the Sunday task
Sunday,???,Hut,Zürich Süd,Hut,???
ObsZone=0,Style=2,R1=1.0km,A1=180
"""
CSV = """Club fields
Nr;Name;Breite;Länge;Höhe (ft);Pächter
1;Zürich Süd;47,0;8,0;1500;Müller
2;Hut;45,0;8,0;3281;Jäger

3;Barn;44,0;8,0;3281;
"""
GPX = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!-- Kept by the club -->
<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:o="urn:other" version="1.1" creator="x">
  <metadata><name>Fields</name></metadata>
  <wpt lat="47.0" lon="8.0"><name>Zürich Süd</name></wpt>
  <!-- fields -->
  <wpt lat="45.0" lon="8.0">
    <name>Hut</name>
    <extensions><o:style><o:colour>red</o:colour></o:style></extensions>
  </wpt>
  <wpt lat="44.0" lon="8.0"><name>Barn</name></wpt>
  <trk><name>Walk</name><trkseg><trkpt lat="1" lon="2"/></trkseg></trk>
</gpx>
"""
OZI = """OziExplorer Waypoint File Version 1.1
WGS 84
Reserved 2
garmin
1,Zürich Süd,47.000000,8.000000,40000.5,70,1,4,0,65280,,0,0,0,1500,6,0,17
2,Hut,45.000000,8.000000,,0,1,3,0,65535,,0,0,0,3281,6,0,17
3,Barn,44.000000,8.000000,,0,1,3,0,65535,,0,0,0,3281,6,0,17
"""


def change(side, name, **fields):
    [old] = [each for each in read(side).waypoints if each.name == name]
    edit(side, replace(old, **fields))


def found(side, name):
    return next(each for each in read(side).waypoints if each.name == name)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("name", "text", "kept"),
    [
        ("c.cup", CUP, ",HUT,CH,4530.000N,00800.000E,1000m,3,,,"),
        ("c.csv", CSV, "2;Hut;45,5;8,0;3281;Jäger;"),
        ("c.gpx", GPX, "<o:style><o:colour>red</o:colour></o:style>"),
        ("c.wpt", OZI, "2,Hut,45.5"),
    ],
    ids=["cup", "csv", "gpx", "ozi"],
)
def test_all_that_is_not_changed_stays_to_the_byte(name, text, kept, newline):
    Path(name).write_bytes(text.replace("\n", newline).encode("cp1252"))
    sync(name, "mine.geojson")
    change("mine.geojson", "Hut", position=(45.5, 8), description="CLOSED: wires")
    edit("mine.geojson", point("Grüningen", 43), without=["Barn"])
    sync(name, "mine.geojson", yes=True, prefer="b")
    now = Path(name).read_bytes().decode("cp1252")
    lines = iter(now.split(newline))
    touched = ("Hut,H", ";Hut", "2,Hut", "Barn", '"45.0"', "Nr;")
    assert all(x in lines for x in text.split("\n") if not any(each in x for each in touched))
    assert kept in now
    assert held(name) == {"Zürich Süd": 47, "Hut": 45.5, "Grüningen": 43}
    assert found(name, "Hut").description == "CLOSED: wires"
    assert sync(name, "mine.geojson") == []


def test_a_name_that_the_code_page_cannot_hold_turns_the_file_into_utf_8():
    Path("c.cup").write_bytes(CUP.encode("cp1252"))
    edit("mine.gpx", point("Коктебель", 43))
    sync("c.cup", "mine.gpx")
    assert {"Коктебель", "Zürich Süd"} <= held("c.cup").keys()
    assert CUP.split("\n")[1] in Path("c.cup").read_text("utf-8")


def test_gpx_keeps_its_code_page_whatever_the_names():
    Path("c.gpx").write_bytes(GPX.encode("latin-1"))
    edit("mine.cup", point("Коктебель", 43), HUT, BARN, route("Tour", HUT, BARN))
    sync("c.gpx", "mine.cup", prefer="a")
    parsed = gpxpy.parse(Path("c.gpx").read_text("latin-1").partition("?>")[2])
    assert [each.name for each in parsed.waypoints] == ["Zürich Süd", "Hut", "Barn", "Коктебель"]
    assert [each.name for each in parsed.routes[0].points] == ["Hut", "Barn"]


def test_a_task_is_changed_among_its_comments():
    Path("c.cup").write_text(CUP, "utf-8")
    sync("c.cup", "b.cup")
    Path("b.cup").write_text(
        Path("b.cup").read_text("utf-8") + "Options,TaskTime=03:00:00\n", "utf-8"
    )
    assert sync("c.cup", "b.cup") == [("update", "Sunday")]
    assert read("c.cup").routes[0].minimum_time == 10_800
    assert Path("c.cup").read_text("utf-8").startswith(CUP.partition("Sunday,")[0])


def test_sync_takes_options_for_reading(run):
    Path("c.csv").write_bytes("Čáslav,8.5,47.25\n".encode("iso8859-2"))
    edit("b.gpx", HUT)
    run("sync", "c.csv", "b.gpx", "-I", "columns=name,lon,lat", "-I", "encoding=iso8859-2")
    assert held("b.gpx") == {"Hut": 45, "Čáslav": 47.25}
    assert Path("c.csv").read_text("iso8859-2") == 'Čáslav,8.5,47.25\n"Hut",8,45\n'
    run("sync", "c.csv", "b.gpx", "-I", "columns=name,lon,lat", "-I", "colums=name", code=2)


@pytest.mark.parametrize("other", ["b.cup", "b.gpx", "b.csv"])
@pytest.mark.parametrize(
    "fields",
    [
        {"description": "CLOSED: wires"},
        {"description": None},
        {"code": "NEW"},
        {"kind": "paved airfield"},
        {"airfield": Airfield(frequency="122.800")},
    ],
    ids=str,
)
def test_every_field_that_both_sides_hold_follows(other, fields):
    edit(
        "a.cup",
        replace(HUT, code="OLD", description="fine", airfield=Airfield(frequency="123.450")),
    )
    sync("a.cup", other)
    change("a.cup", "Hut", **fields)
    assert sync("a.cup", other) == [("update", "Hut")]
    assert {name: getattr(found(other, "Hut"), name) for name in fields} == fields


def test_details_complete_each_other_and_rival_ones_are_a_conflict():
    edit("a.cup", replace(HUT, code="HUT"))
    edit("b.cup", replace(HUT, description="fine"))
    sync("a.cup", "b.cup")
    assert (
        found("a.cup", "Hut")
        == found("b.cup", "Hut")
        == replace(HUT, code="HUT", description="fine")
    )
    change("a.cup", "Hut", description="wet")
    change("b.cup", "Hut", description="dry")
    assert sync("a.cup", "b.cup") == [("conflict", "Hut")]
    sync("a.cup", "b.cup", prefer="b")
    assert found("a.cup", "Hut").description == "dry"


def test_a_row_that_is_typed_during_the_transfer_is_not_overwritten():
    class Typing(Report):
        def progress(self, label, done, total):
            if "Typed" not in (text := Path("a.cup").read_text()) and "Hut" in held(COMPEO):
                Path("a.cup").write_text(text + "Typed,,,4300.000N,00800.000E,1m,1\n")

    edit("a.cup", HUT)
    with pytest.raises(VarioportError) as failure:
        sync("a.cup", COMPEO, report=Typing())
    assert failure.value.code == "sync-file-changed"
    sync("a.cup", COMPEO, yes=True)
    assert held("a.cup") == held(COMPEO)
    assert {"Hut", "Typed", "Goat Ridge"} <= held(COMPEO).keys()


def test_syncs_on_one_club_file_take_turns():
    edit("club.cup", HUT)
    pilots = [f"p{number}.cup" for number in range(4)]
    for number, name in enumerate(pilots):
        varioport.write(Dataset.of([point(name, 40 + number)]), name)
    threads = [threading.Thread(target=sync, args=(name, "club.cup")) for name in pilots]
    with sides.locked("club.cup", Report()):
        for thread in threads:
            thread.start()
        threads[0].join(0.3)
        assert held("club.cup") == {"Hut": 45}
    for thread in threads:
        thread.join()
    assert held("club.cup").keys() == {"Hut", *pilots}
    assert not list(Path().glob(".*.lock"))


def test_a_route_with_points_of_its_own_adds_no_waypoints_where_none_are_needed():
    edit("a.gpx", HUT, route("Tour", HUT, BARN))
    sync("a.gpx", "b.geojson")
    assert held("a.gpx") == held("b.geojson") == {"Hut": 45}
    assert [each.name for each in read("b.geojson").routes[0].waypoints] == ["Hut", "Barn"]
    assert sync("a.gpx", "b.geojson") == []
