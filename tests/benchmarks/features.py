"""Each further job on a small and a large input, as a command and as a call in Python."""

import os
import tempfile
import time
import warnings
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

import varioport
from benchmarks import inputs
from benchmarks.processes import VARIOPORT, heading, row, seconds
from support.places import CORPUS, SAMPLES
from support.workbooks import workbook
from varioport.cli import cli

POINT = (
    "<Trackpoint><Time>{}Z</Time><Position><LatitudeDegrees>{}</LatitudeDegrees><LongitudeDegrees>{}"
    "</LongitudeDegrees></Position><AltitudeMeters>{}</AltitudeMeters></Trackpoint>\n"
)


def made(name, content):
    Path(name).write_bytes(content)
    return name


def tcx(flight):
    [track] = varioport.read(flight).tracks
    points = "".join(map(POINT.format, track.time, track.lat, track.lon, track.altitude))
    activity = f"<Activities><Activity><Lap><Track>{points}</Track></Lap></Activity></Activities>"
    return f"<TrainingCenterDatabase>{activity}</TrainingCenterDatabase>".encode()


def jobs(fixes, waypoints, flights, airspace, site):
    flight, cup = made("f.igc", inputs.flight(fixes)), made("p.cup", inputs.waypoints(waypoints))
    points = varioport.read(cup).waypoints
    rows = [
        ["name", "lat", "lon", "elevation"],
        *([p.name, *p.position, p.elevation] for p in points),
    ]
    yield "`info`, with the cross-country distance", "info", flight
    yield "`logbook`", "logbook", flights
    for title, source, sink in (
        ("A flight to CSV", flight, "f.csv"),
        ("A flight from CSV", "f.csv", "f.gpx"),
        ("TCX to GPX", made("f.tcx", tcx(flight)), "f.gpx"),
        ("XLSX to GPX", made("p.xlsx", workbook(Points=rows)), "p.gpx"),
        ("CUP to WinPilot", cup, "p.dat"),
        ("WinPilot to CUP", "p.dat", "again.cup"),
        ("OpenAir to CUB", airspace, "a.cub"),
        ("CUB to OpenAir", "a.cub", "a.openair"),
        ("OpenAir to CSV", airspace, "a.csv"),
    ):
        yield title, "convert", source, sink, "--force"
    near = "--near", site, "--radius", "50km"
    yield "A briefing as PDF", "convert", airspace, "a.pdf", *near, "--force"
    varioport.convert(airspace, "compeo:sim=c.json", filters={"near": site, "radius": "50km"})
    yield "`update`", "update", "compeo:sim=c.json"


def timings(*arguments):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["VARIOPORT_DATA"] = f"{folder}/data"
        for title, *words in jobs(*arguments):
            for _ in range(2):  # the first loads the code
                began = time.perf_counter()
                assert CliRunner().invoke(cli, list(map(str, words))).exit_code == 0, words
                call = time.perf_counter() - began
            yield title, f"{seconds([VARIOPORT, *words]):.2f} s", f"{call:.2f} s"


def main():
    warnings.simplefilter("ignore", varioport.VarioportWarning)
    small = list(
        timings(3500, 100, SAMPLES / "flight.igc", SAMPLES / "airspace.openair", "46.8,8.2")
    )
    large = timings(
        100_000, 17_000, CORPUS / "igc", CORPUS / "openair" / "de_2026_oa1.txt", "50,8.6"
    )
    heading("Job", "Small, command", "Small, in Python", "Large, command", "Large, in Python")
    for first, second in zip(small, large, strict=True):
        row(*first, *second[1:])


if __name__ == "__main__":
    main()
