"""Renews the manual's pictures: `python -m tools.screenshots [JOB ...]`.

Each job takes the main steps of one page of the pilot's guide in headless Chromium, with the
samples and the simulators. It fails if a control that it uses has been renamed.
"""

import os
import sys
from collections.abc import Callable
from importlib import import_module
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from PIL import Image
from playwright.sync_api import Page, expect

import varioport
from tools.source_scan import ROOT

IMAGES = ROOT / "docs" / "images"
SAMPLES = ROOT / "samples"
_FLYING_DAY = "2026-07-19"  # of the simulators' last flight
_ANIMATION_MS = 1500
_SHORTEN_PATHS = """home => {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) texts.currentNode.data = texts.currentNode.data.replaceAll(home, "~");
    for (const field of document.querySelectorAll("input[type=text]"))
        field.value = field.value.replaceAll(home, "~");
}"""

# The page tests' server, browser and `Pilot`. They have no annotations, so mypy must not follow.
sys.path.insert(0, str(ROOT / "tests"))
_support = import_module("support.page")


class Tab:
    """A tab on a new server. `home` is that server's home folder, and is pictured as `~`."""

    def __init__(self, pilot: Any, home: Path) -> None:
        self.pilot, self.home = pilot, home
        self.page: Page = pilot.page

    def enter(self, label: str, text: str, index: int = 0) -> None:
        """Type into a field, and press Enter."""
        field = self.page.get_by_label(label, exact=True).nth(index)
        field.fill(text)
        field.press("Enter")

    def photograph(self, name: str) -> None:
        """Save the window, once nothing is being computed."""
        expect(self.page.locator(".outdated:visible")).to_have_count(0)
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.activeElement.blur()")
        self.page.wait_for_timeout(_ANIMATION_MS)
        self.page.evaluate(_SHORTEN_PATHS, str(self.home))
        save_small(BytesIO(self.page.screenshot()), name)


def save_small(picture: Path | BytesIO, name: str) -> None:
    """Save it among the manual's images, with a palette of 256 colours."""
    with Image.open(picture) as image:
        small = image.convert("RGB").quantize(method=Image.Quantize.MEDIANCUT, kmeans=1)
    small.save(path := IMAGES / f"{name}.png", optimize=True)
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB")


def first_steps(tab: Tab) -> None:
    pilot = tab.pilot
    pilot.open(SAMPLES / "airspace.openair", SAMPLES / "task.xctsk", SAMPLES / "flight.igc")
    expect(pilot.map).to_have_attribute("data-tracks", "1")
    tab.photograph("home")
    pilot.press("Backup and settings")
    pilot.pick("Simulator.*Compeo")
    pilot.press("Backups")
    pilot.press("Back up now")
    expect(pilot.button("Download a copy")).to_be_visible()
    expect(pilot.button("Restore", exact=True)).to_be_visible()
    tab.photograph("backup")


def airspace(tab: Tab) -> None:
    pilot = tab.pilot
    pilot.go("Airspace")
    pilot.open(SAMPLES / "airspace.openair")
    expect(pilot.map).to_have_attribute("data-airspaces", "7")
    tab.enter("Town, waypoint or coordinates", "Lungern")
    pilot.sees("Lungern, CH", ".site")
    for radius in range(45, 15, -5):
        tab.page.locator(".radius [tabindex='0']").press("ArrowLeft")
        pilot.sees(f"{radius} km", ".place .length")
    pilot.pick("Simulator.*Compeo")
    pilot.sees("7 of 150 CTRs")
    tab.photograph("page")
    pilot.press("Upload to")
    pilot.sees("added 7 airspaces", ".outcome")


def flights(tab: Tab) -> None:
    pilot = tab.pilot
    pilot.go("Flights")
    pilot.open(SAMPLES / "airspace.openair")
    pilot.pick("Simulator.*Compeo")
    pilot.press("Download 1 flight")
    pilot.press("Dismiss")
    pilot.sees("Checked against: airspace.openair")
    expect(tab.page.locator(".barogram")).to_be_visible()
    tab.photograph("flights")


