"""WinPilot's waypoints and Garmin's TCX, against GPSBabel."""

import shutil
import subprocess
from pathlib import Path

import gpxpy
import pytest

import varioport
from support.places import SAMPLES

gpsbabel = pytest.mark.skipif(not shutil.which("gpsbabel"), reason="needs GPSBabel")


def theirs(format, path):
    command = ["gpsbabel", "-i", format, "-f", path, "-o", "gpx", "-F", "-"]
    return gpxpy.parse(subprocess.run(command, check=True, capture_output=True).stdout.decode())


def test_winpilot_as_real_files_have_it(load, report):
    text = (
        "** Club / 1,51:15.900N,006:20:24W,1000F,HA, Home ,Hard, 09 / 2,1:02.5S,0:30.0E,941,T,B\x1a"
    )
    home, other = load("p.dat", text).waypoints
    assert (*home.position, home.elevation) == pytest.approx((51.265, -6.34, 304.8))
    assert (home.name, home.kind, home.description) == ("Home", "airfield", "Hard, 09")
    assert (other.position.lat, other.elevation) == pytest.approx((-1.041667, 941))
    assert not report.entries


@gpsbabel
def test_gpsbabel_reads_our_winpilot(dump):
    sent = varioport.read(SAMPLES / "task.cup").waypoints
    assert ",AT,Exampleton" in dump(sent, "p.dat")
    Path("ascii.dat").write_text(Path("p.dat").read_text("ascii", "ignore"))
    for old, new in zip(sent, theirs("cambridge", "ascii.dat").waypoints, strict=True):
        assert (new.latitude, new.longitude) == pytest.approx(old.position, abs=1e-5)
        assert new.elevation == round(old.elevation)


@gpsbabel
@pytest.mark.parametrize("name", ["course_points", "kona2013"])
def test_tcx(corpus, name):
    path = corpus / "tcx" / f"{name}.tcx"
    ours, gpx = varioport.read(path), theirs("gtrnctr", path)
    [track], points = ours.tracks, list(gpx.walk(only_points=True))
    assert track.lat.tolist() == pytest.approx([each.latitude for each in points])
    assert track.altitude.tolist() == pytest.approx([each.elevation for each in points], abs=0.01)
    assert track.time.tolist() == [each.time.replace(tzinfo=None) for each in points]
    assert {each.name for each in ours.waypoints} <= {each.name for each in gpx.waypoints}


@pytest.mark.parametrize(
    "line", ["1;46:30.000N;008:00.000E;9M;T;A;x;;", '"1","46:30N","8:00E","9M","T","A","x"']
)
def test_winpilot_as_a_spreadsheet_saves_it(load, line):
    assert load("p.dat", line).waypoints == (
        varioport.Waypoint("A", (46.5, 8), 9, description="x"),
    )
