from datetime import UTC, date, datetime, time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from varioport.model import Limit, Reference
from varioport.toolkit.nmea import frame
from varioport_plugins.formats.nmea import log_table
from varioport_plugins.protocols.nmea import messages as m
from varioport_plugins.protocols.nmea.decoding import Decoder

UNTIL = datetime(2015, 5, 28, 17, tzinfo=UTC)
ZONE = "PFLAO,1,1,471122335,85577812,2000,100,4550,1432832400,DF4738,2,41"
RMC = "GPRMC,{},A,4700.0000,N,00800.0000,E,10.0,90,190726,,,A"
GGA = "GPGGA,{},4700.0000,N,00800.0000,E,1,08,1.0,500.0,M,47.0,M,,"


def log(*bodies):
    return b"".join(map(frame, bodies))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("PFLAU,3,1,2,1,2,-30,2,-32,755", m.Heartbeat(3, True, 2, True, 2, -30, 2, -32, 755, None)),
        ("PFLAU,2,1,1,1,0,,0,,,", m.Heartbeat(2, True, 1, True, 0, None, 0, None, None, None)),
        (
            "PFLAU,2,1,2,1,1,0,41,0,0,A25703",
            m.Heartbeat(2, True, 2, True, 1, 0, 0x41, 0, 0, "A25703"),
        ),
        ("PFLAU,4,1,2,1,0", m.Heartbeat(4, True, 2, True, 0, *[None] * 5)),
        (
            "PFLAA,0,-1234,1234,220,2,DD8F12,180,,30,-1.4,1",
            m.Traffic(0, -1234, 1234, 220, 2, "DD8F12", 180, None, 30, -1.4, 1, None, None, None),
        ),
        (
            "PFLAA,0,9,,2,1,39103C!FJLKN,,,,,A,1,6,-71.2",
            m.Traffic(0, 9, None, 2, 1, "39103C", *[None] * 4, 10, True, 6, -71.2),
        ),
        ("PFLAE,A,3,11,Software expiry", m.SelfTest(3, 0x11, "Software expiry")),
        ("PFLAE,A", m.SelfTest(None, None, None)),
        ("PFLAV,A,2.00,5.00,alps20110221_", m.Versions("2.00", "5.00", "alps20110221_")),
        ("PFLAQ,IGC,2A8GJ7K1.IGC,55", m.Progress("IGC", "2A8GJ7K1.IGC", 55)),
        ("PFLAQ,IGC,25", m.Progress("IGC", None, 25)),
        (
            ZONE,
            m.AlertZone(1, True, 47.1122335, 8.5577812, 2000, 100, 4550, UNTIL, "DF4738", 2, 0x41),
        ),
        ("PFLAJ,A,1,1,0", m.FlightState(True, 1, False)),
        ("PFLAN,A,RANGE,RFTOP,A,5600,,3600", m.RangeSectors("RFTOP", "A", (5600, None, 3600))),
        ("PFLAN,A,RANGE,STATS,5000", m.RangePoints(5000)),
        ("PFLAN,A,RANGE,TIMESPAN,1432832400,1432832400", m.RangePeriod(UNTIL, UNTIL)),
        ("PFLAN,A,RANGE", m.RangeDone("RANGE")),
        ("PFLAF,A,1", m.Scenario(1)),
        ("PFLAF,A,ERROR,INFLIGHT", m.ScenarioRefusal("INFLIGHT")),
        ("PFLAI,IGCREADOUT,ERROR,IO", m.RecorderAnswer("IGCREADOUT", "ERROR", "IO")),
        ("PFLAC,A,CAP,OBST;IGC;SD;BARO", m.Configuration("CAP", "OBST;IGC;SD;BARO")),
        ("PFLAL,122242GPS 7 39", m.Debug("122242GPS 7 39")),
        ("PFLAM,U,2,DD8F12", m.Messaging("U", ("2", "DD8F12"))),
        ("PGRMZ,-100,F,2", m.PressureAltitude(-30.48)),
        ("GPGSA,A,3,3,5,,,,,,,,,,,2.5,1.6,1.9", m.Satellites("A", 3, (3, 5), 2.5, 1.6, 1.9)),
        (GGA.format("120000.50"), m.FixQuality(time(12, 0, 0, 500_000), 47, 8, 1, 8, 1, 500, 47)),
        ("VMVABD,0000.0,M,0547.0,M,-0.0,,,MS,0.0,KH,22.4,C", m.Vario(0, 547, 0, 0, 22.4)),
    ],
)
def test_the_documents_examples(body, message):
    decoder = Decoder()
    assert [line.message for line in decoder.feed(frame(body))] == [message]
    assert not decoder.skipped


