"""Made-up inputs of any size."""

import math
import random
import re


def flight(fixes, lat=46.5, lon=8.0):
    """One fix a second, gliding and circling by turns, with two extensions as most loggers have."""
    lines = ["AXXX001", "HFDTE190726", "HFGTYGLIDERTYPE:Benchmark", "I023638FXA3940SIU"]
    height = 1800.0
    for second in range(fixes):
        circling = second % 600 < 200
        heading = second / 3.5 if circling else second / 2500
        lat, lon = lat + math.cos(heading) * 1e-4, lon + math.sin(heading) * 1.4e-4
        height += (2 if circling else -1) + 0.8 * math.sin(second / 9)
        clock = (8 * 3600 + second) % 86_400
        north, east = divmod(round(lat * 60_000), 60_000), divmod(round(lon * 60_000), 60_000)
        lines.append(
            f"B{clock // 3600:02}{clock // 60 % 60:02}{clock % 60:02}{north[0]:02}{north[1]:05}N"
            f"{east[0]:03}{east[1]:05}EA{height - 40:05.0f}{height:05.0f}{second % 7:03}09"
        )
    return "\r\n".join([*lines, "G0123456789ABCDEF", ""]).encode()


def waypoints(count):
    """A CUP file like a national one: mostly plain points, and every tenth an airfield."""
    chance = random.Random(1)
    lines = ["name,code,country,lat,lon,elev,style,rwdir,rwlen,freq,desc"]
    for number in range(count):
        lat = f"{chance.randint(44, 48)}{chance.uniform(0, 59.9):06.3f}N"
        lon = f"{chance.randint(5, 15):03}{chance.uniform(0, 59.9):06.3f}E"
        runway = f"2,{number % 18 * 10:03},{number % 9 * 100 + 400}.0m,1{number % 17 + 18}.500"
        more = "1,,," if number % 10 else runway
        note = '"Near the ridge"' if number % 3 else ""
        height = chance.randint(200, 3500)
        lines.append(f'"Point {number}",P{number},CH,{lat},{lon},{height}.0m,{more},{note}')
    return "\r\n".join([*lines, ""]).encode()


def gx_track(gpx):
    """The points of a GPX track as KML, in the form that phones and Google Earth save."""
    points = re.findall(r'(?s)<trkpt lat="(.*?)" lon="(.*?)".*?<ele>(.*?)<.*?<time>(.*?)<', gpx)
    times = "".join(f"<when>{time}</when>\n" for *_, time in points)
    places = "".join(f"<gx:coord>{lon} {lat} {ele}</gx:coord>\n" for lat, lon, ele, _ in points)
    return (
        '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">'
        f"<Document><Placemark><name>Flight</name><gx:Track>\n{times}{places}</gx:Track>"
        "</Placemark></Document></kml>"
    ).encode()
