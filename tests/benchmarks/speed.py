"""Whole processes against GPSBabel and aerofiles."""

import compileall
import shutil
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
TWO_AT_ONCE = "ls {0}/*.igc | xargs -P 2 -I @ gpsbabel -i igc -f @ -o gpx -F @.gpx"


def jobs(folder):
    def ours(source, sink):
        return [VARIOPORT, "convert", source, folder / f"ours.{sink}", "--force"]

    def theirs(source, sink):
        return [
            "gpsbabel",
            "-i",
            source.suffix[1:],
            "-f",
            source,
            "-o",
            sink,
            "-F",
            folder / f"theirs.{sink}",
        ]

    long, typical, points = folder / "long.igc", folder / "typical.igc", folder / "points.gpx"
    long.write_bytes(inputs.flight(36_000))
    typical.write_bytes(inputs.flight(3000))
    subprocess.run(theirs(long, "gpx"), check=True)  # it makes two tracks of one flight
    shutil.move(folder / "theirs.gpx", points)
    (folder / "batch").mkdir()
    batch = [shutil.copy(typical, folder / "batch" / f"{number}.igc") for number in range(120)]
    yield "IGC to GPX, 36,000 fixes", 1.0, ours(long, "gpx"), theirs(long, "gpx")
    yield "IGC to KML, 36,000 fixes", 0.33, ours(long, "kml"), theirs(long, "kml")
    yield "GPX to GPX, 72,000 points", 1.5, ours(points, "gpx"), theirs(points, "gpx")
    yield (
        "120 flights of 3,000 fixes to a folder",
        0.33,
        [VARIOPORT, "convert", *batch, f"{folder}/out/", "--to", "gpx", "--force"],
        ["sh", "-c", TWO_AT_ONCE.format(folder / "batch")],
    )
    if FRANCE.exists():
        yield (
            "French OpenAIP file",
            1.0,
            ours(FRANCE, "openair"),
            [sys.executable, "-c", AEROFILES, FRANCE],
        )
    yield (
        "`--help`",
        1.0,
        [VARIOPORT, "--help"],
        [sys.executable, "-c", "import numpy, click, pluggy"],
    )
    yield "IGC to GPX, a typical 3,000 fixes", "none", ours(typical, "gpx"), theirs(typical, "gpx")


def main():
    for package in ("core", "plugins"):  # as pip does on installing
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        heading("Job", "Ours", "Peer", "Ratio", "Target", "Our peak memory")
        for title, target, ours, theirs in jobs(folder):
            a, b, ratio = side_by_side(ours, theirs, rounds=9)
            row(
                title,
                f"{a:.2f} s",
                f"{b:.2f} s",
                f"{ratio:.2f}",
                target,
                f"{peak_megabytes(ours):.0f} MB",
            )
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
    main()
