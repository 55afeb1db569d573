"""The verdicts of the page's jobs, and which files each job takes. No browser is needed."""

import re
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

import pytest

import varioport
from support.places import SAMPLES
from support.serving import served
from varioport import Kind, Position
from varioport_plugins.ui.state.airspace import find_sites
from varioport_plugins.ui.state.preferences import Site
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.plan import plan_scene

LOW = "AC R\nAN Low\nAL GND\nAH FL65\nV X=46:48:00N 008:12:00E\nDC 3\n"
HIGH = "AC C\nAN High\nAL FL130\nAH FL195\nV X=46:48:00N 008:12:00E\nDC 9\n"
OPEN = HIGH.replace("AC C", "AC E")
BROKEN = "AC P\nAN Broken\nAL GND\nAH FL65\nDP 46:48:00N\n"
GUESSED = LOW.replace("AH FL65\n", "")
FAR_AND_GUESSED = GUESSED.replace("AN Low", "AN Far").replace("46:48", "40:48")
SITE = Site("Here", Position(46.8, 8.2))


@pytest.fixture
def work(tmp_path):
    workspace = Workspace(tmp_path)
    yield workspace
    workspace.close()


def finish(queue):
    queue.thread.submit(int).result()


def until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def computed(value):
    return until(lambda: value.poll() or value.current.result) and value.value


def open_files(work, job, *paths):
    work.open_sources.open_files(paths, job)
    finish(work.jobs.local)


def open_airspace(work, job, text):
    Path("air.openair").write_text(text)
    open_files(work, job, Path("air.openair"))


def choose(work, address):
    work.connection.choose(address)
    work.connection.poll()
    finish(work.jobs.cable)


def upload(transfer):
    transfer.upload()
    finish(transfer.jobs.cable)
    return transfer.jobs.result


def codes(result):
    return {group.findings[0].code for group in result.verdict.missing}


@pytest.mark.parametrize(
    ("text", "filters", "outcome", "passed_over"),
    [
        (LOW + HIGH, {}, "done", []),
        (LOW + OPEN, {"exclude-class": "E"}, "done", []),
        (LOW + HIGH, {"exclude-class": "C"}, "done", ["High"]),
        (LOW + HIGH, {"below": "2000m"}, "done", ["High"]),
        (LOW + BROKEN, {}, "attention", []),
        (GUESSED, {}, "attention", []),
        (LOW + FAR_AND_GUESSED, {"near": "46.8,8.2", "radius": "5km", "covers": "CH"}, "done", []),
    ],
)
def test_a_saved_file(work, text, filters, outcome, passed_over):
    open_airspace(work, "transfer", text)
    transfer = work.transfer
    transfer.poll()
    transfer.target, transfer.format_name, transfer.filters = "file", "openair", filters
    transfer.save()
    finish(work.jobs.local)
    verdict = work.jobs.result.verdict
    told = [each.item.name for each in verdict.findings if each.code == "page-airspace-not-chosen"]
    assert (verdict.outcome, told) == (outcome, passed_over)


def test_each_job_starts_with_the_files_that_were_opened_for_it(work):
    def ticked(job):
        return [each.name for each in work.open_sources.ticked(job, *Kind)]

    open_files(work, "airspace", SAMPLES / "airspace.openair")
    open_files(work, "", SAMPLES / "flight.igc", SAMPLES / "task.cup")
    work.open_sources.claim("send", [Kind.WAYPOINTS, Kind.ROUTES])
    assert ticked("send") == ["task.cup"]
    open_files(work, "", SAMPLES / "task.xctsk")
    work.open_sources.claim("send", [Kind.WAYPOINTS, Kind.ROUTES])
    assert (ticked("send"), ticked("airspace")) == (["task.xctsk"], ["airspace.openair"])
    assert work.open_sources.listed("send", *Kind)[0].name == "task.xctsk"


def test_the_ring_is_gone_after_a_cancel_and_once_airspace_is_unticked(work):
    def ring():
        return plan_scene(transfer, computed(transfer.preview), framed=True).ring

    transfer, gate = work.airspace, threading.Event()
    open_airspace(work, "airspace", LOW + HIGH)
    transfer.go_to(SITE)
    choose(work, "compeo:sim=a.json")
    assert ring()
    work.jobs.cable.thread.submit(gate.wait, 60)
    transfer.upload()
    work.jobs.running[0].cancel()
    gate.set()
    finish(work.jobs.cable)
    transfer.poll()
    assert work.jobs.result.was_cancelled
    assert not ring()
    upload(transfer)
    assert ring()
    transfer.unticked.add(id(transfer.sources[0].dataset.airspaces[0]))
    assert not ring()
    transfer.go_to(Site("Elsewhere", Position(46.81, 8.2)))
    assert ring()


