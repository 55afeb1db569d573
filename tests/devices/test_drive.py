"""Drives are laid out here by hand, from what the sources show, and not by the simulator."""

import os
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import varioport
from support.codes import coded
from support.drives import contents, drive
from support.places import SAMPLES
from varioport import Airspace, Dataset, InstrumentError, Position, Report, VarioportError, Waypoint
from varioport.model import Ring
from varioport.testing import check_device
from varioport.toolkit.geodesy import destination
from varioport.toolkit.geometry import Plane, outline
from varioport_plugins.devices.drive.models import MODELS
from varioport_plugins.devices.drive.recognising import on_linux, on_macos

TASK, AIRSPACE = SAMPLES / "task.cup", SAMPLES / "airspace.openair"
OUDIE = "Flights/ Settings/ Waypoints/"
XCSOAR = "XCSoarData/waypoints/ XCSoarData/tasks/ XCSoarData/airspace/"
TYPED = f"{XCSOAR} XCSoarData/.xcsoar-subdir-layout-v1"
links = pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")


def igc(day="190726", pilot="Ann Roe", times=("101500", "114500")):
    fixes = [f"B{time}4648000N00812000EA0165001650" for time in times]
    lines = ["AXTR4711", f"HFDTE{day}", f"HFPLTPILOTINCHARGE:{pilot}", "HFFTYFRTYPE:ACME,Bip"]
    return "\r\n".join([*lines, *fixes, "GABCD", ""]).encode()


def points(*names, lat=46.0):
    return Dataset(tuple(Waypoint(name, Position(lat, 8 + ord(name[0]) / 100)) for name in names))


@pytest.mark.parametrize(
    ("layout", "model", "written"),
    [
        (
            TYPED,
            "XCSoar",
            "XCSoarData/airspace/varioport.openair XCSoarData/tasks/Lake+Race.tsk "
            "XCSoarData/waypoints/varioport.cup",
        ),
        (
            XCSOAR,
            "XCSoar",
            "XCSoarData/Lake+Race.tsk XCSoarData/varioport.cup XCSoarData/varioport.txt",
        ),
        (
            "LK8000/_Waypoints/ LK8000/_Tasks/ LK8000/_Airspaces/",
            "LK8000",
            "LK8000/_Airspaces/varioport.txt LK8000/_Tasks/Lake+Race.xctsk "
            "LK8000/_Waypoints/varioport.cup",
        ),
        (
            "XCTrack/Waypoints/ Android/data/org.xcontest.XCTrack/files/Waypoints/",
            "XCTrack",
            "Android/data/org.xcontest.XCTrack/files/Waypoints/varioport.cup",
        ),
        ("PARAM.VGP WPTS/ AIRSP/", "Reversale", "WPTS/varioport.wpt"),
        ("config/device.cfg system/ airspace/", "Strato", "airspace/varioport.txt"),
        ("logs/ AIR/ WPT/ TASKS/", "SkyDrop", "WPT/VARIOPRT.CUP"),
        ("FLIGHTS/ ELEVATION/ WAYPOINTS/waypoints.skt", "Skytraxx 2", "WAYPOINTS/varioport.wpt"),
        ("flights/ pilot_profiles/ waypoints/", "Skytraxx 3", "waypoints/varioport.wpt"),
        (
            "flights/ flightscreens/ vario_tones/ waypoints/ airspaces/",
            "Skytraxx 5",
            "waypoints/varioport.wpt",
        ),
        (
            "CTR/ WPROUTES/ FLIGHTS/",
            "Flytec 6020/6030 card",
            "CTR/VARIOPRT.FAF WPROUTES/VARIOPRT.GPX",
        ),
        (OUDIE, "Oudie", "Waypoints/varioport.cup"),
        ("tracks/ displays/ waypoints/", "Compass C-Pilot", "waypoints/varioport.wpt"),
        ("igc/ audio/ wp/", "Varduino", "wp/varioport.wpt"),
        ("XC_Tracer_II.txt", "XC Tracer", ""),
        ("IGC/ update/", "Syride Nav XL", ""),
        ("tracks/ system/", "Flytec SensBox", ""),
        ("Flights/ Settings/", "Oudie", ""),
        ("holiday/", "unknown drive", ""),
    ],
)
def test_each_model_gets_its_own_folders_or_a_refusal(run, run_json, layout, model, written):
    address = drive(layout)
    before = contents()
    assert run_json("info", address)["identity"]["model"] == model
    words = "convert", TASK, AIRSPACE, address, "-O", "activate=no"
    told = run(*words, code=0 if written else 1).stderr
    assert sorted(contents().keys() - before.keys()) == [
        name.replace("+", " ") for name in written.split()
    ]
    assert before.items() <= contents().items()
    if written:
        assert "nothing to write" in run(*words).stderr
    else:
        assert "drive-no-place" in told.codes


