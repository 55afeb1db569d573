"""Whether the instrument really uses the files that are copied to its drive."""

import os
from dataclasses import replace
from pathlib import Path

import pytest

import varioport
from support.builders import point, points
from support.drives import contents, drive
from support.places import SAMPLES
from varioport import CapacityError, Dataset, InstrumentError, Position, Report
from varioport.model import Role, Route, RoutePoint, Shape, Zone
from varioport_plugins.devices.drive.models import MODELS

TASK, AIRSPACE = SAMPLES / "task.xctsk", SAMPLES / "airspace.openair"
TYPED = "XCSoarData/.xcsoar-subdir-layout-v1 XCSoarData/airspace/ XCSoarData/profiles/"
LK8000 = "LK8000/_Waypoints/ LK8000/_Tasks/ LK8000/_Airspaces/"
PROFILE = "XCSoarData/profiles/default.prf"


def send(source, address, **options):
    return varioport.convert(source, address, sink_options=options, yes=True, report=Report())


def codes(result):
    return {finding.code for finding in result.findings if finding.needs_attention}


@pytest.mark.parametrize(
    ("line", "outcome"),
    [
        (rb'AirspaceFileList="%LOCAL_PATH%\a.txt|%LOCAL_PATH%\airspace\varioport.openair"', "done"),
        (rb'AirspaceFileList="%LOCAL_PATH%\airspace/varioport.openair"', "done"),
        (rb'AirspaceFileList="%LOCAL_PATH%\varioport.openair"', "done"),
        (rb'AirspaceFileList="/mnt/onboard/XCSoarData/airspace/varioport.openair"', "done"),
        (rb'AdditionalAirspaceFile="%LOCAL_PATH%\airspace\varioport.openair"', "done"),
        (rb'AirspaceFileList="/sdcard/elsewhere/airspace/varioport.openair"', "attention"),
        (rb'AirspaceFileList="%LOCAL_PATH%\airspace\my-varioport.openair"', "attention"),
        (rb'AirfieldFileList="%LOCAL_PATH%\airspace\varioport.openair"', "attention"),
        (b"", "attention"),
    ],
)
def test_the_job_is_done_only_if_the_profile_names_the_file(line, outcome):
    address = drive(TYPED, **{PROFILE: line + b"\r\n"})
    for _ in range(2):
        result = send(AIRSPACE, address, activate=False)
        assert result.outcome == outcome
        assert ("add varioport.openair under" in " ".join(result.next_steps)) == (outcome != "done")
        assert not any("confirmed" in str(finding) for finding in result.verdict.done)
    assert contents()[PROFILE] == line + b"\r\n"


@pytest.mark.parametrize(
    ("layout", "before", "after"),
    [
        (
            TYPED,
            b'Pilot="J\xfcrg"\r\nAirspaceFileList="%LOCAL_PATH%\\a.txt"\r\nZ="1"',
            b'Pilot="J\xfcrg"\r\nAirspaceFileList="%LOCAL_PATH%\\a.txt|'
            b'%LOCAL_PATH%\\airspace/varioport.openair"\r\nZ="1"',
        ),
        (TYPED, b'Z="1"', b'Z="1"\nAirspaceFileList="%LOCAL_PATH%\\airspace/varioport.openair"\n'),
        (TYPED, None, b'AirspaceFileList="%LOCAL_PATH%\\airspace/varioport.openair"\n'),
        (
            "XCSoarData/",
            b'AdditionalAirspaceFile=""\nAirspaceFile="a.txt"\n',
            b'AdditionalAirspaceFile="%LOCAL_PATH%\\varioport.txt"\nAirspaceFile="a.txt"\n',
        ),
    ],
)
def test_activating_adds_the_file_and_changes_nothing_else(run, run_json, layout, before, after):
    profile = PROFILE if layout == TYPED else "XCSoarData/default.prf"
    address = drive(layout, **({profile: before} if before else {}))
    run("convert", AIRSPACE, address, "-O", "activate=no")
    run("convert", AIRSPACE, address, "--dry-run")
    assert contents().get(profile) == before
    for _ in range(2):
        assert run_json("convert", AIRSPACE, address)["outcome"] == "done"
        assert contents()[profile] == after
    assert list(contents("data/backups").values()) == ([before] if before else [])


def test_activating_takes_none_of_the_pilots_files_out():
    full = b'AirspaceFile="a.txt"\nAdditionalAirspaceFile="b.txt"\n'
    result = send(AIRSPACE, drive("", **{"XCSoarData/default.prf": full}), activate=True)
    assert codes(result) == {"drive-profile-full"}
    assert contents()["XCSoarData/default.prf"] == full


