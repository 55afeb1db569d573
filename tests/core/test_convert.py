import os
import shutil
from pathlib import Path

import pytest

import varioport
from support.builders import point
from support.places import SAMPLES
from varioport import Dataset

SOURCES = [
    path.name for path in sorted(SAMPLES.iterdir()) if path.is_file() and path.suffix != ".md"
]
SINKS = [f.name for f in varioport.formats() if f.write and f.name not in ("svg", "pdf")]
DEVICES = [f"{device.name}:sim" for device in varioport.devices()]
# The only reasons for which a pair may carry nothing.
REASONS = (
    "give --as",
    "holds one route",
    "holds one track",
    "a FLARM task has 2 to 10 points",
    "encloses no area",
    "needs a start and a finish",
)


@pytest.mark.parametrize("source", [*SOURCES, *DEVICES])
def test_every_pair_carries_data_or_says_why_not(run, run_json, source):
    words = [
        source if source in DEVICES else SAMPLES / source,
        *["--flight", 0] * (source == "flarm:sim"),
    ]
    for sink in SINKS + DEVICES:
        target = [f"{sink}={sink[:4]}.json"] if sink in DEVICES else [f"out.{sink}", "--to", sink]
        result = run("convert", words[0], *target, *words[1:], code=None)
        if result.exit_code:
            assert any(reason in result.stderr for reason in REASONS), (sink, result.stderr)
        elif sink in DEVICES:
            evidence = ("confirmed by the instrument", "were read back", "accepted each command")
            assert any(words in result.stderr for words in (*evidence, "Already there"))
        else:
            is_for_people = sink == "png" or "csv-airspace-list" in result.stderr.codes
            assert is_for_people or any(run_json("info", target[0])["counts"].values())


def test_a_file_sink_derives_by_itself_but_an_instrument_needs_asking(run):
    assert "made airspaces from routes" in run("convert", SAMPLES / "task.cup", "a.openair").stderr
    assert sorted(round(a.boundary.radius) for a in varioport.read("a.openair").airspaces) == [
        400,
        400,
        800,
        1000,
        1200,
    ]
    assert "--as" in run("convert", SAMPLES / "flight.igc", "6015:sim", code=1).stderr
    run("convert", SAMPLES / "flight.igc", "6015:sim=s.json", "--as", "route")
    assert varioport.read("6015:sim=s.json").routes[0].waypoints[2].name == "Goat Ridge"


def test_a_track_without_a_task_becomes_a_line_through_its_corners(load):
    corners = [(n / 100, 0) for n in range(50)] + [(0.5, n / 100) for n in range(51)]
    text = "".join(f'<trkpt lat="{lat}" lon="{lon}"/>' for lat, lon in corners)
    [route] = varioport.read(
        load("a.gpx", f"<gpx><trk><trkseg>{text}</trkseg></trk></gpx>"), as_kind="routes"
    ).routes
    assert [each.position for each in route.waypoints] == [(0, 0), (0.5, 0), (0.5, 0.5)]


def test_what_a_sink_cannot_hold_is_counted_and_fails_strict(run):
    told = run("convert", SAMPLES / "site.kml", "a.wpt", "-v").stderr
    for words in (
        "left out 1 route",
        "left out 1 airspace",
        "left out 1 track",
        "waypoint codes (6)",
    ):
        assert words in told
    run("convert", SAMPLES / "site.kml", "b.wpt", "--strict", code=1)
    run("convert", SAMPLES / "site.kml", "6015:sim=s.json", "--strict", code=1)
    assert (Path("b.wpt").exists(), len(varioport.read("6015:sim=s.json").waypoints)) == (False, 3)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.igc", None, "cannot read"),
        ("a.gpx", b" \n", "is empty"),
        ("a.dat", b"hello", "unknown format"),
        ("a.txt", b"hello\nworld", "unknown format"),
        ("a.kmz", b"PK\x03\x04", "damaged"),
    ],
)
def test_a_bad_source_gets_one_message_and_leaves_nothing(run, name, content, cause):
    if content:
        Path(name).write_bytes(content)
    [line] = run("convert", name, "out.gpx", code=1).stderr.splitlines()
    assert (name in line, cause in line, os.listdir()) == (True, True, [name] * bool(content))


