"""Airspace from drawn lines."""

import json
from pathlib import Path

import pytest

import varioport
from support.places import SAMPLES
from varioport.model import Circle

SQUARE = [[8.2, 46.5], [8.3, 46.5], [8.3, 46.6], [8.2, 46.6]]
CLOSED = [*SQUARE, SQUARE[0]]


def draw(*lines):
    Path("a.geojson").write_text(json.dumps({"type": "MultiLineString", "coordinates": lines}))


def test_each_closed_line_becomes_a_polygon_with_the_limits_given(run):
    draw(CLOSED, [[lon + 1, lat] for lon, lat in CLOSED])
    run("convert", "a.geojson", "a.txt", "-I", "floor=GND", "-I", "ceiling=2000m", "--strict")
    first, _ = varioport.read("a.txt").airspaces
    assert [[lon, lat] for lat, lon in first.boundary.parts] == [pytest.approx(p) for p in SQUARE]
    assert (str(first.floor), str(first.ceiling)) == ("GND", "2000m AMSL")


def test_the_gap_that_a_hand_leaves_is_closed(run):
    draw([*SQUARE, [8.2, 46.501]])
    assert "111 m" in run("convert", "a.geojson", "a.txt", "-v").stderr


@pytest.mark.parametrize("line", [SQUARE, [*SQUARE[:3], *SQUARE[1::-1]]], ids=["open", "and back"])
@pytest.mark.parametrize("sink", [["a.txt"], ["compeo:sim", "--as", "airspaces"]], ids=str)
def test_a_line_around_nothing_is_refused_with_advice(run, line, sink):
    draw(line)
    assert "End the line where it starts" in run("convert", "a.geojson", *sink, code=1).stderr


def test_a_flight_still_gives_the_cylinders_of_its_task(run):
    run("convert", SAMPLES / "flight.igc", "a.txt")
    task = varioport.read(SAMPLES / "flight.igc").tracks[0].task
    circles = [each.boundary for each in varioport.read("a.txt").airspaces]
    assert {type(each) for each in circles} == {Circle}
    assert circles[0].centre == pytest.approx(task.waypoints[0].position)
