"""One true verdict: its outcome, its hints in each front end's words, and its JSON."""

import copy
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import varioport
from support.places import SAMPLES
from varioport import Airspace, Dataset, Report, VarioportError, Waypoint
from varioport.findings import (
    FindingType,
    Hint,
    Impact,
    Length,
    Message,
    OptionRef,
    SkippedRecord,
    Verdict,
    Wording,
)
from varioport.instrument import Change
from varioport.model import Circle, Focus, Limit, Position
from varioport.toolkit.terminal import WORDING

MOVED = FindingType("t-moved", Impact.ALTERED, "moved", columns={"item": "Airspace", "by": "By"})
LOST = FindingType("t-lost", Impact.SKIPPED, "a record is lost")


def zone(name, lat=46, ceiling=1000):
    return Airspace(
        name, Circle((lat, 8), 900), Limit("ground", 0, "m"), Limit("msl", ceiling, "m")
    )


@given(st.lists(st.sampled_from(Impact)))
def test_the_gravest_finding_decides(impacts):
    hint = Hint("Act.")
    verdict = Verdict(FindingType("t", impact, "t", hints=[hint])() for impact in impacts)
    names = {impact.name for impact in impacts}
    expected = "attention" if names & {"SKIPPED", "ALTERED", "CAUTION"} else "done"
    assert verdict.outcome == ("failed" if "FAILURE" in names else expected)
    assert verdict.next_steps() == ([] if verdict.outcome == "done" else ["Act."])


@pytest.mark.parametrize(
    ("call", "outcome"),
    [("note", "done"), ("adjust", "done")]
    + [(c, "attention") for c in ("warn", "caution", "error")],
)
def test_a_plugins_plain_text_counts_and_is_never_patched(call, outcome, report):
    getattr(report, call)("Alp --closed {x}", "give --force")
    assert report.verdict().outcome == outcome
    assert report.verdict().to_json()["findings"][0]["message"] == "Alp --closed {x}: give --force"
    [found] = report.entries
    assert (found.problem, found.detail) == ("Alp --closed {x}", "give --force")


@pytest.mark.parametrize(
    ("option", "flag", "argument"),
    [
        (OptionRef("force", True), "--force", "force=True"),
        (OptionRef("to", "gpx"), "--to gpx", "sink_format='gpx'"),
        (OptionRef("name", "CTR *", "filter"), '--name "CTR *"', "filters={'name': 'CTR *'}"),
        (OptionRef("activate", True, "sink"), "-O activate=yes", "sink_options={'activate': True}"),
    ],
)
def test_each_front_end_words_a_hint_itself(option, flag, argument):
    hint = Hint("Give {option}.", option=option)
    assert (WORDING.render(hint), Wording().render(hint)) == (f"Give {flag}.", f"Give {argument}.")


def test_a_translation_gets_the_template_and_never_the_users_text():
    class Shouting(Wording):
        def translate(self, template):
            return template.replace("is", "IS")

    assert Shouting().render(Message("{name} is here", name="this {0}")) == "this {0} IS here"


def test_findings_and_errors_survive_another_process():
    error = VarioportError(MOVED(item=zone("A"), by=Length(885)), hints=[Hint("Act.")]).at("a.txt")
    for other in (pickle.loads(pickle.dumps(error)), copy.deepcopy(error)):
        assert (other.code, str(other)) == ("t-moved", "a.txt: moved: A (By: 885 m). Act.")


def test_a_table_has_the_gravest_first_and_tells_equal_names_apart(report):
    for item, by in ((zone("CTR 1"), 20), (zone("CTR 1", ceiling=2000), 885), (zone("B"), 99)):
        report.add(MOVED(item=item, by=Length(by), order=-by))
    (group,) = report.verdict().missing
    assert group.rows(Wording()) == [
        ["CTR 1 (GND to 2000m AMSL)", "885 m"],
        ["B", "99 m"],
        ["CTR 1 (GND to 1000m AMSL)", "20 m"],
    ]


@pytest.mark.parametrize(
    ("item", "outcome"),
    [
        (zone("far", 52), "done"),
        (zone("near"), "attention"),
        ([zone("far", 52), zone("near")], "attention"),
        (SkippedRecord("airspaces"), "attention"),
        (SkippedRecord("airspaces", [(52, 8), (52.1, 8)]), "done"),
        (SkippedRecord("airspaces", [(40, 8), (52, 7), (52, 9)]), "attention"),
    ],
)
def test_a_finding_follows_the_selection_of_its_item(item, outcome):
    report = Report(strict=True)
    report.add(LOST(item=item))
    selected = Dataset(airspaces=[zone("near")]).noting(focus=Focus(Position(46, 8), 50_000))
    report.deselect(Dataset(airspaces=[zone("near"), zone("far", 52)]), selected)
    assert report.verdict().outcome == outcome
    assert report.verdict(everything=True).outcome == "attention"
    with pytest.raises(VarioportError, match="1 skipped or altered"):
        report.enforce()


