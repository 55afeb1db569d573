"""A dialog for choosing a folder or a file by its path, which a browser's own never tells."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from nicegui import ui

from varioport.findings import Message, Text
from varioport_plugins.ui.state.preferences import Preferences
from varioport_plugins.ui.widgets.live import bind_attribute
from varioport_plugins.ui.widgets.primitives import (
    box,
    dialog,
    hint,
    icon_button,
    main_button,
    plain_button,
    text_field,
)

_MOST = 300


def browse(title: Text, start: str, take: Callable[[Path], object], *, files: bool = False) -> None:
    """Open the dialog. `take` gets the folder, or with `files` the file, that is chosen."""

    def choose(path: Path) -> None:
        take(path)
        opened.close()

    def typed() -> Path:
        return Path(os.path.abspath(os.path.expanduser(field.value.strip())))

    def show() -> None:
        with rows.clear():
            entries = _entries(typed(), files)
            for path, is_folder in entries[:_MOST]:
                act = partial(field.set_value, str(path)) if is_folder else partial(choose, path)
                with plain_button("entry opens", act):
                    ui.icon("folder" if is_folder else "description")
                    ui.label(path.name)
            if not entries:
                hint(Message("There is nothing to choose in here.")).classes("entry")
            elif len(entries) > _MOST:
                hint(Message("There are more. Type the name.")).classes("entry")

    with dialog(title) as opened:
        with box("line"):
            icon_button(Message("Up"), "arrow_upward", lambda: field.set_value(str(typed().parent)))
            icon_button(Message("Home folder"), "home", lambda: field.set_value(str(Path.home())))
            here = start if os.path.isdir(start) else str(Path.home())
            field = text_field(Message("Path"), value=here).classes("grow").props("autofocus")
            field.on_value_change(show).on("keydown.enter", lambda: choose(typed()))
        rows = box("rows").style("height: 42dvh")
        label = Message("Use this file") if files else Message("Use this folder")
        main_button(label, None, lambda: choose(typed()))
        show()


def _entries(folder: Path, files: bool) -> list[tuple[Path, bool]]:
    with suppress(OSError, ValueError):
        found = [(each, os.path.isdir(each)) for each in folder.iterdir() if each.name[0] != "."]
        found.sort(key=lambda entry: (not entry[1], entry[0].name.lower()))
        return [entry for entry in found if files or entry[1]]
    return []


def folder_field(preferences: Preferences, label: Text) -> None:
    """The folder that files are saved in."""

    def take(path: Path) -> None:
        preferences.folder = str(path)

    with box("line"):
        bind_attribute(text_field(label).classes("grow"), preferences, "folder")
        icon_button(
            Message("Browse"), "folder_open", lambda: browse(label, preferences.folder, take)
        )
