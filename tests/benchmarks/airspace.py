"""How tight CTRs are, beside buffering and then simplifying, how far they reach, and how long
planning takes.
"""

import statistics
import time

import aerofiles.openair
import numpy as np
import shapely

import varioport
from benchmarks.processes import heading, row
from support.builders import star
from support.oracle import Measure
from support.places import CORPUS
from varioport.model import Ring
from varioport.toolkit.geometry import distance_to

ROOMY = "compeo:sim,max_ctrs=500,max_elements=50000"
SITES = (
    ("nl_2020_8bit_mixed_eol.txt", "52.3,6.4", 20),
    ("fr_openaip_v2.txt", "43.96,6.51", 20),
    ("cz_national.txt", "50.40,13.75", 150),
    ("de_2026_oa1.txt", "47.68,11.55", 150),
)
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


def reach():
    heading("File, site, CTRs", "`nearest`", "`nearest`, restricting only", "`widest`", "Planning")
    for name, site, slots in SITES:
        airspaces = varioport.read(CORPUS / "openair" / name, report=varioport.Report()).airspaces
        filters = {"near": site, "below": "3500m", "exclude-class": "E,F,G,FIR,FIS"}
        (nearest, _), (widest, seconds) = (
            plan(airspaces, f"compeo:sim,max_ctrs={slots}", filters=filters, fit=fit)
            for fit in ("nearest", "widest")
        )
        [centre] = nearest.coverage.course
        whole = distance_to(nearest.left_out.airspaces[0].boundary, centre)
        radii = (whole, nearest.coverage.radius, widest.coverage.radius)
        row(
            f"{name}, {site}, {slots}",
            *(f"{r // 100 / 10:.1f} km" for r in radii),
            f"{seconds:.1f} s",
        )


def giants():
    heading("One airspace of so many points", "Smooth", "With 400 m of noise")
    for count in (2000, 20_000, 200_000):
        waves = 20_000 + 3000 * np.sin(np.linspace(0, 14 * np.pi, count, endpoint=False))
        noise = np.random.default_rng(1).uniform(0, 400, count)
        seconds = (plan([star("A", radii)], ROOMY)[1] for radii in (waves, waves + noise))
        row(f"{count:,}", *(f"{each:.1f} s" for each in seconds))


if __name__ == "__main__":
    reach()
    giants()
    planning()
    tightness()
