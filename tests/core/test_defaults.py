"""With no options, a job gives the right result. Each option of that kind has its opposite."""

import json
import os
import stat
from dataclasses import replace
from datetime import UTC, date, datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

import gpxpy
import pytest

import varioport
from support.builders import memory, names, point
from support.places import SAMPLES
from support.terrain import write_tile
from varioport import Dataset, Route, Waypoint
from varioport.model import Role, RoutePoint, Zone

AIRSPACE = SAMPLES / "airspace.openair"
TOWNS = {
    "cp1250": ["Příbram", "Čáslav", "Křižanov", "Žďár nad Sázavou", "Děčín"],
    "cp1250 ": ["Łódź", "Świdnik", "Częstochowa", "Żar", "Toruń"],
    "cp1250  ": ["Győr", "Gödöllő", "Békéscsaba", "Hajdúszoboszló", "Kőszeg"],
    "cp1251": ["Коктебель", "Пятигорск", "Владимир", "Решеты", "Усмань"],
    "cp1252": ["Zürich", "Genève", "Männlichen", "Château-d'Oex", "Rüti"],
    "cp1254": ["İstanbul", "İzmir", "Eskişehir", "Muğla", "Balıkesir", "Çankırı", "Adıyaman"],  # noqa: RUF001
    "utf-16": ["Győr", "Коктебель", "Zürich"],
}


def codes(result):
    return [each.code for each in result.findings]


@pytest.mark.parametrize("encoding", TOWNS)
@pytest.mark.parametrize("end", [b"", b"\x1a"])
def test_the_encoding_is_detected_and_a_guess_is_named(encoding, end, load, report):
    rows = [f'"{name}",,,4600.000N,00800.000E,500m,1\r\n' for name in TOWNS[encoding]]
    data = "".join(["name,code,country,lat,lon,elev,style\r\n", *rows]).encode(encoding.strip())
    found = load("a.cup", data + end * (encoding != "utf-16"))
    assert [each.name for each in found.waypoints] == TOWNS[encoding]
    guessed = [each.data["encoding"] for each in report.entries]
    assert guessed == [encoding.strip()] * (encoding != "utf-16")


def test_the_degree_signs_of_compegps_do_not_decide_its_encoding(dump):
    towns = ["Zürich", "Genève", "Männlichen", "Château-d'Oex", "Rüti"]
    dump(Dataset.of(point(name, 46 + n) for n, name in enumerate(towns)), "a.wpt", "compegps")
    assert names("a.wpt") == towns


def test_the_draft_of_a_killed_download_is_no_saved_flight(run):
    run("flights", "compeo:sim", "out")
    flight = min(Path("out").iterdir())
    flight.rename("out/.varioport-0123456789ab.part")
    run("flights", "compeo:sim", "out")
    assert flight.exists()


def test_flights_are_saved_before_they_are_erased(run):
    run("info", "6015:sim=m.json")
    logged = {each["igc"].encode() for each in memory("m.json")["flights"]}
    run("delete", "6015:sim=m.json,mute=12-", "flights", "--all", "--yes", code=1)
    assert len(memory("m.json")["flights"]) == len(logged) == 2
    run("delete", "6015:sim=m.json", "flights", "--all", "--yes")
    assert {path.read_bytes() for path in Path("data/backups").rglob("*.igc")} == logged
    assert not memory("m.json")["flights"]


