"""The cross-country distance against npm's igc-xc-score, which must be on the PATH."""

import json
import tempfile
from pathlib import Path

from benchmarks.processes import VARIOPORT, heading, row, timed
from support.places import CORPUS


def peer_of(path):
    """Its points, or None if it refuses the file, and its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.json")
        command = ["igc-xc-score", path, "scoring=XContest", "quiet=true", f"out={out}"]
        seconds = timed(command)[1]
        return json.loads(out.read_text())["properties"]["score"] if out.exists() else None, seconds


def main():
    flights = sorted((CORPUS / "igc").glob("*.igc"))
    done, together, _ = timed([VARIOPORT, "info", *flights, "--json"])
    heading("Flight", "Our points", "igc-xc-score's", "Difference")
    total = apart = 0
    for path, track in zip(flights, json.loads(done.stdout)["tracks"], strict=True):
        ours, (theirs, seconds) = track["xc"]["points"], peer_of(path)
        row(path.stem, ours, theirs, f"{ours / theirs - 1:+.2%}" if theirs else "refused")
        if theirs:
            total, apart = total + seconds, apart + timed([VARIOPORT, "info", path, "--json"])[1]
    heading("Ours in one process", "Ours, a process for each", "igc-xc-score", "Target")
    row(f"{together:.1f} s", f"{apart:.1f} s", f"{total:.1f} s", "half of its time")


if __name__ == "__main__":
    main()
