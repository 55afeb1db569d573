"""Where a file leaves two readings open, airspace gets the shape and limits that hold for both."""

import json

import pytest
import shapely

import varioport
from support.oracle import GEOD, dense
from varioport.model import Limit

HEAD = "AC R / AN Zone / AL GND / AH FL95"
TRIANGLE = [[[8, 46], [8.1, 46], [8.1, 46.1], [8, 46]]]


def holds(airspace, lat, lon):
    return shapely.Polygon(dense(airspace.boundary)).contains(shapely.Point(lon, lat))


def away(lat, lon, bearing, metres):
    return GEOD.fwd(lon, lat, bearing, metres)[1::-1]


def collection(*properties, rings=TRIANGLE):
    shape = {"type": "Polygon", "coordinates": rings}
    features = [{"type": "Feature", "properties": each, "geometry": shape} for each in properties]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", f"{HEAD} / DP 46:00:00 N 008:00:00 E / DP 46:00:30 N 008:00:00 E"),
        ("a.txt", f"{HEAD} / DP 46.0 N 8.0 E / DP 46.004 N 8.00001 E / DP 46.008 N 8.0 E"),
        ("a.txt", f"{HEAD} / V X=46:00:15 N 008:00:00 E / DC 0.001"),
        ("a.faf", f"{HEAD} / AT BB / DP 46.0 N 8.0 E / DP 46.008 N 8.0 E / DP 46.008 N 8.1 E"),
        (
            "a.geojson",
            collection(
                {"name": "Zone", "class": "R", "floor": "GND", "ceiling": "FL95"},
                rings=[[[8, 46], [8, 46.008], [8, 46]]],
            ),
        ),
    ],
)
def test_a_boundary_without_area_becomes_a_strip(name, text, load, report):
    [cable] = load(name, text).airspaces
    for side in (90, 270):
        assert holds(cable, *away(46 + 15 / 3600, 8, side, 45))
        assert not holds(cable, *away(46 + 15 / 3600, 8, side, 60))
    assert report.verdict().outcome == "done"


@pytest.mark.parametrize(
    ("corner", "inside", "outside"),
    [("46:00:00 N 008:00:00 E", 9400, 9460), ("46:10:00 N 008:15:00 E", 9290, 9240)],
    ids=["sector", "bite"],
)
@pytest.mark.parametrize("backwards", [False, True])
def test_an_uneven_arc_gets_the_radius_that_leaves_the_airspace_larger(
    corner, inside, outside, backwards, load, report
):
    ends = ["46:05:00 N 008:00:00 E", "46:00:00 N 008:07:18 E"][:: -1 if backwards else 1]
    arc = f"V D={'+-'[backwards]} / V X=46:00:00 N 008:00:00 E / DB {', '.join(ends)}"
    [zone] = load("a.txt", f"{HEAD} / DP {corner} / {arc}").airspaces
    for bearing in (5, 45, 85):  # the ends lie 9,264 m and 9,425 m from the centre
        assert holds(zone, *away(46, 8, bearing, inside))
        assert not holds(zone, *away(46, 8, bearing, outside))
    assert report.verdict().outcome == "done"


@pytest.mark.parametrize(
    ("centre", "outcome"),
    [("50:30:00N 005:003:30E", "done"), ("50:30:00N 005:03:030E", "attention")],
)
def test_three_digits_need_attention_only_if_they_may_be_decimals(centre, outcome, load, report):
    [zone] = load("a.txt", f"{HEAD} / V X={centre} / DC 1").airspaces
    assert zone.boundary.centre == pytest.approx((50.5, 5 + 3.5 / 60))
    assert report.verdict().outcome == outcome


@pytest.mark.parametrize(
    ("other", "kept"), [({"type": "CTA", "class": "D"}, ["Range"]), ({"type": "C"}, ["Other"])]
)
def test_the_type_d_is_a_danger_area_unless_the_types_are_classes(other, kept, tmp_path):
    text = collection({"name": "Range", "type": "D"}, {"name": "Other", **other})
    (tmp_path / "a.geojson").write_text(text)
    chosen = varioport.read("a.geojson", filters={"exclude-class": "D"})
    assert [each.name for each in chosen.airspaces] == kept


def test_limits_are_found_in_nested_objects(load, report):
    def limit(metres, feet):
        keys = {"Metric": metres, "Imperial": feet}
        return {key: {"Alt": {"Altitude": each[0], "Type": each[1]}} for key, each in keys.items()}

    low = {
        "Upper": limit((610, "m QNH"), (2000, "ft QNH")),
        "Lower": limit((0, "m AGL"), (0, "ft AGL")),
    }
    high = {
        "Upper": limit((2895, "m STD"), (95, "FL")),
        "Lower": limit((305, "m AGL"), (1000, "ft AGL")),
    }
    text = collection(
        {"Name": "One", "ASType": "CTR", "ASClass": "D", **low},
        {"Name": "Two", "ASType": "W", **high},
    )
    found = [
        (each.class_, each.type, str(each.floor), str(each.ceiling))
        for each in load("a.geojson", text).airspaces
    ]
    assert found == [("D", "CTR", "GND", "2000ft AMSL"), (None, "OFR", "1000ft AGL", "FL95")]
    assert report.verdict().outcome == "done"


def test_a_bare_number_in_a_property_holds_for_feet_and_metres(load, report):
    text = collection({"name": "Zone", "class": "D", "floor": 1000, "ceiling": 3000})
    [zone] = load("a.geojson", text, unit="ft").airspaces
    assert (zone.ceiling, report.verdict().outcome) == (Limit("msl", 3000, "ft"), "done")
    [zone] = load("a.geojson", text).airspaces
    assert (zone.floor, zone.ceiling) == (Limit("msl", 1000, "ft"), Limit("msl", 3000, "m"))
    assert report.verdict().outcome == "attention"
