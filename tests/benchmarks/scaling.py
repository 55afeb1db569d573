"""Reading time and memory up to ten times the largest corpus file (2.9 MB), for every reader."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import varioport
from benchmarks import inputs
from benchmarks.processes import heading, peak_megabytes, row, seconds
from support.places import SAMPLES

READ = "import sys, varioport; varioport.read(sys.argv[1], report=varioport.Report())"
SIZES = (2.9e6, 29e6)


def make(path, format, size):
    """A file of about this size, from a small trial."""

    def write(count):
        if format in ("igc", "gpx", "kml", "geojson", "nmea"):
            path.write_bytes(inputs.flight(count))
            dataset = varioport.read(path, report=varioport.Report())
        else:
            kind = varioport.Kind.AIRSPACES if format == "openair" else varioport.Kind.WAYPOINTS
            sample = SAMPLES / ("airspace.openair" if format == "openair" else "task.cup")
            items = varioport.read(sample, report=varioport.Report()).items(kind)
            dataset = varioport.Dataset.of(
                replace(items[n % len(items)], name=f"N{n}") for n in range(count)
            )
        varioport.write(dataset, path, format=format, force=True, report=varioport.Report())

    write(1000)
    write(round(1000 * size / path.stat().st_size))


def main():
    heading("Format", "2.9 MB", "29 MB", "Time grows", "Memory grows")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        for format in (
            "igc",
            "gpx",
            "kml",
            "geojson",
            "nmea",
            "openair",
            "cup",
            "csv",
            "geo",
            "ozi",
            "compegps",
        ):
            results = []
            for size in SIZES:
                make(path, format, size)
                command = [sys.executable, "-c", READ, path]
                results.append((seconds(command), peak_megabytes(command)))
            cells = [f"{time:.1f} s, {memory:.0f} MB" for time, memory in results]
            row(format, *cells, *(f"{b / a:.1f}x" for a, b in zip(*results, strict=True)))


if __name__ == "__main__":
    main()
