"""Making and changing a task in the browser."""

import json

from playwright.sync_api import expect
from pyproj import Geod

import varioport
from support.places import SAMPLES

BOARD = "name,lat,lon,ele\nD01,46,8,1500\nB02,46.1,8,1800\nB03,46.2,8,900\nG04,46.3,8,500\n"


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def test_a_task_is_copied_from_the_board_and_survives_a_reload(pilot, tmp_path):
    (tmp_path / "board.csv").write_text(BOARD)
    page, rows = pilot.page, pilot.page.locator(".task-point")
    pilot.go("Task")
    pilot.open("board.csv")
    expect(pilot.map).to_have_attribute("data-waypoints", "4")
    for count, name in enumerate(("d01", "b03", "b02", "g"), 1):
        enter(page.get_by_label("Add a point by its name"), name)
        expect(rows).to_have_count(count)
    pilot.press("Move point 3 up")
    pilot.sees("2. B02")
    rows.nth(1).get_by_label("Role").click()
    pilot.option("Start (SSS)").click()
    enter(rows.nth(3).get_by_label("Radius (m)"), "5km")
    straight = Geod(ellps="WGS84").inv(8, 46, 8, 46.3)[2]
    pilot.sees(f"{(straight - 5000) / 1000:.1f} km optimised")
    pilot.press("Undo")
    pilot.sees(f"{(straight - 400) / 1000:.1f} km optimised")

    pilot.choose("Time zone", "UTC+2")
    enter(page.get_by_label("Start gates"), "13:00 13:15")
    enter(page.get_by_label("Deadline"), "25:00")
    pilot.sees("is not a time", within=".q-notification")
    expect(page.get_by_label("Deadline")).to_have_value("")
    enter(page.get_by_label("Deadline"), "12:00")
    pilot.sees("deadline is not after the last start time")
    enter(page.get_by_label("Deadline"), "18:00")
    pilot.sees("In UTC: 11:00, 11:15, 16:00")

    pilot.reload()
    expect(rows).to_have_count(4)
    pilot.press("File", exact=True)
    task = json.loads(pilot.downloads("Save").read_text())
    points = [(each["waypoint"]["name"], each.get("type")) for each in task["turnpoints"]]
    assert points == [("D01", "TAKEOFF"), ("B02", "SSS"), ("B03", None), ("G04", "ESS")]
    assert (task["sss"]["timeGates"][1], task["goal"]["deadline"]) == ("11:15:00Z", "16:00:00Z")


def test_an_open_task_and_its_waypoints_are_changed(pilot):
    pilot.go("Task")
    pilot.open(SAMPLES / "task.xctsk")
    pilot.sees("1. Eagle Launch")
    pilot.map.click(position={"x": 70, "y": 20})
    pilot.type("Name", "Barn")
    pilot.type("Position", "46°48'N 8°12'E")
    pilot.press("Only add the waypoint")
    expect(pilot.dialog).to_have_count(0)
    pilot.press("Edit")
    pilot.press("Delete Eagle Launch")
    pilot.sees("Remove it from the task first", within=".q-notification")
    pilot.press("Change Eagle Launch")
    enter(pilot.page.get_by_label("Name", exact=True), "<b>Ramp</b>")
    expect(pilot.dialog).to_have_count(1)
    pilot.escape()
    pilot.sees("1. <b>Ramp</b>")
    pilot.tick("Send all waypoints")
    pilot.press("File", exact=True)
    pilot.choose("Format", "GPX")
    saved = varioport.read(pilot.downloads("Save"))
    assert saved.routes[0].waypoints[0].name == "<b>Ramp</b>"
    assert [each.position for each in saved.waypoints if each.name == "Barn"] == [(46.8, 8.2)]
