from pathlib import Path

import numpy as np
import pytest
from pyproj import Transformer

from varioport.model import Datum, Track
from varioport.toolkit import geoid

PROJ_GRID = Path("/usr/share/proj/egm96_15.gtx")


@pytest.mark.skipif(not PROJ_GRID.exists(), reason="needs proj-data")
def test_heights_agree_with_proj_all_over_the_world():
    random = np.random.default_rng(1)
    lat = np.append(random.uniform(-90, 90, 50_000), [90, -90, 10, 10, 10])
    lon = np.append(random.uniform(-180, 180, 50_000), [0, 0, -180, 179.9, 180])
    proj = Transformer.from_pipeline(f"+proj=vgridshift +grids={PROJ_GRID} +multiplier=1")
    expected = proj.transform(lon, lat, np.zeros(len(lat)))[2]
    assert np.abs(geoid.height(lat, lon) - expected).max() < 0.13


@pytest.mark.parametrize(
    ("lat", "lon", "metres"), [(0, 0, 17.16), (4.75, 78.75, -106.99), (-8.25, 147.25, 85.39)]
)
def test_the_origin_and_the_extremes(lat, lon, metres):
    assert float(geoid.height(lat, lon)) == pytest.approx(metres, abs=0.13)


def test_no_places():
    assert geoid.height([], []).shape == (0,)


def test_a_track_is_lowered_once():
    place = np.array([0, np.nan])
    track = Track("t", place, place, gnss_altitude=np.full(2, 1000.0), datum=Datum.ELLIPSOID)
    lowered = geoid.at_sea_level(track)
    assert lowered.gnss_altitude == pytest.approx([982.8, np.nan], abs=0.2, nan_ok=True)
    assert geoid.at_sea_level(lowered) is lowered
