"""What readers do with the keys, elements and records that they do not know."""

import json

import pytest

import varioport
from support.places import SAMPLES

RING = "<LinearRing><coordinates>8,47 8.1,47 8.1,47.1 8,47</coordinates></LinearRing>"
NESTED_EXTENSION = "<extensions><novel><a/></novel></extensions>"
POLYGON = {"type": "Polygon", "coordinates": [[[8, 46], [8.1, 46], [8.1, 46.1], [8, 46]]]}
POINT = {"type": "Point", "coordinates": [8, 46]}
LIMITS = {"floor": "GND", "ceiling": "FL95"}
LEVEL = {"value": 95, "unit": 6, "referenceDatum": 2}
OPENAIP = {"_id": "1", "icaoClass": 3, "upperLimit": LEVEL, "lowerLimit": LEVEL | {"value": 65}}


def geojson(geometry, properties, feature=None, top=None):
    one = {"type": "Feature", "geometry": geometry, "properties": {"name": "A"} | properties}
    features = [one | (feature or {})] * 2
    return json.dumps({"type": "FeatureCollection", "features": features} | (top or {}))


def kml_airspace(properties, inside="", name="<name>A</name>"):
    data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in properties.items())
    shape = f"<Polygon>{inside}<outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>"
    return f"<Placemark>{name}<ExtendedData>{data}</ExtendedData>{shape}</Placemark>"


def kml_point(inside):
    shape = "<Point><coordinates>8,47</coordinates></Point>"
    return f"<Placemark><name>A</name>{inside}{shape}</Placemark>"


def gpx_point(tag, inside):
    return f'<{tag} lat="46" lon="8"><name>A</name>{inside}</{tag}>' * 2


def aip(before):
    return (SAMPLES / "site.aip").read_text("utf-8").replace(before, f"<novel>1</novel>{before}", 1)


CASES = {
    "collection.geojson": (geojson(POINT, {}, top={"novel": 1}), False),
    "point.geojson": (geojson(POINT, {"novel": 1}), False),
    "point member.geojson": (geojson(POINT, {}, {"novel": 1}), False),
    "airspace.geojson": (geojson(POLYGON, LIMITS | {"novel": 1}), True),
    "geometry.geojson": (geojson(POLYGON | {"novel": 1}, LIMITS), True),
    "openaip.geojson": (geojson(POLYGON, OPENAIP | {"novel": 1}), True),
    "limit.geojson": (geojson(POLYGON, OPENAIP | {"upperLimit": LEVEL | {"novel": 1}}), True),
    "airport.aip": (aip("<GEOLOCATION>"), False),
    "airspace.aip": (aip("<GEOMETRY>"), True),
    "folder.kml": (f"<kml><Folder><novel/>{kml_point('')}</Folder></kml>", False),
    "point.kml": (f"<kml>{kml_point('<novel/>') * 2}</kml>", False),
    "polygon.kml": (f"<kml>{kml_airspace(LIMITS, '<novel/>') * 2}</kml>", True),
    "data.kml": (f"<kml>{kml_airspace(LIMITS | {'novel': 1}) * 2}</kml>", True),
    "point.gpx": (f"<gpx>{gpx_point('wpt', '<novel>1</novel>')}</gpx>", False),
    "route.gpx": (f"<gpx><rte>{gpx_point('rtept', '<novel>1</novel>')}</rte></gpx>", True),
    "extension.gpx": (f"<gpx><rte>{gpx_point('rtept', NESTED_EXTENSION)}</rte></gpx>", False),
    "a.wpt": ("G WGS 84 / U 1 / W A A 46.0N 8.0E / novel 1 / novel 2", False),
}


@pytest.mark.parametrize("name", CASES)
def test_an_unknown_field_is_named_once_and_matters_in_airspace_and_routes(load, report, name):
    content, matters = CASES[name]
    load(name, content)
    [found] = report.entries
    assert ("novel" in found.message, found.needs_attention) == (True, matters)


def test_the_plain_values_of_gpx_extensions_are_kept(load, dump, report):
    dataset = load(
        "a.gpx", f"<gpx>{gpx_point('wpt', '<extensions><wind>SW</wind></extensions>')}</gpx>"
    )
    assert load("b.gpx", dump(dataset, "b.gpx")).waypoints[0].extras == {"extension.wind": "SW"}
    assert not report.entries


def test_a_property_can_name_the_polygons_of_kml(load, report):
    nests = (kml_airspace(LIMITS | {"code": f"Nest {n}"}, name="") for n in (1, 2))
    text = f"<kml>{''.join(nests)}</kml>"
    assert [each.name for each in load("a.kml", text).airspaces] == ["a 1", "a 2"]
    assert [(each.code, each.detail) for each in report.entries] == [
        ("names-in-another-property", "code"),
        ("properties-unused", "code (2)"),
    ]
    named = varioport.read("a.kml", options={"name": "Code"}, report=report).airspaces
    assert ([each.name for each in named], len(report.entries)) == (["Nest 1", "Nest 2"], 2)
