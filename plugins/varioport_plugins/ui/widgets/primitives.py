"""Small pieces with the page's look. Text is always set as text, never as HTML."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from nicegui import context, events, ui

from varioport_plugins.ui.widgets.live import beat, on_change, tied

FIELD = "dense outlined options-dense hide-bottom-space"


def box(classes: str) -> ui.element:
    return ui.element().classes(classes)


def hint(text: str) -> ui.label:
    return ui.label(text).classes("hint")


def strong(text: str) -> ui.label:
    return ui.label(text).classes("strong")


def tag(text: str, tone: str = "") -> ui.label:
    return ui.label(text).classes(f"tag {tone}")


def titled(title: str, caption: str) -> None:
    with box("grow"):
        strong(title)
        if caption:
            hint(caption)


def figures(facts: Mapping[str, str]) -> None:
    with box("figures"):
        for name, value in facts.items():
            hint(name)
            ui.label(value)


@contextmanager
def card(title: str, step: int | None = None) -> Iterator[ui.element]:
    """Yields its heading, where a button can go."""
    with box("card"):
        with box("line") as heading:
            if step:
                ui.label(str(step)).classes("step")
            ui.label(title).classes("heading grow")
        yield heading


def more(title: str) -> ui.expansion:
    return ui.expansion(title).classes("more").props("dense")


def button(label: str, icon: str | None, act: Callable[[], Any] | None = None) -> ui.button:
    return ui.button(label, icon=icon, on_click=act).props("flat no-caps no-wrap").classes("second")


def main_button(label: str, icon: str | None, act: Callable[[], Any]) -> ui.button:
    return ui.button(label, icon=icon, on_click=act).props("unelevated no-caps").classes("main")


def icon_button(label: str, icon: str, act: Callable[[], Any]) -> ui.button:
    element = ui.button(icon=icon, color="blue-grey-7").props("flat round dense size=sm")
    element.props.update({"aria-label": label, "title": label})
    return element.on("click", lambda: act(), js_handler="(e) => { e.stopPropagation(); emit(); }")


def choice(icon: str, title: str, caption: str, act: Callable[[], Any]) -> ui.element:
    with ui.element("button").classes("choice").on("click", lambda: act()) as element:
        ui.icon(icon)
        titled(title, caption)
    return element


def select(options: Mapping[Any, str], label: str) -> ui.select:
    return ui.select(dict(options), label=label).props(FIELD)


class _SelectByWords(ui.select):
    """NiceGUI goes by the place in the list, where another choice may stand since the click."""

    def _event_args_to_value(self, e: events.GenericEventArguments) -> Any:
        values = {label: value for value, label in dict(self.options).items()}
        return values.get(e.args["label"], self.value)


def changing_select(
    options: Callable[[], Mapping[str, str]], label: str, owner: object, name: str
) -> None:
    """Its list changes in place. A choice that drops out of it is back when it returns."""

    def show() -> None:
        element.set_options(dict(options()), value=getattr(owner, name))

    def keep() -> None:
        if element.value is not None:
            setattr(owner, name, element.value)

    element = _SelectByWords({}, label=label, on_change=keep).props(FIELD)
    on_change(lambda: (list(options()), getattr(owner, name)), show)


def switcher(options: Mapping[str, str]) -> ui.toggle:
    return ui.toggle(dict(options)).props("spread no-caps no-wrap unelevated")


def checkbox(label: str) -> ui.checkbox:
    return ui.checkbox(label).props("dense")


def tick(name: str, members: set[Any], keys: Iterable[object], *, if_absent: bool) -> ui.checkbox:
    """A bare tick box that says whether `keys` are in a set; with `if_absent`, that none is."""
    mine = set(keys)

    def get() -> bool:
        return members.isdisjoint(mine) if if_absent else mine <= members

    def put(is_ticked: bool) -> None:
        (members.difference_update if is_ticked == if_absent else members.update)(mine)

    element = checkbox("")
    element.props["aria-label"] = name
    return tied(element, get, put)


@contextmanager
def sheet(title: str) -> Iterator[ui.dialog]:
    """A dialog that outlives the redrawing of whatever opened it.

    Close it after acting on its choice: it then never uncovers the buttons of the choice before.
    """
    with context.client.content:
        dialog = ui.dialog(value=True)
    dialog.on_value_change(beat).on("hide", dialog.delete)
    with dialog, ui.card().classes("sheet"):
        with box("line"):
            ui.label(title).classes("heading grow strong")
            icon_button("Close", "close", dialog.close)
        yield dialog
