"""What a sync tells, and how it guides the user."""

import sys
from contextlib import contextmanager
from dataclasses import replace

import pytest

import varioport
from support.builders import names, point
from support.cable import cable
from support.syncing import BARN, BASIC, COMPEO, HUT, assert_settled, edit, held, stores, sync
from varioport import Report
from varioport._plugins import registry
from varioport._sessions.session import Session
from varioport._sessions.simulation import SimulatedLine

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")


class Choosing(Report):
    def __init__(self, answer=None, swaps=()):
        super().__init__()
        self.answer, self.swaps, self.instructions = answer, list(swaps), []

    def choose(self, question, choices, default=0):
        return self.answer

    def wait_for(self, instruction):
        """Each swap is the line that is unplugged, or None if the user only says so."""
        self.instructions.append(instruction)
        if not self.swaps:
            return False
        if line := self.swaps.pop(0):
            line.hung_up = True
        return True


def test_a_clean_sync_is_done_and_a_conflict_is_not(run_json):
    edit("a.cup", HUT)
    told = run_json("sync", "a.cup", COMPEO, "--track-changes")
    assert (told["outcome"], told["next_steps"]) == ("done", [])
    assert any("confirmed by the instrument" in part for part in told["done"])
    edit("a.cup", point("Hut", 45.5))
    assert run_json("sync", "a.cup", COMPEO, "--track-changes")["outcome"] == "done"
    edit("a.cup", point("Hut", 45.6))
    told = run_json("sync", "a.cup", COMPEO, "--no-track-changes", code=1)
    [conflict] = [each for each in told["findings"] if each["code"] == "sync-conflict"]
    assert [each["lat"] for each in conflict["data"]["positions"]] == [45.6, 45.5]
    assert (told["outcome"], "--prefer a" in told["next_steps"][0]) == ("attention", True)
    assert run_json("sync", "a.cup", f"{COMPEO},hangup=2", code=1)["outcome"] == "failed"


def test_a_conflict_has_its_two_points_and_their_distance():
    edit("a.cup", HUT)
    edit("b.gpx", point("Hut", 45.01))
    result = varioport.sync("a.cup", "b.gpx", report=Report())
    [row] = result
    assert (row.a.position.lat, row.b.position.lat) == (45, 45.01)
    assert row.distance == pytest.approx(1111, abs=1)  # a degree is 111.13 km at this latitude
    assert (row.action, row.name, row.side, result.outcome) == (
        "conflict",
        "Hut",
        None,
        "attention",
    )


@pytest.mark.parametrize("side", [COMPEO, BASIC])
def test_a_line_that_is_lost_once_is_no_deletion(monkeypatch, side):
    edit("a.cup", HUT, BARN)
    sync("a.cup", side)
    before, read, losses = stores(), Session.read, ["Hut"]

    def losing(session, kinds):
        dataset, lost = read(session, kinds), losses and losses.pop()
        return replace(dataset, waypoints=tuple(w for w in dataset.waypoints if w.name != lost))

    monkeypatch.setattr(Session, "read", losing)
    assert sync("a.cup", side, yes=True) == []
    assert (losses, stores()) == ([], before)


@contextmanager
def compeo_then_6015_then_compeo():
    units = [("compeo", "c.json"), ("6015", "s.json"), ("compeo", "c.json")]
    lines = [SimulatedLine(registry().device(device), file, {}) for device, file in units]
    with cable(lines) as port:
        yield (f"compeo:{port}", f"6015:{port}"), lines


@posix
def test_two_instruments_share_one_cable():
    edit(COMPEO, HUT)
    edit(BASIC, point("Hut", 44))
    with compeo_then_6015_then_compeo() as (sides, lines):
        user = Choosing(answer=1, swaps=lines[:2])
        result = varioport.sync(*sides, track_changes=True, report=user)
    assert ["again" in each for each in user.instructions] == [False, True]
    assert "conflict" not in {row.action for row in result}
    assert held(COMPEO)["Hut"] == 44
    assert {name[:16] for name in names(COMPEO)} == set(names(BASIC))
    assert_settled(COMPEO, BASIC)


@posix
def test_a_swap_that_is_not_made_writes_to_no_wrong_instrument():
    edit("6015:sim=2.json,serial=2", HUT)
    units = [SimulatedLine(registry().device("6015"), f"{n}.json", {"serial": n}) for n in (1, 2)]
    with cable(units) as port:
        user = Choosing(swaps=[None, units[0], None])
        with pytest.raises(varioport.VarioportError) as raised:
            varioport.sync(f"6015:{port}", f"6015:{port}", report=user)
    assert raised.value.code == "sync-not-swapped"
    assert [each.startswith("Not yet") for each in user.instructions] == [False, True, False, True]
    assert "Hut" not in held("6015:sim=1.json")
