"""The cross-country distance, against a search through every course."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from pyproj import Geod

import varioport
from varioport import Track
from varioport.toolkit.xc import cross_country


def track_of(lat, lon, seconds=600):
    times = np.datetime64("2026-07-01T10:00") + np.arange(len(lat)) * np.timedelta64(seconds, "s")
    return Track("Flight", lat, lon, time=times)


def brute_force(lat, lon):
    """The best points and shape."""
    (lat1, lat2), (lon1, lon2) = np.meshgrid(lat, lat), np.meshgrid(lon, lon)
    km = Geod(ellps="WGS84").inv(lon1, lat1, lon2, lat2)[2] / 1000
    found = []
    for a, b, c in combinations_with_replacement(range(len(lat)), 3):
        found.append((km[: a + 1, a].max() + km[a, b] + km[b, c] + km[c, c:].max(), "free"))
        sides, gap = (km[a, b], km[b, c], km[c, a]), km[: a + 1, c:].min()
        if gap <= 0.2 * (perimeter := sum(sides)):
            is_fai = min(sides) >= 0.28 * perimeter
            factor = 1.2 + 0.2 * is_fai + 0.2 * (gap <= 0.05 * perimeter)
            found.append(((perimeter - gap) * factor, "fai" if is_fai else "flat"))
    return max(found)


def test_it_is_the_true_optimum():
    shapes = set()
    for seed in range(120):
        chance = np.random.default_rng(seed)
        count = chance.integers(2, 40)
        heading = np.cumsum(chance.normal(6.3 / count, 0.5 if seed % 2 else 0.1, count))
        heading += np.sin(2 * heading) * chance.uniform(0, 0.6)  # a long loop is no FAI triangle
        steps = np.cumsum(chance.uniform(0.06, 0.12, count) * np.exp(1j * heading))
        lat, lon = chance.uniform(-50, 50) + steps.real, (seed * 30 + steps.imag) % 360 - 180
        xc = cross_country(track_of(lat, lon))
        points, shape = brute_force(lat, lon)
        assert (xc.points, xc.shape) == (pytest.approx(points, rel=2e-5), shape), seed
        shapes.add((xc.shape, xc.is_closed))
    assert len(shapes) == 5


@pytest.mark.parametrize(
    ("name", "points"),
    [("skytraxx_2021", 22.88), ("flytec_5020_2007", 218.86), ("lxnav_lx9070_16ext", 809.94)],
)
def test_it_agrees_with_igc_xc_score(run_json, corpus, name, points):
    [track] = run_json("info", corpus / "igc" / f"{name}.igc")["tracks"]
    assert track["xc"]["points"] == pytest.approx(points, rel=0.005)
    assert (track["xc"]["shape"], len(track["xc"]["turnpoints"])) == ("flat", 3)


def test_a_straight_line_scores_its_length():
    xc = cross_country(track_of(np.linspace(0, 1, 8000), np.zeros(8000), seconds=1))
    assert (xc.shape, xc.distance) == ("free", pytest.approx(110_574, abs=2))


def test_a_quick_search_gives_up_rather_than_guess():
    turn = np.linspace(0, 20, 8000)
    assert (
        cross_country(track_of(np.sin(turn) / 9, np.cos(turn) / 9, seconds=2), quick=True) is None
    )


def test_neither_a_walk_nor_a_stray_fix_counts():
    lat = np.concatenate([np.linspace(45.9, 46, 9000), np.linspace(46, 46.1, 1000)])
    lat[9500] = 47
    assert cross_country(track_of(lat, lat * 0, seconds=1)).distance == pytest.approx(
        11_115, abs=30
    )


def test_a_track_that_stands_still_has_none():
    assert cross_country(track_of([46] * 5, [8] * 5)) is None


def test_kml_draws_it_as_a_decoration(dump):
    track = track_of([46, 46.2, 46.1, 46], [8, 8, 8.25, 8.001])
    assert "closed FAI triangle" in dump(track, "flight.kml")
    assert varioport.read("flight.kml").counts == varioport.Dataset(tracks=(track,)).counts
