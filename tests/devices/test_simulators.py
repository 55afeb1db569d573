"""The simulators are the other tests' witnesses, so they are tested in bytes."""

import pytest

from varioport._plugins import registry
from varioport._sessions.simulation import SimulatedLine
from varioport.toolkit.nmea import frame

POINT = b"New             ;N  47' 0.847;E 006'13.710;   -20;    20\r\n"


def talker(device, **options):
    simulator = SimulatedLine(registry().device(device), None, options).simulator

    def say(data, now=0.0, baud=None):
        replies = simulator.receive(data, baud or registry().device(device).baud, now)
        return b"".join(reply.data for reply in replies)

    return say


def test_compeo_frames_its_answers_and_skips_bytes_before_a_dollar():
    say = talker("compeo")
    assert say(b"\0$PBRCTRI*4C\r\n") == b"\x13" + frame("PBRCTRI,000,150,1950") + b"\x11"
    assert say(frame("PBRWPR,4548.571,N,01145.714,E,,DELLA-MENA       ,0176")) == b"\x13\x11"
    assert b"$PBRWPS,4548.571,N,01145.714,E,DEL017,DELLA-MENA       ,0176*3F\r\n\x11" in say(
        b"$PBRWPS,*38\r\n"
    )


@pytest.mark.parametrize(
    "request_",
    [
        b"$PBRSNP,*20\r\n",
        b"$PBRSNP,*21\n",
        frame("PBRCTRI,"),
        frame("PBRWPR,4760.000,N,01145.714,E,,Sixty minutes    ,0176"),
        frame("PBRWPR,4700.000,N,01145.714,E,,Not padded,0176"),
        frame("PBRRTMR,"),
    ],
)
def test_compeo_ignores_what_is_not_exactly_right(request_):
    assert talker("compeo")(request_) == b""


@pytest.mark.parametrize(
    ("members", "options", "status"),
    [
        ("PPP", {}, 1),
        ("PP", {}, 2),
        ("PTZ", {}, 2),
        ("P" * 101, {}, 2),
        ("PPP", {"max_elements": 5}, 3),
        ("PPP", {"max_ctrs": 0}, 4),
        ("PQP", {}, 5),
    ],
)
def test_compeo_answers_a_ctr_once_with_its_status(members, options, status):
    say = talker("compeo", **options)
    rows = [
        f"{'Name':17},2000",
        " " * 17,
        *(f"{m},4700.000,N,00800.000,E{',+' * (m in 'TZ')}" for m in members),
    ]
    *others, last = (
        say(frame(f"PBRCTRW,{len(rows):03},{i:03},{row}")) for i, row in enumerate(rows)
    )
    assert (set(others), last) == ({b"\x13\x11"}, b"\x13" + frame(f"PBRANS,{status}") + b"\x11")


def test_6015_points():
    say = talker("6015", max_waypoints=4)
    assert say(b"ACT_32_00\r\n") + say(POINT, now=0.2) == b""  # too late
    assert say(b"ACT_32_00\r\n" + POINT.replace(b"New", b"N#w")) == b"Syntax Error\r\n"
    assert say(b"ACT_32_00\r\n" + POINT) == b" Done\r\n"
    assert say(b"ACT_32_00\r\n" + POINT) == b"already exist\r\n"
    assert say(b"ACT_32_00\r\n" + POINT.replace(b"New", b"Old")) == b"full list\r\n"
    assert say(b"ACT_31_00\r\n").endswith(b";N  47'00.847;E   6'13.710;   -20;    20\r\n Done\r\n")


def test_6015_needs_writing_enabled_and_lays_out_its_flight_book():
    say = talker("6015")
    assert say(b"WFA_11_05\r\n") == b"not ready\r\n"
    assert (
        say(b"ACT_82_00\r\nWFA_11_05\r\nRFA_11\r\nRFA_30\r\n")
        == b"ACT_82_00 Done\r\nWFA_11_05\r\nRFA_11_05\r\nNo Par\r\n"
    )
    widths = [len(field) for field in say(b"ACT_20_00\r\n").split(b"\r\n")[0].split(b";")]
    assert widths == [6, 9, 9, 9, 9, 9, 9, 9, 12, 12, 12, 16, 16, 16]


def test_flarm_mixes_in_periodic_sentences_and_takes_time_to_switch():
    say, ping = talker("flarm"), bytes.fromhex("73 08 00 00 00 00 01 63 1D")
    answer = say(frame("PFLAC,HELLO,GLIDER_PILOTS"))
    assert b"$PFLAU" in answer
    assert answer.endswith(b"$PFLAC,A,ERROR*41\r\n")
    assert say(b"$PFLAV,R*33\r\n", baud=9600) == b""
    assert say(b"$PFLAX*43\r\n").endswith(b"$PFLAX,A*2E\r\n")
    assert say(ping, now=1) == b""
    assert say(ping, now=2)[6] == 0xA0