@pytest.mark.parametrize("model", MODELS)
def test_each_simulated_drive_is_recognised_and_gives_its_flights(run, run_json, model):
    run("flights", f"drive:sim=d,model={model}", "out")
    assert len(contents("out")) == 2
    found = run_json("info", "drive:d")["identity"]["model"]
    assert found == ("Simulated drive" if model == "other" else MODELS[model].title)


def test_the_contract():
    check_device("drive", steps=2)


def test_dialects(run):
    run("convert", TASK, drive("LOGS/ AIR/ WPT/", "sky"))
    rows = Path("sky/WPT/VARIOPRT.CUP").read_bytes().splitlines()[1:]
    assert len(rows) == 6
    for row in rows:
        assert re.match(rb'"[^"]{1,20}","[^"]*",[^,]*,[\d.]+N,[\d.]+E,[\d.]+m,[01]\b', row)
        assert len(row) < 100
    run("convert", AIRSPACE, drive("config/device.cfg system/ airspace/", "strato"))
    assert b"\nAY" not in Path("strato/airspace/varioport.txt").read_bytes()
    run("convert", TASK, drive("igc/ audio/ wp/", "var"))
    rows = Path("var/wp/varioport.wpt").read_text("cp1252").splitlines()[4:]
    names = {row.split(",")[1].strip() for row in rows}
    assert len(names) == 6
    assert max(map(len, names)) == 8


def test_an_airspace_of_too_many_points_for_a_strato_grows():
    corners = (destination(Position(46, 8), n * 0.072, 20_000 + n % 2 * 30) for n in range(5000))
    wide = Airspace("Wide", Ring(tuple(corners)), class_="D")
    varioport.write(Dataset(airspaces=(wide,)), drive("config/device.cfg system/ airspace/"))
    [stored] = varioport.read("d/airspace/varioport.txt").airspaces
    assert Path("d/airspace/varioport.txt").read_text().count("\nDP") <= 4096
    plane = Plane.around(outline(wide.boundary))
    rounding = 1.5
    assert (
        plane.area(outline(stored.boundary))
        .buffer(rounding)
        .covers(plane.area(outline(wide.boundary)))
    )


class Answering(Report):
    def confirm(self, question):
        return "Connect" in question


def test_models_with_the_same_marks(run):
    marks = "flights/ config/ waypoints/"
    assert "model=element or ,model=connect" in run("convert", TASK, drive(marks), code=1).stderr
    assert not contents()
    run("convert", TASK, "drive:d,model=element")
    varioport.convert(TASK, drive(marks, "asked"), report=Answering())
    run("convert", TASK, drive(marks, "flown", **{"flights/171002_BILL_01.igc": igc()}))
    is_ozi = [
        b"Ozi" in contents(root)["waypoints/varioport.wpt"] for root in ("d", "asked", "flown")
    ]
    assert is_ozi == [True, False, True]


def test_flights_come_once_and_byte_for_byte(run, run_json):
    night = igc("180726", times=("233000", "003000")).replace(b"\r\n", b"\n") + b"\xff"
    files = {"a/1.IGC": igc(), "b/copy.igc": igc(), "b/1.igc": night, "a/._1.IGC": igc("010126")}
    files |= {".Trashes/x.igc": igc("020126"), "task.igc": igc(times=())}
    address = drive("", **files)
    assert run_json("info", address)["identity"] == {
        "model": "ACME,Bip",
        "serial": "4711",
        "firmware": "",
        "pilot": "Ann Roe",
    }
    with varioport.connect(address) as instrument:
        assert [each.duration.seconds for each in instrument.flights()] == [5400, 3600]
    run("flights", address, "out")
    assert sorted(contents("out").values()) == sorted([igc(), night])
    assert "Downloaded 0" in run("flights", address, "out").stderr
    run("convert", address, "latest.igc")
    assert Path("latest.igc").read_bytes() == igc()


