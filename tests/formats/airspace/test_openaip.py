import json
from datetime import UTC, datetime
from pathlib import Path

import pytest

import varioport
from support.places import SAMPLES
from varioport.model import Activation, Airfield, Limit, Position, Reference
from varioport.toolkit.classes import Effect, effect_of

SHAPE = {"type": "Polygon", "coordinates": [[[8.0, 46.0], [8.1, 46.0], [8.1, 46.1], [8.0, 46.0]]]}
POINT = {"type": "Point", "coordinates": [8.25, 46.5]}
ZONE = {
    "name": "Exampleton",
    "type": 4,
    "icaoClass": 3,
    "upperLimit": {"value": 95, "unit": 6, "referenceDatum": 2},
    "lowerLimit": {"value": 300, "unit": 0, "referenceDatum": 0},
    "frequencies": [
        {"value": "126.000", "name": "ATIS"},
        {"value": "118.005", "name": "TOWER", "primary": True},
    ],
    "transponderSettings": [{"code": "0030", "primary": True}],
    "activeUntil": "2026-12-31T23:00:00.000Z",
}
PLACE = {"name": "Field", "country": "CH", "elevation": {"value": 560, "unit": 0}}


def feature(facts, geometry=SHAPE):
    return {"type": "Feature", "properties": facts, "geometry": geometry}


LAYOUTS = {
    "a.geojson": json.dumps({"type": "FeatureCollection", "features": [feature(ZONE)] * 2}),
    "a.ndgeojson": f"{json.dumps(feature(ZONE))}\n" * 2,
    "list.json": json.dumps([ZONE | {"geometry": SHAPE}] * 2),
    "page.json": json.dumps({"totalCount": 2, "items": [ZONE | {"geometry": SHAPE}] * 2}),
}


@pytest.fixture
def zone(load):
    return lambda **facts: load("a.geojson", json.dumps(feature(ZONE | facts)).encode()).airspaces[
        0
    ]


@pytest.fixture
def place(load):
    def place(file="a.geojson", **facts):
        return load(file, json.dumps(feature(PLACE | facts, POINT)).encode()).waypoints[0]

    return place


