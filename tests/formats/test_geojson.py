import json
from pathlib import Path

import numpy as np
import pytest

import varioport
from support.builders import point
from varioport.model import Airfield, Route, RoutePoint, Track

SHAPE = {"type": "Polygon", "coordinates": [[[8, 46], [8.1, 46], [8.1, 46.1], [8, 46]]]}
POINT = {"type": "Point", "coordinates": [8.25, 46.5]}


def file(geometry, *properties):
    features = [{"type": "Feature", "properties": p, "geometry": geometry} for p in properties]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def test_padded_words_are_found_by_filters(run_json):
    Path("a.geojson").write_bytes(file(SHAPE, {"CLASS": "C"}, {"CLASS": "C  "}, {"CLASS": "E"}))
    found = run_json("list", "a.geojson", "--class", "C")["airspaces"]
    assert [each["class"] for each in found] == ["C", "C"]


def test_options_supply_only_the_limits_that_are_missing(load, told):
    data = file(SHAPE, {"name": "A"}, {"name": "B", "floor": "FL65", "ceiling": ""})
    load("a.geojson", data)
    assert len(told("limit-missing")) == 2
    found = load("a.geojson", data, floor="GND", ceiling="300m AGL").airspaces
    assert [f"{a.floor}-{a.ceiling}" for a in found] == ["GND-300m AGL", "FL65-300m AGL"]
    assert len(told("limit-missing")) == 2
    with pytest.raises(varioport.UsageError, match="1500m"):
        load("a.geojson", data, ceiling="1500")


def test_another_property_can_give_the_names(load, report):
    data = file(POINT, {"n": "Eagle Top", "wind": "W", "marker-color": "#f00"})
    load("a.geojson", data)
    assert [(entry.code, entry.detail) for entry in report.entries] == [
        ("names-in-another-property", "n, wind"),
        ("properties-unused", "n (1), wind (1)"),
    ]
    assert varioport.read("a.geojson", options={"name": "N"}).waypoints[0].name == "Eagle Top"
    with pytest.raises(varioport.FormatError, match="there is: n, wind"):
        varioport.read("a.geojson", options={"name": "label"})


def test_whole_numbers_may_have_a_point_and_a_broken_fact_costs_only_itself(load, told):
    facts = {"runway_direction": 120.0, "runway_length": "long", "frequency": "123.500"}
    [field] = load("a.geojson", file(POINT, {"code": 12.0, "airfield": facts})).waypoints
    assert (field.code, field.airfield) == ("12", Airfield(120, frequency="123.500"))
    assert len(told("property-unreadable")) == 1


def test_a_line_has_two_positions_and_reads_back_with_its_one(dump):
    lat, heights = np.array([46.0, 46.1, 47.0]), np.array([500.0, 510.0, 520.0])
    track = Track("T", lat, lat / 5, pressure_altitude=heights, breaks=(2,))
    sent = varioport.Dataset.of([Route("R", (RoutePoint(point("A")),)), track])
    route, line = json.loads(dump(sent, "a.geojson"))["features"]
    assert len(route["geometry"]["coordinates"]) == 2
    assert list(map(len, line["geometry"]["coordinates"])) == [2, 2]
    found = varioport.read("a.geojson")
    assert found.routes == sent.routes
    assert found.tracks[0].pressure_altitude.tolist() == heights.tolist()
