"""A sync copies only the fields that were edited, from the side that holds them best."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

import varioport
from support.builders import edit_memory, memory, point
from support.syncing import BASIC, COMPEO, HUT, assert_settled, edit, read, sync
from varioport import Dataset, Position, Report, Waypoint
from varioport.toolkit.geodesy import distance

OLD_FLYMASTER = "flymaster:sim=f.json,model=b1nav"
MINUTE_THOUSANDTHS = 60_000


def stored(side):
    """By name in capitals. The Flymaster's come from its memory, which is finer than its list."""
    waypoints = read(side).waypoints
    if side == OLD_FLYMASTER:
        waypoints = [
            Waypoint(name, Position(north / MINUTE_THOUSANDTHS, east / MINUTE_THOUSANDTHS), height)
            for name, north, east, height, _ in memory("f.json")["waypoints"]
        ]
    return {each.name.upper(): each for each in waypoints}


def store(side, waypoints):
    """As the pilot would on the keypad or in an editor."""
    if side == OLD_FLYMASTER:
        rows = [
            [
                w.name.upper(),
                *(round(x * MINUTE_THOUSANDTHS) for x in w.position),
                round(w.elevation),
                0,
            ]
            for w in waypoints
        ]
        edit_memory("f.json", waypoints=rows)
    else:
        more = {"replace": True, "yes": True} if ":" in side else {"force": True}
        varioport.write(Dataset(tuple(waypoints)), side, report=Report(), **more)


class Season:
    """Edits both sides at random, and knows what each must hold after the next sync."""

    def __init__(self, sides, seed):
        self.sides, self.random, self.made = sides, random.Random(seed), 0
        self.edits = ["position", "elevation", "add", None, None]
        self.edits += [] if OLD_FLYMASTER in sides else ["name", "delete"]
        self.known_coarsely = set()
        for side in sides:
            if side in (COMPEO, BASIC):
                forget_routes(side)
            elif side == OLD_FLYMASTER:
                read(side)
            store(side, [self.new_waypoint(side) for _ in range(5)])

    def new_name(self):
        self.made += 1
        return f"WP{self.made}"

    def new_position(self):
        north, east = self.random.uniform(-60, 60), self.random.uniform(-170, 170)
        return Position(round(north, 6), round(east, 6))

    def new_waypoint(self, side):
        height = self.random.randint(1, 3000)
        waypoint = Waypoint(self.new_name(), self.new_position(), height)
        if side == OLD_FLYMASTER:
            self.known_coarsely.add(waypoint.name)
        if ":" in side:
            return replace(waypoint, radius=700) if side == BASIC else waypoint
        height = self.random.choice([None, -28, 0, height + 0.4, height])
        return replace(waypoint, elevation=height, description=f"About {waypoint.name}")

    def edit(self):
        """Returns (name, side, field, value) for each edit. None is edited on both sides."""
        held = {side: stored(side) for side in self.sides}
        done, deletions = [], 0
        for name in sorted(held[self.sides[0]]):
            side, what = self.random.choice(self.sides), self.random.choice(self.edits)
            if what == "add":
                new = self.new_waypoint(side)
                held[side][new.name] = new
            elif what == "delete" and deletions < 2:  # more would look like a reset
                deletions += 1
                del held[side][name]
                done.append((name, side, what, None))
            elif what in ("position", "elevation", "name"):
                value = {
                    "position": self.new_position(),
                    "elevation": (held[side][name].elevation or 0) // 1
                    + self.random.randint(40, 90),
                    "name": self.new_name(),
                }[what]
                held[side][name] = replace(held[side][name], **{what: value})
                done.append((name, side, what, value))
                if what == "position":
                    self.known_coarsely -= {name}
                    self.known_coarsely |= {name} if side == OLD_FLYMASTER else set()
        for side in self.sides:
            store(side, held[side].values())
        return done


def forget_routes(side):
    """Routes would keep waypoints from going."""
    edit(side, without=[route.name for route in read(side).routes])


@pytest.mark.parametrize(
    "sides",
    [
        ("a.cup", COMPEO),
        (BASIC, "a.gpx"),
        (COMPEO, BASIC),
        ("a.cup", OLD_FLYMASTER),
        (OLD_FLYMASTER, COMPEO),
        ("a.gpx", "b.cup"),
    ],
    ids="-".join,
)
def test_every_field_that_nobody_edited_stays_exactly_as_it_was(sides):
    season = Season(sides, seed=24)
    edits = []
    for _ in range(5):
        expected = {side: stored(side) for side in sides}
        assert "conflict" not in dict(sync(*sides, yes=True))
        found = {side: stored(side) for side in sides}
        assert found[sides[0]].keys() == found[sides[1]].keys()
        for name, edited_on, what, value in edits:
            [side] = set(sides) - {edited_on}
            old = expected[side].pop(name)
            if what == "delete":
                assert name not in found[side]
                continue
            name = value if what == "name" else name
            arrived = getattr(found[side][name], what)
            assert distance(arrived, value) < 18 if what == "position" else arrived == value
            expected[side][name] = replace(old, **{what: arrived})
        for side in sides:
            for name, waypoint in expected[side].items():
                assert is_unchanged(waypoint, found[side][name], side, season), (side, name)
        assert sync(*sides) == []
        edits = season.edit()


