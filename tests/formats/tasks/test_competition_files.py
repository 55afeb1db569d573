import json

import pytest
from shapely.geometry import shape

import varioport
from support.builders import point, star
from support.places import SAMPLES

OZI = "OziExplorer Waypoint File Version 1.1 / {} / Reserved 2 / Reserved 3"
# UTM zone 31 has its central meridian at 3 degrees east, where the easting is 500 km.
FILES = {
    "geo": "$FormatGEO / A1  N 00 00 00.00    E 003 00 00.00   305  Big Hill",
    "utm": "$FormatUTM / A1  31N   0500000   0000000    305  Big Hill",
    "ozi": OZI.format("WGS 84") + " / 1,A1,0.0,3.0,,0,1,3,0,65535,Big Hill,0,0,0,1000",
    "compegps": "G  WGS 84 / U  1 / W  A1 A 0.0\xbaN 3.0\xbaE 27-MAR-62 00:00:00 305.0 Big Hill",
    "pcx5": (
        "H  SOFTWARE NAME / I  PCX5 2.09 / U  LAT LON DM / "
        "W  A1 N0000.00000 E00300.00000 27-MAR-09 06:29:59 305 Big Hill   0.00000e+00"
    ),
}


@pytest.mark.parametrize("format", FILES)
def test_wpt_files_are_told_apart_by_content(load, run_json, format):
    [waypoint] = load("a.wpt", FILES[format].replace(" / ", "\r\n").encode("cp1252")).waypoints
    assert (waypoint.name, waypoint.description, round(waypoint.elevation)) == (
        "A1",
        "Big Hill",
        305,
    )
    assert waypoint.position == pytest.approx((0, 3), abs=1e-7)
    assert run_json("info", "a.wpt")["format"] == format


def test_minus_9999_is_no_elevation(load):
    assert load("a.wpt", FILES["compegps"].replace("305.0", "-9999")).waypoints[0].elevation is None


def test_another_datum_is_refused(load):
    with pytest.raises(varioport.FormatError, match="European 1950"):
        load("a.wpt", OZI.format("European 1950") + " / 1,A1,0.0,3.0")


def test_long_names_are_cut_to_their_column_and_kept_in_the_description(dump, told):
    text = dump(
        varioport.Dataset.of([point("Landing field 1", 46.9999999), point("Landing field 2")]),
        "a.wpt",
        "geo",
    )
    assert (
        text.splitlines()[1] == "Landing1  N 47 00 00.00    E 008 00 00.00   500  Landing field 1"
    )
    assert len(told("wpt-renamed")) == 2


def test_geojson_from_elsewhere(load, told):
    ring = [[8, 47], [8.1, 47], [8.1, 47.1], [8, 47]]
    limits = {
        "name": "A",
        "upperLimit": {"value": 95, "unit": 6, "referenceDatum": 2},
        "floor": "GND",
    }
    features = [
        {
            "type": "Feature",
            "properties": limits,
            "geometry": {"type": "MultiPolygon", "coordinates": [[ring], [ring]]},
        },
        {
            "type": "Feature",
            "properties": None,
            "geometry": {"type": "Point", "coordinates": [8, 470]},
        },
        {
            "type": "Feature",
            "properties": {},
            "geometry": {"type": "LineString", "coordinates": ring},
        },
    ]
    dataset = load("a.json", json.dumps({"type": "FeatureCollection", "features": features}))
    assert [(str(each.floor), str(each.ceiling)) for each in dataset.airspaces] == [
        ("GND", "FL95")
    ] * 2
    assert (dataset.counts["fixes"], len(told("geojson-feature-unreadable"))) == (4, 1)


def test_flarmcfg_is_the_documented_lines_without_checksums(load, dump):
    text = (
        "// club glider / $PFLAC,S,ACFT,1 / $PFLAC,S,NEWTASK,Task / "
        "$PFLAC,S,ADDWP,0000000N,00000000E,Takeoff / "
        "$PFLAC,S,ADDWP,4710283N,00902433E,Start / $PFLAC,S,ADDWP,4720000S,00900000W,End / "
        "$PFLAC,S,ADDWP,0000000N,00000000E,Landing"
    )
    dataset = load("flarmcfg.txt", text)
    assert dataset.routes[0].waypoints[0].position == pytest.approx(
        (47 + 10.283 / 60, 9 + 2.433 / 60)
    )
    assert dump(dataset, "my_flarmcfg.txt").splitlines() == text.split(" / ")[1:]


