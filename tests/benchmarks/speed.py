"""Whole processes against GPSBabel, aerofiles and `openair`."""

import compileall
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import inputs
from benchmarks.processes import VARIOPORT, heading, peak_megabytes, row, seconds, side_by_side
from support.places import CORPUS, ROOT

FRANCE = CORPUS / "openair" / "fr_openaip_v2.txt"
AEROFILES = (
    "import sys, aerofiles.openair as o; list(o.Reader(open(sys.argv[1], encoding='utf-8')))"
)
OPENAIR = "import sys, openair; openair.parse_file(sys.argv[1])"
PLAN = ("compeo:sim", "--near", "45.81,6.25", "--radius", "100km", "--fit", "nearest", "--dry-run")
TWO_AT_ONCE = "ls {0}/*.igc | xargs -P 2 -I @ gpsbabel -i igc -f @ -o gpx -F @.gpx"


def jobs(folder):
    def ours(source, sink):
        return [VARIOPORT, "convert", source, folder / f"ours.{sink}", "--force"]

    def theirs(source, sink):
        format = source.suffix[1:].replace("csv", "unicsv")
        return ["gpsbabel", "-i", format, "-f", source, "-o", sink, "-F", folder / f"theirs.{sink}"]

    def made(name, content):
        (folder / name).write_bytes(content)
        return folder / name

    def converted(program, source, sink):
        subprocess.run(program(source, sink), check=True, capture_output=True)
        return (folder / f"{program.__name__}.{sink}").read_bytes()

    long, typical = (
        made("long.igc", inputs.flight(36_000)),
        made("typical.igc", inputs.flight(3500)),
    )
    cup = made("points.cup", inputs.waypoints(17_000))
    twice = made("twice.gpx", converted(theirs, long, "gpx"))  # it makes two tracks of one flight
    gpx = made("once.gpx", re.sub(rb"(?s)<trk>.*?</trk>", b"", twice.read_bytes(), count=1))
    nmea = made("log.nmea", converted(ours, long, "nmea"))
    csv = made("points.csv", converted(ours, cup, "csv"))
    kml = made("track.kml", inputs.gx_track(gpx.read_text()))
    for title, target, source, sink in (
        ("IGC to GPX, 36,000 fixes", 0.5, long, "gpx"),
        ("IGC to KML, 36,000 fixes", 0.33, long, "kml"),
        ("NMEA to GPX, 36,000 fixes", 0.5, nmea, "gpx"),
        ("KML (gx:Track) to GPX, 36,000 fixes", 1.0, kml, "gpx"),
        ("GPX to GPX, 36,000 fixes", 0.8, gpx, "gpx"),
        ("GPX to GPX, 72,000 points", 1.5, twice, "gpx"),
        ("IGC to GPX, a typical 3,500 fixes", 4, typical, "gpx"),
        ("CUP to GPX, 17,000 waypoints", 2.5, cup, "gpx"),
        ("CSV to GPX, 17,000 waypoints", 2, csv, "gpx"),
    ):
        yield title, "GPSBabel", target, ours(source, sink), theirs(source, sink)
    (folder / "batch").mkdir()
    batch = [made(f"batch/{number}.igc", inputs.flight(3000)) for number in range(120)]
    yield (
        "120 flights of 3,000 fixes to a folder",
        "Two GPSBabels at once",
        0.33,
        [VARIOPORT, "convert", *batch, f"{folder}/out/", "--to", "gpx", "--force"],
        ["sh", "-c", TWO_AT_ONCE.format(folder / "batch")],
    )
    if FRANCE.exists():
        aerofiles, openair = ([sys.executable, "-c", code, FRANCE] for code in (AEROFILES, OPENAIR))
        title = "The French openAIP file, read and rewritten"
        yield title, "aerofiles, only reading", 1.0, ours(FRANCE, "openair"), aerofiles
        title = "The same, planned within 100 km of Annecy"
        yield title, "`openair`, only parsing", 6, [VARIOPORT, "convert", FRANCE, *PLAN], openair
    importing = [sys.executable, "-c", "import numpy, click, pluggy"]
    yield (
        "A typical flight to GPX",
        "Importing numpy, click and pluggy",
        1.3,
        ours(typical, "gpx"),
        importing,
    )
    yield "`--help`", "Importing numpy, click and pluggy", 1.0, [VARIOPORT, "--help"], importing


def main(wanted=""):
    """With a word, only the jobs that have it in their titles."""
    for package in ("core", "plugins"):  # as pip does on installing
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        heading("Job", "Peer", "Ours", "Peer's", "Ratio", "Target", "Our peak memory")
        for title, peer, target, ours, theirs in jobs(folder):
            if wanted not in title:
                continue
            a, b, ratio = side_by_side(ours, theirs, rounds=9)
            row(
                title,
                peer,
                f"{a:.2f} s",
                f"{b:.2f} s",
                f"{ratio:.2f}",
                target,
                f"{peak_megabytes(ours):.0f} MB",
            )
        if wanted:
            return
        heading("A million fixes", "Time", "Peak memory")
        (folder / "million.igc").write_bytes(inputs.flight(1_000_000))
        for source, sink in (("igc", "gpx"), ("igc", "kml"), ("gpx", "again.gpx")):
            command = [
                VARIOPORT,
                "convert",
                folder / f"million.{source}",
                folder / f"million.{sink}",
                "--force",
            ]
            row(
                f"{source.upper()} to {sink[-3:].upper()}",
                f"{seconds(command):.1f} s",
                f"{peak_megabytes(command):.0f} MB",
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
