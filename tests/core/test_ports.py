import errno
import os
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

import varioport
from support.builders import names, point, sent
from support.places import SAMPLES
from support.serving import served, served_by_rfc2217
from varioport._plugins import registry
from varioport._sessions import serial_port
from varioport._sessions.simulation import SimulatedLine, SimulatedPort

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
READ_ONLY = ("$PBRSNP", "ACT_BD", "\n$PFLAV,R")


def usb(name):
    return SimpleNamespace(device=name, description="USB serial", vid=0x067B, pid=0x2303)


@pytest.fixture
def silent_port():
    near, far = os.openpty()
    yield os.ttyname(far)
    os.close(near)
    os.close(far)


@posix
def test_compeo_to_6015_over_pseudo_terminals(run):
    with served("compeo") as compeo, served("6015", "--memory", "s.json") as basic:
        run("convert", SAMPLES / "task.cup", SAMPLES / "airspace.openair", compeo)
        run("convert", compeo, basic, "--only", "waypoints")
        run("flights", compeo, "out")
    assert "Gruenhorn Huette" in names("6015:sim=s.json")
    assert len(list(Path("out").iterdir())) == 2


@pytest.mark.parametrize("device", ["compeo", "6015", "flarm"])
@pytest.mark.parametrize(
    "how", [pytest.param([], marks=posix, id="pty"), pytest.param(["--tcp", 0], id="tcp")]
)
def test_the_protocol_is_detected_with_read_only_requests(device, how):
    with served(device, *how) as address:
        anything = address.replace(device, "device", 1)
        with varioport.connect(
            anything, identify=False, report=varioport.Report(trace="t")
        ) as instrument:
            assert instrument.device == device
    assert all(line.startswith(READ_ONLY) for line in sent("t"))


@posix
def test_usb_ports_are_listed_and_searched(run, monkeypatch, silent_port):
    assert "compeo:sim" in run("info", "compeo:", code=1).stderr
    with served("compeo") as address:
        port = address.partition(":")[2]
        monkeypatch.setattr(
            serial_port,
            "ports",
            lambda: [serial_port.PortInfo(p, "", (1, 2)) for p in (silent_port, port)],
        )
        assert f"on {port}" in run("info", "compeo:").stderr
        assert f"{port}" in run("devices").stdout


@posix
def test_a_busy_port(run, silent_port):
    with serial.Serial(silent_port, exclusive=True):
        assert (
            "port-in-use" in run("convert", f"compeo:{silent_port}", "a.gpx", code=1).stderr.codes
        )
    assert not Path("a.gpx").exists()


@posix
def test_a_cable_pulled_from_a_real_line(run):
    with served("compeo", "-O", "hangup=5") as address:
        assert "connection-lost" in run("list", address, code=1).stderr.codes


def test_an_rfc2217_port_carries_xon_and_xoff_and_the_baud_rate():
    with served_by_rfc2217("compeo") as address:
        result = varioport.write(varioport.Dataset.of([point("Hut")]), address)
    assert result.verdict.done[0].code == "uploaded"


def test_an_rfc2217_server_that_goes_away(run):
    with served_by_rfc2217("compeo", hangup="5") as address:
        assert "connection-lost" in run("list", address, code=1).stderr.codes


