"""What 0.4.0 stored still opens whole."""

import shutil
from pathlib import Path

import pytest

import varioport
from support.builders import names
from support.places import ROOT
from varioport_plugins.ui.state.preferences import Preferences

COMPEO, BASIC = "compeo:sim=c.json", "6015:sim=s.json"


@pytest.fixture(autouse=True)
def _stored():
    shutil.copytree(ROOT / "tests" / "stored" / "0.4.0", ".", dirs_exist_ok=True)


def test_the_backup(run):
    run("restore", "backup.json", "compeo:sim=new.json", "--yes")
    counts = varioport.read("compeo:sim=new.json").counts
    assert (counts["waypoints"], counts["routes"], counts["airspaces"]) == (7, 2, 4)


def test_the_sync_state(run):
    run("delete", BASIC, "waypoints", "Larch Col", "--yes")
    run("sync", COMPEO, BASIC, "--yes")
    assert "Larch Col" not in names(COMPEO)


def test_the_capacity(run):
    address = "6015:sim=new.json,serial=777"
    result = run("convert", COMPEO, address, "--only", "waypoints", "--dry-run", code=1)
    assert "holds 4" in result.stderr


def test_the_record_of_airspace():
    [loaded] = varioport.loaded_airspace()
    assert [Path(path).name for path, _ in loaded.files] == ["airspace.openair"]
    assert (loaded.site.course, loaded.site.radius) == (((46.8, 8.2),), 10_000)


def test_the_origin_of_a_download():
    [origin] = varioport.read("airspace.openair").origins
    assert (origin.download.country, origin.download.others) == ("CH", ("CH-ASP-Other.txt",))


def test_the_page_s_preferences():
    kept = Preferences(Path("data/page.json"))
    assert (kept.site.name, kept.language, kept.tiles) == ("Annecy, FR", "fr", False)
    assert [(each.options, each.jobs) for each in kept.files] == [({"unit": "ft"}, ["airspace"])]
