from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import varioport
from support.builders import point, star
from support.places import SAMPLES
from varioport.model import Limit, Reference
from varioport_plugins.formats.kml import lines

GROUND = Limit(Reference.GROUND, 0, "ft")
RING = (
    "<outerBoundaryIs><LinearRing><coordinates>8,47 8.1,47 8.1,47.1 8,47</coordinates>"
    "</LinearRing></outerBoundaryIs>"
)


def texts(name, tag):
    return [element.text for element in etree.parse(name).iter(f"{{*}}{tag}")]


def test_a_point_in_a_multigeometry_and_a_track_without_times(load):
    shapes = "<MultiGeometry><Point><coordinates>8, 47,500</coordinates></Point></MultiGeometry>"
    track = "<Track><coord>8 47 1</coord><coord/><coord>8.1 47 2</coord></Track>"
    dataset = load(
        "a.kml",
        f"<Document><Placemark><name>P</name>{shapes}</Placemark><Placemark>{track}</Placemark></Document>",
    )
    assert dataset.waypoints == (point("P", 47, 8, 500),)
    assert (list(dataset.tracks[0].lon), dataset.tracks[0].time) == ([8, 8.1], None)


def test_comments_in_coordinates_and_the_old_namespace(load):
    line = "<LineString><coordinates>8,47,1 <!-- 89% --> 9,48,2</coordinates></LineString>"
    dataset = load(
        "a.kml", f'<kml xmlns="http://earth.google.com/kml/2.1"><Placemark>{line}</Placemark></kml>'
    )
    assert list(dataset.tracks[0].lat) == [47, 48]


def test_limits_from_foreign_extended_data(load):
    fields = {"class": "D", "from (m amsl)": "300", "to (ft amsl)": "3500"}
    data = "".join(
        f'<SimpleData name="{key}">{value}</SimpleData>' for key, value in fields.items()
    )
    [airspace] = load(
        "a.kml",
        f"<kml><Placemark><ExtendedData><SchemaData>{data}</SchemaData></ExtendedData><Polygon>{RING}</Polygon></Placemark></kml>",
    ).airspaces
    assert (airspace.class_, str(airspace.floor), str(airspace.ceiling)) == (
        "D",
        "300m AMSL",
        "3500ft AMSL",
    )


@pytest.mark.parametrize(
    ("options", "mode"), [({}, "absolute"), ({"altitude": "ground"}, "clampToGround")]
)
def test_flights_are_absolute_unless_asked(dump, options, mode):
    dump(varioport.read(SAMPLES / "flight.igc"), "f.kml", **options)
    assert set(texts("f.kml", "altitudeMode")) == {mode}


def test_a_flight_is_decorated_but_reads_back_alone(dump):
    flight = varioport.read(SAMPLES / "flight.igc")
    dump(flight, "f.kml")
    names = texts("f.kml", "name")
    assert {"Take-off", "Landing", "Ground shadow", "Declared task", "+2 to +3 m/s"} <= set(names)
    assert (
        sum(name.endswith(" m/s") and " to " not in name and name[0] == "+" for name in names) == 7
    )
    assert len(texts("f.kml", "when")) == flight.counts["fixes"]
    assert "Best climb" in texts("f.kml", "description")[0]
    assert varioport.read("f.kml").counts == flight.counts
    dump(flight, "plain.kml", style="plain")
    assert len(texts("plain.kml", "Placemark")) == 1


def test_a_ceiling_above_ground_follows_the_terrain(dump):
    airspace = star("Low", [900] * 4, floor=GROUND, ceiling=Limit(Reference.GROUND, 1000, "ft"))
    text = dump(varioport.Dataset.of([airspace]), "a.kml")
    assert (texts("a.kml", "altitudeMode"), texts("a.kml", "extrude")) == (
        ["relativeToGround"],
        ["1"],
    )
    assert ",305 " in text
    assert "approximate" not in text


def test_a_raised_airspace_has_a_floor_walls_and_a_label_on_its_approximation(dump):
    limits = {
        "floor": Limit(Reference.MSL, 1000, "m"),
        "ceiling": Limit(Reference.FLIGHT_LEVEL, 100, "FL"),
    }
    text = dump(varioport.Dataset.of([star("High", [900] * 4, class_="C", **limits)]), "a.kml")
    heights = {
        each.split(",")[2] for ring in texts("a.kml", "coordinates") for each in ring.split()
    }
    assert (heights, len(texts("a.kml", "Polygon"))) == ({"1000", "3048"}, 2 + 4)
    assert "approximate" in text
    assert texts("a.kml", "name")[0] == "Class C"


