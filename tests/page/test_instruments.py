"""Jobs with instruments, in headless Chromium against the simulators."""

import json
from pathlib import Path

from playwright.sync_api import expect

import varioport
from support.page import Pilot
from support.places import SAMPLES
from support.serving import served

CABLE = "USB-Serial Controller"


def held(address):
    with varioport.connect(address) as instrument:
        return instrument.read()


def serial_of(address):
    with varioport.connect(address) as instrument:
        return instrument.identity.serial


def test_airspace_is_fitted_and_a_swap_on_the_cable_just_works(pilot, plug, tmp_path):
    with (
        served("compeo", "--memory", "large.json") as large,
        served(
            "compeo", "--memory", "small.json", "-O", "max_ctrs=2", "-O", "max_elements=300"
        ) as small,
    ):
        serials = [serial_of(large), serial_of(small)]
        plug(large)
        pilot.go("Airspace")
        pilot.open(SAMPLES / "airspace.openair")
        expect(pilot.map).to_have_attribute("data-airspaces", "7")
        pilot.map.click(position={"x": 120, "y": 20})
        pilot.sees("47.", ".site")
        pilot.type("Town, waypoint or coordinates", "46.8 8.19")
        pilot.press("46.8000, 8.1900")
        expect(pilot.button("Upload")).to_be_disabled()
        pilot.pick(CABLE)
        pilot.sees("of 150 CTRs")
        expect(pilot.map).to_have_attribute("data-ring", "true")
        pilot.page.locator(".changes .selector").filter(has_text="TMZ").click()
        expect(pilot.map).to_have_attribute("data-highlight", "true")
        pilot.map.click()
        pilot.sees("transponder mandatory zone", ".leaflet-popup")
        pilot.sees("46.8000, 8.1900", ".site")
        shown = pilot.page.locator(".changes .mono.strong").all_inner_texts()
        pilot.press("Upload to")
        pilot.sees(f"no. {serials[0]}: added 7 airspaces, confirmed", ".outcome")

        plug(small)
        pilot.sees("2 of 2 CTRs")
        expect(pilot.outcome).to_have_count(0)
        assert sorted(each.name for each in held(large).airspaces) == sorted(shown)
        pilot.sees("Left out", ".legend")
        pilot.press(f"Upload to 5030 no. {serials[1]}")
        pilot.is_told(f"no. {serials[1]}: added 2 airspaces", "caution")
    remembered = json.loads(Path("data/page.json").read_text())
    assert remembered["site"]["lat"] == 46.8
    assert remembered["instrument"] == f"device:{tmp_path / 'cable'}"


def test_an_unticked_ctr_is_removed_only_with_consent(pilot):
    pilot.go("Airspace")
    pilot.open(SAMPLES / "airspace.openair")
    pilot.press("Everywhere")
    pilot.pick("Simulator.*Compeo")
    pilot.press("Upload to simulated")
    pilot.is_told("This was a simulator", "trial")
    pilot.sees("Already there", ".computed:not(.outdated) .changes")
    pilot.tick("TMZ Overpass")
    pilot.tick("Remove what else it holds")
    pilot.sees("Removed", ".changes")
    pilot.press("Upload to")
    expect(pilot.dialog).to_contain_text("TMZ Overpass")
    pilot.escape()
    pilot.is_told("Left as it was", "plain")
    pilot.press("Upload to")
    pilot.press("Yes, go ahead")
    pilot.is_told("removed 1 airspace", "trial")
    pilot.is_told("Your choices leave out airspace that restricts", "trial")


def test_a_task_goes_to_a_compeo_a_flarm_and_a_drive(pilot):
    pilot.open(SAMPLES / "airspace.openair", SAMPLES / "flight.igc", SAMPLES / "task.xctsk")
    pilot.sees("1 route or task")
    pilot.press("Send a task")
    pilot.pick("Simulator.*Compeo")
    pilot.sees("COMPETITION-ROUTE", ".changes")
    expect(pilot.checkbox("airspace.openair")).not_to_be_checked()
    for name, next_one in (("5030", "FLARM"), ("FLARM", "USB drive")):
        pilot.button("Upload to simulated").filter(has_text=name).click()
        pilot.sees("1 route", ".outcome")
        pilot.pick(f"Simulator.*{next_one}", "Change")
    expect(pilot.checkbox("Make XCSoar use the files")).to_be_checked()
    pilot.checkbox("Make XCSoar use the files").click()
    pilot.sees("ignores a file that its profile does not name", ".forecast")
    pilot.press("“Make XCSoar use the files”")
    expect(pilot.checkbox("Make XCSoar use the files")).to_be_checked()
    expect(pilot.page.locator(".forecast")).not_to_contain_text("ignores a file")


