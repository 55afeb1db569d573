"""The Task screen: make or change a task, and send it."""

from collections.abc import Callable
from datetime import time, timedelta
from functools import partial
from typing import Any

from varioport import Kind, Route, UsageError
from varioport.editing import format_local_time, parse_local_times
from varioport.findings import Length, Message, Text
from varioport.model import Role
from varioport.toolkit.zones import implied_direction
from varioport_plugins.ui.labels import count_of_kind
from varioport_plugins.ui.screens import task_waypoints
from varioport_plugins.ui.screens.task_fields import apply_edit, edited_field
from varioport_plugins.ui.screens.task_points import point_rows, point_search
from varioport_plugins.ui.state.open_sources import OpenSource
from varioport_plugins.ui.state.task import JOB, KINDS, TaskState
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.destination import (
    destination_card,
    transfer_action,
    transfer_results,
)
from varioport_plugins.ui.widgets.layout import controls
from varioport_plugins.ui.widgets.live import (
    bind,
    bind_attribute,
    bind_text,
    enabled_if,
    on_refresh,
    paged_list,
)
from varioport_plugins.ui.widgets.map_view import MapMarker, Scene, StyledLayer
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    card,
    checkbox,
    dialog,
    hint,
    icon_button,
    plain_button,
    select,
    strong,
    titled,
)
from varioport_plugins.ui.widgets.sources import open_buttons, source_list
from varioport_plugins.ui.wording import zone_name

_PART_HOURS = (-9.5, -3.5, -2.5, 3.5, 4.5, 5.5, 5.75, 6.5, 8.75, 9.5, 10.5, 12.75, 13.75)
_OFFSETS = sorted(round(hours * 60) for hours in (*range(-12, 15), *_PART_HOURS))


def draw(work: Workspace) -> None:
    state = work.task
    work.open_sources.claim(JOB, KINDS)
    on_refresh(state.poll)
    with controls():
        _waypoints_card(work)
        _points_card(state)
        _times_card(state)
        destination_card(work, state.transfer, 4, ["qr", "instrument", "file", "desk"])
    transfer_action(state.transfer)
    with transfer_results(state.transfer):
        hint(Message("Compare every point, radius and time with the task board."))


def _waypoints_card(work: Workspace) -> None:
    state = work.task
    with card(Message("Waypoints"), 1) as head:
        with head:
            open_buttons(work, JOB)
        empty = Message("Open the competition's waypoints, or a task to change.")
        source_list(work.open_sources, JOB, KINDS, empty)
        with box("line"):
            everything = checkbox(Message("Send all waypoints")).classes("grow")
            bind_attribute(everything, state, "with_all_waypoints")
            button(Message("Edit"), "edit", partial(task_waypoints.waypoint_list, state))


def _points_card(state: TaskState) -> None:
    editor = state.editor

    def distance() -> Message:
        return Message("{length} optimised", length=Length(sum(state.leg_lengths)))

    def action(label: Text, icon: str, act: Callable[[], Any], is_on: Callable[[], object]) -> None:
        enabled_if(icon_button(label, icon, partial(apply_edit, act)), is_on)

    with box("task-points"), card(Message("Points"), 2) as head:
        with head:
            action(Message("Undo"), "undo", editor.undo, lambda: editor.can_undo)
            action(Message("Redo"), "redo", editor.redo, lambda: editor.can_redo)
            action(Message("Open a task"), "file_open", partial(_open, state), state.tasks_to_open)
            action(Message("New task"), "note_add", state.clear, lambda: editor.task.points)
        with box("pair"):
            edited_field(Message("Name of the task"), lambda: editor.task.name, editor.rename)
            bind_text(strong("").classes("distance").props("role=status"), distance)
        point_search(state)
        point_rows(state)


def _open(state: TaskState) -> None:
    def take(source: OpenSource, route: Route) -> None:
        state.open(source, route)
        opened.close()

    def row(found: tuple[OpenSource, Route]) -> None:
        source, route = found
        with plain_button("entry opens", partial(take, source, route)):
            titled(route.name, source.name, count_of_kind(len(route.points), Kind.WAYPOINTS))

    with dialog(Message("Open a task")) as opened, box("rows waypoints"):
        paged_list(state.tasks_to_open, row)


def _times_card(state: TaskState) -> None:
    editor = state.editor

    def written(*times: time | None, offset: timedelta | None = None) -> str:
        offset = state.utc_offset if offset is None else offset
        return ", ".join(format_local_time(each, offset) for each in times if each)

    def set_deadline(text: str) -> None:
        if len(times := parse_local_times(text, state.utc_offset)) > 1:
            raise UsageError(Message("a task has only one deadline"))
        editor.set_deadline(times[0] if times else None)

    def remark() -> Text:
        times = [each for each in (*editor.task.gates, editor.task.deadline) if each]
        if any(each.tzinfo is None for each in times):
            return Message("The file gave no time zone. Press Enter in each field to set it.")
        return (
            Message("In UTC: {times}", times=written(*times, offset=timedelta())) if times else ""
        )

    with card(Message("Start and deadline"), 3):
        with box("pair"):
            zones = {
                minutes: zone_name(timedelta(minutes=minutes))
                for minutes in {*_OFFSETS, state.offset_minutes}
            }
            zone = select(dict(sorted(zones.items())), Message("Time zone"))
            bind_attribute(zone, state, "offset_minutes")
            _direction_field(state)
            edited_field(
                Message("Start gates"),
                lambda: written(*editor.task.gates),
                lambda text: editor.set_gates(parse_local_times(text, state.utc_offset)),
            ).props('placeholder="13:00, 13:15"')
            edited_field(Message("Deadline"), lambda: written(editor.task.deadline), set_deadline)
        bind_text(hint("").classes("remark-lines"), remark)


def _direction_field(state: TaskState) -> None:
    """It shows the direction that the course implies, until the user states one."""
    editor = state.editor

    def direction() -> str:
        roles = [point.role for point in editor.task.points]
        if editor.task.start_direction or Role.START not in roles:
            return editor.task.start_direction or "exit"
        return implied_direction(editor.task, roles.index(Role.START))

    choices = {"exit": Message("On exit"), "enter": Message("On entry")}
    bind(select(choices, Message("The start counts")), direction, editor.set_start_direction)


def scene(work: Workspace) -> Scene:
    state = work.task
    has_task = bool(state.editor.task.points)
    airspace = [each.layers[Kind.AIRSPACES] for each in work.open_sources.holding(Kind.AIRSPACES)]
    markers = []
    if state.moving and state.moving in state.editor.waypoints:
        label = Message("Drag {name} to its place", name=state.moving.name)
        markers = [MapMarker(state.moving.position, label, partial(task_waypoints.dragged, state))]
    return Scene(
        [
            *(StyledLayer(layer, "faint", framed=False) for layer in airspace),
            StyledLayer(state.layer(Kind.ROUTES), framed=has_task),
            StyledLayer(state.layer(Kind.WAYPOINTS), framed=not has_task),
        ],
        markers=markers,
        on_waypoint=lambda waypoint: apply_edit(partial(state.editor.add_point, waypoint)),
        on_ground=partial(task_waypoints.waypoint_form, state),
        subject=f"task {state.view}",
    )