def test_errors_say_what_to_do(run, tmp_path, monkeypatch):
    assert "its menu is open" in run("info", "compeo:sim,menu=no", code=1).stderr
    assert "port-missing" in run("info", f"6015:{tmp_path}/nothing", code=1).stderr.codes
    assert "device:/dev/ttyUSB0" in run("info", "/dev/ttyUSB0", code=2).stderr

    def refuse(*_, **__):
        raise serial.SerialException(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    assert "dialout" in run("info", "6015:anywhere", code=1).stderr


def test_an_old_prolific_chip_on_windows_is_named(run, monkeypatch):
    def refuse(*_, **__):
        raise serial.SerialException("could not open port: a device does not function")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    monkeypatch.setattr(list_ports, "comports", lambda: [usb("COM3")])
    monkeypatch.setattr(serial_port, "sys", SimpleNamespace(platform="win32"))
    assert "Windows may swap it back" in run("info", "compeo:COM3", code=1).stderr


@pytest.mark.parametrize(
    "address", ["compeo:sim,garble=4", "6015:sim,late=12", "flarm:sim,baud=57600,cut=15"]
)
def test_a_trace_replays_with_its_faults(run, address):
    run("convert", address, "live.igc", "--trace", "t")
    replay = f"{address.partition(':')[0]}:replay=t"
    run("convert", replay, "replayed.igc")
    assert Path("replayed.igc").read_bytes() == Path("live.igc").read_bytes()
    assert "where the trace has" in run("settings", replay, code=1).stderr


def test_a_trace_does_not_overwrite_another_file(run):
    Path("flight.igc").write_text("precious")
    run("info", "compeo:sim", "--trace", "flight.igc", code=1)
    assert Path("flight.igc").read_text() == "precious"


class Wired:
    """pyserial's port with a simulator behind it, as strict as a macOS driver."""

    def __init__(self, device, refused=(), **options):
        self.line = SimulatedLine(registry().device(device), None, options)
        self.line.paced = False
        self.refused, self.unsent, self.lost = refused, b"", b""

    in_waiting = 0
    baudrate = property(lambda self: self.line.baud)

    @baudrate.setter
    def baudrate(self, baud):
        if baud in self.refused:
            raise ValueError(f"Failed to set custom baud rate ({baud})")
        self.line.baud = baud

    def write(self, data):
        self.flush()
        self.unsent = data

    def flush(self):
        data, self.unsent = self.unsent, b""
        self.line.put(data, time.monotonic())

    def read(self, size):
        self.flush()
        return self.line.take(time.monotonic())

    def reset_input_buffer(self):
        pass

    def close(self):
        self.lost += self.unsent


@pytest.fixture
def wired(monkeypatch):
    def plug(*arguments, **options):
        port = Wired(*arguments, **options)
        monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: port)
        return port

    return plug


def test_a_refused_baud_rate_does_not_end_the_search(run, wired):
    wired("flarm", refused=[57_600], baud=115_200)
    result = run("settings", "device:COM3", "pilot", "-v")
    assert "refuses 57,600 baud" in result.stderr
    assert "found FLARM" in result.stderr


def test_the_port_is_drained_before_it_closes(run, wired):
    port = wired("flarm")
    run("convert", SAMPLES / "task.cup", "flarm:COM3")
    assert port.lost == b""


def test_detection_waits_out_a_download_that_was_cut_off(monkeypatch):
    line = SimulatedLine(registry().device("compeo"), None, {})
    port = SimulatedPort(line, real_time=False)
    port.send(b"$PBRTR,00*6A\r\n" * 4)
    monkeypatch.setattr(serial_port, "SerialPort", lambda *_: port)
    with varioport.connect("device:COM3", report=varioport.Report()) as instrument:
        assert instrument.device == "compeo"
    assert port.now() > 30  # longer than all the probes take


def test_wildcards_expand_in_sources_only():
    for name in ("TMA1.txt", "TMA2.txt"):
        Path(name).write_bytes((SAMPLES / "airspace.openair").read_bytes())
    as_on_windows = (
        "import click.core, os, types; from varioport.cli import main; "
        "click.core.os = types.SimpleNamespace(**vars(os) | {'name': 'nt'}); main()"
    )
    words = ["convert", "TMA?.txt", "out.openair", "--force", "--name", "TMA*"]
    subprocess.run([sys.executable, "-c", as_on_windows, *words], check=True)
    assert len(varioport.read("out.openair").airspaces) == 2 * 2
    assert Path("TMA2.txt").read_bytes() == Path("TMA1.txt").read_bytes()