def test_a_flight_is_saved_however_damaged(run):
    broken = igc().replace(b"N008", b"?").replace(b"190726", b"")
    assert (
        "drive-flight-undated" in run("flights", drive("", **{"a.igc": broken}), "out").stderr.codes
    )
    assert contents("out") == {"a.igc": broken}


def test_two_pilots_who_flew_together_and_name_their_files_alike(run):
    for pilot in ("Ann", "Bob"):
        run("flights", drive("", pilot, **{"2026-07-19-XCT-XXX-01.igc": igc(pilot=pilot)}), "out")
    assert len(contents("out")) == 2


def test_flights_outside_a_models_folder_are_told_of(run):
    address = drive(OUDIE, **{"Flights/a.igc": igc(), "demo/b.igc": igc(pilot="Demo")})
    assert "passed over 1 flight" in run("flights", address, "out").stderr
    assert list(contents("out")) == ["a.igc"]
    run("flights", f"{address},model=other", "out")
    assert len(contents("out")) == 2


@pytest.mark.parametrize("address", ["compeo:sim", "drive:sim"])
@pytest.mark.parametrize(
    ("words", "days"),
    [
        ("--since 2026-07-19", [19]),
        ("--until 2026-07-18", [18]),
        ("--since 2026-07-18T15:10 --until 2026-07-19T12:42+02:00", [18]),
        ("--since today", []),
    ],
)
def test_since_and_until(run, address, words, days):
    run("flights", address, "out", *words.split())
    assert [int(name[8:10]) for name in contents("out")] == days


def test_a_wrong_period(run):
    assert "expected a date" in run("flights", "drive:sim", "o", "--since", "may", code=2).stderr
    run("flights", "drive:sim", "o", "--since", "2026-07-19", "--until", "2026-07-18", code=2)


def test_chosen_flights_outlast_a_new_one():
    address = drive("", **{"old.igc": igc("180726")})
    with varioport.connect(address) as instrument:
        chosen = instrument.flights()
    drive("", **{"new.igc": igc()})
    with varioport.connect(address) as instrument:
        assert instrument.download_flights(chosen, "out").files == (Path("out/old.igc"),)
        assert [path.name for path in instrument.download_flights([0, 1], "out")] == [
            "new.igc",
            "old.igc",
        ]
        with pytest.raises(InstrumentError, match="no flight 2"):
            instrument.download_flights([2], "out")


def test_our_file_is_updated_after_a_copy_and_any_other_only_with_consent():
    address = drive(OUDIE, **{"Waypoints/mine.cup": TASK.read_bytes()})
    varioport.write(points("A", "B"), address)
    before = contents()
    with pytest.raises(VarioportError, check=coded("consent-needed")):
        varioport.write(points("B", "C", lat=47), address, options={"file": "mine"})
    assert contents() == before
    varioport.write(points("B", "C", lat=47), address)
    assert list(contents("data/backups").values()) == [before["Waypoints/varioport.cup"]]
    stored = varioport.read("d/Waypoints/varioport.cup").waypoints
    assert [(each.name, each.position.lat) for each in stored] == [("A", 46), ("B", 47), ("C", 47)]
    varioport.write(points("D"), address, replace=True, yes=True)
    assert len(varioport.read(address).waypoints) == 1 + 6


def test_a_sector_stays_when_another_of_its_name_comes():
    first, second = (replace(a, name="TMA") for a in varioport.read(AIRSPACE).airspaces[:2])
    for each in (first, second):
        sent = Dataset(airspaces=(each,)).noting(shared_names=frozenset({"TMA"}))
        varioport.write(sent, drive(TYPED), yes=True)
    assert len(varioport.read("drive:d").airspaces) == 2