def test_the_profile_that_xcsoar_offers_counts_and_stays_the_one_offered():
    paths = [Path("d/XCSoarData/profiles", f"{name}.prf") for name in ("old", "default", "comp")]
    address = drive(TYPED)
    for age, path in enumerate(paths):
        path.write_bytes(b"")
        os.utime(path, (1e9 + 10 * age,) * 2)
    assert send(AIRSPACE, address, activate=True).outcome == "done"
    assert [b"varioport" in path.read_bytes() for path in paths] == [False, True, True]
    assert sorted(paths, key=os.path.getmtime) == paths


@pytest.mark.parametrize(
    ("line", "outcome"),
    [
        (rb'AirspaceFile="%LOCAL_PATH%\\_Airspaces\varioport.txt"', "done"),
        (b'AirspaceFile9="varioport.txt"', "done"),
        (b'AirspaceFile="DEMO.txt"', "attention"),
    ],
)
def test_lk8000s_profile_is_read_and_never_written(line, outcome):
    profile = "LK8000/_Configuration/DEFAULT_PROFILE.prf"
    assert send(AIRSPACE, drive(LK8000, **{profile: line}), activate=True).outcome == outcome
    assert contents()[profile] == line


@pytest.mark.parametrize("model", [name for name, model in MODELS.items() if model.places])
def test_every_file_that_is_not_known_to_be_in_use_gets_its_step(model):
    address = f"drive:sim=d,model={model}"
    varioport.read(address, report=Report())
    before = contents()
    results = [send([TASK, AIRSPACE], address, activate=False) for _ in range(2)]
    written = [Path(name).name for name, _ in contents().items() - before.items()]
    assert written
    for result in results:
        assert result.outcome == "attention"
        assert all(name in " ".join(result.next_steps) for name in written)


def test_a_task_that_xcsoar_has_loaded_needs_no_step():
    task = Dataset(routes=varioport.read(TASK).routes)
    assert "drive-step-remains" in codes(send(task, "drive:sim=d"))
    [file] = Path("d/XCSoarData/tasks").iterdir()
    file.with_name("Default.tsk").write_bytes(file.read_bytes())
    assert "drive-step-remains" not in codes(send(task, "drive:sim=d"))
    shorter = Dataset(routes=(replace(task.routes[0], points=task.routes[0].points[:-1]),))
    assert "drive-step-remains" in codes(send(shorter, "drive:sim=d"))


def test_our_file_is_updated_where_the_upgrade_has_moved_it():
    first, *others = varioport.read(AIRSPACE).airspaces
    send(Dataset(airspaces=(first,)), "drive:sim=d,xcsoar=7.44", activate=True)
    assert send(Dataset(airspaces=tuple(others)), "drive:sim=d,xcsoar=7.45").outcome == "done"
    [name] = [name for name in contents() if "varioport" in name]
    assert name == "XCSoarData/airspace/varioport.txt"
    assert len(varioport.read(f"d/{name}").airspaces) == 7


def test_of_two_files_of_ours_the_one_in_use_is_updated():
    line = rb'AirspaceFileList="%LOCAL_PATH%\airspace\varioport.txt"'
    ours = "XCSoarData/airspace/varioport"
    address = drive(f"{TYPED} {ours}.txt {ours}.openair", **{PROFILE: line})
    assert send(AIRSPACE, address).outcome == "done"
    assert [bool(contents()[ours + suffix]) for suffix in (".txt", ".openair")] == [True, False]


@pytest.mark.parametrize(
    ("layout", "written"),
    [
        ("fresh", "XCSoarData/varioport.openair"),
        ("android", "Android/media/org.xcsoar/airspace/varioport.openair"),
    ],
)
def test_a_fresh_xcsoar_and_one_on_android_get_airspace(layout, written):
    varioport.read(f"drive:sim=d,xcsoar={layout}")
    for activate in (True, False):
        assert send(AIRSPACE, "drive:d", activate=activate).outcome == "done"
    assert [name for name in contents() if "varioport" in name] == [written]


@pytest.mark.parametrize("home", ["Android/media/org.xcsoar", "Android/data/org.xcsoar.foss/files"])
def test_androids_folder_is_used_and_a_leftover_is_not(home):
    drive(f"{home}/.xcsoar-subdir-layout-v1 XCSoarData/airspace/")
    for address in ("drive:d", "drive:d,model=xcsoar", f"drive:d/{home}"):
        send(AIRSPACE, address)
        assert [name for name in contents() if "vario" in name] == [f"{home}/varioport.openair"]