@pytest.mark.parametrize(
    ("fault", "flags", "claims"),
    [
        ("", [], ["airspace-coverage"]),
        ("", ["--dry-run"], ["airspace-coverage-planned"]),
        (",mute=12-", [], []),
        ("", ["--replace"], []),
    ],
    ids=["done", "forecast", "failed", "declined"],
)
def test_airspace_is_called_loaded_only_once_it_is(run, run_json, fault, flags, claims):
    run("convert", AIRSPACE, "compeo:sim=m.json", "--name", "TMA*")
    where = "--near", "46.8,8.2", "--radius", "50km", "--name", "CTR*"
    verdict = run_json(
        "convert", AIRSPACE, f"compeo:sim=m.json{fault}", *where, *flags, code=int(not claims)
    )
    assert [f["code"] for f in verdict["findings"] if "-coverage" in f["code"]] == claims


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps a user's folders private by itself")
def test_other_users_cannot_read_the_data_folder_or_a_private_profile(run):
    Path("data").mkdir(0o755)
    run("info", "drive:sim=d")
    (profile := next(Path("d").rglob("default.prf"))).chmod(0o600)
    run("convert", AIRSPACE, "drive:sim=d")
    assert "varioport.openair" in profile.read_text()
    paths = [profile, Path("data"), *Path("data").rglob("*")]
    assert any(path.suffix == ".prf" for path in paths[1:])
    assert [path for path in paths if stat.S_IMODE(path.stat().st_mode) & 0o077] == []


def flight_log(maker="XXX", day="190726", *headers):
    fixes = [f"B10000{n}4600000N00800000EA0100001000" for n in range(3)]
    Path("a.igc").write_text(
        "\n".join([f"A{maker}001", f"HFDTE{day}", *headers, *fixes, "G01AB\n"])
    )
    return "a.igc"


@pytest.mark.parametrize("name", ["b.gpx", "b.kml", "b.geojson"])
def test_the_pilot_is_shown_and_the_recorder_left_out_unless_asked(run, name):
    flight_log("XCT", "190726", "HFPLTPILOT:Ann Test", "HFFTYFRTYPE:Phone 9", "HFRHWHARDWARE:Rev77")
    run("convert", "a.igc", name)
    text = Path(name).read_text()
    shown = {
        "b.gpx": lambda: gpxpy.parse(text).tracks[0].description,
        "b.kml": lambda: text.partition("<description>")[2].partition("</description>")[0],
        "b.geojson": lambda: json.loads(text)["features"][0]["properties"]["pilot"],
    }
    assert ("Ann Test" in shown[name](), "Phone" in text, "Rev77" in text) == (True, False, False)
    run("convert", "a.igc", name, "--force", "-O", "recorder=yes")
    assert varioport.read(name).tracks[0].header == varioport.read("a.igc").tracks[0].header


@pytest.mark.parametrize(
    ("maker", "header", "flags", "is_lowered"),
    [
        ("FLA", "HFRFWFIRMWAREVERSION:FLARM,7.08", [], True),
        ("NAV", "HFRFWFIRMWAREVERSION:9.23.002", [], True),
        ("NAV", "HFRFWFIRMWAREVERSION:8.03", [], False),
        ("FLA", "HFALGALTGPS:GEO", [], False),
        ("FLA", "HFRFWFIRMWAREVERSION:7.08", ["-I", "geoid=none"], False),
        ("LXN", "HFRFWFIRMWAREVERSION:9.5", [], False),
    ],
)
def test_heights_of_recorders_that_measure_from_the_ellipsoid(
    run, maker, header, flags, is_lowered
):
    run("convert", flight_log(maker, "190726", header), "b.gpx", *flags)
    height = gpxpy.parse(Path("b.gpx").read_text()).tracks[0].segments[0].points[0].elevation
    assert height == pytest.approx(1000 - 51 * is_lowered, abs=3)  # EGM96 at 46 N 8 E
    run("convert", "a.igc", "b.igc", *flags)
    assert Path("b.igc").read_bytes() == Path("a.igc").read_bytes()


@pytest.mark.parametrize(
    ("flags", "day"), [([], "2020-03-01"), (["-I", "shift-weeks=0"], "2000-07-16")]
)
def test_a_week_rollover_is_corrected_but_not_in_the_signed_file(run, run_json, flags, day):
    assert (
        run_json("convert", flight_log("XXX", "DATE:160700,01"), "b.gpx", *flags)["outcome"]
        == "done"
    )
    assert f"<time>{day}T" in Path("b.gpx").read_text()
    run("convert", "a.igc", "b.igc", *flags)
    assert Path("b.igc").read_bytes() == Path("a.igc").read_bytes()


