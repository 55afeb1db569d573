"""Heights that KML gives above the ground."""

from pathlib import Path

import numpy as np
import pytest

import varioport
from support.places import SAMPLES
from support.terrain import write_tile

MODE = "<altitudeMode>relativeToGround</altitudeMode>"
WHEN = "<when>2026-07-12T10:00:00Z</when><when>2026-07-12T10:01:00Z</when>"
POINT = f"<Point>{MODE}<coordinates>8.5,46.5,50</coordinates></Point>"
LINES = [
    f"<LineString>{MODE}<coordinates>8.5,46.5,50 8.6,46.6,0</coordinates></LineString>",
    f"<MultiTrack>{MODE}<Track>{WHEN}<coord>8.5 46.5 50</coord><coord>8.6 46.6 0</coord></Track>"
    "</MultiTrack>",
]


def read(report, *shapes, terrain=None):
    placemarks = "".join(f"<Placemark><name>A</name>{shape}</Placemark>" for shape in shapes)
    Path("a.kml").write_text(f"<kml>{placemarks}</kml>")
    return varioport.read("a.kml", terrain=terrain, report=report)


@pytest.mark.parametrize("line", LINES)
def test_they_are_converted_with_terrain(report, tmp_path, line):
    dataset = read(report, POINT, line, terrain=write_tile(tmp_path / "tiles", "N46E008", 1000))
    [track] = dataset.tracks
    assert (dataset.waypoints[0].elevation, track.altitude.tolist()) == (1050, [1050, 1000])
    assert [entry.code for entry in report.entries] == ["terrain-used"]


@pytest.mark.parametrize("tile", [None, "N45E006"])
@pytest.mark.parametrize("line", LINES)
def test_without_their_tile_they_are_unknown_and_reported(report, tmp_path, line, tile):
    dataset = read(report, POINT, line, terrain=tile and write_tile(tmp_path / "tiles", tile, 1000))
    [track] = dataset.tracks
    assert (dataset.waypoints[0].elevation, track.altitude) == (None, None)
    assert track.channels["height_above_ground"].tolist() == [50, 0]
    assert [entry.code for entry in report.entries] == ["kml-height-above-ground"] * 2
    assert "N46E008" in report.verdict().next_steps()[0]


def test_a_point_on_the_ground_loses_nothing(report):
    assert read(report, POINT.replace(",50", ",0")).waypoints[0].elevation is None
    assert not report.entries


def test_the_timed_points_of_a_log_are_converted_too(report, tmp_path):
    stamps = (f"<TimeStamp><when>2026-07-12T10:0{n}:00Z</when></TimeStamp>" for n in range(3))
    tiles = write_tile(tmp_path / "tiles", "N46E008", 1000)
    [track] = read(report, *(stamp + POINT for stamp in stamps), terrain=tiles).tracks
    assert track.altitude.tolist() == [1050] * 3


def test_our_own_flight_reads_back_however_it_is_drawn(dump):
    flight = varioport.read(SAMPLES / "flight.igc")
    dump(flight, "f.kml", altitude="relative", style="plain")
    assert np.array_equal(varioport.read("f.kml").tracks[0].altitude, flight.tracks[0].altitude)
