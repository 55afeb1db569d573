"""What cannot be true reaches no figure and no sink, from whichever format it comes."""

from dataclasses import replace
from pathlib import Path

import gpxpy
import numpy as np
import pytest

import varioport
from support.codes import coded
from varioport import Track
from varioport.toolkit.flight import analyse

HEAD = "AXXX001 / HFDTE150625 / "


def fixes(altitudes, hour=12, minute=0):
    return " / ".join(
        f"B{hour:02}{minute + n // 60:02}{n % 60:02}46{30000 + 5 * n}N00800000E{each}"
        for n, each in enumerate(altitudes)
    )


def climbing(**changes):
    steps = np.arange(300)
    times = np.datetime64("2026-07-01T12:00") + steps * np.timedelta64(1, "s")
    heights = {"gnss_altitude": 1000.0 + steps, "pressure_altitude": 950.0 + steps}
    return replace(Track("F", 46 + steps / 1e4, steps * 0 + 8, time=times, **heights), **changes)


def points_of(text):
    return gpxpy.parse(text).tracks[0].segments[0].points


def test_a_negative_altitude_in_16_bits(load):
    [track] = load("f.igc", HEAD + fixes(["A0000100050", "A6553400049"])).tracks
    assert track.pressure_altitude.tolist() == [1, -2]


@pytest.mark.parametrize(("layout", "more"), [("", ""), ("I013638FXA / ", "007")])
def test_a_minus_before_five_digits(load, report, layout, more):
    altitudes = ["A-0000800034", "A-00006-00002", "A-000300039", "A0000100043"]
    [track] = load("f.igc", HEAD + layout + fixes(each + more for each in altitudes)).tracks
    assert track.pressure_altitude.tolist() == [-8, -6, -3, 1]
    assert track.gnss_altitude.tolist() == [34, -2, 39, 43]
    assert all(each.tolist() == [7] * 4 for each in track.channels.values())
    assert not report.entries


@pytest.mark.parametrize(("hour", "minute", "day"), [(0, 30, 16), (6, 0, 15), (7, 30, 15)])
def test_a_night_between_two_recordings(load, hour, minute, day):
    level = ["A0100001000"] * 20
    [track] = load("f.igc", f"{HEAD}{fixes(level, 8)} / {fixes(level, hour, minute)}").tracks
    assert track.time[-1].item().day == day
    assert analyse(track).duration.total_seconds() < 60


def test_a_barometer_far_off_gives_no_climb_and_is_named(run, dump):
    track = climbing(pressure_altitude=10_000 + np.arange(300) * 5.0)
    assert analyse(track).best_climb == pytest.approx(1)
    assert "pressure_altitude" not in dump(track, "f.gpx")
    altitudes = [f"A{10_000 + n}0{1000 + n}" for n in range(30)]
    Path("f.igc").write_text((HEAD + fixes(altitudes)).replace(" / ", "\n"))
    assert "pressure-altitude-impossible" in run("check", "f.igc", "--json").stdout
    run("convert", "f.igc", "copy.igc")
    assert Path("copy.igc").read_bytes() == Path("f.igc").read_bytes()


@pytest.mark.parametrize("wild", [80_003, 4000, -9999])
def test_a_wild_height_is_no_highest_point(dump, wild):
    heights = 1000.0 + np.arange(300)
    heights[100:103] = wild
    track = climbing(gnss_altitude=heights, pressure_altitude=None)
    assert analyse(track)[1::6] == (1299, pytest.approx(1))
    assert [each.elevation for each in points_of(dump(track, "f.gpx"))] == list(range(1000, 1300))


def test_an_altimeter_that_is_set_anew_is_no_climb():
    track = climbing(pressure_altitude=950.0 + np.arange(300) + 300 * (np.arange(300) > 150))
    assert analyse(track).best_climb == pytest.approx(1)


def test_a_stray_position_reaches_no_sink(dump):
    lat = climbing().lat.copy()
    lat[50] = 48
    points = points_of(dump(climbing(lat=lat), "f.gpx"))
    assert (len(points), max(each.latitude for each in points)) == (299, pytest.approx(46.0299))


def test_gaps_in_height_are_filled_alike_and_read_back_as_gaps(load, dump):
    flight = load("f.igc", HEAD + fixes(["A0110001150", "V0112000000", "A0110001150"]))
    assert [each.elevation for each in points_of(dump(flight, "f.gpx"))] == [1150, 1170, 1150]
    assert " 1170</gx:coord>" in dump(flight, "f.kml")
    for name in ("f.gpx", "f.kml"):
        assert np.isnan(varioport.read(name).tracks[0].gnss_altitude[1])


def test_an_impossible_elevation_and_radius_are_left_out(load, told):
    found = load(
        "t.cup",
        "name,code,country,lat,lon,elev,style / A,,,4600.000N,00800.000E,65535m,1 / "
        "B,,,4610.000N,00800.000E,500m,1 / -----Related Tasks----- / T,???,A,B,??? / "
        "ObsZone=0,R1=9999999m,A1=180 / ObsZone=1,R1=400m,A1=180",
    )
    assert [(p.waypoint.elevation, p.radius) for p in found.routes[0].points] == [
        (None, None),
        (500, 400),
    ]
    assert found.waypoints[0].elevation is None
    assert len(told("elevation-impossible")) == len(told("radius-impossible")) == 1


@pytest.mark.parametrize("name", ["points.cup", "zones.txt", "flight.igc"])
def test_a_web_page_is_called_so(load, name):
    with pytest.raises(varioport.FormatError, check=coded("file-is-web-page")):
        load(name, ' / <!DOCTYPE html><html><body>"A",,,4600.000N,00800.000E,1m,1</body></html>')


def test_a_route_without_points_is_not_written():
    with pytest.raises(varioport.VarioportError, check=coded("nothing-to-write")):
        varioport.write(varioport.Route("Empty", ()), "task.xctsk")


def test_a_receiver_that_finds_its_height_late_gives_way_to_the_barometer(dump):
    gnss = 1000.0 + np.arange(300)
    gnss[:12] = np.linspace(20, 1012, 12)
    assert points_of(dump(climbing(gnss_altitude=gnss), "f.gpx"))[0].elevation > 300
