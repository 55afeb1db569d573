"""Whatever two sides make of awkward names, a second sync writes nothing and doubles nothing."""

import itertools
import os
import random
from pathlib import Path

import pytest

import varioport
from varioport import Dataset, Position, Report, Waypoint
from varioport.model import Airfield

SEEDS = int(os.environ.get("VARIOPORT_SEEDS", "1"))
FORMATS = [
    each for each in varioport.formats() if "waypoints" in each.reads and "waypoints" in each.writes
]
DRIVES = ("xcsoar", "lk8000", "skydrop", "6030", "varduino", "skytraxx3", "element")
SIDES = [
    *(each.name for each in FORMATS),
    *(f"{name}:sim={{}}.json" for name in ("compeo", "6015", "flymaster")),
    *(f"drive:sim={{}},model={model}" for model in DRIVES),
]
NAMES = [
    *("Upper Meadow", "Upper_Meadow", "upper meadow", "Hill, north", "Hill; north", "Čáslav"),
    *("Caslav", "Megève", "Tromsø", "Коктебель", 'The "Wall"', "=1+1", "-dash", "*star", "A&B <c>"),
    *("A very long name that no instrument can hold", "A very long name that no display shows"),
    *("Twin", "Twin", "Twin(2)", "12", "Two  spaces", "Peña Ñ 2", "山", "W", "US$ Field"),
]
TEXTS = [None, None, "CLOSED: wires", "Čas, vítr; 2", 'say "hi"', "été"]


def random_waypoints(chance, east):
    places = [Position(46 + n / 50, east + chance.random()) for n in range(6)]
    return [
        Waypoint(
            name,
            place,
            chance.choice([None, 0, 1234.5]),
            code=chance.choice([None, name[:4].strip()]),
            kind=chance.choice([None, "outlanding", "hut"]),
            description=chance.choice(TEXTS),
            radius=chance.choice([None, 1004]),
            airfield=chance.choice([None, Airfield(90, 800, 30, "123.450")]),
        )
        for name, place in zip(chance.sample(NAMES, 6), places, strict=True)
    ]


def made(side, stem, waypoints):
    format = next((each for each in FORMATS if each.name == side), None)
    address = stem + format.extensions[0] if format else side.format(stem)
    dataset = Dataset.of(waypoints)
    varioport.write(dataset, address, format=format and side, yes=True, report=Report())
    return address


def count(side):
    return len(varioport.read(side, only=["waypoints"], report=Report()).waypoints)


def stores():
    files = (path for path in Path().rglob("*") if path.is_file() and path.parts[0] != "data")
    return {path: path.read_bytes() for path in files}


@pytest.mark.parametrize("first", SIDES)
def test_a_second_run_writes_nothing_and_no_item_is_doubled(first):
    pairs = itertools.product(range(SEEDS), SIDES[SIDES.index(first) :])
    for number, (seed, second) in enumerate(pairs):
        chance = random.Random(f"{first} {second} {seed}")
        a = made(first, f"a{number}", random_waypoints(chance, 8))
        b = made(second, f"b{number}", random_waypoints(chance, 10))
        most = count(a) + count(b)
        options = {"track_changes": chance.choice([None, False]), "yes": True}
        varioport.sync(a, b, report=Report(), **options)
        before = stores()
        for sides, tracking in (((b, a), options["track_changes"]), ((a, b), False)):
            rows = varioport.sync(*sides, yes=True, track_changes=tracking, report=Report())
            assert [row for row in rows if row.action != "conflict"] == [], (second, seed)
        assert stores() == before, (second, seed)
        assert count(a) == count(b) <= most, (second, seed)


def test_names_that_a_side_makes_alike_at_one_place_stay_apart():
    both = [Waypoint(name, Position(46, 8)) for name in ("Upper Meadow", "Upper_Meadow")]
    a, b = made("gpx", "a", both), made("compegps", "b", [Waypoint("Hut", Position(45, 8))])
    for _ in range(2):
        varioport.sync(a, b, track_changes=False, report=Report())
        assert count(a) == count(b) == 3
