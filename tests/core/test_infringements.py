import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import varioport
from support.builders import star
from support.flights import START, track
from support.oracle import GEOD, dense
from support.places import SAMPLES
from varioport import Airspace, Dataset, Position
from varioport._internal.infringements import Checker
from varioport.model import Activation, Arc, Circle, Datum, Ring
from varioport.toolkit.limits import parse_limit

BEGIN = START.item().replace(tzinfo=UTC)
ACROSS = np.linspace(-2000, 2000, 401)  # at 10 m/s through the middle of `zone`
PER_LEG = 200


def limits(floor, ceiling):
    return {
        "floor": parse_limit(floor, floor=True).limit,
        "ceiling": parse_limit(ceiling, floor=False).limit,
    }


def zone(floor="GND", ceiling="2000m", **more):
    facts = {"class_": "D"} | limits(floor, ceiling) | more
    return Airspace("Zone", Circle(Position(47, 11), 1000), **facts)


def found(flight, airspace, qnh=None):
    return Checker([airspace]).check(flight, qnh).infringements


def oracle(flight, airspace):
    """For many points along the line: seconds, and how far inside it is sideways and in height."""
    lon, lat = dense(airspace.boundary)[0]
    project = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
    ring = np.column_stack(project(*np.array(dense(airspace.boundary)).T))
    area = shapely.Polygon(ring).simplify(0.2)
    places = np.linspace(0, len(flight) - 1, (len(flight) - 1) * PER_LEG + 1)
    seconds = (flight.time - START) / np.timedelta64(1, "s")
    columns = (
        *project(flight.lon, flight.lat),
        seconds,
        flight.gnss_altitude,
        flight.pressure_altitude,
    )
    x, y, seconds, gnss, pressure = (np.interp(places, range(len(flight)), c) for c in columns)
    sideways = shapely.distance(area.exterior, shapely.points(x, y))
    sideways *= np.where(shapely.contains_xy(area, x, y), 1, -1)
    height = np.minimum(gnss - airspace.floor.metres, airspace.ceiling.metres - pressure)
    return seconds, sideways, height


def scene(seed):
    """A wandering flight with long legs, and shapes of each sort around it."""
    random = np.random.default_rng(seed)
    origin = [(47, 11), (-17, 179.99), (78, 15), (-33, -70)][seed % 4]
    east, north = random.normal(0, 500, (2, 80)).cumsum(axis=1)
    heights = 1500 + random.normal(0, 60, 80).cumsum()
    flight = track(east, north, heights, heights - 70, step=60, origin=origin)

    def near(centre, bearing, metres):
        return Position(*GEOD.fwd(centre[1], centre[0], bearing, metres)[1::-1])

    a, b, c = (near(origin, random.uniform(0, 360), random.uniform(0, 8000)) for _ in range(3))
    arc = Arc(c, near(c, 30, 2500), near(c, 250, 2500))
    layer = {"class_": "C"} | limits(f"{random.integers(1000, 1800)}m", "FL60")
    return flight, [
        star("Star", random.uniform(300, 4000, 17), a, **layer),
        Airspace("Circle", Circle(b, 1500), **layer),
        Airspace("Slice", Ring((c, arc)), **layer),
    ]


def test_entries_and_approaches_agree_with_a_plain_oracle():
    entries = approaches = 0
    for seed in range(16):
        flight, airspaces = scene(seed)
        verdict, gaps = Checker(airspaces).check(flight), {}
        for airspace in airspaces:
            seconds, sideways, height = oracle(flight, airspace)
            gaps[airspace.name] = np.hypot(sideways.clip(max=0), height.clip(max=0)).min()
            unclaimed = (sideways > 2) & (height > 0.1)
            for entry in (each for each in verdict.infringements if each.airspace is airspace):
                start, end = ((each - BEGIN).total_seconds() for each in (entry.start, entry.end))
                during = (start - 0.5 <= seconds) & (seconds <= end + 0.5)
                surely = (start + 0.5 <= seconds) & (seconds <= end - 0.5)
                assert entry.certain
                assert (sideways[surely] > -2).all(), seed
                assert (height[surely] > -0.1).all(), seed
                assert entry.sideways == pytest.approx(sideways[during].max(), abs=20), seed
                assert entry.height == pytest.approx(height[during].max(), abs=3), seed
                unclaimed &= ~during
                entries += 1
            assert not unclaimed.any(), seed
        if closest := verdict.closest:
            gap = np.hypot(closest.sideways, closest.height)
            assert gap == pytest.approx(min(gaps.values()), abs=10), seed
            assert closest.airspace.name == min(gaps, key=gaps.get)
            approaches += 1
    assert (entries > 30, approaches > 2) == (True, True), (entries, approaches)


