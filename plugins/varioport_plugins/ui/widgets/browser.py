"""Choosing a folder or a file by its path, which a browser's own dialog never tells."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from nicegui import ui

from varioport_plugins.ui.state.preferences import Memory
from varioport_plugins.ui.widgets.live import to_field
from varioport_plugins.ui.widgets.primitives import (
    FIELD,
    box,
    button,
    hint,
    icon_button,
    main_button,
    sheet,
)

_MOST = 300


def browse(title: str, start: str, take: Callable[[Path], object], *, files: bool = False) -> None:
    def choose(path: Path) -> None:
        take(path)
        dialog.close()

    def typed() -> Path:
        return Path(os.path.abspath(os.path.expanduser(field.value.strip())))

    def show() -> None:
        with rows.clear():
            entries = _entries(typed(), files)
            for path, is_folder in entries[:_MOST]:
                act = partial(field.set_value, str(path)) if is_folder else partial(choose, path)
                with box("entry opens").on("click", act):
                    ui.icon("folder" if is_folder else "description", color="primary", size="xs")
                    ui.label(path.name)
            if not entries or len(entries) > _MOST:
                with box("entry"):
                    hint(
                        "There are more; type the name."
                        if entries
                        else "Nothing to choose in here."
                    )

    with sheet(title) as dialog:
        with box("line"):
            icon_button("Up", "arrow_upward", lambda: field.set_value(str(typed().parent)))
            icon_button("Home folder", "home", lambda: field.set_value(str(Path.home())))
            field = ui.input("Path", value=start if os.path.isdir(start) else str(Path.home()))
            field.props(FIELD).classes("grow").on_value_change(show)
        rows = box("rows").style("height: 42dvh")
        main_button(f"Use this {'file' if files else 'folder'}", None, lambda: choose(typed()))
        show()


def _entries(folder: Path, files: bool) -> list[tuple[Path, bool]]:
    with suppress(OSError, ValueError):
        found = [(each, os.path.isdir(each)) for each in folder.iterdir() if each.name[0] != "."]
        found.sort(key=lambda entry: (not entry[1], entry[0].name.lower()))
        return [entry for entry in found if files or entry[1]]
    return []


def folder_field(memory: Memory, label: str) -> None:
    def take(path: Path) -> None:
        memory.folder = str(path)

    with box("line"):
        to_field(ui.input(label).props(FIELD).classes("grow"), memory, "folder")
        button("Browse", "folder_open", lambda: browse(label, memory.folder, take))
