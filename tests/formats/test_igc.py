from dataclasses import replace
from pathlib import Path

import aerofiles.igc
import gpxpy
import numpy as np
import pytest

import varioport
from support.places import SAMPLES
from varioport.model import Datum, Role

DATE = "HFDTE150625"


def fix(clock="120000", place="4700000N00800000E", rest="A0100001050"):
    return f"B{clock}{place}{rest}"


@pytest.fixture
def flight(load):
    def flight(*lines, **options):
        [track] = load("f.igc", "\r\n".join(["AXXX001", *lines, ""]), **options).tracks
        return track

    return flight


def clock(track):
    return [str(time)[:19] for time in track.time]


@pytest.mark.parametrize(
    "header", [DATE, "HFDTEDATE:150625,02", "HFDTEDATE150625", "HFDTEDATE: 150625"]
)
def test_forms_of_the_date(flight, header):
    assert clock(flight(header, fix())) == ["2025-06-15T12:00:00"]


def test_fields_and_extensions(flight):
    track = flight(
        DATE,
        "I033636LAD3737LOD3840ENL",
        fix(place="4730500S00815250W", rest="A-001200100" + "55999"),
    )
    assert (track.lat[0], track.lon[0]) == pytest.approx(
        (-47 - 30.5005 / 60, -8 - 15.2505 / 60), abs=1e-9
    )
    assert (track.pressure_altitude[0], track.gnss_altitude[0]) == (-12, 100)
    assert {name: list(values) for name, values in track.channels.items()} == {"ENL": [999]}


def test_midnight(flight):
    assert clock(flight(DATE, fix("235959"), fix("000001")))[1] == "2025-06-16T00:00:01"


@pytest.mark.parametrize(
    ("times", "line"),
    [
        (("110000", "123000", "110002"), 4),
        (("110002", "110000", "110004"), 4),
        (("010000", "233000", "010002"), 4),
    ],
)
def test_a_stray_fix_is_flagged_and_changes_no_day(flight, told, times, line):
    track = flight(DATE, *map(fix, times))
    assert [time[:10] for time in clock(track)] == ["2025-06-15"] * 3
    assert told("time runs backwards") == [line]


def test_a_rollover_is_offered_a_shift_which_voids_the_signature(flight, told, dump):
    lines = ("HFDTEDATE:301005,01", fix(), "GABC")
    assert flight(*lines).original.signed
    assert told("shift-weeks=1024")
    shifted = flight(*lines, **{"shift-weeks": 1024})
    assert clock(shifted) == ["2025-06-15T12:00:00"]
    assert told("which voids its signature")
    assert "\nG" not in dump(varioport.Dataset.of([shifted]), "g.igc")


def test_pressure_altitude_of_zero_throughout_is_absent(flight):
    track = flight(DATE, fix(rest="A0000001050"), fix("120001", rest="A0000001051"))
    assert track.pressure_altitude is None
    assert list(track.altitude) == [1050, 1051]


@pytest.mark.parametrize(
    ("header", "datum", "corrected"),
    [
        ("HFALG:GEO", Datum.GEOID, 1050),
        ("HFALG:ELL", Datum.ELLIPSOID, 1002),
        ("HFFXA010", None, 1002),
    ],
)
def test_the_datum_is_recorded_and_corrected_at_most_once(
    flight, load, dump, told, header, datum, corrected
):
    track = flight(DATE, header, fix())
    assert (track.datum, track.altitude[0]) == (datum, 1050)
    dump(varioport.Dataset.of([track]), "f.gpx")
    assert bool(told("sea level is assumed")) == (datum is None)
    once = dump(varioport.Dataset.of([flight(DATE, header, fix(), geoid="48m")]), "g.igc")
    assert load("h.igc", once, geoid="48m").tracks[0].altitude[0] == corrected


@pytest.mark.parametrize("name", ["f.gpx", "f.kml"])
def test_a_fix_at_zero_zero_is_left_out_of_lines_and_counted(flight, dump, told, name):
    track = flight(DATE, "B1200000000000N00000000EV0050000000", fix("120001"), fix("120002"))
    dump(varioport.Dataset.of([track]), name)
    assert list(varioport.read(name).tracks[0].lat) == [47, 47]
    assert told("left out 1 fix without a position")


def test_odd_headers_are_not_fatal(load):
    [track] = load(
        "f.igc",
        f"AXYZ some app 1.0 / {DATE} / HSCCLCLASS:Sport / HFPLTPILOT:  not set / H / {fix()}",
    ).tracks
    assert (track.header.competition_class, track.header.pilot) == ("Sport", None)


@pytest.mark.parametrize(
    "header", ["C150625100000150625000100", "C1506251000000000000000-2", "LXXX none"]
)
def test_the_declared_task_is_read_and_exported(flight, dump, header):
    points = [
        "C0000000N00000000ETAKEOFF",
        "C4700000N00800000EA",
        "C4710000N00800000EB",
        "C0000000N00000000E",
    ]
    track = flight(DATE, header, *points, fix())
    assert [(p.waypoint.name, p.role) for p in track.task.points] == [
        ("A", Role.START),
        ("B", Role.GOAL),
    ]
    gpx = gpxpy.parse(dump(varioport.Dataset.of([track]), "f.gpx"))
    assert ([point.name for point in gpx.routes[0].points], len(gpx.tracks)) == (["A", "B"], 1)


def test_a_broken_fix_costs_only_itself(flight, told):
    assert (
        len(
            flight(
                DATE, fix(), "B1200014700X00N", fix("120002", "9900000N00800000E"), fix("120003")
            )
        )
        == 2
    )
    assert told("fix skipped") == [4, 5]


def test_an_unchanged_flight_keeps_its_bytes_whatever_comes_with_it(run):
    odd = f"AXXX\n{DATE}\r\r\nHFSITSITE:S\xfcd\r\n{fix()}\r\nGABC".encode("latin-1")
    Path("in.igc").write_bytes(odd)
    result = run("convert", "in.igc", SAMPLES / "task.cup", "out.igc")
    assert Path("out.igc").read_bytes() == odd
    assert "would void the signature" in result.stderr


def test_a_changed_flight_has_no_signature_and_says_so(flight, dump, told):
    track = flight(DATE, fix(), fix("120001"), "GABC")
    with pytest.raises(ValueError, match="read-only"):
        track.lat[0] = 1
    text = dump(varioport.Dataset.of([replace(track, lat=np.array([46.99999999, -1.5]))]), "g.igc")
    assert "\nG" not in text
    assert told("no signature")
    with Path("g.igc").open() as stream:
        errors, fixes = aerofiles.igc.Reader().read(stream)["fix_records"]
    assert (errors, [(each["lat"], each["gps_alt"]) for each in fixes]) == (
        [],
        [(47, 1050), (-1.5, 1050)],
    )


@pytest.mark.parametrize("place", ["0000000N00000000E", "4700000N00800000E"])
def test_a_run_of_stray_fixes_starts_no_new_day(flight, place):
    strays = [fix("000000", place, "V0000000000")] * 2
    assert clock(flight(DATE, fix("130000"), *strays, fix("130004")))[-1] == "2025-06-15T13:00:04"


def test_a_placeholder_before_the_flight_starts_no_new_day(flight):
    placeholder = fix("235959", "0000000N00000000E", "V0000000000")
    assert clock(flight(DATE, placeholder, fix("100000")))[-1] == "2025-06-15T10:00:00"
