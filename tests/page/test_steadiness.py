"""A control that is in use stays as it is, while the page changes around it."""

from pathlib import Path

from playwright.sync_api import expect

from support.places import SAMPLES


def test_an_open_list_follows_its_choices_and_stays_open(pilot):
    pilot.open(SAMPLES / "waypoints.csv")
    pilot.press("Convert files")
    pilot.sees("Chosen: 6 waypoints")
    pilot.unfold("Format")
    expect(pilot.option("GPX")).to_be_visible()
    expect(pilot.option("OpenAir")).to_have_count(0)
    pilot.open(SAMPLES / "airspace.openair")
    pilot.sees("Chosen: 6 waypoints, 7 airspaces")
    pilot.hit(pilot.option("OpenAir"))
    pilot.sees("OpenAir", ".q-select:visible")


def test_a_format_that_stops_fitting_is_back_when_it_fits_again(pilot):
    pilot.open(SAMPLES / "waypoints.csv", SAMPLES / "airspace.openair")
    pilot.press("Convert files")
    pilot.sees("Chosen: 6 waypoints, 7 airspaces")
    pilot.choose("Format", "OpenAir")
    expect(pilot.button("Save")).to_be_enabled()
    pilot.tick("Airspaces")
    pilot.sees("Choose a format")
    pilot.tick("Airspaces")
    pilot.sees("OpenAir", ".q-select:visible")
    expect(pilot.button("Save")).to_be_enabled()


def test_an_instruments_options_stay_open_when_a_file_arrives(pilot):
    pilot.page.set_viewport_size({"width": 1366, "height": 1400})  # the file pushes them down
    pilot.open(SAMPLES / "task.xctsk")
    pilot.press("Send a task")
    pilot.pick("Simulated Compeo")
    pilot.sees("new", ".changes")
    pilot.unfold("Competition")
    expect(pilot.option("yes")).to_be_visible()
    pilot.open(SAMPLES / "airspace.openair")
    pilot.sees("7 airspaces", ".chosen")
    pilot.hit(pilot.option("yes"))
    pilot.sees("COMPETITION-ROUTE", ".changes")


def test_a_search_and_the_classes_stay_when_a_file_arrives(pilot):
    pilot.open(SAMPLES / "airspace.openair")
    pilot.press("Load airspace")
    pilot.hit(pilot.page.locator("details:has(.sorts) summary"))
    expect(pilot.page.locator(".sorts")).to_be_visible()
    pilot.type("Town, waypoint or coordinates", "Sarnen")
    expect(pilot.option("Sarnen, CH")).to_be_visible()
    Path("more.openair").write_text(
        "AC W\nAN Wave\nAL GND\nAH FL95\nV X=46:48:00N 008:12:00E\nDC 3\n"
    )
    pilot.open(SAMPLES / "task.xctsk", "more.openair")
    pilot.sees("Wave", ".sorts")
    expect(pilot.page.locator(".sorts")).to_be_visible()
    pilot.hit(pilot.option("Sarnen, CH"))
    pilot.sees("Sarnen, CH", ".site")
