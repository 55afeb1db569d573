"""What a job writes is what its tab shows, however the user got there."""

import json
import random
import re
import shutil
from functools import partial
from pathlib import Path

import pytest
from playwright.sync_api import expect

from support.page import Pilot, server
from support.places import SAMPLES
from support.serving import served

BOARD = "name,lat,lon,ele\n" + "".join(f"P{n},{46 + n / 20},8,{900 + n}\n" for n in range(8))


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def settle(pilot):
    """Until two looks at the tab agree, and no answer is on its way."""
    seen = None
    while seen != (seen := pilot.page.locator(".controls, .results").all_inner_texts()):
        pilot.page.wait_for_timeout(350)
        expect(pilot.page.locator(".outdated, .running")).to_have_count(0)


class Wanderer:
    """Edits at random, and between edits reloads, changes the tab, or visits another screen."""

    def __init__(self, context, url, screen, seed):
        self.random, self.screen = random.Random(seed), screen
        self.tabs = [Pilot(context, url) for _ in range(2)]
        for tab in self.tabs:
            tab.go(screen)
        self.pilot = self.tabs[0]

    def wander(self, edits, steps=4):
        for _ in range(steps):
            settle(self.pilot)
            self.random.choice(edits)(self.pilot)
            settle(self.pilot)
            match self.random.randrange(4):
                case 0:
                    self.pilot.reload()
                    expect(self.pilot.page.locator(".actions")).to_be_visible()
                case 1:
                    self.pilot = self.random.choice(self.tabs)
                case 2:
                    self.pilot.go(self.random.choice(["Home", "Desk", "Flights", "Transfer"]))
                    self.pilot.go(self.screen)
        settle(self.pilot)
        return self.pilot

    def any_of(self, locator):
        return locator.nth(self.random.randrange(locator.count()))


@pytest.mark.parametrize("seed", [1, 2])
def test_a_saved_task_is_the_one_on_the_screen(context, url, seed):
    Path("board.csv").write_text(BOARD)
    user = Wanderer(context, url, "Task", seed)
    user.pilot.open("board.csv", SAMPLES / "task.xctsk")
    user.pilot.sees("1. Eagle Launch")
    user.pilot.press("File", exact=True)

    def add(pilot):
        enter(pilot.page.locator(".search input"), f"P{user.random.randrange(8)}")

    def insert(pilot):
        user.any_of(pilot.button("Insert before")).click()
        expect(pilot.page.locator(".search input")).to_be_focused()
        add(pilot)

    def radius(pilot):
        user.any_of(pilot.page.get_by_label("Radius (m)")).fill(f"{user.random.randint(1, 30)}00")

    def leave(pilot):
        radius(pilot)
        pilot.page.keyboard.press("Tab")

    edits = [
        *(add, insert, leave),
        lambda pilot: pilot.press("Remove point 2"),
        lambda pilot: pilot.press("Move point 2 down"),
        lambda pilot: pilot.tick("board.csv") or pilot.tick("board.csv"),
    ]
    for _ in range(2):
        pilot = user.wander(edits)
        radius(pilot)  # typed, and not entered
        with pilot.page.expect_download() as download:
            pilot.page.keyboard.press("Control+Enter")
        saved = json.loads(Path(download.value.path()).read_text())["turnpoints"]
        rows = pilot.page.locator(".task-point")
        names = [text.partition(". ")[2] for text in rows.locator(".strong").all_inner_texts()]
        radii = [float(each.input_value()) for each in rows.get_by_label("Radius (m)").all()]
        assert [(each["waypoint"]["name"], each["radius"]) for each in saved] == [
            *zip(names, radii, strict=True)
        ]


@pytest.mark.parametrize("seed", [1, 2])
def test_the_uploaded_airspace_is_the_plan_on_the_screen(context, url, plug, seed):
    user = Wanderer(context, url, "Airspace", seed)

    def site(pilot):
        pilot.press("Around a site")
        field = pilot.page.get_by_label("Town, waypoint or coordinates")
        enter(field, user.random.choice(["46.8 8.2", "46.9 8.4", "46.7 8.0"]))
        expect(field).to_have_value("")

    def untick(pilot):
        user.any_of(pilot.page.locator(".changes").get_by_role("checkbox")).click()

    edits = [
        *(site, untick, untick),
        lambda pilot: pilot.press("Everywhere"),
        lambda pilot: pilot.choose("Starting below", user.random.choice(["1,500", "Any height"])),
    ]
    with served("compeo") as address:
        plug(address)
        user.pilot.open(SAMPLES / "airspace.openair")
        user.pilot.press("Everywhere")
        user.pilot.pick("USB-Serial")
        user.pilot.sees("What it will hold")
        for _ in range(2):
            pilot = user.wander(edits)
            rows = pilot.page.locator(".changes .entry").filter(has_not_text="Removed")
            shown = rows.locator(".mono.strong").all_inner_texts()
            pilot.button("Upload to").dblclick()
            pilot.sees(re.compile("confirmed by|nothing to write"), ".outcome")
            pilot.go("Instrument")
            pilot.sees(f"{len(shown)} airspace", ".details")
            held = pilot.page.locator("details", has_text="airspace").locator(".selector")
            assert sorted(held.all_text_contents()) == sorted(shown)
            pilot.go("Airspace")
        pilot.press("Update its airspace")
        pilot.is_told("nothing to write", "caution")  # a dropped file cannot be read again


