"""Keeps a tab in step with the workspace, which jobs and other tabs change at any time."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from nicegui import context, ui
from nicegui.elements.mixins.value_element import ValueElement

from varioport.findings import Message
from varioport_plugins.ui.widgets.language import tr

_Input = TypeVar("_Input", bound=ValueElement[Any])
_Item = TypeVar("_Item")
_INTERVAL = 0.1  # seconds
_NEVER = object()
_watchers: dict[str, list[tuple[ui.element, Callable[[], object]]]] = {}  # by tab


def start_refreshing() -> None:
    """Call once for each tab, before anything is drawn."""
    tab = context.client.id
    _watchers[tab] = []
    context.client.on_delete(lambda: _watchers.pop(tab))
    ui.timer(_INTERVAL, refresh)


def refresh() -> None:
    """Bring this tab up to date."""
    watchers = _watchers[context.client.id]
    for owner, watcher in list(watchers):
        if not owner.is_deleted:
            watcher()
    watchers[:] = [each for each in watchers if not each[0].is_deleted]


def on_refresh(*watchers: Callable[[], object]) -> None:
    """Call these now, and again for as long as the place where this is called exists."""
    owner = ui.element().classes("hidden")
    for watcher in watchers:
        _watchers[context.client.id].append((owner, watcher))
        watcher()


def on_change(key: Callable[[], object], act: Callable[[], object]) -> None:
    """Call `act` now, and whenever `key` gives something else."""
    seen: object = _NEVER

    def watch() -> None:
        nonlocal seen
        if (now := key()) != seen:
            seen = now
            act()

    on_refresh(watch)


def live(key: Callable[[], object]) -> Callable[[Callable[[], None]], None]:
    """Draw the decorated function here, and anew whenever `key` gives something else.

    That closes its open lists and drops what is half typed, so `key` must hold nothing but what
    its controls stand for.
    """

    def place(draw: Callable[[], None]) -> None:
        holder = ui.element().classes("live")

        def redraw() -> None:
            with holder.clear():
                draw()

        on_change(key, redraw)

    return place


def paged_list(
    items: Callable[[], Sequence[_Item]], draw: Callable[[_Item], None], page: int = 50
) -> None:
    """A list that is drawn anew only if it changes otherwise than by growing at its end.

    Every row slows each later update of the page, so a long list is shown a part at a time.
    """
    drawn: list[_Item] = []
    most = page

    def show_more() -> None:
        nonlocal most
        most += page

    def update() -> None:
        every = items()
        now = list(every[:most])
        if now[: len(drawn)] != drawn:
            holder.clear()
            drawn.clear()
        with holder:
            for item in now[len(drawn) :]:
                draw(item)
        drawn[:] = now
        rest.visible = len(every) > most

    holder = ui.element().classes("live")
    rest = ui.button(tr(Message("Show more")), on_click=show_more, color=None)
    rest.props("flat no-caps").classes("second")
    on_refresh(update)


def bind(element: _Input, get: Callable[[], Any], put: Callable[[Any], object]) -> _Input:
    """Two-way binding of an input's value to the workspace."""
    on_change(get, lambda: element.set_value(get()))
    return element.on_value_change(lambda event: event.value == get() or put(event.value))


def bind_attribute(element: _Input, owner: object, name: str) -> _Input:
    return bind(element, lambda: getattr(owner, name), lambda value: setattr(owner, name, value))


def bind_key(element: _Input, values: dict[Any, Any], key: object, empty: object = None) -> _Input:
    return bind(element, lambda: values.get(key, empty), lambda value: values.update({key: value}))


def enabled_if(button: ui.button, condition: Callable[[], object]) -> ui.button:
    on_refresh(lambda: button.set_enabled(bool(condition())))
    return button


def bind_text(element: ui.label | ui.button, message: Callable[[], object]) -> None:
    """Keep an element's text equal to a message that changes."""
    on_change(message, lambda: element.set_text(tr(message())))
