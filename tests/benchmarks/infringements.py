"""Checking flights against the French file, against converting them to GPX."""

import json
import statistics
import tempfile
from pathlib import Path

from benchmarks import inputs
from benchmarks.processes import VARIOPORT, heading, row, timed
from benchmarks.speed import FRANCE

ROUNDS = 3
# Ten rows of ten launches, from the Pyrenees to Paris and from the Atlantic to the Alps.
LAUNCHES = [(43.3 + 0.6 * north, 0.2 + 0.7 * east) for north in range(10) for east in range(10)]


def main():
    with tempfile.TemporaryDirectory() as name:
        flights = Path(name) / "flights"
        flights.mkdir()
        for number, launch in enumerate(LAUNCHES):
            (flights / f"{number}.igc").write_bytes(inputs.flight(10_000, *launch))
        check = [VARIOPORT, "infringements", flights, "--airspace", FRANCE, "--json"]
        convert = [VARIOPORT, "convert", flights, f"{name}/gpx/", "--to", "gpx", "--force"]
        pairs = [(timed(check), timed(convert)) for _ in range(ROUNDS)]
    verdicts = json.loads(pairs[0][0][0].stdout)
    assert (len(verdicts), pairs[0][1][0].returncode) == (len(LAUNCHES), 0)
    entries = sum(len(verdict["infringements"]) for verdict in verdicts)
    heading(
        f"100 flights of 10,000 fixes, {entries:,} entries", "Check", "To GPX", "Ratio", "Target"
    )
    for title, column in (("Time", 1), ("CPU time", 2)):
        ours, theirs = (statistics.median(pair[side][column] for pair in pairs) for side in (0, 1))
        row(title, f"{ours:.1f} s", f"{theirs:.1f} s", f"{ours / theirs:.1f}", 3)


if __name__ == "__main__":
    main()
