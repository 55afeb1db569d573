"""The plain parts of every screen: text, controls, their binding to the state, and the layout."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from nicegui import context, events, ui
from nicegui.elements.mixins.value_element import ValueElement

from varioport.findings import Message
from varioport_plugins.ui.wording import PageWording

_Input = TypeVar("_Input", bound=ValueElement[Any])
_Item = TypeVar("_Item")
_INTERVAL = 0.1  # seconds
_DOUBLE_CLICK = 0.4  # seconds
_NEVER = object()
_watchers: dict[str, list[tuple[ui.element, Callable[[], object]]]] = {}  # by tab

FIELD = "dense outlined hide-bottom-space"
_LIST = f"{FIELD} options-dense transition-duration=0 behavior=menu"
_WITHOUT_BUBBLING = "(e) => { e.stopPropagation(); emit(); }"


def use_wording(wording: PageWording) -> None:
    """Set it for this tab. It lasts until the tab is loaded again."""
    context.client.storage["wording"] = wording


def tab_wording() -> PageWording:
    wording: PageWording = context.client.storage["wording"]
    return wording


def tr(message: object) -> str:
    """A message in this tab's language and units, with a capital. Plain text stays as it is."""
    return tab_wording().sentence(message)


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


def box(classes: str, tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(message: object, classes: str = "") -> ui.label:
    return ui.label(tr(message)).classes(classes)


def hint(message: object) -> ui.label:
    return text(message, "hint")


def strong(message: object) -> ui.label:
    return text(message, "strong")


def heading(message: object, level: int = 2) -> ui.label:
    return text(message, "heading").props(f"role=heading aria-level={level}")


def tag(message: object, tone: str = "") -> ui.label:
    return text(message, f"tag {tone}")


def named(element: ui.element, name: object) -> None:
    """Give it a name for screen readers."""
    element.props["aria-label"] = tr(name)


def titled(title: object, *captions: object) -> None:
    with box("grow titled"):
        strong(title)
        if caption := " · ".join(tr(each) for each in captions if each):
            hint(caption)


def figures(facts: Mapping[Any, object]) -> None:
    """Names and values, in two columns."""
    with box("figures"):
        for name, value in facts.items():
            hint(name)
            text(value)


@contextmanager
def card(title: object, step: int | None = None) -> Iterator[ui.element]:
    """Yields the line of its heading, where a button can go."""
    with box("card"):
        with box("line head") as head:
            if step:
                text(step, "step")
            heading(title).classes("grow")
        yield head


@contextmanager
def folded(summary: object, *, is_open: bool = False) -> Iterator[ui.element]:
    """A part that the user can open and close."""
    with ui.element("details").props("open" if is_open else "") as element:
        with ui.element("summary"):
            text(summary)
        with box("stack"):
            yield element


def button(label: object, icon: str | None, act: Callable[[], Any] | None = None) -> ui.button:
    element = ui.button(tr(label), icon=icon, on_click=act, color=None)
    return element.props("flat no-caps :ripple=false").classes("second")


def main_button(label: object, icon: str | None, act: Callable[[], Any]) -> ui.button:
    element = ui.button(tr(label), icon=icon, on_click=act, color=None)
    return element.props("unelevated no-caps :ripple=false").classes("main")


def icon_button(label: object, icon: str, act: Callable[[], Any]) -> ui.button:
    element = ui.button(icon=icon, color=None).props("flat round dense :ripple=false")
    element.props.update({"aria-label": tr(label), "title": tr(label)})
    return element.classes("icon").on("click", lambda: act(), js_handler=_WITHOUT_BUBBLING)


def plain_button(classes: str, act: Callable[[], Any]) -> ui.element:
    """A button without a look of its own, to be filled with other widgets."""
    return box(f"bare {classes}", "button").props("type=button").on("click", lambda: act())


def choice(icon: str, title: object, caption: object, act: Callable[[], Any]) -> ui.element:
    with plain_button("choice", act) as element:
        ui.icon(icon)
        titled(title, caption)
    return element


def text_field(label: object, **more: Any) -> ui.input:
    return ui.input(tr(label) or None, **more).props(FIELD)


def date_field(label: object) -> ui.input:
    return text_field(label).props("type=date stack-label")


def number_field(label: object, **more: Any) -> ui.number:
    return ui.number(tr(label), **more).props(f"{FIELD} stack-label debounce=400")


def _translated(options: Mapping[Any, object]) -> dict[Any, str]:
    return {value: tr(label) for value, label in options.items()}


def select(options: Mapping[Any, object], label: object) -> ui.select:
    return ui.select(_translated(options), label=tr(label) or None).props(_LIST)


class _SelectByLabel(ui.select):
    """NiceGUI goes by the place in the list, where another choice may stand since the click."""

    def _event_args_to_value(self, e: events.GenericEventArguments) -> Any:
        values = {label: value for value, label in dict(self.options).items()}
        return values.get(e.args["label"], self.value)


def changing_select(
    options: Callable[[], Mapping[Any, object]], label: object, owner: object, name: str
) -> ui.select:
    """Its list changes in place. A choice that drops out of it is back when it returns."""

    def show() -> None:
        element.set_options(_translated(options()), value=getattr(owner, name))

    def keep() -> None:
        if element.value is not None:
            setattr(owner, name, element.value)

    element = _SelectByLabel({}, label=tr(label), on_change=keep).props(_LIST)
    on_change(lambda: (list(options()), getattr(owner, name)), show)
    return element


def switcher(options: Mapping[Any, object]) -> ui.toggle:
    """A row of buttons, of which one is pressed."""
    look = "spread no-caps unelevated toggle-color=pressed toggle-text-color=pressed :ripple=false"
    return ui.toggle(_translated(options)).props(look)


def checkbox(label: object) -> ui.checkbox:
    return ui.checkbox(tr(label)).props("dense")


def tick(
    name: object, members: set[Any], keys: Iterable[object], *, if_absent: bool = False
) -> ui.checkbox:
    """A bare tick box that says whether `keys` are in a set; with `if_absent`, that none is."""
    mine = set(keys)

    def get() -> bool:
        return members.isdisjoint(mine) if if_absent else mine <= members

    def put(is_ticked: bool) -> None:
        (members.difference_update if is_ticked == if_absent else members.update)(mine)

    element = checkbox("")
    named(element, name)
    return bind(element, get, put)


@contextmanager
def dialog(title: object, classes: str = "") -> Iterator[ui.dialog]:
    """A dialog that Escape closes, and that outlives the redrawing of whatever opened it.

    Close it after acting on its choice: it then never uncovers the buttons of the choice before.
    """
    with context.client.content:
        element = ui.dialog(value=True).props("transition-duration=0")
    named(element, title)
    element.on_value_change(refresh).on("hide", element.delete)
    with element, ui.card().classes(f"sheet {classes}"):
        with box("line head"):
            heading(title).classes("grow")
            icon_button(Message("Close"), "close", element.close)
        yield element


@contextmanager
def controls() -> Iterator[None]:
    """The first column, with the user's choices."""
    with box("controls", "section") as element:
        named(element, Message("Choices"))
        yield


def hold_action() -> None:
    """Pass over a press of the main button that comes now, as what was just typed is refused."""
    context.client.storage["held"] = time.monotonic() + _DOUBLE_CLICK


def action(
    label: Callable[[], object],
    icon: str,
    act: Callable[[], Any],
    *,
    missing: Callable[[], object] = lambda: "",
    is_busy: Callable[[], object] = lambda: False,
) -> ui.button:
    """The screen's main button, below its controls. Ctrl+Enter presses it.

    `missing` gives the message that says why it cannot be pressed yet.
    """

    def press() -> None:
        refresh()  # the browser may not know yet that the button is off
        is_held = time.monotonic() < context.client.storage.get("held", 0)
        if not (is_held or missing() or is_busy()):
            act()

    with box("actions"):
        # On a narrow screen the verdict can be out of view, so a script repeats its gist here.
        named(box("bare gist", "button").props("type=button"), Message("Results"))
        bind_text(hint("").classes("why"), lambda: missing() or Message("Keyboard: Ctrl+Enter"))
        go = main_button("", icon, press).props("aria-keyshortcuts=Control+Enter")
        bind_text(go, label)
        return enabled_if(go, lambda: not missing() and not is_busy())
