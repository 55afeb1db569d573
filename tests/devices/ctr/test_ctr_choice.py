"""Which airspace a small instrument gets, and whether what is said of it is true."""

import random
import re
import shlex
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varioport
from support.builders import names, point, star
from support.oracle import GEOD, Surroundings
from varioport.model import Airspace, Circle, Limit, Position, Reference, Ring, Route, RoutePoint

SITE = (47.0, 8.0)
GND, TOP = Limit(Reference.GROUND, 0, "ft"), Limit(Reference.FLIGHT_LEVEL, 195, "FL")


def feet(value, reference=Reference.MSL):
    return Limit(reference, value, "ft")


def level(value):
    return Limit(Reference.FLIGHT_LEVEL, value, "FL")


def at(east, north):
    """Kilometres from the site."""
    lon, lat, _ = GEOD.fwd(SITE[1], SITE[0], 0, north * 1000)
    lon, lat, _ = GEOD.fwd(lon, lat, 90, east * 1000)
    return Position(lat, lon)


def disc(name, north, class_="D", floor=GND, east=0, **more):
    return Airspace(name, Circle(at(east, north), 1000), floor, TOP, class_=class_, **more)


def box(name, west, south, size=10, floor=GND, ceiling=TOP, class_="D"):
    corners = ((0, 0), (size, 0), (size, size), (0, size))
    ring = Ring(tuple(at(west + east, south + north) for east, north in corners))
    return Airspace(name, ring, floor, ceiling, class_=class_)


def plan(items, slots, fit, *, report=None, tolerance=None, elements=0, **filters):
    return varioport.convert(
        varioport.Dataset.of(items),
        f"compeo:sim,max_ctrs={slots},max_elements={elements}",
        filters={"near": SITE} | filters,
        fit=fit,
        tolerance=tolerance,
        dry_run=True,
        report=report or varioport.Report(),
    ).plan


def assert_true_within_its_radius(planned, airspaces, tolerance=1000):
    """Each airspace in the radius lies in CTRs that stand for it, and those add little."""
    around = Surroundings(planned.coverage.course, planned.coverage.radius)
    stored = {each.name: each for each in planned.result.airspaces}
    changes = [change for change in planned.changes if change.kind == "airspaces"]
    for airspace in airspaces:
        ours = [stored[c.name] for c in changes if any(s is airspace for s in c.sources)]
        assert around.covers(ours, [airspace], 5), airspace.name
    for change in changes:
        assert around.covers(change.sources, [stored[change.name]], tolerance * 1.01), change.name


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
        (1, "within 48.9 km of 47.0000,8.0000 for restricting airspace below FL115"),
        (2, "for restricting airspace below FL115"),
        (3, "for restricting airspace, as far"),
        (4, "for all but information areas"),
    ],
)
def test_what_can_be_infringed_goes_first(slots, statement, report, told):
    planned = plan(RANKED[::-1], slots, "nearest", report=report)
    assert [change.name for change in planned.changes] == [each.name for each in RANKED[:slots]]
    assert told(statement)
    assert planned.left_out.airspaces[0].name == "Region"
    assert told("1 information area")


def test_a_far_unknown_does_not_push_out_the_zone_beside_the_launch():
    [change] = plan([disc("Far", 500, None), disc("Near", 2)], 1, "nearest").changes
    assert change.name == "Near"


def test_nothing_is_called_complete_where_a_zone_at_the_site_is_missing(report, told):
    plan([disc("One", 0.5), disc("Other", -0.5, "R")], 1, "nearest", report=report)
    assert told("coverage is NOT complete, not even at 47.0000,8.0000")
    assert not told("is complete")


def test_widest_keeps_true_borders_where_it_gains_nothing():
    zones = [star("Wide", [90_000] * 6, SITE, class_="R"), disc("A", 10), disc("B", 20)]
    assert not plan(zones, 2, "widest").coverage.cut


def test_the_file_of_another_country_is_noticed(report, told):
    plan([disc("Abroad", 500)], 1, "nearest", report=report)
    assert told("the nearest airspace is 499.0 km away")


