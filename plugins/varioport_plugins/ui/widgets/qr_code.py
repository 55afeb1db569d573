"""A task's QR code: small, on the whole screen, and to print or save."""

import base64
from functools import partial
from pathlib import Path

from nicegui import ui

from varioport.findings import Message
from varioport.toolkit.files import safe_stem
from varioport_plugins.ui.state.transfer import Transfer
from varioport_plugins.ui.widgets.language import tr
from varioport_plugins.ui.widgets.primitives import box, button, dialog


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
