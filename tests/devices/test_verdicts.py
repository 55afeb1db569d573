"""The verdict of jobs on instruments: done only if the pilot can fly by the result."""

from dataclasses import replace
from datetime import UTC, time
from pathlib import Path

import pytest

import varioport
from support.builders import edit_memory, memory, point, points
from varioport import Dataset, InstrumentError, Report, VarioportError
from varioport.model import Role, Route, RoutePoint, Shape, Zone

UNIT = "compeo:sim=m.json,model=6030"
PLACES = [point(name, 46 + number / 5) for number, name in enumerate(("Hill", "Lake", "Barn"))]
ROUTE = Route("Race", tuple(map(RoutePoint, PLACES)))
CYLINDERS = Route("Race", tuple(RoutePoint(place, zone=Zone(1000)) for place in PLACES))


def changed(route, index, **changes):
    course = list(route.points)
    course[index] = replace(course[index], **changes)
    return replace(route, points=tuple(course))


def gates(*minutes):
    return tuple(time(11, minute, tzinfo=UTC) for minute in minutes)


RACE = replace(changed(CYLINDERS, 1, role=Role.START), gates=gates(0, 15), start_direction="enter")
TASKS = {
    "cylinders": CYLINDERS,
    "race": RACE,
    "uneven gates": replace(RACE, gates=gates(0, 15, 20)),
    "deadline": replace(RACE, deadline=time(17, tzinfo=UTC)),
    "direction alone": replace(changed(ROUTE, 0, role=Role.START), start_direction="enter"),
    "odd radius": changed(CYLINDERS, 1, zone=Zone(1234)),
    "goal line": changed(CYLINDERS, 2, zone=Zone(200, Shape.LINE), role=Role.GOAL),
    "sector": changed(CYLINDERS, 1, zone=Zone(3000, Shape.SECTOR, half_angle=45)),
}
COMPEOS = ["model=6030", "model=6030,protocol=2008", "protocol=2008", "model=5020", "protocol=2003"]


class Answering(Report):
    """Answers a choice as the page does, unless it is given an answer."""

    def __init__(self, answer=None, *, consents=False):
        super().__init__()
        self.answer, self.consents, self.questions = answer, consents, []

    def choose(self, question, choices, default=0):
        self.questions.append(question)
        return default if self.answer is None else self.answer

    def confirm(self, question):
        self.questions.append(question)
        return self.consents


def send(*routes, to=UNIT, report=None, **more):
    return varioport.write(Dataset.of(routes), to, report=report or Report(), **more)


def codes(result):
    return [finding.code for finding in result.findings]


def rules(route):
    zones = [each.zone and (each.zone.radius, each.zone.shape) for each in route.points]
    return zones, route.gates, route.start_direction, route.deadline


def test_a_task_goes_in_as_the_competition_task_and_replaces_the_stored_one():
    assert "task-replaced" not in codes(send(CYLINDERS))
    result = send(RACE, report=(report := Answering()))
    assert (result.outcome, report.questions) == ("done", [])
    assert "task-replaced" in codes(result)
    assert rules(varioport.read(UNIT).routes[-1]) == rules(RACE)
    [backup] = varioport.backups()
    assert backup.counts["routes"] == 2


def test_an_ordinary_route_that_was_chosen_is_done_and_says_what_it_lacks():
    result = send(RACE, options={"competition": False})
    assert (result.outcome, memory("m.json")["task"]["radii"]) == ("done", [])
    assert "task-rules-not-kept" in codes(result)


@pytest.mark.parametrize(
    ("sink", "task", "lost", "value"),
    [
        (UNIT, TASKS["deadline"], "deadline", "17:00"),
        (UNIT, TASKS["uneven gates"], "gates", "11:20"),
        ("6015:sim", RACE, "gates", "11:15"),
        ("flarm:sim", CYLINDERS, "cylinders", "1 km"),
        ("a.cup", replace(CYLINDERS, gates=gates(0, 15)), "gates", "11:15"),
    ],
)
def test_what_a_sink_can_never_hold_is_stated_and_refused_by_strict(sink, task, lost, value):
    with pytest.raises(VarioportError) as refusal:
        send(task, to=sink, report=Report(strict=True))
    assert refusal.value.code == "strict"
    result = send(task, to=sink)
    [stated] = [each for each in result.findings if each.code == "task-rules-not-kept"]
    assert value in {each.value: str(each.label) for each in stated.data["details"]}[lost]
    assert result.outcome == "done"


