"""Flytec's FAF files."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import varioport
from support.builders import star
from support.oracle import Measure
from support.terrain import VOID, write_tile
from varioport.model import Circle, Limit, Position, Reference, Ring

GROUND, MSL, LEVEL = Reference.GROUND, Reference.MSL, Reference.FLIGHT_LEVEL
HEAD = (
    "AC D / AT {} / AD LSXX / AR1 TWR:118.000 / AR2 ATIS:126.000 / AR3 / AN CTR EXAMPLETON / "
    "AS 1 / WD 400 / CO ask first / AL 0 / AH 2500"
)
LINE = "DP 47:00.000 N 008:00.000 E / DP 47:10.000 N 008:00.000 E"
OPEN = f"{LINE} / DP 47:10.000 N 008:10.500 E"
FILE = f"{HEAD.format('CTR')} / {OPEN} / DP 47:00.000 N 008:00.000 E / * / "
ZONE = star("Zone", [900] * 3, floor=Limit(GROUND, 0, "ft"), ceiling=Limit(MSL, 2000, "m"))


def blocks(text):
    return [block.strip().split("\n") for block in text.split("\n*\n") if block]


def ring_of(block):
    points = re.findall(r"DP (\d\d):(\d\d\.\d{3}) N (\d{3}):(\d\d\.\d{3}) E", "\n".join(block))
    return [Position(int(a) + float(b) / 60, int(c) + float(d) / 60) for a, b, c, d in points]


@pytest.mark.parametrize("name", ["a.faf", "a.FAS", "a.txt", "a.openair"])
def test_limits_are_metres_under_any_name(load, report, name):
    [zone] = load(name, FILE).airspaces
    assert (zone.floor.metres, zone.ceiling) == (0, Limit(MSL, 2500, "m"))
    assert (zone.class_, zone.type, zone.station, zone.frequency) == ("D", "CTR", "TWR", "118.000")
    assert not report.entries


def test_the_extension_alone_makes_it_faf(load):
    [zone] = load("a.faf", f"AC R / AN Bare / AL 900 / AH 3000ft / {OPEN}").airspaces
    assert (zone.floor, zone.ceiling) == (Limit(MSL, 900, "m"), Limit(MSL, 3000, "ft"))


@pytest.mark.parametrize(("word", "type_"), [("CTR", "CTR"), ("D", "Q"), ("VZ", "P"), ("HI", "Q")])
def test_a_file_is_written_back_as_it_was(load, dump, word, type_):
    text = FILE.replace("AT CTR", f"AT {word}").replace("AC D", "AC P" if word == "VZ" else "AC D")
    dataset = load("a.faf", text)
    assert dataset.airspaces[0].type == type_
    assert dump(dataset, "b.faf") == text.replace(" / ", "\n")


def test_an_open_line_is_never_lost(load, told):
    text = (
        f"{HEAD.format('BB')} / {OPEN} / {HEAD.format('R')} / {LINE} / {HEAD.format('R')} / {OPEN}"
    )
    cable, short, area = (each.boundary for each in load("a.faf", text).airspaces)
    on_the_line, inside = Circle(Position(47.1, 8), 40), Circle(Position(47.14, 8.04), 40)
    assert Measure(on_the_line, [cable]).contains()
    assert Measure(on_the_line, [short]).contains()
    assert [Measure(inside, [each]).contains() for each in (cable, area)] == [False, True]
    assert (len(told("airspace-without-area")), len(told("faf-open-line"))) == (2, 1)


@settings(max_examples=8)
@given(radii=st.lists(st.integers(9000, 12_000), min_size=3, max_size=12), times=st.integers(1, 30))
def test_shapes_are_closed_within_100_points_and_never_smaller(dump, radii, times):
    for boundary in (star("", radii * times).boundary, Circle(Position(47, 11), radii[0])):
        text = dump(varioport.Dataset.of([replace(ZONE, boundary=boundary)]), "a.faf")
        rings = list(map(ring_of, blocks(text)))
        assert all(ring[0] == ring[-1] and len(ring) <= 100 for ring in rings)
        assert Measure(boundary, [Ring(tuple(ring[:-1])) for ring in rings]).contains()


@pytest.mark.parametrize(
    ("limit", "options", "floor", "ceiling"),
    [
        (Limit(MSL, 4500, "ft"), {}, 1371, 1372),
        (Limit(LEVEL, 100, "FL"), {}, 3048 - 300, 3048 + 300),
        (Limit(GROUND, 300, "m"), {}, 0, 8849 + 300),
        (Limit(GROUND, 300, "m"), {"ground": "200m,900m"}, 500, 1200),
        (Limit(text="NOTAM"), {}, 0, 32_000),
    ],
)
def test_limits_move_outward(dump, limit, options, floor, ceiling):
    text = dump(
        varioport.Dataset.of([replace(ZONE, floor=limit, ceiling=limit)]), "a.faf", **options
    )
    assert f"\nAL {floor}\nAH {ceiling}\n" in text


def test_texts_have_16_plain_characters_and_names_differ(dump):
    zones = [
        replace(
            ZONE, name=f"Zürich Terminal Sector {n}", station="Zürich Arrival", frequency="118.000"
        )
        for n in (1, 2)
    ]
    text = dump(varioport.Dataset.of(zones), "a.faf")
    assert text.isascii()
    assert max(map(len, re.findall(r"(?m)^(?:AN|AR\d|CO) (.*)", text))) <= 16
    assert len(set(re.findall(r"(?m)^AN .*", text))) == text.count(":118.000") == 2


def park(name, lon):
    low, high = Limit(GROUND, 150, "m"), Limit(GROUND, 300, "m")
    return varioport.Airspace(name, Circle(Position(46.5, lon), 3000), low, high, class_="R")


def limits_of(path):
    return [tuple(map(int, each)) for each in re.findall(r"AL (\d+)\s+AH (\d+)", path.read_text())]


def test_each_zone_gets_its_own_ground_and_an_allowance(tmp_path):
    def ground(lat, lon):
        peak = np.where((abs(lat - 46.5) < 0.005) & (abs(lon - 8.5) < 0.005), 3000, 1000)
        return np.where(lon < 8.3, 400, np.where(lon < 8.7, peak, -900))

    parks = varioport.Dataset.of([park("Plain", 8.2), park("Peak", 8.5), park("Sea", 8.8)])
    result = varioport.write(parks, "A.FAF", terrain=write_tile("tiles", "N46E008", ground))
    assert limits_of(tmp_path / "A.FAF") == [(510, 740), (950, 3500), (110, 340)]
    assert result.outcome == "done"
    stated = [f.data["allowance"] for f in result.findings if f.code == "faf-ground-from-terrain"]
    assert stated == [40, 40, 200, 200, 40, 40]


def test_over_a_void_or_a_missing_tile_limits_are_as_without_terrain(tmp_path):
    tiles = write_tile(
        "tiles", "N46E008", lambda _, lon: np.where(abs(lon - 8.5) < 1e-4, VOID, 400)
    )
    parks = varioport.Dataset.of([park("Void", 8.5), park("Edge", 8.99)])
    result = varioport.write(parks, "A.FAF", terrain=tiles)
    assert limits_of(tmp_path / "A.FAF") == [(0, 9149)] * 2
    named = {each.code: each.data["tile"] for each in result.findings if "tile" in each.data}
    assert named == {"terrain-void": "N46E008", "terrain-missing": "N46E009"}
    assert result.outcome == "attention"


def test_without_terrain_the_download_is_offered():
    result = varioport.write(varioport.Dataset.of([park("Park", 8.5)]), "A.FAF")
    assert "get_terrain(tiles='N46E008')" in result.next_steps[0]


@pytest.mark.parametrize(
    ("tiles", "flags"), [("tiles", ["--terrain", "tiles"]), ("data/terrain", [])]
)
def test_the_card_of_a_6030_gets_the_limits_from_the_terrain(tmp_path, run, tiles, flags):
    write_tile(tiles, "N46E008", 400)
    (tmp_path / "card" / "CTR").mkdir(parents=True)
    varioport.write(varioport.Dataset.of([park("Park", 8.5)]), "park.openair")
    told = run("convert", "park.openair", "drive:card,model=6030", *flags).stderr
    [file] = (tmp_path / "card" / "CTR").glob("*.FAF")
    assert limits_of(file) == [(510, 740)]
    assert re.search(f"ground heights come from the tiles in .*{re.escape(str(Path(tiles)))}", told)
