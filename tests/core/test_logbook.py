import csv
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import varioport
from support.places import SAMPLES


@pytest.fixture
def folder():
    """A flight, a copy of it, a friend's beside it, and one of the year before."""
    (folder := Path("flights")).mkdir()
    shutil.copy(SAMPLES / "flight.igc", folder / "b.igc")
    [track] = varioport.read(folder / "b.igc").tracks
    varioport.write(track, folder / "a.gpx")
    varioport.write(replace(track, lat=track.lat + 0.002), folder / "friend.igc")
    header = replace(track.header, glider_type="=1+1")
    earlier = replace(track, time=track.time - np.timedelta64(365, "D"), header=header)
    varioport.write(earlier, folder / "z.igc")
    return folder


def test_each_flight_is_listed_once_by_date(run_json, folder):
    book = run_json("logbook", folder, SAMPLES / "task.cup")
    names = [Path(each["source"]).name for each in book["flights"]]
    assert (names[0], sorted(names[1:])) == ("z.igc", ["b.igc", "friend.igc"])
    assert [(each["year"], each["flights"]) for each in book["years"]] == [(2025, 1), (2026, 2)]
    [track] = run_json("info", folder / "b.igc")["tracks"]
    own = book["flights"][names.index("b.igc")]
    assert (own["start"], own["xc"], own["site"]) == (track["start"], track["xc"], "Eagle Launch")


def test_the_table_is_saved_as_text_and_overwrites_nothing(run, folder):
    (folder / "broken.gpx").write_text("<")
    assert "logbook-file-skipped" in run("logbook", folder, "--csv", "log.csv").stderr.codes
    with open("log.csv", encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert (len(rows), rows[0]["glider"]) == (3, "'=1+1")
    run("logbook", folder, "--csv", "log.csv", code=1)


def test_an_instrument_is_a_source(run_json):
    assert len(run_json("logbook", "compeo:sim")["flights"]) == 2


def test_list_and_info_merge_their_sources(run_json):
    sources = SAMPLES / "flight.igc", SAMPLES / "airspace.openair"
    assert run_json("info", *sources)["counts"]["airspaces"] == 7
    found = run_json("list", *sources, "compeo:sim")
    assert (len(found["tracks"]), len(found["flights"])) == (1, 2)