def test_a_faulty_zone_far_away_is_shown_only_when_verbose(run_json):
    Path("a.txt").write_text(
        "AC D\nAN Near\nAL GND\nAH FL95\nV X=46:48:00 N 008:12:00 E\nDC 2\n"
        "AC D\nAN Far\nAL GND\nAH perhaps\nV X=46:48:00 N 009:30:00 E\nDC 2\n"
    )
    words = ["convert", "a.txt", "compeo:sim", "--near", "46.8,8.2", "--radius", "3km"]
    assert run_json(*words)["outcome"] == "done"
    assert "Far" in str(run_json(*words, "--verbose")["findings"])


@pytest.mark.parametrize(
    "job",
    [
        "convert {0}/airspace.openair compeo:sim --near 46.8,8.2 --fit nearest",
        "convert {0}/airspace.openair a.kml",
        "convert {0}/flight.igc a.gpx",
        "convert {0}/flight.igc a.kml",
        "convert {0}/waypoints.csv 6015:sim",
        "convert {0}/waypoints_geo.wpt flymaster:sim",
        "convert {0}/task.xctsk a.qr.txt",
        "convert {0}/task.cup a.cup",
        "convert compeo:sim a.kml --flight latest",
        "sync compeo:sim,model=6030 6015:sim",
        "flights compeo:sim flights/",
    ],
)
def test_an_ordinary_clean_job_is_done(job, run_json):
    verdict = run_json(*(word.format(SAMPLES) for word in job.split()))
    assert (verdict["outcome"], verdict["next_steps"]) == ("done", []), verdict["findings"]
    assert verdict["done"]


@pytest.mark.parametrize(
    ("words", "code", "finding"),
    [
        (["convert", "missing.gpx", "a.kml"], 1, "file-unreadable"),
        (["convert", "a.gpx", "a.kml", "--nonsense"], 2, "usage-error"),
        (["convert", "a.gpx", "a.kml", "--fit", "widest"], 2, "upload-options-for-a-file"),
        (["restore", "missing.json", "6015:sim"], 1, "file-unreadable"),
    ],
)
def test_a_failure_is_one_json_object_too(words, code, finding, run_json):
    verdict = run_json(*words, code=code)
    assert (verdict["outcome"], verdict["findings"][0]["code"]) == ("failed", finding)
    assert {"code", "level", "message", "data"} <= verdict["findings"][0].keys()


def test_python_gets_the_same_verdict_in_its_own_words(run_json):
    result = varioport.convert(SAMPLES / "task.xctsk", "6015:sim")
    printed = run_json("convert", SAMPLES / "task.xctsk", "6015:sim")
    assert result.outcome == printed["outcome"] == "done"
    assert {each.code for each in result.findings} == {each["code"] for each in printed["findings"]}
    Path("a.gpx").touch()
    with pytest.raises(VarioportError, match="give force=True"):
        varioport.write(Waypoint("A", (46, 8)), "a.gpx")


def test_a_failed_batch_says_what_was_written(run_json):
    Path("bad.igc").write_text("nonsense")
    verdict = run_json("convert", SAMPLES / "flight.igc", "bad.igc", "out/", "--to", "gpx", code=1)
    assert verdict["outcome"] == "failed"
    assert "1 file in out" in verdict["done"][0]


def test_a_sync_makes_xcsoar_use_its_file(run_json):
    Path("kobo/XCSoarData").mkdir(parents=True)
    Path("club.csv").write_text("name,lat,lon,ele\nA,46,8,900\n")
    for _ in range(2):
        assert run_json("sync", "drive:kobo", "club.csv")["outcome"] == "done"
        assert "varioport.cup" in Path("kobo/XCSoarData/default.prf").read_text()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_json_on_a_full_disk_is_a_plain_error():
    command = [
        sys.executable,
        "-m",
        "varioport",
        "convert",
        SAMPLES / "task.cup",
        "t.gpx",
        "--json",
    ]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, "Traceback" in done.stderr, "JSON" in done.stderr) == (1, False, True)


def test_a_driver_may_name_a_change_s_kind_as_text():
    assert Change("add", "waypoints", "Peak").kind is varioport.Kind.WAYPOINTS
