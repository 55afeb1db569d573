"""The refusal of files that would not fit in memory, at a small scale."""

import io
import json
import zipfile

import pytest

import varioport
from support.codes import coded

ROW = '"Point",,,4600.000N,00800.000E,500m,1\n'
ZONE = "AC D\nAN Zone\nAL GND\nAH FL95\nDP 47:0 N 8:0 E\nDP 47:9 N 8:0 E\nDP 47:9 N 8:9 E\n"
WAYPOINT = '<wpt lat="46" lon="8"><name>A</name></wpt>'
FIX = '<trkpt lat="46" lon="8"><ele>500</ele></trkpt>'


def zipped(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("POINTS.CUP", text)
    return packed.getvalue()


FILES = {
    "a.cupx": lambda count: zipped(ROW * count),
    "a.gpx": lambda count: f"<gpx>{WAYPOINT * count}<trk><trkseg>{FIX}</trkseg></trk></gpx>",
    "late.gpx": lambda count: (
        f"<gpx><trk><trkseg>{FIX}</trkseg><trkseg/></trk>{WAYPOINT * count}</gpx>"
    ),
    "tracks.gpx": lambda count: f"<gpx>{f'<trk><trkseg>{FIX}</trkseg></trk>' * count}</gpx>",
    "a.geojson": lambda count: json.dumps({"type": "MultiPoint", "coordinates": [[8, 46]] * count}),
}


@pytest.fixture(autouse=True)
def _small_limit(monkeypatch):
    for module in ("_streams", "toolkit.reading.xml"):
        monkeypatch.setattr(f"varioport.{module}.MAX_BYTES", 4 * 2**20)


@pytest.mark.parametrize("name", FILES)
def test_what_would_not_fit_is_refused(load, name):
    assert load(name, FILES[name](100))
    with pytest.raises(varioport.FormatError, check=coded("memory-limit")):
        load(name, FILES[name](30_000))


def test_a_long_track_beside_a_waypoint_needs_little(load):
    text = f"<gpx>{WAYPOINT}<trk><trkseg>{FIX * 10_000}</trkseg></trk></gpx>"
    assert load("a.gpx", text).counts["fixes"] == 10_000


@pytest.mark.parametrize(
    ("row", "count", "code"),
    [("P,46,8\n", 1_000_001, "file-too-long"), (f"{'P' * 995},46,8\n", 51_000, "file-too-large")],
    ids=["lines", "bytes"],
)
def test_each_format_has_a_plain_limit(load, row, count, code):
    with pytest.raises(varioport.FormatError, check=coded(code)):
        load("a.csv", ("name,lat,lon\n" + row * count).encode())


def test_arcs_that_would_become_too_many_points_are_refused(load, dump):
    many = load("a.txt", ZONE + "V X=47:0 N 8:0 E\n" + "DA 20,0,350\nDA 30,0,350\n" * 50)
    dump(many, "b.txt")
    with pytest.raises(varioport.FormatError, check=coded("memory-limit")):
        dump(many, "b.kml")


def test_a_boundary_with_endless_arcs_is_refused_before_it_becomes_points(load):
    with pytest.raises(varioport.FormatError, check=coded("too-many-arcs")):
        load("a.txt", "AC R\nAN A\nAL GND\nAH FL100\nV X=47:0 N 8:0 E\n" + "DA 90,0,359\n" * 1001)


def test_a_file_of_nothing_but_broken_records_is_given_up(load, monkeypatch):
    monkeypatch.setattr("varioport._report._MOST_SKIPPED", 10)
    assert load("a.csv", "name,lat,lon\nA,46,8\n" + "B,46,8,9\n" * 10).waypoints
    with pytest.raises(varioport.FormatError, check=coded("too-many-skipped")):
        load("a.csv", "name,lat,lon\nA,46,8\n" + "B,46,8,9\n" * 11)
