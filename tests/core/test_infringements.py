import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from io import BytesIO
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
from support.terrain import VOID, write_tile
from varioport import Airspace, Dataset, Position, Report
from varioport.model import Activation, Arc, Circle, Datum, Original, Ring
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


def check(flight, airspace, **more):
    [result] = varioport.infringements(flight, airspace, report=Report(), **more)
    return result


def found(flight, airspace, qnh=None):
    return check(flight, airspace, qnh=qnh).infringements


def codes(result):
    return [finding.code for finding in result.findings]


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
        verdict, gaps = check(flight, airspaces), {}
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
        # Without a barometer, weather can explain 500 m and a tenth of the GNSS altitude.
        ("FL50", "UNL", 1000, None, None, False),
        ("FL50", "UNL", 900, None, None, None),
        ("FL50", "UNL", 4000, None, None, False),
        ("GND", "FL50", 2200, None, None, False),
        ("GND", "FL50", 2300, None, None, None),
        # Where the two disagree, either may be the true one.
        ("GND", "FL100", 2400, 11_000, None, False),
        ("FL50", "UNL", 300, 2500, None, False),
        ("FL200", "UNL", 300, 2500, None, None),
        ("1500m", "UNL", 1510, 1400, None, True),
        ("1500m", "UNL", 1500, 1600, None, None),
        ("1500m", "UNL", None, 500, None, False),
        # 1023 hPa lies 81 m below 1013.25 in the standard atmosphere.
        ("1500m", "UNL", 1000, 1421, 1023, True),
        ("1500m", "UNL", 1900, 1417, 1023, None),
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
        (track(ACROSS), replace(zone(), name="R7 HEATH (MON-FRI)"), "not always active"),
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
    result = check(track(ACROSS), [zone(class_="E"), zone("1800m", class_="G"), zone("1700m")])
    assert (result.outcome, [each.class_ for each in result.unjudged]) == ("clear", ["E"])
    verdict = check(track(ACROSS), zone(activations=(TOMORROW,)))
    assert (len(verdict.infringements), len(verdict.inactive)) == (0, 1)
    today = Activation(datetime(2026, 7, 19, 10, 4, tzinfo=UTC))
    assert found(track(ACROSS), zone(activations=(TOMORROW, today)))[0].certain


def test_a_danger_area_in_class_g_is_found():
    assert check(track(ACROSS), replace(zone(class_="G"), name="D123 MOOR")).outcome == "infringed"


CLIMB = np.linspace(500, 3000, len(ACROSS))


@pytest.mark.parametrize(
    ("gnss", "pressure", "floor", "code"),
    [
        (CLIMB, 500, "FL55", "pressure-altitude-implausible"),
        (CLIMB, 500 + np.arange(len(ACROSS)) % 2, "FL55", "pressure-altitude-implausible"),
        (500, CLIMB, "1700m", "gnss-altitude-stuck"),
    ],
    ids=["stuck barometer", "jittering barometer", "stuck GNSS"],
)
def test_a_broken_sensor_is_reported_and_clears_no_flight(gnss, pressure, floor, code):
    result = check(track(ACROSS, 0, gnss, pressure), zone(floor, "UNL"))
    assert (result.outcome, codes(result)) == ("possible", [code])


def test_one_wild_gnss_altitude_is_no_broken_barometer():
    result = check(track(ACROSS, 0, np.where(ACROSS == 0, 4000, 1500)), zone("FL55", "UNL"))
    assert (result.outcome, codes(result)) == ("clear", [])


def test_a_flight_far_below_a_flight_level_gets_its_distance_by_gnss():
    result = check(track(ACROSS, 0, 900, None), zone("FL200", "UNL"))
    assert (result.outcome, result.closest.height) == ("clear", pytest.approx(6096 - 900))


HERE = (46.5, 11.5)


def park(floor="GND", ceiling="300m AGL"):
    return replace(zone(floor, ceiling), boundary=Circle(Position(*HERE), 1000))


def over_park(altitude, east=ACROSS, **more):
    return track(east, 0, altitude, altitude, origin=HERE, **more)


@pytest.mark.parametrize(
    ("limits", "altitude", "outcome"),
    [
        (("GND", "300m AGL"), 1250, "infringed"),
        (("GND", "300m AGL"), 1270, "possible"),  # the allowance on level ground is 40 m
        (("GND", "300m AGL"), 1330, "possible"),
        (("GND", "300m AGL"), 1350, "clear"),
        (("300m AGL", "FL100"), 1250, "clear"),
        (("300m AGL", "FL100"), 1350, "infringed"),
    ],
)
def test_limits_above_ground_are_judged_by_the_terrain(limits, altitude, outcome):
    result = check(over_park(altitude), park(*limits), terrain=write_tile("t", "N46E011", 1000))
    assert (result.outcome, codes(result)) == (outcome, ["terrain-used"])
    measured = result.closest or result.infringements[0]
    assert measured.height == (None if altitude == 1330 else pytest.approx(abs(altitude - 1300)))


