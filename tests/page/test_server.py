"""Who gets in, how the page is started, and what it remembers."""

import configparser
import json
import shlex
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from support.page import request, server
from support.places import ROOT
from varioport_plugins.ui.command import make_shortcut
from varioport_plugins.ui.state.preferences import Preferences


def test_only_the_token_and_our_own_origin_get_in(url, tmp_path):
    entry = request(url, f"/?{urlsplit(url).query}")
    cookie = entry.getheader("Set-Cookie").split(";")[0]
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    assert urlsplit(url).hostname == "127.0.0.1"
    for method, path, headers, status in [
        ("GET", "/", {}, 200),
        ("GET", "/flights", {}, 200),
        ("GET", "/static/map.js", {}, 200),
        ("GET", "/basemap?south=46&west=8&north=47&east=9&towns=0", {}, 200),
        ("GET", "/task", {}, 200),
        ("GET", "/hills?south=46&west=8&north=47&east=9", {}, 200),
        ("GET", "/layers/gone", {}, 410),
        ("POST", "/open", {}, 422),
        ("GET", "/_nicegui_ws/socket.io/?EIO=4&transport=websocket", upgrade, 101),
    ]:
        assert request(url, path, method, Cookie=cookie, **headers).status == status, path
        for wrong in [
            {},
            {"Cookie": cookie, "Host": "elsewhere.invalid"},
            {"Cookie": cookie, "Origin": "http://elsewhere.invalid"},
            {"Cookie": cookie, "Origin": "http://127.0.0.1:1"},
        ]:
            assert request(url, path, method, **headers, **wrong).status == 403, (path, wrong)
    assert request(url, "/?token=guess").status == 403
    with server(tmp_path, "--quit-after", "0.5") as (other, process):
        assert urlsplit(other).query != urlsplit(url).query
        assert process.wait(30) == 0  # as no tab was opened


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "XDG_DATA_HOME", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    return tmp_path


@pytest.mark.skipif(sys.platform != "linux", reason="a desktop entry is for Linux")
def test_the_shortcut_starts_the_page(run, home):
    assert "varioport.desktop" in run("ui", "--shortcut").stdout
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(home / "applications" / "varioport.desktop")
    command = shlex.split(entry["Desktop Entry"]["Exec"])
    shown = subprocess.run([*command, "--help"], capture_output=True, text=True, check=True)
    assert "--tiles" in shown.stdout
    assert (home / entry["Desktop Entry"]["Icon"]).is_file()


def test_other_systems_get_their_own_kind_of_shortcut(home):
    assert "pythonw.exe" in make_shortcut("win32").read_text()
    assert sys.executable in (make_shortcut("darwin") / "Contents/MacOS/start").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="its programs end in .exe")
def test_the_packaged_application_has_a_shortcut_to_its_own_program(home, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", "/opt/app/varioport")
    assert 'Exec="/opt/app/varioport-page"\n' in make_shortcut("linux").read_text()
    assert '"/opt/app/varioport-page.exe"\n' in make_shortcut("win32").read_text()


def test_the_preferences_of_the_first_version_open(tmp_path):
    preferences = Preferences(ROOT / "tests" / "stored" / "page-1" / "page.json")
    assert preferences.site == ("Annecy, FR", (45.9, 6.12))
    assert (preferences.radius, preferences.instrument, preferences.folder) == (
        80,
        "device:COM3",
        "D:\\Flights",
    )
    assert (preferences.language, preferences.feet, preferences.utc) == ("", False, False)


@pytest.mark.parametrize("text", ["", "[]", '{"format": "varioport-page", "version": 1}'])
def test_damaged_preferences_are_started_anew(tmp_path, text):
    (path := tmp_path / "page.json").write_text(text)
    preferences = Preferences(path)
    preferences.radius = 20
    preferences.save()
    assert Preferences(path).radius == 20


def test_the_preferences_of_a_later_release_are_left_alone(tmp_path):
    (path := tmp_path / "page.json").write_text('{"format": "varioport-page", "version": 2}')
    preferences = Preferences(path)
    preferences.radius = 20
    preferences.save()
    assert json.loads(path.read_text())["version"] == 2
