"""The Task screen: make or change a task, and send it."""

from collections.abc import Callable
from datetime import time, timedelta
from functools import partial
from typing import Any

from nicegui import ui

from varioport import Kind, Position, Route, UsageError, VarioportError, Waypoint
from varioport.editing import format_local_time
from varioport.findings import Height, Length, Message, Text
from varioport.model import Role, RoutePoint, Shape
from varioport.toolkit.coordinates import parse_position
from varioport.toolkit.units import length
from varioport_plugins.ui.labels import count_of_kind
from varioport_plugins.ui.state.sources import OpenSource
from varioport_plugins.ui.state.task import JOB, KINDS, TaskState
from varioport_plugins.ui.state.workspace import Workspace
from varioport_plugins.ui.widgets.destination import (
    destination_card,
    transfer_action,
    transfer_results,
)
from varioport_plugins.ui.widgets.map_view import MapMarker, Scene, StyledLayer, highlight_items
from varioport_plugins.ui.widgets.plan import ROLES
from varioport_plugins.ui.widgets.primitives import (
    bind,
    bind_attribute,
    bind_text,
    box,
    button,
    card,
    checkbox,
    controls,
    dialog,
    enabled_if,
    hint,
    hold_action,
    icon_button,
    live,
    main_button,
    on_change,
    on_refresh,
    paged_list,
    plain_button,
    refresh,
    select,
    strong,
    tab_wording,
    text_field,
    titled,
    tr,
)
from varioport_plugins.ui.widgets.sources import open_buttons, source_list
from varioport_plugins.ui.wording import zone_name

_SUGGESTIONS = 6
_NO_POINT = RoutePoint(Waypoint("", Position(0, 0)))  # for a row that is about to go
_SHORT_ROLES = ROLES | {Role.START: Message("Start (SSS)"), Role.END_OF_SPEED: Message("End (ESS)")}
_SHAPES = {
    Shape.CYLINDER: Message("Cylinder"),
    Shape.LINE: Message("Line"),
    Shape.SECTOR: Message("Sector"),
}

_PART_HOURS = (-9.5, -3.5, -2.5, 3.5, 4.5, 5.5, 5.75, 6.5, 8.75, 9.5, 10.5, 12.75, 13.75)
_OFFSETS = sorted(round(hours * 60) for hours in (*range(-12, 15), *_PART_HOURS))


def apply_edit(edit: Callable[[], object]) -> bool:
    """Returns whether the editor took it."""
    try:
        edit()
    except (VarioportError, ValueError) as error:
        hold_action()
        wording = tab_wording()
        hints = wording.hints(error.finding.hints if isinstance(error, VarioportError) else ())
        ui.notify(
            " ".join([f"{wording.sentence(error)}.", *hints]), type="negative", position="top"
        )
        return False
    refresh()
    return True


def edited_field(label: object, get: Callable[[], str], put: Callable[[str], object]) -> ui.input:
    """A field that is applied on Enter or when it is left.

    Refused text is put back, so the field never shows something that the task does not have.
    """

    def commit() -> None:
        apply_edit(lambda: put(field.value or ""))
        field.set_value(get())

    def commit_if_changed() -> None:
        if field.value != get():
            commit()

    field = text_field(label).props("stack-label")
    field.on("keydown.enter", commit, []).on("blur", commit_if_changed, [])
    field.on("focus", js_handler="(event) => event.target.select?.()")
    on_change(get, lambda: field.set_value(get()))
    return field


def point_search(state: TaskState) -> None:
    """Enter adds the best match, so a whole board can be typed without the mouse."""

    def matches() -> list[Waypoint]:
        return state.editor.find(field.value)[:_SUGGESTIONS] if (field.value or "").strip() else []

    def add(waypoint: Waypoint) -> None:
        field.set_value("")
        field.run_method("focus")
        apply_edit(partial(state.add_point, waypoint))

    def label() -> Message:
        if state.insert_at is None:
            return Message("Add a point by its name")
        return Message("Insert before point {number:d}", number=state.insert_at + 1)

    def show_place() -> None:
        field.label = tr(label())
        if state.insert_at is not None:
            field.run_method("focus")

    def forget() -> None:
        field.value, state.insert_at = "", None

    def add_best() -> None:
        if found := matches():
            add(found[0])

    with box("search"):
        field = text_field(Message("Add a point by its name")).props("autocomplete=off")
        field.on("keydown.enter", add_best, [])
        field.on("keydown.escape", forget, [])
        on_change(label, show_place)

        @live(lambda: (field.value, id(state.editor.waypoints)))
        def _() -> None:
            if (field.value or "").strip():
                with box("rows suggestions"):
                    for each in matches():
                        with plain_button("entry opens", partial(add, each)):
                            titled(each.name, each.code, each.description)
                    if not matches():
                        hint(Message("No open waypoint has that name.")).classes("empty")


def point_rows(state: TaskState) -> None:
    """Rows follow their index and are not redrawn, so the focus stays where it is."""
    arrows: dict[tuple[int, int], ui.button] = {}
    with box("rows points"):
        paged_list(lambda: range(len(state.editor.task.points)), partial(_row, state, arrows))

        @live(lambda: not state.editor.task.points)
        def _() -> None:
            if not state.editor.task.points:
                advice = Message(
                    "Type the points in the order of the task board, or click them on the map."
                )
                hint(advice).classes("empty")