def test_ticked_flights_are_downloaded_and_a_job_outlives_its_tab(pilot, plug, context, url):
    serial = serial_of("compeo:sim=b.json")
    stored = json.loads(Path("b.json").read_text())
    for flight in stored["memory"]["flights"]:
        flight["igc"] *= 30  # minutes on the line, so that it cannot end before it is cancelled
    Path("b.json").write_text(json.dumps(stored))
    with (
        served("compeo") as quick,
        served("compeo", "--memory", "b.json", "-O", "paced=yes") as slow,
    ):
        plug(quick)
        pilot.press("Get flights")
        pilot.pick(CABLE)
        pilot.tick("2026-07-18")
        pilot.sees("Download 2 flights")
        pilot.tick("2026-07-19")
        pilot.press("Download 1 flight")
        pilot.is_told("1 flight", "good")
        assert [path.name[:10] for path in Path("Flights").iterdir()] == ["2026-07-18"]
        expect(pilot.page.locator(".barogram")).to_be_visible()

        plug(slow)
        pilot.sees(serial, ".instrument")
        pilot.press("Download 1 flight")
        pilot.reload()
        pilot.sees("Download of flights", ".running")
        second = Pilot(context, url)
        second.press("Cancel")
        second.is_told("Cancelled", "bad")
        assert len(list(Path("Flights").iterdir())) == 1


def test_each_conflict_of_a_sync_is_on_the_map_and_has_its_own_choice(pilot):
    stored = held("6015:sim").waypoints[:2]
    rows = (f"{w.name},{w.position.lat + 0.01},{w.position.lon}\n" for w in stored)
    Path("mine.csv").write_text("name,lat,lon\n" + "".join(rows))
    pilot.go("Sync")
    pilot.press("Use a file")
    pilot.press("mine.csv")
    pilot.pick("Simulator.*6015")
    conflict = pilot.page.locator(".conflict").filter(has_text=stored[0].name)
    conflict.locator(".selector").click()
    for label in ("A: mine.csv", "B: simulated Flytec 6015", "1.1 km apart"):
        expect(pilot.map.get_by_text(label)).to_be_visible()
    conflict.get_by_text("Keep B").click()
    pilot.sees("made up, and would go into mine.csv", ".computed:not(.outdated) .forecast")
    pilot.sees("Changed on A")
    expect(pilot.map.get_by_text("1.1 km apart")).to_have_count(0)
    pilot.press("Sync now")
    pilot.press("Yes, go ahead")
    pilot.is_told("left alone", "caution")
    now = {each.name: each.position.lat for each in varioport.read("mine.csv").waypoints}
    assert [round(now[w.name] - w.position.lat, 3) for w in stored] == [0, 0.01]


def test_a_backup_undoes_new_settings_and_a_removal(pilot):
    pilot.go("Instrument")
    pilot.pick("Simulator.*Compeo")
    pilot.press("Back up now")
    assert len(json.loads(pilot.downloads("Download a copy").read_text())["waypoints"]) == 5
    pilot.press("Settings", exact=True)
    pilot.type("Pilot's name", "Ada Example")
    pilot.page.locator("summary").filter(has_text="Task (").click()
    pilot.page.locator("input[type=time]").first.fill("13:30")
    pilot.press("Save to the instrument")
    pilot.is_told("2 settings", "trial")
    pilot.sees("Pilot: Ada Example", ".instrument")
    expect(pilot.page.locator(".computed:not(.outdated) [type=time]").first).to_have_value("13:30")
    pilot.press("Contents")
    pilot.page.locator("summary").get_by_text("5 waypoints").click()
    pilot.tick("Old Mill")
    pilot.press("Remove the ticked")
    expect(pilot.dialog).to_contain_text("Old Mill")
    pilot.press("Yes")
    pilot.sees("4 of 200 waypoints", ".controls")
    pilot.press("Backups")
    expect(pilot.page.locator(".backups.automatic .titled")).to_have_count(2)
    pilot.page.locator(".backups.own").get_by_role("button", name="Restore").click()
    pilot.sees("5 of 200 waypoints", ".controls")
    pilot.sees("Pilot: not set", ".instrument")


def test_the_desk_serves_one_after_the_other(pilot, plug):
    with served("compeo") as first, served("6015") as second:
        pilot.go("Desk")
        pilot.open(SAMPLES / "waypoints.csv")
        pilot.sees("6 waypoints")
        pilot.type("Of the day", "2026-07-19")
        pilot.press("Open the desk")
        pilot.sees("Plug in your instrument", ".board")
        assert pilot.page.locator(".board").bounding_box() == {
            "x": 0,
            "y": 0,
            "width": 1366,
            "height": 768,
        }
        for address, model in ((first, "5030"), (second, "6015")):
            plug(address)
            pilot.sees(model, ".board .huge")
        pilot.press("Close the desk")
        pilot.is_told("closed after 2 visits", "good")
        assert "Examplet" in str(held(second).waypoints)
    assert len(list(Path("Flights").glob("*.igc"))) == 2