@pytest.mark.parametrize("east", [ACROSS, [-2000, 2000]], ids=["many fixes", "no fix inside"])
def test_an_entry_has_its_times_and_depths(east):
    [entry] = found(track(east, step=400 // (len(east) - 1)), zone())
    assert (entry.start - BEGIN, entry.end - BEGIN) == (timedelta(0, 100), timedelta(0, 300))
    assert (entry.certain, entry.sideways, entry.height) == (True, pytest.approx(1000, abs=3), 500)


def test_a_layer_is_found_between_two_fixes_and_a_zone_around_a_single_one():
    [entry] = found(track([0, 0], gnss=[1000, 2000], step=100), zone("1400m", "1500m"))
    assert [(each - BEGIN).seconds for each in (entry.start, entry.end)] == [40, 50]
    assert found(track([0]), zone())[0].certain


@pytest.mark.parametrize(
    ("floor", "ceiling", "gnss", "pressure", "qnh", "certain"),
    [
        ("FL50", "UNL", 1400, 1530, None, True),
        ("FL50", "UNL", 1600, 1520, None, None),
        ("FL50", "UNL", 1600, 1520, 1030, None),
        ("FL50", "UNL", 500, None, None, False),
        ("1500m", "UNL", 1510, 1400, None, True),
        ("1500m", "UNL", 1500, 1600, None, None),
        ("1500m", "UNL", None, 500, None, False),
        # 1023 hPa lies 81 m below 1013.25 in the standard atmosphere.
        ("1500m", "UNL", 1000, 1421, 1023, True),
        ("1500m", "UNL", 2000, 1417, 1023, None),
        ("1500m", "UNL", 1000, None, 1023, False),
        ("GND", "UNL", None, None, None, True),
        ("0ft", "2000m", -5, -5, None, True),
        ("GND", "300m AGL", 4000, 4000, None, False),
        ("300m AGL", "FL100", 100, 100, None, False),
        ("300m AGL", "FL100", 3100, 3100, None, None),
        ("by NOTAM", "2000m", 1500, 1500, None, False),
        ("3000m", "2000m", 2500, 2500, None, False),
    ],
)
def test_each_limit_is_judged_by_its_own_altitude(floor, ceiling, gnss, pressure, qnh, certain):
    entries = found(track(ACROSS, 0, gnss, pressure), zone(floor, ceiling), qnh)
    assert [entry.certain for entry in entries] == [certain] * (certain is not None)


def test_heights_above_the_ellipsoid_are_brought_to_sea_level():
    flight = track(ACROSS, gnss=1530)  # EGM96 has sea level some 49 m above the ellipsoid there
    assert not found(replace(flight, datum=Datum.ELLIPSOID), zone("1500m"))
    assert found(flight, zone("1500m"))
    assert found(flight, zone("1560m WGS84"))


INSIDE = np.abs(ACROSS) < 1200
TOMORROW = Activation(BEGIN + timedelta(1), BEGIN + timedelta(2))


@pytest.mark.parametrize(
    ("flight", "airspace", "doubt"),
    [
        (track(ACROSS), zone(class_=None), "class"),
        (track(ACROSS), zone(incomplete=True), "border"),
        (track(ACROSS), zone(activations=(Activation(),)), "active"),
        (track(ACROSS, time=None), zone(activations=(TOMORROW,)), "active"),
        (track(ACROSS, valid=~INSIDE), zone(ceiling="UNL"), "invalid"),
        (track(ACROSS, gnss=np.where(INSIDE, np.nan, 3000)), zone(), "GNSS altitude is missing"),
        (track([-2010, -2000, 2000, 2010], step=60, breaks=(2,)), zone(), "gap"),
        (track([-2020, -2010, -2000, 2000, 2010, 2020]), zone(), "leaps"),
    ],
)
def test_what_is_in_doubt_is_possible_and_says_why(flight, airspace, doubt):
    [entry] = found(flight, airspace)
    assert (entry.certain, doubt in str(entry)) == (False, True)


def test_a_brief_dropout_and_stale_positions_raise_no_alarm():
    assert not found(track(ACROSS, gnss=np.where(np.abs(ACROSS) < 25, np.nan, 3000)), zone())
    valid = np.array([False, False, True, True])
    assert not found(track([0, 0, 5000, 5010], valid=valid), zone())


def test_open_and_inactive_airspace_is_no_infringement():
    assert not found(track(ACROSS), zone(class_="E"))
    verdict = Checker([zone(activations=(TOMORROW,))]).check(track(ACROSS))
    assert (len(verdict.infringements), len(verdict.inactive)) == (0, 1)
    today = Activation(datetime(2026, 7, 19, 10, 4, tzinfo=UTC))
    assert found(track(ACROSS), zone(activations=(TOMORROW, today)))[0].certain


@pytest.fixture
def files():
    """A folder with a flight through `zone` and one beside it."""
    Path("flights").mkdir()
    varioport.write(Dataset.of([zone()]), "a.openair")
    for name, north in (("beside", 1300), ("through", 600)):
        varioport.write(Dataset.of([track(ACROSS, north, name=name)]), f"flights/{name}.gpx")


@pytest.mark.usefixtures("files")
def test_the_command_tells_entries_or_else_the_closest_approach(run, run_json):
    beside, through = run_json("infringements", "flights", "--airspace", "a.openair", code=1)
    assert (beside["infringements"], round(beside["closest"]["sideways"], -1)) == ([], 300)
    [entry] = through["infringements"]
    assert (entry["airspace"], entry["certain"], entry["height"]) == ("Zone", True, 500)
    assert entry["start"] == "2026-07-19T10:02:00+00:00"
    text = run("infringements", "flights/beside.gpx", "--airspace", "a.openair").stdout
    assert "at 10:03:20 UTC: 300 m sideways" in text
    assert "an aid, not a ruling" in text


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["--name", "Zone"], 1),
        (["--exclude-class", "D"], 0),
        (["--until", "10:01"], 0),
        (["--qnh", "29.92"], 2),
        (["--picture", "a.gpx"], 2),
    ],
)
def test_filters_choose_airspace_or_fixes(run, words, code):
    run("infringements", "flights", "--airspace", "a.openair", *words, code=code)


