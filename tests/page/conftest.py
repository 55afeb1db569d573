import sys
from urllib.parse import urlsplit

import pytest

from support.page import CHROMIUM, Pilot, chromium, server
from support.web import serving


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with chromium() as launched:
        yield launched


@pytest.fixture
def web(monkeypatch):
    """The catalogue and the tile server that the page downloads from."""
    with serving() as served:
        monkeypatch.setenv("VARIOPORT_CATALOGUE", f"{served.url}/repository")
        monkeypatch.setenv("VARIOPORT_TERRAIN_SERVER", served.url)
        yield served


@pytest.fixture
def url(tmp_path, web):
    with server(tmp_path) as (address, _):
        yield address


@pytest.fixture
def context(browser, url):
    """No script may fail, and no other host be asked for anything."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        errors, hosts = [], set()
        context.on("weberror", lambda event: errors.append(event.error))
        context.on("request", lambda sent: hosts.add(urlsplit(sent.url).netloc))
        yield context
    assert (errors, hosts - {""}) == ([], {urlsplit(url).netloc})


@pytest.fixture
def pilot(context, url, capfd):
    yield Pilot(context, url)
    assert "Traceback" not in capfd.readouterr().err


@pytest.fixture
def plug(tmp_path):
    """Puts a served simulator on the one cable that the page can find."""
    if sys.platform == "win32":
        pytest.skip("needs pseudo-terminals")

    def plug(address):
        (tmp_path / "next").symlink_to(address.partition(":")[2])
        (tmp_path / "next").replace(tmp_path / "cable")

    return plug
