"""Small widgets with the page's look. They translate messages, and set text as text, never HTML."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from nicegui import context, events, ui

from varioport.findings import Message
from varioport_plugins.ui.widgets.language import tr
from varioport_plugins.ui.widgets.live import bind, on_change, refresh

FIELD = "dense outlined hide-bottom-space"
_LIST = f"{FIELD} options-dense transition-duration=0 behavior=menu"
_WITHOUT_BUBBLING = "(e) => { e.stopPropagation(); emit(); }"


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