def test_the_compeos_long_fix_and_its_glide_sentence():
    glide = "063,-013,-0035,1,193,00351,485,485"
    long = f"$GPRMC,175956,A,4754.8316,N,01110.6332,E,031.8,278,030203,{glide}*38\r\n".encode()
    fix, brsf = (line.message for line in Decoder().feed(long + frame(f"BRSF,{glide}")))
    assert (fix.time, fix.day, fix.lat) == (
        time(17, 59, 56),
        date(2003, 2, 3),
        pytest.approx(47.91386),
    )
    for message in (fix, brsf):
        assert (message.airspeed, message.climb, message.waypoint_distance) == (17.5, -1.3, 35_100)


def test_rubbish_is_counted_and_stops_nothing():
    decoder = Decoder()
    stream = b"Selftest\r\n$PFLAU,1*00\r\n\xff$PFL" + log(
        "GPXYZ,1", "PFLAU,3,1,7,1,0", "PFLAJ,A,1,1,0"
    )
    messages = [
        line.message for byte in stream for line in decoder.feed(bytes([byte])) if line.message
    ]
    assert (messages[0].received, messages[0].gps, messages[1].in_flight) == (3, None, True)
    assert sorted(decoder.skipped.values()) == [1, 1, 2, 2]


def test_a_line_without_end_is_not_hoarded():
    decoder = Decoder()
    lines = [line for _ in range(100) for line in decoder.feed(b"x" * 1000)]
    assert (len(lines), max(len(line.raw) for line in lines)) == (100, 512)
    assert next(decoder.feed(frame("PFLAF,A,1"))).message == m.Scenario(1)


def test_a_log_becomes_a_track_and_alert_zones(load):
    bodies = [
        GGA.format("235959"),
        RMC.format("235959"),
        "PGRMZ,1000,F,2",
        ZONE,
        ZONE,
        GGA.format("000000"),
    ]
    dataset = load("a.nmea", log(*bodies))
    [track], [zone] = dataset.tracks, dataset.airspaces
    assert [str(each)[:19] for each in track.time] == ["2026-07-19T23:59:59", "2026-07-20T00:00:00"]
    assert (track.gnss_altitude[0], track.pressure_altitude[0]) == (500, 304.8)
    assert (zone.ceiling, zone.activations[0].end) == (Limit(Reference.ELLIPSOID, 4550, "m"), UNTIL)


def test_traffic_on_request_and_never_an_aircraft_that_asked_not_to_be_tracked(load):
    other = "PFLAA,0,1112,0,100,2,{},0,,30,0,1,{}"
    first = [
        RMC.format("120000"),
        GGA.format("120000"),
        other.format("AAAAAA", 0),
        other.format("BBBBBB", 0),
    ]
    data = log(*first, RMC.format("120001"), other.format("BBBBBB", 1))
    assert len(load("a.nmea", data).tracks) == 1
    _, public = load("a.nmea", data, traffic="yes").tracks
    assert (public.name, public.lat[0], public.altitude[0]) == (
        "AAAAAA",
        pytest.approx(47.01, abs=1e-4),
        600,
    )


