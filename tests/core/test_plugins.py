import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.places import SAMPLES
from varioport._plugins import registry
from varioport.testing import check_device, check_format

BROKEN = "raise RuntimeError('no luck')"
PLUGIN = """from dataclasses import replace
from varioport import Waypoint, Position
from varioport.plugin import *

@hookimpl
def varioport_devices():
    raise KeyError("half broken")

@hookimpl
def varioport_formats():
    yield Format("gpx", "An impostor")
    yield Format("lossy", "Lossy", reads=["waypoints"], writes=["waypoints"], keeps=["code"],
                 read=lazy("varioport_plugins.formats.wpt.ozi:read"),
                 write=lazy("varioport_plugins.formats.wpt.ozi:write_ozi"))

@hookimpl
def varioport_filters():
    def first(data, options, report):
        return replace(data, waypoints=data.waypoints[: options["first"]])

    yield Filter("first", [Option("first", "Keep so many.", int)], first)

@hookimpl
def varioport_conversions():
    yield Conversion("airspaces", "waypoints", "one each",
                     lambda items, report: [Waypoint(each.name, Position(1, 2)) for each in items])
"""
RADIO = """from contextlib import nullcontext
from types import SimpleNamespace
from varioport.instrument import Identity
from varioport.plugin import *

@hookimpl
def varioport_devices():
    medium = Medium(open=lambda place, options: nullcontext(f"{place} {options['pin']}"),
                    find=lambda: [Candidate("radio:near", "a beacon")],
                    options=[Option("pin", "its code", int, 0)])
    yield Device("radio", "a radio", medium=medium,
                 driver=lambda at, _: SimpleNamespace(identify=lambda: Identity(at, "1", "2")))
"""


def python(*words, path):
    environment = os.environ | {"PYTHONPATH": str(path)}
    return subprocess.run(
        [sys.executable, *map(str, words)],
        capture_output=True,
        text=True,
        env=environment,
        check=False,
    )


@pytest.fixture
def strangers(tmp_path, monkeypatch):
    Path("broken_plugin.py").write_text(BROKEN)
    Path("odd_plugin.py").write_text(PLUGIN)
    Path("radio_plugin.py").write_text(RADIO)
    Path("odd-1.dist-info").mkdir()
    Path("odd-1.dist-info/METADATA").write_text("Name: odd\nVersion: 1\n")
    Path("odd-1.dist-info/entry_points.txt").write_text(
        "[varioport]\nbroken = broken_plugin\nodd = odd_plugin\nradio = radio_plugin\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    registry.cache_clear()
    yield
    registry.cache_clear()


@pytest.mark.usefixtures("strangers")
def test_broken_plugins_are_reported_and_the_rest_work(run):
    result = run("convert", SAMPLES / "task.cup", "a.gpx", "--first", 2)
    for words in (
        "plugin broken failed to load",
        "half broken",
        "the name gpx is taken",
        "Wrote 2 waypoints",
    ):
        assert words in result.stderr
    assert (
        "made waypoints from airspaces: one each"
        in run("convert", SAMPLES / "airspace.openair", "a.dat").stderr
    )


@pytest.mark.usefixtures("strangers")
def test_the_contract_catches_a_format_that_claims_too_much():
    with pytest.raises(AssertionError, match="Field lost its code"):
        check_format("lossy")


@pytest.mark.usefixtures("strangers")
def test_a_plugin_can_bring_an_instrument_without_a_serial_line(run, run_json):
    assert run_json("info", "radio:far,pin=7")["identity"]["model"] == "far 7"
    assert run_json("info", "radio:")["identity"]["model"] == "near 0"
    assert "no option 'pun'" in run("info", "radio:far,pun=7", code=2).stderr
    assert "no simulator" in run("info", "radio:sim", code=2).stderr


@pytest.mark.parametrize("name", ["compeo", "6015", "flarm"])
def test_the_built_in_drivers_pass_the_contract(name):
    check_device(name, steps=3)


def test_the_example_package_installs_and_converts(tmp_path):
    site = tmp_path / "site"
    install = [
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-build-isolation",
        "--target",
        site,
        SAMPLES / "plugin",
    ]
    assert (done := python(*install, path=site)).returncode == 0, done.stderr
    for pair in (
        [SAMPLES / "task.cup", "a.spots"],
        ["a.spots", "pebble:sim=p.json"],
        ["pebble:sim=p.json", "b.csv"],
    ):
        assert (done := python("-m", "varioport", "convert", *pair, path=site)).returncode == 0, (
            done.stderr
        )
    assert '"Goat Ridge",46.84,8.29' in Path("b.csv").read_text()
    checks = "from varioport.testing import *; check_format('spots'); check_device('pebble')"
    assert (done := python("-c", checks, path=site)).returncode == 0, done.stderr


def test_help_imports_nothing_heavy(tmp_path):
    imports = python("-X", "importtime", "-m", "varioport", "--help", path=tmp_path).stderr
    assert "pluggy" in imports
    assert not [
        name
        for name in ("numpy", "lxml", "rich", "serial", "shapely", "varioport.model")
        if f" {name}\n" in imports
    ]