def test_a_damaged_file_is_not_added_to(run):
    address = drive(
        OUDIE, **{"Waypoints/VARIOPORT.CUP": TASK.read_bytes().replace(b"N,", b"?,", 1)}
    )
    assert "drive-file-damaged" in run("convert", TASK, address, "--yes", code=1).stderr.codes
    run("convert", TASK, address, "--yes", "--replace")
    assert list(contents()) == ["Waypoints/VARIOPORT.CUP"]
    assert len(varioport.read(address).waypoints) == 6


def test_the_units_own_files_are_never_written(run):
    address = drive(f"{TYPED} XCSoarData/tasks/Default.tsk XCSoarData/waypoints/user.cup")
    before = contents()
    [route] = varioport.read(TASK).routes
    routes = tuple(replace(route, name=name) for name in ("default", "../../up", "NUL"))
    varioport.write(Dataset(routes=routes), address, yes=True, replace=True)
    for name in ("user", "../x"):
        run("convert", TASK, address, "-O", f"file={name}", "--yes", code=2)
    assert before.items() <= contents().items()
    assert len(os.listdir("d/XCSoarData/tasks")) == 4


def test_flarms_settings_stay_beside_a_new_task(run):
    settings = b"// club \xe9\r\n$PFLAC,S,ID,DD1234\r\n$PFLAC,S,RANGE,3000\r\n"
    old = b"$PFLAC,S,NEWTASK,Old\r\n$PFLAC,S,ADDWP,4600000N,00800000E,Gone\r\n"
    address = drive("", **{"FLARMCFG.TXT": old + settings})
    assert "model=flarm" in run("convert", TASK, address, "--yes", code=1).stderr
    run("convert", TASK, f"{address},model=flarm", "--yes")
    run("convert", TASK, "task.flarmcfg.txt")
    assert contents() == {"FLARMCFG.TXT": settings + Path("task.flarmcfg.txt").read_bytes()}


@pytest.mark.parametrize("is_mounted", [True, False])
def test_a_blank_card_is_told_from_the_folder_that_it_leaves_behind(run, monkeypatch, is_mounted):
    Path("card").mkdir()
    monkeypatch.setattr("os.path.ismount", lambda _: is_mounted)
    for _ in range(2):
        told = run("convert", TASK, "drive:card,model=flarm").stderr
        assert ("no drive is mounted there" in told) != is_mounted


@links
@pytest.mark.parametrize("link", ["Waypoints", "Waypoints/varioport.cup"])
def test_no_link_is_followed(run, link):
    drive("varioport.cup", "outside", **{"x.igc": igc()})
    address = drive("Flights/ Settings/ Waypoints/" if "/" in link else "Flights/ Settings/")
    Path("d", link).symlink_to(Path(link.replace("Waypoints", "outside")).resolve())
    Path("d/Flights/more").symlink_to(Path("outside").resolve())
    before = contents("outside")
    run("convert", TASK, address, "--yes", "--replace", code=1)
    assert "drive-link" in run("flights", address, "out").stderr.codes
    assert (contents("outside"), contents("out")) == (before, {})


@pytest.mark.parametrize("fault", ["pull", "full", "garble"])
def test_a_fault_at_any_step_leaves_the_old_file_or_the_new(fault):
    address, path = "drive:sim=d,model=oudie", Path("d/Waypoints/varioport.cup")
    varioport.write(points("A"), address)
    old = path.read_bytes()
    varioport.write(points("B"), address, yes=True)
    new, failures = path.read_bytes(), 0
    for step in range(1, 60 if fault == "pull" else 3):
        path.write_bytes(old)
        try:
            varioport.write(points("B"), f"{address},{fault}={step}", yes=True)
        except InstrumentError as error:
            assert re.search("drive is (gone|full)", str(error))  # noqa: PT017
            assert path.read_bytes() in (old, new)
            failures += 1
        else:
            assert path.read_bytes() == new
    assert (0 < failures < step) == (fault != "garble")
    assert os.listdir(path.parent) == [path.name]


def test_a_restore_brings_back_what_is_missing(run):
    address = drive(OUDIE, **{"Waypoints/mine.cup": TASK.read_bytes()})
    run("backup", address, "b.json")
    assert "nothing to write" in run("restore", "b.json", address).stderr
    Path("d/Waypoints/mine.cup").unlink()
    run("restore", "b.json", address)
    assert len(varioport.read(address).waypoints) == 6


