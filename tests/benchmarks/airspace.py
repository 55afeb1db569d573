"""Measures how tight CTRs are, how far they reach, and how long planning takes.

The arguments name the tables to print. Without any, it prints all.
"""

import random
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

import aerofiles.openair
import numpy as np
import shapely

import varioport
from benchmarks.processes import VARIOPORT, heading, row, timed
from support.builders import star
from support.oracle import GEOD, Measure
from support.places import CORPUS
from varioport.model import Airspace, Circle, Limit, Position, Reference, Ring
from varioport.toolkit.geometry import distance_to

ROOMY = "compeo:sim,max_ctrs=500,max_elements=50000"
SITES = (
    ("nl_2020_8bit_mixed_eol.txt", "52.3,6.4", 20),
    ("fr_openaip_v2.txt", "43.96,6.51", 20),
    ("cz_national.txt", "50.40,13.75", 150),
    ("de_2026_oa1.txt", "47.68,11.55", 150),
)
NATIONAL_SITES = (
    ("fr_openaip_v2.txt", "45.81,6.25"),
    ("de_2026_oa1.txt", "47.68,11.55"),
    ("ch_flyland_2016.txt", "46.7,7.9"),
    ("cz_national.txt", "50.40,13.75"),
    ("no_2026_metres.txt", "61.87,9.1"),
    ("au_2025.txt", "-36.2,147.9"),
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


def precision():
    """What close borders near the site cost in reach. Shifts are measured by the tests' oracle."""
    heading("File, site, 150 CTRs", "Radius", "Largest shift within 30 km", "Over 200 m there")
    for name, site in NATIONAL_SITES:
        airspaces = varioport.read(CORPUS / "openair" / name, report=varioport.Report()).airspaces
        planned, _ = plan(airspaces, "compeo:sim", filters={"near": site}, fit="nearest")
        stored, shapes = {each.name: each.boundary for each in planned.result.airspaces}, {}
        for change in planned.changes:
            if distance_to(change.sources[0].boundary, planned.coverage.course[0]) <= 30_000:
                shapes.setdefault(change.sources[0], []).append(stored[change.name])
        shifts = {each: Measure(each.boundary, parts).shift for each, parts in shapes.items()}
        over = [f"{each.name} ({shift:.0f} m)" for each, shift in shifts.items() if shift > 200]
        within = [shift for shift in shifts.values() if shift <= 200]
        radius = f"{planned.coverage.radius / 1000:.1f} km"
        row(f"{name}, {site}", radius, f"{max(within, default=0):.0f} m", ", ".join(over) or "none")


def sparse_country():
    """Made up, and like Canada: towns with stacked rings, far apart and joined by airways."""
    chance = random.Random(1)
    towns = [Position(chance.uniform(44, 70), chance.uniform(-138, -55)) for _ in range(170)]
    top = Limit(Reference.MSL, 12_500, "ft")

    def floor(feet):
        return Limit(Reference.MSL if feet else Reference.GROUND, feet, "ft")

    def beside(town, bearing):
        return Position(*GEOD.fwd(town.lon, town.lat, bearing, 7400)[1::-1])

    for number, town in enumerate(towns):
        name = f"Town {number}"
        yield Airspace(f"{name} CZ", Circle(town, 9260), floor(0), floor(3000), class_="D")
        for size, feet, class_ in (
            (28_000, 700, "E"),
            (110_000, 2200, "E"),
            (110_000, 12_500, "B"),
        ):
            ceiling = floor(18_000) if class_ == "B" else top
            yield Airspace(f"{name} CAE", Circle(town, size), floor(feet), ceiling, class_=class_)
        radii = [chance.uniform(8000, 30_000) for _ in range(chance.choice([4, 8, 30]))]
        centre = (town.lat + chance.uniform(-1, 1), town.lon + chance.uniform(-2, 2))
        yield star(f"CYR{number}", radii, centre, floor=floor(0), ceiling=top, class_="R")
        for other in sorted(towns, key=lambda each: GEOD.inv(*town[::-1], *each[::-1])[2])[1:4]:
            out, back, _ = GEOD.inv(*town[::-1], *other[::-1])
            ends = ((town, out - 90), (other, back + 90), (other, back - 90), (town, out + 90))
            ring = Ring(tuple(beside(*end) for end in ends))
            yield Airspace(f"{name} airway", ring, floor(2200), top, class_="E")


def widest_speed():
    """CPU time of whole processes, as the median of three."""
    heading("File, site, CTRs", "`nearest`", "`widest`", "Ratio", "Radius of each")
    with tempfile.TemporaryDirectory() as folder:
        sparse = Path(folder, "sparse.openair")
        varioport.write(varioport.Dataset.of(sparse_country()), sparse, report=varioport.Report())
        sites = [(CORPUS / "openair" / name, site) for name, site in NATIONAL_SITES]
        for path, site in [(sparse, "51,-117"), *sites]:
            for slots in (150, 300):
                seconds, radii = [], []
                for fit in ("nearest", "widest"):
                    command = [VARIOPORT, "convert", path, f"compeo:sim,max_ctrs={slots}"]
                    command += [f"--near={site}", "--fit", fit, "--dry-run"]
                    runs = [timed(command) for _ in range(3)]
                    runs[0][0].check_returncode()
                    seconds.append(statistics.median(cpu for _, _, cpu in runs))
                    claim = re.search(rb"within (\S+ k?m) of", runs[0][0].stderr)
                    radii.append(claim[1].decode() if claim else "all")
                times = (f"{each:.1f} s" for each in seconds)
                ratio = f"{seconds[1] / seconds[0]:.1f}"
                row(f"{path.name}, {site}, {slots}", *times, ratio, ", ".join(radii))


if __name__ == "__main__":
    for table in (reach, precision, widest_speed, giants, planning, tightness):
        if table.__name__ in sys.argv or not sys.argv[1:]:
            table()