def test_every_format_that_is_read_has_a_sample(run_json):
    found = {
        run_json("info", path)["format"]
        for path in SAMPLES.iterdir()
        if path.is_file() and path.suffix != ".md"
    }
    made_by_the_tests = {"fit", "cub", "spreadsheet", "winpilot"}
    assert found | made_by_the_tests == {each.name for each in varioport.formats() if each.read}


def test_utm_s_is_south_where_it_cannot_be_the_band(load, told):
    text = "$FormatUTM / A 19S 0500000 6300000 1 / B 19S 0500000 4000000 1"
    assert [round(w.position.lat) for w in load("a.wpt", text).waypoints] == [-33, 36]
    assert told("utm-s-read-as-south") == [2]


def test_stray_commas_in_an_ozi_file(load):
    text = OZI.format("WGS 84") + " / 1,A,47,5,8,25,,0,1,3,0,65535,Hill, north,0,0,400,1000"
    assert load("a.wpt", text).waypoints == (
        point("A", 47.5, 8.25, 304.8, description="Hill, north", radius=400),
    )


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        ({"upper": "2500 ft", "upper_ref": "AGL"}, "None 2500ft AGL"),
        (
            {"upperLimit": 120, "uomDimensions": "M", "upperVerticalReference": "AGL"},
            "None 120m AGL",
        ),
        ({"CLASS": "B", "UPPER_VAL": 100, "UPPER_UOM": "FL", "UPPER_CODE": "STD"}, "B FL100"),
        ({"icaoClass": 8, "type": 3, "upperLimit": {"value": 95, "unit": 6}}, "P FL95"),
    ],
)
def test_limits_in_other_programs_geojson(load, properties, expected):
    geometry = {"type": "Polygon", "coordinates": [[[8, 47], [9, 47], [9, 48], [8, 47]]]}
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    [airspace] = load("a.geojson", json.dumps(feature)).airspaces
    assert f"{airspace.category} {airspace.ceiling}" == expected


def test_geojson_is_cut_at_the_antimeridian(dump, report):
    zone = star("Dateline", [9000] * 4, (0, 180))
    ends = [varioport.Waypoint(name, (1, lon)) for name, lon in (("W", 179.5), ("E", -179.5))]
    flight = varioport.Track("Flight", [1, 1, 1, 1], [179.8, 179.9, -179.9, -179.8])
    text = dump(varioport.Dataset.of([zone, varioport.Route("R", ends), flight]), "a.geojson")
    route, polygon, track = (shape(each["geometry"]) for each in json.loads(text)["features"])
    assert polygon.is_valid
    assert polygon.area == pytest.approx(2 * (9000 / 111_000) ** 2, rel=0.01)
    assert (route.length, track.length) == pytest.approx((1, 0.2))
    assert report.verdict().outcome == "done"
    assert varioport.read("a.geojson").routes[0].waypoints == tuple(ends)


@pytest.mark.parametrize("format", ["geo", "utm", "compegps"])
def test_other_programs_get_no_minus_9999_and_no_space_in_a_name(dump, told, format):
    text = dump(varioport.Dataset.of([point("GODO LZ", elevation=None)]), "a.wpt", format)
    [waypoint] = varioport.read("a.wpt").waypoints
    assert (waypoint.elevation, waypoint.name.replace("_", "")) == (0, "GODOLZ")
    assert "9999" not in text
    assert told("elevation-set-to-zero")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
@pytest.mark.parametrize("format", FILES)
def test_no_break_spaces_read_as_spaces(load, format, encoding):
    text = FILES[format].replace(" / ", "\n")
    assert load("a.wpt", text.replace(" ", "\xa0").encode(encoding)) == load("b.wpt", text)
