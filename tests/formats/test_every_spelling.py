"""Random positions, in every spelling and precision, through every text reader.

A reader must get its own spellings right. Any other it may refuse, but never misread.
"""

import json
import random
from itertools import product

import pytest

import varioport
from varioport import Position, Report, VarioportError
from varioport.model import Circle

# The templates get the whole degrees, minutes and seconds, and the last part with its decimals.
DEGREES = ["{sign}{d}"]
LETTERED_DEGREES = ["{d}{h}", "{d} {h}", "{h}{d}", "{d}° {h}"]
MINUTES = ["{D}:{m}{h}", "{P}:{m} {h}", "{D}°{m}'{h}", "{h} {D} {m}", "{D} {m} {h}"]
PACKED_MINUTES = ["{P}{m}{h}"]
SECONDS = [
    *("{P}:{M}:{s} {h}", "{D}:{M}:{s}{h}", "{h}{P}:{M}:{s}", "{D}°{M}'{s}\"{h}"),
    *("{D} {M} {s} {h}", "{P}{M}{s}{h}", "{P}.{M}.{s}{h}"),
]
GPSDUMP = ["{h} {P} {M} {s}"]
WITH_LETTERS = [*LETTERED_DEGREES, *MINUTES, *PACKED_MINUTES, *SECONDS, *GPSDUMP]
ALL = [*DEGREES, *WITH_LETTERS]

OPENAIR = "AC R\nAN A\nAL GND\nAH FL95\n"
CUP = "name,code,country,lat,lon,elev,style\n"
# For each reader: the file's name, its text, and the spellings that it must read.
READERS = {
    "openair centre": ("a.txt", OPENAIR + "V X={lat} {lon}\nDC 1\n", WITH_LETTERS),
    "openair point": ("a.txt", OPENAIR + "DP {lat} {lon}\n{corners}", WITH_LETTERS),
    "openair comma": ("a.txt", OPENAIR + "DP {lat}, {lon} * mast\n{corners}", WITH_LETTERS),
    "openair label": ("a.txt", OPENAIR + "DP {lat} {lon} c5\n{corners}", WITH_LETTERS),
    "faf": ("a.faf", OPENAIR + "DP {lat} {lon}\n{corners}", WITH_LETTERS),
    "csv": ("a.csv", "name;lat;lon\nA;{lat};{lon}\n", ALL),
    "csv one cell": ("a.csv", "name;coordinates\nA;{lat} / {lon}\n", ALL),
    "cup": ("a.cup", CUP + "A,A,,{lat},{lon},5m,1\n", PACKED_MINUTES),
    "geo": ("a.wpt", "$FormatGEO\nA  {lat}    {lon}  5  x\n", GPSDUMP),
    "ozi": (
        "a.wpt",
        "OziExplorer Waypoint File Version 1.1\nWGS 84\nR\nR\n1,A,{lat},{lon}\n",
        DEGREES,
    ),
    "compegps": ("a.wpt", "G  WGS 84\nU  1\nW  A A {lat} {lon} 27-MAR-62 00:00:00 5 x\n", []),
    "pcx5": ("a.wpt", "I  PCX5 2.09\nU  LAT LON DEG\nW  A  {lat} {lon}\n", ["{h}{d}"]),
    "gpx": ("a.gpx", "<gpx><wpt lat='{lat}' lon='{lon}'><name>A</name></wpt></gpx>", DEGREES),
    "kml": (
        "a.kml",
        "<kml><Placemark><name>A</name><Point><coordinates>{lon},{lat}</coordinates></Point>"
        "</Placemark></kml>",
        DEGREES,
    ),
    "geojson": ("a.geojson", '{{"type":"Point","coordinates":[{json_lon},{json_lat}]}}', DEGREES),
    "xctsk": (
        "a.xctsk",
        '{{"taskType":"CLASSIC","version":1,"turnpoints":[{{"radius":400,"waypoint":'
        '{{"name":"A","altSmoothed":5,"lat":{json_lat},"lon":{json_lon}}}}}]}}',
        [],
    ),
    "tsk": (
        "a.tsk",
        "<Task type='RT'><Point type='Start'><Waypoint name='A'><Location latitude='{lat}' "
        "longitude='{lon}'/></Waypoint><ObservationZone type='FAISector'/></Point></Task>",
        DEGREES,
    ),
}


def spelled(template, value, letters, decimals):
    """The text, and the degrees that it means after rounding."""
    parts = 3600 if "{s}" in template else 60 if "{m}" in template else 1
    whole, fraction = divmod(round(abs(value) * parts * 10**decimals), 10**decimals)
    tail = f".{fraction:0{decimals}}" if decimals else ""
    text = template.format(
        sign="-" * (value < 0),
        h=letters[value < 0],
        d=f"{whole}{tail}",
        D=whole // parts,
        P=f"{whole // parts:0{2 if letters == 'NS' else 3}}",
        m=f"{whole % 60:02}{tail}",
        M=f"{whole // 60 % 60:02}",
        s=f"{whole % 60:02}{tail}",
    )
    return text, (whole + fraction / 10**decimals) / parts * (-1 if value < 0 else 1)


def first_position(dataset):
    if dataset.airspaces:
        boundary = dataset.airspaces[0].boundary
        return boundary.centre if isinstance(boundary, Circle) else boundary.parts[0]
    return (dataset.waypoints or dataset.routes[0].waypoints)[0].position


@pytest.mark.parametrize("reader", READERS)
def test_a_position_is_read_right_or_reported(reader, tmp_path):
    name, layout, own = READERS[reader]
    chance, read = random.Random(reader), 0
    for template, decimals in product(ALL, (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 14)):
        north, east = chance.choice([-1, 1]), chance.choice([-1, 1])
        place = north * chance.uniform(1, chance.choice([10, 85])), east * chance.uniform(1, 179)
        lat, true_lat = spelled(template, place[0], "NS", decimals)
        lon, true_lon = spelled(template, place[1] / chance.choice([1, 15]), "EW", decimals)
        corners = "".join(
            "DP {} {}\n".format(
                spelled(SECONDS[0], true_lat + dy, "NS", 0)[0],
                spelled(SECONDS[0], true_lon + dx, "EW", 0)[0],
            )
            for dy, dx in ((0.2, 0), (0.2, 0.3))
        )
        as_json = {"json_lat": json.dumps(lat), "json_lon": json.dumps(lon)}
        text = layout.format(lat=lat, lon=lon, corners=corners, **as_json)
        (tmp_path / name).write_text(text, "utf-8")
        report = Report()
        try:
            dataset = varioport.read(name, report=report)
        except VarioportError:
            dataset = None
        if dataset and report.verdict().outcome == "done":
            expected = pytest.approx(Position(true_lat, true_lon), abs=1e-6)
            assert first_position(dataset) == expected, text
            read += 1
        else:
            assert template not in own, text
    assert read
