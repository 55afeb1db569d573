"""The points of the task: adding them by name, and a row of controls for each."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from varioport import Position, Waypoint
from varioport.findings import Length, Message
from varioport.model import Role, RoutePoint, Shape
from varioport.toolkit.units import length
from varioport_plugins.ui.screens.task_fields import apply_edit, edited_field
from varioport_plugins.ui.state.task import TaskState
from varioport_plugins.ui.widgets.language import tr
from varioport_plugins.ui.widgets.live import (
    bind,
    bind_text,
    enabled_if,
    live,
    on_change,
    paged_list,
)
from varioport_plugins.ui.widgets.primitives import (
    box,
    hint,
    icon_button,
    plain_button,
    select,
    strong,
    text_field,
    titled,
)
from varioport_plugins.ui.widgets.tasks import ROLES

_SUGGESTIONS = 6
_NO_POINT = RoutePoint(Waypoint("", Position(0, 0)))  # for a row that is about to go
_SHORT_ROLES = ROLES | {Role.START: Message("Start (SSS)"), Role.END_OF_SPEED: Message("End (ESS)")}
_SHAPES = {
    Shape.CYLINDER: Message("Cylinder"),
    Shape.LINE: Message("Line"),
    Shape.SECTOR: Message("Sector"),
}


def point_search(state: TaskState) -> None:
    """Enter adds the best match, so a whole board can be typed without the mouse."""

    def matches() -> list[Waypoint]:
        return state.editor.find(field.value)[:_SUGGESTIONS] if (field.value or "").strip() else []

    def add(waypoint: Waypoint) -> None:
        field.set_value("")
        field.run_method("focus")
        apply_edit(partial(state.editor.add_point, waypoint))

    def add_best() -> None:
        if found := matches():
            add(found[0])

    with box("search"):
        field = text_field(Message("Add a point by its name")).props("autocomplete=off")
        field.on("keydown.enter", add_best, [])
        field.on("keydown.escape", lambda: field.set_value(""), [])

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