def is_unchanged(old, new, side, season):
    """A position that only an old Flymaster's list has told can keep no more than that list."""
    if side == OLD_FLYMASTER and old.name in season.known_coarsely:
        steps = [
            [(abs(round(x * MINUTE_THOUSANDTHS)) - 1) // 6 for x in w.position] for w in (old, new)
        ]
        return steps[0] == steps[1] and old.elevation == new.elevation
    return old == new


@pytest.mark.parametrize("elevation", [None, -28.0])
@pytest.mark.parametrize("tracked", [True, False])
def test_an_instruments_zero_never_replaces_an_empty_or_negative_elevation(elevation, tracked):
    edit("a.cup", point("Polder", 52, elevation=elevation))
    varioport.sync("a.cup", COMPEO, track_changes=tracked, report=Report())
    edit(COMPEO, point("Polder", 52.5, elevation=0))
    result = varioport.sync("a.cup", COMPEO, track_changes=tracked, prefer="b", report=Report())
    polder = stored("a.cup")["POLDER"]
    assert (polder.position.lat, polder.elevation, result.outcome) == (52.5, elevation, "done")


def test_the_loser_of_a_conflict_gets_its_own_exact_value_back():
    edit("a.cup", point("Hut", 45, elevation=-28))
    sync("a.cup", COMPEO)
    edit("a.cup", point("Hut", 45, elevation=900))
    edit(COMPEO, point("Hut", 45.5, elevation=0))
    sync("a.cup", COMPEO, prefer="b")
    assert (stored("a.cup")["HUT"].position.lat, stored("a.cup")["HUT"].elevation) == (45.5, -28)
    assert_settled("a.cup", COMPEO)


@pytest.mark.parametrize(("prefer", "elevation"), [("a", 1650), ("b", 165)])
@pytest.mark.parametrize("flags", [[], ["--track-changes"]])
def test_elevations_that_cannot_both_be_right_are_a_conflict(run, flags, prefer, elevation):
    edit("a.cup", point("Hut", 45, elevation=1650), point("Near", 44, elevation=503))
    edit(COMPEO, point("Hut", 45, elevation=165), point("Near", 44))
    for _ in range(2):
        table = run("sync", "a.cup", COMPEO, *flags, code=1).stdout
        assert ("elevations 1,650 m and 165 m" in table, "Near" in table) == (True, False)
    run("sync", "a.cup", COMPEO, *flags, "--prefer", prefer)
    assert {stored(side)["HUT"].elevation for side in ("a.cup", COMPEO)} == {elevation}
    assert "Already in sync" in run("sync", "a.cup", COMPEO, *flags).stderr


def test_a_zero_beside_a_real_elevation_is_shown_but_never_wins():
    edit("a.cup", HUT)
    edit(COMPEO, replace(HUT, elevation=0))
    assert ("conflict", "Hut") in sync("a.cup", COMPEO)
    sync("a.cup", COMPEO, prefer="b")
    assert stored("a.cup")["HUT"].elevation == 500
    assert_settled("a.cup", COMPEO)


@pytest.mark.parametrize("change", [point("Hut", 44), point("Hut", 45, elevation=900)])
@pytest.mark.parametrize("prefer", "ab")
def test_a_name_that_a_flymaster_has_doubled_can_be_settled_either_way(change, prefer):
    sides = "a.cup", "flymaster:sim=f.json,equal_name=add"
    edit("a.cup", HUT)
    sync(*sides)
    edit("a.cup", change)
    sync(*sides)
    assert [action for action, _ in sync(*sides)] == ["conflict"]
    assert "conflict" not in dict(sync(*sides, prefer=prefer))
    before = Path("a.cup").read_bytes()
    result = varioport.sync(*sides, track_changes=True, report=Report())
    assert (list(result), result.outcome) == ([], "attention" if prefer == "a" else "done")
    in_file = [w for w in read("a.cup").waypoints if w.name.upper() == "HUT"]
    assert len(in_file) == (1 if prefer == "a" else 2)
    if prefer == "a":
        assert "own menu" in result.next_steps[0]
        rows = memory("f.json")["waypoints"]
        rows.remove(next(row for row in rows if row[0] == "HUT"))
        edit_memory("f.json", waypoints=rows)
        assert varioport.sync(*sides, track_changes=True).outcome == "done"
        assert Path("a.cup").read_bytes() == before
