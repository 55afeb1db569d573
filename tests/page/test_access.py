"""Every screen can be used: by keyboard, by screen reader, on a phone, in the dark, in German."""

import json
import shutil
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from support.page import Pilot
from support.places import SAMPLES
from varioport.translations import translations

STICKING_OUT = """() => [
    ...document.querySelectorAll(":is(.header, .controls, .actions, .results) *")
].filter((each) => {
        const box = each.getBoundingClientRect();
        const edge = each.closest(".header, .controls, .actions, .results").getBoundingClientRect();
        return box.width && !each.closest(".q-slider, .q-linear-progress, .nav a div")
            && box.right > Math.min(edge.right, innerWidth) + 1;
    }).map((each) => each.outerHTML.slice(0, 80))"""
# What shows that a screen has all its answers.
SCREENS = {
    "/": ".source",
    "/airspace": ".changes",
    "/flights": ".figures",
    "/task": ".task-point",
    "/transfer": ".changes",
    "/sync": ".verdict",
    "/instrument": ".details .card",
    "/desk": ".forecast",
}


def violations(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        (each["id"], each["nodes"][0]["html"], each["nodes"][0]["failureSummary"]) for each in found
    ]


def test_each_screen_fits_and_passes_axe(pilot):
    """In German, whose texts are the longest. Light and dark take turns, as do the widths."""
    page, german = pilot.page, translations("de").gettext
    long_name = shutil.copy(SAMPLES / "flight.igc", "a_long_name_without_a_space_" * 3 + ".igc")
    pilot.go("Airspace")
    pilot.press("Everywhere")
    pilot.pick("Simulator.*Compeo")
    pilot.press("Language and units")
    assert violations(page) == []
    pilot.press("Deutsch")
    pilot.press("Feet")
    pilot.press("Apply")
    expect(page.locator("html")).to_have_attribute("lang", "de")
    expect(page.locator("nav")).to_contain_text(german("Airspace"))
    files = [SAMPLES / "airspace.openair", SAMPLES / "task.xctsk"]
    for number, (path, ready) in enumerate(SCREENS.items()):
        page.emulate_media(color_scheme="dark" if number % 2 else "light")
        page.locator(f'nav a[href="{path}"]').click()
        expect(page.locator(".workspace")).to_have_attribute("data-screen", path)
        if path not in ("/sync", "/instrument"):
            pilot.open(*{"/": [long_name], "/task": files[1:]}.get(path, files))
        expect(page.locator(ready).first).to_be_visible()
        expect(page.locator(".outdated, .running")).to_have_count(0)
        assert violations(page) == [], path
        for width in (390, 1366):
            page.set_viewport_size({"width": width, "height": 768})
            assert page.evaluate(STICKING_OUT) == [], (path, width)
        if path == "/flights":
            pilot.sees(" ft", ".figures")
    stored = json.loads(Path("data/page.json").read_text())
    assert (stored["language"], stored["feet"]) == ("de", True)


def test_an_upload_takes_few_keys_and_a_phone_keeps_the_verdict_in_view(pilot, browser, url):
    page, keys = pilot.page, pilot.page.keyboard

    def tab_to(control):
        expect(control).to_be_enabled()
        pilot.catch_up()
        for count in range(1, 30):
            keys.press("Tab")
            if control.evaluate("(it) => it === document.activeElement"):
                return count
        raise AssertionError(f"{control} is out of reach")

    pilot.open(SAMPLES / "airspace.openair")
    pilot.sees("7 airspaces")
    pilot.button("Load airspace").press("Enter")
    expect(page.get_by_role("heading", level=1, name="Airspace")).to_be_focused()
    presses = tab_to(page.get_by_label("Town, waypoint or coordinates"))
    keys.type("46.8 8.2\n")
    pilot.sees("46.8000, 8.2000", ".site")
    chooser = pilot.button("Choose an instrument")
    presses += tab_to(chooser)
    expect(chooser).to_have_css("outline-style", "solid")
    keys.press("Enter")
    expect(pilot.dialog).to_be_visible()
    pilot.escape()
    expect(chooser).to_be_focused()
    pilot.pick("Simulator.*Compeo")
    pilot.sees("What it will hold")
    # The mouse chose it, and the focus may have come back before its button was drawn anew.
    page.locator(".controls").get_by_role("button", name="Simulated").first.focus()
    presses += tab_to(pilot.button("Upload to"))
    assert presses <= 25

    page.set_viewport_size({"width": 390, "height": 700})
    expect(page.locator(".gist")).to_be_in_viewport()
    pilot.sees("upload", ".gist")
    keys.press("Control+Enter")
    expect(pilot.outcome.get_by_text("confirmed by the instrument")).to_be_in_viewport()

    with browser.new_context(locale="fr-CH") as french:
        expect(Pilot(french, url).page.locator("html")).to_have_attribute("lang", "fr")
