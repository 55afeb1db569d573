"""Buttons for the steps of a verdict that the page can take itself.

The frame says what a hint's command does, and each screen says how its options are set.
"""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from nicegui import context, ui

from varioport.findings import CommandRef, OptionRef, Text
from varioport_plugins.ui.widgets.primitives import plain_button
from varioport_plugins.ui.wording import PageWording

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


def step_with_buttons(hint: Text, wording: PageWording) -> None:
    """The hint's sentence, in which each control that this screen can work is a button."""
    for words, fact in wording.pieces(hint):
        act = _act_for(fact)
        with plain_button("link", act) if act else nullcontext():
            ui.label(words)


def _act_for(fact: object) -> Act | None:
    storage = context.client.storage
    if isinstance(fact, CommandRef):
        finders = [storage["commands"]]
    else:
        finders = storage["options"] if isinstance(fact, OptionRef) else []
    return next(filter(None, (find(fact) for find in finders)), None)
