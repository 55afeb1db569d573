import json
from datetime import UTC, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

import varioport
from support.places import SAMPLES
from varioport import Position, UsageError, Waypoint
from varioport.editing import TaskEditor, format_local_time, parse_local_times
from varioport.model import Role, Shape

SUMMER = timedelta(hours=2)
BOARD = [Waypoint(f"B{n:02}", (46 + n / 10, 8), 1000.0, description=f"Hill {n}") for n in range(5)]
T, S, P, E, G = Role.TAKEOFF, Role.START, Role.TURN, Role.END_OF_SPEED, Role.GOAL


def filled():
    editor = TaskEditor(waypoints=BOARD)
    for waypoint in BOARD:
        editor.add_point(waypoint)
    return editor


def roles(editor):
    return [point.role for point in editor.task.points]


def codes(editor):
    return [finding.code for finding in editor.check().findings if finding.needs_attention]


def test_a_task_copied_from_a_board_reaches_xctrack(dump):
    editor = filled()
    editor.set_radius(1, 3000)
    editor.set_role(3, E)
    editor.set_line(4, True)
    editor.set_gates(parse_local_times("13:15, 13:00", SUMMER))
    editor.set_deadline(*parse_local_times("18h30", SUMMER))
    assert editor.check().outcome == "done"
    task = json.loads(dump(editor.dataset(), "task.xctsk"))
    assert [(each.get("type"), each["radius"]) for each in task["turnpoints"]] == [
        ("TAKEOFF", 400), ("SSS", 3000), (None, 400), ("ESS", 400), (None, 400)
    ]  # fmt: skip
    assert task["sss"]["timeGates"] == ["11:00:00Z", "11:15:00Z"]
    assert task["goal"] == {"type": "LINE", "deadline": "16:30:00Z"}


def test_the_distance_follows_each_edit():
    editor = filled()
    straight = Geod(ellps="WGS84").inv(8, 46, 8, 46.4)[2]
    for radius in (400, 5000):
        editor.set_radius(4, radius)
        assert sum(leg.shortest for leg in editor.legs()) == pytest.approx(straight - radius, abs=2)


def test_roles_follow_the_order():
    editor = filled()
    assert roles(editor) == [T, S, P, P, G]
    editor.set_line(4, True)
    editor.move_point(4, 3)
    assert roles(editor) == [T, S, P, P, G]
    assert (editor.task.points[3].waypoint, editor.task.points[3].zone.shape) == (
        BOARD[4],
        Shape.CYLINDER,
    )
    editor.move_point(1, 2)
    assert roles(editor) == [T, P, S, P, G]
    editor.set_role(1, S)
    editor.remove_point(4)
    assert roles(editor) == [T, S, P, G]


@pytest.mark.parametrize(
    ("edit", "code"),
    [
        (lambda e: e.move_point(1, 0), "task-roles-out-of-order"),
        (lambda e: (e.set_role(2, E), e.set_role(3, S)), "task-roles-out-of-order"),
        (lambda e: e.set_role(4, P), "task-goal-missing"),
        (lambda e: (e.set_role(1, P), e.set_gates([time(11, tzinfo=UTC)])), "task-start-missing"),
        (lambda e: (e.set_gates([time(11)]), e.set_deadline(time(10))), "task-deadline-early"),
        (lambda e: e.add_point(BOARD[4]), "task-point-repeated"),
        (lambda e: [e.remove_point(0) for _ in range(4)], "task-too-short"),
    ],
)
def test_a_task_that_cannot_be_flown_is_named_so(edit, code):
    editor = filled()
    assert codes(editor) == []
    edit(editor)
    assert codes(editor) == [code]


def test_a_race_across_midnight_in_utc_keeps_its_order():
    editor, pacific = filled(), timedelta(hours=-7)
    editor.set_gates(parse_local_times("17:15 16:45", pacific))
    editor.set_deadline(*parse_local_times("2000", pacific))
    assert editor.task.gates == (time(23, 45, tzinfo=UTC), time(0, 15, tzinfo=UTC))
    assert [format_local_time(gate, pacific) for gate in editor.task.gates] == ["16:45", "17:15"]
    assert codes(editor) == []


@pytest.mark.parametrize(
    "edit",
    [
        lambda e: e.set_radius(1, 0),
        lambda e: e.set_radius(1, float("nan")),
        lambda e: e.set_line(2, True),
        lambda e: e.set_gates(parse_local_times("13:00, 25:00", SUMMER)),
        lambda e: e.delete_waypoint(BOARD[0]),
        lambda e: e.add_waypoint("b01", Position(47, 8)),
        lambda e: e.rename(" "),
    ],
)
def test_a_refused_edit_changes_nothing(edit):
    editor = filled()
    with pytest.raises(UsageError):
        edit(editor)
    assert editor.dataset(all_waypoints=True) == filled().dataset(all_waypoints=True)


def test_a_changed_waypoint_changes_in_the_task_too():
    editor = filled()
    extra = editor.add_waypoint("Barn", Position(47, 9))
    moved = editor.change_waypoint(BOARD[2], name="Peak", position=(46.2, 8.1), elevation=None)
    assert editor.task.waypoints[2] == moved == Waypoint("Peak", (46.2, 8.1), description="Hill 2")
    editor.delete_waypoint(extra)
    assert [each.name for each in editor.waypoints] == ["B00", "B01", "Peak", "B03", "B04"]


def test_a_whole_name_is_found_before_a_part():
    editor = TaskEditor(waypoints=[Waypoint(name, (46, 8)) for name in ("AB1", "B12", "B1")])
    assert [each.name for each in editor.find("b1")] == ["B1", "B12", "AB1"]


def test_an_opened_task_keeps_what_was_not_edited():
    (task,) = varioport.read(SAMPLES / "task.cup").routes
    editor = TaskEditor(task)
    editor.set_radius(2, 1234)
    assert editor.task.points[2].zone.shape is task.points[2].zone.shape
    editor.set_radius(2, task.points[2].zone.radius)
    assert editor.task == task


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 9), st.integers(0, 9)), max_size=15))
def test_any_edits_can_be_undone_and_redone(edits):
    editor = filled()
    history = [editor.task]
    for action, a, b in edits:
        count = len(editor.task.points)
        if action == 0 or not count:
            editor.add_point(BOARD[a % 5])
        elif action == 1:
            editor.remove_point(a % count)
        elif action == 2:
            editor.move_point(a % count, b % count)
        elif action == 3:
            editor.set_role(a % count, list(Role)[b % 6])
        else:
            editor.set_radius(a % count, 100 + b)
        assert all(roles(editor).count(role) < 2 for role in Role if role is not P)
        history += [editor.task] * (editor.task != history[-1])
    for earlier in reversed(history[:-1]):
        editor.undo()
        assert editor.task == earlier
    for _ in history:
        editor.redo()
    assert editor.task == history[-1]


def test_files_come_and_go_without_touching_the_task_or_its_history():
    editor = TaskEditor(waypoints=BOARD[:2])
    editor.add_point(BOARD[0])
    editor.offer(BOARD[2:])
    editor.withdraw(BOARD[:3])
    assert set(editor.waypoints) == {BOARD[0], *BOARD[3:]}
    editor.undo()
    assert (editor.task.points, editor.waypoints) == ((), tuple(BOARD[3:]))
