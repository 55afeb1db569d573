"""The made-up data that the contract checks send."""

from datetime import UTC, datetime, time

import numpy as np

from varioport import model as m
from varioport.toolkit.geodesy import destination


def sample() -> m.Dataset:
    """Made-up items of every kind, with every optional detail."""
    field = m.Waypoint(
        "Field",
        m.Position(-33.5, -70.25),
        512.0,
        code="FLD",
        kind="outlanding",
        description="Wires to the south",
        radius=500.0,
        country="CL",
        airfield=m.Airfield(90, 400.0, 20.0, "123.450"),
        extras={"sample.note": "made up"},
    )
    peak = m.Waypoint("Peak", m.Position(-33.4, -70.1), 2300.0)
    lake = m.Waypoint("Lake", m.Position(-33.6, -70.05), 900.0)
    task = m.Route(
        "Triangle",
        (
            m.RoutePoint(field, m.Role.START, m.Zone(1000.0)),
            m.RoutePoint(peak, m.Role.TURN, m.Zone(400.0)),
            m.RoutePoint(lake, m.Role.GOAL, m.Zone(200.0, m.Shape.LINE)),
        ),
        description="A short task",
        gates=(time(15, 30, tzinfo=UTC),),
        start_direction="exit",
        deadline=time(21, tzinfo=UTC),
        extras={"sample.note": "made up"},
    )
    start, end = (destination(field.position, bearing, 3000) for bearing in (30, 150))
    sector = m.Airspace(
        "Sector 1",
        m.Ring((field.position, m.Arc(field.position, start, end))),
        m.Limit(m.Reference.GROUND, 300, "m"),
        m.Limit(m.Reference.FLIGHT_LEVEL, 95, "FL"),
        class_="D",
        type="TMA",
        frequency="118.000",
        station="Tower",
        transponder="7000",
        activations=(m.Activation(datetime(2026, 7, 1, 8, tzinfo=UTC), None),),
        extras={"sample.note": "made up"},
    )
    circle = m.Airspace(
        "Range",
        m.Circle(lake.position, 1852.0),
        m.Limit(m.Reference.GROUND, 0, "ft"),
        m.Limit(m.Reference.MSL, 4500, "ft"),
        class_="R",
    )
    steps = np.arange(20.0)
    track = m.Track(
        "Flight",
        -33.5 + steps / 1000,
        -70.25 + steps / 500,
        time=np.datetime64("2026-07-01T23:59:30", "ms") + (steps * 5000).astype("timedelta64[ms]"),
        gnss_altitude=600 + steps * 7,
        pressure_altitude=560 + steps * 7,
        channels={"ENL": steps * 3},
        breaks=(12,),
        description="Across midnight",
        header=m.FlightHeader(glider_type="Paraglider", site="Field"),
        task=task,
        extras={"sample.note": "made up"},
    )
    return m.Dataset((field, peak, lake), (task,), (sector, circle), (track,))
