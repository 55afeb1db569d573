"""Never smaller, never over 100 points, and never farther out than the tolerance."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varioport
from support.builders import memory, star
from support.oracle import GEOD, Measure, holds_the_edge
from varioport.model import Airspace, Arc, Circle, Position, Ring
from varioport.toolkit.fitting import Storage, fit_airspace

SEEDS = 12
CENTRES = [
    (47, 11),
    (-33, -70),
    (-40, 175),
    (61, -150),
    (0, 0),
    (-17, 179.999),
    (80, 20),
    (89.9, 0),
]


def upload(airspace, simulator="", report=None, **arguments):
    """What the instrument holds afterwards, as read back from it."""
    address = "compeo:sim=c.json"
    arguments |= {"replace": True, "yes": True, "report": report or varioport.Report()}
    varioport.convert(varioport.Dataset.of([airspace]), address + simulator, **arguments)
    assert all(len(rows) - 2 <= 100 for rows in memory("c.json")["ctrs"].values())
    return [each.boundary for each in varioport.read(address, only="airspaces").airspaces]


def at(centre, bearing, metres):
    lon, lat, _ = GEOD.fwd(centre[1], centre[0], bearing, metres)
    return Position(lat, lon)


def wiggly(seed, count, size):
    chance, radius, radii = random.Random(seed), size, []
    for _ in range(count):
        radius = min(max(radius + chance.gauss(0, size / 25), size / 3), size * 2)
        radii.append(radius)
    return radii


@given(
    seed=st.integers(0, 1000),
    count=st.sampled_from([3, 20, 101, 300]),
    size=st.sampled_from([60, 2000, 30_000]),
    centre=st.sampled_from(CENTRES),
    elements=st.sampled_from([16, 60, 2000]),
    tolerance=st.sampled_from([200, 1000]),
)
def test_a_polygon_is_contained_or_refused(seed, count, size, centre, elements, tolerance):
    airspace = star("A", wiggly(seed, count, size), centre)
    try:
        stored = upload(airspace, f",max_elements={elements}", tolerance=tolerance)
    except varioport.CapacityError:
        assert count + 3 > elements
    else:
        measure = Measure(airspace.boundary, stored)
        assert measure.contains()
        assert measure.shift <= tolerance


@settings(max_examples=12)
@given(
    centre=st.sampled_from(CENTRES[:-1]),
    first=st.integers(0, 359),
    sweep=st.integers(2, 340),
    mismatch=st.sampled_from([0, 2.5, 30, -45, 300]),
    reverse=st.booleans(),
    model=st.sampled_from(["5030", "6030"]),
)
def test_a_sector_of_a_ring_is_contained(centre, first, sweep, mismatch, reverse, model):
    def arc(start, end, radius, clockwise):
        ends = (at(centre, start, radius), at(centre, end, radius + mismatch))
        return Arc(Position(*centre), *(ends[::-1] if reverse else ends), clockwise != reverse)

    ring = Ring((arc(first, first + sweep, 18_000, True), arc(first + sweep, first, 9000, False)))
    [stored] = upload(Airspace("A", ring), f",model={model}")
    assert (Arc in map(type, stored.parts)) == (model == "5030" and mismatch != 300)
    measure = Measure(ring, [stored])
    assert measure.contains()
    assert measure.shift < 200


@pytest.mark.parametrize(("model", "style"), [("5030", "polygon"), ("6030", "native")])
def test_the_style_of_arcs_can_be_chosen(model, style):
    ring = Ring(
        (Position(47, 8), Arc(Position(47, 8), at((47, 8), 0, 9260), at((47, 8), 90, 9445)))
    )
    [stored] = upload(Airspace("A", ring), f",model={model}", sink_options={"arcs": style})
    assert (Arc in map(type, stored.parts)) == (style == "native")
    assert Measure(ring, [stored]).contains()


@pytest.mark.parametrize(("radius", "stays"), [(1852.2, True), (99_999, True), (100_001, False)])
def test_circles_keep_their_centre_and_round_up(radius, stays):
    circle = Circle(Position(-47.123456, 8.654321), radius)
    [stored] = upload(Airspace("A", circle))
    assert isinstance(stored, Circle) == stays
    assert Measure(circle, [stored]).contains(within=1.5 if stays else 5)
    assert not stays or (
        stored.radius >= radius and stored.centre == pytest.approx(circle.centre, abs=1e-5)
    )


@given(seed=st.integers(0, 1000), count=st.integers(4, 9))
def test_a_tangled_ring_is_repaired_outward(seed, count):
    chance = random.Random(seed)
    ring = Ring(
        tuple(at((47, 11), chance.uniform(0, 360), chance.uniform(500, 9000)) for _ in range(count))
    )
    assert Measure(ring, upload(Airspace("A", ring))).contains()


def test_a_bow_tie_keeps_both_wings_and_is_warned_of(report, told):
    ring = Ring(tuple(Position(*p) for p in ((47, 8), (47.1, 8.1), (47.1, 8), (47, 8.1))))
    measure = Measure(ring, upload(Airspace("Bow", ring), report=report))
    assert measure.contains()
    assert measure.growth < 0.01
    assert told("ring-repaired-outward")


def test_the_hole_of_a_ring_with_a_slit_is_not_filled():
    outer = [at((47, 11), bearing, 20_000) for bearing in range(0, 361, 30)]
    inner = [at((47, 11), bearing, 10_000) for bearing in range(360, -1, -30)]
    ring = Ring((*outer, *inner))
    measure = Measure(ring, upload(Airspace("A", ring)))
    assert measure.contains()
    assert measure.shift < 50


def test_edges_of_a_continent_are_geodesics():
    airspace = star("A", [1_500_000 + 300 * (i % 2) for i in range(130)], (-25, 134))
    measure = Measure(airspace.boundary, upload(airspace))
    assert measure.contains()
    assert measure.shift <= 1000


def test_a_shape_that_would_grow_is_split_where_slots_are_free():
    airspace = star("Comb", [3000 + 400 * math.sin(i * math.tau / 8) for i in range(640)])
    whole, parts = (
        upload(airspace, ",max_ctrs=1,max_elements=2000", tolerance=5000),
        upload(airspace, ",max_ctrs=20", tolerance=5000),
    )
    assert (len(whole), len(parts) > 1) == (1, True)
    assert (
        Measure(airspace.boundary, whole).growth > 0.05 >= Measure(airspace.boundary, parts).growth
    )
    assert Measure(airspace.boundary, parts).contains()


def test_a_shape_that_comes_out_too_small_gives_way_to_a_coarse_one(monkeypatch, report):
    from varioport.toolkit.fitting._simplifier import OutwardSimplifier

    real = OutwardSimplifier.polygon
    monkeypatch.setattr(
        OutwardSimplifier, "polygon", lambda self, level: [0.99 * p for p in real(self, level)]
    )
    airspace = star("A", wiggly(1, 150, 9000))
    measure = Measure(airspace.boundary, upload(airspace, report=report))
    assert measure.contains()
    [coarse] = [each for each in report.entries if each.code == "border-coarse"]
    assert coarse.needs_attention
    assert coarse.data["shift"] >= measure.shift > 1000


def test_a_boundary_that_is_too_jagged_for_the_tolerance_is_drawn_coarsely(monkeypatch, report):
    monkeypatch.setattr("varioport.toolkit.fitting._shapes._MOST_PARTS", 2)
    airspace = star("Saw", [9000, 8900] * 250)
    assert Measure(airspace.boundary, upload(airspace, report=report, tolerance=10)).contains()
    assert "border-coarse" in {each.code for each in report.entries}


def degenerate(kind, chance, centre):
    """The corners of a ring that some real file has in this form."""
    size = {"tiny": chance.choice([0.3, 2, 8]), "huge": chance.uniform(5e5, 4e6)}.get(kind, 3000)
    count = chance.randint(3, 9)
    ring = [at(centre, 360 * i / count, size * chance.uniform(0.5, 1)) for i in range(count)]
    if kind == "there and back":
        path = chance.sample(ring, chance.randint(2, count))
        return path + path[-2:0:-1]
    if kind == "sliver":
        return [ring[0], ring[1], at(ring[1], chance.uniform(0, 360), chance.uniform(0.1, 3))]
    if kind == "spike":
        return [ring[0], at(centre, chance.uniform(0, 360), 3 * size), *ring]
    if kind == "touching":
        return [Position(*centre), *ring[:2], Position(*centre), *ring[2:], at(centre, 350, size)]
    return {"twice": ring * 2, "point": ring[:1] * count}.get(kind, ring)


@pytest.mark.parametrize(
    "kind", ["there and back", "sliver", "spike", "touching", "twice", "point", "tiny", "huge"]
)
def test_a_degenerate_ring_is_always_contained(kind):
    for seed in range(4 if kind == "huge" else SEEDS):
        chance, report = random.Random(seed), varioport.Report()
        ring = Ring(tuple(degenerate(kind, chance, chance.choice(CENTRES))))
        shapes = fit_airspace(Airspace("A", ring), Storage(chance.choice([12, 99])), report)
        assert holds_the_edge(shapes, ring), seed
        if kind != "huge":
            assert "border-coarse" not in {each.code for each in report.entries}, seed


@pytest.mark.parametrize("sink", ["compeo:sim=c.json", "cable.faf"])
def test_a_cable_becomes_a_thin_strip(sink):
    masts = [at((47, 8), 70, 0), at((47, 8), 70, 300), at((47, 8), 20, 600)]
    cable = Airspace("Cable", Ring((*masts, masts[1])), class_="Q")
    varioport.convert(varioport.Dataset.of([cable]), sink, report=varioport.Report())
    [strip] = varioport.read(sink, only="airspaces", report=varioport.Report()).airspaces
    assert holds_the_edge([strip.boundary], cable.boundary, within=0)
    assert Measure(cable.boundary, [strip.boundary]).shift < 15


def test_a_shape_around_half_the_earth_is_left_out_and_blocks_nothing(report):
    zones = [star("Ocean", [9_500_000] * 8), star("Town", [3000] * 4)]
    result = varioport.convert(varioport.Dataset.of(zones), "compeo:sim", report=report)
    assert [change.name for change in result.plan.changes] == ["Town"]
    assert "airspace-too-large" in {each.code for each in result.findings}
    assert result.outcome == "attention"


def test_the_nearest_zone_is_stored_coarsely_if_it_alone_needs_more_than_all_the_room(report):
    airspace = star("Park", [9000, 4000] * 20)
    stored = upload(airspace, ",max_elements=9", report, filters={"near": "47,11"}, fit="nearest")
    assert Measure(airspace.boundary, stored).contains()
    assert "border-coarse" in {each.code for each in report.entries}


@pytest.mark.parametrize("model", ["5030", "6030"])
def test_real_airspace_around_a_site(corpus, model):
    source = corpus / "openair" / "alps_race_restrictions.txt"
    for airspace in varioport.read(
        source, filters={"near": "46.7,7.9", "radius": "30km"}
    ).airspaces:
        assert Measure(airspace.boundary, upload(airspace, f",model={model}")).contains(), (
            airspace.name
        )


@pytest.mark.parametrize("noise", [0, 400])
def test_a_ring_of_very_many_points_is_contained(noise):
    chance, count = random.Random(1), 12_000
    waves = (20_000 + 3000 * math.sin(i * math.tau * 7 / count) for i in range(count))
    airspace = star("A", [radius + chance.uniform(0, noise) for radius in waves])
    measure = Measure(airspace.boundary, upload(airspace))
    assert measure.contains()
    assert measure.shift <= 1000