@pytest.mark.parametrize("format", [None, "openaip", "geojson"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_airspace(report, name, format):
    Path(name).write_text(LAYOUTS[name])
    first, second = varioport.read(name, format=format, report=report).airspaces
    assert first == second
    assert (first.class_, first.type, first.transponder) == ("D", "CTR", "0030")
    assert (first.station, first.frequency) == ("TOWER", "118.005")
    assert (str(first.floor), str(first.ceiling)) == ("300m AGL", "FL95")
    assert first.activations == (Activation(end=datetime(2026, 12, 31, 23, tzinfo=UTC)),)
    assert first.extras == {"openaip.frequencies": "ATIS 126.000"}
    assert not report.entries


def test_every_type_is_a_word_of_openair_that_has_a_meaning(zone, dump):
    zones = [zone(type=code, icaoClass=8) for code in range(1, 37)]
    assert Effect.UNKNOWN not in map(effect_of, zones)
    assert dump(varioport.Dataset.of(zones), "a.txt").startswith("*VERSION: 2.1")
    words = {code: zones[code - 1].type for code in (2, 9, 18, 21, 28, 33, 35)}
    assert words == {2: "Q", 9: "TSA", 18: "WARNING", 21: "GSEC", 28: "ASRA", 33: "FIS", 35: "UTA"}


def test_other_and_unknown_types_are_kept(zone, told):
    assert (zone(type=0).category, zone(type=99, icaoClass=8).type) == ("D", "CUSTOM")
    assert len(told("openaip-unknown-type", "99")) == 1


def test_hours_and_conditions_are_told_but_hide_nothing(zone, dump):
    days = [{"dayOfWeek": day, "startTime": "00:00", "endTime": "00:00"} for day in range(7)]
    assert "openaip.hours" not in zone(hoursOfOperation={"operatingHours": days}).extras
    days = [{"dayOfWeek": day, "startTime": "08:00", "sunset": True} for day in (5, 6)]
    timed = zone(activeUntil=None, byNotam=True, hoursOfOperation={"operatingHours": days})
    text = dump(varioport.Dataset.of([timed]), "a.txt")
    assert "Sat,Sun 08:00-sunset" in text
    assert "by NOTAM" in text
    assert "\nAA" not in text


def test_a_broken_fact_costs_only_itself(zone, told):
    found = zone(frequencies=7, activeUntil="soon")
    assert (found.type, found.transponder, found.activations) == ("CTR", "0030", ())
    assert len(told("property-unreadable")) == 2


def test_codes_may_be_saved_with_a_point(zone, place):
    found = zone(type=4.0, upperLimit={"value": 900.0, "unit": 1.0, "referenceDatum": 0.0})
    assert (found.type, str(found.ceiling)) == ("CTR", "900ft AGL")
    assert place(elevation={"value": 1000.0, "unit": 1.0}).elevation == 304.8


def test_of_two_ceilings_the_higher_is_used(zone):
    higher = {"value": 120, "unit": 6, "referenceDatum": 2}
    assert str(zone(upperLimitMax=higher).ceiling) == "FL120"


def test_one_page_of_many_is_warned_of(load, told):
    load("a.json", LAYOUTS["page.json"].replace('"totalCount": 2', '"totalCount": 900').encode())
    assert told("geojson-one-page", "900") == [None]


def test_an_airport_has_its_main_runway_and_primary_frequency(place):
    size = {"length": {"value": 3000, "unit": 1}, "width": {"value": 20, "unit": 0}}
    main = {
        "mainRunway": True,
        "trueHeading": 70,
        "dimension": size,
        "surface": {"mainComposite": 0},
    }
    runways = [{"trueHeading": 10}, main]
    field = place(type=2, icaoCode="LSXX", runways=runways, frequencies=ZONE["frequencies"])
    assert (field.elevation, field.code, field.kind) == (560, "LSXX", "paved airfield")
    assert field.airfield == Airfield(70, 914.4, 20, "118.005")


@pytest.mark.parametrize(
    ("facts", "style"),
    [
        ({"type": 1, "trafficType": [0]}, "4"),
        ({"type": 7, "trafficType": [0]}, "1"),  # a heliport
        ({"type": 8, "trafficType": [0]}, "1"),  # closed
        ({"type": 0, "suitableWindDirection": [2]}, "20"),
        ({"type": 1, "file": "ch_hgl.geojson"}, "21"),
        ({"type": 1}, "1"),
    ],
)
def test_type_has_another_meaning_for_each_sort_of_place(place, dump, facts, style):
    row = dump(varioport.Dataset.of([place(**facts)]), "a.cup").splitlines()[1]
    assert row.split(",")[6] == style


def test_a_navigation_aid_keeps_its_kind_and_frequency(load, place):
    beacons = "".join(
        f'<NAVAID TYPE="{word}"><NAME>A</NAME><ID>ALP</ID><GEOLOCATION><LAT>47</LAT><LON>8</LON>'
        f"</GEOLOCATION><RADIO><FREQUENCY>{frequency}</FREQUENCY></RADIO></NAVAID>"
        for word, frequency in (("DVOR-DME", "113.250"), ("NDB", "320"))
    )
    found = [
        *load("a.aip", f"<OPENAIP><NAVAIDS>{beacons}</NAVAIDS></OPENAIP>").waypoints,
        place(type=7, identifier="ALP", frequency={"value": "113.250", "unit": 2}),
    ]
    vor = ("ALP", "VOR", "113.250", "DVOR-DME")
    assert [(w.code, w.kind, w.airfield.frequency, w.description) for w in found] == [
        vor,
        ("ALP", "NDB", "320 kHz", None),
        vor,
    ]


def test_the_old_xml():
    dataset = varioport.read(SAMPLES / "site.aip")
    [zone], [field] = dataset.airspaces, dataset.waypoints
    assert (zone.category, str(zone.floor), str(zone.ceiling)) == ("R", "GND", "FL130")
    assert zone.boundary.parts[0] == Position(46.7528, 8.0944)
    assert (field.code, field.elevation, field.kind) == ("LSXX", 560, "paved airfield")
    assert field.airfield == Airfield(92, 900, None, "118.000")


def test_in_the_old_xml_d_is_a_class_and_a_missing_reference_errs_outward(load, told):
    text = (SAMPLES / "site.aip").read_text("utf-8").replace("RESTRICTED", "D")
    text = text.replace('"STD"><ALT UNIT="FL">130', '""><ALT UNIT="F">2000')
    [zone] = load("a.xml", text).airspaces
    assert (zone.class_, zone.type, zone.ceiling) == (
        "D",
        None,
        Limit(Reference.GROUND, 2000, "ft"),
    )
    assert told("openaip-limit-without-reference") == [8]
