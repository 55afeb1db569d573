"""The API takes what a programmer would naturally give it, or refuses at once."""

import io
from datetime import UTC, datetime, time, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
import shapely.geometry

import varioport
from support.places import SAMPLES
from varioport import Airspace, Dataset, Position, Route, Track, UsageError, Waypoint
from varioport.model import Circle, Limit, Reference, Ring, Role, RoutePoint, Zone

NOON = datetime(2026, 7, 19, 12)
MOMENTS = [NOON + timedelta(seconds=step) for step in range(3)]
SUMMER = timezone(timedelta(hours=2))


def track(**columns):
    return Track("T", [46.0, 46.001, 46.002], [8, 8, 8], **columns)


@pytest.mark.parametrize(
    "times",
    [
        MOMENTS,
        [moment.replace(tzinfo=UTC).astimezone(SUMMER) for moment in MOMENTS],
        [f"{moment.isoformat()}Z" for moment in MOMENTS],
        np.array(MOMENTS, "datetime64[s]"),
        np.array(MOMENTS, "datetime64[ns]"),
        pd.Series(MOMENTS).dt.tz_localize("UTC").dt.tz_convert(SUMMER),
    ],
)
def test_times_in_any_form_give_the_same_igc(times, dump):
    text = dump(Dataset(tracks=[track(time=times, gnss_altitude=[900, 901, None])]), "a.igc")
    assert "190726" in text
    assert "B1200024600120N00800000E" in text


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: track(time=[0, 1, 2]), "numbers do not tell their unit"),
        (lambda: track(gnss_altitude=[1, 2]), "2 values for 3 fixes"),
        (lambda: track(channels={"note": list("abc")}), "'note' cannot be used"),
        (lambda: track().take([2, 0]), "must rise"),
        (lambda: track().take([True]), "1 values for 3 fixes"),
        (lambda: Waypoint("A", "46,8"), "a pair of latitude and longitude"),
        (lambda: Waypoint("A", (146, 8)), "not on Earth"),
        (lambda: Dataset([track()]), "waypoints must hold Waypoint objects, not Track"),
        (lambda: Dataset.of(["a.gpx"]), "is not a waypoint"),
        (lambda: Route("R", [], gates=["12:00"]), "must hold time objects"),
        (lambda: Airspace("A", Circle((46, 8), 500), "GND"), "must be a Limit"),
    ],
)
def test_what_cannot_be_meant_is_refused_where_it_is_made(make, words):
    with pytest.raises((TypeError, ValueError), match=words):
        make()


@pytest.mark.parametrize("keep", [[0, 2], np.array([0, -1]), [True, False, True], slice(0, 3, 2)])
def test_fixes_are_taken_by_mask_indices_or_slice(keep):
    assert track().take(keep).lat.tolist() == [46.0, 46.002]


def test_lists_and_pairs_become_the_model_types():
    point = Waypoint("A", [46, 8], float("nan"))
    assert point == Waypoint("A", Position(46.0, 8.0), None)
    route = Route("R", [point, RoutePoint(point, "goal", 400)], gates=[time(12)])
    assert route.points == (RoutePoint(point), RoutePoint(point, Role.GOAL, Zone(400.0)))
    zone = Airspace("Z", [(46, 8), (46, 9), (47, 9)], ceiling=Limit("msl", 1500, "m"))
    assert zone.boundary == Ring((Position(46, 8), Position(46, 9), Position(47, 9)))
    assert zone.ceiling.reference is Reference.MSL
    assert hash(route) == hash(Route("R", route.points, gates=(time(12),)))


@pytest.mark.parametrize("mode", ["rb", "r"])
def test_a_flight_passes_through_file_objects_byte_for_byte(mode):
    path = SAMPLES / "flight.igc"
    with path.open(mode) as source, open("copy.igc", mode.replace("r", "w")) as sink:
        varioport.write(varioport.read(source), sink)
    with open("copy.igc", "rb") as copy:
        assert copy.read() == path.read_bytes()


def test_buffers_are_sources_and_sinks():
    text, packed = io.StringIO(), io.BytesIO()
    varioport.write([Waypoint("Zürich", (47.4, 8.5))], text, format="gpx")
    varioport.convert(io.StringIO(text.getvalue()), packed, sink_format="kmz")
    assert [each.name for each in varioport.read(packed.getvalue()).waypoints] == ["Zürich"]
    with pytest.raises(UsageError, match="binary file object"):
        varioport.convert(packed.getvalue(), io.StringIO(), sink_format="kmz")
    with pytest.raises(UsageError, match="not a float"):
        varioport.read(1.5)


def test_filters_take_metres_and_positions():
    file = SAMPLES / "airspace.openair"
    written = varioport.read(file, filters={"near": "46.8,8.2", "radius": "10km", "below": "2000m"})
    given = {"near": Position(46.8, 8.2), "radius": 1e4, "below": 2000}
    assert 0 < len(written.airspaces) < len(varioport.read(file).airspaces)
    assert varioport.read(file, filters=given).airspaces == written.airspaces


def test_dir_lists_the_api():
    assert {"read", "convert", "Dataset"} <= set(dir(varioport))


def test_shapely_takes_every_item():
    point = Waypoint("A", (46, 8))
    circle = Airspace("Z", Circle(point.position, 1000))
    dataset = Dataset.of([point, Route("R", [point]), circle, track(breaks=[2])])
    shapes = [shapely.geometry.shape(each) for each in dataset.__geo_interface__["features"]]
    assert [each.geom_type for each in shapes] == [
        "Point",
        "LineString",
        "Polygon",
        "MultiLineString",
    ]
    assert shapely.geometry.shape(point).coords[0] == (8, 46)
    assert shapely.geometry.shape(circle).bounds[3] == pytest.approx(46 + 1000 / 111_150, abs=2e-5)


def test_a_track_goes_to_a_dataframe_and_back(dump):
    (flight,) = varioport.read(SAMPLES / "flight.igc").tracks
    frame = flight.to_dataframe()
    assert str(frame["time"].dt.tz) == "UTC"
    back = Track.from_dataframe(frame)
    assert back.original is None
    assert dump(back, "back.gpx") == dump(flight, "flight.gpx")
    plain = pd.DataFrame({"Latitude": [46], "Longitude": [8], "alt": [900]}, index=[NOON])
    made = Track.from_dataframe(plain)
    assert (made.time.tolist(), made.gnss_altitude.tolist()) == ([NOON], [900])


def test_waypoints_go_to_a_dataframe_and_back():
    dataset = varioport.read([SAMPLES / "task.cup", SAMPLES / "site.aip"], only="waypoints")
    assert Dataset.from_dataframe(dataset.to_dataframe()).waypoints == dataset.waypoints
    with pytest.raises(ValueError, match="lat and lon"):
        Dataset.from_dataframe(pd.DataFrame({"name": ["A"]}))


def test_each_named_dataset_gets_a_safe_file(tmp_path):
    point = Dataset([Waypoint("A", (46, 8))])
    parts = [
        ("Łódź 2026", point),
        ("lodz/2026", point),
        ("day", Dataset(tracks=[track(), track()])),
    ]
    varioport.write_each(parts, "out", format="gpx")
    names = sorted(path.name for path in (tmp_path / "out").iterdir())
    assert names == ["Lodz_2026.gpx", "day_T-2.gpx", "day_T.gpx", "lodz_2026-2.gpx"]
