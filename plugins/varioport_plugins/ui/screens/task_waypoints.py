"""The dialogs in which waypoints are added, moved, renamed and deleted."""

from functools import partial

from varioport import Position, Waypoint
from varioport.findings import Height, Message
from varioport.toolkit.coordinates import parse_position
from varioport.toolkit.units import length
from varioport_plugins.ui.screens.task_fields import apply_edit
from varioport_plugins.ui.state.task import TaskState
from varioport_plugins.ui.widgets.live import paged_list
from varioport_plugins.ui.widgets.map_view import highlight_items
from varioport_plugins.ui.widgets.primitives import (
    box,
    button,
    dialog,
    hint,
    icon_button,
    main_button,
    text_field,
    titled,
)


def waypoint_list(state: TaskState) -> None:
    editor = state.editor

    def move(waypoint: Waypoint) -> None:
        state.moving = waypoint
        highlight_items([waypoint])
        opened.close()

    def draw(waypoint: Waypoint) -> None:
        name, elevation = waypoint.name, waypoint.elevation
        height = None if elevation is None else Height(elevation)
        with box("entry"):
            titled(name, _written(waypoint.position), Message("{height}", height=height))
            change = partial(waypoint_form, state, waypoint.position, waypoint)
            icon_button(Message("Change {name}", name=name), "edit", change)
            drag = partial(move, waypoint)
            icon_button(Message("Move {name} on the map", name=name), "open_with", drag)
            delete = partial(apply_edit, partial(editor.delete_waypoint, waypoint))
            icon_button(Message("Delete {name}", name=name), "delete", delete)

    with dialog(Message("Waypoints")) as opened:
        search = text_field(Message("Search")).props("autofocus")
        with box("rows waypoints"):
            paged_list(lambda: editor.find(search.value or ""), draw, 20)
        hint(Message("Your files stay as they are. To keep changes, save or send all waypoints."))
        button(Message("New waypoint"), "add", partial(waypoint_form, state, None))


def waypoint_form(
    state: TaskState, position: Position | None, waypoint: Waypoint | None = None
) -> None:
    """Change `waypoint`, or make a new one."""
    editor = state.editor
    written = _written(position) if position else ""

    def save(*, to_task: bool) -> None:
        # Text that was not edited has fewer digits than the position itself.
        at = position if position and place.value == written else parse_position(place.value or "")
        height = length(elevation.value) if (elevation.value or "").strip() else None
        if waypoint:
            editor.change_waypoint(waypoint, name=name.value, position=at, elevation=height)
            state.moving = None
        else:
            added = editor.add_waypoint(name.value or "", at, height)
            if to_task:
                editor.add_point(added)
        opened.close()

    with dialog(Message("Change the waypoint") if waypoint else Message("New waypoint")) as opened:
        known = waypoint and waypoint.elevation
        name = text_field(Message("Name"), value=waypoint.name if waypoint else "").props(
            "autofocus"
        )
        place = text_field(Message("Position"), value=written, placeholder="46°48.5'N 8°12.3'E")
        elevation = text_field(
            Message("Elevation (m)"), value="" if known is None else f"{known:.10g}"
        )
        keep = partial(apply_edit, partial(save, to_task=False))
        use = partial(apply_edit, partial(save, to_task=True))
        for field in (name, place, elevation):
            field.on("keydown.enter", lambda: use(), [])
        with box("pair"):
            if waypoint:
                button(Message("Cancel"), None, opened.close)
            else:
                button(Message("Only add the waypoint"), None, lambda: keep())
            label = Message("Save") if waypoint else Message("Add it to the task")
            main_button(label, None, lambda: use())


def dragged(state: TaskState, position: Position) -> None:
    """The elevation of the old place would be wrong at the new one, so it becomes unknown."""
    if waypoint := state.moving:
        change = partial(state.editor.change_waypoint, waypoint, name=waypoint.name)
        state.moving = change(position=position, elevation=None)
        waypoint_form(state, position, state.moving)


def _written(position: Position) -> str:
    return f"{position.lat:.5f}, {position.lon:.5f}"
