"""Ground heights from SRTM tiles."""

import gzip
import pickle
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely

import varioport
from support.terrain import REAL_TILES, VOID, needs_real_tiles, tile_bytes, write_tile
from varioport import Dataset, FormatError, Position, Route, UsageError, Waypoint
from varioport.model import RoutePoint
from varioport.terrain import Terrain, _tiles


def box(south, west, north, east):
    return [(south, west), (south, east), (north, east), (north, west)]


@pytest.mark.parametrize(
    ("name", "side", "lat", "lon"),
    [
        ("N46E008.hgt", 1201, 46, 8),
        ("n46e008.HGT.GZ", 1201, 46, 8),
        ("S34W071.hgt.zip", 1201, -34, -71),
        ("N00W001.SRTMGL1.hgt.zip", 3601, 0, -1),
    ],
)
def test_every_kind_of_file_is_read_in_rows_from_the_north(name, side, lat, lon):
    folder = write_tile("t", name, lambda y, x: 3600 * (y - lat) + 1200 * (x - lon), side)
    heights = Terrain(folder).heights([lat + 0.25, lat + 1, lat], [lon + 0.1004, lon + 1, lon])
    assert heights == pytest.approx([1020.48, 4800, 0], abs=0.4)


def test_the_first_folder_wins_and_a_cards_subfolder_is_searched():
    write_tile("card/AGL", "N46E008", 700)
    write_tile("other", "N46E008", 100)
    terrain = pickle.loads(pickle.dumps(Terrain("card", "other")))
    assert float(terrain.heights(46.5, 8.5)) == 700


def test_a_missing_tile_and_a_void_are_unknown_and_named():
    folder = write_tile("t", "N46E008", lambda lat, lon: np.where(lon > 8.5, VOID, 500))
    write_tile("t", "N46E009", -9999)
    terrain, lat, lon = Terrain(folder), [46.5, 46.5, 47.5, np.nan, 46.5], [8.2, 8.7, 8.2, 8, 9.5]
    np.testing.assert_equal(terrain.heights(lat, lon), [500, *[np.nan] * 4])
    findings = terrain.findings(terrain.gaps(lat, lon))
    assert [(each.code, each.detail) for each in findings] == [
        ("terrain-used", ""),
        ("terrain-missing", "N47E008"),
        ("terrain-void", "N46E008"),
        ("terrain-void", "N46E009"),
    ]
    assert "get_terrain(tiles='N47E008')" in str(findings[1].hints[0])
    assert terrain.range_in(box(46.4, 8.4, 46.6, 8.6)) == (None, ["N46E008"])
    assert terrain.range_in(box(46.9, 8.1, 47.1, 8.2)) == (None, ["N47E008"])
    assert terrain.range_in(box(46.0, 8.0, 46.2, 8.2)) == ((500, 500, 40), [])


def test_a_tile_wholly_inside_an_area_is_needed_too():
    gaps = Terrain().range_in(box(45.5, 179.5, 47.5, -178.5))[1]
    assert gaps == [f"N{y}{x}" for y in (45, 46, 47) for x in ("E179", "W179", "W180")]


def test_the_sea_floor_is_sea_level_but_the_dead_seas_shore_is_not():
    write_tile("t", "N43E007", -2000)
    terrain = Terrain(write_tile("t", "N31E035", -400))
    assert terrain.heights([43.2, 31.5], [7.5, 35.45]).tolist() == [0, -400]
    assert terrain.range_in(box(43.1, 7.1, 43.2, 7.2))[0][:2] == (0, 0)


def zipped(path, member, data):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, data)


GOOD = tile_bytes("N46E008", 1000)


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("N46E008.hgt", lambda path: path.write_bytes(GOOD[:-2]), "its size"),
        ("N46E008.hgt", lambda path: path.write_bytes(b"\x50\x03" * 1201**2), "do not exist"),
        ("N46E008.hgt.gz", lambda path: path.write_bytes(gzip.compress(GOOD, 1)[:-9]), "unpacked"),
        ("N46E008.hgt.gz", lambda path: path.write_bytes(b"<html>"), "unpacked"),
        ("N46E008.hgt.gz", lambda path: path.write_bytes(gzip.compress(GOOD, 1) * 999), "its size"),
        ("N46E008.hgt.zip", lambda path: path.write_bytes(b"PK"), "unpacked"),
        ("N46E008.hgt.zip", lambda path: zipped(path, "N10E010.hgt", GOOD), "does not hold"),
    ],
)
def test_a_damaged_tile_is_an_error_only_when_it_is_needed(tmp_path, name, write, cause):
    write(tmp_path / name)
    terrain = Terrain(write_tile(tmp_path, "N45E008", 300))
    assert float(terrain.heights(45.5, 8.5)) == 300
    with pytest.raises(FormatError, match=f"{name} is damaged: .*{cause}"):
        terrain.heights(46.5, 8.5)


def test_a_folder_that_does_not_exist_is_refused():
    with pytest.raises(UsageError, match="nowhere is not a folder"):
        Terrain("nowhere")


