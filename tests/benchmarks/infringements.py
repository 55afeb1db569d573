"""Checking 100 flights: against converting them to GPX, and with terrain against without."""

import gzip
import itertools
import json
import random
import shutil
import statistics
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import inputs
from benchmarks.processes import VARIOPORT, heading, peak_megabytes, row, timed
from benchmarks.speed import FRANCE
from support.places import CORPUS
from support.terrain import REAL_TILES

ROUNDS = 3
ALPS = CORPUS / "openair" / "alps_race_restrictions.txt"
# Ten rows of ten launches, from the Pyrenees to Paris and from the Atlantic to the Alps.
LAUNCHES = [(43.3 + 0.6 * north, 0.2 + 0.7 * east) for north in range(10) for east in range(10)]
# The same number within the real tiles, where many limits are above ground.
ALPINE_LAUNCHES = [
    (45.3 + 0.1 * north, 6.05 + 0.03 * east) for north in range(5) for east in range(10)
]
ALPINE_LAUNCHES += [
    (46.25 + 0.1 * north, 6.3 + 0.2 * east) for north in range(5) for east in range(10)
]


def write_flights(folder, launches):
    folder.mkdir()
    for number, launch in enumerate(launches):
        (folder / f"{number}.igc").write_bytes(inputs.flight(10_000, *launch))
    return folder


def finer_tiles(folder):
    """The real tiles at one second of arc, the size that `get terrain` downloads."""
    folder.mkdir()
    for path in REAL_TILES.glob("*.hgt.gz"):
        grid = np.frombuffer(gzip.decompress(path.read_bytes()), ">i2").reshape(1201, 1201)
        for _ in range(2):
            grid = np.array([np.interp(np.arange(3601) / 3, range(1201), line) for line in grid]).T
        (folder / path.name).write_bytes(gzip.compress(grid.round().astype(">i2").tobytes(), 6))
    return folder


def compare(ours, theirs, target):
    """Print the times of two commands, and return the JSON that the first printed."""
    pairs = [(timed(ours), timed(theirs)) for _ in range(ROUNDS)]
    for title, column in (("Time", 1), ("CPU time", 2)):
        a, b = (statistics.median(pair[side][column] for pair in pairs) for side in (0, 1))
        row(title, f"{a:.1f} s", f"{b:.1f} s", f"{a / b:.2f}", target)
    checks = json.loads(pairs[0][0][0].stdout)
    assert (len(checks), b"error" in pairs[0][1][0].stderr) == (100, False)
    return checks


def against_conversion(folder):
    flights = write_flights(folder / "france", LAUNCHES)
    check = [VARIOPORT, "infringements", flights, "--airspace", FRANCE, "--json"]
    convert = [VARIOPORT, "convert", flights, f"{folder}/gpx/", "--to", "gpx", "--force"]
    heading("100 flights of 10,000 fixes", "Check", "To GPX", "Ratio", "Target")
    checks = compare(check, convert, 3)
    row("Entries", sum(len(each["infringements"]) for each in checks), "", "", "")


def with_terrain(folder):
    flights = write_flights(folder / "alps", ALPINE_LAUNCHES)
    check = [
        VARIOPORT,
        "infringements",
        flights,
        "--airspace",
        FRANCE,
        "--airspace",
        ALPS,
        "--json",
    ]
    for size, tiles in (("1201", REAL_TILES), ("3601", finer_tiles(folder / "tiles"))):
        heading(f"100 Alpine flights, tiles of {size}", "Terrain", "Without", "Ratio", "Target")
        judged = [*check, "--terrain", tiles]
        checks = compare(judged, check, 1.5)
        assert any(f["code"] == "terrain-used" for each in checks for f in each["findings"])
        peaks = [peak_megabytes(each, check=False) for each in (judged, check)]
        row("Peak of the largest process", *(f"{each:.0f} MB" for each in peaks), "", "+300 MB")


def over_many_tiles(folder):
    """A season's flights are in the order of their dates, and so lie all over the tiles."""
    chance, many = random.Random(1), folder / "many"
    many.mkdir()
    fine = sorted((folder / "tiles").iterdir())
    for number, (lat, lon) in enumerate(itertools.product(range(43, 49), range(8))):
        shutil.copy(fine[number % len(fine)], many / f"N{lat}E{lon:03}.hgt.gz")
    launches = [(chance.uniform(43.3, 48.4), chance.uniform(0.2, 7)) for _ in range(100)]
    flights = write_flights(folder / "season", launches)
    check = [VARIOPORT, "infringements", flights, "--airspace", FRANCE, "--json"]
    heading("100 flights over 48 tiles of 3601", "Terrain", "Without", "Ratio", "Target")
    compare(judged := [*check, "--terrain", many], check, 4)
    peaks = [peak_megabytes(each, check=False) for each in (judged, check)]
    row("Peak of the largest process", *(f"{each:.0f} MB" for each in peaks), "", "+300 MB")


def main():
    with tempfile.TemporaryDirectory() as name:
        against_conversion(Path(name))
        with_terrain(Path(name))
        over_many_tiles(Path(name))


if __name__ == "__main__":
    main()
