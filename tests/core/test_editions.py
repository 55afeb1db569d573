"""Airspace across a season: editions, further sources, times, age and `update`."""

import json
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

import varioport
import varioport.downloads
from support.codes import coded
from support.places import SAMPLES
from support.web import serving
from varioport import Report, VarioportError

COMPEO, DRIVE = "compeo:sim=c.json", "drive:sim=d"
BOTH = pytest.mark.parametrize("address", [COMPEO, DRIVE])
SITE = {"near": "46.5,8.0"}


def zone(name, minutes, *, ceiling="FL100", times=""):
    """A small circle, so many minutes of longitude east of the site."""
    centre = f"V X=46:30:00 N {8 + minutes // 60:03}:{minutes % 60:02}:00 E"
    active = f"AA {times}\n" if times else ""
    return f"AC R\nAN {name}\nAL GND\nAH {ceiling}\n{active}{centre}\nDC 0.5\n\n"


def save(name, *zones, date="2026-04-16"):
    Path(name).write_text(f"* Date: {date}\n" + "".join(zones))
    return name


def row(count, without=()):
    return [zone(f"Z{n}", 4 * n) for n in range(count) if n not in without]


def send(source, address, filters=SITE, **arguments):
    return varioport.convert(source, address, filters=filters, report=Report(), **arguments)


def held(address):
    airspaces = varioport.read(address, only="airspaces", report=Report()).airspaces
    return {each.name: str(each.ceiling) for each in airspaces}


def named(result, code):
    return sorted(each.data["name"] for each in result.findings if each.code == code)


def codes(result):
    return {each.code for each in result.findings}


@BOTH
@pytest.mark.parametrize("july", ["april.txt", "july.txt"])
def test_a_new_edition_replaces_the_old_without_a_question(address, july):
    send(save("april.txt", *row(6)), address)
    save(july, *row(5, without=[1]), zone("Z5", 20, ceiling="FL130"), zone("New", 30))
    result = send(july, address)
    assert held(address) == dict.fromkeys(["Z0", "Z2", "Z3", "Z4", "New"], "FL100") | {
        "Z5": "FL130"
    }
    changes = [named(result, f"update-{each}") for each in ("removed", "changed", "added")]
    assert changes == [["Z1"], ["Z5"], ["New"]]
    assert any("Z1" in path.read_text() for path in Path("data/backups").iterdir())
    assert not send(july, address).plan.doing("add", "update", "remove")


@BOTH
def test_another_source_stays_and_its_namesake_does_not_overwrite_it(address):
    send(save("club.txt", zone("Z1", 50, ceiling="FL50")), address)
    send(save("april.txt", *row(4)), address)
    send(save("april.txt", *row(4, without=[1])), address)
    assert sorted(held(address).values()) == ["FL100"] * 3 + ["FL50"]


@BOTH
def test_an_extract_is_no_edition_of_the_whole_file(address):
    send(save("all.txt", *row(10)), address)
    send(save("part.txt", *row(3)), address)
    assert len(held(address)) == 10


@BOTH
@pytest.mark.parametrize("damage", ["lost", "text", "copy", "shape"])
def test_a_record_that_is_lost_or_damaged_removes_and_overwrites_nothing(address, damage):
    send(save("a.txt", *row(4)), address)
    [record] = Path("data/loaded").glob("*.json")
    if damage == "lost":
        shutil.rmtree("data/loaded")
    elif damage == "copy":
        next(Path("data/loaded/sources").iterdir()).write_bytes(b"x")
    else:
        wrong = json.loads(record.read_text()) | {"record": {"files": 3}}
        record.write_text("{" if damage == "text" else json.dumps(wrong))
    save("a.txt", zone("Z0", 0, ceiling="FL50"), zone("Z1", 4), zone("Big", 10).replace("0.5", "3"))
    result = send("a.txt", address)
    airspaces = varioport.read(address, only="airspaces", report=Report()).airspaces
    assert (len(airspaces), result.outcome) == (6, "attention")


def test_a_temporary_zone_makes_room_and_gives_it_back(clock):
    full = f"{COMPEO},max_ctrs=5"
    send(save("all.txt", *row(9)), full)
    show = zone("Show", 200, times="2026-08-08T08:00Z/2026-08-09T16:00Z")
    result = send(save("show.txt", show), COMPEO, None)
    assert sorted(held(COMPEO)) == ["Show 8-9Aug", "Z0", "Z1", "Z2", "Z3"]
    assert named(result, "airspace-unloaded") == ["Z4"]
    clock.move_to(datetime(2026, 8, 10, tzinfo=UTC))
    result = varioport.update(COMPEO, report=Report())
    assert sorted(held(COMPEO)) == ["Z0", "Z1", "Z2", "Z3", "Z4"]
    assert named(result, "airspace-over") == ["Show"]