def test_a_task_shows_its_zones(dump):
    dump(varioport.read(SAMPLES / "task.cup", only="routes"), "t.kml")
    assert sum(name.endswith(" zone") for name in texts("t.kml", "name")) == 4


def test_text_is_not_html_in_a_balloon(dump):
    dump(varioport.Dataset.of([point("P", description="<script>x</script>")]), "p.kml")
    assert texts("p.kml", "description") == ["&lt;script&gt;x&lt;/script&gt;"]


def test_a_route_that_was_redrawn_follows_the_drawing(load, dump, told):
    text = dump(varioport.read(SAMPLES / "task.cup", only="routes"), "t.kml", style="plain")
    [route] = load("u.kml", text.replace("8.29,46.84", "8.3,46.9")).routes
    assert route.waypoints[2].position == (46.9, 8.3)
    assert told("route-line-edited")


def test_one_outline_at_two_heights_is_floor_and_ceiling(load, told):
    faces = "".join(
        "<Polygon><altitudeMode>absolute</altitudeMode><outerBoundaryIs><LinearRing><coordinates>"
        f"8,47,{z} 8.1,47,{z} 8.1,47.1,{z}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
        for z in (1000, 3000)
    )
    text = f"<kml><Placemark><MultiGeometry>{faces}</MultiGeometry></Placemark></kml>"
    [airspace] = load("a.kml", text).airspaces
    assert (airspace.floor.metres, airspace.ceiling.metres) == (1000, 3000)
    assert told("limits-from-drawing")


@pytest.mark.parametrize(
    ("html", "text", "link"),
    [
        ('W<br/>Grass &amp; <a href="http://x/">rocks</a>', "W\nGrass & rocks", "http://x/"),
        ("<style>p {}</style><table><tr><td>Wind</td>\n<td>SW</td></tr></table>", "Wind SW", None),
        ("<img src='a.png'><![x[ ]>", None, None),
        ("wind < 20, call <name>", "wind < 20, call <name>", None),
    ],
)
def test_a_description_in_html_becomes_plain_text(load, html, text, link):
    content = f"<description><![CDATA[{html}]]></description>"
    shape = "<Point><coordinates>8,47</coordinates></Point>"
    [waypoint] = load("a.kml", f"<kml><Placemark>{content}{shape}</Placemark></kml>").waypoints
    assert (waypoint.description, waypoint.extras.get("gpx.link")) == (text, link)


values = st.sampled_from(
    ["8", "-47.25", "1e3"] * 9 + ["", " ", "0", "x", "nan", "1e99", "1_0", "#"]
)


@settings(max_examples=200)
@given(
    rows=st.lists(st.lists(values, min_size=3, max_size=3) | st.lists(values), max_size=3),
    separator=st.sampled_from([",", None]),
)
def test_regular_coordinates_read_as_ragged_ones_do(rows, separator):
    tuples = [(separator or "\n ").join(row) for row in rows]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lines, "_regular", lambda *_: None)
        expected = lines._columns(tuples, separator, varioport.Report())
    np.testing.assert_equal(lines._columns(tuples, separator, varioport.Report()), expected)


def test_limits_can_be_supplied(load):
    text = f"<kml><Placemark><Polygon>{RING}</Polygon></Placemark></kml>"
    [airspace] = load("a.kml", text, floor="GND", ceiling="1500m").airspaces
    assert (airspace.floor.value, airspace.ceiling.metres) == (0, 1500)


@given(
    parts=st.lists(
        st.sampled_from(
            [
                *(
                    "<when>2026-07-19T08:00:00Z</when>",
                    "<when></when>",
                    "<when>x</when>",
                    "\n",
                    " ",
                ),
                *("<gx:coord>8 46 900</gx:coord>", "<gx:coord>8,47</gx:coord>", "<gx:coord/>"),
            ]
        )
    )
)
def test_folding_a_track_changes_no_result(parts):
    def read():
        report = varioport.Report()
        text = (
            f'<kml xmlns:gx="g"><Placemark><gx:Track>{"".join(parts)}</gx:Track></Placemark></kml>'
        )
        with suppress(varioport.FormatError):
            tracks = varioport.read(text.encode(), format="kml", report=report).tracks
            return [each.to_dataframe().to_csv() for each in tracks], list(map(str, report.entries))

    folded = read()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("varioport_plugins.formats.kml.reader.can_fold", lambda _: False)
        assert read() == folded
