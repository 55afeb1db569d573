"""Flights that other programs spread over many placemarks."""

import shutil
import subprocess

import numpy as np
import pytest

import varioport
from support.places import SAMPLES


def place(step):
    return f"8,{47 + step / 100:.2f},{900 + step}"


def clock(minute):
    return f"2026-07-12T{10 + minute // 60}:{minute % 60:02}:00Z"


def point(step, name, minute=None):
    stamp = "" if minute is None else f"<TimeStamp><when>{clock(minute)}</when></TimeStamp>"
    shape = f"<Point><coordinates>{place(step)}</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{stamp}{shape}</Placemark>"


def line(*steps, more=""):
    shape = f"<LineString><coordinates>{' '.join(map(place, steps))}</coordinates></LineString>"
    return f"<Placemark>{more}{shape}</Placemark>"


def folder(name, *content):
    return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"


def steps(track):
    return [(track.altitude[segment] - 900).tolist() for segment in track.segments]


@pytest.mark.parametrize("path", ["", line(0, 1, 2)], ids=["alone", "drawn again"])
def test_timed_points_are_one_track(load, path):
    points = folder("Points", *(point(n, f"Log-{n}", n) for n in range(3)))
    dataset = load("a.kml", f"<kml>{folder('Log', points, path, point(9, 'Launch'))}</kml>")
    [track] = dataset.tracks
    assert (track.name, steps(track)) == ("Log", [[0, 1, 2]])
    assert [f"{each:%FT%TZ}" for each in track.time.tolist()] == [clock(n) for n in range(3)]
    assert [waypoint.name for waypoint in dataset.waypoints] == ["Launch"]


@pytest.mark.parametrize(
    ("title", "names", "minutes"),
    [
        ("Places", ["Hut", "Lake", "Peak"], [0, 1, 2]),
        ("Places", ["001", "002", "003"], [0, 200, 400]),
        ("Places", ["001", "002", "003"], [0, 0, 0]),
        ("Waypoints", ["001", "002", "003"], [0, 1, 2]),
        ("Turnpoints", ["B01", "B02", "B03"], [0, 1, 2]),
    ],
)
def test_timed_waypoints_stay_waypoints_and_keep_their_times(load, dump, title, names, minutes):
    dataset = load("a.kml", f"<kml>{folder(title, *map(point, range(3), names, minutes))}</kml>")
    assert ([waypoint.name for waypoint in dataset.waypoints], dataset.tracks) == (names, ())
    assert f"<time>{clock(minutes[2])}</time>" in dump(dataset, "a.gpx")


def test_numbered_waypoints_along_a_line_are_no_fixes(load):
    content = folder("Task", *(point(n, f"B{n}") for n in range(3)), line(0, 1, 2))
    assert len(load("a.kml", f"<kml>{content}</kml>").waypoints) == 3


@pytest.mark.parametrize(
    ("minutes", "style"),
    [([600, 20, 300, 600, 600], ""), (range(5), "<styleUrl>#route</styleUrl>")],
)
def test_the_timed_points_of_a_drawn_route_stay_points(load, minutes, style):
    names = ["1081", "Church", "1083", "1084", "1085"]
    points = (
        each.replace("</name>", f"</name>{style}") for each in map(point, range(5), names, minutes)
    )
    dataset = load(
        "a.kml", f"<kml>{folder('Route', folder('Points', *points), line(*range(5)))}</kml>"
    )
    assert [waypoint.name for waypoint in dataset.waypoints] == names
    assert [track.time for track in dataset.tracks] == [None]


def test_a_named_point_of_a_drawn_log_is_a_waypoint_too(load):
    points = folder("Points", *map(point, range(4), ["1", "Church", "3", "4"], range(4)))
    dataset = load("a.kml", f"<kml>{folder('Log', points, line(*range(4)))}</kml>")
    assert [waypoint.name for waypoint in dataset.waypoints] == ["Church"]
    assert list(map(steps, dataset.tracks)) == [[[0, 1, 2, 3]]]