def test_a_second_sync_with_a_cable_finds_nothing_to_do():
    pair = drive(TYPED), "compeo:sim=c.json"
    assert varioport.sync(*pair)
    assert not varioport.sync(*pair)


def test_searching(run):
    assert "drive:sim" in run("info", "drive:", code=1).stderr
    drive("photos/", "volumes/stick")
    drive(OUDIE, "volumes/one")
    assert [each.description for each in varioport.attached()] == ["Oudie", "unknown drive"]
    for address in ("drive:", "device:"):
        with varioport.connect(address) as instrument:
            assert instrument.address == f"drive:{Path('volumes/one').resolve()}"
            assert not instrument.simulated
    drive(OUDIE, "volumes/two")
    assert "several-instruments" in run("convert", TASK, "drive:", code=1).stderr.codes
    assert not contents("volumes")


@links
def test_only_removable_volumes_are_searched(tmp_path):
    Path("block").mkdir()
    for name, bus in {"xa1": "ata1", "xb1": "usb2", "xc1": "mmc0", "xd1": "usb3"}.items():
        Path("block", name).symlink_to(tmp_path / "devices" / bus / name)
    table = "/dev/xa1 /data vfat rw\n/dev/xb1 /media/NO\\040NAME vfat rw\n"
    table += "/dev/xc1 /boot/firmware vfat rw\n/dev/xd1 /backup ext4 rw\nhost:/a /net nfs rw\n"
    assert on_linux(table, Path("block")) == [Path("/media/NO NAME")]
    table = "/dev/disk1 on / (apfs, local)\n/dev/disk4s1 on /Volumes/A (1) (msdos, local)\n"
    assert on_macos(f"{table}//nas on /Volumes/B (smbfs)\n") == [Path("/Volumes/A (1)")]
    ventura = "msdos://disk4s1/MY CARD on /Volumes/MY CARD (lifs, local, nodev, noowners)\n"
    assert on_macos(ventura) == [Path("/Volumes/MY CARD")]


def test_real_flights_are_listed_as_the_reader_times_them(corpus):
    with varioport.connect(f"drive:{corpus}/igc", report=Report()) as instrument:
        book = [each for each in instrument.flights() if "/" not in each.facts["file"]]
    assert len(book) > 30
    alike = 0
    for entry in book:
        [track] = varioport.read(corpus / "igc" / entry.facts["file"], report=Report()).tracks
        first, last = track.time.min().item(), track.time.max().item()
        assert first <= entry.start.replace(tzinfo=None) <= last, entry.filename
        span = last - first
        assert entry.duration <= span, entry.filename
        alike += entry.duration > span * 0.95
    assert alike >= len(book) - 3  # a few have stray fixes, hours or days apart


def test_a_waypoint_in_the_pilots_own_file_stays_a_conflict_in_a_sync(run):
    run("info", "drive:sim=card")
    folder = next(Path("card").rglob("XCSoarData"))
    for path, lat in ((folder / "mine.cup", 46), ("club.cup", 47)):
        varioport.write(
            varioport.Dataset.of([varioport.Waypoint("Alpha", varioport.Position(lat, 8))]), path
        )
    for _ in range(2):
        assert (
            "conflict"
            in run("sync", "drive:card", "club.cup", "--prefer", "b", "--yes", code=1).stdout
        )
    assert [w.position.lat for w in varioport.read("club.cup").waypoints if w.name == "Alpha"] == [
        47
    ]


def test_a_drive_with_a_default_id_is_not_tracked(run):
    Path("card/XCSoarData/logs").mkdir(parents=True)
    Path("card/XCSoarData/logs/a.igc").write_text(
        "AXCSAAA\nHFDTE190726\nB1200004700000N00800000EA0100001050\n"
    )
    run("sync", "drive:card", "a.cup", "--track-changes", code=2)
    result = varioport.sync("drive:card", "a.cup", report=varioport.Report())
    assert "sync-untracked" in [each.code for each in result.findings]
