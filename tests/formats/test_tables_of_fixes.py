"""CSV for flights and airspace, and workbooks."""

import csv
import io
from datetime import datetime

import numpy as np
import pytest

import varioport
from support.places import SAMPLES
from support.workbooks import workbook
from varioport import FormatError
from varioport.testing import sample


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("time", "2025-06-15T09:00:00Z", "2025-06-15T09:00:10Z"),
        ("Timestamp", "1749978000", "1749978010"),
        ("time (ms)", "1749978000000", "1749978010000"),
        ("No,Date,Time", "1,2025/06/15,09:00:00", "2,2025/06/15,09:00:10"),
        ("Datum,Zeit", "15.6.2025,9:00:00", "15.6.2025,9:00:10"),
        ("name,time", "TP1,2025-06-15 11:00:00+02:00", "TP2,2025-06-15 11:00:10+02:00"),
    ],
)
def test_timed_rows_without_names_are_a_track(load, heading, first, second):
    found = load(
        "f.csv", f"{heading},lat,lng,alt ft / {first},46.5,8,1000 / {second},46.501,8,1010"
    )
    [track] = found.tracks
    assert track.time.tolist() == [datetime(2025, 6, 15, 9, 0, each) for each in (0, 10)]
    assert (track.lat[1], track.gnss_altitude[0], found.waypoints) == (46.501, 304.8, ())


def test_timed_rows_with_names_stay_waypoints(load):
    text = "name,time,lat,lon / Peak,2025-06-15T09:00Z,46.5,8 / Lake,2025-06-15T09:10Z,46.6,8"
    assert [each.name for each in load("p.csv", text).waypoints] == ["Peak", "Lake"]


def test_flights_come_back(dump):
    sent = [*sample().tracks, *varioport.read(SAMPLES / "flight.igc").tracks]
    rows = list(csv.DictReader(io.StringIO(dump(sent, "f.csv"))))
    assert (len(rows), rows[0]["time"]) == (sum(map(len, sent)), "2026-07-01T23:59:30Z")
    for old, new in zip(sent, varioport.read("f.csv").tracks, strict=True):
        assert (new.name, new.breaks, new.time.tolist()) == (
            old.name,
            old.breaks,
            old.time.tolist(),
        )
        for name in ("lat", "lon", "gnss_altitude", "pressure_altitude"):
            assert np.allclose(getattr(new, name), getattr(old, name), rtol=0, atol=1e-7)
        assert new.channels.keys() == old.channels.keys()


def test_a_table_of_airspaces(dump):
    first, second = csv.DictReader(io.StringIO(dump(sample().airspaces, "zones.csv")))
    assert (first["airspace"], first["floor"], first["ceiling"]) == ("Sector 1", "300m AGL", "FL95")
    assert float(second["north"]) - float(second["south"]) == pytest.approx(2 / 60, rel=0.01)


def test_a_table_holds_one_kind(dump, told):
    assert dump(sample(), "all.csv").startswith("name,")
    assert len(told("kind-left-out")) == 3


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_reads_like_its_table(load, told, suffix):
    rows = [
        ["Name", "Lat", "Lon", "Elev (ft)"],
        ["Żar", 49.78, "19°13.2'E", 2500],
        [7, 1e-5, 8, ""],
    ]
    data = workbook(suffix, Notes=[["Club list"]], Points=[[], *rows])
    table = load("p.csv", "Name,Lat,Lon,Elev (ft) / Żar,49.78,19°13.2'E,2500 / 7,0.00001,8")
    assert load(f"p.{suffix}", data).waypoints == table.waypoints
    assert told("sheet-without-positions", "Notes")


def test_a_workbook_s_times_are_those_of_fixes(load):
    rows = [[datetime(2025, 6, 15, 9, 0, n), 46.5, 8 + n / 1e4] for n in range(3)]
    [track] = load("f.xlsx", workbook(Log=[["time", "lat", "lon"], *rows])).tracks
    assert track.time.tolist() == [row[0] for row in rows]


def test_a_sheet_that_would_fill_the_memory_is_refused(load):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(stream := io.BytesIO())
    with pytest.raises(FormatError, match="limit"):
        load("far.xlsx", stream.getvalue())