def test_a_ridge_between_two_fixes_is_not_overlooked():
    tiles = write_tile("t", "N46E011", lambda _, lon: np.where(abs(lon - 11.5) < 0.004, 1400, 1000))
    assert check(over_park(1500), park(), terrain=tiles).outcome == "infringed"
    assert check(over_park(1500, [-2000, 2000], step=100), park(), terrain=tiles).outcome != "clear"


@pytest.mark.parametrize(
    ("tile", "ground", "code"),
    [("N46E012", 0, "terrain-missing"), ("N46E011", VOID, "terrain-void")],
)
def test_unknown_ground_leaves_an_entry_possible_and_its_tile_is_named(tile, ground, code):
    result = check(over_park(4000), park(), terrain=write_tile("t", tile, ground))
    [named] = [each.data["tile"] for each in result.findings if each.code == code]
    assert (result.outcome, named) == ("possible", "N46E011")


def test_tiles_in_the_data_folder_are_used_and_the_result_says_so(run):
    varioport.write(Dataset.of([park()]), "a.openair")
    varioport.write(Dataset.of([over_park(2000)]), "a.gpx")
    words = "infringements", "a.gpx", "--airspace", "a.openair"
    assert "get terrain --tiles N46E011" in run(*words, code=1).stderr
    write_tile(varioport.data_folder() / "terrain", "N46E011", 1000)
    assert "terrain-used" in run(*words).stderr.codes


def test_a_barogram_has_the_ground_and_bands_that_follow_it():
    tiles = write_tile("t", "N46E011", lambda _, lon: 1000 + (lon - 11) * 1200)
    flight, zones = over_park(3000), [park(), park("3500m", "UNL")]
    result = check(flight, zones, terrain=tiles, barogram=True)
    slope = 1000 + (flight.lon - 11) * 1200
    low, high = result.bands
    assert result.ground == pytest.approx(slope, abs=1)
    assert low.ceiling == pytest.approx(slope[low.first : low.last + 1] + 300, abs=1)
    assert (set(low.floor), set(high.floor), set(high.ceiling)) == ({-np.inf}, {3500}, {np.inf})
    assert np.isnan(check(flight, zones, barogram=True).bands[0].ceiling).all()


def test_a_flight_that_leaves_the_covered_area_is_never_clear():
    far = np.linspace(3000, 40_000, 100)
    result = check(track(far, step=30), zone())
    assert (result.outcome, result.findings[0].data["countries"]) == ("unchecked", ["AT", "IT"])
    assert check(track(far - 5000, step=30), zone()).outcome == "infringed"
    assert check(track(far, step=30), zone(), filters={"covers": "AT,IT"}).outcome == "clear"


def test_a_flight_near_an_uncovered_country_is_clear_with_a_note():
    result = check(track([0, 3000, 6000], step=200), zone("3000m", "UNL"), filters={"covers": "AT"})
    [note] = result.findings
    assert (result.outcome, note.data["countries"], note.needs_attention) == (
        "clear",
        ["IT"],
        False,
    )


def test_one_wild_position_does_not_take_a_flight_out_of_the_covered_area():
    assert check(track(ACROSS, np.where(ACROSS == 0, 900_000, 1300)), zone()).outcome == "clear"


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
    assert (beside["outcome"], through["outcome"]) == ("clear", "infringed")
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
        (["--exclude-class", "D"], 1),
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
    assert f"not checked: {Path('flights/through.gpx')}" in result.stderr
    assert result.stderr.endswith("1 with none found, 1 not checked.\n")
    flight = SAMPLES / "flight.igc"
    assert (
        "no-airspace-in-source"
        in run("infringements", flight, "--airspace", flight, code=1).stderr.codes
    )
    assert (
        "right file"
        in run("infringements", flight, "--airspace", "a.openair", "--covers", "CH").stderr
    )
    run("infringements", SAMPLES / "task.cup", "--airspace", "a.openair", code=1)


@pytest.mark.usefixtures("files")
def test_what_was_not_checked_does_not_pass_for_clear(run):
    command = ["infringements", "flights", "--airspace", "a.openair"]
    assert "no-restricting-airspace" in run(*command, "--name", "Other", code=1).stderr.codes
    assert "flight-filtered-away" in run(*command, "--until", "9:00", code=1).stderr.codes


@pytest.mark.usefixtures("files")
def test_the_function_takes_paths_datasets_and_items():
    Path("bad.igc").write_text("nonsense")
    nowhere = track([np.nan], name="nowhere")
    stream = BytesIO(Path("flights/beside.gpx").read_bytes())
    flights = nowhere, Path("flights"), varioport.read("flights/through.gpx"), "bad.igc"
    assert check(stream, "a.openair").outcome == "clear"
    results = varioport.infringements(iter(flights), [Path("a.openair"), zone("3000m", "UNL")])
    assert [
        (each.flight, each.file and Path(each.file).name, each.outcome) for each in results
    ] == [
        ("nowhere", None, "unchecked"),
        ("beside", "beside.gpx", "clear"),
        ("through", "through.gpx", "infringed"),
        ("through", None, "infringed"),
        ("bad", "bad.igc", "unchecked"),
    ]


