from dataclasses import replace
from pathlib import Path

import aerofiles.igc
import gpxpy
import numpy as np
import pytest

import varioport
from support.places import SAMPLES
from varioport.model import Datum, Role
from varioport.toolkit.flight import analyse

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
    assert told("igc-time-backwards") + told("igc-stray-time") == [line]


def test_a_rollover_is_offered_a_shift_which_voids_the_signature(flight, told, dump):
    lines = ("HFDTEDATE:301005,01", fix(), "GABC")
    assert flight(*lines).original.signed
    assert told("igc-date-rollover")
    shifted = flight(*lines, **{"shift-weeks": 1024})
    assert clock(shifted) == ["2025-06-15T12:00:00"]
    assert told("igc-edited")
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
    assert bool(told("heights-taken-as-sea-level")) == (datum is None)
    once = dump(varioport.Dataset.of([flight(DATE, header, fix(), geoid="48m")]), "g.igc")
    assert load("h.igc", once, geoid="48m").tracks[0].altitude[0] == corrected


@pytest.mark.parametrize("name", ["f.gpx", "f.kml"])
def test_a_fix_at_zero_zero_is_left_out_of_lines_and_counted(flight, dump, told, name):
    track = flight(DATE, "B1200000000000N00000000EV0050000000", fix("120001"), fix("120002"))
    dump(varioport.Dataset.of([track]), name)
    assert list(varioport.read(name).tracks[0].lat) == [47, 47]
    assert told("fixes-without-position")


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
    assert told("igc-fix-skipped") == [4, 5]


def test_an_unchanged_flight_keeps_its_bytes_whatever_comes_with_it(run):
    odd = f"AXXX\n{DATE}\r\r\nHFSITSITE:S\xfcd\r\n{fix()}\r\nGABC".encode("latin-1")
    Path("in.igc").write_bytes(odd)
    result = run("convert", "in.igc", SAMPLES / "task.cup", "out.igc")
    assert Path("out.igc").read_bytes() == odd
    assert "igc-route-lost" in result.stderr.codes


def test_a_changed_flight_has_no_signature_and_says_so(flight, dump, told):
    track = flight(DATE, fix(), fix("180001"), "GABC")
    with pytest.raises(ValueError, match="read-only"):
        track.lat[0] = 1
    text = dump(varioport.Dataset.of([replace(track, lat=np.array([46.99999999, -1.5]))]), "g.igc")
    assert "\nG" not in text
    assert told("igc-unsigned")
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


@pytest.mark.parametrize("place", ["0000000N00000000E", "0000003S00000001E"])
def test_a_placeholder_before_the_flight_starts_no_new_day(flight, place):
    track = flight(DATE, fix("235959", place, "V0000000000"), fix("100000"))
    assert clock(track.located()) == ["2025-06-15T10:00:00"]


def heights(*pairs):
    return [fix(f"1200{n:02}", rest=f"A{p:05}{g:05}") for n, (p, g) in enumerate(pairs)]


@pytest.mark.parametrize(
    ("pairs", "unknown"),
    [
        ([(0, 2050), (0, 2050), (2000, 2050)], [0, 1]),
        ([(200, 250), (0, 250), (200, 250)], [1]),
        ([(900, 0), (0, 0), (900, 0)], [1]),
        ([(2, 250), (0, 248), (-1, 247)], []),  # a day of high pressure
    ],
)
def test_a_pressure_altitude_that_drops_out_is_unknown(flight, told, pairs, unknown):
    track = flight(DATE, *heights(*pairs))
    assert np.flatnonzero(np.isnan(track.pressure_altitude)).tolist() == unknown
    assert bool(told("igc-pressure-dropout")) == bool(unknown)


def test_gnss_measures_the_climb_while_pressure_is_out(flight):
    pairs = [(0, 2000 + 3 * n) for n in range(30)] + [(2040, 2090)] * 30
    assert analyse(flight(DATE, *heights(*pairs))).best_climb == pytest.approx(3)


def test_a_gnss_altitude_that_drops_out_is_unknown(flight):
    track = flight(DATE, *heights((900, 950), (900, 0), (900, 950)))
    assert np.isnan(track.gnss_altitude).tolist() == [False, True, False]


UNSET_CLOCK = ("HFDTE010100", fix("000009", "0000001N00000002E"), "AXXX001", DATE, fix())


@pytest.mark.parametrize("name", ["g.gpx", "g.kml", "g.igc"])
def test_fixes_before_the_first_position_are_left_out(flight, dump, told, name):
    dump(varioport.Dataset.of([replace(flight(*UNSET_CLOCK))]), name)
    [track] = varioport.read(name).tracks
    assert (list(track.lat), clock(track)) == ([47], ["2025-06-15T12:00:00"])
    assert told("fixes-without-position") + told("igc-fixes-without-time")


def test_a_given_date_is_that_of_the_first_position(flight):
    assert clock(flight(*UNSET_CLOCK, date="2025-07-01"))[-1] == "2025-07-01T12:00:00"


def test_a_flight_that_is_really_at_the_origin_keeps_its_fixes(flight):
    places = ("0000001N00000002E", "0130000N00000002E", "0300000N00000002E")
    assert len(flight(DATE, *(fix(place=place) for place in places)).located()) == 3


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["HFDTE010170", fix()], "in the future"),
        (["HFDTE010100", fix()], "unset clock"),
        (["HFDTE060180", fix()], "rollover"),
        ([DATE, fix(), "HFDTE040725", fix()], "over a day"),
    ],
)
def test_dates_and_durations_that_cannot_be(flight, report, lines, words):
    flight(*lines)
    [warning] = [entry for entry in report.entries if entry.level == "warning"]
    assert words in warning.problem


@pytest.mark.parametrize("name", ["f.gpx", "f.kml", "f.nmea"])
def test_heights_above_the_ellipsoid_go_to_sea_level_once(flight, dump, name):
    track = flight(DATE, "HFALG:ELL", fix())
    dump(varioport.Dataset.of([track]), name)
    dump(varioport.read(name), "g.gpx")
    written = gpxpy.parse(Path("g.gpx").read_text()).tracks[0].segments[0].points[0].elevation
    assert written == pytest.approx(1050 - 48.4, abs=0.5)  # by PROJ
    assert analyse(track).highest == written


def test_the_geoid_can_be_asked_for_where_no_datum_is_named(flight):
    assert flight(DATE, fix(), geoid="auto").altitude[0] == pytest.approx(1050 - 48.4, abs=0.5)


@pytest.mark.parametrize(
    ("place", "flags", "times"),
    [
        ("4700000N00800000E", ["--to", "kml"], 1),
        ("4700000N00800000E", ["--to", "kml", "-O", "altitude=ground"], 0),
        ("4700000N00800000E", ["--to", "igc"], 0),
        ("5500000N04000000E", ["--to", "kml"], 0),  # where the geoid is near the ellipsoid
    ],
)
def test_an_unnamed_datum_is_told_once_and_only_where_it_matters(run, place, flags, times):
    for name in "abc":
        Path(f"{name}.igc").write_text(f"AXXX\n{DATE}\n{fix(place=place)}\n")
    result = run("convert", "a.igc", "b.igc", "c.igc", "out/", "-v", *flags)
    assert result.stderr.count("altitude datum") == times
