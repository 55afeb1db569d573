"""Which airspace a small instrument gets, and whether what is said of it is true."""

import math
import re
import shlex
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varioport
from support.airspace import (
    GND,
    SITE,
    assert_true_within_its_radius,
    at,
    box,
    disc,
    feet,
    findings,
    level,
    plan,
    planned_upload,
    scattered,
)
from support.builders import names, point, star
from support.oracle import Measure, Surroundings
from varioport.model import Circle, Limit, Reference, Route, RoutePoint

RANKED = [
    disc("Unknown", 40, None),
    disc("Low", 50, floor=feet(9000, Reference.GROUND)),
    disc("High", 30, floor=level(115)),
    disc("Open", 20, "E"),
    disc("Region", 0, "UNC", type="FIR"),
]


@pytest.mark.parametrize(
    ("slots", "statement"),
    [
        (1, "all restricting airspace below FL115 of the source within 48.9 km of 47.0000, 8.0000"),
        (2, "all restricting airspace below FL115 of"),
        (3, "all restricting airspace of"),
        (4, "all restricting airspace of"),
    ],
)
def test_what_can_be_infringed_goes_first(slots, statement, report, told):
    planned = plan(RANKED[::-1], slots, "nearest", report=report)
    assert [change.name for change in planned.changes] == [each.name for each in RANKED[:slots]]
    assert told("airspace-coverage-planned", statement)
    assert planned.left_out.airspaces[0].name == "Region"
    assert told("open-airspace-left-out", "Region")


def test_a_far_unknown_does_not_push_out_the_zone_beside_the_launch():
    [change] = plan([disc("Far", 500, None), disc("Near", 2)], 1, "nearest").changes
    assert change.name == "Near"


def test_nothing_is_called_complete_where_a_zone_at_the_site_is_missing(report, told):
    plan([disc("One", 0.5), disc("Other", -0.5, "R")], 1, "nearest", report=report)
    assert told("airspace-coverage-none")
    assert not told("airspace-coverage-planned")


def test_widest_keeps_true_borders_where_it_gains_nothing():
    zones = [star("Wide", [90_000] * 6, SITE, class_="R"), disc("A", 10), disc("B", 20)]
    assert not plan(zones, 2, "widest").coverage.cut


def test_the_file_of_another_country_is_noticed(report, told):
    plan([disc("Abroad", 500)], 1, "nearest", report=report)
    assert told("airspace-far-from-site", "499 km")


def test_zones_that_only_their_names_call_dangerous_go_first():
    zones = [disc("Far CTR", 50), disc("D901 RANGE", 0, "G"), disc("MOOR DZ", 3, "G")]
    planned = plan(zones, 2, "nearest", **{"exclude-class": "E,G"})
    assert [(each.name, each.facts["remark"]) for each in planned.changes] == [
        ("D901 RANGE", "Q GND-FL195"),
        ("MOOR DZ", "Q GND-FL195"),
    ]


@pytest.mark.parametrize("fit", ["nearest", "widest"])
@pytest.mark.parametrize("below", [None, "3500m", "4500m"])
def test_a_high_zone_overhead_beats_low_ones_far_away(fit, below):
    zones = [disc("Far 1", 100), disc("Far 2", 120), disc("Overhead", 0, "C", level(115))]
    assert [each.name for each in plan(zones, 2, fit, below=below).changes] == ["Overhead", "Far 1"]


def test_all_that_a_height_selects_ranks_by_distance():
    zones = [disc("Low", 60), disc("High", 50, "C", level(145))]
    assert plan(zones, 1, "nearest").changes[0].name == "Low"
    assert plan(zones, 1, "nearest", below="4500m").changes[0].name == "High"


@pytest.mark.parametrize("fit", ["nearest", "widest"])
def test_borders_near_the_site_stay_close_at_the_cost_of_some_reach(fit):
    def oval(name, north):
        radii = [5000 + 1500 * math.cos(step * math.tau / 40) for step in range(80)]
        return star(name, radii, at(0, north), class_="D")

    zones = [oval("Home", 8), *(oval(f"Far {n}", 50 + 14 * n) for n in range(20))]
    planned = plan(zones, 20, fit, elements=150)
    assert Measure(zones[0].boundary, [planned.result.airspaces[0].boundary]).shift <= 200
    assert Measure(zones[8].boundary, [planned.result.airspaces[8].boundary]).shift > 400
    coarse = plan(zones, 20, fit, elements=150, near=at(0, -40))  # where no zone is near
    assert planned.coverage.radius >= 0.8 * (coarse.coverage.radius - 40_000)


def test_a_large_zone_spends_its_points_on_the_side_of_the_site():
    wavy = star("Wavy", [60_000, 59_400] * 100, at(0, 63), class_="D")
    [stored] = plan([wavy], 20, "nearest").result.airspaces
    near = Surroundings([SITE], 30_000)
    assert near.covers([wavy], [stored], 200)
    assert Measure(wavy.boundary, [stored.boundary]).shift > 400