@pytest.mark.usefixtures("files")
def test_circling_at_a_border_is_one_infringement_with_its_entries(run, run_json):
    turns = np.linspace(0, 6 * np.pi, 90)
    varioport.write(Dataset.of([track(1000 + 80 * np.cos(turns), 80 * np.sin(turns))]), "c.gpx")
    words = "infringements", "c.gpx", "--airspace", "a.openair"
    title, heading, *rest = run(*words, code=1).stdout.splitlines()
    assert (title.endswith(": 1 infringement"), heading.endswith("3 entries")) == (True, True)
    assert sum("UTC, by" in line for line in rest) == 3
    assert len(run_json(*words, code=1)[0]["infringements"]) == 3


@pytest.mark.usefixtures("files")
def test_only_faults_in_airspace_near_a_flight_are_shown(run, load):
    block = "AC D / AN {} / AL GND / AH somewhere / V X={}:00:00N 011:00:00E / DC 1"
    load("b.openair", f"{block.format('Near', 47)} / {block.format('Far', 52)}")
    words = "infringements", "flights", "--airspace", "b.openair"
    shown, everything = run(*words, code=1).stderr, run(*words, "--verbose", code=1).stderr
    assert (shown.count("somewhere"), everything.count("somewhere")) == (1, 2)


@pytest.mark.parametrize("filters", [{"near": "47.3,11", "radius": "5km"}, {"below": "500m"}])
def test_a_flight_through_unselected_airspace_is_not_clear(filters):
    other = replace(zone(), name="Other", boundary=Circle(Position(47.3, 11), 1000))
    result = check(track(ACROSS), [zone("800m", "9000m"), other], filters=filters)
    assert (result.outcome, codes(result)) == ("unchecked", ["flight-leaves-selection"])


def test_an_airspace_that_could_not_be_read_may_be_anywhere():
    block = "AC D\nAN {}\nAL {}\nAH FL195\nV X={} N 011:00:00 E\nDC 2\n"
    Path("good.txt").write_text(block.format("High", "FL180", "47:00:00"))
    Path("bad.txt").write_text(
        Path("good.txt").read_text() + block.format("Low", "GND", "47:OO:00")
    )
    assert check(track(ACROSS), "good.txt").outcome == "clear"
    result = check(track(ACROSS), "bad.txt")
    assert (result.outcome, codes(result)) == ("unchecked", ["airspace-unread-near-flight"])


@pytest.mark.parametrize(("east", "outcome"), [(-4000, "unchecked"), (-2010, "clear")])
def test_an_hour_without_a_position_beside_airspace_is_not_clear(east, outcome):
    flight = track(np.array([-2000, -2001, -2002, east, east - 1, east - 2], float))
    late = flight.time + np.repeat([0, 3600], 3).astype("timedelta64[s]")
    assert check(replace(flight, time=late), zone()).outcome == outcome


def test_times_that_ended_long_before_the_flight_do_not_clear_it():
    last_year = Activation(BEGIN - timedelta(370), BEGIN - timedelta(360))
    assert check(track(ACROSS), zone(activations=(last_year,))).outcome == "possible"


@pytest.mark.parametrize(
    ("floor", "datum", "outcome"),
    [(994, None, "possible"), (994, Datum.GEOID, "infringed"), (900, None, "infringed")],
)
def test_an_entry_is_not_certain_while_the_datum_could_undo_it(floor, datum, outcome):
    flight = replace(track(ACROSS), gnss_altitude=np.full(len(ACROSS), 1000), datum=datum)
    result = check(flight.with_original(Original("igc", b"", False)), zone(f"{floor}m"))
    assert result.outcome == outcome
    assert ("altitude-datum-assumed" in codes(result)) == (outcome == "possible")


@pytest.mark.usefixtures("files")
def test_a_log_without_fixes_is_listed_as_unchecked(run_json):
    Path("flights/empty.igc").write_text("AXXX001\nHFDTE190726\n")
    checks = run_json("infringements", "flights", "--airspace", "a.openair", code=1)
    assert {each["flight"]: each["outcome"] for each in checks}["empty"] == "unchecked"


@pytest.mark.parametrize(
    ("class_", "type_", "outcome"),
    [("RMZ", None, "possible"), ("E", "TMZ", "possible"), ("D", "TMZ", "infringed")],
)
def test_a_radio_or_transponder_zone_is_only_possibly_infringed(class_, type_, outcome):
    result = check(track(ACROSS), zone(class_=class_, type=type_))
    assert result.outcome == outcome
    assert result.infringements[0].needs_only_contact == (outcome == "possible")
