"""No control moves or closes while the page changes around it."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from support.places import SAMPLES

# The controls of the first column that stand outside its lists, with their places.
PLACES = """() => [...document.querySelectorAll(
    ":is(.controls, .actions) :is(button, .q-field, .q-checkbox, .q-slider):not(.rows *)"
)].map((each) => Math.round(each.getBoundingClientRect().top))"""


def test_no_control_moves_as_files_an_instrument_and_a_plan_arrive(pilot):
    page = pilot.page
    pilot.go("Airspace")
    pilot.sees("Open a file first")
    before = page.evaluate(PLACES)
    pilot.open(SAMPLES / "airspace.openair")
    pilot.type("Town, waypoint or coordinates", "Sarnen")
    expect(pilot.button("Sarnen, CH")).to_be_visible()
    Path("more.txt").write_text("AC W\nAN Wave\nAL GND\nAH FL95\nV X=46:48:00N 008:12:00E\nDC 3\n")
    pilot.open("more.txt")
    pilot.sees("more.txt")
    pilot.press("Sarnen, CH")
    pilot.pick("Simulator.*Compeo")
    pilot.sees("What it will hold")
    assert page.evaluate(PLACES) == before

    box = pilot.checkbox("CTR Exampleton")
    box.scroll_into_view_if_needed()
    place = box.bounding_box()
    box.click()
    pilot.sees("Unticked", ".changes")
    pilot.sees("Your choices leave out", ".status")
    assert box.bounding_box() == pytest.approx(place, abs=2)

    pilot.go("Transfer")
    pilot.press("File", exact=True)
    pilot.sees("in a zip")
    before = page.evaluate(PLACES)
    pilot.open(SAMPLES / "waypoints.csv")
    pilot.sees("Chosen: 6 waypoints")
    pilot.unfold("Format")
    expect(pilot.option("GPX")).to_be_visible()
    expect(pilot.option("OpenAir")).to_have_count(0)
    pilot.open(SAMPLES / "airspace.openair")
    pilot.sees("Chosen: 6 waypoints, 7 airspaces")
    pilot.option("OpenAir").click()
    expect(pilot.button("Save")).to_be_enabled()
    assert page.evaluate(PLACES) == before

    pilot.tick("Airspaces")  # a format that stops fitting is back when it fits again
    pilot.sees("Choose a format")
    pilot.tick("Airspaces")
    pilot.sees("OpenAir", ".q-select")
    expect(pilot.button("Save")).to_be_enabled()
