import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import varioport
from support.builders import point, star
from support.flights import START, track
from support.places import SAMPLES
from varioport import Dataset
from varioport.model import Limit, Reference

FLIGHT = SAMPLES / "flight.igc"
# Seconds, metres a second forward and upward, and degrees a second.
DRIVE, CABLE_CAR, WALK = (900, 14, 0.9, 0), (400, 6, 2.5, 0), (300, 1.2, 0.1, 0)
STAND, FLAT_DRIVE = (400, 0, 0, 0), (600, 25, -0.2, 0)
GLIDE, THERMAL, HOVER, SOAR = (500, 10, -1.1, 0), (200, 10, 2, 16), (90, 1, 0, 0), (300, 6, 0, 0)


def journey(*parts, step=1):
    speed, climb, turn = np.repeat([part[1:] for part in parts], [part[0] for part in parts], 0).T
    noise = np.random.default_rng(1).normal(0, 0.5, (3, len(speed)))
    place = (speed * np.exp(1j * np.radians(turn.cumsum()))).cumsum()
    east, north, height = (np.array([place.real, place.imag, 900 + climb.cumsum()]) + noise)[
        :, ::step
    ]
    return track(east, north, height, None, step=step)


def seconds(flight, **filters):
    [kept] = varioport.read(Dataset.of([flight]), filters=filters).tracks
    return ((kept.time - START) / np.timedelta64(1, "s")).tolist()


@pytest.mark.parametrize("step", [1, 10])
@pytest.mark.parametrize(
    ("before", "flown", "after"),
    [
        ([DRIVE, STAND], [GLIDE], [STAND, FLAT_DRIVE]),
        ([CABLE_CAR, WALK, STAND], [THERMAL, SOAR], [WALK, STAND]),
        ([STAND], [GLIDE, STAND, DRIVE, STAND, GLIDE], [STAND]),
        ([STAND], [SOAR, HOVER, THERMAL, HOVER, SOAR], [STAND, FLAT_DRIVE]),
        ([STAND], [SOAR], [STAND]),
        ([FLAT_DRIVE, STAND], [(600, 55, 0, 0)], []),
    ],
    ids=["car", "cable car", "two flights", "strong wind", "a dune", "an aeroplane"],
)
def test_airborne_keeps_all_that_was_flown_and_little_more(before, flown, after, step):
    takeoff, landing = (sum(part[0] for part in parts) for parts in (before, before + flown))
    kept = seconds(journey(*before, *flown, *after, step=step), airborne=True)
    assert takeoff - 30 <= kept[0] <= takeoff + 2
    assert landing - step - 2 <= kept[-1] <= landing + 30
    assert set(np.diff(kept)) == {step}


@pytest.mark.parametrize("flight", [journey(WALK), track([0]), replace(journey(GLIDE), time=None)])
def test_airborne_keeps_a_track_that_it_cannot_judge_and_warns(flight, report):
    kept = varioport.read(Dataset.of([flight]), filters={"airborne": True}, report=report)
    assert (kept.tracks, [entry.level for entry in report.entries]) == ((flight,), ["warning"])


@pytest.mark.parametrize(
    ("filters", "hours"),
    [
        ({"since": "11:00", "until": "13:00"}, [11, 12, 13]),
        ({"since": "23:00", "until": "1:00"}, [23, 24, 25]),
        ({"since": "2026-07-20"}, [24, 25, 26]),
        ({"since": "22:00", "until": "2026-07-19"}, [22, 23]),
        ({"until": "2026-07-19T13:30+02:00"}, [10, 11]),
        ({"every": "7h"}, [10, 17, 24]),
    ],
)
def test_times_are_utc_inclusive_and_span_midnight(filters, hours):
    assert [10 + each / 3600 for each in seconds(track(range(17), step=3600), **filters)] == hours


def test_every_starts_anew_in_each_segment():
    assert seconds(track(range(12), step=2, breaks=(4,)), every="5s") == [0, 6, 8, 14, 20]


@pytest.mark.parametrize(
    "words", [["--every", "0"], ["--since", "25:00"], ["--since", "today", "--until", "2001-01-01"]]
)
def test_wrong_times_are_wrong_usage(run, words):
    run("convert", FLIGHT, "a.gpx", *words, code=2)


@pytest.mark.parametrize(
    "words", [["--every", "30s"], ["--since", "11:00"], ["--airborne"], ["--anonymous"]]
)
def test_a_changed_flight_loses_its_signature_and_says_so(run, words):
    varioport.write(Dataset.of([journey(STAND, GLIDE, (4000, 0, 0, 0))]), "a.igc")
    Path("a.igc").write_bytes(Path("a.igc").read_bytes() + b"G0123\r\n")
    assert "filter-loses-signature" in run("convert", "a.igc", "b.igc", *words).stderr.codes
    assert b"\nG" not in Path("b.igc").read_bytes()