def task(tab: Tab) -> None:
    pilot, rows = tab.pilot, tab.page.locator(".task-point")
    pilot.go("Task")
    pilot.open(SAMPLES / "waypoints.csv")
    expect(pilot.map).to_have_attribute("data-waypoints", "6")
    board = {"Eagle": 400, "Goat": 2000, "Grünhorn": 1000, "Mirror": 1500, "Meadow": 400}
    for index, (name, radius) in enumerate(board.items()):
        tab.enter("Add a point by its name", name)
        expect(rows).to_have_count(index + 1)
        tab.enter("Radius (m)", str(radius), index)
    for index, role in ((1, "Start (SSS)"), (3, "End (ESS)")):
        rows.nth(index).get_by_label("Role").click()
        pilot.option(role).click()
        expect(tab.page.get_by_role("listbox")).to_have_count(0)
    tab.enter("Name of the task", "Day 3")
    tab.enter("Start gates", "13:00, 13:15")
    tab.enter("Deadline", "18:00")
    pilot.sees("In UTC:")
    tab.photograph("task")
    pilot.press("Instrument", exact=True)
    pilot.pick("Simulator.*Compeo")
    pilot.sees("COMPETITION-ROUTE", ".changes")
    tab.photograph("task-upload")
    pilot.press("Upload to")
    pilot.sees("1 route", ".outcome")


def sync(tab: Tab) -> None:
    pilot = tab.pilot
    waypoints = (SAMPLES / "waypoints.csv").read_text(encoding="utf-8")
    moved = waypoints.replace("46.775,8.25", "46.779,8.256")
    (tab.home / "club.csv").write_text(moved, encoding="utf-8")
    pilot.go("Sync")
    pilot.pick("Simulator.*Compeo")
    pilot.button("Use a file").last.click()
    pilot.press("club.csv")
    conflict = tab.page.locator(".conflict").filter(has_text="Meadow Landing")
    conflict.locator(".selector").click()
    expect(pilot.map.get_by_text("apart")).to_be_visible()
    tab.photograph("sync")
    conflict.get_by_text("Keep B").click()
    pilot.sees("Changed on A")
    pilot.press("Sync now")
    pilot.press("Yes, go ahead")
    expect(pilot.outcome).to_be_visible()


def desk(tab: Tab) -> None:
    pilot = tab.pilot
    pilot.go("Desk")
    pilot.pick("Simulator.*Compeo", "Where pilots plug in")
    pilot.type("Of the day", _FLYING_DAY)
    pilot.open(SAMPLES / "task.xctsk")
    pilot.sees("km optimised")
    tab.photograph("desk")
    pilot.press("Open the desk")
    pilot.sees("Unplug, and let the next pilot plug in", ".board")
    tab.photograph("desk-open")
    pilot.press("Close the desk")
    pilot.sees("closed after 1 visit", ".outcome")


def flight_picture(tab: Tab) -> None:
    """The README's example of a picture that Varioport draws itself."""
    sources = [SAMPLES / name for name in ("flight.igc", "task.cup", "airspace.openair")]
    varioport.convert(sources, picture := tab.home / "flight.png")
    save_small(picture, "flight")


JOBS: dict[str, Callable[[Tab], None]] = {
    job.__name__: job for job in (first_steps, airspace, flights, task, sync, desk, flight_picture)
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(JOBS):
        sys.exit(f"There is no job {', '.join(sorted(unknown))}. Choose from {', '.join(JOBS)}.")
    if not _support.CHROMIUM:
        sys.exit("Chromium is not installed.")
    os.environ["TZ"] = "CEST-2"  # summer time at the site of the samples, in every season
    with _support.chromium() as browser:
        for name in names or JOBS:
            with (
                TemporaryDirectory() as home,
                _support.server(Path(home)) as (address, _),
                browser.new_context(viewport={"width": 1366, "height": 768}) as context,
            ):
                JOBS[name](Tab(_support.Pilot(context, address), Path(home)))


if __name__ == "__main__":
    main(sys.argv[1:])
