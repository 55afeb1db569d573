from contextlib import suppress
from pathlib import Path

import gpxpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import varioport
from support.codes import coded
from support.places import SAMPLES
from varioport.testing import sample
from varioport_plugins.formats.gpx.trackpoints import RunFolder

# The order of children that the GPX 1.1 schema prescribes.
POINT = (
    "ele time magvar geoidheight name cmt desc src link sym type fix sat hdop vdop pdop "
    "ageofdgpsdata dgpsid extensions"
)
LINE = "name cmt desc src link number type extensions"
ORDER = {
    "gpx": "metadata wpt rte trk extensions",
    **dict.fromkeys(("wpt", "rtept", "trkpt"), POINT),
    "rte": f"{LINE} rtept",
    "trk": f"{LINE} trkseg",
    "trkseg": "trkpt extensions",
    "link": "text type",
}
FULL = """<gpx version="1.0"><wpt lat="1" lon="180"><sym>Flag</sym><sat>7</sat><url>http://x/?a&amp;b</url>
<name>W</name><cmt>c</cmt><desc>d</desc><time>2020-01-01T00:00:00</time><ele>5</ele></wpt>
<trk><trkseg/><trkseg><trkpt lat="1" lon="2"><hdop>1.5</hdop><sat>9</sat><speed>3</speed>
<fix>none</fix>
<time>2024-03-05T15:20:07.250+01:00</time></trkpt></trkseg></trk></gpx>"""


def test_output_follows_the_schema(load, dump):
    dump(sample() + load("a.gpx", FULL), "b.gpx")
    root = etree.parse("b.gpx").getroot()
    assert (root.tag, root.get("version")) == ("{http://www.topografix.com/GPX/1/1}gpx", "1.1")
    for element in root.iter("{http://www.topografix.com/GPX/1/1}*"):
        name = etree.QName(element).localname
        if name == "extensions":
            assert all(etree.QName(child).namespace == "urn:varioport:gpx:1" for child in element)
        else:
            places = [ORDER[name].split().index(etree.QName(child).localname) for child in element]
            assert places == sorted(places)
            assert -180 <= float(element.get("lon", 0)) < 180


def test_version_1_0_without_a_namespace_keeps_its_fields(load, dump):
    gpx = gpxpy.parse(dump(load("a.gpx", FULL), "b.gpx"))
    waypoint, [fix] = gpx.waypoints[0], gpx.tracks[0].segments[0].points
    assert (waypoint.symbol, waypoint.satellites, waypoint.comment, waypoint.link) == (
        "Flag",
        7,
        "c",
        "http://x/?a&b",
    )
    assert (fix.time.isoformat(), fix.horizontal_dilution, fix.satellites) == (
        "2024-03-05T14:20:07.250000+00:00",
        1.5,
        9,
    )


def test_one_flight_is_one_track_with_its_pressure_altitude(dump):
    flight = varioport.read(SAMPLES / "flight.igc")
    [track] = gpxpy.parse(dump(flight, "f.gpx")).tracks
    first = track.segments[0].points[0]  # B1042104648000N00812000EA0161501650
    assert (first.latitude, first.longitude, first.elevation, first.extensions[0].text) == (
        46.8,
        8.2,
        1650,
        "1615",
    )
    assert np.array_equal(
        varioport.read("f.gpx").tracks[0].pressure_altitude, flight.tracks[0].pressure_altitude
    )


def test_bad_values_cost_their_field_or_point(load, told):
    waypoints = '<wpt lat="1" lon="2"><ele>high</ele></wpt> / <wpt lat="91" lon="2"/>'
    fixes = '<trkpt lat="x" lon="2"/> / <trkpt lat="1" lon="2"><time>noon</time></trkpt>'
    dataset = load("a.gpx", f"<gpx>{waypoints} / <trk><trkseg>{fixes}</trkseg></trk></gpx>")
    assert (len(dataset.waypoints), len(dataset.tracks[0])) == (1, 1)
    assert [
        told(code)
        for code in (
            "field-unreadable",
            "gpx-point-unreadable",
            "fix-position-unreadable",
            "fix-field-unreadable",
        )
    ] == [
        [1],
        [2],
        [3],
        [4],
    ]


