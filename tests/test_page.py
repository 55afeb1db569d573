"""The local page, in headless Chromium against the simulators."""

import http.client
import shutil
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

import varioport
from support.places import SAMPLES
from support.serving import running

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
expect.set_options(timeout=30_000)


def request(url, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)
    connection.request("GET", path, headers=headers)
    return connection.getresponse()


@pytest.fixture
def url(monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")  # NiceGUI would take it as one of its own tests
    # The tiles come from our own server, which has none: their absence must be no error.
    with running("ui", "--no-browser", "--tiles", "/no-tiles/{z}/{x}/{y}.png") as address:
        for _ in range(100):
            try:
                request(address, "/")
                break
            except ConnectionError:
                time.sleep(0.1)
        yield address


@pytest.fixture
def page(url):
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET).new_page()
        errors, hosts = [], set()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda sent: hosts.add(urlsplit(sent.url).netloc))
        page.goto(url)
        page.wait_for_selector(".leaflet-control-scale")
        yield page
        assert (errors, hosts - {""}) == ([], {urlsplit(url).netloc})


def choose(page, label, option):
    page.get_by_label(label, exact=True).click()
    page.get_by_role("option", name=option).click()


def drop(page, path, features):
    page.set_input_files("input[type=file]", path)
    expect(page.locator(".map")).to_have_attribute("data-files", str(features))


def test_only_the_token_and_our_own_origin_get_in(url):
    entry = request(url, f"/?{urlsplit(url).query}")
    cookie = entry.getheader("Set-Cookie").split(";")[0]
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    socket = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    assert (urlsplit(url).hostname, request(url, "/", Cookie=cookie).status) == ("127.0.0.1", 200)
    assert request(url, socket, Cookie=cookie, **upgrade).status == 101
    for path, headers in [
        ("/", {}),
        ("/?token=guess", {}),
        ("/files/compeo.json", {}),
        ("/", {"Cookie": cookie, "Host": "elsewhere.invalid"}),
        ("/", {"Cookie": cookie, "Origin": "http://elsewhere.invalid"}),
        (socket, upgrade),
        (socket, upgrade | {"Cookie": cookie, "Origin": "http://127.0.0.1:1"}),
    ]:
        assert request(url, path, **headers).status == 403, (path, headers)
    with running("ui", "--no-browser", "--tiles", "none") as other:
        assert urlsplit(other).query != urlsplit(url).query


def test_files_are_shown_warned_of_and_downloaded(page):
    Path("odd.cup").write_text(
        '"<img src=x onerror=fail()>",,,4648.000N,00812.000E,<b>high</b>,1\n'
    )
    drop(page, "odd.cup", 1)
    expect(page.locator(".messages")).to_contain_text(
        "odd.cup:1: elev is not understood, and is left out: <b>high</b>"
    )
    page.locator(".map").hover()
    expect(page.locator(".leaflet-tooltip")).to_have_text("<img src=x onerror=fail()>")
    drop(page, SAMPLES / "flight.igc", 2)
    choose(page, "Save all as", "KMZ")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert varioport.read(download.value.path()).counts["fixes"] == 1431


def test_airspace_is_fitted_uploaded_and_removed_only_with_consent(page):
    drop(page, SAMPLES / "airspace.openair", 7)
    page.get_by_role("tab", name="Airspace").click()
    expect(page.locator(".gauges")).to_contain_text("7 of 150 CTRs")
    page.locator(".map").click()
    expect(page.get_by_text("click the map to move")).to_be_visible()
    page.get_by_role("button", name="Upload").click()
    expect(page.locator(".messages")).to_contain_text("Uploaded and confirmed: 7 airspaces")
    page.get_by_label("Below").fill("2000")
    page.get_by_role("checkbox", name="Remove the instrument's other").click()
    expect(page.locator(".gauges")).to_contain_text("5 of 150 CTRs")
    expect(page.locator(".map")).to_have_attribute("data-fitted", "5")
    for answer, outcome in (
        ("Cancel", "nothing was changed"),
        ("Remove", "confirmed: 5 airspaces"),
    ):
        page.get_by_role("button", name="Upload").click()
        expect(page.get_by_role("dialog")).to_contain_text("Remove 2 airspaces")
        page.get_by_role("dialog").get_by_role("button", name=answer).click()
        expect(page.locator(".messages")).to_contain_text(outcome)


def test_flights_are_downloaded_and_instruments_synced(page, tmp_path):
    page.get_by_role("tab", name="Instruments").click()
    choose(page, "Instrument A", "Simulated Compeo")
    choose(page, "Instrument B", "Simulated 6015")
    expect(page.get_by_text("Flytec 6015 no.")).to_be_visible()
    page.get_by_label("Folder for flights").fill(str(tmp_path / "flights"))
    page.get_by_role("button", name="Flights from A").click()
    expect(page.locator(".messages")).to_contain_text("Downloaded 2 new flights")
    assert len(list((tmp_path / "flights").iterdir())) == 2
    expect(page.get_by_role("button", name="Sync", exact=True)).to_be_disabled()
    page.get_by_role("button", name="Preview sync").click()
    expect(page.get_by_role("table")).to_contain_text("Old Mill Crossin")
    page.get_by_role("button", name="Sync", exact=True).click()
    expect(page.locator(".messages")).to_contain_text("Synced 5 items")
    page.get_by_role("button", name="Preview sync").click()
    expect(page.locator(".messages")).to_contain_text("Already in sync")


def test_a_national_file_is_drawn_and_fitted(corpus, page):
    drop(page, corpus / "openair" / "fr_openaip_v2.txt", 1646)
    page.get_by_role("tab", name="Airspace").click()
    expect(page.locator(".messages")).to_contain_text("does not fit")
    page.locator(".map").click()
    expect(page.locator(".gauges")).to_contain_text("of 150 CTRs")
