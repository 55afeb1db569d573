"""Traces of version 0.1.0 replay, although the drivers now ask more, and in another order."""

import pytest

from support.places import ROOT

FOLDER = ROOT / "tests" / "stored" / "release-traces"
TASK, AS_TASK = FOLDER / "task.cup", ("-O", "competition=yes")
UNIT = object()


def replay(run, name, *words, code=0):
    address = f"{name.partition('-')[0]}:replay={FOLDER / name}.trace"
    return run(*(address if word is UNIT else word for word in words), code=code).output


@pytest.mark.parametrize(
    ("name", "words", "result"),
    [
        ("compeo-5030-task", ["convert", TASK, UNIT, *AS_TASK], "1 route, confirmed"),
        ("compeo-6030-task", ["convert", TASK, UNIT, *AS_TASK], "1 route, confirmed"),
        ("compeo-5030-list", ["list", UNIT], "10:45Z"),
        ("compeo-6030-list", ["list", UNIT], "Hill (1000 m) > Barn (200 m)"),
        ("compeo-backup", ["backup", UNIT, "b.json"], "7 waypoints, 2 routes and 23 settings"),
        (
            "compeo-replace",
            ["convert", FOLDER / "zone.openair", UNIT, "--replace", "--yes"],
            "removed 2 airspaces",
        ),
        ("compeo-delete", ["delete", UNIT, "routes", "--all", "--yes"], "removed 1 route"),
        ("6015-task", ["convert", TASK, UNIT], "updated 1 route"),
    ],
)
def test_the_same_command_gives_the_same_result(run, name, words, result):
    assert result in replay(run, name, *words)


def test_what_a_trace_lacks_is_not_said_to_be_lacking_in_the_unit(run):
    told = replay(run, "compeo-delete", "list", UNIT, code=1)
    assert "where the trace has" in told
    assert "holds no" not in told


@pytest.mark.parametrize("fault", ["mute=5-", "hangup=5"])
def test_a_line_that_died_dies_in_the_replay(run, fault):
    run("info", f"compeo:sim,{fault}", "--trace", "t", code=1)
    assert "holds no" not in run("info", "compeo:replay=t", code=1).output
