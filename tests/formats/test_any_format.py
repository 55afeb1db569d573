"""What holds for every format."""

import io
import shutil
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path

import gpxpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import varioport
from support.fit import record, recording
from support.oracle import Measure
from support.places import SAMPLES
from support.workbooks import workbook
from varioport import model
from varioport._files import disk
from varioport.testing import check_format, damaged, sample
from varioport.toolkit.limits import at_sea_level
from varioport.toolkit.reading import archives

EXAMPLES = {
    "cupx": "task.cupx",
    "openaip": "site.aip",
    "pcx5": "waypoints_pcx5.wpt",
    "sua": "site.sua",
    "tcx": "watch.tcx",
}
FORMATS = {format.name: format for format in varioport.formats()}
# Binary files and logs take no made-up field.
NOT_PROBED = ("fit", "kmz", "cupx", "cub", "spreadsheet", "nmea", "tcx")
FILES = sorted(path for path in SAMPLES.iterdir() if path.is_file() and path.suffix != ".md")
TEXTS = [path for path in FILES if path.suffix not in (".kmz", ".cupx")]


@pytest.mark.parametrize("name", FORMATS)
def test_contract(name):
    example = (SAMPLES / EXAMPLES[name]).read_bytes() if name in EXAMPLES else None
    example = recording(*map(record, range(20))) if name == "fit" else example
    if name == "spreadsheet":
        example = workbook(Points=[["name", "lat", "lon"], ["Peak", 46.5, 8.25]])
    is_probed = FORMATS[name].read is not None and name not in NOT_PROBED
    check_format(name, example, unknown_fields=is_probed)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_damaged_files_convert_or_fail_with_our_own_error(path, report):
    converted = 0
    for seed in range(60):
        Path(path.name).write_bytes(damaged(path.read_bytes()[:20_000], seed))
        sink = "out." + ("gpx", "kml", "geojson", "igc", "cup", "openair")[seed % 6]
        try:
            converted += bool(varioport.convert(path.name, sink, force=True, report=report))
        except varioport.VarioportError as error:
            assert str(error)  # noqa: PT017 (either outcome is right)
    assert converted or path.suffix in (".kmz", ".cupx")


def essence(dataset):
    return (
        dataset.waypoints,
        dataset.airspaces,
        [r.points for r in dataset.routes],
        [(t.lat.tolist(), t.time.tolist(), t.altitude.tolist()) for t in dataset.tracks],
    )


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "doubled cr": lambda text: text.replace("\n", "\r\r\n").encode(),
    "spaces and blank rows": lambda text: text.replace("\n", " \n\n ").encode(),
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("path", TEXTS, ids=lambda path: path.name)
def test_files_as_people_save_them_read_alike_under_any_name(load, path, how):
    text = path.read_text("cp1252" if path.stem.endswith(("ozi", "compegps")) else "utf-8")
    assert essence(load("WRONG.DAT", SAVED[how](text))) == essence(varioport.read(path))


def test_another_code_page_can_be_named(load):
    data = "name,lat,lon\nŠkofja Loka č,46,14".encode("cp1250")
    assert load("a.csv", data, encoding="cp1250").waypoints[0].name == "Škofja Loka č"


words = st.text(
    st.characters(categories=["L", "N", "P", "S"], max_codepoint=0x17F), min_size=1, max_size=12
)
thousandths = st.integers(-79 * 60_000, 79 * 60_000).map(lambda n: n / 60_000)
waypoints = st.builds(
    model.Waypoint,
    words,
    st.builds(model.Position, thousandths, thousandths.map(lambda value: 2 * value)),
    st.none() | st.integers(-400, 9000).map(float),
    code=st.none() | words,
    description=st.none() | words,
)


@pytest.mark.parametrize("format", ["gpx", "kml", "geojson", "cup", "csv"])
@given(sent=st.lists(waypoints, min_size=1, max_size=4))
def test_waypoints_survive(load, dump, format, sent):
    dump(varioport.Dataset.of(sent), f"a.{format}")
    found = varioport.read(f"a.{format}").waypoints
    for old, new in zip(sent, found, strict=True):
        assert new.position == pytest.approx(old.position, abs=1e-7)
        assert replace(new, position=old.position) == old


@pytest.mark.parametrize("format", ["geo", "utm", "ozi", "compegps"])
@given(waypoint=waypoints)
def test_competition_waypoints_survive(dump, format, waypoint):
    dump(varioport.Dataset.of([replace(waypoint, name="A1")]), "a.wpt", format)
    [found] = varioport.read("a.wpt").waypoints
    assert found.position == pytest.approx(waypoint.position, abs=3e-5)
    expected = waypoint.elevation if format == "ozi" else waypoint.elevation or 0
    assert found.elevation == pytest.approx(expected, abs=0.2)


limits = st.one_of(
    st.just(model.Limit()),
    st.just(model.Limit(model.Reference.UNLIMITED)),
    st.builds(
        model.Limit, st.just(model.Reference.FLIGHT_LEVEL), st.integers(1, 660), st.just("FL")
    ),
    st.builds(
        model.Limit,
        st.sampled_from([model.Reference.MSL, model.Reference.GROUND, model.Reference.ELLIPSOID]),
        st.integers(1, 60_000),
        st.sampled_from(["m", "ft"]),
    ),
)


