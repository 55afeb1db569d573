"""Real files, against independent readers and plain counts of their records."""

import re
from pathlib import Path

import aerofiles.seeyou
import gpxpy
import numpy as np
import openair
import pytest

import varioport
from support.oracle import GEOD, Measure
from support.places import CORPUS
from varioport.model import Circle

pytestmark = pytest.mark.usefixtures("corpus")


def each(pattern, usual_count):
    """A case for each file. Without the corpus, as many cases show as skipped as it usually has."""
    if not CORPUS.is_dir():
        absent = [pytest.param(None, id=f"absent-{n}") for n in range(1, usual_count + 1)]
        return pytest.mark.parametrize("path", absent)
    paths = [path for path in sorted(CORPUS.glob(pattern)) if path.is_file()]
    assert paths, f"the corpus has no {pattern}"
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


@each("openair/*", 32)
def test_no_airspace_is_lost_and_openair_reads_them_all_back(path, dump, report, told):
    dataset = varioport.read(path, report=report)
    blocks = re.split(r"(?m)^\s*AC\b", path.read_text("latin-1"))[1:]
    shaped = [
        b
        for b in blocks
        if re.search(r"(?m)^\s*A[LH] +\S", b) and re.search(r"(?m)^\s*D[PABCY] ", b)
    ]
    assert len(dataset.airspaces) + len(told("too-few-points")) == len(shaped)
    theirs = openair.parse_string(dump(dataset, "out.openair"))
    for ours, other in zip(dataset.airspaces, theirs, strict=True):
        assert other["name"] == re.sub("[\x80-\x9f]+", " ", ours.name).replace("*", "+")
        if isinstance(ours.boundary, Circle):
            assert other["geom"]["radius"] * 1852 == pytest.approx(ours.boundary.radius, abs=0.1)
        elif isinstance(first := ours.boundary.parts[0], tuple):
            corner = other["geom"]["segments"][0]
            assert (corner["lat"], corner["lng"]) == pytest.approx(first, abs=3e-6)


@each("openair/[cinr]*", 9)
def test_faf_holds_every_airspace_in_100_points(path, dump):
    for airspace in varioport.read(path).airspaces[::7]:
        dump(varioport.Dataset.of([airspace]), "a.faf")
        parts = varioport.read("a.faf").airspaces
        assert all(len(part.boundary.parts) < 100 for part in parts)
        assert Measure(airspace.boundary, [part.boundary for part in parts]).contains()


@each("openaip/*", 3)
def test_no_object_of_openaip_is_lost_and_every_type_is_a_word(path, report):
    dataset, text = varioport.read(path, report=report), path.read_text("utf-8")
    assert sum(dataset.counts.values()) == len(re.findall(r'<ASP |"type":"Feature"', text))
    assert all(re.fullmatch("[A-Z]*", each.type or "") for each in dataset.airspaces)
    radios = [each.frequency for each in dataset.airspaces]
    radios += [each.airfield and each.airfield.frequency for each in dataset.waypoints]
    assert len(list(filter(None, radios))) == text.count('"frequencies":[{')
    assert not [entry for entry in report.entries if "not understood" in entry.problem]


@each("igc/*.igc", 37)
def test_no_fix_is_lost_and_the_file_is_written_back_as_it_was(path, dump):
    dataset = varioport.read(path)
    records = re.findall(
        rb"(?m)^B\d{6}(\d\d)(\d{5})([NS])(\d{3})(\d{5})[EW][AV]", path.read_bytes()
    )
    assert dataset.counts["fixes"] == len(records)
    placed = [r for r in records if int(r[0] + r[1] + r[3] + r[4])]
    expected = [(int(r[0]) + int(r[1]) / 60_000) * (1 if r[2] == b"N" else -1) for r in placed]
    strays = {"peer_spec_example.igc": slice(1, None), "syride_nav_varlen.igc": slice(60)}
    expected = expected[strays.get(path.name, slice(None))]
    text = dump(dataset, "f.gpx")
    assert np.allclose(
        np.array(re.findall(r'<trkpt lat="(.*?)"', text), float), expected, rtol=0, atol=2e-5
    )
    dump(dataset, "f.igc")
    assert Path("f.igc").read_bytes() == path.read_bytes()
    dump(dataset, "f.kml")
    assert varioport.read("f.kml").counts == dataset.counts | {"fixes": len(expected)}


