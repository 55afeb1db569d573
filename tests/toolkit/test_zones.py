"""Stand-in cylinders, and the shortest line through a task."""

import itertools
import json
import math
import re

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import varioport
from support.builders import point
from support.oracle import GEOD
from support.places import SAMPLES
from support.zones import sector
from varioport.model import Facing, Role, Route, RoutePoint, Shape, Zone
from varioport.toolkit.zones import shortest_legs, shortest_line, stand_in_radius, zone_outlines


def at(east, north, zone=None, role=None, origin=(0, 0)):
    """A point so many kilometres from the origin, whose longitude comes first."""
    lon, lat, _ = GEOD.fwd(
        *origin, math.degrees(math.atan2(east, north)), 1000 * math.hypot(east, north)
    )
    return RoutePoint(point("P", lat, lon), role, zone)


def kilometres(*points):
    return sum(leg.shortest for leg in shortest_legs(Route("T", points))) / 1000


@pytest.mark.parametrize(
    ("zone", "radius", "is_inside"),
    [
        (sector(10_000, 45, 500, 180), 500, True),
        (sector(500, 180, 10_000, 45), 500, True),
        (sector(20_000, 45), 400, False),
        (sector(20_000, 45, 5000), 400, False),
        (sector(20_000, 45, 5000, 90), 400, False),
    ],
)
def test_a_stand_in_lies_inside_its_zone_or_says_that_it_cannot(report, zone, radius, is_inside):
    turn = at(0, 0, zone, Role.TURN)
    assert stand_in_radius(turn, report) == radius
    [(_, outline)] = zone_outlines(Route("T", (at(-30, -30), turn, at(30, -30))))
    cylinder = shapely.Point(0, 0).buffer(0.99 * radius / 111_320)
    assert shapely.Polygon(outline).buffer(0).contains(cylinder) == is_inside
    [entry] = report.entries
    assert ("lies inside" in entry.problem) == is_inside
    assert re.search(rf"[12]0000 m.* > cylinder of {radius} m", entry.detail)


def test_only_a_start_line_keeps_its_reach(report):
    line = Zone(5000, Shape.LINE)
    radii = [stand_in_radius(at(0, 0, line, role), report) for role in (Role.START, Role.GOAL)]
    assert (radii, len(report.entries)) == ([5000, 400], 2)


def test_a_keyhole_reaches_xctrack_as_its_cylinder(dump):
    route = Route("T", (at(0, 0), at(0, 30, sector(10_000, 45, 500, 180)), at(9, 0)))
    task = json.loads(dump(varioport.Dataset.of([route]), "a.xctsk"))
    assert task["turnpoints"][1]["radius"] == 500


def test_a_take_off_does_not_turn_the_start_line():
    start = at(0, 0, Zone(1000, Shape.LINE), Role.START)
    [(_, ends)] = zone_outlines(Route("T", (at(5, 0, role=Role.TAKEOFF), start, at(0, 30))))
    assert [end.lat for end in ends] == pytest.approx([0, 0], abs=1e-7)


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([at(0, 0, Zone(400)), at(0, 30, Zone(5000)), at(0, 0, Zone(1000))], 25 + 24),
        ([at(-4, 0), at(0, 5, Zone(2000)), at(4, 0)], 10),
        ([at(0, 0), at(1, 10, Zone(3000)), at(0, 20)], 20),
        ([at(0, 0), at(0, 0, Zone(6000)), at(0, 0, Zone(1000))], 6 + 5),
        ([at(0, 0), at(0, 10, Zone(500, Shape.LINE)), at(9, 9, role=Role.LANDING)], 10),
        ([at(0, 0), at(0, 30, sector(10_000, 45)), at(0, 0)], 60),
        ([at(0, 0), at(0, 30, sector(10_000, 45, 500, 180)), at(0, 0)], 59),
        ([at(0, 0), at(0, 30, sector(9000, 30, facing=Facing.FIXED, bearing=0)), at(0, 0)], 42),
        (
            [at(0, 0), at(4, 4, Zone(1000, Shape.LINE, facing=Facing.FIXED, bearing=0)), at(0, 8)],
            10,
        ),
        ([at(0, 0)], 0),
    ],
    ids=[
        "out and back",
        "bounce",
        "through",
        "concentric",
        "goal line",
        "sector",
        "keyhole",
        "fixed sector",
        "turn line",
        "one point",
    ],
)
def test_distances_that_school_geometry_gives(points, expected):
    assert kilometres(*points) == pytest.approx(expected, abs=0.002)


def test_a_task_across_the_antimeridian_far_north():
    east = [at(x, 0, Zone(2000), origin=(180, 70)) for x in (-30, 0, 30)]
    assert kilometres(*east) == pytest.approx(58, abs=0.002)


places = st.integers(-30, 30)


@given(st.lists(st.tuples(places, places, st.integers(1, 30)), min_size=2, max_size=2))
def test_no_way_around_the_cylinders_is_shorter(cylinders):
    def ring(east, north, radius):
        turns = (math.tau * step / 90 for step in range(90))
        return [(east + radius * math.sin(t), north + radius * math.cos(t)) for t in turns]

    ways = itertools.product([(0, 0)], *(ring(*each) for each in cylinders), [(20, 5)])
    tried = min(sum(itertools.starmap(math.dist, itertools.pairwise(way))) for way in ways)
    points = (at(0, 0), *(at(x, y, Zone(1000 * r)) for x, y, r in cylinders), at(20, 5))
    assert kilometres(*points) <= tried + 0.005
    for stop, touch in zip(points, shortest_line(Route("T", points)), strict=True):
        reach = GEOD.inv(*stop.waypoint.position[::-1], *touch[::-1])[2]
        assert reach == pytest.approx(stop.radius or 0, abs=0.01)


def test_within_a_kilometre_of_xcontest(corpus, run_json):
    sources = (corpus / "SOURCES.tsv").read_text("utf-8")
    figures = re.findall(r"(?m)^(\S+)\t.*optimised distance: ([\d.]+) km", sources)
    assert figures
    for name, figure in figures:
        [route] = run_json("info", corpus / name)["routes"]
        assert route["optimised_distance"] == pytest.approx(1000 * float(figure), abs=1000), name


def test_info_and_google_earth_tell_the_same_distance(run, run_json, dump):
    [route] = run_json("info", SAMPLES / "task.cup")["routes"]
    assert route["optimised_distance"] == pytest.approx(23_166, abs=2)  # by pyxctsk
    assert [leg["to"] for leg in route["legs"]][1:] == [
        "Goat Ridge",
        "Mirror Lake",
        "Meadow Landing",
    ]
    assert re.search(r"Optimised distance +23\.2 km", run("info", SAMPLES / "task.cup").stdout)
    assert "Shortest line, 23.2 km" in dump(varioport.read(SAMPLES / "task.cup"), "a.kml")
    assert varioport.read("a.kml").counts["tracks"] == 0


def test_the_coarse_search_of_a_very_long_route_is_still_close():
    # Each leg joins the near rims of two cylinders 10 km apart, but the first leaves a centre.
    zigzag = [at(10 * (n % 2), 0, Zone(1000)) for n in range(150)]
    assert kilometres(*zigzag) == pytest.approx(9 + 148 * 8, rel=1e-4)
