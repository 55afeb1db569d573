"""Times whole processes, side by side."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

VARIOPORT = str(Path(sys.executable).with_name("varioport"))
# A child's peak starts from its parent's size, so a small process of its own does the measuring.
_METER = (
    "import resource, subprocess, sys; done = subprocess.run(sys.argv[1:]); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(done.returncode)"
)


def _environment():
    # Some machines slow NumPy down on purpose, and that would flatter us against it.
    return {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS_")}


def seconds(command):
    began = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True, env=_environment())
    return time.perf_counter() - began


def timed(command):
    """The finished process, its seconds, and its CPU seconds with those of its children."""
    began, before = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(list(map(str, command)), capture_output=True, env=_environment())
    return done, time.perf_counter() - began, sum(os.times()[2:4]) - before


def peak_megabytes(command, *, check=True):
    meter = [sys.executable, "-c", _METER, *map(str, command)]
    done = subprocess.run(meter, check=check, capture_output=True, text=True, env=_environment())
    return int(done.stdout.split()[-1]) / (2**20 if sys.platform == "darwin" else 2**10)


def side_by_side(ours, theirs, rounds):
    """Median seconds of each, and the median ratio of alternating runs."""
    pairs = [(seconds(ours), seconds(theirs)) for _ in range(rounds + 1)][1:]
    ratio = statistics.median(a / b for a, b in pairs)
    return *map(statistics.median, zip(*pairs, strict=True)), ratio


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