def test_a_result_stays_until_the_choices_change(work):
    open_files(work, "transfer", SAMPLES / "waypoints.csv")
    choose(work, "6015:sim")
    result = upload(work.transfer)
    work.transfer.poll()
    assert work.jobs.result is result
    work.transfer.replace = True
    work.transfer.poll()
    assert work.jobs.result is None


def test_the_countries_that_the_user_names_hold_only_for_those_files(work):
    open_airspace(work, "airspace", LOW)
    work.airspace.poll()
    work.airspace.filters["covers"] = "CH,IT"
    work.airspace.poll()
    assert work.airspace.filters
    open_files(work, "airspace", SAMPLES / "airspace.openair")
    work.airspace.poll()
    assert not work.airspace.filters


def test_the_desk_loads_the_chosen_airspace_and_tells_of_what_could_not_be_read(work, tmp_path):
    open_airspace(work, "desk", LOW + HIGH + OPEN.replace("High", "Free") + BROKEN)
    work.desk.address, work.preferences.folder = "compeo:sim=a.json", str(tmp_path / "flights")
    work.desk.airspace.below = 2000
    work.desk.open()
    [(visit, *_)] = until(lambda: work.desk.visits or work.jobs.result)
    work.desk.report.cancel()
    finish(work.jobs.cable)
    assert (visit.outcome, codes(work.jobs.result)) == ("partial", {"page-desk-unfinished"})
    assert [each.name for each in varioport.read("compeo:sim=a.json").airspaces] == ["Low"]


def test_an_upload_finds_a_model_that_was_plugged_in_just_now(work, plug, tmp_path):
    open_files(work, "transfer", SAMPLES / "waypoints.csv")
    with served("compeo") as first, served("6015") as second:
        plug(first)
        choose(work, f"device:{tmp_path / 'cable'}")
        plug(second)
        result = upload(work.transfer)
        work.connection.poll()
        finish(work.jobs.cable)
        work.transfer.poll()
    assert work.jobs.result is result
    assert result.verdict.done
    assert [str(name)[:11] for name in result.instruments.values()] == ["Flytec 6015"]


def test_a_job_for_one_instrument_refuses_another(work):
    choose(work, "compeo:sim=a.json")
    with varioport.connect("compeo:sim=b.json,serial=7"):
        pass
    swapped = Path("b.json").replace("a.json").read_bytes()
    work.maintenance.edits["pilot"] = "Ada"
    work.maintenance.save_settings()
    finish(work.jobs.cable)
    assert codes(work.jobs.result) == {"page-other-instrument"}
    assert Path("a.json").read_bytes() == swapped


def test_a_simulators_data_is_not_passed_off_as_real(work):
    work.open_sources.open_instrument("6015:sim", "transfer")
    finish(work.jobs.cable)
    choose(work, "compeo:sim")
    work.maintenance.back_up()
    finish(work.jobs.cable)
    assert len(computed(work.maintenance.backups)) == 1
    with served("compeo") as address:
        choose(work, address)
        assert computed(work.maintenance.backups) == []
        work.transfer.unticked_kinds.add(Kind.ROUTES)
        result = upload(work.transfer)
    assert result.verdict.outcome == "attention"
    assert "page-simulated-source" in codes(result)


def test_on_one_cable_the_sync_asks_for_the_swap(work, tmp_path):
    with served("6015") as address:
        choose(work, address)
        work.sync.one_cable = True
        work.sync.run()
        [report] = work.jobs.running
        until(lambda: report.question or work.jobs.result)
        report.reply(None)
        finish(work.jobs.cable)
    assert codes(work.jobs.result) == {"sync-not-swapped"}


def test_the_desks_day_follows_the_clock_unless_one_is_chosen(work, clock):
    work.desk.day = work.desk.day
    clock.move_to(datetime(2026, 8, 2, 12, tzinfo=UTC))
    assert work.desk.day == "2026-08-02"
    work.desk.day = "2026-07-19"
    clock.move_to(datetime(2026, 8, 3, 12, tzinfo=UTC))
    assert work.desk.day == "2026-07-19"


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("Annecy, France", "Annecy, FR"),
        ("St Hilaire", "Saint-Hilaire"),
        ("mannlichen", "Männlichen"),
        ("München", "Munich|München"),
    ],
)
def test_a_site_is_found_as_people_type_it(work, typed, found):
    Path("w.csv").write_text("name,lat,lon\nMännlichen,46.61,7.94\n", "utf-8")
    open_files(work, "airspace", Path("w.csv"), SAMPLES / "airspace.openair")
    assert re.match(f"({found})(?!stein)", find_sites(typed, work.open_sources.all)[0].name)


def test_a_national_file_is_planned_with_its_many_kinds(work, corpus):
    open_files(work, "airspace", corpus / "openair" / "fr_openaip_v2.txt")
    work.airspace.go_to(Site("Annecy", Position(45.9, 6.13)))
    work.connection.choose("compeo:sim")
    until(lambda: work.connection.poll() or work.connection.instrument)
    assert computed(work.airspace.preview).plan.coverage.radius == 50_000