def test_a_zone_that_is_cut_off_is_marked():
    zones = [
        star("Wide", [90_000, 60_000] * 12, at(55, 0), class_="R"),
        disc("A", 10),
        disc("B", 30),
    ]
    result = planned_upload(zones, 2, "widest", elements=18)
    assert [change.name for change in result.plan.changes] == ["Wide+", "A"]
    assert [each.item.name for each in findings(result, "airspace-cut-off")] == ["Wide"]
    assert_true_within_its_radius(result.plan, zones)


@pytest.mark.parametrize("gap", [0, 40, 99])
def test_a_zone_that_only_touches_the_radius_blocks_nothing(gap):
    saw = star("Edge", [30_000, 20_000] * 8, at(0, 930 + gap / 1000), class_="D")
    zones = [box("Near", 2, 2), saw, disc("Beyond", -905)]
    assert_true_within_its_radius(plan(zones, 2, "widest", elements=16), zones)


def test_widest_reaches_across_a_continent():
    zones = [disc(f"Z{n}", -1100 * n, floor=floor) for n in range(5) for floor in (GND, level(65))]
    nearest, widest = (plan(zones, 4, fit) for fit in ("nearest", "widest"))
    assert nearest.coverage.radius < 2_200_000 < 4_300_000 < widest.coverage.radius
    assert_true_within_its_radius(widest, zones)


@pytest.mark.parametrize(
    ("zones", "near", "expected"),
    [
        (RANKED, [], "--exclude-class E,FIR"),
        ([*RANKED, disc("Higher", 9, floor=level(195))], [], "--exclude-class E,FIR --below 3500m"),
        ([disc(f"Z{n}", 5 * n) for n in range(6)], ["--near", "47,8"], "--radius 13km"),
        (
            [star(f"S{n}", [9000, 6000] * 15, (40 + n, 8), class_="D") for n in range(2)],
            [],
            "--tolerance 5000",
        ),
    ],
)
def test_a_refusal_offers_flags_that_work(run, zones, near, expected):
    varioport.write(varioport.Dataset.of(zones), "a.geojson")
    command = ["convert", "a.geojson", "compeo:sim,max_ctrs=3", *near]
    steps = re.findall(
        r", use (--.*)\.$", run(*command, "--fit", "all", code=1).stderr, re.MULTILINE
    )
    offers = [re.sub(", | and ", " ", step) for step in steps]
    assert offers[0] == expected
    for offer in offers:
        run(*command, *shlex.split(offer.replace("--near", "--near 47,8")))


def test_no_offer_drops_a_zone_that_restricts(run):
    zones = [disc("Open", 5, "G"), disc("Field", 9, "G", type="ATZ"), disc("Town", 20)]
    varioport.write(varioport.Dataset.of(zones), "a.geojson")
    assert "--exclude" not in run("convert", "a.geojson", "compeo:sim,max_ctrs=2", code=1).stderr
    told = run("list", "a.geojson", "--exclude-class", "G").stderr
    assert "although it restricts: Field (ATZ)" in told


@pytest.mark.parametrize(
    ("lower", "upper", "remark"),
    [
        ((GND, feet(3500)), (feet(3500), level(95)), "C GND-FL95"),
        (
            (GND, feet(1000, Reference.GROUND)),
            (feet(1000, Reference.GROUND), level(65)),
            "C GND-7500ftAGL",
        ),
        ((feet(2500), feet(4500)), (level(65), level(100)), "C 2500ft-FL100"),
        # High ground lifts the one over the other, and high pressure adds 1,000 ft to FL65.
        ((GND, feet(3000, Reference.GROUND)), (feet(5000), level(65)), "C GND-7500ftAGL"),
        ((feet(1000, Reference.GROUND), feet(4500)), (feet(2000), feet(5500)), "C 1000ft-5500ft"),
        ((GND, Limit()), (feet(2000), feet(5500)), "C GND-?"),
    ],
)
def test_a_shared_footprint_is_stored_once_with_limits_that_span(lower, upper, remark):
    zones = [box("Below", 2, 2, 10, *lower), box("Above", 2, 2, 10, *upper, "C")]
    [change] = plan(zones, 1, "widest").changes
    assert (change.name, change.facts["remark"]) == ("Above+", remark)


def test_equal_neighbours_are_joined_unless_that_fills_a_hole():
    frame = [
        box(f"{x} {y}", x, y) for x in (-15, -5, 5) for y in (-15, -5, 5) if (x, y) != (-5, -5)
    ]
    planned = plan(frame, 2, "widest")
    assert (len(planned.changes), len(planned.left_out.airspaces)) == (2, 0)
    assert_true_within_its_radius(planned, frame)
    other = [frame[0], replace(frame[1], ceiling=level(95)), replace(frame[2], class_="C")]
    assert all(len(change.sources) == 1 for change in plan(other, 2, "widest").changes)