@pytest.mark.usefixtures("files")
def test_many_flights_at_once_keep_their_order(run_json):
    words = "--airspace", "a.openair"
    pair = run_json("infringements", "flights", *words, code=1)
    assert run_json("infringements", *["flights"] * 15, *words, code=1) == pair * 15


@pytest.mark.usefixtures("files")
def test_nothing_passes_as_clear_that_was_not_checked(run):
    Path("flights/through.gpx").write_text("nonsense")
    shutil.copy(SAMPLES / "task.cup", "flights")
    result = run("infringements", "flights", "--airspace", "a.openair", code=1)
    assert "not checked: flights/through.gpx" in result.stderr
    assert result.stderr.endswith("1 with none found, 1 failed.\n")
    flight = SAMPLES / "flight.igc"
    assert "no airspace" in run("infringements", flight, "--airspace", flight, code=1).stderr
    assert "right file" in run("infringements", flight, "--airspace", "a.openair").stderr
    run("infringements", SAMPLES / "task.cup", "--airspace", "a.openair", code=1)


@pytest.mark.usefixtures("files")
def test_what_was_not_checked_does_not_pass_for_clear(run):
    command = ["infringements", "flights", "--airspace", "a.openair"]
    assert "NOTHING was checked" in run(*command, "--name", "Other").stderr
    assert "not checked, as the filters" in run(*command, "--until", "9:00", code=1).stderr