def test_written_sentences(load, dump):
    text = dump(
        load("a.nmea", log(RMC.format("120000"), GGA.format("120000"), "PGRMZ,-5,F,2")), "b.nmea"
    )
    place = "4700.00000,N,00800.00000,E"
    expected = log(
        f"GPRMC,120000.000,A,{place},10,90,190726,,",
        f"GPGGA,120000.000,{place},1,,,500,M,,M,,",
        "PGRMZ,-5,F,2",
    )
    assert text.split() == expected.decode().split()


@pytest.mark.parametrize(
    "bodies",
    [
        ["GPZDA,235958.00,12,07,2026,00,00", GGA.format("235959"), GGA.format("000000")],
        [GGA.format("235959"), GGA.format("000000"), "GNZDA,000000,13,7,26,,"],
        ["GPZDA,000000,13,07,2026,,", GGA.format("235959"), GGA.format("000000")],
        ["GPZDA,,,,,,", GGA.format("235959"), "GPZDA,235959,12,07,2026", GGA.format("000000")],
    ],
)
def test_the_date_may_come_from_zda(load, report, bodies):
    [track] = load("a.nmea", log(*bodies)).tracks
    assert [str(each)[:19] for each in track.time] == ["2026-07-12T23:59:59", "2026-07-13T00:00:00"]
    assert not report.entries


def test_sentences_after_the_position_is_lost_join_no_fix(load):
    lost = "GPRMC,120001,V,,,,,,,190726,,,N"
    bodies = ["PGRMZ,1,F,2", RMC.format("120000"), lost, "PGRMZ,2,F,2", RMC.format("120002")]
    [track] = load("a.nmea", log(*bodies, "PGRMZ,1000,F,2", "PGRMZ,3,F,2")).tracks
    assert track.pressure_altitude == pytest.approx([np.nan, 304.8], nan_ok=True)


ODD_FIELDS = (
    *("", "0", "7", "V", "S", "W", "a", "M", "-0", "-12.5", "1e3", " 1", "199.9", "201", "359.99"),
    *("360.1", "999.", "2001", "-2001", "9999.5", "235960", "240000", "120001.25", "310226"),
    *("010180", "8959.99999999", "9000.1", "4760.5", "17959.9", "18000.1", "0000.0", "1,2", "\xe9"),
)


@st.composite
def sentences(draw):
    clock = draw(st.sampled_from(["120000", "120000.00", "120001.5", "000001"]))
    fields = (
        draw(st.sampled_from([RMC, GGA, RMC, GGA, "PGRMZ,9,F,2", ZONE])).format(clock).split(",")
    )
    for _ in range(draw(st.integers(0, 2))):
        fields[draw(st.integers(1, len(fields) - 1))] = draw(st.sampled_from(ODD_FIELDS))
    line = frame(",".join(fields))
    return draw(st.sampled_from([line] * 5 + [line[:-2], line[:20], line.replace(b"0,", b"1,", 1)]))


@settings(max_examples=150)
@given(lines=st.lists(sentences(), max_size=20), checksums=st.booleans())
def test_decoding_at_once_equals_decoding_one_by_one(lines, checksums):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(log_table, "_CHUNK", 200)
        quick = log_table.LogTable(b"".join(lines), checksums=checksums)
    with pytest.MonkeyPatch.context() as patch:
        nothing, _ = log_table.split_usual(b"", checksums=True)
        patch.setattr(log_table, "split_usual", lambda d, **_: (nothing, [d.decode("latin-1")]))
        slow = log_table.LogTable(b"".join(lines), checksums=checksums)
    assert (quick.skipped, quick.others) == (slow.skipped, slow.others)
    for name, column in slow.columns.items():
        assert quick.columns[name] == pytest.approx(column, rel=0, abs=2e-7, nan_ok=True), name


def test_usual_sentences_are_decoded_at_once():
    columns, gaps = log_table.split_usual(
        log(RMC.format("120000"), GGA.format("120000")), checksums=True
    )
    assert (len(columns["lat"]), any(gaps)) == (2, False)