@each("cup/*.cup", 15)
def test_no_waypoint_is_lost_and_aerofiles_reads_them_all_back(path, dump):
    dataset = varioport.read(path)
    assert len(dataset.waypoints) == len(re.findall(rb"\d[NS] *, *\d+\.\d+[EW]", path.read_bytes()))
    dump(dataset.only(["waypoints"]), "out.cup")
    with Path("out.cup").open(encoding="utf-8") as stream:
        theirs = aerofiles.seeyou.Reader().read(stream)["waypoints"]
    for ours, other in zip(dataset.waypoints, theirs, strict=True):
        assert other["name"] == ours.name
        assert (other["latitude"], other["longitude"]) == pytest.approx(ours.position, abs=1e-9)


@each("gpx/*", 17)
def test_gpx_agrees_with_gpxpy_before_and_after(path, dump):
    def places(gpx):
        routed = [point for route in gpx.routes for point in route.points]
        return [
            (round(p.latitude, 5), round(p.longitude, 5), p.elevation and round(p.elevation, 1))
            for p in (*gpx.waypoints, *routed, *gpx.walk(only_points=True))
        ]

    dataset, before = varioport.read(path), places(gpxpy.parse(path.read_text("utf-8-sig")))
    after = places(gpxpy.parse(dump(dataset, "out.gpx"))) if dataset else []
    after = [
        (*new[:2], None if old[2] is None else new[2])  # a gap in a track's heights is filled
        for old, new in zip(before, after, strict=True)
    ]
    assert np.allclose(
        np.array(after, float),
        np.array(before, float),
        rtol=0,
        atol=[2e-5, 2e-5, 0.11] if before else 0,
        equal_nan=True,
    )


@each("[gkw]*/*", 37)
def test_every_field_of_a_real_file_is_known(path, report):
    varioport.read(path, report=report)
    assert not [entry for entry in report.entries if entry.code.startswith("unknown-")]


@each("[kwx]*/*", 32)
def test_the_other_files_read_without_loss(path, report):
    assert varioport.read(path, report=report)
    assert not [entry for entry in report.entries if entry.level == "error"]


@each("nmea/*", 15)
def test_every_capture_gives_the_fixes_that_it_has(path, report):
    dataset = varioport.read(path, options={"checksums": "no", "traffic": "yes"}, report=report)
    clocks = re.findall(rb"\$G.(?:RMC,([\d.]+),[AV]|GGA,([\d.]+)),\d", path.read_bytes())
    assert sum(map(len, dataset.tracks[:1])) == len({b"".join(clock) for clock in clocks})
    assert not [entry for entry in report.entries if "out of range" in entry.problem]


@each("*/invalid/*", 21)
def test_invalid_files_give_a_result_or_a_clear_error(path, run):
    result = run("convert", path, "out.geojson", code=None)
    assert Path("out.geojson").exists() == (result.exit_code == 0)


@pytest.mark.parametrize(
    ("reference", "other", "metres"),
    [
        ("cup/airscore.cup", "gpx/airscore.gpx", 1.5),
        ("cup/airscore.cup", "wpt/airscore_geo.wpt", 1.5),
        ("cup/euregio9_long_headers.cup", "wpt/euregio9_ozi.wpt", 1),
        ("cup/euregio9_long_headers.cup", "wpt/euregio9_garmin_pcx5.wpt", 1),
        ("wpt/peer_xcsoar_geo.wpt", "wpt/peer_xcsoar_utm.wpt", 2),
        ("wpt/peer_xcsoar_geo.wpt", "wpt/peer_xcsoar_compe_utm.wpt", 2),
        ("wpt/peer_xcsoar_ozi.wpt", "wpt/peer_xcsoar_compe_geo.wpt", 1),
        ("xctsk/bevo.xctsk", "xctsk/bevo_qr.txt", 1),
    ],
)
def test_the_same_points_agree_across_formats(reference, other, metres):
    ours, theirs = (varioport.read(CORPUS / name).waypoints for name in (reference, other))
    for a, b in zip(ours, theirs, strict=True):
        assert GEOD.inv(*a.position[::-1], *b.position[::-1])[2] <= metres
