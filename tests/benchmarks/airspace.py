"""How tight CTRs are, beside buffering and then simplifying, and how long planning takes."""

import statistics
import time

import aerofiles.openair
import numpy as np
import shapely

import varioport
from benchmarks.processes import heading, row
from support.oracle import Measure
from support.places import CORPUS
from varioport.model import Ring

ROOMY = "compeo:sim,max_ctrs=500,max_elements=50000"
NEAR_FRANKFURT = {"near": "50.0,8.6"}


def plan(airspaces, address, **arguments):
    began = time.perf_counter()
    result = varioport.convert(
        varioport.Dataset.of(airspaces),
        address,
        dry_run=True,
        report=varioport.Report(),
        **arguments,
    )
    return result.plan, time.perf_counter() - began


def buffer_and_simplify(measure):
    """The smallest margin, in steps of a quarter, that gets under 100 points."""
    began, margin = time.perf_counter(), 1.0
    while True:
        shape = measure.original.buffer(margin, join_style="mitre").simplify(margin)
        if shapely.get_num_coordinates(shape) <= 101:
            measure.stored = shape
            return time.perf_counter() - began
        margin *= 1.25


def tightness():
    ours, theirs = [], []
    for path in sorted(CORPUS.glob("openair/*.*")):
        for airspace in varioport.read(path, report=varioport.Report()).airspaces:
            if isinstance(airspace.boundary, Ring) and len(airspace.boundary.parts) > 100:
                planned, seconds = plan([airspace], ROOMY)
                measure = Measure(
                    airspace.boundary, [each.boundary for each in planned.result.airspaces]
                )
                ours.append((measure.growth, measure.shift, seconds, not measure.contains()))
                seconds = buffer_and_simplify(measure)
                theirs.append((measure.growth, measure.shift, seconds, not measure.contains()))
    heading(
        f"{len(ours)} airspaces of over 100 points",
        "Added area, median",
        "95th percentile",
        "Outward shift, median",
        "Largest",
        "Smaller than the original",
        "Time",
    )
    for title, results in (("Varioport", ours), ("Buffer and simplify", theirs)):
        growth, shift, seconds, smaller = np.array(results).T
        areas = (f"{value:.2%}" for value in np.percentile(growth, [50, 95]))
        row(
            title,
            *areas,
            f"{np.median(shift):.0f} m",
            f"{shift.max():,.0f} m",
            int(smaller.sum()),
            f"{seconds.sum():.1f} s",
        )


def planning():
    def parse_france():
        began = time.perf_counter()
        with (CORPUS / "openair" / "fr_openaip_v2.txt").open(encoding="utf-8") as stream:
            list(aerofiles.openair.Reader(stream))
        return time.perf_counter() - began

    germany = varioport.read(CORPUS / "openair" / "de_2026_oa1.txt", report=varioport.Report())
    heading(
        "Germany into 300 CTRs and 3,900 elements",
        "Planning",
        "aerofiles parsing France",
        "Ratio",
        "Result",
    )
    for model in ("5030", "6030"):
        runs = []
        for _ in range(5):
            address = f"compeo:sim,model={model},max_ctrs=300"
            planned, seconds = plan(
                germany.airspaces, address, filters=NEAR_FRANKFURT, fit="nearest"
            )
            runs.append((seconds, peer := parse_france(), seconds / peer))
        ours, peer, ratio = map(statistics.median, zip(*runs, strict=True))
        row(
            model,
            f"{ours:.2f} s",
            f"{peer:.2f} s",
            f"{ratio:.1f}",
            ", ".join(map(str, planned.memory)),
        )


if __name__ == "__main__":
    planning()
    tightness()
