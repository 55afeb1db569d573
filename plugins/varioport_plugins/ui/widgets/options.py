"""A form for whatever options a plugin declares."""

from collections.abc import Iterable
from typing import Any

import varioport
from varioport.findings import Message
from varioport.plugin import Option, yes_or_no
from varioport_plugins.ui import labels
from varioport_plugins.ui.widgets.live import bind, bind_key
from varioport_plugins.ui.widgets.primitives import box, checkbox, hint, select, text_field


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