def test_only_one_step_between_kinds_is_automatic(run, run_json):
    verdict = run_json("convert", SAMPLES / "flight.igc", "a.dat", code=1)
    assert verdict["findings"][0]["code"] == "kind-not-derived"
    run("convert", SAMPLES / "flight.igc", "a.dat", "--as", "waypoints")


@pytest.mark.parametrize("sink", ["compeo:sim=m.json", "drive:sim=d,model=skydrop"])
def test_with_a_site_the_nearest_waypoints_that_fit_are_taken(sink):
    far_first = Dataset.of(point(f"P{n}", 46 + n / 100) for n in range(300, 0, -1))
    with pytest.raises(varioport.CapacityError):
        varioport.convert(far_first, sink, filters={"near": "46,8"}, fit="all")
    for _ in range(2):
        result = varioport.convert(far_first, sink, filters={"near": "46,8"})
        numbers = sorted(int(name[1:]) for name in names(sink) if name[1:].isdigit())
        assert numbers == list(range(1, (195 if "compeo" in sink else 253) + 1))
        assert "waypoints-left-out" in codes(result)
    within = varioport.convert(far_first, sink, filters={"near": "46,8", "radius": "400km"})
    assert "waypoints-missing-nearby" in codes(within)


@pytest.mark.parametrize(
    ("sink", "format"),
    [("compeo:sim=m.json", None), ("6015:sim=m.json", None), ("a.wpt", "geo"), ("a.xctsk", None)],
)
@pytest.mark.parametrize(("flags", "elevation"), [([], 1234), (["--no-fill-elevation"], 0)])
def test_terrain_gives_an_elevation_that_is_needed(run, sink, format, flags, elevation):
    write_tile(varioport.data_folder() / "terrain", "N46E008", 1234)
    ends = [Waypoint("Top", (46.5, 8.5)), Waypoint("Low", (46.6, 8.5), 500)]
    varioport.write(Dataset.of([*ends, Route("R", ends)]), "a.gpx")
    run("convert", "a.gpx", sink, *flags, *(["--to", format] if format else []))
    found = {each.name: each.elevation for each in varioport.read(sink).waypoints}
    assert (found["Top"], found["Low"]) == (elevation, 500)


@pytest.mark.parametrize(
    ("place", "zone"),
    [
        ((46.5, 8.5), "Europe/Zurich"),
        ((4.5, -76.1), "America/Bogota"),
        ((28.2, 84), "Asia/Kathmandu"),
    ],
)
def test_start_times_follow_the_time_zone_of_the_task(place, zone):
    ends = [point(name, place[0] + n / 10, place[1]) for n, name in enumerate("AB")]
    course = map(RoutePoint, ends, (Role.START, Role.GOAL), (Zone(400), Zone(400)))
    task = Route("T", tuple(course), gates=(time(13, 30),))
    in_utc = datetime.combine(date.today(), task.gates[0], ZoneInfo(zone)).astimezone(UTC).timetz()
    for sink in ("a.xctsk", "a.tsk"):
        assert varioport.write(task, sink).outcome == "done"
        assert varioport.read(sink).routes[0].gates == (in_utc,)
    assert varioport.write(replace(task, gates=(in_utc,)), "a.cup").outcome == "done"
    assert "NoStart=13:30:00" in Path("a.cup").read_text()
    varioport.write(task, "compeo:sim=m.json")  # its clock is at UTC+2, as Zurich's in summer
    [gate] = varioport.read("compeo:sim=m.json").routes[-1].gates
    assert gate == (time(11, 30, tzinfo=UTC) if "Zurich" in zone else in_utc)


@pytest.mark.parametrize(
    "words",
    [
        ("convert", SAMPLES / "flight.igc", "a.gpx"),
        ("convert", AIRSPACE, "compeo:sim"),
        ("convert", SAMPLES / "task.xctsk", "compeo:sim"),
    ],
)
def test_a_clean_job_prints_a_few_lines(run, run_json, words):
    assert len(run(*words).stderr.splitlines()) <= 4
    assert run_json(*words, "--force")["outcome"] == "done"


def test_the_readmes_sync_is_done(run_json):
    assert run_json("sync", "compeo:sim=compeo.json", "6015:sim=6015.json")["outcome"] == "done"
