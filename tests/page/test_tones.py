"""Green is only for a job after which nothing that restricts is missing."""

import time
from pathlib import Path

import pytest

from support.places import SAMPLES
from support.serving import served
from varioport import Kind, Position
from varioport_plugins.ui.state.preferences import Site
from varioport_plugins.ui.state.workspace import Workspace

LOW = "AC R\nAN Low\nAL GND\nAH FL65\nV X=46:48:00N 008:12:00E\nDC 3\n"
HIGH = "AC C\nAN High\nAL FL130\nAH FL195\nV X=46:48:00N 008:12:00E\nDC 9\n"
OPEN = HIGH.replace("AC C", "AC E")
BROKEN = "AC P\nAN Broken\nAL GND\nAH FL65\nDP 46:48:00N\n"
GUESSED = LOW.replace("AH FL65\n", "")


@pytest.fixture
def work(tmp_path):
    workspace = Workspace(tmp_path)
    yield workspace
    workspace.close()


def finish(lane):
    lane.thread.submit(int).result()


def open_airspace(work, text):
    Path("air.openair").write_text(text)
    work.library.open_files([Path("air.openair")])
    finish(work.jobs.local)


def choose(work, address):
    work.slot.choose(address)
    work.slot.follow()
    finish(work.jobs.cable)


@pytest.mark.parametrize(
    ("text", "filters", "tone"),
    [
        (LOW + HIGH, {}, "good"),
        (LOW + OPEN, {"exclude-class": "E"}, "good"),
        (LOW + HIGH, {"exclude-class": "C"}, "caution"),
        (LOW + HIGH, {"below": "2000m"}, "caution"),
        (LOW + BROKEN, {}, "caution"),
        (GUESSED, {}, "caution"),
    ],
)
def test_a_saved_file(work, text, filters, tone):
    open_airspace(work, text)
    transfer = work.transfer
    transfer.target, transfer.format_name, transfer.filters = "file", "openair", filters
    transfer.save()
    finish(work.jobs.local)
    assert work.jobs.outcome.tone == tone


def test_the_desk_tells_of_airspace_that_could_not_be_read(work, tmp_path):
    open_airspace(work, LOW + BROKEN)
    with served("compeo") as address:
        work.desk.address, work.memory.folder = address, str(tmp_path / "flights")
        work.desk.open()
        while work.desk.report and not work.desk.visits:
            time.sleep(0.05)
        work.desk.report.cancel()
        finish(work.jobs.cable)
    assert [visit.outcome for visit in work.desk.visits] == ["partial"]


def test_another_site_ticks_all_airspace_again(work):
    open_airspace(work, LOW)
    work.airspace.unticked.add(id(work.library.sources[0].dataset.airspaces[0]))
    work.airspace.go_to(Site("Elsewhere", Position(47, 8)))
    assert not work.airspace.unticked_airspace


def test_an_upload_finds_a_model_that_was_plugged_in_just_now(work, plug, tmp_path):
    work.library.open_files([SAMPLES / "waypoints.csv"])
    finish(work.jobs.local)
    with served("compeo") as first, served("6015") as second:
        plug(first)
        choose(work, f"device:{tmp_path / 'cable'}")
        plug(second)
        work.transfer.upload()
        finish(work.jobs.cable)
    assert "Uploaded 6 waypoints to Flytec 6015" in work.jobs.outcome.headline


def test_a_simulators_waypoints_reach_another_unit_with_a_warning(work):
    work.library.open_instrument("6015:sim")
    finish(work.jobs.cable)
    with served("compeo") as address:
        choose(work, address)
        work.transfer.unticked_kinds.add(Kind.ROUTES)
        work.transfer.upload()
        finish(work.jobs.cable)
    outcome = work.jobs.outcome
    assert outcome.tone == "caution"
    assert any("from a simulator" in each.text for each in outcome.messages)


def test_a_simulators_backup_is_not_offered_to_another_unit(work):
    choose(work, "compeo:sim")
    work.care.back_up()
    finish(work.jobs.cable)
    with served("compeo") as address:
        for place, count in (("compeo:sim", 1), (address, 0)):
            choose(work, place)
            while work.care.backups.answer.is_pending or work.care.backups.value is None:
                work.care.backups.follow()
                time.sleep(0.05)
            assert len(work.care.backups.value) == count
