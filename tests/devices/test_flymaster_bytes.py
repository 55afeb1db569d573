"""The Flymaster's bytes, against real lines and the layouts that its clients agree on."""

import struct
from functools import reduce
from operator import xor

import pytest

import varioport
from varioport import Position, Report
from varioport.instrument import Garbled, Identity, Link, Silence
from varioport.toolkit.nmea import frame
from varioport_plugins.devices.flymaster import codec, packets, sectors
from varioport_plugins.devices.flymaster.driver import Flymaster

IDENTITY = b"$PFMSNP,GpsSD,,02988,1.06j, 872.20,*3C\r\n"
NEXT, AGAIN = b"\xb1", b"\xb2"
KEY = bytes.fromhex("A1A1 11 80 A0072B00 00ADF8FF DC05 0821 205E262E 31")
DELTA = bytes.fromhex("A2A2 06 80 05FB01FF01 87")
END = b"\xa3\xa3"
FIXES = ["B1000004700000N00800000EA0149901500", "B1000014700005N00800005EA0150001501"]
TEN_O_CLOCK = 0x2E265E20


class Script:
    """A line on which each request has its answers, in turn; the last one for good."""

    def __init__(self, answers, waiting=b""):
        self.answers, self.waiting, self.clock = answers, waiting, 0.0

    def send(self, data):
        if turns := self.answers.get(data):
            self.waiting += turns.pop(0) if len(turns) > 1 else turns[0]

    def receive(self, timeout):
        data, self.waiting = self.waiting[:7], self.waiting[7:]
        self.clock += 0 if data else timeout
        return data

    def now(self):
        return self.clock


def driver(report, **answers):
    script = {frame("PFMSNP,"): [IDENTITY]}
    script |= {
        frame(r): answers[k]
        for k, r in (("book", "PFMDNL,LST,"), ("points", "PFMWPL,"))
        if k in answers
    }
    return Flymaster(Link(Script(script), 57_600), report)


def information(length=63):
    names = (
        b"17\0\xffjunk"
        + b"J\xfcrg\0garbage\0\0\0"
        + b"Axis".ljust(15, b"\0")
        + b"Mercury".ljust(15)
    )
    data = (bytes(8) + names).ljust(length, b"?")
    return bytes([0xA0, 0xA0, length, *data, reduce(xor, data, length)])


def lines(recording, report=None):
    return (
        recording.igc(Identity("GpsSD", "1", "2.03h"), "it", report or Report())
        .decode()
        .split("\r\n")
    )


def fixes(recording, report=None):
    return [line for line in lines(recording, report) if line.startswith("B")]


def download(first, next, again=()):
    link = Link(Script({NEXT: next, AGAIN: list(again)}, first), 57_600)
    return packets.receive(link, lambda _: None)


def stored(*contents):
    data = b"".join((bytes(12) + b"".join(each)).ljust(4096, b"\xff") for each in contents)
    return data + bytes(reduce(xor, data[lane::8]) for lane in range(8))


def key(first, pressure, north=2_820_000, west=-480_000, height=1500, time=TEN_O_CLOCK):
    data = struct.pack("<BBiihhI", first, 0, north, west, height, pressure, time)
    return data.ljust(first & 0x1F, b"\0")


def delta(first, *changes):
    return struct.pack("<BbbbbB", first, *changes).ljust(first & 0x1F, b"\0")


@pytest.mark.parametrize(
    ("fields", "identity"),
    [
        ("GpsSD,,00857,1.06p,1019.87,", ("GpsSD", "00857", "1.06p")),
        ("Flymaster F1,HW:1,FW:1.16,123", ("Flymaster F1", "123", "1.16")),
    ],
)
def test_identities(fields, identity):
    assert codec.decode_identity(fields)[:3] == identity


def test_real_waypoint_lines(report):
    listed = (
        b"$PFMWPL, 45.92732,N,  6.35088,E,1993,LACHAT THONES   ,0*01\r\n"
        b"\x00$PFMWPL,047.0737,N,047.0737,E,0,B01 ERROR EXAMPL,0*21\r\n"
    ) + b"$PFMWPL,001.5000,S,070.2500,W,-3,A*B,$C          ,1*%02X\r\n" % reduce(
        xor, b"PFMWPL,001.5000,S,070.2500,W,-3,A*B,$C          ,1"
    )
    found = driver(report, points=[listed]).read(["waypoints"]).waypoints
    assert [(w.name, *w.position, w.elevation, w.kind) for w in found] == [
        ("LACHAT THONES", 45.92732, 6.35088, 1993, None),
        ("B01 ERROR EXAMPL", 47.0737, 47.0737, 0, None),
        ("A*B,$C", -1.5, -70.25, -3, "outlanding"),
    ]
    point = codec.FlymasterPoint("B01 ERROR EXAMPL", Position(47.0738, 47.0738), 0, False)
    request = frame(codec.encode_point(point, with_landing=True))
    assert request == b"$PFMWPR,4704.428,N,04704.428,E,,B01 ERROR EXAMPL,0000,0*13\r\n"


def test_a_list_that_ends_early_at_a_line_is_asked_for_again(report):
    one, two = (frame(f"PFMWPL,045.0000,N,006.0000,E,1,{name:16},0") for name in "AB")
    assert len(driver(report, points=[one, one + two]).read(["waypoints"]).waypoints) == 2


