import pytest

import varioport
from support.builders import point, star
from support.places import SAMPLES
from varioport import Dataset
from varioport.model import Airspace, Circle, Limit, Position, Reference

SQUARE = [14_142] * 4  # its sides are 10 km from its centre


def kept(items, **filters):
    dataset = varioport.read(Dataset.of(items), filters=filters)
    return [item.name for kind in dataset.kinds for item in dataset.items(kind)]


def zone(name, **more):
    return Airspace(name, Circle(Position(47, 8), 1000), **more)


@pytest.mark.parametrize(
    ("near", "radius", "is_kept"),
    [
        ("0,179.99", "1m", True),
        ("0.1,-179.91", "5.7km", True),
        ("0.1,-179.91", "5.6km", False),
        ("0,0", "500km", False),
    ],
)
def test_distance_is_to_the_boundary_and_zero_inside(near, radius, is_kept):
    # 0.1 degrees each way is 15.69 km towards the middle of a side.
    assert kept([star("A", SQUARE, (0, 179.99))], near=near, radius=radius) == ["A"] * is_kept


def test_near_a_waypoint_of_another_source_for_every_kind(run):
    sources = [SAMPLES / name for name in ("airspace.openair", "task.cup", "flight.igc")]
    run("convert", *sources, "a.geojson", "--near", "mirror lake", "--radius", "3km")
    found = varioport.read("a.geojson")
    assert ([each.name for each in found.waypoints], len(found.routes), len(found.tracks)) == (
        ["Mirror Lake"],
        1,
        1,
    )
    assert [each.name for each in found.airspaces] == ["TMA Exampleton Sector 2", "Ibex Sanctuary"]
    run(
        "convert",
        *sources,
        "b.openair",
        "--near",
        "Mirror Lake",
        "--radius",
        "3km",
        "--only",
        "airspaces",
    )
    assert (
        "Did you mean one of these: Mirror Lake"
        in run("convert", *sources, "c.kml", "--near", "Mirr", code=2).stderr
    )


def test_a_box_keeps_what_reaches_into_it_across_the_antimeridian():
    items = [
        point("West", 0, 179.9),
        point("East", 0, -179.9),
        point("Far", 0, 0),
        star("Around", [200_000] * 4, (0, 180)),
    ]
    assert kept(items, bbox="-0.1,179.8,0.1,-179.8") == ["West", "East", "Around"]


def test_names_by_pattern():
    assert kept([point("CTR A"), point("tma [1]"), point("Other")], name="ctr*,TMA*") == [
        "CTR A",
        "tma [1]",
    ]


def test_class_matches_class_or_type_and_doubt_keeps():
    items = [
        zone("P", class_="UNC", type="P"),
        zone("D", class_="D", type="CTR"),
        zone("G", class_="G"),
        zone("?"),
        zone("GR", class_="G", type="R"),
    ]
    assert kept(items, **{"class": "p,ctr"}) == ["P", "D", "?"]
    assert kept(items, exclude_class=["G", "UNC"]) == ["P", "D", "?", "GR"]


def test_below_keeps_floors_that_may_be_lower():
    floors = {
        "low": Limit(Reference.MSL, 3000, "ft"),
        "high": Limit(Reference.MSL, 3600, "m"),
        "unknown": Limit(text="NOTAM"),
        "above ground": Limit(Reference.GROUND, 1500, "ft"),
        "level in a low": Limit(Reference.FLIGHT_LEVEL, 120, "FL"),
        "high level": Limit(Reference.FLIGHT_LEVEL, 195, "FL"),
    }
    items = [zone(name, floor=floor) for name, floor in floors.items()]
    assert kept(items, below="3500m") == ["low", "unknown", "above ground", "level in a low"]


@pytest.mark.parametrize("flags", ["--near -33,-70 --radius 1km", "--bbox -34,-71,-32,-69"])
def test_a_flag_takes_a_place_in_the_south(run_json, flags):
    varioport.write(Dataset.of([point("South", -33, -70), point("North")]), "a.gpx")
    found = run_json("list", "a.gpx", *flags.split())["waypoints"]
    assert [each["name"] for each in found] == ["South"]


def focus_of(place, *items, report=None):
    dataset = varioport.Dataset.of(items)
    return varioport.read(dataset, filters={"near": place}, report=report).focus.centre


def test_near_takes_any_written_position():
    assert focus_of("46°48'N 8°12'E") == pytest.approx((46.8, 8.2))


def test_near_a_town_says_which_and_a_waypoint_of_its_name_wins(report, told):
    assert focus_of("annecy", report=report) == pytest.approx((45.9, 6.12), abs=0.02)
    assert told("place-is-town", "Annecy, FR")
    assert focus_of("Annecy", varioport.Waypoint("ANNECY", varioport.Position(1, 2))) == (1, 2)


def test_a_name_of_several_towns_is_settled_by_the_sources_or_by_the_user(report, told):
    with pytest.raises(varioport.UsageError, match=r"towns are named 'Baden'.*'Baden,CH'"):
        focus_of("Baden")
    assert focus_of("Baden,CH") == pytest.approx((47.47, 8.31), abs=0.02)
    vienna = varioport.Waypoint("Home", varioport.Position(48.2, 16.4))
    assert focus_of("Baden", vienna, report=report) == pytest.approx((48.0, 16.23), abs=0.02)
    assert told("place-is-nearby-town")


def test_a_town_far_from_the_sources_needs_attention(report):
    focus_of(
        "Annecy", varioport.Waypoint("Manilla", varioport.Position(-30.7, 150.7)), report=report
    )
    assert [group.findings[0].code for group in report.verdict().missing] == [
        "place-is-distant-town"
    ]
