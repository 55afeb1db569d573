"""Tracks from a few figures."""

import numpy as np

from support.oracle import GEOD
from varioport import Track

START = np.datetime64("2026-07-19T10:00:00", "ms")


def track(east, north=0, gnss=1500, pressure=1500, *, step=1, origin=(47.0, 11.0), **more):
    """Fixes at these metres from the origin, one every `step` seconds. None leaves a column out."""
    east, north = np.broadcast_arrays(np.array(east, float), np.array(north, float))
    ones = np.ones(len(east))
    bearings, metres = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    lon, lat, _ = GEOD.fwd(origin[1] * ones, origin[0] * ones, bearings, metres)
    columns = {
        "time": START + np.arange(len(east)) * np.timedelta64(step, "s"),
        "gnss_altitude": None if gnss is None else gnss * ones,
        "pressure_altitude": None if pressure is None else pressure * ones,
    }
    return Track(more.pop("name", "flight"), lat, lon, **columns | more)