def test_a_cut_off_file_gives_what_it_has_and_says_so(load, told):
    whole = (SAMPLES / "site.gpx").read_bytes()
    assert len(load("a.gpx", whole[: whole.rindex(b"<trkpt")]).tracks[0]) == 39
    assert told("xml-damaged")


def test_a_bare_ampersand_costs_no_name(load):
    names = ("Bed & Breakfast", "Fish &amp; Chips", "<![CDATA[R & D]]>")
    points = "".join(f'<wpt lat="1" lon="2"><name>{name}</name></wpt>' for name in names)
    assert [each.name for each in load("a.gpx", f"<gpx>{points}</gpx>").waypoints] == [
        "Bed & Breakfast",
        "Fish & Chips",
        "R & D",
    ]


def test_points_are_not_lost_where_the_parser_takes_a_breath(load):
    fixes = "".join(
        f'<trkpt lat="{n / 1000}" lon="2"><ele>{n}</ele></trkpt>\n' for n in range(30_000)
    )
    [track] = load(
        "a.gpx", f"<gpx><trk><trkseg>{fixes}</trkseg><trkseg>{fixes}</trkseg></trk></gpx>"
    ).tracks
    assert (list(track.altitude), track.breaks) == ([*range(30_000)] * 2, (30_000,))


def test_an_empty_document_is_read_but_gives_nothing_to_write(load):
    with pytest.raises(varioport.VarioportError, check=coded("nothing-to-write")):
        varioport.write(load("a.gpx", "<gpx/>"), "b.kml")


def test_points_outside_a_segment_and_a_route_point_of_its_own(load, told):
    at = 'lat="1" lon="2"'
    dataset = load(
        "a.gpx",
        f"<gpx><wpt {at}><name>A</name><magvar>-3</magvar></wpt><rte><rtept {at}><ele>7</ele>"
        f"<name>A</name></rtept></rte><trk><trkpt {at}/><trkpt {at}/></trk></gpx>",
    )
    assert dataset.waypoints[0].extras["gpx.magvar"] == "357"
    assert dataset.routes[0].waypoints[0].elevation == 7
    assert (dataset.counts["fixes"], told("gpx-points-outside-segment")) == (2, [1])


USUAL_POINTS = (
    '<trkpt lat="4#.5" lon="8"><ele>#</ele><time>2026-07-12T10:00:0#Z</time></trkpt>\n',
    "<trkpt lon='#' lat='-1'>\r\n <ele>#</ele>\r\n <name>a b</name><fix>2d</fix>\r\n</trkpt>\r\n",
    '<trkpt lat="1" lon="#"><extensions><v:a><v:b>#</v:b></v:a><v:b>5</v:b></extensions></trkpt>',
)
ODD_POINTS = (
    *(usual.replace("#", odd) for usual in USUAL_POINTS for odd in ("x", "999", "", "1,5")),
    '<trkpt lat="1" lon="2"><sat>4</sat></trkpt>\n',
    '<trkpt lat="1" lon="2">\n',
    "</trkseg>\n<trkseg>",
    "</trkseg>",
    "<!--",
    "-->",
    "<desc><![CDATA[",
    "]]></desc>",
)


def outcome(text):
    report = varioport.Report()
    Path("a.gpx").write_bytes(text.encode())
    tracks = ()
    with suppress(varioport.FormatError):
        tracks = varioport.read("a.gpx", report=report).tracks
    found = [
        [t.lat, t.lon, t.time, t.gnss_altitude, t.valid, t.channels, t.breaks, t.description]
        for t in tracks
    ]
    return repr(found), set(report.entries)


@settings(max_examples=150)
@given(
    usual=st.sampled_from(USUAL_POINTS),
    changes=st.dictionaries(st.integers(0, 59), st.sampled_from(ODD_POINTS), max_size=4),
)
def test_folding_runs_of_points_changes_no_result(usual, changes):
    points = (changes.get(n, usual.replace("#", str(n % 10))) for n in range(60))
    text = f'<gpx xmlns:v="v"><trk><trkseg>{"".join(points)}</trkseg></trk></gpx>'
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(RunFolder, "fold", lambda _, chunk: chunk)
        expected = outcome(text)
    assert outcome(text) == expected


@pytest.mark.parametrize("usual", USUAL_POINTS)
def test_usual_points_are_folded(usual):
    data = "".join(usual.replace("#", str(n % 10)) for n in range(60)).encode()
    assert RunFolder(data).fold(data).count(b"<trkpt") == 2
