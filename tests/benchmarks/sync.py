"""How the time of a sync grows with the number of tasks in a CUP file. The target is 12 times."""

import os
import random
import tempfile
import time
from pathlib import Path

import varioport
from benchmarks.processes import heading, row
from varioport import Dataset, Position, Report, Route, Waypoint

COUNTS = (50, 500)


def club_file(path, tasks):
    chance = random.Random(tasks)
    points = [
        Waypoint(f"Point {n}", Position(chance.uniform(44, 48), chance.uniform(5, 15)), 500)
        for n in range(4 * tasks)
    ]
    routes = [Route(f"Task {n}", tuple(chance.sample(points, 6))) for n in range(tasks)]
    varioport.write(Dataset.of([*points, *routes]), path, report=Report())


def seconds(a, b, **options):
    start = time.process_time()
    varioport.sync(a, b, report=Report(), **options)
    return time.process_time() - start


def runs(tasks, ending):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["VARIOPORT_DATA"] = folder
        a, b = Path(folder, "a.cup"), Path(folder, f"b{ending}")
        club_file(a, tasks)
        varioport.write(Waypoint("Own", Position(43, 5)), b, report=Report())
        return seconds(a, b), seconds(a, b), seconds(a, b, track_changes=False)


def main():
    heading("Sync of a CUP file", *(f"{count} tasks" for count in COUNTS), "Time grows")
    for ending in (".cup", ".gpx"):
        few, many = (
            map(min, zip(*(runs(count, ending) for _ in range(3)), strict=True)) for count in COUNTS
        )
        for run, a, b in zip(("first run", "second run", "union"), few, many, strict=True):
            row(f"With {ending}, {run}", f"{a:.2f} s", f"{b:.2f} s", f"{b / a:.1f}x")


if __name__ == "__main__":
    main()
