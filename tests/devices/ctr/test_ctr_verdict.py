"""What an airspace upload says of itself, and when it asks for attention."""

import datetime
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import varioport
from support.airspace import SITE, box, disc, feet, findings, level, planned_upload
from support.builders import memory, star
from varioport.model import Origin

SIM = "compeo:sim=c.json"
STORED = Path(__file__).parents[2] / "stored" / "ctrs-1"


def send(source, address=SIM, **arguments):
    dataset = varioport.Dataset.of(source) if isinstance(source, list) else source
    return varioport.convert(dataset, address, report=varioport.Report(), **arguments)


def attention(result):
    """The codes that ask for it, apart from where the made-up files end."""
    return {each.code for each in result.findings if each.needs_attention} - {"sources-end"}


def claim(result):
    [finding] = findings(result, "airspace-coverage-planned") or findings(
        result, "airspace-coverage"
    )
    return finding.problem


def stored_names():
    return [rows[0][:17].strip() for rows in memory("c.json")["ctrs"].values()]


def test_repairs_and_short_names_leave_an_upload_done():
    wavy = star("A name that is far too long", [9000, 8500] * 70, class_="R")
    result = send([replace(wavy, floor=feet(2000), ceiling=level(95))])
    assert result.outcome == "done"
    [moved] = findings(result, "border-moved-far")
    assert 200 < moved.data["shift"] <= 1000


@pytest.mark.parametrize(
    ("missing", "filters", "code"),
    [
        (disc("Far", 40), {}, "airspace-left-out"),
        (disc("Open", 0, "E"), {}, "open-airspace-left-out"),
        (disc("Stratosphere", 0, "C", level(195)), {}, "airspace-left-out"),
        (disc("Close", 12), {}, "airspace-missing-nearby"),
        (disc("Asked for", 40), {"radius": "50km"}, "airspace-missing-nearby"),
    ],
)
def test_what_is_left_out_is_named_and_needs_attention_only_where_one_flies(missing, filters, code):
    result = planned_upload([missing, disc("Home", 3)], 1, "nearest", **filters)
    assert [each.item for each in findings(result, code)] == [missing]
    assert attention(result) == {code} & {"airspace-missing-nearby"}


def test_the_claim_names_the_files_with_their_dates():
    zones = (disc("Home", 3), disc("Far", 40))
    origins = (Origin("a.txt", datetime.date(2026, 4, 16), zones), Origin("b.txt"))
    dataset = varioport.Dataset(airspaces=zones).noting(origins=origins)
    result = send(dataset, filters={"near": SITE, "radius": "20km"})
    assert claim(result) == (
        "all restricting airspace of a.txt (of 2026-04-16), b.txt within 20 km of 47.0000, 8.0000 "
        "is loaded"
    )
    [unselected] = findings(result, "airspace-not-selected")
    assert (unselected.data["nearest"].name, round(unselected.data["distance"], -2)) == (
        "Far",
        39_000,
    )


@pytest.mark.parametrize(
    ("filters", "scope"),
    [
        ({"exclude-class": "E"}, "restricting airspace"),
        ({"below": "3000m"}, "restricting airspace below 3,000 m"),
        ({"name": "Home,High"}, "selected restricting airspace"),
        ({"class": "D", "below": "3000m"}, "selected restricting airspace below 3,000 m"),
    ],
)
def test_the_claim_allows_for_what_the_filters_dropped(filters, scope):
    zones = [disc("Home", 3), disc("High", 5, "C", level(145)), disc("Range", 9, "R")]
    result = planned_upload([*zones, disc("Open", 7, "E")], 9, "all", radius="20km", **filters)
    assert claim(result).startswith(f"all {scope} of ")
    assert not attention(result)


LAST_SEASON = box("TMA Exampleton Northern Sector 2", 2, 2, floor=feet(8500))


@pytest.mark.parametrize(
    "now",
    [
        replace(LAST_SEASON, floor=feet(4500)),
        box(LAST_SEASON.name, 6, 2, floor=feet(8500)),
        box("Successor", 0, 0, 14),
    ],
    ids=["lowered", "moved", "withdrawn"],
)
def test_last_seasons_ctr_is_named_as_stale(now):
    send([LAST_SEASON])
    [old] = stored_names()
    result = send([now])
    assert [each.data["name"] for each in findings(result, "ctr-stale")] == [old]
    assert result.outcome == "attention"
    assert "replace=True" in result.next_steps[0]
    assert send([now], replace=True, yes=True).outcome == "done"


