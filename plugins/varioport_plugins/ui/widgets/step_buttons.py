"""Buttons for the steps of a verdict that the page can take itself.

The frame says what a hint's command does, and each screen says how its options are set.
"""

from collections.abc import Callable
from typing import Any

from nicegui import context

from varioport.findings import CommandRef, Message, OptionRef
from varioport_plugins.ui import labels
from varioport_plugins.ui.widgets.primitives import button

Act = Callable[[], Any]


def offer_commands(find: Callable[[CommandRef], Act | None]) -> None:
    """`find` gives what the button for a command does, or None if it gets no button."""
    context.client.storage["commands"] = find


def offer_options(find: Callable[[OptionRef], Act | None]) -> None:
    """Add a way to set options on this screen. The first one that knows an option is used."""
    context.client.storage["options"].append(find)


def offer_dialog(opens: Act, *names: str) -> None:
    """Let the buttons for these options open the dialog that has their controls."""
    offer_options(lambda option: opens if option.name in names else None)


def forget_options() -> None:
    """Call before a screen is drawn."""
    context.client.storage["options"] = []


def step_button(reference: OptionRef | CommandRef) -> None:
    """Draws nothing if this screen cannot take the step."""
    storage = context.client.storage
    if isinstance(reference, CommandRef):
        if act := storage["commands"](reference):
            button(labels.COMMANDS[reference.name].label, None, act)
    elif act := next(filter(None, (find(reference) for find in storage["options"])), None):
        name = labels.control(reference.name)
        button(name if reference.value is None else Message("Apply this"), None, lambda: act())