@BOTH
def test_a_second_site_keeps_the_first_and_the_same_site_is_selected_anew(address):
    save("a.txt", *row(20))
    send("a.txt", address, SITE | {"radius": "12km"})
    send("a.txt", address, {"near": "46.5,9.0", "radius": "2km"})
    assert sorted(held(address)) == ["Z0", "Z1", "Z15", "Z2"]
    save("a.txt", *row(20, without=[1]))
    varioport.update(address, report=Report())
    assert sorted(held(address)) == ["Z0", "Z15", "Z2"]
    send("a.txt", address, SITE | {"radius": "2km"})
    assert sorted(held(address)) == ["Z0", "Z15"]


def test_an_edition_that_has_lost_most_zones_needs_consent():
    send(save("a.txt", *row(30)), COMPEO)
    with pytest.raises(VarioportError, check=coded("consent-needed")):
        send(save("a.txt", *row(5)), COMPEO)
    assert len(held(COMPEO)) == 30


def test_an_older_edition_needs_attention():
    send(save("july.txt", *row(4), date="2026-07-09"), COMPEO)
    assert "airspace-edition-older" in codes(send(save("april.txt", *row(4)), COMPEO))


@BOTH
def test_update_repeats_the_selection_but_not_its_day(address, run, run_json):
    later = zone("Later", 2, times="2026-09-01T08:00Z/2026-12-01T08:00Z")
    save("a.txt", *row(9), later)
    selection = SITE | {"radius": "18km", "on": "2026-08-02"}
    chosen = varioport.read("a.txt", filters=selection, where=lambda each: each.name != "Z2")
    send(chosen, address, None)
    assert sorted(held(address)) == ["Z0", "Z1", "Z3"]
    save("a.txt", *row(9, without=[1]), later, zone("New", 6), date="2026-07-09")
    table = run("update", address, "--dry-run").stdout
    assert sorted(line.split()[:3] for line in table.splitlines()[1:]) == [
        ["add", "airspace", "Later"],
        ["add", "airspace", "New"],
        ["remove", "airspace", "Z1"],
    ]
    assert "Z1" in held(address)
    run("update", address)
    assert sorted(held(address)) == ["Later", "New", "Z0", "Z3"]
    [known] = run_json("update")["instruments"]
    assert known["files"] == [{"path": str(Path("a.txt").resolve()), "date": "2026-07-09"}]
    assert (known["site"]["radius"], "a.txt" in run("update").stdout) == (18_000, True)


def test_update_keeps_the_airspace_of_a_file_that_is_gone():
    with pytest.raises(VarioportError, check=coded("update-without-record")):
        varioport.update(COMPEO)
    send(save("a.txt", *row(3)), COMPEO)
    Path("a.txt").unlink()
    assert "update-file-missing" in codes(varioport.update(COMPEO, report=Report()))
    assert len(held(COMPEO)) == 3


def test_update_can_renew_the_catalogues_file_first():
    with serving() as server:
        entry = f"name=CH.txt\nuri={server.url}/f\ntype=airspace\narea=CH\n"
        server.files |= {"/list": entry.encode(), "/f": "".join(row(3)).encode()}
        saved = varioport.downloads.get_airspace("CH", catalogue=f"{server.url}/list").path
        send(saved, COMPEO)
        server.files["/f"] = "".join(row(2)).encode()
        planned = varioport.update(COMPEO, download=True, dry_run=True, report=Report())
        assert (named(planned, "update-removed"), "Z2" in saved.read_text()) == (["Z2"], True)
        varioport.update(COMPEO, download=True, report=Report())
    assert (sorted(held(COMPEO)), "Z2" in saved.read_text()) == (["Z0", "Z1"], False)
    assert "update-not-downloaded" in codes(
        varioport.update(COMPEO, download=True, report=Report())
    )


@pytest.mark.parametrize("step", range(8, 30, 3))
def test_an_edition_that_was_cut_off_is_still_known(step):
    send(save("a.txt", *row(6)), COMPEO)
    save("a.txt", *row(4), zone("A", 30), zone("B", 34))
    try:
        send("a.txt", f"{COMPEO},unplug={step}")
    except VarioportError:
        for marker in Path("data").glob("unfinished/*"):
            marker.unlink()
    send(save("a.txt", *row(4), zone("C", 38)), COMPEO)
    assert sorted(held(COMPEO)) == ["C", "Z0", "Z1", "Z2", "Z3"]


