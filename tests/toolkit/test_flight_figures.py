from datetime import timedelta

import numpy as np
import pytest

from support.places import SAMPLES
from varioport.model import Track
from varioport.toolkit.flight import analyse

METRES_PER_DEGREE = 111_195


def flown(*phases):
    """Each phase is seconds, speed, climb and degrees of turn a second, at the equator."""
    speed, climb, turn = np.repeat(
        [phase[1:] for phase in phases], [phase[0] for phase in phases], axis=0
    ).T
    place = (speed * np.exp(1j * np.radians(turn.cumsum()))).cumsum() / METRES_PER_DEGREE
    time = np.datetime64("2026-07-01T10:00", "ms") + np.arange(len(speed)) * np.timedelta64(1, "s")
    return Track("T", place.imag, place.real, time=time, gnss_altitude=1000 + climb.cumsum())


def test_a_tow_is_no_thermal_and_waiting_is_no_flight():
    waiting, tow, glide, thermal = (
        (300, 0, 0, 0),
        (100, 25, 3, 0),
        (200, 10, -1, 0),
        (240, 10, 2, 15),
    )
    flight = analyse(flown(waiting, tow, glide, thermal, glide, waiting))
    assert flight.duration.total_seconds() == pytest.approx(740, abs=15)
    assert flight.start.replace(tzinfo=None) - np.datetime64("2026-07-01T10:05").item() < timedelta(
        seconds=10
    )
    assert (flight.distance, flight.highest, flight.best_climb) == pytest.approx(
        (8900, 1580, 3), rel=0.001
    )
    [found] = flight.thermals
    assert (found.gain, found.climb) == pytest.approx((480, 2), rel=0.04)


def test_info_gives_a_flights_figures(run):
    text = run("info", SAMPLES / "flight.igc").stdout
    highest = max(
        int(line[30:35])
        for line in (SAMPLES / "flight.igc").read_text().split()
        if line[:2] == "B1"
    )
    for words in ("2026-07-19", "Duration", "Distance", f"{highest} m", "Best climb", "Thermals"):
        assert words in text
