"""Jobs with files, in headless Chromium."""

import shutil
import zipfile
from io import BytesIO
from pathlib import Path

import gpxpy
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from support.page import Pilot
from support.places import SAMPLES

ODD_NAME = "<img src=x onerror=fail()>"


def test_files_are_shown_as_text_and_converted(pilot, context, url):
    rows = (f'"{ODD_NAME}",,,4648.000N,00812.000E,<b>{n}</b>,1\n' for n in range(11))
    Path("odd.cup").write_text("".join(rows))
    pilot.open("odd.cup")
    expect(pilot.map).to_have_attribute("data-waypoints", "11")
    pilot.map.hover()
    expect(pilot.page.locator(".leaflet-tooltip")).to_have_text(ODD_NAME)
    pilot.press("Warnings for odd.cup")
    expect(pilot.dialog.get_by_text("<b>10</b>")).to_be_hidden()
    pilot.click("and 8 more")
    expect(pilot.dialog.get_by_text("<b>10</b>")).to_be_visible()
    pilot.press("Close", exact=True)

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
    pilot.press("Folder")
    pilot.hit(pilot.dialog.get_by_text("in", exact=True))
    pilot.press("Use this folder")
    pilot.sees("km optimised")
    pilot.hit(pilot.page.locator(".q-btn-toggle").get_by_text("Folder"))
    pilot.type("Folder", tmp_path / "out")
    pilot.choose("Format", "GPX")
    pilot.press("Save")
    pilot.is_told("Saved 2 files", "good")
    assert len(gpxpy.parse(Path("out/waypoints.gpx").read_text()).waypoints) == 6
    pilot.press("Save")
    pilot.is_told("use “Replace files of the same name”", "bad")

    pilot.press("QR code")
    code = pilot.page.locator(".qr img").last.get_attribute("src")
    picture = pilot.page.request.get(pilot.page.url.removesuffix("/transfer") + code).body()
    assert zxingcpp.read_barcode(Image.open(BytesIO(picture))).text.startswith("XCTSK")


def test_flights_are_studied_and_exported_each_on_its_own(pilot):
    Path("low.txt").write_text("AC R\nAN Low\nAL GND\nAH FL195\nV X=46:48:00N 008:12:00E\nDC 30\n")
    shutil.copy(SAMPLES / "flight.igc", "second.igc")
    pilot.go("Flights")
    pilot.open(SAMPLES / "flight.igc", "second.igc", SAMPLES / "airspace.openair")
    expect(pilot.map).to_have_attribute("data-airspaces", "7")
    pilot.hit(pilot.page.locator(".flights").get_by_text("second.igc"))
    pilot.sees("No infringement")
    expect(pilot.page.locator(".flights .tag")).to_have_count(0)
    pilot.page.locator(".barogram canvas").hover(position={"x": 53, "y": 40})
    pilot.sees("10:42:", ".readout")
    pilot.open("low.txt")
    pilot.sees("Inside Low")
    expect(pilot.page.locator(".flights .tag")).to_have_count(2)

    pilot.choose("Format", "IGC")
    flight = (SAMPLES / "flight.igc").read_bytes()
    assert pilot.downloads("Export this flight").read_bytes() == flight
    with zipfile.ZipFile(pilot.downloads("Export 2 as a zip")) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert files == {"flight.igc": flight, "second.igc": flight}


def test_no_screen_is_cut_off(pilot):
    sticking_out = """() => [...document.querySelectorAll(".header *, .panel *")].filter((each) => {
        const box = each.getBoundingClientRect(), edge = each.closest(".header, .panel");
        return box.width && !each.closest(".q-slider, .q-ripple, .q-linear-progress")
            && box.right > edge.getBoundingClientRect().right + 1;
    }).map((each) => each.outerHTML.slice(0, 80))"""
    long_name = shutil.copy(SAMPLES / "flight.igc", "a_long_name_without_a_space_" * 3 + ".igc")
    pilot.open(long_name, SAMPLES / "task.cup", SAMPLES / "airspace.openair")
    pilot.go("Instrument")
    pilot.pick("Simulated 6015")
    pilot.sees("Copy from it")
    for width in (1366, 390):
        pilot.page.set_viewport_size({"width": width, "height": 768})
        for screen in ("Start", "Airspace", "Flights", "Transfer", "Sync", "Instrument", "Desk"):
            pilot.go(screen)
            assert pilot.page.evaluate(sticking_out) == [], screen
            for part in (pilot.map, pilot.page.locator(".scroll")):
                box = part.bounding_box()
                assert box["height"] > 190, screen
                assert box["y"] + box["height"] <= 768, screen
