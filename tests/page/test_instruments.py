"""Jobs with instruments, in headless Chromium against the simulators."""

import json
from pathlib import Path

from playwright.sync_api import expect

import varioport
from support.page import Pilot
from support.places import SAMPLES
from support.serving import served
from varioport_plugins.ui.jobs.runner import Jobs
from varioport_plugins.ui.state.connection_monitor import Slot
from varioport_plugins.ui.state.maintenance import Care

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
        pilot.press("Load airspace")
        pilot.open(SAMPLES / "airspace.openair")
        pilot.sees("Click your flying site")
        expect(pilot.page.locator(".notice.bad")).to_have_count(0)
        pilot.map.click()
        pilot.sees("Click the map to move it")
        pilot.type("Town, waypoint or coordinates", "Sarnen")
        pilot.hit(pilot.page.get_by_role("option", name="Sarnen, CH"))
        expect(pilot.button("Upload")).to_be_disabled()
        pilot.pick(CABLE)
        pilot.sees("of 150 CTRs")
        expect(pilot.map).to_have_attribute("data-complete", "true")
        shown = pilot.page.locator(".changes .mono.strong").all_inner_texts()
        pilot.press("Upload to")
        pilot.is_told(f"no. {serials[0]}, and confirmed", "good")

        plug(small)
        pilot.sees("2 of 2 CTRs")
        assert sorted(each.name for each in held(large).airspaces) == sorted(shown)
        pilot.sees("Left out", ".legend")
        pilot.press(f"Upload to 5030 no. {serials[1]}")
        pilot.is_told(f"no. {serials[1]}, and confirmed", "caution")
        pilot.is_told("did not fit", "caution")
    remembered = json.loads(Path("data/page.json").read_text())
    assert remembered["site"]["name"] == "Sarnen, CH"
    assert remembered["instrument"] == f"device:{tmp_path / 'cable'}"


def test_an_unticked_ctr_is_removed_only_with_consent(pilot):
    pilot.open(SAMPLES / "airspace.openair")
    pilot.press("Load airspace")
    pilot.press("Everywhere")
    pilot.pick("Simulated Compeo")
    pilot.press("Upload to simulated")
    pilot.is_told("This was a simulator", "trial")
    pilot.hit(pilot.page.locator(".answer:not(.outdated) .changes").get_by_role("checkbox").first)
    pilot.tick("Remove what else it holds")
    pilot.sees("removed", ".changes")
    for answer, told, tone in (
        ("No", "othing was changed", "bad"),
        ("Yes", "unticked 1", "caution"),
    ):
        pilot.press("Upload to")
        expect(pilot.dialog).to_contain_text("Remove 1 airspace from simulated 5030 no.")
        pilot.hit(pilot.dialog.get_by_role("button", name=answer))
        pilot.is_told(told, tone)


def test_a_task_goes_to_a_compeo_a_flarm_and_a_drive(pilot):
    pilot.open(SAMPLES / "task.xctsk")
    pilot.press("Send a task")
    pilot.pick("Simulated Compeo")
    pilot.choose("Competition", "yes")
    pilot.sees("COMPETITION-ROUTE", ".changes")
    for next_one in ("Simulated FLARM", "Simulated USB drive", None):
        pilot.press("Upload to simulated")
        expect(pilot.outcome).to_contain_text("1 route or task to simulated")
        if next_one:
            pilot.press("Dismiss")
            pilot.pick(next_one, "Change")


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
        pilot.is_told("Downloaded 1 flight from 5030 no.", "good")
        assert [path.name[:10] for path in Path("Flights").iterdir()] == ["2026-07-18"]
        expect(pilot.page.locator(".barogram")).to_be_visible()

        plug(slow)
        pilot.sees(serial, ".unit")
        pilot.press("Download 1 flight")
        pilot.page.reload()
        pilot.sees("Downloading", ".running")
        second = Pilot(context, url)
        second.press("Cancel")
        second.is_told("cancelled", "bad")
        assert len(list(Path("Flights").iterdir())) == 1


def test_each_conflict_of_a_sync_has_its_own_choice(pilot, tmp_path):
    stored = held("6015:sim").waypoints[:2]
    Path("mine.csv").write_text(
        "name,lat,lon\n" + "".join(f"{w.name},10,{n}\n" for n, w in enumerate(stored))
    )
    pilot.press("Sync waypoints")
    pilot.press("Use a file")
    pilot.hit(pilot.dialog.get_by_text("mine.csv"))
    pilot.pick("Simulated 6015")
    conflicts = pilot.page.locator(".differences .entry").filter(has_text="Leave both")
    pilot.hit(conflicts.filter(has_text=stored[0].name).get_by_text("Keep B's"))
    pilot.press("Sync", exact=True)
    pilot.is_told("left alone", "caution")
    now = {each.name: round(each.position.lat) for each in varioport.read("mine.csv").waypoints}
    assert (now[stored[0].name], now[stored[1].name]) == (47, 10)


def test_a_backup_undoes_a_new_name_and_a_removal(pilot):
    pilot.press("Backup and settings")
    pilot.pick("Simulated Compeo")
    pilot.press("Backup", exact=True)
    pilot.press("Back up now")
    assert len(json.loads(pilot.downloads("Download a copy").read_text())["waypoints"]) == 5
    pilot.press("Settings", exact=True)
    pilot.type("Pilot", "Ada Example")
    pilot.press("Save to the instrument")
    pilot.sees("Pilot: Ada Example", ".unit")
    pilot.press("Contents")
    pilot.hit(pilot.page.locator("summary").get_by_text("5 waypoints"))
    pilot.tick("Old Mill")
    pilot.press("Remove the ticked")
    pilot.press("Yes")
    pilot.sees("4 of 200 waypoints")
    pilot.press("Backup", exact=True)
    expect(pilot.page.locator(".backups .entry")).to_have_count(3)
    pilot.hit(pilot.page.locator(".backups").get_by_role("button").last)
    pilot.sees("5 of 200 waypoints")
    pilot.sees("Pilot: not set", ".unit")


def test_a_job_for_one_unit_refuses_another(tmp_path):
    jobs = Jobs(tmp_path)
    slot = Slot(jobs)
    slot.choose("compeo:sim=a.json")
    slot.follow()
    jobs.cable.thread.submit(int).result()
    with varioport.connect("compeo:sim=b.json,serial=7"):
        pass
    swapped = Path("b.json").replace("a.json").read_bytes()
    Care(jobs, slot).configure({"pilot": "Ada"})
    jobs.cable.thread.shutdown()
    assert "not the instrument that was shown" in jobs.outcome.detail
    assert Path("a.json").read_bytes() == swapped


def test_the_desk_serves_one_after_the_other(pilot, plug):
    with served("compeo") as first, served("6015") as second:
        pilot.open(SAMPLES / "waypoints.csv")
        pilot.press("Run a desk")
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