def _row(state: TaskState, arrows: dict[tuple[int, int], ui.button], index: int) -> None:
    editor, number = state.editor, index + 1

    def point() -> RoutePoint:
        return (editor.task.points[index:] or [_NO_POINT])[0]

    def leg() -> object:
        return Length(state.leg_lengths[index - 1]) if 0 < index <= len(state.leg_lengths) else ""

    def move(step: int) -> None:
        apply_edit(partial(editor.move_point, index, index + step))
        ui.run_javascript(f"getHtmlElement({arrows[index + step, step].id}).focus()")

    with box("entry task-point"):
        with box("line"):
            bind_text(
                strong("").classes("grow one-line"), lambda: f"{number}. {point().waypoint.name}"
            )
            bind_text(hint(""), leg)
            insert = Message("Insert before point {number:d}", number=number)
            icon_button(insert, "playlist_add", partial(setattr, state, "insert_at", index))
            for step, icon, label in (
                (-1, "arrow_upward", Message("Move point {number:d} up", number=number)),
                (1, "arrow_downward", Message("Move point {number:d} down", number=number)),
            ):
                arrows[index, step] = icon_button(label, icon, partial(move, step))
            enabled_if(arrows[index, -1], lambda: index > 0)
            enabled_if(arrows[index, 1], lambda: number < len(editor.task.points))
            remove = partial(apply_edit, partial(editor.remove_point, index))
            icon_button(Message("Remove point {number:d}", number=number), "close", remove)
        with box("zone"):
            role = select({key.value: each for key, each in _SHORT_ROLES.items()}, Message("Role"))
            bind(
                role, lambda: point().role, lambda v: apply_edit(lambda: editor.set_role(index, v))
            )
            edited_field(
                Message("Radius (m)"),
                lambda: f"{point().radius:.10g}" if point().radius else "",
                lambda text: editor.set_radius(index, length(text)),
            )
            _shape_field(state, index, point)


def _shape_field(state: TaskState, index: int, point: Callable[[], RoutePoint]) -> None:
    """A sector that came with the task can be kept or replaced, but none can be made."""

    def shape() -> Shape:
        zone = point().zone
        return zone.shape if zone else Shape.CYLINDER

    def offered() -> list[Shape]:
        can_be_line = point().role in (Role.START, Role.GOAL)
        return list(dict.fromkeys([Shape.CYLINDER, *[Shape.LINE] * can_be_line, shape()]))

    def show() -> None:
        field.set_options(
            {each.value: tr(_SHAPES[each]) for each in offered()}, value=shape().value
        )

    def put() -> None:
        if field.value not in (None, shape()):
            apply_edit(lambda: state.editor.set_line(index, field.value == Shape.LINE))

    field = select({}, Message("Zone"))
    on_change(lambda: (offered(), shape()), show)
    field.on_value_change(put)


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
                state.add_point(added)
        opened.close()

    with dialog(Message("Change the waypoint") if waypoint else Message("New waypoint")) as opened:
        opened.on_value_change(lambda: setattr(state, "dragged_to", None))
        # The elevation of the old place would be wrong at a new one.
        known = waypoint.elevation if waypoint and waypoint.position == position else None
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
            field.on("keydown.enter", lambda: keep(), [])
        with box("pair"):
            if waypoint:
                button(Message("Cancel"), None, opened.close)
            else:
                button(Message("Add it to the task"), None, lambda: use())
            label = Message("Save") if waypoint else Message("Only add the waypoint")
            main_button(label, None, lambda: keep())


def dragged(state: TaskState, position: Position) -> None:
    """Nothing is changed until the form is saved."""
    if state.moving:
        state.dragged_to = position
        waypoint_form(state, position, state.moving)


def _written(position: Position) -> str:
    return f"{position.lat:.5f}, {position.lon:.5f}"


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
            button(Message("Edit"), "edit", partial(waypoint_list, state))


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
        if len(times := state.typed_times(text)) > 1:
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
                lambda text: editor.set_gates(state.typed_times(text)),
            ).props('placeholder="13:00, 13:15"')
            edited_field(Message("Deadline"), lambda: written(editor.task.deadline), set_deadline)
        bind_text(hint("").classes("remark-lines"), remark)


def _direction_field(state: TaskState) -> None:
    choices = {"exit": Message("On exit"), "enter": Message("On entry")}
    field = select(choices, Message("The start counts"))
    bind(field, lambda: state.start_direction, state.editor.set_start_direction)


def scene(work: Workspace) -> Scene:
    state = work.task
    has_task = bool(state.editor.task.points)
    airspace = [each.layers[Kind.AIRSPACES] for each in work.open_sources.holding(Kind.AIRSPACES)]
    markers = []
    if state.moving and state.moving in state.editor.waypoints:
        label = Message("Drag {name} to its place", name=state.moving.name)
        markers = [
            MapMarker(state.dragged_to or state.moving.position, label, partial(dragged, state))
        ]
    return Scene(
        [
            *(StyledLayer(layer, "faint", framed=False) for layer in airspace),
            StyledLayer(state.layer(Kind.ROUTES), framed=has_task),
            StyledLayer(state.layer(Kind.WAYPOINTS), framed=not has_task),
        ],
        markers=markers,
        on_waypoint=lambda waypoint: apply_edit(partial(state.add_point, waypoint)),
        on_ground=partial(waypoint_form, state),
        subject=f"task {state.view}",
    )