def test_ctrs_of_another_selection_or_another_region_are_not_stale():
    zones = [disc("Home", 3), disc("Open", 5, "E"), box("A", 8, 8), box("B", 8, 8, floor=level(65))]
    send([disc("Abroad", 400)])
    assert send(zones).outcome == "done"
    assert not attention(send(zones, filters={"near": SITE, "radius": "30km", "name": "Home"}))


def test_merged_ctrs_are_not_stale():
    zones = [disc("Home", 3), box("A", 8, 8), box("B", 8, 8, floor=level(65))]
    send(zones, f"{SIM},max_ctrs=2", filters={"near": SITE}, fit="widest")
    assert stored_names() == ["Home", "A+"]
    assert not attention(send(zones, filters={"near": SITE, "radius": "30km", "name": "Home"}))


@pytest.mark.parametrize(
    ("stored", "arguments"),
    [
        ("0.1.0.json", {}),
        ("0.2.0.json", {}),
        ("0.2.0.json", {"sink_options": {"unit": "m"}}),
        ("0.2.0-widest.json", {"fit": "widest", "filters": {"near": SITE}}),
    ],
)
def test_what_a_release_stored_is_updated_and_not_stored_twice(stored, arguments):
    shutil.copy(STORED / stored, "c.json")
    before = stored_names()
    result = send(STORED / "zones.openair", **arguments)
    assert stored_names() == before
    assert len(result.plan.changes) == len(before)
    assert not attention(result)


@pytest.mark.parametrize("stored", ["0.1.0.json", "0.2.0.json"])
def test_a_releases_remarks_read_back(stored):
    shutil.copy(STORED / stored, "c.json")
    report = varioport.Report()
    back = varioport.read(SIM, only="airspaces", report=report).airspaces
    published = varioport.read(STORED / "zones.openair").airspaces
    assert {(a.class_, a.floor, a.ceiling) for a in back} == {
        (a.class_, a.floor, a.ceiling) for a in published
    }
    assert not [each for each in report.entries if each.code.startswith("ctr-")]


def test_old_and_new_remarks_survive_a_backup_to_the_letter(run):
    shutil.copy(STORED / "0.2.0.json", "c.json")
    send(
        [disc("New", 300, floor=feet(3000)), box("Both", 0, 300, 5, feet(1500), feet(2500), "TMZ")]
    )
    before = memory("c.json")["ctrs"]
    run("backup", SIM, "b.json")
    run("delete", SIM, "airspaces", "--all", "--yes")
    run("restore", "b.json", SIM)
    assert memory("c.json")["ctrs"] == before


@pytest.mark.parametrize("fit", ["nearest", "widest"])
def test_a_full_instrument_keeps_its_reach_when_one_more_zone_does_not_fit(fit):
    zones = [disc(f"Z{n}", 3 + 10 * n) for n in range(12)]
    arguments = {"filters": {"near": SITE}, "fit": fit}
    send(zones, f"{SIM},max_ctrs=8", **arguments)
    before = stored_names()
    result = send([*zones, disc("New", -58)], **arguments)
    assert stored_names() == before
    assert [each.name for each in result.plan.left_out.airspaces] == [
        "New",
        "Z8",
        "Z9",
        "Z10",
        "Z11",
    ]
    assert result.plan.coverage.radius == 56_900
    assert findings(result, "ctr-others-stay")


def test_a_full_instrument_keeps_what_it_has_beyond_a_nearer_zone_that_does_not_fit():
    zones = [disc(f"Z{n}", 3 + 10 * n) for n in range(8)]
    arguments = {"filters": {"near": SITE}, "fit": "nearest"}
    send(zones, f"{SIM},max_ctrs=8", **arguments)
    result = send([*zones, disc("Overhead", 3.5, "C", level(125))], **arguments)
    assert [each.item.name for each in findings(result, "airspace-missing-nearby")] == ["Overhead"]
    assert claim(result).startswith("all restricting airspace below FL125 of the source within 7")