def test_a_forgotten_point_keeps_the_goal_line_and_a_second_file_opens(pilot):
    Path("board.csv").write_text(BOARD)
    pilot.go("Task")
    pilot.open("board.csv")
    pilot.sees("8 waypoints")
    rows = pilot.page.locator(".task-point")
    for count, name in enumerate(("P0", "P1", "P3"), 1):
        enter(pilot.page.locator(".search input"), name)
        expect(rows).to_have_count(count)
    rows.nth(2).get_by_label("Zone").click()
    pilot.option("Line").click()
    enter(pilot.page.locator(".search input"), "P2")
    pilot.sees("4. P3")
    expect(rows.nth(3)).to_contain_text("Line")
    enter(rows.nth(2).get_by_label("Radius (m)"), "3")
    pilot.sees("too small to fly into", ".status")
    pilot.press("Edit")
    pilot.press("Delete P7")
    pilot.escape()
    for count in ("4", "7"):
        pilot.tick("board.csv")
        expect(pilot.map).to_have_attribute("data-waypoints", count)
    pilot.open(SAMPLES / "task.xctsk")
    pilot.sees("1. Eagle Launch")


def test_the_desk_follows_the_task_and_asks_which_of_two(pilot):
    pilot.go("Task")
    pilot.open(SAMPLES / "task.xctsk")
    pilot.sees("1. Eagle Launch")
    pilot.press("Desk", exact=True)
    pilot.press("Hand it to the desk")
    pilot.go("Task")
    enter(pilot.page.get_by_label("Name of the task"), "Day two")
    pilot.go("Desk")
    pilot.sees("Day two:", ".details")
    pilot.open(SAMPLES / "task.cup")
    pilot.sees("Choose the task of the day", ".why")
    pilot.choose("Task of the day", "Day two")
    expect(pilot.button("Open the desk")).to_be_enabled()


def test_settings_and_a_failure_are_the_same_in_a_second_tab(pilot, context, url):
    pilot.go("Instrument")
    pilot.pick("Simulator.*Compeo")
    pilot.press("Settings", exact=True)
    second = Pilot(context, url)
    second.go("Instrument")
    pilot.type("Glider ID", "D-1234")
    expect(second.page.get_by_label("Glider ID", exact=True)).to_have_value("D-1234")
    second.type("Glider ID", "far too long for the instrument")
    second.press("Save to the instrument")
    pilot.is_told("Glider ID", "bad")
    second.go("Airspace")
    Pilot(context, url).go("Transfer")
    pilot.reload()
    pilot.is_told("Glider ID", "bad")
    expect(pilot.page.get_by_label("Glider ID", exact=True)).to_have_value(
        "far too long for the instrument"
    )
    pilot.type("Glider ID", "D-1234")
    pilot.press("Save to the instrument")
    pilot.is_told("Glider ID: D-1234", "trial")


def test_a_qnh_is_named_and_never_clamped(pilot):
    pilot.go("Flights")
    pilot.open(SAMPLES / "flight.igc", SAMPLES / "airspace.openair", SAMPLES / "waypoints.csv")
    pilot.sees("Not for this screen", ".strays")
    pilot.press("Options of the check")
    pilot.type("QNH", "29.92")
    pilot.sees("QNH 1013.2 hPa", ".status")
    pilot.type("QNH", "10130")
    pilot.sees("could not be checked", ".status")


def _refuse(asked, route):
    asked.append(route.request.url)
    route.abort()


def test_files_come_back_after_a_restart_and_no_tile_is_fetched_unasked(browser, tmp_path):
    default = ("--tiles", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
    for is_first in (True, False):
        with server(tmp_path, *default) as (address, _), browser.new_context() as context:
            asked = []
            context.route(re.compile("openstreetmap"), partial(_refuse, asked))
            pilot = Pilot(context, address)
            pilot.go("Airspace")
            if is_first:
                pilot.open(shutil.copy(SAMPLES / "airspace.openair", "dropped.txt"))
                expect(pilot.map).to_have_attribute("data-airspaces", "7")
                assert not asked
                with pilot.page.expect_request(re.compile("openstreetmap")):
                    pilot.press("Show the map")
            expect(pilot.checkbox("dropped.txt")).to_be_checked()
            expect(pilot.page.locator(".map-question")).to_have_count(0)
            settle(pilot)
