"""Made-up airspace around one site, and plans for uploading it."""

import random
from dataclasses import replace

import varioport
from support.builders import star
from support.oracle import GEOD, Surroundings
from varioport.model import Airspace, Circle, Limit, Position, Reference, Ring

SITE = (47.0, 8.0)
GND, TOP = Limit(Reference.GROUND, 0, "ft"), Limit(Reference.FLIGHT_LEVEL, 195, "FL")


def feet(value, reference=Reference.MSL):
    return Limit(reference, value, "ft")


def level(value):
    return Limit(Reference.FLIGHT_LEVEL, value, "FL")


def at(east, north):
    """Kilometres from the site."""
    lon, lat, _ = GEOD.fwd(SITE[1], SITE[0], 0, north * 1000)
    lon, lat, _ = GEOD.fwd(lon, lat, 90, east * 1000)
    return Position(lat, lon)


def disc(name, north, class_="D", floor=GND, east=0, **more):
    return Airspace(name, Circle(at(east, north), 1000), floor, TOP, class_=class_, **more)


def box(name, west, south, size=10, floor=GND, ceiling=TOP, class_="D"):
    corners = ((0, 0), (size, 0), (size, size), (0, size))
    ring = Ring(tuple(at(west + east, south + north) for east, north in corners))
    return Airspace(name, ring, floor, ceiling, class_=class_)


def planned_upload(items, slots, fit, *, report=None, tolerance=None, elements=0, **filters):
    return varioport.convert(
        varioport.Dataset.of(items),
        f"compeo:sim,max_ctrs={slots},max_elements={elements}",
        filters={"near": SITE} | filters,
        fit=fit,
        tolerance=tolerance,
        dry_run=True,
        report=report or varioport.Report(),
    )


def plan(*arguments, **options):
    return planned_upload(*arguments, **options).plan


def findings(result, code):
    return [finding for finding in result.findings if finding.code == code]


def assert_true_within_its_radius(planned, airspaces, tolerance=1000):
    """Each airspace in the radius lies in CTRs that stand for it, and those add little."""
    around = Surroundings(planned.coverage.course, planned.coverage.radius)
    stored = {each.name: each for each in planned.result.airspaces}
    changes = [change for change in planned.changes if change.kind == "airspaces"]
    for airspace in airspaces:
        ours = [stored[c.name] for c in changes if any(s is airspace for s in c.sources)]
        assert around.covers(ours, [airspace], 5), airspace.name
    for change in changes:
        assert around.covers(change.sources, [stored[change.name]], tolerance * 1.01), change.name


def scattered(seed):
    chance = random.Random(seed)
    for number in range(14):
        size = chance.choice([3000, 10_000, 60_000])
        radii = [size * chance.uniform(0.6, 1) for _ in range(chance.choice([5, 12, 30]))]
        centre = at(chance.uniform(-70, 70), chance.uniform(-70, 70))
        zone = star(f"Z{number}", radii, centre, class_=chance.choice("CD"), floor=GND, ceiling=TOP)
        yield from [zone, replace(zone, name=f"Over {number}", floor=level(65))][
            : chance.randint(1, 2)
        ]