@pytest.mark.parametrize("format", ["openair", "kml", "geojson"])
@given(
    floor=limits,
    ceiling=limits,
    class_=st.sampled_from(["A", "CTR", "UNC", "Q7"]),
    index=st.integers(0, 1),
)
def test_airspace_survives(dump, format, floor, ceiling, class_, index):
    old = replace(sample().airspaces[index], floor=floor, ceiling=ceiling, class_=class_, extras={})
    dump(varioport.Dataset.of([old]), f"a.{format}")
    [new] = varioport.read(f"a.{format}").airspaces
    expected = at_sea_level(old) if format == "openair" else old
    assert replace(new, boundary=old.boundary) == expected
    assert Measure(old.boundary, [new.boundary]).contains(within=2)


fixes = st.tuples(
    thousandths.filter(lambda lat: abs(lat) > 1),  # around 0,0 a receiver has no fix yet
    thousandths,
    st.integers(1, 40_000),
    st.integers(1, 9000),
    st.integers(-99, -1),
    st.booleans(),
)


@pytest.mark.parametrize("format", ["gpx", "kml", "geojson", "igc", "nmea"])
@given(rows=st.lists(fixes, min_size=1, max_size=6))
def test_tracks_survive(dump, format, rows):
    lat, lon, steps, gnss, pressure, valid = np.array(rows, float).T
    # It must be a flight that can be true.
    lat, lon = (each[0] - np.sign(each[0]) * (steps % 100) / 60_000 for each in (lat, lon))
    pressure, gnss = pressure + gnss[0] * (gnss[0] > 400), gnss[0] + gnss % 90
    times = np.datetime64("2026-12-31T22:00", "ms") + (steps.cumsum() * 1000).astype("m8[ms]")
    old = model.Track(
        "T", lat, lon, time=times, gnss_altitude=gnss, pressure_altitude=pressure, valid=valid > 0
    )
    dump(varioport.Dataset.of([old]), f"a.{format}")
    [new] = varioport.read(f"a.{format}").tracks
    assert np.allclose([new.lat, new.lon], [lat, lon], rtol=0, atol=2e-7)
    assert np.allclose(
        [new.gnss_altitude, new.pressure_altitude], [gnss, pressure], rtol=0, atol=0.16
    )
    assert new.time.tolist() == times.tolist()
    assert list(new.valid if new.valid is not None else np.ones(len(new))) == list(valid)


@pytest.mark.skipif(not shutil.which("gpsbabel"), reason="GPSBabel is not installed")
@pytest.mark.parametrize("format", ["gpx", "kml", "igc"])
def test_gpsbabel_reads_what_we_write(dump, format):
    [flight] = varioport.read(SAMPLES / "flight.igc").tracks
    dump(varioport.Dataset.of([replace(flight, name="Flight")]), f"a.{format}")
    subprocess.run(
        ["gpsbabel", "-i", format, "-f", f"a.{format}", "-o", "gpx", "-F", "theirs.gpx"], check=True
    )
    [track] = [
        t
        for t in gpxpy.parse(Path("theirs.gpx").read_text()).tracks
        if t.name in ("Flight", "GNSSALTTRK")
    ]
    points = track.segments[0].points
    theirs = np.array(
        [(p.latitude, p.longitude, p.elevation, p.time.timestamp()) for p in points]
    ).T
    ours = [flight.lat, flight.lon, flight.gnss_altitude, flight.time.astype(np.int64) / 1000]
    assert np.allclose(theirs, ours, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            (
                '<!DOCTYPE gpx [<!ENTITY a "aa">]><gpx><wpt lat="1" lon="1"><name>&a;</name></wpt>'
                "</gpx>"
            ),
            "entities",
        ),
        (
            '<?xml version="1.0"?><!-- c --><!DOCTYPE gpx SYSTEM "local.dtd"><gpx/>',
            "external references",
        ),
        ("<gpx>" + "<a>" * 256 + "</a>" * 256 + "</gpx>", "limit of 256"),
        ("<gpx><trk><trkseg><trkpt>" + "<a>" * 300, "limit of 256"),
        ("<kml>" + "<Folder>" * 5000, "limit of 256"),
        ('{"coordinates":' + "[" * 100_000, "nested too deeply"),
    ],
    ids=range(6),
)
def test_hostile_documents_are_refused(load, content, cause):
    with pytest.raises(varioport.FormatError, match=cause):
        load("a.dat", content)


def test_sizes_are_limited(load, monkeypatch):
    with Path("big.igc").open("wb") as stream:
        stream.truncate(disk.MAX_FILE_BYTES + 1)
    with pytest.raises(varioport.FormatError, match="256 MB"):
        varioport.read("big.igc")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("../../escape.kml", (SAMPLES / "site.kml").read_bytes() + b" " * 2**20)
    assert load("a.kmz", packed.getvalue()).waypoints
    assert sorted(path.name for path in Path().rglob("*")) == ["a.kmz", "big.igc"]
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(varioport.FormatError, match="unpacks to over the limit"):
        load("a.kmz", packed.getvalue())
