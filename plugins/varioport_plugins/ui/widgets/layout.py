"""The parts of a screen. Answers arrive in a column of their own, so no control has to move."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from varioport.findings import Message
from varioport_plugins.ui.widgets.live import bind_text, enabled_if
from varioport_plugins.ui.widgets.primitives import box, hint, main_button, named


@contextmanager
def controls() -> Iterator[None]:
    """The first column, with the user's choices."""
    with box("controls", "section") as element:
        named(element, Message("Choices"))
        yield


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
    with box("actions"):
        # On a narrow screen the verdict can be out of view, so a script repeats its gist here.
        named(box("bare gist", "button").props("type=button"), Message("Results"))
        bind_text(hint("").classes("why"), lambda: missing() or Message("Keyboard: Ctrl+Enter"))
        go = main_button("", icon, act).props("aria-keyshortcuts=Control+Enter")
        bind_text(go, label)
        return enabled_if(go, lambda: not missing() and not is_busy())