def test_flight_lists(report, told):
    real = b"$PFMLST,025,025,28.06.16,12:33:05,01:15:10*35\r\n"
    [flight] = driver(report, book=[real]).flights()
    assert (str(flight.start), str(flight.duration)) == ("2016-06-28 12:33:05+00:00", "1:15:10")
    assert told("flymaster-list-short", "25")
    assert codec.decode_flight("001,000,28.06.16,12:33:05,01:15:10").stamp == "160628123305"
    zeros = frame("PFMLST,000,000,00.00.00,00:00:00,00:00:00")
    assert driver(report, book=[zeros]).flights() == driver(report).flights() == []
    undated = [frame(f"PFMLST,002,00{n},00.00.00,00:00:00,00:10:00") for n in (0, 1)]
    assert len({each.filename for each in driver(report, book=[b"".join(undated)]).flights()}) == 2
    assert told("flymaster-same-start")


@pytest.mark.parametrize("length", [61, 63])
def test_the_worked_example_of_packets(length):
    recording = download(b"$GPRMC,\r\n" + information(length), [KEY, DELTA, END])
    assert fixes(recording) == FIXES
    assert {"HFDTE140724", "HFPLTPILOTINCHARGE:Juerg", "HFGTYGLIDERTYPE:Axis Mercury"} < set(
        lines(recording)
    )


def test_early_deltas_and_repeated_fixes_are_dropped(report, told):
    recording = download(information(), [DELTA, KEY, DELTA, KEY, DELTA, END])
    assert fixes(recording, report) == FIXES
    assert told("flymaster-fixes-without-key")


def test_a_damaged_packet_is_asked_for_again_but_never_applied_twice():
    damaged = DELTA[:4] + b"\x06" + DELTA[5:]
    assert fixes(download(information(), [KEY, damaged, END], [DELTA])) == FIXES
    with pytest.raises(Garbled, match="twice"):
        download(information(), [KEY, DELTA, b"\xff", END], [DELTA])
    with pytest.raises(Silence):
        download(information(), [KEY, DELTA, b""], [DELTA])


def test_every_record_of_a_sector(report, told):
    summary = b"\x1e" + bytes(range(1, 30))
    task = [
        struct.pack("<BBHHii16s", 0x1E, 0, 400, 0, 2_820_000, east, name)
        for east, name in ((480_000, b"Start"), (-90_000, b"Goal"))
    ]
    first = [
        summary,
        b"\x31" + b"Ann\0junk".ljust(16),
        struct.pack("<BBBI", 0x47, 2, 0, TEN_O_CLOCK),
        *task,
    ]
    first += [key(0x93, 8456), b"\x6c" + b"\xff" * 11, delta(0x88, 5, -5, 1, -1, 1)]
    second = [
        delta(0x86, 1, 1, 0, 0, 200),
        struct.pack("<BIh", 0x27, TEN_O_CLOCK + 205, 1490),
        delta(0x08, 0, 0, 0, 0, 9),
        key(0xD5, -30, -2_010_000, 4_215_000, -12, TEN_O_CLOCK + 300),
        delta(0xCA, -1, 1, 2, 3, 1),
    ]
    written = lines(sectors.decode(b"\r\n" + stored(first, second)), report)
    assert [line for line in written if line.startswith(("B", "C", "HFPLT"))] == [
        "HFPLTPILOTINCHARGE:Ann",
        "C140724100000140724000100",
        "C0000000N00000000ETAKEOFF",
        "C4700000N00800000EStart",
        "C4700000N00130000WGoal",
        "C0000000N00000000ELANDING",
        *FIXES,
        "B1003214700006N00800004EA0150001501",
        "B1003254700006N00800004EV0149000000",
        "B1003304700006N00800004EV0150000000",
        "B1005003330000S07015000WA-0030-0012",
        "B1005013330001S07015001WA-0027-0010",
    ]
    assert told("flymaster-sensors-lost")


def test_damage_within_a_sector_never_shifts_later_fixes(report, told):
    later = key(0x93, 8456, time=TEN_O_CLOCK + 60)
    data = stored([key(0x93, 8456), b"\x80"], [delta(0x88, 9, 9, 9, 9, 1), later])
    assert fixes(sectors.decode(data), report) == [FIXES[0], FIXES[0].replace("B1000", "B1001")]
    assert told("flymaster-sector-damaged")


@pytest.mark.parametrize("at", [0, 20, 4095, 4100])
def test_sectors_with_a_wrong_or_missing_byte_are_refused(at):
    data = stored([key(0x93, 8456)])
    for middle in (bytes([data[at] ^ 4]), b""):
        with pytest.raises(Garbled):
            sectors.decode(data[:at] + middle + data[at + 1 :])


def test_a_flight_is_dated_by_its_valid_fixes(report, told):
    recording = sectors.decode(stored([key(0x13, 8456, time=5), key(0x93, 8456)]))
    assert "HFDTE140724" in lines(recording, report)
    assert told("flymaster-fixes-impossible")
    with pytest.raises(varioport.InstrumentError, match="no fixes"):
        lines(sectors.decode(stored([])))
