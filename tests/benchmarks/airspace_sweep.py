"""Plans uploads from every national file of the corpus, at many sites and with both fits.

Each plan is measured with the tests' own geometry: nothing within its radius may be missing or
smaller. The arguments are the number of sites for each file, and a seed.
"""

import random
import sys
import time

import varioport
from benchmarks.processes import heading, row
from support.oracle import Surroundings, dense
from support.places import CORPUS
from varioport.toolkit.classes import Effect, effect_of

NATIONAL = 50  # airspaces
KNOWN_TO_BE_HARD = {"au_2025.txt": [(-36.2, 147.9)]}


def faults(plan, airspaces):
    """The names of the airspaces that the plan gets wrong."""
    if any(gauge.used > gauge.capacity for gauge in plan.memory):
        yield "the capacity"
    stored = {each.name: each for each in plan.result.airspaces}
    shapes = {}
    for change in plan.changes:
        for source in change.sources:
            shapes.setdefault(id(source), (source, []))[1].append(stored[change.name])
    if not (coverage := plan.coverage):
        return
    around = Surroundings(coverage.course, max(coverage.radius - 5, 1))
    for source, ctrs in shapes.values():
        if not around.covers(ctrs, [source], 5):
            yield source.name
    if len(shapes) + len(plan.left_out.airspaces) != len(airspaces):
        yield "the count"
    restricting = [each for each in plan.left_out.airspaces if effect_of(each) < Effect.OPEN]
    if coverage.radius and "below" not in (coverage.scope or ""):
        yield from (each.name for each in restricting[:10] if not around.covers([], [each], 0))


def sweep(name, airspaces, sites, chance):
    places = [dense(chance.choice(airspaces).boundary)[0][::-1] for _ in range(sites)]
    plans, coarse, wrong, seconds = 0, 0, [], {"nearest": 0, "widest": 0}
    for site in [*KNOWN_TO_BE_HARD.get(name, ()), *places]:
        address = f"compeo:sim,model={chance.choice(['5020', '5030', '6030'])}"
        address += f",max_ctrs={chance.choice([20, 20, 150])}"
        for fit in seconds:
            where, began = f"{site[0]:.4f},{site[1]:.4f} {address} {fit}", time.process_time()
            try:
                result = varioport.convert(
                    varioport.Dataset.of(airspaces),
                    address,
                    filters={"near": site},
                    fit=fit,
                    dry_run=True,
                    report=varioport.Report(),
                )
            except varioport.VarioportError as error:
                wrong.append(f"{where}: {error}")
                continue
            seconds[fit] += time.process_time() - began
            plans += 1
            coarse += sum(finding.code == "border-coarse" for finding in result.findings)
            wrong += [f"{where}: {each}" for each in faults(result.plan, airspaces)]
    row(name, plans, coarse, *(f"{each:.1f} s" for each in seconds.values()), "; ".join(wrong))
    return not wrong


def main(sites=10, seed=1):
    heading("File", "Plans", "Coarse shapes", "`nearest`", "`widest`", "Refused or wrong")
    chance, results = random.Random(seed), []
    for path in sorted(CORPUS.glob("openair/*.*")):
        airspaces = varioport.read(path, report=varioport.Report()).airspaces
        if len(airspaces) >= NATIONAL:
            results.append(sweep(path.name, airspaces, sites, chance))
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
