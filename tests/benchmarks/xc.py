"""The cross-country distance against npm's igc-xc-score, which must be on the PATH."""

import json
import subprocess

from benchmarks.processes import VARIOPORT, heading, row, timed
from support.places import CORPUS


def main():
    flights = sorted((CORPUS / "igc").glob("*.igc"))
    subprocess.run([VARIOPORT, "--version"], check=True, capture_output=True)
    done, together, _ = timed([VARIOPORT, "info", *flights, "--json"])
    heading("Flight", "Our points", "igc-xc-score's", "Difference")
    total = apart = 0
    for path, track in zip(flights, json.loads(done.stdout)["tracks"], strict=True):
        command = ["igc-xc-score", path, "scoring=XContest", "quiet=true"]
        peer, seconds, _ = timed(command)
        if peer.returncode or not peer.stdout.startswith(b"{"):
            row(path.stem, track["xc"]["points"], "refused", "")
            continue
        total, apart = total + seconds, apart + timed([VARIOPORT, "info", path, "--json"])[1]
        ours, theirs = track["xc"]["points"], json.loads(peer.stdout)["properties"]["score"]
        row(path.stem, ours, theirs, f"{ours / theirs - 1:+.2%}" if theirs else "")
    heading("Ours in one process", "Ours, a process for each", "igc-xc-score", "Target")
    row(f"{together:.1f} s", f"{apart:.1f} s", f"{total:.1f} s", "half of its time")


if __name__ == "__main__":
    main()