def test_the_default_answer_sends_the_competition_task():
    assert send(RACE, report=Answering()).outcome == "done"
    task = memory("m.json")["task"]
    assert (task["radii"], task["start"]) == ([100, 100, 100], "01,1300,02,15,E")


@pytest.mark.parametrize(("answer", "radii"), [(None, []), (1, [100, 123, 100]), (2, [])])
def test_among_several_tasks_none_is_guessed(answer, radii):
    other = replace(changed(CYLINDERS, 1, zone=Zone(1230)), name="Other")
    result = send(CYLINDERS, other, report=Report() if answer is None else Answering(answer))
    assert result.outcome == ("attention" if answer is None else "done")
    assert memory("m.json")["task"]["radii"] == radii


def test_a_plain_route_raises_no_question():
    report = Answering()
    assert (send(ROUTE, report=report).outcome, report.questions) == ("done", [])


@pytest.mark.parametrize(
    "unit", [*(f"compeo:sim=m.json,{each}" for each in COMPEOS), "6015:sim=m.json"]
)
def test_a_task_that_reads_back_otherwise_is_never_passed_over(unit):
    whole = []
    for name, task in TASKS.items():
        Path("m.json").unlink(missing_ok=True)
        result = send(task, to=unit, options={"competition": "yes"})
        [stored] = [route for route in varioport.read(unit).routes if route.competition]
        if not any(each.level != "note" for each in result.findings):
            assert rules(stored) == rules(task), name
            whole.append(name)
    if "model=6030" in unit:
        assert {"cylinders", "race"} <= set(whole)


def test_a_flarm_declaration_is_not_called_confirmed():
    result = send(ROUTE, to="flarm:sim")
    assert [finding.code for finding in result.verdict.done] == ["uploaded-echo"]


@pytest.mark.parametrize("device", ["compeo", "6015", "flymaster"])
def test_clean_uploads_are_done(device):
    long_name = point("Grünhorn Hütte above the valley", elevation=None, lat=45)
    assert send(*points(3).waypoints, long_name, to=f"{device}:sim").outcome == "done"


@pytest.mark.parametrize("device", ["compeo", "6015", "flarm", "flymaster"])
def test_clean_downloads_and_restores_are_done(run, run_json, device):
    verdict = run_json("flights", f"{device}:sim", "out")
    assert (verdict["outcome"], verdict["next_steps"]) == ("done", [])
    assert verdict["done"] == ["Downloaded 2 flights to out"]
    run("backup", f"{device}:sim", "b.json")
    assert run_json("restore", "b.json", f"{device}:sim")["outcome"] == "done"


def test_a_failed_download_says_what_was_saved(run, run_json):
    run("info", UNIT)
    good, bad = memory("m.json")["flights"]
    edit_memory("m.json", flights=[good, bad | {"igc": ""}])
    verdict = run_json("flights", UNIT, "out", code=1)
    assert (verdict["outcome"], verdict["done"]) == ("failed", ["Downloaded 1 flight to out"])
    with varioport.connect(UNIT) as instrument:
        with pytest.raises(InstrumentError) as failure:
            instrument.download("again")
        assert [finding.code for finding in failure.value.verdict.done] == ["flights-saved"]


def test_a_restore_whose_settings_fail_says_that_its_items_are_done(run, run_json):
    run("settings", UNIT, "pilot=Al")
    send(point("New"))
    run("backup", UNIT, "b.json")
    verdict = run_json("restore", "b.json", "compeo:sim,model=6030,lose=2-", code=1)
    assert verdict["outcome"] == "failed"
    assert "added 1 waypoint, confirmed" in verdict["done"][0]
    assert "Saved a backup first" in verdict["done"]
    assert "varioport restore" in verdict["next_steps"][0]


def test_results_carry_the_verdict():
    with varioport.connect(UNIT) as instrument:
        files = instrument.download("out")
        backup = instrument.backup()
        instrument.configure({"pilot": "Al"})
        restored = instrument.restore(backup)
    assert (len(files), replace(files, files=()).outcome) == (2, "done")
    assert restored.settings == {"pilot": "not set"}
    assert restored.plan.changes
    assert (restored.outcome, restored.next_steps) == ("done", [])
    assert restored.verdict.done[-1].code == "settings-changed"