def test_a_bad_point_costs_only_itself(load, told):
    points = [point(n, "", n) for n in range(5)]
    points[2] = points[2].replace("47.02", "north")
    assert steps(load("a.kml", f"<kml>{''.join(points)}</kml>").tracks[0]) == [[0, 1, 3, 4]]
    assert told("fix-position-unreadable") == [1]


@pytest.mark.skipif(not shutil.which("gpsbabel"), reason="GPSBabel is not installed")
@pytest.mark.parametrize("options", ["kml", "kml,track=1", "kml,lines=0"])
def test_a_flight_through_gpsbabel_comes_back_once(options):
    [flight] = varioport.read(SAMPLES / "flight.igc").tracks
    columns = {"time": flight.time, "gnss_altitude": flight.gnss_altitude}
    sent = varioport.Track("Flight", flight.lat, flight.lon, **columns)
    varioport.write(varioport.Dataset.of([sent]), "a.gpx")
    subprocess.run(
        ["gpsbabel", "-i", "gpx", "-f", "a.gpx", "-o", options, "-F", "a.kml"], check=True
    )
    dataset = varioport.read("a.kml")
    [track] = dataset.tracks
    assert (track.name, dataset.waypoints) == ("Flight", ())
    assert np.array_equal(track.time, flight.time)
    assert np.array_equal(track.altitude, flight.altitude)


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        ([(0, 1), (1, 2, 3), (3, 4)], [[[0, 1, 2, 3, 4]]]),
        ([(1, 2), (3, 4), (0, 1), (2, 3)], [[[0, 1, 2, 3, 4]]]),  # sorted by colour
        ([(0, 0), (0, 1), (1, 0), (0, 2)], [[[0, 0, 1, 0, 2]]]),
        ([(0, 1), (1, 2), (5, 6), (6, 7)], [[[0, 1, 2], [5, 6, 7]]]),
        ([(0, 1), (0, 2), (0, 3)], [[[0, 1]], [[0, 2]], [[0, 3]]]),  # three flights from one launch
    ],
)
def test_lines_that_continue_one_another_are_one_track(load, pieces, expected):
    content = folder("Flight", *(line(*piece) for piece in pieces))
    assert list(map(steps, load("a.kml", f"<kml>{content}</kml>").tracks)) == expected


def test_pieces_in_a_folder_for_each_colour(load):
    colours = folder("Lift", line(0, 1), line(2, 3)), folder("Sink", line(1, 2), line(3, 4))
    [track] = load("a.kml", f"<kml>{folder('Flight', *colours)}</kml>").tracks
    assert (track.name, steps(track)) == ("Flight", [[0, 1, 2, 3, 4]])


def test_pieces_keep_their_times_and_a_line_with_a_name_stays_apart(load):
    def piece(n):
        span = f"<TimeSpan><begin>{clock(n)}</begin><end>{clock(n + 1)}</end></TimeSpan>"
        return line(n, n + 1, more=f"<name>{n - 1:+.1f} m/s</name>{span}")

    content = folder("Flight", *map(piece, range(3)), line(3, 9, more="<name>Retrieve</name>"))
    flight, retrieve = load("a.kml", f"<kml>{content}</kml>").tracks
    assert [each.minute for each in flight.time.tolist()] == [0, 1, 2, 3]
    assert (flight.name, retrieve.name) == ("Flight", "Retrieve")


def test_points_too_far_apart_to_be_flown_stay_waypoints(load):
    points = (point(20 * n, f"B0{n}", n) for n in range(3))  # 22 km a minute
    assert len(load("a.kml", f"<kml>{folder('Day 1', *points)}</kml>").waypoints) == 3


def test_named_points_of_a_log_are_waypoints_too(load, told):
    names = ["Launch", "001", "002", "Landing"]
    dataset = load("a.kml", f"<kml>{folder('Day', *map(point, range(4), names, range(4)))}</kml>")
    assert [waypoint.name for waypoint in dataset.waypoints] == ["Launch", "Landing"]
    assert (len(dataset.tracks[0]), len(told("kml-timed-points"))) == (4, 1)
