import os
import shutil
from pathlib import Path

import pytest

import varioport
from support.places import SAMPLES


@pytest.fixture(autouse=True)
def _folder(_sandbox):
    Path("in/2025").mkdir(parents=True)
    shutil.copy(SAMPLES / "flight.igc", "in/A.IGC")
    shutil.copy(SAMPLES / "launch.nmea", "in/2025/capture")
    Path("in/notes.txt").write_text("Bring gloves.")
    Path("in/photo.jpg").write_bytes(b"\xff\xd8\xff" * 99)
    Path("in/._A.IGC").write_bytes(b"\0\5\26\7")


def stamps(folder):
    return {f.as_posix(): f.stat().st_mtime_ns for f in Path(folder).rglob("*") if f.is_file()}


def test_a_folder_stands_for_the_files_that_can_be_read(report, told):
    Path("in/long.txt").write_text(
        "* preamble\n" * 9000 + (SAMPLES / "airspace.openair").read_text()
    )
    dataset = varioport.read("in", report=report)
    assert ([each.name for each in dataset.tracks], len(dataset.airspaces)) == (["A", "capture"], 7)
    assert len(told("file-passed-over")) == 2
    assert varioport.files_in("in", format="igc") == [os.path.join("in", "A.IGC")]


def test_an_empty_folder_and_a_damaged_file_are_errors(run):
    Path("empty").mkdir()
    assert "folder-empty" in run("convert", "empty", "a.gpx", code=1).stderr.codes
    Path("in/bad.igc").write_text("nonsense")
    assert "bad.igc" in run("convert", "in", "a.gpx", code=1).stderr
    assert "1 of 3 sources failed" in run("convert", "in", "out/", "--to", "gpx", code=1).stderr


@pytest.mark.parametrize("format", ["gpx", "igc", "kmz", "geojson", "pdf"])
def test_a_batch_that_runs_again_writes_only_what_is_new(run, format):
    words = "convert", "in", "out/", "--to", format
    run(*words)
    first = stamps("out")
    assert sorted(first) == [f"out/2025/capture.{format}", f"out/A.{format}"]
    assert "2 files in out: up to date" in run(*words).stderr
    shutil.copy(SAMPLES / "launch.nmea", "in/B.nmea")
    result = varioport.convert("in", "out/", sink_format=format)
    assert (result.files, first.items() < stamps("out").items()) == ((f"out/B.{format}",), True)


@pytest.mark.parametrize("change", ["source", "flags", "sink"])
def test_what_is_not_up_to_date_is_replaced_only_with_force(run, change):
    words = ["convert", "in/A.IGC", "out/", "--to", "gpx"]
    run(*words)
    if change == "flags":
        words.append("--every=60s")
    else:
        shutil.copy(SAMPLES / "launch.nmea", "in/A.IGC" if change == "source" else "out/A.gpx")
    before = Path("out/A.gpx").read_bytes()
    assert "--force" in run(*words, code=1).stderr
    assert Path("out/A.gpx").read_bytes() == before
    run(*words, "--force")
    assert Path("out/A.gpx").read_bytes() != before


@pytest.mark.parametrize("sink", ["in/", "in/gpx/", "in/all.gpx"])
def test_a_sink_within_the_folder_is_no_source(run, sink):
    def contents():
        return {name: Path(name).read_bytes() for name in stamps("in")}

    run("convert", "in", sink, "--to", "gpx")
    first = contents()
    run("convert", "in", sink, "--to", "gpx", "--force")
    assert contents() == first


def test_a_batch_passes_over_sources_in_which_nothing_is_selected(run):
    run("convert", "in", "out/", "--to", "gpx", "--name", "capture")
    assert list(stamps("out")) == ["out/2025/capture.gpx"]
    run("convert", "in", "out/", "--to", "gpx", "--name", "nothing", code=1)