def test_the_whole_radius_is_told_beside_the_ranked_one(report, told):
    plan(
        [disc("A", 5), disc("Open", 10, "E"), disc("B", 30), disc("C", 40)],
        2,
        "nearest",
        report=report,
    )
    assert told(
        "within 8.9 km of 47.0000,8.0000 for all that was selected, within 38.9 km for restr"
    )


@pytest.mark.parametrize(
    ("zones", "near", "expected"),
    [
        (RANKED, [], "--exclude-class E,FIR"),
        ([*RANKED, disc("Higher", 9, floor=level(195))], [], "--exclude-class E,FIR --below 3500m"),
        ([disc(f"Z{n}", 5 * n) for n in range(6)], ["--near", "47,8"], "--radius 13km"),
        (
            [star(f"S{n}", [9000, 6000] * 15, (40 + n, 8), class_="D") for n in range(2)],
            [],
            "--tolerance 5km",
        ),
    ],
)
def test_a_refusal_offers_flags_that_work(run, zones, near, expected):
    varioport.write(varioport.Dataset.of(zones), "a.geojson")
    command = ["convert", "a.geojson", "compeo:sim,max_ctrs=3", *near]
    offers = re.findall(r"^  (--.*)", run(*command, code=1).stderr, re.MULTILINE)
    assert offers[0] == expected
    for offer in offers:
        run(*command, *shlex.split(offer.replace("LAT,LON", "47,8")))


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
            "C GND-7500AGL",
        ),
        ((feet(2500), feet(4500)), (level(65), level(100)), "C 2500-FL100"),
        # High ground lifts the one over the other, and high pressure adds 1,000 ft to FL65.
        ((GND, feet(3000, Reference.GROUND)), (feet(5000), level(65)), "C GND-7500AGL"),
        ((feet(1000, Reference.GROUND), feet(4500)), (feet(2000), feet(5500)), "C 1000-5500"),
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
    planned = plan(zones, 3, "widest", elements=12)
    assert [type(each.boundary) for each in planned.result.airspaces] == [Circle] * 3
    assert_true_within_its_radius(planned, zones)


def scattered(seed):
    chance = random.Random(seed)
    for number in range(14):
        size = chance.choice([3000, 10_000, 60_000])
        radii = [size * chance.uniform(0.6, 1) for _ in range(chance.choice([5, 12, 30]))]
        centre = at(chance.uniform(-70, 70), chance.uniform(-70, 70))
        zone = star(f"Z{number}", radii, centre, class_=chance.choice("CD"), floor=GND, ceiling=TOP)
        yield from [zone, replace(zone, name=f"Over {number}", floor=level(65))][
            : chance.randint(1, 2)
        ]


@settings(max_examples=8)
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
        r"coverage is complete within [\d.]+ km.*Borders beyond that are not real", told
    )
    assert "nothing to write" in run(*command).stderr


def test_a_cut_that_takes_too_much_is_never_written(monkeypatch):
    from varioport.toolkit.fitting._widest.merged_airspace import Disc

    real = Disc.ring
    monkeypatch.setattr(Disc, "ring", lambda self, polygon: real(self, polygon.buffer(-20)))
    with pytest.raises(varioport.CapacityError, match="no shape was found that stands for"):
        plan([box("A", 2, 2), box("B", 2, 2, floor=level(65))], 1, "widest")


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
    assert told("of the route")
    assert_true_within_its_radius(planned, zones)


def test_a_national_file_on_a_small_instrument(run, corpus):
    command = ["convert", corpus / "openair/fr_openaip_v2.txt", "compeo:sim=c.json,max_ctrs=20"]
    told = run(*command, "--near", "45.81,6.25", "--fit", "nearest").stderr
    assert "CTR ANNECY" in names("compeo:sim=c.json", "airspaces")
    assert len(told) <= 2000
    assert "coverage is complete within" in told.splitlines()[-3]


def test_the_widest_reach_in_real_airspace(corpus):
    filters = {"near": "52.3,6.4", "below": "3500m", "exclude-class": "E,F,G,FIR,FIS"}
    zones = varioport.read(corpus / "openair/nl_2020_8bit_mixed_eol.txt", filters=filters).airspaces
    planned = plan(zones, 20, "widest", **filters)
    assert planned.coverage.radius >= 45_000
    assert_true_within_its_radius(planned, zones)
