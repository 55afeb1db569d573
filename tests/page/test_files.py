"""Jobs with files, in headless Chromium."""

import gzip
import shutil
import zipfile
from io import BytesIO
from pathlib import Path
from urllib.parse import urljoin

import gpxpy
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

import varioport
from support.page import Pilot
from support.places import SAMPLES
from support.terrain import tile_bytes

ODD_NAME = "<img src=x onerror=fail()>"
PARK = "AC P\nAN Park\nAL GND\nAH 3000m AGL\nV X=46:48:00N 008:12:00E\nDC 30\n"


def fetched_picture(pilot, image):
    address = urljoin(pilot.page.url, pilot.page.locator(image).last.get_attribute("src"))
    return Image.open(BytesIO(pilot.page.request.get(address).body()))


def test_files_are_shown_as_text_and_converted(pilot, context, url):
    rows = (f'"{ODD_NAME}",,,4648.000N,00812.000E,<b>{n}</b>,1\n' for n in range(11))
    Path("odd.cup").write_text("".join(rows))
    pilot.open("odd.cup")
    expect(pilot.map).to_have_attribute("data-waypoints", "11")
    pilot.map.hover()
    expect(pilot.page.locator(".leaflet-tooltip")).to_have_text(ODD_NAME)
    pilot.page.locator(".source .icon").first.click()
    expect(pilot.dialog.get_by_text("<b>7</b>")).to_be_visible()
    expect(pilot.dialog.get_by_text("<b>10</b>")).to_have_count(0)
    pilot.press("Show more")
    expect(pilot.dialog.get_by_text("<b>10</b>")).to_be_visible()
    pilot.escape()

    pilot.open(SAMPLES / "flight.igc")
    expect(Pilot(context, url).map).to_have_attribute("data-tracks", "1")
    pilot.page.bring_to_front()
    pilot.press("Convert files")
    pilot.tick("Waypoints")
    pilot.choose("Format", "GPX")
    saved = gpxpy.parse(pilot.downloads("Save").read_text())
    assert (len(saved.waypoints), saved.get_track_points_no()) == (0, 1431)


def test_a_folder_goes_to_a_folder_and_a_task_to_a_phone(pilot, tmp_path):
    Path("in").mkdir()
    for name in ("task.xctsk", "waypoints.csv"):
        shutil.copy(SAMPLES / name, "in")
    pilot.go("Transfer")
    pilot.press("Open a folder")
    pilot.dialog.get_by_role("button", name="in", exact=True).click()
    pilot.press("Use this folder")
    pilot.sees("km optimised")
    pilot.press("Folder", exact=True)
    pilot.type("Folder", tmp_path / "out")
    pilot.choose("Format", "GPX")
    pilot.press("Save")
    pilot.is_told("2 files", "good")
    assert len(gpxpy.parse(Path("out/waypoints.gpx").read_text()).waypoints) == 6
    for path in Path("out").iterdir():
        path.write_text("something else")
    pilot.press("Save")
    pilot.is_told("Not finished", "bad")
    pilot.press("“Replace files of the same name”")
    expect(pilot.checkbox("Replace files of the same name")).to_be_checked()

    pilot.press("QR code")
    pilot.press("Show on the whole screen")
    code = Image.open(BytesIO(pilot.page.locator(".whole-screen .qr").screenshot()))
    assert zxingcpp.read_barcode(code).text.startswith("XCTSK")


def test_flights_are_checked_with_what_is_downloaded_and_are_exported(pilot, web):
    web.files["/repository"] = (
        f"name=CH-ASP.txt\nuri={web.url}/ch.txt\ntype=airspace\narea=ch\n".encode()
    )
    web.files["/ch.txt"] = PARK.encode()
    ground = tile_bytes("N46E008", lambda lat, lon: 500 + 0 * lat + 20_000 * abs(lon % 0.02 - 0.01))
    web.files["/N46/N46E008.hgt.gz"] = gzip.compress(ground, 1)
    Path("far.txt").write_text(PARK.replace("46:48", "44:00").replace("008:12", "003:00"))
    shutil.copy(SAMPLES / "flight.igc", "second.igc")
    pilot.go("Flights")
    pilot.open(SAMPLES / "flight.igc", "second.igc", "far.txt")
    pilot.page.locator(".flights").get_by_text("second.igc").click()
    pilot.sees("could not be checked", ".forecast.caution")
    pilot.sees("Checked against: far.txt")
    expect(pilot.map).to_have_attribute("data-uncovered", "true")
    pilot.page.locator(".barogram canvas").hover(position={"x": 61, "y": 40})
    pilot.sees(":42:", ".readout")
    assert web.requests == []

    pilot.press("“Download airspace”")
    expect(pilot.page.get_by_label("Country")).to_have_value("Switzerland")
    pilot.page.get_by_label("Country").press("Enter")
    pilot.sees("far.txt, CH-ASP.txt", ".forecast")
    pilot.press("Dismiss")
    pilot.press("Download terrain", exact=True)
    pilot.sees("Airspace was infringed", ".forecast.bad")
    expect(pilot.page.locator(".flights .tag.bad")).to_have_count(2)
    pilot.page.locator(".zone").get_by_role("button", name="Park").click()
    expect(pilot.map).to_have_attribute("data-highlight", "true")
    expect(pilot.page.locator(".readout")).to_contain_text("above ground")
    assert fetched_picture(pilot, ".leaflet-hills-pane img").getchannel("A").getbbox()

    pilot.choose("Format", "IGC")
    flight = (SAMPLES / "flight.igc").read_bytes()
    assert pilot.downloads("Export this flight").read_bytes() == flight
    with zipfile.ZipFile(pilot.downloads("Export 2 flights")) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert files == {"flight.igc": flight, "second.igc": flight}


def test_the_logbook_lists_each_flight_once_and_opens_one(pilot):
    varioport.convert(SAMPLES / "flight.igc", "copy.gpx")
    pilot.go("Flights")
    pilot.open(SAMPLES / "flight.igc", "copy.gpx")
    pilot.sees("All (2)")
    day = pilot.page.locator(".logbook").get_by_role("button", name="2026-07-19")
    expect(day).to_have_count(1)
    day.click()
    pilot.sees("points (unofficial)")