def test_an_existing_file_is_replaced_only_with_force_and_only_whole(run, monkeypatch):
    Path("last.igc").write_text("precious")
    assert "--force" in run("convert", SAMPLES / "flight.igc", "last.igc", code=1).stderr

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("varioport.toolkit.writing.columns.write_rows", full_disk)
        assert (
            "No space" in run("convert", SAMPLES / "site.gpx", "last.igc", "--force", code=1).stderr
        )
    assert (os.listdir(), Path("last.igc").read_text()) == (["last.igc"], "precious")
    run("convert", SAMPLES / "flight.igc", "last.igc", "--force")
    assert Path("last.igc").read_bytes() == (SAMPLES / "flight.igc").read_bytes()


def test_standard_streams(run):
    result = run("convert", "-", "-", "--to", "csv", input=(SAMPLES / "task.cup").read_bytes())
    assert result.stdout.splitlines()[1].startswith('"Eagle Launch",46.8,8.2,1650')
    assert "Wrote 6 waypoints" in result.stderr


@pytest.mark.parametrize(
    "words",
    [
        ["--to", "nope"],
        ["-O", "colour=red"],
        ["-O", "style=loud"],
        ["-I", "unit=m"],
        ["--only", "things"],
        ["--radius", "5km"],
        ["--below", "high"],
        ["--replace"],
        ["--flight", "0"],
    ],
    ids=" ".join,
)
def test_wrong_usage_exits_2(run, words):
    run("convert", SAMPLES / "task.cup", "a.kml", *words, code=2)


def test_a_traceback_only_with_debug(run):
    assert isinstance(run("info", "nothing", "--debug", code=1).exception, varioport.FormatError)
    assert isinstance(run("info", "nothing", code=1).exception, SystemExit)


def test_a_batch_goes_on_past_a_bad_file_and_names_never_clash(run):
    sources = [shutil.copy(SAMPLES / "launch.nmea", f"{n}.nmea") for n in range(9)]
    Path("bad.igc").write_text("nonsense")
    error = run(
        "convert",
        "bad.igc",
        *sources,
        shutil.copy(SAMPLES / "site.kml", "0.kml"),
        "out/",
        "--to",
        "gpx",
        code=1,
    ).stderr
    assert "1 of 11 sources failed" in error
    assert sorted(os.listdir("out")) == ["0-2.gpx", *(f"{n}.gpx" for n in range(9))]


def test_names_cannot_drive_the_terminal(run):
    varioport.write(Dataset.of([point("\x1b]0;x\x07[bold]A[/]")]), "a.geojson")
    text = run("list", "a.geojson").stdout + run("convert", "a.geojson", "6015:sim").stderr
    assert ("\x1b" in text, "\x07" in text, "[bold]A[/]" in text) == (False, False, True)


def test_repeated_warnings_are_grouped(run):
    Path("a.cup").write_text('"A",,,4700.000N,00800.000E,high,1\n' * 50)
    assert "(50 times)" in (short := run("info", "a.cup").stderr)
    assert (
        len(short.splitlines()),
        len(run("info", "a.cup", "--verbose").stderr.splitlines()),
    ) == (5, 51)


def test_a_program_without_a_report_gets_python_warnings():
    Path("a.cup").write_text('"A",,,4700.000N,00800.000E,high,1\n')
    with pytest.warns(varioport.VarioportWarning, match=r"a\.cup:1: elev"):
        varioport.read("a.cup")


def test_info_and_list_as_json(run_json):
    counts = {"waypoints": 6, "routes": 1, "airspaces": 1, "tracks": 1, "fixes": 40}
    assert run_json("info", SAMPLES / "site.kmz")["counts"] == counts
    instrument = run_json("info", "compeo:sim")
    assert (
        instrument["identity"]["model"],
        instrument["memory"][0]["free"],
        instrument["counts"]["tracks"],
    ) == ("5030", 195, 2)
    listed = run_json("list", "6015:sim")
    assert (listed["waypoints"][0]["position"], listed["flights"][1]["start"]) == (
        {"lat": 46.8, "lon": 8.2},
        "2026-07-18T15:05:30+00:00",
    )


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["formats"], "SeeYou CUP"),
        (["formats", "igc"], "-I geoid"),
        (["devices"], "flarm"),
        (["devices", "6015"], "sim,hangup"),
        (["completion", "bash"], "_VARIOPORT_COMPLETE"),
        (["--version"], varioport.__version__),
        (["--help"], "flarm"),
    ],
)
def test_the_catalogue(run, words, text):
    assert text in run(*words).stdout