def test_nothing_is_written_into_a_phones_root():
    with pytest.raises(InstrumentError, match="its folder is not on this drive"):
        send(AIRSPACE, drive("Android/data/ DCIM/") + ",model=xcsoar")
    assert not contents()


def test_a_skydrop_gets_no_more_waypoints_than_it_lists():
    address = "drive:sim=d,model=skydrop"
    send(points(253), address)
    with pytest.raises(CapacityError, match=r"254 waypoints.*253"):
        send(Dataset((point("One more", 40),)), address)
    assert len(varioport.read(address).waypoints) == 253


def test_lk8000_keeps_sectors_and_lines():
    [route] = varioport.read(TASK).routes
    takeoff, start, turn, *rest = route.points
    assert takeoff.role is Role.TAKEOFF
    start = replace(start, zone=Zone(2500, Shape.LINE))
    turn = replace(turn, zone=Zone(3000, Shape.SECTOR, half_angle=45))
    send(Dataset(routes=(replace(route, points=(takeoff, start, turn, *rest)),)), drive(LK8000))
    [(name, data)] = contents().items()
    assert name.endswith(".cup")
    lines = data.decode().partition("-----Related Tasks-----")[2].split("\r\n")
    assert lines[1].split(",")[1:3] == ['"???"', f'"{start.waypoint.name}"']
    zones = [set(line.split(",")) for line in lines if line.startswith("ObsZone")]
    assert zones[0] >= {"ObsZone=0", "R1=2500m", "Line=1"}
    assert zones[1] >= {"ObsZone=1", "R1=3000m", "A1=45"}


def test_waypoints_sent_with_their_task_arrive_once():
    send([TASK, SAMPLES / "task.cup"], "drive:sim=d")
    stored = varioport.read("d/XCSoarData/waypoints/varioport.cup").waypoints
    listed = varioport.read(SAMPLES / "task.cup").waypoints
    assert sorted((w.name, w.code) for w in stored) == sorted((w.name, w.code) for w in listed)
    apart = Dataset((point("Hut", 45), replace(point("Hut"), position=Position(45.001, 8))))
    assert send(apart, "drive:sim=e").counts["waypoints"] == 2


def test_a_restore_that_keeps_leaves_newer_airspace_alone(run):
    first, second, *_ = varioport.read(AIRSPACE).airspaces
    send(Dataset(airspaces=(first, second)), "drive:sim=d")
    run("backup", "drive:d", "b.json")
    newer = Dataset(airspaces=(replace(first, ceiling=second.ceiling, floor=second.floor),))
    varioport.write(newer, "drive:d", replace=True, yes=True, report=Report())
    [kept] = varioport.read("drive:d").airspaces
    assert first.name in run("restore", "b.json", "drive:d", "--keep", "--yes").stderr
    after = varioport.read("drive:d").airspaces
    assert (after[0], [each.name for each in after]) == (kept, [first.name, second.name])


def test_where_the_sources_end_is_told_once(corpus):
    near_the_border = {"near": "47.6,8.0", "radius": "40km"}
    source = corpus / "openair" / "de_2026_oa1.txt"
    result = varioport.convert(source, "drive:sim", filters=near_the_border, report=Report())
    assert [finding.code for finding in result.findings].count("sources-end") == 1


@pytest.mark.parametrize(
    ("zone", "is_misread"),
    [
        (Zone(3000, Shape.SECTOR, half_angle=45), False),
        (Zone(3000, Shape.SECTOR, half_angle=45, inner_radius=500, inner_half_angle=180), True),
        (Zone(3000, Shape.LINE), True),
    ],
)
def test_a_turn_point_that_lk8000_would_load_otherwise_is_told(zone, is_misread):
    course = [RoutePoint(point(f"P{n}", 45 + n), zone=Zone(400)) for n in range(3)]
    course[1] = replace(course[1], zone=zone)
    result = send(Dataset(routes=(Route("Race", tuple(course)),)), drive(LK8000))
    assert ("drive-task-misread" in codes(result)) == is_misread


def test_a_drive_without_a_place_for_airspace_names_the_file_to_save(run):
    drive("Flights/ Settings/ Waypoints/")
    assert "airspace.cub" in run("convert", SAMPLES / "airspace.openair", "drive:d", code=1).stderr