def test_a_many_sided_circle_becomes_a_circle():
    zones = [star(f"R{n}", [20_000] * 90, at(0, 45 * n), class_="R") for n in range(3)]
    planned = plan(zones, 3, "widest", elements=12, radius="200km")
    assert [type(each.boundary) for each in planned.result.airspaces] == [Circle] * 3
    assert_true_within_its_radius(planned, zones)


@settings(max_examples=5)
@given(seed=st.integers(0, 1000), tolerance=st.sampled_from([100, 1000]))
def test_widest_is_true_within_its_radius_and_never_worse(seed, tolerance):
    zones = list(scattered(seed))
    widest, nearest = (plan(zones, 8, fit, tolerance=tolerance) for fit in ("widest", "nearest"))
    assert widest.coverage.radius >= nearest.coverage.radius
    assert all(gauge.used <= gauge.capacity for gauge in widest.memory)
    assert_true_within_its_radius(widest, zones, tolerance)


def test_widest_gives_up_information_areas_before_it_falls_behind():
    zones = [disc(f"Z{n}", 10 * n) for n in range(1, 5)]
    zones += [disc(f"F{n}", 0, "UNC", east=3 * n, type="FIS") for n in range(4)]
    assert plan(zones, 3, "widest").coverage.scope == "all but information areas"
    assert plan(zones, 3, "widest", **{"class": "D,FIS"}).coverage.scope is None


def test_widest_says_what_is_unreal_and_a_second_run_writes_nothing(run):
    varioport.write(varioport.Dataset.of(scattered(3)), "a.txt")
    command = [
        "convert",
        "a.txt",
        "compeo:sim=c.json,max_ctrs=8",
        "--near",
        "47,8",
        "--fit",
        "widest",
    ]
    told = run(*command).stderr
    assert re.search(
        r"within [\d.]+ km .* is loaded: borders beyond that radius are not real", told
    )
    assert "nothing to write" in run(*command).stderr


def test_a_cut_that_takes_too_much_is_never_written(monkeypatch):
    from varioport.toolkit.fitting._merging import Disc

    real = Disc.ring
    monkeypatch.setattr(Disc, "ring", lambda self, polygon: real(self, polygon.buffer(-20)))
    zones = [box("A", 2, 2), box("B", 2, 2, floor=level(65))]
    planned = plan(zones, 1, "widest")
    assert [change.name for change in planned.changes] == ["A"]
    assert_true_within_its_radius(planned, zones)


TASK = Route(
    "Race",
    tuple(
        RoutePoint(point(f"T{n}", *at(*xy))) for n, xy in enumerate([(0, 0), (100, 0), (100, 60)])
    ),
)
ALONG = [
    disc("Astride", 0, east=50),
    disc("Beside", 6, east=70),
    disc("Behind", -12),
    disc("Off", 40),
]


@pytest.mark.parametrize("near", ["race", "task.gpx"])
def test_near_a_route_is_a_corridor(run, near):
    varioport.write(varioport.Dataset.of([TASK]), "task.gpx")
    varioport.write(varioport.Dataset.of(ALONG), "a.txt")
    sources = ["a.txt", "task.gpx"][: 2 if near == "race" else 1]
    run("convert", *sources, "b.txt", "--near", near, "--radius", "6km", "--only", "airspaces")
    assert names("b.txt", "airspaces") == ["Astride", "Beside"]


@pytest.mark.parametrize("fit", ["nearest", "widest"])
def test_fitting_follows_the_corridor(fit, report, told):
    zones = [*scattered(5), *ALONG]
    planned = plan([*zones, TASK], 12, fit, report=report, near="Race")
    assert planned.coverage.course == tuple(waypoint.position for waypoint in TASK.waypoints)
    assert told("airspace-coverage-planned")
    assert_true_within_its_radius(planned, zones)


def test_a_national_file_on_a_small_instrument(run, corpus):
    command = ["convert", corpus / "openair/fr_openaip_v2.txt", "compeo:sim=c.json,max_ctrs=20"]
    told = run(*command, "--near", "45.81,6.25", "--fit", "nearest").stderr
    assert "CTR ANNECY" in names("compeo:sim=c.json", "airspaces")
    assert len(told) <= 2500
    assert re.search("all restricting airspace.* of fr_openaip_v2.txt.* within", told)


def test_the_widest_reach_in_real_airspace(corpus):
    filters = {"near": "52.3,6.4", "below": "3500m", "exclude-class": "E,F,G,FIR,FIS"}
    zones = varioport.read(corpus / "openair/nl_2020_8bit_mixed_eol.txt", filters=filters).airspaces
    planned = plan(zones, 20, "widest", **filters)
    assert planned.coverage.radius >= 45_000
    assert_true_within_its_radius(planned, zones)