def test_drives_without_a_serial_number_are_told_apart_by_their_content():
    def visit(card, *files):
        Path(card, "Airspaces").mkdir(parents=True, exist_ok=True)
        Path(card).rename("mount")
        for each in files:
            send(each, "drive:mount,model=xctrack")
        found = sorted(held("drive:mount,model=xctrack"))
        Path("mount").rename(card)
        return found

    save("a.txt", *row(3))
    visit("one", "a.txt", save("own.txt", zone("Own", 40)))
    assert visit("two", "a.txt") == ["Z0", "Z1", "Z2"]
    save("a.txt", *row(2))
    assert visit("two", "a.txt") == ["Z0", "Z1"]
    assert visit("one", "a.txt") == ["Own", "Z0", "Z1"]


TIMED = (
    zone("Over", 0, times="2026-06-10T08:00Z/2026-06-12T16:00Z"),
    zone("Season", 4, times="2025-11-01T00:00Z/2026-05-31T23:59Z"),
    zone("ZIT Summit of the Alps", 8, times="2026-08-30T22:00Z/2026-09-02T22:00Z"),
    zone("Always", 12),
)


@pytest.mark.parametrize(
    ("days", "kept"),
    [
        ("2026-06-12", "Over Season Always"),
        ("2026-08-30", "Season Always"),  # the summit begins at midnight, Swiss time
        ("2026-09-03..2026-09-09", "Season Always"),
        ("2026-08-01..2026-08-31", "Season ZIT Always"),
        ("2025-10-01", "Always"),
    ],
)
def test_a_day_keeps_what_may_be_active(days, kept):
    airspaces = varioport.read(save("a.txt", *TIMED), filters={"on": days}).airspaces
    assert [each.name.split()[0] for each in airspaces] == kept.split()


@pytest.mark.parametrize("address", [COMPEO, DRIVE, "drive:d,model=6030", "drive:d,model=xctrack"])
def test_a_short_time_that_is_over_is_left_out_and_one_to_come_shows_its_days(address):
    if "model" in address:
        for folder in ("Airspaces", "CTR"):
            Path("d", folder).mkdir(parents=True)
    result = send(save("a.txt", *TIMED), address)
    names = held(address)
    assert (named(result, "airspace-over"), len(names)) == (["Over"], 3)
    assert [name for name in names if name.endswith(" 31Aug-2Sep")]
    assert set(names.values()) != {"?"}


def test_old_airspace_needs_attention_on_every_upload_and_for_a_later_flight():
    save("old.txt", *row(3), date="2025-07-25")
    for _ in range(2):
        assert "airspace-old" in codes(send("old.txt", COMPEO))
    [check] = varioport.infringements(SAMPLES / "flight.igc", "old.txt", report=Report())
    assert "airspace-old" not in codes(check)  # it was flown on 2026-07-19
    save("old.txt", *row(3), date="2025-07-01")
    [check] = varioport.infringements(SAMPLES / "flight.igc", "old.txt", report=Report())
    assert "airspace-old" in codes(check)


@pytest.mark.parametrize("name", ["x.openair", "x.kml", "x.kmz", "x.geojson"])
@pytest.mark.parametrize(
    "cut", [{"near": "46.55,8.0", "radius": "12km"}, {"bbox": "46.44,7.84,46.66,8.16"}]
)
def test_an_extract_covers_only_what_it_was_cut_to(name, cut):
    send(save("a.txt", *row(20)), name, cut | {"covers": "CH"})
    send(name, "again.openair", None)
    for each in (name, "again.openair"):
        [origin] = varioport.read(each).origins
        assert (origin.extract.files, str(origin.date)) == (("a.txt (2026-04-16)",), "2026-04-16")
        for radius, is_beyond in (("12km", False), ("14km", True)):
            around = {"near": "46.55,8.0", "radius": radius, "covers": "CH"}
            result = send(each, "y.openair", around, force=True)
            assert ("sources-end" in codes(result)) == is_beyond


def test_a_box_is_compared_with_what_the_files_cover():
    result = send(save("a.txt", *row(20)), "x.kml", {"bbox": "46,8,47,9", "covers": "CH"})
    assert [f.data["countries"] for f in result.findings if f.code == "sources-end"] == [["IT"]]


def test_the_desk_compares_the_task_with_the_selected_airspace():
    load = [SAMPLES / "task.xctsk", SAMPLES / "airspace.openair"]
    filters = {"near": "46.8,8.2", "radius": "2km"}
    visit = next(varioport.desk(DRIVE, "day", load=load, filters=filters, report=Report()))
    assert "desk-task-beyond-radius" in codes(visit.verdict)
