"""A form for whatever options a plugin declares."""

from collections.abc import Iterable
from typing import Any

from nicegui import ui

from varioport.plugin import Option, yes_or_no
from varioport_plugins.ui.jobs.wording import control, for_the_page, sentence
from varioport_plugins.ui.widgets.live import to_key
from varioport_plugins.ui.widgets.primitives import FIELD, box, checkbox, hint, select


def option_fields(options: Iterable[Option], values: dict[str, Any]) -> None:
    """A field that is left empty leaves its option at the plugin's default."""
    for option in options:
        label = control(option.name)
        choices = option.choices or (("yes", "no") if option.parse is yes_or_no else ())
        with box("stack").style("gap: 2px"):
            if not option.metavar:
                to_key(checkbox(label), values, option.name, False)
            elif choices:
                named = {"": "Automatic"} | {each: each for each in choices}
                to_key(select(named, label), values, option.name, "")
            else:
                field = ui.input(label).props(f"{FIELD} debounce=400")
                field.props["placeholder"] = option.metavar if "," in option.metavar else ""
                to_key(field, values, option.name, "")
            hint(sentence(for_the_page(option.help)))