def test_only_so_many_tiles_stay_in_ram(monkeypatch):
    monkeypatch.setattr(_tiles, "_CACHE_BYTES", 2 * len(GOOD))
    for west in range(4):
        write_tile("t", f"N10E00{west}", west)
    assert Terrain("t").heights(10.5, [0.5, 1.5, 2.5, 3.5]).tolist() == [0, 1, 2, 3]
    assert len(_tiles._cache) == 2


def test_the_range_of_an_area_holds_every_node_inside_and_none_far_outside():
    random = np.random.default_rng(1)
    nodes = random.integers(0, 8000, (1201, 1201))
    terrain = Terrain(write_tile("t", "N46E008", nodes))
    lon, lat = np.meshgrid(np.linspace(8, 9, 1201)[:40], np.linspace(47, 46, 1201)[:40])
    for _ in range(60):
        outline = np.array([46.99, 8.01]) + random.uniform(-1, 1, (4, 2)) * random.uniform(0, 0.009)
        shape = shapely.make_valid(shapely.Polygon(outline))
        away = shapely.distance(shape, shapely.points(lat, lon))
        inside, near = nodes[:40, :40][away == 0], nodes[:40, :40][away < 1.42 / 1200]
        ground, _ = terrain.range_in(outline)
        assert near.min() <= ground.lowest <= inside.min(initial=9000)
        assert near.max() >= ground.highest >= inside.max(initial=0)


@pytest.mark.parametrize("side", [1201, 3601])
def test_the_allowance_grows_on_steep_ground(side):
    folder = write_tile("t", "N46E008", lambda _, x: ((x - 8.5) * 72_000).clip(0, 3000), side)
    assert Terrain(folder).allowance(46.5, [8.2, 8.52]).tolist() == [40, 100]


def test_slopes_that_face_the_north_west_are_lit():
    ridge = write_tile("t", "N46E008", lambda _, x: (3000 - abs(x - 8.5) * 30_000).clip(0))
    shade = Terrain(ridge).hill_shade(46.4, 8.0, 46.6, 9.2, rows=4, columns=120)
    assert shade[2, 10] == 0
    assert shade[2, 45] > 0.1 > -0.1 > shade[2, 55]
    assert np.isnan(shade[2, 110])
    assert Terrain(ridge).hill_shade(10, 10, 11, 11) is None


def test_making_a_terrain_does_not_load_numpy():
    code = "import sys, varioport.terrain as t; bool(t.Terrain('.')); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@needs_real_tiles
def test_real_tiles_give_the_surveyed_heights_within_the_allowance():
    terrain = Terrain(REAL_TILES)
    assert float(terrain.heights(45.86, 6.17)) == pytest.approx(447, abs=10)  # Lake Annecy
    mont_blanc, _ = terrain.range_in(box(45.82, 6.85, 45.84, 6.88))
    assert mont_blanc.highest < 4806 < mont_blanc.highest + mont_blanc.allowance


def fly(heights):
    """A flight at 10 m/s along 46.5 N from 8.1 E, with a fix every 10 s."""
    lines = ["AXXX", "HFDTE190726"]
    for step, height in enumerate(heights):
        clock, minutes = f"10{step // 6:02}{step % 6}0", 6000 + 78 * step
        lines.append(f"B{clock}4630000N008{minutes:05}EA{height:05.0f}{height:05.0f}")
    Path("flight.igc").write_text("\n".join(lines))


def test_info_gives_the_lowest_pass_and_not_the_launch_or_the_landing(run, run_json):
    write_tile("t", "N46E008", lambda _, lon: np.where(abs(lon - 8.23) < 0.01, 1380, 500))
    fly([*range(500, 1500, 20), *[1500] * 100, *range(1500, 499, -20)])
    [track] = run_json("info", "flight.igc", "--terrain", "t")["tracks"]
    assert track["lowest_above_ground"] == 120
    assert re.search(
        r"Lowest above ground +120 m", run("info", "flight.igc", "--terrain", "t").stdout
    )


def test_info_names_a_missing_tile_only_if_terrain_was_asked_for(run, run_json):
    write_tile("data/terrain", "N10E010", 0)
    fly([1500] * 20)
    assert run_json("info", "flight.igc")["tracks"][0]["lowest_above_ground"] is None
    assert "N46E008" not in run("info", "flight.igc").stderr
    assert "get terrain --tiles N46E008" in run("info", "flight.igc", "--terrain", "data").stderr


def test_on_request_waypoints_without_an_elevation_get_one(report):
    places = [("Bare", 46.5, None), ("Known", 46.6, 123.0), ("Beyond", 47.5, None)]
    points = [Waypoint(name, Position(lat, 8.5), elevation=height) for name, lat, height in places]
    dataset = Dataset.of([*points, Route("Tour", tuple(map(RoutePoint, points)))])
    tiles = write_tile("t", "N46E008", 800)
    assert varioport.read(dataset, terrain=tiles).waypoints[0].elevation is None
    filled = varioport.read(dataset, terrain=tiles, filters={"fill_elevation": True}, report=report)
    for waypoints in (filled.waypoints, filled.routes[0].waypoints):
        assert [each.elevation for each in waypoints] == [800, 123, None]
    assert [each.detail for each in report.entries if each.code == "terrain-missing"] == ["N47E008"]
