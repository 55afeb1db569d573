"""A form for whatever options a plugin declares."""

import base64
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

import varioport
from varioport.findings import Message
from varioport.plugin import Option, yes_or_no
from varioport.toolkit.files import safe_stem
from varioport_plugins.ui import labels
from varioport_plugins.ui.state.transfer import Transfer
from varioport_plugins.ui.widgets.primitives import (
    bind,
    bind_key,
    box,
    button,
    checkbox,
    dialog,
    hint,
    select,
    text_field,
    tr,
)


def filter_options(*names: str) -> list[Option]:
    """The options of the filters, or just those of these names."""
    declared = (option for each in varioport.filters() for option in each.options)
    return [option for option in declared if option.name in names or not names]


def option_fields(options: Iterable[Option], values: dict[str, Any]) -> None:
    """A field that is left empty leaves its option at the plugin's default."""
    for option in options:
        with box("stack tight"):
            option_field(option, values)
            hint(Message.declared(option.help))


def is_switch(option: Option) -> bool:
    """Whether it is a yes or no, with no third, automatic state."""
    return option.parse is yes_or_no and isinstance(option.default, bool)


def option_field(option: Option, values: dict[str, Any]) -> None:
    """The control alone, without its help."""
    name, label = option.name, labels.control(option.name)
    if is_switch(option):
        usual = "yes" if option.default is True else "no"

        def set_to(is_ticked: bool) -> None:
            chosen = "yes" if is_ticked else "no"
            values[name] = "" if chosen == usual else chosen

        bind(checkbox(label), lambda: (values.get(name) or usual) == "yes", set_to)
    elif choices := option.choices or (("yes", "no") if option.parse is yes_or_no else ()):
        named = {"": Message("Automatic")} | {each: labels.choice(name, each) for each in choices}
        bind_key(select(named, label), values, name, "")
    else:
        field = text_field(label).props("debounce=400")
        field.props["placeholder"] = option.metavar if "," in option.metavar else ""
        bind_key(field, values, name, "")


def qr_image(path: Path) -> None:
    source = f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"
    box("qr", "img").props.update({"src": source, "alt": tr(Message("QR code of the task"))})


def show_on_whole_screen(transfer: Transfer) -> None:
    """A dialog with the code as large as the window allows."""
    if not (path := transfer.code.value):
        return
    routes = [route for source in transfer.sources for route in source.dataset.routes]
    name = routes[0].name if len(routes) == 1 else ""
    with dialog(name or Message("Task"), "whole-screen") as opened:
        opened.props("maximized")
        qr_image(path)
        with box("line centred"):
            button(Message("Print"), "print").on("click", js_handler="() => window.print()")
            save = partial(ui.download.file, path, f"{safe_stem(name or 'task')}.png")
            button(Message("Save the picture"), "download", save)
