"""Waypoints and routes as NMEA sentences."""

from functools import reduce
from operator import xor

from support.builders import point

ALPHA, BRAVO = "GPWPL,4700.000,N,00830.000,E,ALPHA", "ECWPL,3330.00,S,07015.00,W,BRAVO"


def log(*bodies):
    return "".join(f"${body}*{reduce(xor, body.encode()):02X}\r\n" for body in bodies).encode()


def test_each_waypoint_is_read_once(load, report):
    magellan = "PMGNWPL,4615.000,N,00700.000,E,0001000,F,Süd,Top landing,a"
    assert load("a.txt", log(ALPHA, BRAVO, ALPHA, magellan)).waypoints == (
        point("ALPHA", 47, 8.5, None),
        point("BRAVO", -33.5, -70.25, None),
        point("Süd", 46.25, 7, 304.8, description="Top landing"),
    )
    assert not report.entries


def test_a_route_is_put_together_from_its_sentences(load, told):
    routes = "GPRTE,2,2,c,Tour,ALPHA", "GPRTE,2,1,c,Tour,ALPHA,BRAVO", "GPRTE,1,1,c,Lost,ALPHA,ZULU"
    [route] = load("a.nmea", log(*routes, ALPHA, BRAVO)).routes
    assert [route.name, *(w.name for w in route.waypoints)] == ["Tour", "ALPHA", "BRAVO", "ALPHA"]
    assert len(told("nmea-route-incomplete", "ZULU")) == 1


def test_a_damaged_waypoint_is_reported_by_line(load, told):
    data = log(ALPHA, BRAVO, "GPWPL,,,,,EMPTY").replace(b"3330", b"3331")
    assert len(load("a.nmea", data).waypoints) == 1
    assert told("waypoint-unreadable") == [2, 3]