def test_a_flight_that_the_filters_leave_alone_keeps_its_bytes():
    filters = {"every": "1s", "since": "2001-01-01", "unique": True, "anonymous": False}
    varioport.convert(FLIGHT, "a.igc", filters=filters)
    assert Path("a.igc").read_bytes() == FLIGHT.read_bytes()


PERSONAL = """AXCT7781 Zora's phone
HFDTE190726
HFPLTPILOTINCHARGE:Zora Quäl
HFCM2CREW2:Yuri
HFGTYGLIDERTYPE:Wing HB-7781
HFGIDGLIDERID:HB-7781
HFCIDCOMPETITIONID:7781
HFFTYFRTYPE:Vario SN7781
HFRHWHARDWAREVERSION:serial 7781
HOSITSITE:Zora's hill
C190726100000190726000100Yuri's task
C0000000N00000000ETAKEOFF
C4700000N01100000EQUAEL GARDEN
C4710000N01100000EChurch
C0000000N00000000ELANDING
LXCTDEVICE 7781
B1000004700000N01100000EA0150001500
B1000104700100N0110{}000EA0150001500
G7781
"""


@pytest.mark.parametrize("format", ["igc", "gpx", "kml", "kmz", "geojson", "nmea", "cup", "svg"])
def test_anonymous_leaves_no_name_in_a_batch(run, format):
    Path("in/zora").mkdir(parents=True)
    for number in range(2):
        Path(f"in/zora/yuri-7781-{number}.igc").write_text(PERSONAL.format(number), "utf-8")
    run("convert", "in", "out/", "--to", format, "--anonymous")
    files = sorted(Path("out").rglob("*"))
    assert [file.name[:18] for file in files] == ["flight-2026-07-19-"] * 2
    for file in files:
        data = zipfile.ZipFile(file).read("doc.kml") if format == "kmz" else file.read_bytes()
        secrets = [b"zora", b"yuri", b"quael"] + [b"7781"] * (format != "svg")
        assert [secret for secret in secrets if secret in data.lower()] == []
        assert b"Church" in data or format in ("nmea", "svg")


def test_anonymous_leaves_no_name_from_an_instrument_or_a_declaration(run):
    run("convert", "compeo:sim", "out/", "--to", "gpx", "--flight", "all", "--anonymous")
    with varioport.connect("compeo:sim") as instrument:
        secrets = instrument.identity.serial, instrument.identity.pilot
    texts = [file.name + file.read_text() for file in Path("out").iterdir()]
    assert (len(texts), [each for each in secrets if each in "".join(texts)]) == (2, [])
    Path("flarmcfg.txt").write_text(
        "$PFLAC,S,PILOT,Zora\n" + (SAMPLES / "flarmcfg.txt").read_text()
    )
    assert "Zora" in run("convert", "flarmcfg.txt", "-", "--to", "gpx").stdout
    assert "Zora" not in run("convert", "flarmcfg.txt", "-", "--to", "gpx", "--anonymous").stdout


def test_unique_joins_waypoints_of_one_name_and_place(report, told):
    points = [point("Hut", elevation=None), point("HUT", 46.0001, code="H1"), point("Hut", 46.01)]
    points += [point("Inn"), point("Inn", elevation=900)]
    kept = varioport.read(Dataset.of(points), filters={"unique": True}, report=report).waypoints
    assert kept == (point("Hut", code="H1"), points[2], points[3])
    assert told("duplicates-differ", "Inn")


def test_unique_drops_no_airspace_that_differs():
    one = star("A", [3000] * 5, class_="D")
    others = [
        star("A", [3000] * 4 + [3030], class_="D"),
        replace(one, class_="R"),
        replace(one, name="B"),
        replace(one, ceiling=Limit(Reference.UNLIMITED)),
    ]
    merged = Dataset.of([one, *others, star("a", [3001] * 5, class_="D")])
    assert varioport.read(merged, filters={"unique": True}).airspaces == (one, *others)


def test_a_file_merged_with_its_copy_uploads_as_if_alone(run):
    original = SAMPLES / "airspace.openair"
    run("convert", original, "copy.geojson")
    run("convert", original, "compeo:sim=a.json")
    result = run("convert", original, "copy.geojson", "compeo:sim=a.json", "--unique")
    assert "nothing to write" in result.stderr


@pytest.mark.parametrize("filters", [{"since": "00:00"}, {"since": "9:00", "until": "23:59"}])
def test_a_time_of_day_is_on_the_flights_own_day(filters):
    assert seconds(track(range(3), step=3600 * 2), **filters) == [0, 7200, 14_400]
