"""Against the example lines and checksums that the vendors' documents print."""

from datetime import UTC, datetime, timedelta

import pytest

from varioport.model import Position
from varioport.toolkit.nmea import frame, unframe
from varioport_plugins.devices.compeo import codec as compeo
from varioport_plugins.devices.flarm import recorder
from varioport_plugins.devices.flytec6015 import codec as basic


def bodies(*lines):
    return [unframe(line.encode()) for line in lines]


@pytest.mark.parametrize(
    ("body", "checksum"),
    [
        ("PBRSNP,", "21"),
        ("PBRCTRI", "4C"),
        (compeo.encode_delete("PBRWPX", None), "1F"),
        (compeo.encode_delete("PBRRTX", None), "1E"),
        (compeo.encode_delete("PBRCTRD", None), "41"),
        (compeo.encode_memory(0x04FC, bytes.fromhex("A1BF124F")), "62"),
        ("PFLAC,S,ADDWP,4710283N,00902433E,Start", "1E"),
    ],
)
def test_checksums(body, checksum):
    assert frame(body) == f"${body}*{checksum}\r\n".encode()


@pytest.mark.parametrize("body", ["A*B", "A$B", "A\r\nB", "A\x13"])
def test_nothing_breaks_out_of_a_sentence(body):
    with pytest.raises(ValueError, match="cannot be sent"):
        frame(body)


def test_compeo_waypoints():
    line = "$PBRWPS,4743.564,N,01121.571,E,URT062,Urthaler Hof     ,0620*03"
    [point] = compeo.decode_waypoints(bodies(line)).values()
    assert point == ("Urthaler Hof", pytest.approx((47 + 43.564 / 60, 11 + 21.571 / 60)), 620)
    assert compeo.encode_waypoint(point) == "PBRWPR,4743.564,N,01121.571,E,,Urthaler Hof     ,0620"
    carried = point._replace(position=Position(-46.9999999, -7.9999999))
    assert compeo.encode_waypoint(carried).startswith("PBRWPR,4700.000,S,00800.000,W,")


def test_compeo_routes():
    lines = ["PBRRTS,01,02,00,Route 123        ", "PBRRTS,01,02,01,PUP085,PUPPULO          "]
    [route] = compeo.decode_routes(lines)
    assert compeo.encode_route(route) == [
        "PBRRTR,01,02,00,Route 123        ",
        "PBRRTR,01,02,01,,PUPPULO          ",
    ]
    with pytest.raises(ValueError, match="missing"):
        compeo.decode_routes(lines[:1])


def test_compeo_ctrs():
    circle = bodies(
        "$PBRCTR,003,000,Kreis            ,3440*43",
        "$PBRCTR,003,001,Remark Kreis     *4F",
        "$PBRCTR,003,002,C,4710.001,N,01104.700,E,12345*4D",
    )
    rows = [
        "Bogen            ,3440",
        "Remark           ",
        "X,4712.003,N,01100.500,E",
        "T,4703.004,N,01110.400,E,+",
        "Z,4714.005,N,01148.300,E,+",
    ]
    arc = [f"PBRCTR,005,{index:03},{row}" for index, row in enumerate(rows)]
    ctrs = compeo.decode_ctrs([*circle, *arc, *bodies("$PBRANS,1*01")])
    assert (
        ctrs["Kreis"].warning,
        ctrs["Kreis"].members[0].radius,
        ctrs["Bogen"].members[2].clockwise,
    ) == (3440, 12_345, True)
    written = [line for ctr in ctrs.values() for line in compeo.encode_ctr(ctr)]
    assert written == [line.replace("PBRCTR", "PBRCTRW") for line in circle + arc]


def test_compeo_flights_and_memory():
    start = datetime(2017, 4, 27, 15, 29, 56, tzinfo=UTC)
    assert compeo.decode_flights(["PBRTL,01,00,27.04.17,15:29:56,00:04:55"]) == [
        (start, timedelta(seconds=295))
    ]
    assert compeo.decode_ctr_memory(["PBRCTRI,7,300,3900"]) == (7, 300, 3900)


@pytest.mark.parametrize(
    ("line", "lat", "lon"),
    [
        (
            "WP Name 1       ;N  47'00.847;E   8'18.466;  2000;    20",
            47 + 0.847 / 60,
            8 + 18.466 / 60,
        ),
        (
            "S03             ;N   4'25.130;W  76'07.610;   950;   400",
            4 + 25.13 / 60,
            -76 - 7.61 / 60,
        ),
    ],
)
def test_6015_points(line, lat, lon):
    point = basic.decode_point(line)
    assert point.position == pytest.approx((lat, lon))
    assert basic.encode_point(point) == line


def test_6015_flight_book_and_parameters():
    line = (
        "     0; 09.11.16; 12:43:03;        1; 00:08:53;     -161;      978;      452;       "
        " 3.49;       -2.90;        1.38;not-set         ;not set         ;not set         "
    )
    index, flight = basic.decode_flight(line)
    assert (index, flight.start) == (0, datetime(2009, 11, 16, 12, 43, 3, tzinfo=UTC))
    assert list(flight.facts.values()) == [
        *("978 m", "452 m", "3.5 m/s", "-2.9 m/s", "5 km/h", "-161 m", "UTC+1"),
        *("not-set", "not set", "not set"),
    ]
    assert (
        basic.version_text(
            int.from_bytes(basic.decode_parameter("rpa_02_1b05", "RPA_02"), "little")
        )
        == "1.3.07"
    )


@pytest.mark.parametrize(
    ("message", "wire"),
    [
        (recorder.Frame(0x01, 1), "73 08 00 01 01 00 01 E7 5C"),
        (recorder.Frame(0xA0, 0, b"\0\0", 0), "73 0A 00 00 00 00 A0 E0 2C 00 00"),
        (recorder.Frame(0x20, 0x73, b"\x78", 0), "73 09 00 00 78 31 00 20 1C 0B 78 55"),
    ],
)
def test_flarm_frames(message, wire):
    data = bytes.fromhex(wire)
    assert recorder.encode(message) == data
    assert [recorder.decode(data[1:end]) for end in range(2, len(data) + 1)] == [None] * (
        len(data) - 2
    ) + [message]
    with pytest.raises(ValueError, match="CRC"):
        recorder.decode(data[1:3] + b"\x05" + data[4:])


@pytest.mark.parametrize("name", ["18CG6NG1.IGC|", ""])
def test_flarm_records_with_and_without_a_file_name(name):
    start, duration, facts = recorder.decode_record(f"{name}2011-08-12|12:23:48|02:03:25||TH|Club")
    assert (start.isoformat(), duration.seconds, facts["class"]) == (
        "2011-08-12T12:23:48+00:00",
        7405,
        "Club",
    )
