"""What only Windows does. `.ci/windows` runs these under Wine."""

import stat
import subprocess
import sys
from pathlib import Path

import pytest
import serial

from support.codes import coded
from support.places import SAMPLES

windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


@pytest.mark.parametrize(
    ("error", "code"),
    [
        ("PermissionError(13, 'Zugriff verweigert', None, 5)", "port-in-use"),
        ("PermissionError(13, 'A device is not functioning.', None, 31)", "port-driver-fails"),
        ("FileNotFoundError(2, 'Not found.', None, 2)", "port-missing"),
    ],
)
def test_a_port_s_failure_is_told_by_the_code_of_windows(run, monkeypatch, error, code):
    def refuse(*_, **__):
        raise serial.SerialException(f"could not open port 'COM3': {error}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    assert code in run("info", "compeo:COM3", code=1).stderr.codes


@pytest.mark.parametrize("name", ["a$$b 100%%.gpx", "%PATH%.gpx", "~a.gpx"])
def test_a_name_is_not_expanded(name):
    command = [sys.executable, "-m", "varioport", "convert", SAMPLES / "flight.igc", name]
    subprocess.run(command, check=True, capture_output=True)
    assert "<trkpt" in Path(name).read_text("utf-8")


def test_a_track_from_before_1970_is_trimmed(run, load):
    point = '<trkpt lat="46" lon="8.00{0}"><time>1969-07-01T12:0{0}:00Z</time></trkpt>'
    track = "".join(map(point.format, range(5)))
    load("old.gpx", f"\ufeff<gpx><trk><trkseg>{track}</trkseg></trk></gpx>")
    run("convert", "old.gpx", "new.gpx", "--since", "12:02")
    assert Path("new.gpx").read_text("utf-8").count("<trkpt") == 3


@windows
def test_a_file_that_another_program_holds_is_named(run):
    run("convert", SAMPLES / "site.gpx", "club.csv")
    before = Path("club.csv").read_bytes()
    with open("club.csv"):
        result = run("convert", SAMPLES / "task.cup", "club.csv", "--force", code=1)
    assert "file-in-use" in result.stderr.codes
    assert Path("club.csv").read_bytes() == before
    assert not list(Path().glob("*.part"))


@windows
def test_a_read_only_file_leaves_no_draft(run):
    run("convert", SAMPLES / "site.gpx", "club.csv")
    Path("club.csv").chmod(stat.S_IREAD)
    result = run("convert", SAMPLES / "task.cup", "club.csv", "--force", code=None)
    assert "file-in-use" not in result.stderr.codes
    assert not list(Path().glob("*.part"))


@windows
def test_a_held_file_on_a_drive_is_not_called_write_protected(tmp_path):
    from varioport import InstrumentError
    from varioport_plugins.devices.drive.volume import Volume

    (path := tmp_path / "zones.txt").write_bytes(b"old")
    with open(path), pytest.raises(InstrumentError, check=coded("file-in-use")):
        Volume(tmp_path).write(path, b"new", b"old")


@windows
def test_the_folder_browser_reaches_other_drives(monkeypatch):
    from varioport_plugins.ui import folders

    monkeypatch.setattr(Path, "iterdir", lambda _: iter(()))
    monkeypatch.setattr(folders.os.path, "isdir", lambda path: path.drive in ("C:", "E:"))
    assert folders.entries_of(Path("C:\\"), with_files=False) == [(Path("E:\\"), True)]
